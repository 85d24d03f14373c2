//! Finds the words of a store that a typed word may stand for: its other forms, its completions and its corrections.

use std::cmp::Reverse;

use itertools::Itertools;

use super::english::Stemmed;
use crate::search::answers::Form;
use crate::search::limit::{Limit, Step};
use crate::search::store::Dictionary;

const INFLECTION_COST: f32 = 3.0;
const COMPLETION_COST: f32 = 6.0;
const EDIT_COST: f32 = 6.0;
/// A word that the store holds is less likely to be unfinished or misspelled.
const KNOWN_WORD_COST: f32 = 5.0;
/// The most completions of a word that the store lacks, and of one that it holds.
const MAX_COMPLETIONS: [usize; 2] = [32, 8];
const MAX_CORRECTIONS: usize = 5;
/// A word that stands this seldom may be a misspelling that the store has too.
const MAX_DOUBTED_COUNT: usize = 2;
/// Longer words are not corrected, since comparing two words costs the product of their lengths.
const MAX_COMPARED_LETTERS: usize = 64;

/// A word of the store that a typed word may stand for.
#[derive(Debug, Clone)]
pub(super) struct Spelling {
    pub(super) word: String,
    pub(super) form: Form,
    pub(super) cost: f32,
}

/// The best few of the words that are offered: those of the fewest edits, and of those the commonest.
struct Shortlist {
    words: Vec<(usize, Reverse<u64>, String)>,
    max_len: usize,
}

impl Shortlist {
    fn offer(&mut self, edits: usize, count: u64, word: &str) {
        let place = self.words.partition_point(|known| (known.0, known.1, &*known.2) < (edits, Reverse(count), word));
        if place < self.max_len {
            self.words.insert(place, (edits, Reverse(count), word.into()));
            self.words.truncate(self.max_len);
        }
    }
}

/// Returns a bit for each letter. An edit changes two of them at most.
fn letter_set(word: &str) -> u64 {
    word.chars().fold(0, |set, letter| set | 1 << (letter as u32 % 64))
}

/// Finds the words that start with `prefix` and are a few edits from `word`. A swap of two letters is one edit.
fn within_edits(
    word: &str,
    max_edits: usize,
    prefix: &str,
    dictionary: &mut Dictionary,
    limit: &mut Limit,
) -> Step<Shortlist> {
    let letters = word.chars().count();
    let own_set = letter_set(word);
    let mut nearest = Shortlist { words: Vec::new(), max_len: MAX_CORRECTIONS };
    if letters <= MAX_COMPARED_LETTERS {
        dictionary.for_each_word_from(prefix, limit, |known, count| {
            if known.chars().count().abs_diff(letters) <= max_edits
                && (letter_set(known) ^ own_set).count_ones() as usize <= 2 * max_edits
                && let edits = strsim::osa_distance(word, known)
                && (1..=max_edits).contains(&edits)
            {
                nearest.offer(edits, count, known);
            }
        })?;
    }
    Ok(nearest)
}

/// Returns the words to suggest for one that the store lacks, likeliest first.
pub(super) fn near_spellings(word: &str, dictionary: &mut Dictionary, limit: &mut Limit) -> Step<Vec<String>> {
    if !word.contains(char::is_alphabetic) {
        return Ok(Vec::new());
    }
    let max_edits = if word.chars().count() <= 4 { 1 } else { 2 };
    Ok(within_edits(word, max_edits, "", dictionary, limit)?.words.into_iter().map(|(.., word)| word).collect())
}

/// Returns the words that a folded word may stand for besides itself, which the store holds `count` times.
///
/// A word with a digit is a code, of which a near one is another thing. It is only completed, and only if it is unknown.
pub(super) fn other_spellings(
    word: &str,
    count: usize,
    dictionary: &mut Dictionary,
    limit: &mut Limit,
) -> Step<Vec<Spelling>> {
    let letters = word.chars().count();
    let is_known = count > 0;
    let is_code = word.contains(char::is_numeric);
    let doubt = if is_known { KNOWN_WORD_COST } else { 0.0 };
    let start_of = |word: &str, letters: usize| String::from_iter(word.chars().take(letters));
    let mut spellings = Vec::<Spelling>::new();

    if !is_code && letters >= 3 {
        let own = Stemmed::new(word);
        // The last letter of a stem may be none of the word's, as in `citi`.
        let prefix = start_of(&own.stem, own.stem.chars().count().max(4) - 1);
        dictionary.for_each_word_from(&prefix, limit, |known, _| {
            if known != word && !known.contains(char::is_numeric) && own.is_form_of(&Stemmed::new(known)) {
                spellings.push(Spelling { word: known.into(), form: Form::Inflected, cost: INFLECTION_COST });
            }
        })?;
    }
    if word.contains(char::is_alphabetic) && if is_known { !is_code && letters >= 3 } else { letters >= 2 } {
        let mut longer = Shortlist { words: Vec::new(), max_len: MAX_COMPLETIONS[usize::from(is_known)] };
        dictionary.for_each_word_from(word, limit, |known, count| {
            if known != word {
                longer.offer(0, count, known);
            }
        })?;
        let completion = |(_, _, word)| Spelling { word, form: Form::Completed, cost: COMPLETION_COST + doubt };
        spellings.extend(longer.words.into_iter().map(completion));
    }
    if !is_code && count <= MAX_DOUBTED_COUNT && letters >= if is_known { 5 } else { 4 } {
        let max_edits = if letters >= 8 && !is_known { 2 } else { 1 };
        // The first letter is seldom the wrong one, and keeping it spares most of the vocabulary.
        let mut nearest = within_edits(word, max_edits, &start_of(word, 1), dictionary, limit)?;
        if nearest.words.is_empty() && spellings.is_empty() && !is_known {
            nearest = within_edits(word, 1, "", dictionary, limit)?;
        }
        let correction = |(edits, _, word): (usize, _, _)| Spelling {
            word,
            form: Form::Corrected,
            cost: EDIT_COST * edits as f32 + doubt,
        };
        spellings.extend(nearest.words.into_iter().map(correction));
    }
    Ok(spellings.into_iter().unique_by(|spelling| spelling.word.clone()).collect())
}
