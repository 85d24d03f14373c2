//! Cuts text into words. Stores depend on this (`formats/store.md`).

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashSet;
use itertools::Either;
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};
use unicode_segmentation::UnicodeSegmentation;

use super::fold::fold;

/// The versions of the tables that words depend on. Later ones make letters of code points that were free.
pub(crate) const UNICODE_VERSIONS: [u8; 12] = {
    let letters = char::UNICODE_VERSION;
    let forms = unicode_normalization::UNICODE_VERSION;
    let kinds = unicode_properties::UNICODE_VERSION;
    let bounds = unicode_segmentation::UNICODE_VERSION;
    #[rustfmt::skip]
    let versions = [
        letters.0, letters.1, letters.2, forms.0, forms.1, forms.2,
        kinds.0 as u8, kinds.1 as u8, kinds.2 as u8, bounds.0 as u8, bounds.1 as u8, bounds.2 as u8,
    ];
    versions
};

/// Letters, digits, marks and invisible joiners are. The apostrophe that Unicode counts as a letter is not.
#[inline]
fn is_in_word(letter: char) -> bool {
    if letter.is_ascii() {
        return letter.is_ascii_alphanumeric();
    }
    (letter.is_alphanumeric() && letter != 'ʼ')
        || letter.general_category_group() == GeneralCategoryGroup::Mark
        || letter.general_category() == GeneralCategory::Format
}

/// Cuts a run of letters at Unicode's word boundaries (UAX #29). In scripts without spaces each character is then a
/// word, so that any sequence of them can be found. Katakana, which Unicode keeps together, is cut likewise.
fn segments(run: &str) -> impl Iterator<Item = &str> {
    let is_katakana = |letter| matches!(letter, '\u{30a0}'..='\u{30ff}' | '\u{ff66}'..='\u{ff9f}');
    let parts = run.split_word_bounds().flat_map(move |word| match word.starts_with(is_katakana) {
        true => Either::Left(word.graphemes(true)),
        false => Either::Right(std::iter::once(word)),
    });
    parts.filter(|word| word.contains(char::is_alphanumeric))
}

/// Parts the day from the hour in `2021-04-03T10:00`, so that the date can be found. Other runs stay whole.
fn without_time_mark(run: &str) -> [&str; 2] {
    match run.as_bytes() {
        [b'0'..=b'3', b'0'..=b'9', b'T' | b't', b'0'..=b'2', b'0'..=b'9'] => [&run[..2], &run[3..]],
        _ => [run, ""],
    }
}

/// Returns the words of a text as they are written.
pub(super) fn written_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter| !is_in_word(letter)).flat_map(|run| match run.is_ascii() {
        true => Either::Left(without_time_mark(run).into_iter().filter(|word| !word.is_empty())),
        false => Either::Right(segments(run)),
    })
}

/// A word of a text.
pub(crate) struct Word<'a> {
    /// Its place in the text, in bytes.
    pub(crate) span: Range<usize>,
    pub(crate) folded: Cow<'a, str>,
}

/// Returns the words of a text, in order.
pub(crate) fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    let folded = written_words(text).map(move |word| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        Word { span: start..start + word.len(), folded: fold(word) }
    });
    folded.filter(|word| !word.folded.is_empty())
}

/// Returns the places in `text` of the words that `query` holds, for marking them.
pub fn matching_spans(text: &str, query: &[impl AsRef<str>]) -> Vec<Range<usize>> {
    let wanted: HashSet<Cow<str>> =
        query.iter().flat_map(|term| words(term.as_ref())).map(|word| word.folded).collect();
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
        assert_eq!(folded("Œuvre Ægir كَتَبَ שָׁלוֹם \u{301} — !"), "oeuvre aegir كتب שלום");
    }

    #[test]
    fn marks_that_make_another_letter_stay() {
        assert_eq!(folded("Мой мои мои\u{306} ёлка за\u{301}мок Київ"), "мой мои мой елка замок київ");
        assert_eq!(folded("कि कु が か 한국어"), "कि कु が か 한국어");
    }

    #[test]
    fn invisible_joiners_split_no_word_and_raised_digits_join_none() {
        for joiner in ['\u{ad}', '\u{200c}', '\u{200d}', '\u{2060}', '\u{feff}', '\u{34f}', '\u{200e}'] {
            assert_eq!(folded(&format!("Eisen{joiner}bahn же{joiner}лезо")), "eisenbahn железо");
        }
        assert_eq!(folded("zero\u{200b}width Einstein¹ 1½ Oʼ"), "zero width einstein 1 1 1/2 o");
    }

    #[test]
    fn scripts_without_spaces_are_cut_into_characters() {
        assert_eq!(folded("重启Docker容器 カップ ｶﾞ ข้าว"), "重 启 docker 容 器 カ ッ プ ガ ข้ า ว");
    }

    #[test]
    fn a_timestamp_has_the_words_of_its_date() {
        assert_eq!(folded("2021-04-03T10:15 B03T10 03T100"), "2021 04 03 10 15 b03t10 03t100");
    }

    #[test]
    fn spans_are_those_of_whole_words() {
        assert_eq!(matching_spans("Léd led-zeppelin sled", &["LED zeppelin"]), [0..4, 5..8, 9..17]);
    }
}
