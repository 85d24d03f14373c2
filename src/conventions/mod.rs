//! What the readers and the writers of other tools' files must agree on.

mod column_names;
mod file_names;
mod first_rows;

#[cfg(feature = "sqlite")]
pub(crate) use column_names::singular;
pub(crate) use column_names::{
    are_paired_names, find_named, id_space, is_edge_attribute, is_named_as_id, is_named_as_kind,
    is_named_unlike_a_weight, is_placeholder, lists, means_weight, mentions, name_one_kind, named_ends, named_weight,
    simplified, without_schema, words_of, words_of_name,
};
pub(crate) use file_names::{FileKind, OutputCompression};
pub(crate) use first_rows::{are_significances, looks_like_header};

use crate::graph::is_integer;

/// The comment mark before the header of an edge list that we wrote, and that needs no guessing.
pub(crate) const HEADER_MARK: &str = "# orcagraph: ";
/// The first name of such a header in a table for pandas, which takes the quotes off. The names after it have none.
pub(crate) const MARKED_SOURCE: &str = "\"source\"";

/// Whether a number passes for a Unix time: 1985 to 2100, in seconds or in milliseconds.
pub(crate) fn is_unix_time(number: u64) -> bool {
    [number, number / 1000].iter().any(|seconds| (473_000_000..4_103_000_000).contains(seconds))
}

/// Whether a CSV field needs an apostrophe before it, because a spreadsheet would run it as a formula. Such text
/// that is already behind apostrophes needs one more, to stay distinct.
pub(crate) fn needs_neutralising(text: &[u8]) -> bool {
    let bare = &text[text.iter().take_while(|&&byte| byte == b'\'').count()..];
    let starts_formula = |text: &[u8]| matches!(text.first(), Some(b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r'));
    (starts_formula(bare) || starts_formula(bare.trim_ascii_start())) && !is_integer(bare)
}

/// Returns the original text of a field that was neutralised with an apostrophe, or `None` for any other field.
pub(crate) fn behind_apostrophe(field: &[u8]) -> Option<&[u8]> {
    field.strip_prefix(b"'").filter(|bare| needs_neutralising(bare))
}
