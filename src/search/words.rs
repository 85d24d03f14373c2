//! Cuts text into words, and folds their case and accents. Stores depend on this (`formats/store.md`).

use std::ops::Range;

use hashbrown::{HashSet, HashTable};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The versions of the tables that words depend on. Later ones make letters of code points that were free.
pub(super) const UNICODE_VERSIONS: [u8; 6] = {
    let letters = char::UNICODE_VERSION;
    let forms = unicode_normalization::UNICODE_VERSION;
    [letters.0, letters.1, letters.2, forms.0, forms.1, forms.2]
};

/// These end a *field* of a text: a column of a database's row, or an item of a list.
const FIELD_SEPARATORS: [char; 3] = ['|', ',', ';'];

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || (!letter.is_ascii() && is_combining_mark(letter))
}

/// Tells whether a mark is an accent. Other marks, such as the vowel signs of Indian scripts, make another word.
fn is_accent(letter: char) -> bool {
    matches!(letter, '\u{300}'..='\u{36f}' | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}' | '\u{fe00}'..='\u{fe2f}')
}

/// Removes a letter's stroke. Unicode does not take these for accents, and people who type do.
fn without_stroke(letter: char) -> char {
    match letter {
        'ø' => 'o',
        'ł' => 'l',
        'đ' => 'd',
        other => other,
    }
}

/// Returns a word in lower case and without accents.
fn fold(word: &str) -> String {
    if word.is_ascii() {
        return word.to_ascii_lowercase();
    }
    let bare = word.nfkd().filter(|&letter| is_in_word(letter) && !is_accent(letter));
    // By way of the capitals, ß meets ss and ς meets σ.
    let small = bare.flat_map(char::to_lowercase).flat_map(char::to_uppercase).flat_map(char::to_lowercase);
    small.map(without_stroke).collect()
}

/// A word of a text.
pub(super) struct Word {
    /// Its place in the text, in bytes.
    pub(super) span: Range<usize>,
    pub(super) folded: String,
}

/// Returns the words of a text, in order.
pub(super) fn words(text: &str) -> impl Iterator<Item = Word> {
    let runs = text.split(|letter| !is_in_word(letter)).map(move |run| {
        let start = run.as_ptr().addr() - text.as_ptr().addr();
        Word { span: start..start + run.len(), folded: fold(run) }
    });
    runs.filter(|word| !word.folded.is_empty())
}

/// How much else stands around a word. Counts stop at 255.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fit {
    /// The words in the shortest field that holds the word.
    pub(super) field_words: u8,
    /// The words in the whole text.
    pub(super) text_words: u8,
}

/// Returns the folded word that a text starts with. It reads little more than that of a long text, which must be UTF-8.
pub(super) fn first_word(text: &[u8]) -> String {
    let mut len = 32;
    loop {
        let start = text[..len.min(text.len())].utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let end = start.find(|letter| !is_in_word(letter));
        if end.is_some() || len >= text.len() {
            return fold(&start[..end.unwrap_or(start.len())]);
        }
        len *= 4;
    }
}

/// Returns the hash of a folded word.
pub(super) fn hash_of(word: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(word.as_bytes())
}

/// A word as the keyword index holds it for a text.
pub(super) struct IndexedWord {
    pub(super) hash: u64,
    pub(super) fit: Fit,
    /// A place in the text where it starts, in bytes.
    pub(super) start: u32,
}

/// Returns each word of a text once, in no order. Memory: about 30 bytes for each.
pub(super) fn distinct_words(text: &str) -> impl Iterator<Item = IndexedWord> + use<> {
    let mut distinct = HashTable::<IndexedWord>::with_capacity(text.len().min(1 << 10) / 4);
    let mut text_words = 0u8;
    let mut field_start = 0;
    for field in text.split(FIELD_SEPARATORS) {
        let mut further = words(field);
        let counted = Vec::from_iter(further.by_ref().take(u8::MAX.into()));
        let field_words = counted.len() as u8;
        text_words = text_words.saturating_add(field_words);
        for Word { span, folded } in counted.into_iter().chain(further) {
            let fit = Fit { field_words, text_words: 0 };
            let word = IndexedWord { hash: hash_of(&folded), fit, start: (field_start + span.start) as u32 };
            let is_same = |known: &IndexedWord| {
                known.hash == word.hash && first_word(&text.as_bytes()[known.start as usize..]) == folded
            };
            // The latest start is kept, so that each occurrence is folded twice at most.
            match distinct.find_mut(word.hash, is_same) {
                Some(known) => *known = IndexedWord { fit: known.fit.min(fit), ..word },
                None => _ = distinct.insert_unique(word.hash, word, |known| known.hash),
            }
        }
        field_start += field.len() + 1;
    }
    distinct.into_iter().map(move |word| IndexedWord { fit: Fit { text_words, ..word.fit }, ..word })
}

/// Returns the places in `text` of the words that `query` holds, for marking them.
pub fn matching_spans(text: &str, query: &[impl AsRef<str>]) -> Vec<Range<usize>> {
    let wanted: HashSet<String> = query.iter().flat_map(|term| words(term.as_ref())).map(|word| word.folded).collect();
    words(text).filter(|word| wanted.contains(&word.folded)).map(|word| word.span).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn folded(text: &str) -> String {
        words(text).map(|word| word.folded).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn case_and_accents_fold_and_nothing_is_stemmed() {
        assert_eq!(folded("São PAULO's Sa\u{303}o_2nd, Straße STRAẞE"), "sao paulo s sao 2nd strasse strasse");
        assert_eq!(folded("ΟΔΌΣ οδός İzmir Łódź Søren ﬁsh Ｗｉｄｅ"), "οδοσ οδοσ izmir lodz soren fish wide");
        assert_eq!(folded("कि कु 東京 \u{301} — !"), "कि कु 東京");
    }

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn each_word_is_indexed_once_with_its_shortest_field(text in "([aAé東\u{301}]{0,2}[ 。]|東{0,50}、|[ ,|]){0,400}") {
            let capped = |text| words(text).count().min(255) as u8;
            let mut expected = Vec::new();
            for field in text.split(FIELD_SEPARATORS) {
                let field_words = capped(field);
                expected.extend(words(field).map(|word| (word.folded, field_words)));
            }
            expected.sort();
            expected.dedup_by(|later, earlier| later.0 == earlier.0);
            let spelled = |word: IndexedWord| (first_word(&text.as_bytes()[word.start as usize..]), word.fit.field_words);
            let mut found = Vec::from_iter(distinct_words(&text).map(spelled));
            found.sort();
            prop_assert_eq!(found, expected);
            let text_words = capped(&text);
            prop_assert!(distinct_words(&text).all(|word| word.fit.text_words == text_words));
        }
    }

    #[test]
    fn spans_are_those_of_whole_words() {
        assert_eq!(matching_spans("Léd led-zeppelin sled", &["LED zeppelin"]), [0..4, 5..8, 9..17]);
    }
}
