//! Finds what the words of a query stand for.
//!
//! `typed` takes them as they are typed. The rest reads them as a question: `tokens` finds where each word stands, in
//! any of its `spellings`; `catalogue` knows the names of tables and columns; `fit` prices a row for some words; and
//! `lattice` lists the likeliest `readings` of them all.

mod catalogue;
mod english;
mod fit;
mod lattice;
mod matches;
mod readings;
mod spellings;
mod tokens;
mod typed;

pub(super) use self::catalogue::Catalogue;
pub(super) use self::matches::{Match, Matches};
pub(super) use self::readings::{Naming, Part, Question, Reading};
#[cfg(feature = "cli")]
pub(crate) use self::tokens::TOO_MANY_WORDS;
pub(super) use self::typed::{look_up, matches_of, unmatched_word};
use super::answers::Ranking;
use super::text::words;
use crate::error::{Error, Result, excerpt, require};

/// Each term costs memory for every node that is read.
const MAX_TERMS: usize = 64;
/// The most bytes in a query.
const MAX_BYTES: usize = 1 << 16;

/// Fails unless these terms can be searched for. A question may have terms without a word, if another has one.
pub(crate) fn check_query(query: &[impl AsRef<str>], ranking: Ranking) -> Result<()> {
    require((1..=MAX_TERMS).contains(&query.len()), &format!("a query has 1 to {MAX_TERMS} terms"))?;
    let terms = || query.iter().map(AsRef::as_ref);
    require(terms().map(str::len).sum::<usize>() <= MAX_BYTES, "a query has at most 64 KiB")?;
    let wordless = Vec::from_iter(terms().filter(|term| words(term).next().is_none()));
    match wordless.first().filter(|_| ranking == Ranking::Distance || wordless.len() == query.len()) {
        Some(term) => {
            Err(Error::BadOptions(format!("{} has no letter or digit to search for", excerpt(term.as_bytes()))))
        }
        None => Ok(()),
    }
}
