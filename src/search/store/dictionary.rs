//! The keyword index: words in the order of their hashes, each with the nodes that hold it.
//!
//! Hashes sort as numbers, within any budget, and a word is found by reading one small frame.

use super::coding::{Decoder, put_step, put_text};
use super::frames::{FrameCompressor, FrameWriter};
use crate::error::Result;
use crate::storage::Spill;

/// A frame is closed at this size, and a longer list goes on in the next.
const FRAME_BYTES: usize = 2 << 10;
const MAX_LIST_BYTES: usize = 16 << 10;

pub(super) fn key_of(word: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(word.as_bytes())
}

/// A node that holds a word.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Posting {
    pub(super) position: u32,
    pub(super) rank: u32,
}

/// Each word of a frame, with its coded postings.
pub(super) fn entries(frame: &[u8]) -> Option<Vec<(&str, &[u8])>> {
    let mut coded = Decoder::new(frame);
    let mut entries = Vec::new();
    while !coded.is_empty() {
        entries.push((coded.text()?, coded.bytes()?));
    }
    Some(entries)
}

pub(super) fn for_each_posting(list: &[u8], nodes: u32, mut visit: impl FnMut(Posting)) -> Option<()> {
    let mut coded = Decoder::new(list);
    let mut last = Posting::default();
    while !coded.is_empty() {
        let position = coded.step(&mut last.position)?;
        let rank = coded.step(&mut last.rank)?;
        visit((position.max(rank) < nodes).then_some(Posting { position, rank })?);
    }
    Some(())
}

struct OpenList {
    word: String,
    coded: Vec<u8>,
    last: Posting,
}

pub(super) struct DictionaryWriter<'a> {
    frames: &'a mut FrameWriter,
    compressor: FrameCompressor,
    /// The key of each frame's first word.
    keys: Spill,
    frame: Vec<u8>,
    key: u64,
    /// The words with that key: one, unless hashes collide.
    lists: Vec<OpenList>,
    words: u64,
}

impl<'a> DictionaryWriter<'a> {
    pub(super) fn new(frames: &'a mut FrameWriter, keys: Spill) -> Self {
        DictionaryWriter {
            frames,
            compressor: FrameCompressor::default(),
            keys,
            frame: Vec::new(),
            key: 0,
            lists: Vec::new(),
            words: 0,
        }
    }

    /// Postings must come by key, and then by position.
    pub(super) fn push(&mut self, key: u64, word: String, posting: Posting) -> Result<()> {
        if key != self.key {
            self.close_lists()?;
            self.key = key;
        }
        let at = self.lists.iter().position(|list| list.word == word).unwrap_or_else(|| {
            self.words += 1;
            self.lists.push(OpenList { word, coded: Vec::new(), last: Posting::default() });
            self.lists.len() - 1
        });
        if self.lists[at].coded.len() >= MAX_LIST_BYTES {
            self.write_list(at)?;
        }
        let OpenList { coded, last, .. } = &mut self.lists[at];
        put_step(coded, &mut last.position, posting.position);
        put_step(coded, &mut last.rank, posting.rank);
        Ok(())
    }

    fn write_list(&mut self, at: usize) -> Result<()> {
        // Those who look up a rare word should not have to read a common one.
        if self.frame.len() + self.lists[at].coded.len() > FRAME_BYTES {
            self.close_frame()?;
        }
        if self.frame.is_empty() {
            self.keys.append(&self.key.to_le_bytes())?;
        }
        let list = &mut self.lists[at];
        put_text(&mut self.frame, list.word.as_bytes());
        put_text(&mut self.frame, &std::mem::take(&mut list.coded));
        list.last = Posting::default();
        Ok(())
    }

    fn close_lists(&mut self) -> Result<()> {
        (0..self.lists.len()).try_for_each(|at| self.write_list(at))?;
        self.lists.clear();
        Ok(())
    }

    fn close_frame(&mut self) -> Result<()> {
        if self.frame.is_empty() {
            return Ok(());
        }
        self.frames.append(&self.compressor.compress(&std::mem::take(&mut self.frame)))
    }

    /// Returns the keys, and the number of words.
    pub(super) fn finish(mut self) -> Result<(Spill, u64)> {
        self.close_lists()?;
        self.close_frame()?;
        Ok((self.keys, self.words))
    }
}
