//! Finds the separator that splits the start of a table most evenly.

use std::collections::BTreeMap;

use super::records::{Dialect, Fields, Record, Records, Separator, to_record};
use crate::import::numbers::parse_real;
use crate::import::options::{Quote, ReadOptions};
use crate::import::source::lines;

/// How many records the guesses are based on.
const SAMPLE_RECORDS: usize = 2000;
/// How many fields those may have, which bounds the memory of wide ones.
const SAMPLE_FIELDS: usize = 1 << 15;
/// The separators that are tried. Of separators that fit equally well, the earlier wins.
pub(crate) const SEPARATORS: [Separator; 5] =
    [Separator::Byte(b'\t'), Separator::Byte(b';'), Separator::Byte(b','), Separator::Byte(b'|'), Separator::Blanks];

/// Tells whether a record's fields are well-known names of columns.
pub(super) type IsHeader<'a> = &'a dyn Fn(&[Vec<u8>]) -> bool;

/// A record near the start of a table.
pub(super) struct SampleRecord {
    /// Where it starts in the text.
    pub(super) position: usize,
    pub(super) fields: Record,
}

/// Whether a field is a finite number.
pub(crate) fn is_numeric(field: &[u8]) -> bool {
    parse_real(field).is_some_and(f64::is_finite)
}

/// Whether the first two fields that are not empty are numbers.
pub(super) fn starts_with_numbers(record: &Record) -> bool {
    record.iter().filter(|field| !field.is_empty()).take(2).all(|field| is_numeric(field))
}

/// Returns the first records of a text. A quote left open at the end of the sample ends them.
pub(super) fn first_records(text: &[u8], dialect: Dialect) -> Vec<SampleRecord> {
    let mut records = Records::new(text, dialect);
    let mut fields = Fields::new();
    let mut sample = Vec::new();
    let mut field_count = 0;
    while sample.len() < SAMPLE_RECORDS
        && field_count < SAMPLE_FIELDS
        && let Ok(Some(position)) = records.next(&mut fields)
    {
        field_count += fields.len();
        sample.push(SampleRecord { position, fields: to_record(&fields) });
    }
    sample
}

/// How well a separator fits a table. Fits are compared field by field, so the earlier fields count most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// Whether the table has more than one column.
    has_columns: bool,
    /// Whether the separator leaves tuples such as `(0, 1)` whole.
    keeps_tuples: bool,
    /// Whether the first record of the table's width has well-known names.
    has_known_header: bool,
    /// How many records have the table's width.
    even_records: usize,
    /// How many of those start with numbers.
    numeric_records: usize,
    /// Whether the records are like `a b 1,5`, which has a decimal comma and is not two names.
    has_weight_after_blanks: bool,
}

/// The dialect that a separator gives, and how well it fits.
struct Candidate {
    dialect: Dialect,
    fit: Fit,
}

/// Splits the first records, leaving out the lines with comment marks unless there are no others.
fn split_sample(text: &[u8], dialect: Dialect) -> Vec<SampleRecord> {
    let mut records = first_records(text, dialect);
    if records.is_empty() {
        let mut fields = Fields::new();
        for (position, line) in lines(text).take(SAMPLE_RECORDS) {
            if !is_prose(line) && dialect.split(line, &mut fields).is_some() {
                records.push(SampleRecord { position, fields: to_record(&fields) });
            }
        }
    }
    records
}

/// Returns the most common number of fields, or 2 if there are no records.
fn commonest_width(records: &[SampleRecord]) -> usize {
    struct Tally {
        count: usize,
        first_position: usize,
    }
    let mut tallies = BTreeMap::new();
    for record in records {
        tallies.entry(record.fields.len()).or_insert(Tally { count: 0, first_position: record.position }).count += 1;
    }
    // Of equally common widths the later is the table's, and the earlier a title's.
    let commonest = tallies.into_iter().max_by_key(|(width, tally)| (tally.count, *width > 1, tally.first_position));
    commonest.map_or(2, |(width, _)| width)
}

/// Splits the start of a table with one separator, and scores the result.
fn try_separator(text: &[u8], separator: Separator, has_quotes: bool, is_header: IsHeader) -> Candidate {
    let dialect = Dialect { has_quotes, ..Dialect::of_any_width(separator) };
    let records = split_sample(text, dialect);
    let width = commonest_width(&records);
    let even: Vec<&Record> =
        records.iter().map(|record| &record.fields).filter(|fields| fields.len() == width).collect();
    let numeric = even.iter().filter(|record| starts_with_numbers(record)).count();
    // A few records without numbers may be titles and a header.
    let has_numeric_ids = numeric > 0 && numeric + 3 >= even.len() && 2 * numeric >= even.len();
    let fit = Fit {
        has_columns: width > 1,
        keeps_tuples: even.is_empty()
            || !even.iter().all(|record| record[0].starts_with(b"(") && !record[0].contains(&b')')),
        has_known_header: even.first().is_some_and(|first| is_header(first)),
        even_records: even.len(),
        numeric_records: numeric,
        has_weight_after_blanks: separator == Separator::Blanks
            && width == 3
            && even
                .iter()
                .all(|record| !record[0].contains(&b',') && !record[1].contains(&b',') && is_numeric(&record[2]))
            && even.iter().any(|record| record[2].contains(&b',')),
    };
    Candidate { dialect: Dialect { width, has_numeric_ids, ..dialect }, fit }
}

/// Whether a line is blank or surely a comment: its mark stands alone, or is followed by a space or another mark.
pub(crate) fn is_prose(line: &[u8]) -> bool {
    matches!(line.trim_ascii(), [] | [b'#' | b'%'] | [b'#' | b'%', b' ' | b'#' | b'%', ..])
}

/// Returns the dialect of the separator that is given, or else of the one that fits best.
pub(super) fn choose_dialect(text: &[u8], options: &ReadOptions, is_header: IsHeader) -> Dialect {
    let has_quotes = options.quote != Some(Quote::None);
    if let Some(given) = options.separator {
        return try_separator(text, Separator::given(given), has_quotes, is_header).dialect;
    }
    // Separators that do not occur all split alike, so the first stands for the rest.
    let is_absent =
        |separator: &Separator| matches!(*separator, Separator::Byte(byte) if memchr::memchr(byte, text).is_none());
    let first_absent = SEPARATORS.into_iter().find(is_absent);
    let distinct = SEPARATORS.into_iter().filter(|separator| Some(*separator) == first_absent || !is_absent(separator));
    let mut candidates: Vec<Candidate> =
        distinct.map(|separator| try_separator(text, separator, has_quotes, is_header)).collect();
    // A title or a bad line must not hand a table of commas to the spaces inside its names. So three quarters of
    // the best count of even records are as good as all, and a known header counts only with more than half.
    let fits = candidates.iter().map(|candidate| candidate.fit);
    let max_even = fits.filter(|fit| fit.has_columns).map(|fit| fit.even_records).max().unwrap_or(0);
    for Candidate { fit, .. } in &mut candidates {
        fit.has_known_header &= 2 * fit.even_records > max_even;
        fit.even_records = fit.even_records.min((max_even * 3).div_ceil(4));
    }
    // `max_by_key` returns the last of equals, and the first should win.
    let best = candidates.iter().rev().max_by_key(|candidate| candidate.fit);
    best.unwrap_or(&candidates[0]).dialect
}
