//! Finds the nodes that the terms of a query stand for.

mod matches;
mod spelling;

pub(super) use self::matches::Matches;
use self::spelling::near_spellings;
use super::answers::{Ranking, Unmatched};
use super::limit::{Limit, Step};
use super::store::Dictionary;
use super::text::words;
use crate::error::{Error, Result, excerpt, require};

/// Each term costs memory for every node that is read.
const MAX_TERMS: usize = 64;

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
