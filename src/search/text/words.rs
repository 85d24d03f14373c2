//! Cuts text into words, and folds their case and accents. Stores depend on this (`formats/store.md`).

use std::ops::Range;

use hashbrown::HashSet;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The versions of the tables that words depend on. Later ones make letters of code points that were free.
pub(crate) const UNICODE_VERSIONS: [u8; 6] = {
    let letters = char::UNICODE_VERSION;
    let forms = unicode_normalization::UNICODE_VERSION;
    [letters.0, letters.1, letters.2, forms.0, forms.1, forms.2]
};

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
pub(crate) struct Word {
    /// Its place in the text, in bytes.
    pub(crate) span: Range<usize>,
    pub(crate) folded: String,
}

/// Returns the words of a text, in order.
pub(crate) fn words(text: &str) -> impl Iterator<Item = Word> {
    let runs = text.split(|letter| !is_in_word(letter)).map(move |run| {
        let start = run.as_ptr().addr() - text.as_ptr().addr();
        Word { span: start..start + run.len(), folded: fold(run) }
    });
    runs.filter(|word| !word.folded.is_empty())
}

/// Returns the folded word that a text starts with. It reads little more than that of a long text, which must be UTF-8.
pub(crate) fn first_word(text: &[u8]) -> String {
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

/// Returns the places in `text` of the words that `query` holds, for marking them.
pub fn matching_spans(text: &str, query: &[impl AsRef<str>]) -> Vec<Range<usize>> {
    let wanted: HashSet<String> = query.iter().flat_map(|term| words(term.as_ref())).map(|word| word.folded).collect();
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
