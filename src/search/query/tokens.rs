//! Cuts a question into *tokens*, what stands between its blanks, and finds every place where each may stand.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use itertools::Itertools;

use super::catalogue::KEY_COST;
use super::english::{Filler, filler};
use super::spellings::{Spelling, other_spellings};
use crate::error::require;
use crate::graph::is_integer;
use crate::search::answers::Form;
use crate::search::limit::{Limit, Step};
use crate::search::store::{Posting, Reader};
use crate::search::text::{Word, joined_form, words};
use crate::storage::{Budget, SpillingVec};

/// The most tokens in a question.
const MAX_TOKENS: usize = 64;
/// Refuses a question. In a script without spaces the store decides what a word is, so `check_query` cannot foresee it.
pub(crate) const TOO_MANY_WORDS: &str = "a question has at most 64 words";
/// What a hit costs if it is a node's id, or has other punctuation than the token; and if it lacks the signs of `C++`.
const OTHER_WRITING_COST: f32 = 1.0;
const SIGNLESS_COST: f32 = 16.0;
/// What it costs each of two tokens to be the halves of one word.
const HALF_COST: f32 = 2.0;

/// A place where a token may stand.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Hit {
    /// Its first word.
    pub(super) posting: Posting,
    /// How many words of the field it covers. The first half of a word covers none.
    pub(super) words: u16,
    /// The index of its spelling among the token's.
    pub(super) spelling: u16,
    /// That spelling's cost.
    pub(super) cost: f32,
}

/// A word of a question, or several that punctuation joins.
pub(crate) struct Token {
    /// The index of the query's term that it comes from.
    pub(crate) argument: usize,
    /// As typed.
    pub(crate) text: String,
    /// Its folded words, without anything between them.
    pub(super) folded: String,
    pub(super) filler: Filler,
    pub(super) spellings: Vec<Spelling>,
    /// Its part of all hits.
    hits: Range<usize>,
}

/// The tokens of a question. The hits of each ascend as postings do.
pub(super) struct Tokens {
    pub(super) list: Vec<Token>,
    hits: SpillingVec<Hit>,
}

impl Tokens {
    pub(super) fn hits(&self, token: usize) -> &[Hit] {
        &self.hits[self.list[token].hits.clone()]
    }

    pub(super) fn look_up(query: &[&str], reader: &mut Reader, budget: Budget, limit: &mut Limit) -> Step<Tokens> {
        // A posting may be a token's hit in a phrase, in one of its spellings, and as either half of a word.
        let max_tokens = query.iter().flat_map(|term| words(term)).take(MAX_TOKENS).count();
        let max_hits = (reader.directory.postings() + 1).saturating_mul(4 * max_tokens).min(1 << 32);
        let mut finder = Finder {
            tokens: Tokens { list: Vec::new(), hits: SpillingVec::new(max_hits, budget) },
            neighbours: [None, None],
            reader,
            limit,
        };
        let has_small_letters = query.iter().any(|term| term.contains(char::is_lowercase));
        let mut chunks = Vec::new();
        for (argument, term) in query.iter().map(|term| term.trim()).enumerate() {
            let is_id = term.contains(char::is_whitespace) && finder.position_of_id(term)?.is_some();
            chunks.extend(term.split(|letter: char| letter.is_whitespace() && !is_id).map(|chunk| (argument, chunk)));
        }
        let sole_word =
            |index: usize| words(chunks.get(index)?.1).exactly_one().ok().map(|word| word.folded.into_owned());
        for (index, &(argument, chunk)) in chunks.iter().enumerate() {
            finder.neighbours = [index.wrapping_sub(1), index + 1].map(sole_word);
            // Capitals among small letters are an abbreviation: WHO is no pronoun.
            let is_abbreviation = has_small_letters && chunk.len() > 1 && !chunk.contains(char::is_lowercase);
            finder.add_chunk(argument, chunk, is_abbreviation)?;
        }
        Ok(finder.tokens)
    }
}

/// Looks tokens up, one after another.
struct Finder<'a, 'store, 'limit> {
    tokens: Tokens,
    /// The words before and after the token at hand.
    neighbours: [Option<String>; 2],
    reader: &'a mut Reader<'store>,
    limit: &'a mut Limit<'limit>,
}

impl Finder<'_, '_, '_> {
    /// Adds a text without blanks. In a script without spaces it may be several words, and the longest known go first.
    fn add_chunk(&mut self, argument: usize, chunk: &str, is_abbreviation: bool) -> Step {
        let all_words = Vec::from_iter(words(chunk));
        let is_unspaced =
            |pair: &[Word]| pair[0].span.end == pair[1].span.start && !pair[1].folded.starts_with(char::is_numeric);
        if !all_words.windows(2).any(is_unspaced) {
            return self.add_token(argument, chunk, is_abbreviation, true);
        }
        let mut parts = Vec::<(Range<usize>, bool)>::new();
        let mut rest = &all_words[..];
        while let Some(first) = rest.first() {
            let start = self.tokens.hits.len();
            let known = self.add_phrase(rest, 0.0)?;
            self.tokens.hits.truncate(start);
            // One character of a longer word says little.
            let is_found = known >= 2 || (known == 1 && first.folded.is_ascii());
            let len = known.max(1);
            let span = first.span.start..rest[len - 1].span.end;
            match parts.last_mut() {
                Some((unknown, false)) if !is_found => unknown.end = span.end,
                _ => parts.push((span, is_found)),
            }
            require(parts.len() <= MAX_TOKENS, TOO_MANY_WORDS)?;
            rest = &rest[len..];
        }
        parts.into_iter().try_for_each(|(span, is_found)| self.add_token(argument, &chunk[span], false, is_found))
    }

    fn add_token(&mut self, argument: usize, text: &str, is_abbreviation: bool, may_match: bool) -> Step {
        let words = Vec::from_iter(words(text));
        if words.is_empty() {
            return Ok(());
        }
        require(self.tokens.list.len() < MAX_TOKENS, TOO_MANY_WORDS)?;
        let joined = joined_form(text, &words);
        let folded = joined.clone().unwrap_or_else(|| words.iter().map(|word| &*word.folded).collect());
        let filler = if is_abbreviation { Filler::No } else { filler(&folded) };
        let start = self.tokens.hits.len();
        let mut spellings = Vec::new();
        if may_match {
            let is_phrase = words.len() > 1 || joined.is_some();
            if is_phrase {
                let lacks_signs = folded.ends_with(['+', '#']);
                let cost = if lacks_signs { SIGNLESS_COST } else { 0.0 };
                spellings.push(Spelling { word: text.into(), form: Form::Exact, cost });
                if self.add_phrase(&words, cost)? < words.len() {
                    self.tokens.hits.truncate(start);
                }
            }
            // Where the words stand as typed, their joined form would only find them again.
            let has_phrase = self.tokens.hits.len() > start && !folded.ends_with(['+', '#']);
            if words.len() == 1 || joined.is_some() {
                self.add_word(Spelling { word: folded.clone(), form: Form::Exact, cost: 0.0 }, &mut spellings)?;
                if filler != Filler::Always && !has_phrase {
                    let count = self.tokens.hits.len() - start;
                    for spelling in other_spellings(&folded, count, &mut self.reader.dictionary, self.limit)? {
                        self.add_word(spelling, &mut spellings)?;
                    }
                }
            }
            if !is_phrase {
                self.add_halves(&folded, &mut spellings)?;
            }
            self.add_id(text, &mut spellings)?;
        }
        let hits = start..self.tokens.hits.len();
        if spellings.len() > 1 {
            self.tokens.hits[hits.clone()].sort_unstable_by_key(|hit| (hit.posting.order(), hit.spelling));
        }
        self.tokens.list.push(Token { argument, text: text.into(), folded, filler, spellings, hits });
        Ok(())
    }

    fn add_word(&mut self, spelling: Spelling, spellings: &mut Vec<Spelling>) -> Step {
        let has_signs = spelling.word.ends_with(['+', '#']);
        self.reader.dictionary.for_each_posting_of(&spelling.word, self.limit, |posting| {
            let is_otherwise_written = posting.joined_words() > 0 && !has_signs;
            self.tokens.hits.push(Hit {
                posting,
                words: posting.joined_words().max(1).into(),
                spelling: spellings.len() as u16,
                cost: spelling.cost + if is_otherwise_written { OTHER_WRITING_COST } else { 0.0 },
            })
        })?;
        spellings.push(spelling);
        Ok(())
    }

    /// Adds the words that a token makes with the one before or after it, as "di caprio" makes DiCaprio.
    fn add_halves(&mut self, word: &str, spellings: &mut Vec<Spelling>) -> Step {
        let [before, after] = self.neighbours.clone();
        let pairs = [before.map(|before| [before, word.into()]), after.map(|after| [word.into(), after])];
        for (pair, is_first) in pairs.into_iter().zip([false, true]) {
            let is_half = |half: &String| half.contains(char::is_alphabetic) && filler(half) != Filler::Always;
            let Some(pair) = pair.filter(|pair| pair.iter().all(is_half)) else { continue };
            let start = self.tokens.hits.len();
            self.add_word(Spelling { word: pair.concat(), form: Form::Completed, cost: HALF_COST }, spellings)?;
            self.tokens.hits[start..].iter_mut().filter(|_| is_first).for_each(|hit| hit.words = 0);
        }
        Ok(())
    }

    /// Adds the places where `words` follow each other. Returns how many of the first words do so anywhere; unless that
    /// is all of them, the hits that were added mean nothing.
    fn add_phrase(&mut self, words: &[Word], cost: f32) -> Step<usize> {
        let hits = &mut self.tokens.hits;
        let start = hits.len();
        for (word, offset) in words.iter().zip(0..u16::MAX) {
            let mut next = start;
            let mut kept = start;
            self.reader.dictionary.for_each_posting_of(&word.folded, self.limit, |posting| {
                let Some(place) = posting.place.checked_sub(offset.into()).filter(|_| posting.joined_words() == 0)
                else {
                    return Ok(());
                };
                if offset == 0 {
                    kept += 1;
                    return hits.push(Hit { posting, words: 1, spelling: 0, cost });
                }
                let wanted = (posting.position, posting.column, place);
                next += hits[next..].iter().take_while(|hit| hit.posting.order() < wanted).count();
                if let Some(&hit) = hits.get(next).filter(|hit| hit.posting.order() == wanted) {
                    hits[kept] = Hit { words: offset + 1, ..hit };
                    kept += 1;
                    next += 1;
                }
                Ok(())
            })?;
            hits.truncate(kept);
            if kept == start {
                return Ok(offset.into());
            }
        }
        Ok(words.len())
    }

    fn position_of_id(&mut self, text: &str) -> Step<Option<u32>> {
        // The id of a database's row has a colon.
        let may_be_id = text.contains(':') || self.reader.schema.named_columns().is_empty();
        Ok(if may_be_id { self.reader.find_id(text)? } else { None })
    }

    fn add_id(&mut self, text: &str, spellings: &mut Vec<Spelling>) -> Step {
        let Some(position) = self.position_of_id(text)? else { return Ok(()) };
        let Reader { graph, directory, .. } = &self.reader;
        let mut posting = Posting::at_node(position, directory.rank(position)?, graph.degree(position)?);
        posting.column = directory.type_number(position)?;
        posting.place = u32::MAX;
        let cost = if is_integer(text.as_bytes()) { KEY_COST } else { OTHER_WRITING_COST };
        self.tokens.hits.push(Hit { posting, words: 1, spelling: spellings.len() as u16, cost })?;
        spellings.push(Spelling { word: text.into(), form: Form::Id, cost });
        Ok(())
    }
}
