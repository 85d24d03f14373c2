//! What the search knows of English: the words that frame a question, and the endings of words.

use std::sync::LazyLock;

use hashbrown::HashSet;
use rust_stemmers::{Algorithm, Stemmer};

use crate::conventions::lists;

/// Articles, pronouns, prepositions, conjunctions and auxiliary verbs.
const FUNCTION_WORDS: &str = "a about after all also am among an and any anyone anything are as at be been before being \
    between both but by can could did do does during each ever every for from had has have having he her him his how i if \
    in into is it its many me much my of on or our please she should some that the their them there these they this \
    those to together under via was we were what whats when where which who whom whos whose why will with within would \
    you your";
/// Verbs that ask for rows or say how they are related, and nouns that stand for any row.
const FRAMING_WORDS: &str = "act appear assign associate author belong born bought bring build built buy call carry come \
    connect contain cover create deliver detail direct display earn employ entry feature fetch find found gave get give \
    given got handle held hire hold include info information involve join keep kept know known learn like link list live \
    locate look made make manage mention name need offer own paid pay perform place play produce provide publish \
    purchase receive record relate release rent represent row run sang search see sell send sent serve share ship show \
    sing sold speak spoke spoken star supply take taken taught teach tell thing title took use want went win won work \
    write written wrote";
/// After the name of a table, these say that its rows are related to what follows.
const RELATING_WORDS: &str = "of by from with for in on about";
/// Plurals that no ending gives.
const IRREGULAR_PLURALS: [(&str, &str); 4] =
    [("people", "person"), ("children", "child"), ("men", "man"), ("women", "woman")];

/// How likely a word is to be there for the sentence's sake.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Filler {
    No,
    /// It is one if the query is a sentence.
    InSentence,
    Always,
}

/// Returns a folded word without its ending, by the Porter2 stemmer.
pub(super) fn stem(word: &str) -> String {
    let singular = IRREGULAR_PLURALS.iter().find(|(plural, _)| *plural == word).map_or(word, |(_, singular)| singular);
    Stemmer::create(Algorithm::English).stem(singular).into_owned()
}

/// A folded word with its stem.
pub(super) struct Stemmed {
    pub(super) word: String,
    pub(super) stem: String,
}

impl Stemmed {
    pub(super) fn new(word: &str) -> Stemmed {
        Stemmed { word: word.into(), stem: stem(word) }
    }

    /// Tells whether two words differ at most in their endings. The stem of `aliases` is `alias`, whose own is shorter.
    pub(super) fn is_form_of(&self, other: &Stemmed) -> bool {
        self.stem == other.stem || self.stem == other.word || self.word == other.stem
    }
}

pub(super) fn filler(word: &str) -> Filler {
    static FRAMING_STEMS: LazyLock<HashSet<String>> = LazyLock::new(|| FRAMING_WORDS.split(' ').map(stem).collect());
    match word {
        _ if lists(FUNCTION_WORDS, word) => Filler::Always,
        _ if word.bytes().all(|byte| byte.is_ascii_lowercase()) && FRAMING_STEMS.contains(&stem(word)) => {
            Filler::InSentence
        }
        _ => Filler::No,
    }
}

pub(super) fn is_plural(word: &str) -> bool {
    let has_ending = word.ends_with('s') && !["ss", "us", "is"].iter().any(|ending| word.ends_with(ending));
    has_ending || IRREGULAR_PLURALS.iter().any(|(plural, _)| *plural == word)
}

pub(super) fn is_relating(word: &str) -> bool {
    lists(RELATING_WORDS, word)
}
