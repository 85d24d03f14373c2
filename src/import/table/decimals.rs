//! Reads numbers whose digits are grouped, such as `1,250.5` and `1.250,5`, where that can be done without a guess.

use std::borrow::Cow;

use itertools::Itertools;

use crate::error::{Result, excerpt};
use crate::import::input::parse_real;

/// The character before the decimals of a column's numbers, as far as its first values show.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum DecimalMark {
    /// `1.200` is 1.2, and `1,200` is refused.
    Unknown,
    /// `1,200` is 1200.
    Point,
    /// `1.200` is 1200.
    Comma,
    /// Both `1.200` and `1,200` are 1.2.
    Either,
}

/// Whether a number is spelled like `1,200`, where `mark` may group thousands as well as start decimals.
fn is_ambiguous(number: &[u8], mark: u8) -> bool {
    (5..=7).contains(&number.len()) && without_grouping(number, mark).is_some_and(|plain| !plain.contains(&b'.'))
}

/// Removes the marks between groups of three digits, and returns `None` if there are none or they stand otherwise.
fn without_grouping(number: &[u8], mark: u8) -> Option<Vec<u8>> {
    let whole_len = number.iter().position(|&byte| byte != mark && !byte.is_ascii_digit()).unwrap_or(number.len());
    let (whole, decimals) = number.split_at(whole_len);
    let mut groups = whole.split(|&byte| byte == mark);
    let leading = groups.next().filter(|digits| (1..=3).contains(&digits.len()) && digits[0] != b'0')?;
    if leading.len() == whole.len() || !groups.all(|digits| digits.len() == 3) {
        return None;
    }
    let mut plain = Vec::from_iter(whole.iter().copied().filter(|&byte| byte != mark));
    match decimals {
        [] => {}
        [b'.' | b',', digits @ ..] if digits.iter().all(u8::is_ascii_digit) => plain.extend([b".", digits].concat()),
        _ => return None,
    }
    Some(plain)
}

/// Spells a number with grouped digits plainly. It must not be ambiguous.
fn ungrouped(number: &[u8]) -> Option<Vec<u8>> {
    let spaced = str::from_utf8(number).ok()?.replace(['\u{a0}', '\u{202f}', '\u{2009}', '\u{2019}', '\''], " ");
    b",. ".iter().find_map(|&mark| without_grouping(spaced.as_bytes(), mark))
}

/// Whether a field is a number, with or without grouped digits. An IP address is none.
pub(crate) fn is_amount(field: &[u8]) -> bool {
    parse_real(field).is_some() || (ungrouped(field).is_some() && field.split(|&byte| byte == b'.').count() != 4)
}

impl DecimalMark {
    /// Finds the mark of a column. Where semicolons separate the fields, commas are likely to start decimals.
    pub(crate) fn of<'a>(numbers: impl Iterator<Item = &'a [u8]>, has_semicolons: bool) -> DecimalMark {
        let tells = |number: &&[u8]| is_amount(number) && !is_ambiguous(number, b',') && !is_ambiguous(number, b'.');
        // A number's last mark starts its decimals, or else groups its digits and so speaks for the other.
        let shows_point = |number: &[u8]| {
            let last = *number.iter().rfind(|&&byte| byte == b'.' || byte == b',')?;
            Some((last == b'.') != without_grouping(number, last).is_some())
        };
        match numbers.filter(tells).filter_map(shows_point).all_equal_value() {
            Ok(true) => DecimalMark::Point,
            Ok(false) => DecimalMark::Comma,
            Err(None) if !has_semicolons => DecimalMark::Unknown,
            Err(_) => DecimalMark::Either,
        }
    }

    /// Spells a weight without the marks that group its digits.
    #[inline]
    pub(crate) fn plain(self, weight: &[u8]) -> Result<Cow<'_, [u8]>, String> {
        let is_plain = |byte: &u8| byte.is_ascii_digit() || (*byte == b'.' && self != DecimalMark::Comma);
        if weight.iter().all(is_plain) && memchr::memchr_iter(b'.', weight).count() < 2 {
            return Ok(weight.into());
        }
        match (self, is_ambiguous(weight, b','), is_ambiguous(weight, b'.')) {
            (DecimalMark::Unknown, true, _) => Err(format!(
                "the comma in the weight {} may mark thousands or decimals; save it without, or with a point",
                excerpt(weight)
            )),
            (DecimalMark::Comma | DecimalMark::Either, true, _) => Ok(weight.into()),
            _ => Ok(ungrouped(weight).map_or(weight.into(), Cow::Owned)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(column: &[&str]) -> Option<Vec<f64>> {
        let has_semicolons = false;
        let mark = DecimalMark::of(column.iter().map(|number| number.as_bytes()), has_semicolons);
        column.iter().map(|number| parse_real(&mark.plain(number.as_bytes()).ok()?)).collect()
    }

    #[test]
    fn the_other_numbers_of_a_column_decide() {
        assert_eq!(values(&["1,250.5", "1,200", "1.200"]).unwrap(), [1250.5, 1200.0, 1.2]);
        assert_eq!(values(&["1.250,5", "1,200", "1.200"]).unwrap(), [1250.5, 1.2, 1200.0]);
        assert_eq!(values(&["2,000,000", "1,200"]).unwrap(), [2e6, 1200.0]);
        assert_eq!(values(&["2.000.000", "1,200"]).unwrap(), [2e6, 1.2]);
        assert_eq!(values(&["1\u{202f}250,5", "1'000", "12 345"]).unwrap(), [1250.5, 1000.0, 12345.0]);
        assert_eq!(values(&["0,125", "0.5", "1,200", "1.200", "1.5e3"]).unwrap(), [0.125, 0.5, 1.2, 1.2, 1500.0]);
        assert_eq!(values(&["1.200", "7"]).unwrap(), [1.2, 7.0]);
        for column in [["1,200", "7"], ["1,20,300", "7"], ["1.200.5", "7"]] {
            assert_eq!(values(&column), None);
        }
    }
}
