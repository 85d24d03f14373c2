//! Finds the separator that splits the start of a table most evenly.

use itertools::Itertools;

use super::records::{Dialect, Fields, Record, SAMPLE_RECORDS, Separator, to_record};
use crate::import::input::{is_numeric, is_prose, lines};

/// The separators that are tried. Of separators that fit equally well, the earlier wins.
pub(crate) const SEPARATORS: [Separator; 5] =
    [Separator::Byte(b'\t'), Separator::Byte(b';'), Separator::Byte(b','), Separator::Byte(b'|'), Separator::Blanks];

/// Tells whether a record names the columns, given some or none of the records below it.
pub(super) type IsHeader<'a> = &'a dyn Fn(&[Vec<u8>], &[Record]) -> bool;

/// Whether the first two fields that are not empty are numbers.
pub(super) fn starts_with_numbers(record: &Record) -> bool {
    record.iter().filter(|field| !field.is_empty()).take(2).all(|field| is_numeric(field))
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

/// Returns the most common number of fields, or 2 if there are no records.
fn commonest_width(records: &[Record]) -> usize {
    let counts = records.iter().map(Vec::len).counts();
    // Of equally common widths the later is the table's, and the earlier a title's.
    records.iter().map(Vec::len).unique().max_by_key(|width| (counts[width], *width > 1)).unwrap_or(2)
}

/// Splits the start of a table with one separator, and scores the result.
fn try_separator(text: &[u8], separator: Separator, has_quotes: bool, is_header: IsHeader) -> (Dialect, Fit) {
    let dialect = Dialect { has_quotes, ..Dialect::of_any_width(separator) };
    let mut even = dialect.first_records(text);
    // Lines with comment marks count only if there are no others.
    if even.is_empty() {
        let mut fields = Fields::new();
        let marked = lines(text).take(SAMPLE_RECORDS).filter(|(_, line)| !is_prose(line));
        even.extend(marked.filter_map(|(_, line)| dialect.split(line, &mut fields).map(|_| to_record(&fields))));
    }
    let width = commonest_width(&even);
    even.retain(|record| record.len() == width);
    let numeric = even.iter().filter(|record| starts_with_numbers(record)).count();
    // A few records without numbers may be titles and a header.
    let has_numeric_ids = numeric > 0 && numeric + 3 >= even.len() && 2 * numeric >= even.len();
    let cuts_tuple = |record: &Record| record[0].starts_with(b"(") && !record[0].contains(&b')');
    let has_weight =
        |record: &Record| matches!(&record[..], [a, b, c] if !a.contains(&b',') && !b.contains(&b',') && is_numeric(c));
    let fit = Fit {
        has_columns: width > 1,
        keeps_tuples: even.is_empty() || !even.iter().all(cuts_tuple),
        has_known_header: even.first().is_some_and(|first| is_header(first, &[])),
        even_records: even.len(),
        numeric_records: numeric,
        has_weight_after_blanks: separator == Separator::Blanks
            && even.iter().all(has_weight)
            && even.iter().any(|record| record[2].contains(&b',')),
    };
    (Dialect { width, has_numeric_ids, ..dialect }, fit)
}

/// Returns the dialect of the separator that is `given`, or else of the one that fits best.
pub(super) fn choose_dialect(text: &[u8], given: Option<char>, has_quotes: bool, is_header: IsHeader) -> Dialect {
    let mut separators = given.map_or(SEPARATORS.to_vec(), |given| vec![Separator::given(given)]);
    // Separators that do not occur all split alike, so the first stands for the rest.
    let is_absent = |separator| matches!(separator, Separator::Byte(byte) if memchr::memchr(byte, text).is_none());
    let first_absent = separators.iter().copied().find(|&separator| is_absent(separator));
    separators.retain(|&separator| Some(separator) == first_absent || !is_absent(separator));
    let mut candidates = Vec::from_iter(separators.iter().map(|&one| try_separator(text, one, has_quotes, is_header)));
    // A title or a bad line must not hand a table of commas to the spaces inside its names. So three quarters of
    // the best count of even records are as good as all, and a known header counts only with more than half.
    let fits = candidates.iter().map(|(_, fit)| fit);
    let max_even = fits.filter(|fit| fit.has_columns).map(|fit| fit.even_records).max().unwrap_or(0);
    for (_, fit) in &mut candidates {
        fit.has_known_header &= 2 * fit.even_records > max_even;
        fit.even_records = fit.even_records.min((max_even * 3).div_ceil(4));
    }
    candidates.sort_by_key(|&(_, fit)| std::cmp::Reverse(fit));
    candidates[0].0
}
