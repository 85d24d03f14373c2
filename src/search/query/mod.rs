//! Finds the nodes that the terms of a query stand for, and near spellings of the words that a store lacks.

mod matches;

use std::cmp::Reverse;

pub(super) use self::matches::Matches;
use super::answers::{Ranking, Unmatched};
use super::limit::{Limit, Step, unless_time_up};
use super::store::Dictionary;
use super::text::words;
use crate::error::{Error, Result, excerpt, require};

/// Each term costs memory for every node that is read.
const MAX_TERMS: usize = 64;
const MAX_SUGGESTIONS: usize = 5;
/// Longer words get no suggestions, since comparing two words costs the product of their lengths.
const MAX_COMPARED_LETTERS: usize = 64;

/// Fails unless these terms can be searched for.
pub(crate) fn check_query(query: &[impl AsRef<str>]) -> Result<()> {
    require((1..=MAX_TERMS).contains(&query.len()), &format!("a query has 1 to {MAX_TERMS} terms"))?;
    match query.iter().map(AsRef::as_ref).find(|term| words(term).next().is_none()) {
        Some(term) => {
            Err(Error::BadOptions(format!("{} has no letter or digit to search for", excerpt(term.as_bytes()))))
        }
        None => Ok(()),
    }
}

/// Returns each term's matches, and adds what no node holds to `unmatched`.
pub(super) fn look_up(
    query: &[impl AsRef<str>],
    ranking: Ranking,
    dictionary: &mut Dictionary,
    unmatched: &mut Vec<Unmatched>,
    limit: &mut Limit,
) -> Step<Vec<Matches>> {
    let mut terms = Vec::new();
    for term in query.iter().map(AsRef::as_ref) {
        let matches = Matches::of_term(term, ranking, dictionary, limit)?;
        if matches.count() == 0 && matches.unknown_words.is_empty() {
            unmatched.push(Unmatched { word: term.into(), near_spellings: Vec::new() });
        }
        for word in &matches.unknown_words {
            // Each search for spellings reads the whole dictionary.
            let is_spelled = unmatched.len() < MAX_TERMS;
            let near_spellings = if is_spelled { near_spellings(word, dictionary, limit)? } else { Vec::new() };
            unmatched.push(Unmatched { word: word.clone(), near_spellings });
        }
        terms.push(matches);
    }
    Ok(terms)
}

/// A word of the store. Suggestions are ordered likeliest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Suggestion {
    edits: usize,
    frequency: Reverse<usize>,
    word: String,
}

/// Returns the words that are fewest edits away, and of those the commonest.
///
/// It reads the whole keyword index, or as much as the time allows.
fn near_spellings(word: &str, dictionary: &mut Dictionary, limit: &mut Limit) -> Result<Vec<String>> {
    let letters = word.chars().count();
    let max_edits = if letters <= 4 { 1 } else { 2 };
    let mut suggestions = Vec::<Suggestion>::new();
    let compare = |known: &str, frequency: usize| {
        if letters > MAX_COMPARED_LETTERS || known.chars().count().abs_diff(letters) > max_edits {
            return;
        }
        let edits = strsim::osa_distance(word, known);
        if edits <= max_edits && suggestions.iter().all(|suggestion| suggestion.word != known) {
            suggestions.push(Suggestion { edits, frequency: Reverse(frequency), word: known.into() });
            suggestions.sort_unstable();
            suggestions.truncate(MAX_SUGGESTIONS);
        }
    };
    unless_time_up(dictionary.for_each_word(limit, compare))?;
    Ok(suggestions.into_iter().map(|suggestion| suggestion.word).collect())
}
