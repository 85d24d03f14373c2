//! Reads delimited text, as people and programs save it. Edge lists and clusterings are both such tables.

mod guess;
mod records;
mod separator;

pub(super) use guess::Table;
pub(super) use records::{Dialect, Fields, Record, Records, Separator, has_comment_mark, split, with_quote_advice};
pub(super) use separator::{SEPARATORS, is_numeric, is_prose};

/// The words that stand for a missing value, besides an empty field.
pub(super) const MISSING: [&[u8]; 9] = [b"NA", b"N/A", b"#N/A", b"NaN", b"nan", b"NULL", b"null", b"None", b"\\N"];
