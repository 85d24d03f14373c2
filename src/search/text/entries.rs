//! Lists what the keyword index holds for one value: each word with its place, and with how much stands around it.

use std::borrow::Cow;

use serde_json::value::RawValue;

use super::words::{Word, words, written_words};

/// These end an *item* of a list, such as one of several authors.
const ITEM_SEPARATORS: [char; 3] = ['|', ',', ';'];
/// No more words than this have a joined form, which leaves addresses and paths without one.
const MAX_JOINED_WORDS: usize = 3;

/// Where a word stands in a value. Counts of words stop at 255.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    /// The number of words before it.
    pub(crate) place: u32,
    pub(crate) item_words: u8,
    pub(crate) field_words: u8,
    /// For a joined form, the number of words that it stands for, and else 0.
    pub(crate) joined_words: u8,
}

/// Returns the hash of a folded word.
pub(crate) fn hash_of(word: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(word.as_bytes())
}

/// Returns a value as people read it: JSON with the escapes in its strings resolved, and any other as it is.
pub(crate) fn readable(value: &str) -> Cow<'_, str> {
    let may_have_escapes = value.trim_start().starts_with(['{', '[', '"']) && value.contains('\\');
    if !may_have_escapes || serde_json::from_str::<&RawValue>(value).is_err() {
        return value.into();
    }
    let mut text = String::new();
    let mut rest = value;
    while let Some(start) = rest.find('"') {
        let mut strings = serde_json::Deserializer::from_str(&rest[start..]).into_iter::<String>();
        let Some(Ok(string)) = strings.next() else { break };
        text.extend([&rest[..start], "\"", &string, "\""]);
        rest = &rest[start + strings.byte_offset()..];
    }
    (text + rest).into()
}

/// Returns the one word that people type for the `words` of a text without blanks, if it is not the only one of them.
///
/// Punctuation drops out, as in `acdc` and `odowd`, except between digits. `C++` and `C#` keep their signs.
pub(crate) fn joined_form(chunk: &str, words: &[Word]) -> Option<String> {
    let last = words.last().filter(|_| words.len() <= MAX_JOINED_WORDS)?;
    let after = &chunk[last.span.end..];
    let signs = &after[..after.len() - after.trim_start_matches(['+', '#']).len()];
    if words.len() == 1 && signs.is_empty() {
        return None;
    }
    let mut joined = words[0].folded.to_string();
    for pair in words.windows(2) {
        let gap = &chunk[pair[0].span.end..pair[1].span.start];
        let is_number = pair[1].folded.starts_with(char::is_numeric);
        if gap.is_empty() && !is_number {
            return None;
        }
        if is_number && joined.ends_with(char::is_numeric) {
            joined += gap;
        }
        joined += &pair[1].folded;
    }
    Some(joined + signs)
}

/// Visits the folded words of a value in order. A joined form that has a letter follows the words that it joins.
pub(crate) fn for_each_entry<E>(value: &str, mut visit: impl FnMut(&str, Entry) -> Result<(), E>) -> Result<(), E> {
    let count = |text| written_words(text).take(u8::MAX.into()).count() as u8;
    let value = &*readable(value);
    let field_words = count(value);
    let mut place = 0;
    let mut first_words = Vec::new();
    for item in value.split(ITEM_SEPARATORS) {
        let item_words = if item.len() == value.len() { field_words } else { count(item) };
        for chunk in item.split_whitespace() {
            let start = Entry { place, item_words, field_words, joined_words: 0 };
            first_words.clear();
            for word in words(chunk) {
                visit(&word.folded, Entry { place, ..start })?;
                place += 1;
                if first_words.len() <= MAX_JOINED_WORDS {
                    first_words.push(word);
                }
            }
            if let Some(joined) = joined_form(chunk, &first_words).filter(|it| it.contains(char::is_alphabetic)) {
                visit(&joined, Entry { joined_words: first_words.len() as u8, ..start })?;
            }
        }
    }
    Ok(())
}

/// Returns the places to mark in a text: the words of the `terms`, and what a term is the joined form of. Places that
/// touch are one, so that a word of several characters in a script without spaces is marked whole.
#[cfg(feature = "cli")]
pub(crate) fn marked_spans(text: &str, terms: &[&str]) -> Vec<std::ops::Range<usize>> {
    use itertools::Itertools;

    if terms.is_empty() {
        return Vec::new();
    }
    let mut spans = super::words::matching_spans(text, terms);
    for chunk in text.split(|letter: char| letter.is_whitespace() || ITEM_SEPARATORS.contains(&letter)) {
        let first_words = Vec::from_iter(words(chunk).take(MAX_JOINED_WORDS + 1));
        if joined_form(chunk, &first_words).is_some_and(|joined| terms.contains(&&*joined)) {
            let start = chunk.as_ptr().addr() - text.as_ptr().addr();
            spans.push(start + first_words[0].span.start..start + first_words[first_words.len() - 1].span.end);
        }
    }
    spans.sort_by_key(|span| span.start);
    spans
        .into_iter()
        .coalesce(|a, b| if b.start <= a.end { Ok(a.start..a.end.max(b.end)) } else { Err((a, b)) })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn entries(value: &str) -> Vec<(String, Entry)> {
        let mut entries = Vec::new();
        let Ok(()) = for_each_entry::<std::convert::Infallible>(value, |word, entry| {
            entries.push((word.into(), entry));
            Ok(())
        });
        entries
    }

    #[test]
    fn punctuation_gives_a_joined_form() {
        let value = "AC/DC (C++) O'Dowd 17p13.1 25.86 CO₂ 北京 www.a.example.org";
        let joined = entries(value).into_iter().filter(|(_, entry)| entry.joined_words > 0);
        let joined = Vec::from_iter(joined.map(|(word, entry)| format!("{word}@{}", entry.place)));
        assert_eq!(joined, ["acdc@0", "c++@2", "odowd@3", "17p13.1@5", "co2@9"]);
    }

    #[test]
    fn only_json_has_its_escapes_resolved() {
        assert_eq!(readable(r#"{"a": ["Z\u00fcrich\nx", 1e3]}"#), "{\"a\": [\"Zürich\nx\", 1e3]}");
        assert_eq!(readable(r#"[see "C:\new"]"#), r#"[see "C:\new"]"#);
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn each_word_has_its_place_and_the_size_of_its_item(text in "([aAé東]{0,2}[ 。]|東{0,50}、|[ ,|]){0,400}") {
            let capped = |text| words(text).count().min(255) as u8;
            let field_words = capped(&text);
            let mut expected = Vec::new();
            for item in text.split(ITEM_SEPARATORS) {
                let item_words = capped(item);
                for word in words(item) {
                    let entry = Entry { place: expected.len() as u32, item_words, field_words, joined_words: 0 };
                    expected.push((word.folded.into_owned(), entry));
                }
            }
            let plain = entries(&text).into_iter().filter(|(_, entry)| entry.joined_words == 0);
            prop_assert_eq!(Vec::from_iter(plain), expected);
        }
    }
}
