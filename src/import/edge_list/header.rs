//! Tells the header of an edge list from its first edge.

use crate::conventions::{are_named_as_ends, named_ends};
use crate::import::numbers::{parse_count, parse_real};
use crate::import::options::{Column, ReadOptions};
use crate::import::source::lines;

/// The words of a text, whatever its separator.
fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| b" \t\r\n,;|\"".contains(byte)).filter(|word| !word.is_empty())
}

/// Whether the first record of `text` names columns: it has well-known names for the ends or one that a flag asks for,
/// or it alone is in capitals or behind a `#`.
pub(super) fn is_header(record: &[Vec<u8>], text: &[u8], options: &ReadOptions) -> bool {
    if let Some([first, second]) = named_ends(record)
        && !recur_as_ids(&record[first], &record[second], text)
    {
        return true;
    }
    let is_in_record = |column: &Column| matches!(column, Column::Name(_)) && column.find_in(record).is_some();
    let flags = [options.source.as_ref(), options.target.as_ref(), options.weight.column()];
    flags.into_iter().flatten().any(is_in_record) || are_named_as_ends(record) || is_set_apart(record, text)
}

/// Whether names such as `u,v` or `node1,node2` are really ids, because they or others like them recur in `text`.
fn recur_as_ids(first: &[u8], second: &[u8], text: &[u8]) -> bool {
    let stem = first.strip_suffix(b"1");
    let is_numbered_alike = |word: &[u8]| stem.and_then(|stem| word.strip_prefix(stem)).and_then(parse_count).is_some();
    let could_be_ids = first.len() <= 2 || stem.is_some();
    // The first record itself accounts for two matches.
    could_be_ids
        && words(text).filter(|&word| word == first || word == second || is_numbered_alike(word)).nth(2).is_some()
}

/// Whether a record of words that occur only once is the only line in capitals, or the only one with a `#` before it.
fn is_set_apart(record: &[Vec<u8>], text: &[u8]) -> bool {
    let is_name = |field: &Vec<u8>| {
        let bare = field.strip_prefix(b"#").unwrap_or(field);
        !bare.is_empty()
            && parse_real(bare).is_none()
            && words(text).filter(|&word| word == bare || word == field).nth(1).is_none()
    };
    let Some(first) = record.first().filter(|_| record.len() > 1 && record.len() < 100) else { return false };
    let starts_with_first = |line: &[u8]| line.strip_prefix(b"\"").unwrap_or(line).starts_with(first);
    let mut below = lines(text).map(|(_, line)| line).skip_while(|line| !starts_with_first(line)).skip(1).peekable();
    if below.peek().is_none() {
        return false;
    }
    let is_capitals = |word: &[u8]| {
        word.iter().any(u8::is_ascii_uppercase) && word.iter().all(|byte| byte.is_ascii() && !byte.is_ascii_lowercase())
    };
    let is_word_in_capitals = |field: &Vec<u8>| is_capitals(field) && !field.iter().any(u8::is_ascii_digit);
    let is_apart = if first.starts_with(b"#") {
        !record[1..].iter().any(|field| field.starts_with(b"#"))
            && !below.flat_map(words).any(|word| word.starts_with(b"#"))
    } else {
        let has_long_word = record.iter().any(|field| field.len() > 4);
        has_long_word
            && record.iter().all(is_word_in_capitals)
            && !below.flat_map(words).any(|word| word.len() > 1 && is_capitals(word))
    };
    is_apart && record.iter().all(is_name)
}
