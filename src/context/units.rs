//! Parses the amounts of memory and of time that flags allow a job.

use std::time::Duration;

/// Parses a number of bytes such as `512M` or `1.5GiB`. Every unit is a power of 1024.
pub(crate) fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 512M or 8G";
    let text = text.to_ascii_uppercase();
    let unit_start = text.find(|letter: char| letter.is_ascii_alphabetic()).unwrap_or(text.len());
    let (number, unit) = text.split_at(unit_start);
    let prefix = unit.trim_end_matches("IB").trim_end_matches('B');
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == prefix).ok_or(EXPECTED)?;
    match number.trim().parse::<f64>() {
        Ok(number) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as u64),
        _ => Err(EXPECTED),
    }
}

pub(crate) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected seconds, 0 or more";
    let seconds = text.parse().map_err(|_| EXPECTED)?;
    Duration::try_from_secs_f64(seconds).map_err(|_| EXPECTED)
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_binary_and_forgiving_of_spelling() {
        for (text, bytes) in
            [("512M", 512 << 20), ("8g", 8 << 30), ("1.5GiB", 3 << 29), ("64 MB", 64 << 20), ("100", 100)]
        {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        for text in ["", "G", "-1G", "1X", "nan", "0"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
