//! The search store (`formats/store.md`).

mod dictionary;
mod dictionary_writer;
mod file;
mod fold;
mod folded;
mod format;
mod frames;
mod migrate;
mod order;
mod page_cache;
mod pages;
mod postings;
mod reader;
mod rows;
mod sectors;
mod source;
mod table;
mod verify;
mod word_counts;
mod write;
mod write_graph;

pub(super) use self::dictionary::Dictionary;
pub use self::file::{Store, StoreInfo};
pub(super) use self::folded::{CoreNode, DELAY_SHIFT, FoldedGraph};
pub use self::migrate::upgrade_store;
pub(super) use self::page_cache::PageCache;
pub(super) use self::postings::{Details, Posting, PostingList, Postings};
pub(super) use self::reader::Reader;
pub use self::reader::Reads;
pub(super) use self::rows::{CoreArc, FoldedRow};
pub(super) use self::source::Source;
pub use self::word_counts::write_words;
