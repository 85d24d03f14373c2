//! The words of a text, which are the same in a store and in a query.

mod fields;
mod words;

pub(super) use fields::{Fit, distinct_words, hash_of};
pub use words::matching_spans;
pub(super) use words::{UNICODE_VERSIONS, first_word, words};
