//! The words of a text, which are the same in a store and in a query.

mod entries;
mod fold;
mod words;

pub(super) use entries::{Entry, for_each_entry, hash_of, joined_form};
#[cfg(feature = "cli")]
pub(crate) use entries::{marked_spans, readable};
pub use words::matching_spans;
pub(super) use words::{UNICODE_VERSIONS, Word, words};
