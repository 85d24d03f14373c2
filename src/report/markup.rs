//! Formats text, numbers and the nodes' names for the page.

use crate::graph::{Ids, NodeTexts};

/// Rids a user's text of control characters, and shortens it to `max_chars` characters.
///
/// A text that is too long loses its middle, since long ids are mostly URLs that start alike.
pub(super) fn plain(text: &str, max_chars: usize) -> String {
    let len = text.chars().count();
    if len <= max_chars {
        return text.chars().map(printable).collect();
    }
    // The ellipsis takes the place of one character.
    let head_len = max_chars / 2;
    let tail_len = max_chars.saturating_sub(head_len + 1);
    text.chars().take(head_len).chain(['…']).chain(text.chars().skip(len - tail_len)).map(printable).collect()
}

fn printable(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => ' ',
        // These change the direction of the text after them.
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// Formats a number with commas between its groups of three digits.
pub(super) fn thousands(number: impl Into<u64>) -> String {
    match number.into() {
        small @ 0..1000 => small.to_string(),
        large => format!("{},{:03}", thousands(large / 1000), large % 1000),
    }
}

/// Formats a share as a percentage, which shows as 0 or 100 only if it is exactly that.
pub(super) fn percent(part: u64, whole: u64) -> String {
    let percentage = 100.0 * part as f64 / whole.max(1) as f64;
    if percentage < 0.1 && part > 0 {
        "<0.1%".into()
    } else if percentage > 99.9 && part < whole {
        ">99.9%".into()
    } else {
        format!("{percentage:.1}%")
    }
}

/// Formats a value with this many decimal places, or a dash if it is undefined. Unless it is negative, its whole
/// part gets commas.
pub(super) fn decimal(value: Option<f64>, places: usize) -> String {
    let Some(value) = value else { return "–".into() };
    let digits = format!("{value:.places$}");
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    match whole.parse::<u64>() {
        Ok(whole) => thousands(whole) + fraction,
        Err(_) => digits,
    }
}

/// What a page calls the nodes: by their texts if they have any, and else by their ids.
#[derive(Clone, Copy)]
pub(super) struct Labels<'a> {
    pub(super) ids: Ids<'a>,
    pub(super) texts: Option<&'a NodeTexts>,
}

impl Labels<'_> {
    /// Returns the beginning of a node's text, which may be empty.
    pub(super) fn text(&self, node: u32, max_chars: usize) -> String {
        self.texts.map(|texts| texts.beginning(node, max_chars)).unwrap_or_default()
    }

    /// Returns a node's text or id, shortened to `max_chars` characters.
    pub(super) fn of(&self, node: u32, max_chars: usize) -> String {
        let text = self.text(node, max_chars);
        plain(&if text.is_empty() { self.ids.text(node as usize) } else { text }, max_chars)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_texts_lose_their_middle_and_markup_stays_text() {
        assert_eq!(plain("0123456789", 10), "0123456789");
        assert_eq!(plain("0123456789", 7), "012…789");
        assert_eq!(maud::html! { (plain("</a>\"&\x1b", 9)) }.0, "&lt;/a&gt;&quot;&amp;\u{fffd}");
    }

    #[test]
    fn large_numbers_get_commas() {
        assert_eq!(thousands(12_003_040u32), "12,003,040");
        assert_eq!(decimal(Some(3958.04), 1), "3,958.0");
        assert_eq!(decimal(Some(-0.5), 1), "-0.5");
    }
}
