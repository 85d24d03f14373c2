//! Describes a table's columns and rows, and spells rows as TSV or CSV.

use super::text::spell_real;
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
pub(super) trait Rows {
    fn add_text(&mut self, field: &[u8]);
    fn add_integer(&mut self, number: u64);
    fn add_real(&mut self, number: f64);
    /// Leaves a field of the optional column empty.
    fn add_missing(&mut self);

    /// Adds the first field of a file without a header.
    fn add_opening_text(&mut self, field: &[u8]) {
        self.add_text(field);
    }
}

/// Rows of TSV or CSV. Every field is followed by a separator, of which the last in a row becomes its line end.
pub(super) struct Delimited<'a> {
    pub(super) text: &'a mut Vec<u8>,
    pub(super) separator: u8,
}

impl Delimited<'_> {
    /// Adds a text, in quotes or not. In CSV, one that a spreadsheet would run as a formula gets an apostrophe first.
    fn add_escaped(&mut self, field: &[u8], is_quoted: bool) {
        let quote = is_quoted.then_some(b'"');
        self.text.extend(quote);
        if self.separator == b',' && needs_neutralising(field) {
            self.text.push(b'\'');
        }
        for part in field.split_inclusive(|&byte| byte == b'"') {
            self.text.extend_from_slice(part);
            self.text.extend(quote.filter(|_| part.ends_with(b"\"")));
        }
        self.text.extend(quote);
        self.text.push(self.separator);
    }

    fn add_plain(&mut self, field: &[u8]) {
        self.text.extend_from_slice(field);
        self.text.push(self.separator);
    }
}

impl Rows for Delimited<'_> {
    fn add_text(&mut self, field: &[u8]) {
        match field.iter().all(u8::is_ascii_digit) {
            true => self.add_plain(field),
            false => self.add_escaped(field, needs_quotes(field, self.separator)),
        }
    }

    fn add_integer(&mut self, number: u64) {
        self.add_plain(itoa::Buffer::new().format(number).as_bytes());
    }

    fn add_real(&mut self, number: f64) {
        self.add_plain(spell_real(number, &mut zmij::Buffer::new()).as_bytes());
    }

    fn add_missing(&mut self) {
        self.add_plain(b"");
    }

    /// Quotes the field if the file would otherwise open like JSON or XML.
    fn add_opening_text(&mut self, field: &[u8]) {
        let opens_like_markup = [&b"["[..], b"{", b"<?", b"<gexf"].iter().any(|opening| field.starts_with(opening));
        self.add_escaped(field, opens_like_markup || needs_quotes(field, self.separator));
    }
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
