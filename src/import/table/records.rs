//! Splits a table's text into records and fields.

use std::borrow::Cow;

use crate::error::{Result, counted};
use crate::graph::is_integer;
use crate::import::input::{Cutting, Fault, MAX_RECORD_BYTES, has_comment_mark, whole_lines_len};

/// How many records the guesses are based on.
pub(super) const SAMPLE_RECORDS: usize = 2000;
/// How many fields those may have, which bounds the memory of wide ones.
const SAMPLE_FIELDS: usize = 1 << 15;
/// The advice for quotes that seem to swallow rows.
pub(crate) const WHICH_QUOTE: &str = "give --quote none if quotes are part of the text, or else --quote double";
/// What is wrong with a text that ends inside quotes.
const UNCLOSED_QUOTE: &str = "a quote opens here and never closes; is the file cut off?";

/// The fields of one record, borrowed from the text unless they hold a doubled quote.
pub(crate) type Fields<'a> = Vec<Cow<'a, [u8]>>;
/// The fields of one record, copied out of the text.
pub(crate) type Record = Vec<Vec<u8>>;

/// Copies fields out of their text.
pub(crate) fn to_record(fields: &Fields) -> Record {
    fields.iter().map(|field| field.to_vec()).collect()
}

/// What stands between two fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Separator {
    /// One occurrence of this byte.
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Separator {
    /// The separator that makes each line one field.
    pub(crate) const NONE: Separator = Separator::Byte(b'\n');

    /// Returns the separator that the user means by a character.
    pub(crate) fn given(character: char) -> Separator {
        if character == ' ' { Separator::Blanks } else { Separator::Byte(character as u8) }
    }

    /// Tells whether `byte` may surround a field without being part of it.
    fn is_padding(self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t' | b'\r') && self != Separator::Byte(byte)
    }

    pub(crate) fn is_white(self) -> bool {
        matches!(self, Separator::Blanks | Separator::Byte(b'\t'))
    }

    /// Names the separator for a message.
    pub(crate) fn describe(self) -> String {
        match self {
            Separator::Blanks => "spaces".into(),
            Separator::Byte(b'\t') => "tabs".into(),
            Separator::Byte(byte) => format!("{:?}", byte as char),
        }
    }
}

/// How a table's text is split into records and fields.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dialect {
    pub(crate) separator: Separator,
    /// The number of fields in a record.
    pub(crate) width: usize,
    /// Whether the ids are numbers, so that `#12` is a record commented out and not a name.
    pub(crate) has_numeric_ids: bool,
    /// Whether double quotes enclose fields.
    pub(crate) has_quotes: bool,
}

impl Dialect {
    /// One field a line.
    pub(crate) const LINES: Dialect =
        Dialect { separator: Separator::NONE, width: 1, has_numeric_ids: false, has_quotes: true };

    /// The dialect of records that differ in length, in which every line with a comment mark is a comment.
    pub(crate) const fn of_any_width(separator: Separator) -> Dialect {
        Dialect { separator, width: 0, has_numeric_ids: true, has_quotes: true }
    }

    /// Splits the record that starts `text` into `fields`, and returns its length, or `None` if a quote never closes.
    pub(crate) fn split<'a>(self, text: &'a [u8], fields: &mut Fields<'a>) -> Option<usize> {
        split_record(text, self.separator, self.has_quotes, fields)
    }

    /// Parses each record of a text, which `parse` gets with its position, and places the first fault.
    pub(crate) fn for_each_record<'a>(
        self,
        text: &'a [u8],
        mut parse: impl FnMut(usize, &mut Fields<'a>) -> Result<(), String>,
    ) -> Result<(), Fault> {
        let mut records = Records::new(text, self);
        let mut fields = Fields::new();
        while let Some(position) = records.next(&mut fields)? {
            parse(position, &mut fields).map_err(|cause| Fault { position, cause })?;
        }
        Ok(())
    }

    /// Returns the first records of a text. A quote left open at the end of the sample ends them.
    pub(crate) fn first_records(self, text: &[u8]) -> Vec<Record> {
        let mut records = Records::new(text, self);
        let mut fields = Fields::new();
        let mut field_count = 0;
        let next = || {
            records.next(&mut fields).ok().filter(|_| field_count < SAMPLE_FIELDS)??;
            field_count += fields.len();
            Some(to_record(&fields))
        };
        std::iter::from_fn(next).take(SAMPLE_RECORDS).collect()
    }

    /// Returns the length of the first records of a text, with the comments above them.
    pub(crate) fn len_of_records(self, text: &[u8], count: usize) -> usize {
        let mut records = Records::new(text, self);
        (0..count).for_each(|_| _ = records.next(&mut Fields::new()));
        records.position
    }

    /// Checks that a record has the table's width, apart from empty fields at its end.
    #[inline]
    pub(crate) fn check_width(self, fields: &Fields) -> Result<(), String> {
        if fields.get(self.width..).is_some_and(|surplus| surplus.iter().all(|field| field.is_empty())) {
            return Ok(());
        }
        let found = counted(fields.len() as u64, "field");
        Err(format!("{found} where the other lines have {}, separated by {}", self.width, self.separator.describe()))
    }

    /// Whether the lines of one quoted record are rows of their own, with a stray quote in the first and the last.
    pub(crate) fn swallows_rows<'a>(self, record: &'a [u8]) -> bool {
        let mut fields = Fields::new();
        let lines = Vec::from_iter(record.split(|&byte| byte == b'\n').filter(|line| !line.trim_ascii().is_empty()));
        let is_row = |line: &&&'a [u8]| {
            split_record(line, self.separator, false, &mut fields).is_some() && fields.len() == self.width
        };
        4 * lines.iter().filter(is_row).count() > 3 * lines.len()
    }

    /// Returns the rule for cutting the text between records, which a quoted field may carry over several lines.
    pub(crate) fn cutting(self) -> Cutting {
        let whole_records_len = move |text: &[u8]| {
            let text = &text[..whole_lines_len(text)];
            let Some(first_quote) = memchr::memchr(b'"', text).filter(|_| self.has_quotes) else { return text.len() };
            // Before the first quote, every line is a whole record.
            let start = whole_lines_len(&text[..first_quote]);
            self.for_each_record(&text[start..], |_, _| Ok(()))
                .map_or_else(|unclosed| start + unclosed.position, |()| text.len())
        };
        Cutting { whole_records_len: Box::new(whole_records_len), max_record_bytes: MAX_RECORD_BYTES }
    }
}

/// A cursor over the records in a text.
pub(crate) struct Records<'a> {
    text: &'a [u8],
    dialect: Dialect,
    /// Where the next record starts.
    pub(crate) position: usize,
    /// How many comment lines have been skipped.
    pub(crate) comments: u64,
    /// Whether the last record goes on over several lines.
    pub(crate) spans_lines: bool,
}

impl<'a> Records<'a> {
    pub(crate) fn new(text: &'a [u8], dialect: Dialect) -> Self {
        Records { text, dialect, position: 0, comments: 0, spans_lines: false }
    }

    /// Splits the next record that is neither empty nor a comment into `fields`, and returns its position.
    pub(crate) fn next(&mut self, fields: &mut Fields<'a>) -> Result<Option<usize>, Fault> {
        while self.position < self.text.len() {
            let start = self.position;
            let rest = &self.text[self.position..];
            let line = &rest[..memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1)];
            if has_comment_mark(line) && self.is_comment(line, fields) {
                self.comments += 1;
                self.position += line.len();
                continue;
            }
            let len = self.dialect.split(rest, fields).ok_or_else(|| Fault::new(start, UNCLOSED_QUOTE))?;
            self.position += len;
            self.spans_lines = len > line.len();
            if fields.iter().any(|field| !field.is_empty()) {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }

    /// Tells whether a line with a comment mark is a comment.
    ///
    /// Ids start with `#` and `%` too, so it is one only if it is unlike a record. Overwrites `fields`.
    fn is_comment(&self, line: &'a [u8], fields: &mut Fields<'a>) -> bool {
        let Dialect { separator, width, has_numeric_ids, .. } = self.dialect;
        let after_mark = line.trim_ascii_start().get(1).copied().unwrap_or(b'\n');
        // Prose starts as in `# note`, `##` or `//`, and an id as in `#tag`.
        let is_prose = matches!(after_mark, b' ' | b'#' | b'%' | b'/');
        if separator == Separator::Blanks && (is_prose || after_mark == b'\t') {
            return true;
        }
        let has_shape_of_record = match self.dialect.split(line, fields) {
            Some(_) => fields.len() == width,
            // The record may go on in a quoted field.
            None => !is_prose,
        };
        if !has_shape_of_record {
            return true;
        }
        // `#tag 4` is a record even among numeric ids, but `#nodes: 4` is not.
        let links_to_a_number =
            !is_prose && !after_mark.is_ascii_digit() && fields.get(1).is_some_and(|field| is_integer(field));
        let is_key_and_value = fields.first().is_some_and(|first| first.ends_with(b":") || first.ends_with(b"="));
        has_numeric_ids && (!links_to_a_number || is_key_and_value)
    }
}

/// Adds the flag that reads quotes as text to a fault of a quote that never closes.
pub(crate) fn with_quote_advice(mut fault: Fault) -> Fault {
    if fault.cause == UNCLOSED_QUOTE {
        fault.cause += " --quote none reads quotes as text";
    }
    fault
}

fn split_record<'a>(text: &'a [u8], separator: Separator, has_quotes: bool, fields: &mut Fields<'a>) -> Option<usize> {
    fields.clear();
    let skip_padding =
        |position: usize| position + text[position..].iter().take_while(|&&byte| separator.is_padding(byte)).count();
    let line_end = |position: usize| memchr::memchr(b'\n', &text[position..]).map_or(text.len(), |len| position + len);
    let mut position = 0;
    loop {
        position = skip_padding(position);
        // Where the field ends unless it is quoted. Some endings of a line end the record at once.
        let mut end = match (separator, &text[position..]) {
            (Separator::Blanks, [] | [b'\n', ..]) => return Some(text.len().min(position + 1)),
            // A comment after the edge's two ends.
            (Separator::Blanks, [b'#', b' ', ..]) if fields.len() >= 2 => {
                return Some(text.len().min(line_end(position) + 1));
            }
            // What networkx writes: a dictionary of attributes, spaces and all.
            (Separator::Blanks, [b'{', ..]) if fields.len() == 2 => line_end(position),
            (Separator::Blanks, rest @ [b'(', ..]) if tuple_len(rest) > 0 => position + tuple_len(rest),
            (Separator::Blanks, rest) => position + memchr::memchr3(b' ', b'\t', b'\n', rest).unwrap_or(rest.len()),
            (Separator::Byte(byte), rest) => position + memchr::memchr2(byte, b'\n', rest).unwrap_or(rest.len()),
        };
        let padding = text[position..end].iter().rev().take_while(|&&byte| separator.is_padding(byte)).count();
        let mut field = Cow::Borrowed(&text[position..end - padding]);
        if has_quotes && field.starts_with(b"\"") {
            let (contents, len) = unquote(&text[position..])?;
            let after_quotes =
                if separator == Separator::Blanks { position + len } else { skip_padding(position + len) };
            let ends_field =
                |&byte: &u8| byte == b'\n' || separator == Separator::Byte(byte) || separator.is_padding(byte);
            // Quotes that do not enclose the whole field are part of it.
            if text.get(after_quotes).is_none_or(ends_field) {
                field = contents;
                end = after_quotes;
            }
        }
        fields.push(field);
        match text.get(end) {
            None => return Some(end),
            Some(b'\n') => return Some(end + 1),
            Some(_) => position = end + 1,
        }
    }
}

/// The length of a Python tuple such as `(0, 1)` that starts `text` and ends a field, or else 0.
fn tuple_len(text: &[u8]) -> usize {
    const MAX_LEN: usize = 1 << 10;
    let mut depth = 0;
    let closes = |&byte: &u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0 || byte == b'\n'
    };
    let len = text.iter().take(MAX_LEN).position(closes).map_or(0, |last| last + 1);
    let is_tuple = text[..len].ends_with(b")") && memchr::memmem::find(&text[..len], b", ").is_some();
    if is_tuple && text.get(len).is_none_or(u8::is_ascii_whitespace) { len } else { 0 }
}

/// Reads the quoted field that starts `text`, or returns `None` if it never closes.
///
/// Returns what is between the quotes, with each doubled quote made single, and the length with the quotes.
fn unquote(text: &[u8]) -> Option<(Cow<'_, [u8]>, usize)> {
    let mut contents = Vec::new();
    let mut position = 1;
    loop {
        let quote = position + memchr::memchr(b'"', &text[position..])?;
        let is_doubled = text.get(quote + 1) == Some(&b'"');
        if position == 1 && !is_doubled {
            return Some((Cow::Borrowed(&text[1..quote]), quote + 1));
        }
        contents.extend_from_slice(&text[position..quote + usize::from(is_doubled)]);
        if !is_doubled {
            return Some((Cow::Owned(contents), quote + 1));
        }
        position = quote + 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES_WITH_COMMAS: Dialect = Dialect { separator: Separator::Byte(b','), width: 2, ..Dialect::LINES };
    const NUMBERS_WITH_BLANKS: Dialect = Dialect { width: 2, ..Dialect::of_any_width(Separator::Blanks) };

    /// Returns the records of `text`, each with its fields joined by `|`.
    fn records(text: &str, dialect: Dialect) -> Vec<String> {
        let mut records = Records::new(text.as_bytes(), dialect);
        let mut fields = Fields::new();
        let mut joined = Vec::new();
        while records.next(&mut fields).unwrap().is_some() {
            joined.push(String::from_utf8(fields.join(&b'|')).unwrap());
        }
        joined
    }

    #[test]
    fn quotes_protect_separators_and_line_ends() {
        let text = "\"a,\"\"b\"\"\" , c \r\n\r\n,\n\"two\nlines\",5\" disk\n\"Weird\" Al,\" x \"";
        assert_eq!(records(text, NAMES_WITH_COMMAS), ["a,\"b\"|c", "two\nlines|5\" disk", "\"Weird\" Al| x "]);
    }

    #[test]
    fn a_marked_line_is_a_record_only_if_it_looks_like_one() {
        assert_eq!(records("#rust,C#\n# note\n%a,b\n", NAMES_WITH_COMMAS), ["#rust|C#", "%a|b"]);
        assert_eq!(records("#1 2\n# 3\n#from to\n#tag 4\n 5\t 6 # why\r\n", NUMBERS_WITH_BLANKS), ["#tag|4", "5|6"]);
    }

    #[test]
    fn blocks_end_outside_quotes() {
        let whole_records_len = NAMES_WITH_COMMAS.cutting().whole_records_len;
        assert_eq!(whole_records_len(b"a,b\n\"c\nd\",e\nf,\"g\nh\n"), 12);
        assert_eq!(whole_records_len(b"a,5\"\nb,c\nd"), 9);
    }
}
