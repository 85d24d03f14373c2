//! The nodes that match one term of a query, at about three bytes each, or six for ranking by relevance.

use crate::search::answers::Ranking;
use crate::search::limit::{Limit, Step};
use crate::search::store::{Dictionary, Posting, PostingList, Postings};
use crate::search::text::words;

/// The nodes that hold every word of a term, in the order of their positions.
#[derive(Default)]
pub(crate) struct Matches {
    postings: PostingList,
    count: u64,
    /// The number of distinct words in the term.
    pub(crate) words: usize,
    /// The term's words that no node holds, folded.
    pub(crate) unknown_words: Vec<String>,
}

impl Matches {
    /// Looks a term up. The postings keep their details only if the ranking needs them.
    pub(crate) fn of_term(
        term: &str,
        ranking: Ranking,
        dictionary: &mut Dictionary,
        limit: &mut Limit,
    ) -> Step<Matches> {
        let mut seen = hashbrown::HashSet::new();
        let term_words = Vec::from_iter(words(term).map(|word| word.folded).filter(|word| seen.insert(word.clone())));
        let mut common: Option<Matches> = None;
        let mut unknown_words = Vec::new();
        for word in &term_words {
            let mut holders = Matches::default();
            dictionary.for_each_posting_of(word, limit, |posting| {
                holders.push(Posting { details: posting.details.filter(|_| ranking == Ranking::Relevance), ..posting });
            })?;
            if holders.count == 0 {
                unknown_words.push(word.clone());
            }
            common = Some(match common {
                Some(earlier) => earlier.common_with(&holders),
                None => holders,
            });
        }
        Ok(Matches { words: term_words.len(), unknown_words, ..common.unwrap_or_default() })
    }

    fn push(&mut self, posting: Posting) {
        self.postings.push(posting);
        self.count += 1;
    }

    /// Returns the nodes that are in both, each with the worse of its two fits.
    pub(crate) fn common_with(&self, other: &Matches) -> Matches {
        let mut common = Matches::default();
        let mut others = other.iter().peekable();
        for mut posting in self.iter() {
            while others.next_if(|next| next.position < posting.position).is_some() {}
            let Some(next) = others.peek() else { break };
            if next.position == posting.position {
                if let Some(details) = &mut posting.details
                    && let Some(other_details) = next.details
                {
                    details.fit = details.fit.max(other_details.fit);
                }
                common.push(posting);
            }
        }
        common
    }

    /// Returns the matches at these positions, which must ascend.
    pub(crate) fn among(&self, mut positions: &[u32]) -> Matches {
        let mut chosen = Matches::default();
        for posting in self.iter() {
            while positions.first().is_some_and(|&position| position < posting.position) {
                positions = &positions[1..];
            }
            match positions.first() {
                Some(&position) if position == posting.position => chosen.push(posting),
                Some(_) => {}
                None => break,
            }
        }
        chosen
    }

    /// Tells whether the postings say how relevant each match is.
    pub(crate) fn has_details(&self) -> bool {
        self.iter().next().is_some_and(|posting| posting.details.is_some())
    }

    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    pub(crate) fn iter(&self) -> Postings<'_> {
        self.postings.iter()
    }
}
