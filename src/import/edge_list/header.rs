//! Tells the header of an edge list from its first edge, by its names.

use crate::conventions::named_ends;
use crate::import::numbers::parse_count;
use crate::import::options::{Column, ReadOptions};

/// Whether the first record of `text` has well-known names for the ends, or one that a flag asks for.
pub(super) fn is_header(record: &[Vec<u8>], text: &[u8], options: &ReadOptions) -> bool {
    let is_in_record = |column: &Column| matches!(column, Column::Name(_)) && column.find_in(record).is_some();
    let flags = [options.source.as_ref(), options.target.as_ref(), options.weight.column()];
    named_ends(record).is_some_and(|[first, second]| !recur_as_ids(&record[first], &record[second], text))
        || flags.into_iter().flatten().any(is_in_record)
}

/// Whether names such as `u,v` or `node1,node2` are really ids, because they or others like them recur in `text`.
fn recur_as_ids(first: &[u8], second: &[u8], text: &[u8]) -> bool {
    let stem = first.strip_suffix(b"1");
    let is_numbered_alike = |word: &[u8]| stem.and_then(|stem| word.strip_prefix(stem)).and_then(parse_count).is_some();
    let could_be_ids = first.len() <= 2 || stem.is_some();
    let words = text.split(|byte| b" \t\r\n,;|\"".contains(byte));
    // The first record itself accounts for two matches.
    could_be_ids && words.filter(|&word| word == first || word == second || is_numbered_alike(word)).nth(2).is_some()
}
