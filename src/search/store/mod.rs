//! The search store (`formats/store.md`).

mod coding;
mod dictionary;
mod file;
mod fold;
mod folded;
mod format;
mod frames;
mod order;
mod pages;
mod reader;
mod rows;
mod sectors;
mod table;
mod upgrade;
pub(super) mod v1;
mod verify;
mod write;
mod write_graph;

pub(super) use self::dictionary::{Details, Posting, PostingList, Postings};
pub use self::file::{Store, StoreInfo};
pub(super) use self::folded::{CoreNode, DELAY_SHIFT, FoldedGraph};
pub use self::reader::Reads;
pub(super) use self::reader::{Reader, StoredGraph};
pub(super) use self::rows::{CoreArc, FoldedRow};
pub use self::upgrade::upgrade_store;
pub(super) use self::write::{Source, Texts};
