//! Takes the terms of a query as they are typed: each matches the nodes that hold all its words.

use itertools::Itertools;

use super::matches::{Match, Matches};
use super::spellings::near_spellings;
use crate::search::answers::Unmatched;
use crate::search::limit::{Limit, Step, unless_time_up};
use crate::search::store::{Dictionary, Reader};
use crate::search::text::words;
use crate::storage::Budget;

/// Each search for spellings may read the whole vocabulary, so no more words than this get any.
const MAX_SPELLED_WORDS: usize = 64;

/// Returns the nodes whose texts hold a word or, if there are none, those that hold it in a number.
fn holders(word: &str, reader: &mut Reader, budget: Budget, limit: &mut Limit) -> Step<Matches> {
    let mut holders = [(); 2].map(|()| Matches::new(reader.graph.nodes, budget));
    reader.dictionary.for_each_posting_of(word, limit, |posting| {
        let found = Match { position: posting.position, rank: posting.rank, cost: 0.0 };
        if posting.joined_words() == 0 { holders[usize::from(posting.is_in_number())].push(found) } else { Ok(()) }
    })?;
    let [in_texts, in_numbers] = holders;
    Ok(if in_texts.count() > 0 { in_texts } else { in_numbers })
}

/// Returns the nodes that hold all words of a term, or else the node whose id it is; and the words that no node holds.
pub(crate) fn matches_of(
    term: &str,
    reader: &mut Reader,
    budget: Budget,
    limit: &mut Limit,
) -> Step<(Matches, Vec<String>)> {
    let mut common: Option<Matches> = None;
    let mut unknown_words = Vec::new();
    for word in words(term).map(|word| word.folded).unique() {
        let holders = holders(&word, reader, budget, limit)?;
        if holders.count() == 0 {
            unknown_words.push(word.into_owned());
        }
        match &mut common {
            Some(earlier) => earlier.retain(|it| holders.get(it.position).is_some()),
            None => common = Some(holders),
        }
    }
    let mut matches = common.unwrap_or_else(|| Matches::new(reader.graph.nodes, budget));
    if matches.count() == 0
        && let Some(position) = reader.find_id(term)?
    {
        matches.push(Match { position, rank: reader.directory.rank(position)?, cost: 0.0 })?;
        unknown_words.clear();
    }
    Ok((matches, unknown_words))
}

/// Describes a folded word that no node holds, with as many near spellings as the time allows.
pub(crate) fn unmatched_word(word: String, dictionary: &mut Dictionary, limit: &mut Limit) -> Step<Unmatched> {
    let near_spellings = unless_time_up(near_spellings(&word, dictionary, limit))?.unwrap_or_default();
    Ok(Unmatched { word, near_spellings })
}

/// Returns each term's matches, and adds what no node holds to `unmatched`.
pub(crate) fn look_up(
    query: &[&str],
    reader: &mut Reader,
    unmatched: &mut Vec<Unmatched>,
    budget: Budget,
    limit: &mut Limit,
) -> Step<Vec<Matches>> {
    let mut terms = Vec::new();
    for &term in query {
        let (matches, unknown_words) = matches_of(term, reader, budget.share(query.len() + 2), limit)?;
        if matches.count() == 0 && unknown_words.is_empty() {
            unmatched.push(Unmatched { word: term.into(), near_spellings: Vec::new() });
        }
        for word in unknown_words {
            unmatched.push(match unmatched.len() < MAX_SPELLED_WORDS {
                true => unmatched_word(word, &mut reader.dictionary, limit)?,
                false => Unmatched { word, near_spellings: Vec::new() },
            });
        }
        terms.push(matches);
    }
    Ok(terms)
}
