//! Reads delimited text as people and programs save it, and other formats with rows as such a text.
//!
//! Edge lists, matrices, clusterings and labels are all tables. Any format with rows becomes one by giving a
//! tab-separated text under a header, as `parquet`, `json_lines` and `triples` do.

mod adapter;
mod decimals;
mod guess;
pub(super) mod json_lines;
mod nodes;
mod open;
#[cfg(feature = "parquet")]
mod parquet;
mod records;
mod separator;
pub(super) mod triples;

pub(super) use decimals::{DecimalMark, is_amount};
pub(super) use guess::Table;
pub(super) use nodes::{describe_missing, find_node, shown_id};
pub(super) use open::{TABLE_FLAGS, into_text, open_list, open_table, open_text};
#[cfg(feature = "parquet")]
pub(super) use parquet::look_up as look_up_in_parquet;
pub(super) use records::{Dialect, Fields, Record, Records, Separator, WHICH_QUOTE, with_quote_advice};
pub(super) use separator::SEPARATORS;

/// The words that stand for a missing value, besides an empty field.
pub(super) const MISSING: [&[u8]; 10] =
    [b"NA", b"N/A", b"n/a", b"#N/A", b"NaN", b"nan", b"NULL", b"null", b"None", b"\\N"];
