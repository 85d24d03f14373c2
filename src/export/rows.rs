//! Describes a table's columns, and collects the rows of one piece of it in the form that its format needs.

use super::text::{push_integer, real_text};
use crate::conventions::needs_neutralising;
use crate::graph::{Ids, parse_natural};

/// The type of a column's values, for the formats that have types.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ValueType {
    Text,
    Integer,
    Real,
}

impl ValueType {
    /// Returns the type that holds every one of the node ids.
    pub(super) fn of_ids(ids: Ids) -> ValueType {
        if ids.are_natural_numbers() { ValueType::Integer } else { ValueType::Text }
    }

    /// Returns the type that holds every one of the clusters' names. GML's integers have 32 bits.
    pub(super) fn of_names(mut names: impl Iterator<Item = String>) -> ValueType {
        let is_integer = |name: String| parse_natural(name.as_bytes()).is_some_and(|number| number < 1 << 31);
        if names.all(is_integer) { ValueType::Integer } else { ValueType::Text }
    }
}

/// The name and the type of a column.
pub(super) type Column<'a> = (&'a str, ValueType);

/// Consecutive rows of a table, which are added a field at a time.
pub(super) enum Rows<'a> {
    /// TSV or CSV. Every field is followed by a separator, of which the last in a row becomes its line end.
    Delimited { text: &'a mut Vec<u8>, separator: u8 },
    /// Parquet.
    #[cfg(feature = "parquet")]
    Columnar(&'a mut ColumnBatch),
}

impl Rows<'_> {
    /// Adds a field of text to the current row.
    #[inline]
    pub(super) fn add_text(&mut self, field: &[u8]) {
        match self {
            Rows::Delimited { text, separator } => {
                push_field(text, field, *separator);
                text.push(*separator);
            }
            #[cfg(feature = "parquet")]
            Rows::Columnar(batch) => batch.add_text(field),
        }
    }

    /// Adds the first field of a file without a header. It is quoted if the file would otherwise open like JSON or XML.
    pub(super) fn add_opening_text(&mut self, field: &[u8]) {
        let opens_like_markup = [&b"["[..], b"{", b"<?", b"<gexf"].iter().any(|opening| field.starts_with(opening));
        match self {
            Rows::Delimited { text, separator } if opens_like_markup && !needs_quotes(field, *separator) => {
                text.extend([b"\"", field, b"\"", &[*separator]].concat());
            }
            _ => self.add_text(field),
        }
    }

    /// Adds a whole number to the current row.
    #[inline]
    pub(super) fn add_integer(&mut self, number: u32) {
        match self {
            Rows::Delimited { text, separator } => {
                push_integer(text, number);
                text.push(*separator);
            }
            #[cfg(feature = "parquet")]
            Rows::Columnar(batch) => batch.advance().integers.push(number.into()),
        }
    }

    /// Adds a real number to the current row.
    pub(super) fn add_real(&mut self, number: f64) {
        match self {
            Rows::Delimited { text, separator } => {
                text.extend_from_slice(real_text(number).as_bytes());
                text.push(*separator);
            }
            #[cfg(feature = "parquet")]
            Rows::Columnar(batch) => batch.advance().reals.push(number),
        }
    }
}

/// The values of one column. Only the field for its type is used.
#[cfg(feature = "parquet")]
#[derive(Default)]
pub(super) struct ColumnValues {
    pub(super) integers: Vec<i64>,
    pub(super) reals: Vec<f64>,
    pub(super) texts: crate::graph::Names,
}

/// Consecutive rows of a table, by column, as Parquet stores them. Fields are added from left to right.
#[cfg(feature = "parquet")]
pub(super) struct ColumnBatch {
    pub(super) columns: Vec<(ValueType, ColumnValues)>,
    /// The size of all values, before compression.
    pub(super) bytes: usize,
    /// The column that takes the next field.
    next_column: usize,
}

#[cfg(feature = "parquet")]
impl ColumnBatch {
    pub(super) fn new(columns: &[Column]) -> Self {
        let columns = columns.iter().map(|&(_, value_type)| (value_type, ColumnValues::default())).collect();
        ColumnBatch { columns, bytes: 0, next_column: 0 }
    }

    /// Returns the column that takes the next field, and moves past it.
    fn advance(&mut self) -> &mut ColumnValues {
        let column = self.next_column;
        self.next_column = if column + 1 == self.columns.len() { 0 } else { column + 1 };
        self.bytes += size_of::<u64>();
        &mut self.columns[column].1
    }

    /// Adds a text, or in a column of integers the number that it spells.
    fn add_text(&mut self, field: &[u8]) {
        if self.columns[self.next_column].0 == ValueType::Integer {
            self.advance().integers.extend(parse_natural(field).map(|number| number as i64));
        } else {
            self.bytes += field.len();
            self.advance().texts.push_unindexed(field);
        }
    }
}

/// Appends a field of TSV or CSV, quoted if need be.
///
/// In CSV, a field that a spreadsheet would run as a formula gets an apostrophe first.
#[inline]
fn push_field(text: &mut Vec<u8>, field: &[u8], separator: u8) {
    if field.iter().all(u8::is_ascii_digit) {
        text.extend_from_slice(field);
        return;
    }
    let quote = needs_quotes(field, separator).then_some(b'"');
    text.extend(quote);
    if separator == b',' && needs_neutralising(field) {
        text.push(b'\'');
    }
    for part in field.split_inclusive(|&byte| byte == b'"') {
        text.extend_from_slice(part);
        text.extend(quote.filter(|_| part.ends_with(b"\"")));
    }
    text.extend(quote);
}

/// Tells whether a reader would split, trim or skip the field unless it is quoted.
#[inline]
fn needs_quotes(field: &[u8], separator: u8) -> bool {
    let is_csv = separator == b',';
    // Readers of CSV may split at a semicolon too.
    let is_special =
        |&byte: &u8| matches!(byte, b'"' | b'\n' | b'\r' | b'\t') || (is_csv && matches!(byte, b',' | b';'));
    let starts_like_comment = match field {
        // A reader of CSV may skip any line that starts so. In TSV, our reader knows from the header that `#12` is
        // an id, so only what looks like the start of prose needs quotes.
        [b'#' | b'%', rest @ ..] => is_csv || matches!(rest, [] | [b' ' | b'#' | b'%', ..]),
        _ => field.starts_with(b"// "),
    };
    let has_byte_order_mark = field.starts_with(b"\xef\xbb\xbf");
    field.iter().any(is_special) || field.trim_ascii() != field || starts_like_comment || has_byte_order_mark
}
