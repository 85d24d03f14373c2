//! Lists the words of a text for the keyword index, each with the size of the field that it stands in.

use hashbrown::HashTable;

use super::words::{Word, first_word, words};

/// These end a *field* of a text: a column of a database's row, or an item of a list.
const FIELD_SEPARATORS: [char; 3] = ['|', ',', ';'];

/// How much else stands around a word. Counts stop at 255.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fit {
    /// The words in the shortest field that holds the word.
    pub(crate) field_words: u8,
    /// The words in the whole text.
    pub(crate) text_words: u8,
}

/// Returns the hash of a folded word.
pub(crate) fn hash_of(word: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(word.as_bytes())
}

/// A word as the keyword index holds it for a text.
pub(crate) struct IndexedWord {
    pub(crate) hash: u64,
    pub(crate) fit: Fit,
    /// A place in the text where it starts, in bytes.
    pub(crate) start: u32,
}

/// Returns each word of a text once, in no order. Memory: about 30 bytes for each.
pub(crate) fn distinct_words(text: &str) -> impl Iterator<Item = IndexedWord> + use<> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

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
}
