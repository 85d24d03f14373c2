//! The nodes that match one term of a query, at about three bytes each, or six for ranking by relevance.

use itertools::Itertools;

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
        let term_words = Vec::from_iter(words(term).map(|word| word.folded).unique());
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
                Some(earlier) => earlier.common_with(holders.iter()),
                None => holders,
            });
        }
        Ok(Matches { words: term_words.len(), unknown_words, ..common.unwrap_or_default() })
    }

    fn push(&mut self, posting: Posting) {
        self.postings.push(posting);
        self.count += 1;
    }

    /// Returns the nodes that are also among `others`, which must ascend, each with the worse of its two fits.
    pub(crate) fn common_with(&self, others: impl Iterator<Item = Posting>) -> Matches {
        let mut common = Matches::default();
        let mut others = others.peekable();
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
