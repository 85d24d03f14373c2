//! The keyword index: words in the order of their hashes, each with its postings. After it comes the *vocabulary*:
//! the words that have a letter, in the order of their bytes, for finding those that begin or are spelled alike.
//!
//! Hashes sort as numbers, within any budget, and a word is found by reading one small frame.

use std::ops::Range;

use super::format::WORD_KEYS;
use super::frames::FrameReader;
use super::postings::{self, Bounds};
use super::{Posting, Store};
use crate::context::Context;
use crate::error::Result;
use crate::search::limit::{Limit, Step};
use crate::search::text::hash_of;
use crate::storage::leb128::Decoder;

/// Tells whether a word belongs in the vocabulary.
pub(super) fn is_in_vocabulary(word: &str) -> bool {
    const MAX_BYTES: usize = 128;
    word.len() <= MAX_BYTES && word.contains(char::is_alphabetic)
}

/// Reads the keyword index and the vocabulary.
pub(crate) struct Dictionary<'a> {
    pub(super) frames: FrameReader<'a>,
    /// The hash of the first word in each frame, not yet checked.
    pub(super) keys: &'a [u64],
    /// Those of a word's first posting.
    pub(super) bounds: Bounds,
}

impl<'a> Dictionary<'a> {
    pub(super) fn new(store: &'a Store, columns: usize, context: &'a Context) -> Result<Self> {
        let keys = store.file.section::<u64>(WORD_KEYS)?;
        let frame_count = store.summary.frames - store.summary.first_word_frame;
        store.require(keys.len() as u64 <= frame_count, "the keyword index disagrees with the summary")?;
        let bounds = Bounds { nodes: store.summary.nodes as u32, columns: columns as u32, last: None };
        Ok(Dictionary { frames: FrameReader::new(store, context)?, keys, bounds })
    }

    /// Visits the words in a frame, each with its coded postings or a piece of them. `visit` gives `None` at a fault.
    pub(super) fn read_frame(&mut self, index: usize, mut visit: impl FnMut(&str, &[u8]) -> Option<()>) -> Result<()> {
        self.frames.read(self.frames.store.summary.first_word_frame + index as u64, |frame| {
            let mut decoder = Decoder::new(&frame);
            while !decoder.is_empty() {
                visit(decoder.text()?, decoder.bytes()?)?;
            }
            Some(())
        })
    }

    fn first_key(&self, frame: usize) -> Result<u64> {
        Ok(self.frames.tables.checked(&self.keys[frame..=frame])?[0])
    }

    /// Visits the postings of a folded word, in order.
    pub(crate) fn for_each_posting_of(
        &mut self,
        word: &str,
        limit: &mut Limit,
        mut visit: impl FnMut(Posting) -> Result<()>,
    ) -> Step {
        let key = hash_of(word);
        let first = partition_point(0..self.keys.len(), |frame| Ok(self.first_key(frame)? < key))?;
        let mut bounds = self.bounds;
        let mut found = Vec::new();
        for frame in first.saturating_sub(1)..self.keys.len() {
            if self.first_key(frame)? > key {
                break;
            }
            limit.check()?;
            self.read_frame(frame, |known, coded| {
                if known == word { postings::decode(coded, &mut bounds, &mut found) } else { Some(()) }
            })?;
            found.drain(..).try_for_each(&mut visit)?;
        }
        Ok(())
    }

    /// Returns the indices of the vocabulary's frames, which follow those of the keyword index.
    pub(super) fn vocabulary_frames(&self) -> Range<usize> {
        let summary = &self.frames.store.summary;
        self.keys.len()..(summary.frames - summary.first_word_frame) as usize
    }

    /// Visits the words in a frame of the vocabulary, each with the number of its postings.
    pub(super) fn read_vocabulary(&mut self, index: usize, mut visit: impl FnMut(&str, u64)) -> Result<()> {
        self.frames.read(self.frames.store.summary.first_word_frame + index as u64, |frame| {
            let mut decoder = Decoder::new(&frame);
            while !decoder.is_empty() {
                visit(decoder.text()?, decoder.u64()?);
            }
            Some(())
        })
    }

    /// Visits the words of the vocabulary that start with `prefix`, in order, each with the number of its postings.
    pub(crate) fn for_each_word_from(
        &mut self,
        prefix: &str,
        limit: &mut Limit,
        mut visit: impl FnMut(&str, u64),
    ) -> Step {
        let frames = self.vocabulary_frames();
        let first = partition_point(frames.clone(), |frame| {
            let mut is_before = true;
            self.read_vocabulary(frame, |word, _| is_before &= word < prefix).map(|()| is_before)
        })?;
        let mut is_past = false;
        for frame in first..frames.end {
            limit.check()?;
            self.read_vocabulary(frame, |word, count| match word.starts_with(prefix) {
                true => visit(word, count),
                false => is_past |= word > prefix,
            })?;
            if is_past {
                break;
            }
        }
        Ok(())
    }
}

/// Returns the first index that is not `is_before`, by a binary search that may fail.
pub(super) fn partition_point(
    mut range: Range<usize>,
    mut is_before: impl FnMut(usize) -> Result<bool>,
) -> Result<usize> {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        if is_before(middle)? { range.start = middle + 1 } else { range.end = middle }
    }
    Ok(range.start)
}
