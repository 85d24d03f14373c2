//! Folds the case and the accents of a word. Stores depend on this (`formats/store.md`).

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const FRACTION_SLASH: char = '⁄';

/// Tells whether people who type leave a mark on this letter out. Other marks, such as the vowel signs of Indian
/// scripts, make another word.
fn is_optional(mark: char, letter: char) -> bool {
    match mark {
        // й and ї are letters of their own. Only marks of stress and the dots of ё are optional in Cyrillic.
        '\u{302}'..='\u{36f}' if ('\u{400}'..='\u{52f}').contains(&letter) => {
            mark == '\u{34f}' || (mark == '\u{308}' && matches!(letter, 'е' | 'Е'))
        }
        // Accents, variation selectors, and the points of Hebrew and Arabic with the stroke that stretches a word.
        '\u{300}'..='\u{36f}' | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}' | '\u{fe00}'..='\u{fe2f}' => true,
        '\u{180b}'..='\u{180f}' | '\u{e0100}'..='\u{e01ef}' => true,
        '\u{591}'..='\u{5c7}' | '\u{610}'..='\u{61a}' | '\u{640}' | '\u{64b}'..='\u{65f}' | '\u{670}' => true,
        _ => false,
    }
}

/// Spells a small letter as people do whose keyboards lack it. Unicode decomposes none of these.
fn push_plain(letter: char, word: &mut String) {
    match letter {
        'ø' => word.push('o'),
        'ł' => word.push('l'),
        'đ' | 'ð' => word.push('d'),
        'ħ' => word.push('h'),
        'æ' => word.push_str("ae"),
        'œ' => word.push_str("oe"),
        'þ' => word.push_str("th"),
        FRACTION_SLASH => word.push('/'),
        other => word.push(other),
    }
}

/// Returns a word in lower case, without optional marks and invisible characters.
pub(super) fn fold(word: &str) -> Cow<'_, str> {
    if word.is_ascii() {
        let has_capitals = word.bytes().any(|byte| byte.is_ascii_uppercase());
        return if has_capitals { word.to_ascii_lowercase().into() } else { word.into() };
    }
    let mut base = ' ';
    let bare = word.nfkd().filter(|&letter| {
        let is_mark = is_combining_mark(letter);
        base = if is_mark { base } else { letter };
        (is_mark || letter.is_alphanumeric() || letter == FRACTION_SLASH) && !is_optional(letter, base)
    });
    // By way of the capitals, ß meets ss and ς meets σ.
    let small = bare.flat_map(char::to_lowercase).flat_map(char::to_uppercase).flat_map(char::to_lowercase);
    let mut folded = String::new();
    small.nfc().for_each(|letter| push_plain(letter, &mut folded));
    folded.into()
}
