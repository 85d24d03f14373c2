//! Tells the header of an edge list from its first edge.

use super::evidence::{Pair, Profile};
use super::sheet::Sheet;
use crate::context::Context;
use crate::conventions::{looks_like_header, named_ends};
use crate::error::{Result, excerpt};
use crate::import::input::{Source, parse_count};
use crate::import::options::ReadOptions;
use crate::import::table::{Record, Table};

/// Opens a table of edges. Its header has well-known names for the ends or one that a flag asks for, or is unlike the
/// rows. Any record that `is_known` accepts is one too.
pub(super) fn open(
    source: &mut Source,
    is_known: impl Fn(&[Vec<u8>]) -> bool,
    options: &ReadOptions,
    context: &Context,
) -> Result<Table> {
    let start = source.sample().to_vec();
    let flags = [options.source.as_ref(), options.target.as_ref(), options.weight.column()];
    let is_header = |record: &[Vec<u8>], below: &[Record]| {
        let names_ends = named_ends(record).is_some_and(|[a, b]| !recur_as_ids(&record[a], &record[b], &start));
        let has_given_name = flags.iter().flatten().any(|column| column.is_named_in(record));
        is_known(record) || names_ends || has_given_name || looks_like_header(record, below)
    };
    Table::open(source, options, &is_header, context)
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

/// Refuses a first row that may be a header which was not recognised, or else says that it is an edge.
pub(super) fn describe_first_edge(sheet: &Sheet, ends: [usize; 2]) -> Result<String, String> {
    let [first, second] = ends.map(|column| Profile::new(sheet, column));
    let row = &sheet.rows[0];
    let [a, b] = ends.map(|column| excerpt(&row[column]));
    if !row.iter().flatten().any(u8::is_ascii_digit) && Pair(&first, &second).starts_with_strangers() {
        return Err(format!(
            "{a} and {b} occur in no other row; give --header yes if they name the columns, or else --header no"
        ));
    }
    Ok(format!("found no header; {a} and {b} are nodes (--header yes says otherwise)"))
}
