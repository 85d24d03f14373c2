//! Writes the table of the clusters that each word is in.

use super::items::Items;
use super::rows::{Rows, ValueType};
use super::table::{self, Header};
use crate::context::Context;
use crate::error::Result;
use crate::storage::Output;

/// How many nodes of a cluster hold a word.
#[derive(Clone, Copy)]
pub(crate) struct WordCount<'a> {
    pub(crate) word: &'a [u8],
    pub(crate) cluster: u32,
    pub(crate) nodes: u32,
}

/// Writes the columns `word`, `cluster` and `nodes`.
pub(crate) fn write_word_counts<'a>(
    counts: impl Iterator<Item = WordCount<'a>> + Send,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
    let columns = [("word", ValueType::Text), ("cluster", ValueType::Integer), ("nodes", ValueType::Integer)];
    let fill = |rows: &mut dyn Rows, count: WordCount| {
        rows.add_text(count.word);
        rows.add_integer(count.cluster.into());
        rows.add_integer(count.nodes.into());
    };
    table::write(output, &columns, Header::Row, Items::of(counts, |count| count.word.len()), fill, context)
}
