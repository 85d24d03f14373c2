//! Cuts text into words, and folds their case and accents. Stores depend on this (`formats/store.md`).

use std::ops::Range;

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

/// A word as the keyword index holds it for a text.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct IndexedWord {
    pub(super) folded: String,
    pub(super) fit: Fit,
    /// Where it starts in the text, in bytes.
    pub(super) start: usize,
}

/// Returns each word of a text once.
pub(super) fn distinct_words(text: &str) -> Vec<IndexedWord> {
    let capped = |count: usize| u8::try_from(count).unwrap_or(u8::MAX);
    let mut indexed = Vec::new();
    let mut field_start = 0;
    for field in text.split(FIELD_SEPARATORS) {
        let earlier_words = indexed.len();
        for word in words(field) {
            let fit = Fit { field_words: 0, text_words: 0 };
            indexed.push(IndexedWord { folded: word.folded, fit, start: field_start + word.span.start });
        }
        let field_words = capped(indexed.len() - earlier_words);
        for word in &mut indexed[earlier_words..] {
            word.fit.field_words = field_words;
        }
        field_start += field.len() + 1;
    }
    let text_words = capped(indexed.len());
    for word in &mut indexed {
        word.fit.text_words = text_words;
    }
    indexed.sort_unstable();
    indexed.dedup_by(|later, earlier| later.folded == earlier.folded);
    indexed
}

/// Returns the places in `text` of the words that `query` holds, for marking them.
pub fn matching_spans(text: &str, query: &[impl AsRef<str>]) -> Vec<Range<usize>> {
    let wanted: Vec<String> = query.iter().flat_map(|term| words(term.as_ref())).map(|word| word.folded).collect();
    words(text).filter(|word| wanted.contains(&word.folded)).map(|word| word.span).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(text: &str) -> String {
        words(text).map(|word| word.folded).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn case_and_accents_fold_and_nothing_is_stemmed() {
        assert_eq!(folded("São PAULO's Sa\u{303}o_2nd, Straße STRAẞE"), "sao paulo s sao 2nd strasse strasse");
        assert_eq!(folded("ΟΔΌΣ οδός İzmir Łódź Søren ﬁsh Ｗｉｄｅ"), "οδοσ οδοσ izmir lodz soren fish wide");
        assert_eq!(folded("कि कु 東京 \u{301} — !"), "कि कु 東京");
    }

    #[test]
    fn spans_are_those_of_whole_words() {
        assert_eq!(matching_spans("Léd led-zeppelin sled", &["LED zeppelin"]), [0..4, 5..8, 9..17]);
    }
}
