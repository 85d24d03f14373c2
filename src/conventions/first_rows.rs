//! What the first rows of an edge list without a known header are taken for. A writer must not mislead a reader there.

use super::column_names::{is_column_word, is_placeholder};

/// The kinds of character that a field has, as a set of bits.
fn character_classes(field: &[u8]) -> u8 {
    let class = |byte: &u8| match byte {
        b'0'..=b'9' => 1,
        b'a'..=b'z' => 2,
        b'A'..=b'Z' => 4,
        b'/' => 8,
        b':' => 16,
        b'.' => 32,
        b'@' | b'|' => 64,
        _ => 0,
    };
    field.iter().map(class).fold(0, |classes, class| classes | class)
}

/// Whether a row names the columns of the rows `below`, though it has no well-known names.
///
/// Its fields are words that do not recur. Besides, they are words for columns, or it alone starts with `#`, or it
/// lacks two kinds of character that every row below has, such as the digits and slashes of DOIs.
pub(crate) fn looks_like_header(first: &[Vec<u8>], below: &[Vec<Vec<u8>>]) -> bool {
    let fields_below = || below.iter().flatten();
    let is_word = |field: &Vec<u8>| field.iter().find(|&&byte| byte != b'#').is_none_or(u8::is_ascii_alphabetic);
    let ends = &first[..first.len().min(3)];
    let are_rows = !below.is_empty() && below.iter().all(|row| row.len() == first.len());
    if !are_rows || !first.iter().all(is_word) || fields_below().any(|id| !id.is_empty() && ends.contains(id)) {
        return false;
    }
    let is_counted = |(name, number): (&Vec<u8>, u8)| name.ends_with(&[number]) && is_placeholder(name);
    let counts_columns = ends.iter().zip(b'1'..).all(is_counted)
        && !fields_below().any(|id| id.last().is_some_and(u8::is_ascii_digit) && id[0] == first[0][0]);
    let has_column_words = first.iter().filter(|field| is_column_word(field)).count() > 1;
    let is_marked = first[0].starts_with(b"#") && !fields_below().chain(&first[1..]).any(|id| id.starts_with(b"#"));
    let lacking_classes = |(column, name): (usize, &Vec<u8>)| {
        let common = below.iter().fold(u8::MAX, |common, row| common & character_classes(&row[column]));
        (common & !character_classes(name)).count_ones()
    };
    let is_unlike_rows = below.len() > 2 && first.iter().enumerate().map(lacking_classes).sum::<u32>() > 1;
    counts_columns || has_column_words || is_marked || is_unlike_rows
}

/// Whether numbers look like e-values or p-values: none is large, most are small, and they span many powers of ten.
pub(crate) fn are_significances(numbers: &[f64]) -> bool {
    let largest = numbers.iter().copied().fold(0.0, f64::max);
    let has_tiny = numbers.iter().any(|&number| number > 0.0 && number < 1e-5 * largest);
    let small = numbers.iter().filter(|&&number| number < 0.01 * largest).count();
    numbers.len() >= 4 && largest <= 10.0 && has_tiny && 2 * small > numbers.len()
}
