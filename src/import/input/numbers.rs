//! Parses the numbers in text formats: counts, node numbers and weights.

use super::lines::words;
use crate::error::{Result, excerpt};

/// The advice for negative weights. Where they mark foes, ignoring them would tie those together.
pub(crate) const AS_LINKS: &str =
    "remove such edges or make them 0, or give --weight none if every edge ties its ends together, whatever its sign";

/// Parses a whole number of 1 to 19 digits, without a sign.
#[inline]
pub(crate) fn parse_count(word: &[u8]) -> Option<u64> {
    let is_count = (1..20).contains(&word.len()) && word.iter().all(u8::is_ascii_digit);
    is_count.then(|| word.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0')))
}

/// Parses a line of whole numbers. Any other line has none.
pub(crate) fn parse_counts(line: &[u8]) -> Vec<u64> {
    words(line).map(parse_count).collect::<Option<_>>().unwrap_or_default()
}

/// Whether a field is a finite number.
pub(crate) fn is_numeric(field: &[u8]) -> bool {
    parse_real(field).is_some_and(f64::is_finite)
}

/// Parses a node's number in a format that counts from `first`, and returns it counted from 0.
#[inline]
pub(crate) fn numbered_node(word: &[u8], first: u64, nodes: u32) -> Result<u32, String> {
    match parse_count(word) {
        Some(node) if (first..first + u64::from(nodes)).contains(&node) => Ok((node - first) as u32),
        Some(node) => {
            Err(format!("there is no node {node}: this format counts from {first} and the header declares {nodes}"))
        }
        None => Err(format!("{} is not a node number", excerpt(word))),
    }
}

/// Parses any number, with a decimal point or a decimal comma.
#[inline]
pub(crate) fn parse_real(word: &[u8]) -> Option<f64> {
    if let Some(whole) = parse_count(word) {
        return Some(whole as f64);
    }
    let text = str::from_utf8(word).ok()?;
    match text.parse() {
        Ok(number) => Some(number),
        Err(_) if text.contains(',') => text.replacen(',', ".", 1).parse().ok(),
        Err(_) => None,
    }
}

/// Parses an edge's weight, which must be finite and either positive or written as zero.
#[inline]
pub(crate) fn parse_weight(word: &[u8]) -> Result<f64, String> {
    let fault = match parse_real(word) {
        Some(weight) if weight > 0.0 && weight.is_finite() => return Ok(weight),
        Some(0.0) if is_written_as_zero(word) => return Ok(0.0),
        _ if word.is_empty() => return Err("the weight is missing; --weight none ignores weights".into()),
        Some(0.0) => "too small to store",
        Some(weight) if weight < 0.0 => {
            return Err(format!("the weight {} is negative, and weights are similarities; {AS_LINKS}", excerpt(word)));
        }
        Some(weight) if weight.is_infinite() => "infinite",
        _ => "not a number",
    };
    Err(format!("the weight {} is {fault}; --weight none ignores weights", excerpt(word)))
}

/// Whether all digits before the exponent are 0, unlike those of a tiny number that rounds to zero.
fn is_written_as_zero(word: &[u8]) -> bool {
    !word.iter().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e')).any(|byte| (b'1'..=b'9').contains(byte))
}

/// Returns the number that the first `len` digits spell, for a `len` from 1 to 8.
#[inline(always)]
fn value_of(digits: u64, len: usize) -> u64 {
    // Neighbouring digits are joined into pairs, the pairs into fours, and those into the number.
    let digits = digits << (64 - 8 * len);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// A numeric id, or several, at the start of some text.
#[derive(Debug, PartialEq)]
pub(crate) struct LeadingId<T = u32> {
    pub(crate) value: T,
    /// The length of its text.
    pub(crate) len: usize,
    pub(crate) next_byte: u8,
}

/// Parses the integer that starts `text`, if it has no leading zero and is below 2^32 - 1.
/// Reads eight digits at a time, without a branch on each.
#[inline(always)]
pub(crate) fn leading_id(text: &[u8; 16]) -> Option<LeadingId> {
    // The first eight bytes in one word, the first lowest, each with its value if it is a digit.
    let digits = bytemuck::pod_read_unaligned::<u64>(&text[..8]) ^ u64::from_le_bytes([b'0'; 8]);
    // Adding 6 carries into a byte's high half if its value is above 9.
    let non_digits = (digits | digits.wrapping_add(0x0606_0606_0606_0606)) & 0xf0f0_f0f0_f0f0_f0f0;
    let len = non_digits.trailing_zeros() as usize / 8;
    if len == 0 || (digits as u8 == 0 && len > 1) {
        return None;
    }
    if len < 8 {
        return Some(LeadingId { value: value_of(digits, len) as u32, len, next_byte: text[len] });
    }
    let mut value = value_of(digits, 8);
    let mut len = 8;
    for digit in text[8..11].iter().take_while(|byte| byte.is_ascii_digit()) {
        value = value * 10 + u64::from(digit - b'0');
        len += 1;
    }
    (value < u64::from(u32::MAX)).then_some(LeadingId { value: value as u32, len, next_byte: text[len] })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn weights_are_positive_and_finite_or_plainly_zero() {
        for (word, value) in [("2", 2.0), ("2,5", 2.5), ("1e-300", 1e-300), ("0.0e5", 0.0), ("-0", 0.0)] {
            assert_eq!(parse_weight(word.as_bytes()), Ok(value));
        }
        for word in ["", "-1", "NaN", "inf", "1e999", "1e-999", "1,2,3", "x"] {
            assert!(parse_weight(word.as_bytes()).unwrap_err().contains("--weight none"), "{word}");
        }
    }

    proptest! {
        #![proptest_config(seeded(2048))]
        #[test]
        fn leading_id_agrees_with_the_standard_parser(digits in "[0-9]{0,13}", after: u8, rest: [u8; 16]) {
            prop_assume!(!after.is_ascii_digit());
            let text = [digits.as_bytes(), &[after], &rest].concat();
            let expected = digits.parse::<u32>().ok().filter(|id| id.to_string() == digits && *id < u32::MAX);
            let expected = expected.map(|value| LeadingId { value, len: digits.len(), next_byte: after });
            prop_assert_eq!(leading_id(text.first_chunk().unwrap()), expected);
        }
    }
}
