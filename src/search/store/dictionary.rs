//! The keyword index: words in the order of their hashes, each with the nodes that hold it.
//!
//! Hashes sort as numbers, within any budget, and a word is found by reading one small frame.

use super::format::WORD_KEYS;
use super::frames::FrameReader;
use super::{Posting, Postings, Store};
use crate::context::Context;
use crate::error::Result;
use crate::search::limit::{Limit, Step};
use crate::search::text::hash_of;
use crate::storage::leb128::Decoder;

/// The bits of a key, which leave room beside it in a sorted record.
pub(super) const KEY_BITS: u32 = 48;

/// Returns the part of a word's hash that it is sorted by.
pub(super) fn key_of(hash: u64) -> u64 {
    hash >> (u64::BITS - KEY_BITS)
}

/// Reads the keyword index.
pub(crate) struct Dictionary<'a> {
    pub(super) frames: FrameReader<'a>,
    /// The key of the first word in each frame, not yet checked.
    pub(super) keys: &'a [u64],
}

impl<'a> Dictionary<'a> {
    pub(super) fn new(store: &'a Store, context: &'a Context) -> Result<Self> {
        let keys = store.file.section::<u64>(WORD_KEYS)?;
        let frame_count = store.summary.frames - store.summary.first_word_frame;
        store.require(keys.len() as u64 == frame_count, "the keyword index disagrees with the summary")?;
        Ok(Dictionary { frames: FrameReader::new(store, context)?, keys })
    }

    /// Visits the words in a frame, each with its postings or a piece of them. `visit` gives `None` at a fault.
    pub(super) fn read_frame(
        &mut self,
        index: usize,
        mut visit: impl FnMut(&str, Postings) -> Option<()>,
    ) -> Result<()> {
        self.frames.read(self.frames.store.summary.first_word_frame + index as u64, |frame| {
            let mut decoder = Decoder::new(&frame);
            while !decoder.is_empty() {
                visit(decoder.text()?, Postings::stored(decoder.bytes()?))?;
            }
            Some(())
        })
    }

    fn first_key(&self, frame: usize) -> Result<u64> {
        Ok(self.frames.tables.checked(&self.keys[frame..=frame])?[0])
    }

    /// Visits the nodes that hold a folded word, in the order of their positions.
    pub(crate) fn for_each_posting_of(
        &mut self,
        word: &str,
        limit: &mut Limit,
        mut visit: impl FnMut(Posting),
    ) -> Step {
        let key = key_of(hash_of(word));
        let mut low = 0;
        let mut high = self.keys.len();
        while low < high {
            let middle = low.midpoint(high);
            if self.first_key(middle)? < key { low = middle + 1 } else { high = middle }
        }
        let nodes = self.frames.store.summary.nodes as u32;
        let mut next_position = 0;
        for frame in low.saturating_sub(1)..self.keys.len() {
            if self.first_key(frame)? > key {
                break;
            }
            limit.check()?;
            self.read_frame(frame, |known, postings| {
                if known == word { postings.for_each_checked(&mut next_position, nodes, &mut visit) } else { Some(()) }
            })?;
        }
        Ok(())
    }

    /// Visits every word, a common one several times, with the bytes of a piece of its list.
    pub(crate) fn for_each_word(&mut self, limit: &mut Limit, mut visit: impl FnMut(&str, usize)) -> Step {
        for frame in 0..self.keys.len() {
            limit.check()?;
            self.read_frame(frame, |word, postings| {
                visit(word, postings.decoder.len());
                Some(())
            })?;
        }
        Ok(())
    }
}
