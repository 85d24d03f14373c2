//! Finds the words of a store that are spelled nearly like one that it lacks.

use std::cmp::Reverse;

use crate::error::Result;
use crate::search::limit::{Limit, unless_time_up};
use crate::search::store::Dictionary;

const MAX_SUGGESTIONS: usize = 5;
/// Longer words get no suggestions, since comparing two words costs the product of their lengths.
const MAX_COMPARED_LETTERS: usize = 64;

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
pub(crate) fn near_spellings(word: &str, dictionary: &mut Dictionary, limit: &mut Limit) -> Result<Vec<String>> {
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
