//! The search store (`formats/store.md`).
//!
//! In a small world a few thousand nodes lie in nearly every block, so a search works node by node, and blocks only
//! keep neighbours close on disk. Edges are therefore read in place, with a checksum for each KiB. Texts are compressed
//! in pages of 32 nodes, because a search passes many nodes and shows few. Words are ordered by hash, so that the
//! external sort can take them, and one frame finds one. Lengths are whole numbers, so that no answer depends on the
//! blocks' order.

mod dictionary;
mod dictionary_writer;
mod directory;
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
mod schema;
mod sectors;
mod sorted_words;
mod source;
mod table;
mod verify;
mod word_counts;
mod write;
mod write_graph;

pub(super) use self::dictionary::Dictionary;
pub(super) use self::directory::Directory;
pub use self::file::{Store, StoreInfo};
pub(super) use self::folded::{CoreNode, DELAY_SHIFT, FoldedGraph};
pub use self::migrate::upgrade_store;
pub(super) use self::page_cache::PageCache;
pub(super) use self::postings::Posting;
pub(super) use self::reader::Reader;
pub use self::reader::Reads;
pub(super) use self::rows::{CoreArc, FoldedRow};
pub(super) use self::schema::{ColumnCounts, Schema};
pub(super) use self::source::Source;
pub use self::word_counts::write_words;
