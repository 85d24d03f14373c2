//! Writes the keyword index.

use super::frames::{FrameCompressor, FrameWriter};
use super::postings::{Posting, PostingList};
use crate::error::Result;
use crate::storage::Spill;
use crate::storage::leb128::put_text;

/// A frame is closed at this size.
const FRAME_BYTES: usize = 2 << 10;
/// A longer list goes on in the next frame.
const MAX_LIST_BYTES: usize = 16 << 10;

/// A word whose postings are still coming.
struct OpenList {
    word: String,
    postings: PostingList,
}

/// Writes the frames of the keyword index.
pub(super) struct DictionaryWriter<'a, 'c> {
    frames: &'a mut FrameWriter<'c>,
    compressor: FrameCompressor,
    /// The key of each frame's first word.
    keys: Spill,
    frame: Vec<u8>,
    key: u64,
    /// The words with that key: one, unless hashes collide.
    lists: Vec<OpenList>,
    words: u64,
}

impl<'a, 'c> DictionaryWriter<'a, 'c> {
    pub(super) fn new(frames: &'a mut FrameWriter<'c>) -> Self {
        DictionaryWriter {
            keys: Spill::new(frames.folder),
            frames,
            compressor: FrameCompressor::default(),
            frame: Vec::new(),
            key: 0,
            lists: Vec::new(),
            words: 0,
        }
    }

    /// Adds a posting to its word's list. Postings must come by key, and then by position.
    pub(super) fn push(&mut self, key: u64, word: String, posting: Posting) -> Result<()> {
        if key != self.key {
            self.close_lists()?;
            self.key = key;
        }
        let index = self.lists.iter().position(|list| list.word == word).unwrap_or(self.lists.len());
        if index == self.lists.len() {
            self.words += 1;
            self.lists.push(OpenList { word, postings: PostingList::default() });
        }
        if self.lists[index].postings.bytes.len() >= MAX_LIST_BYTES {
            self.write_list(index)?;
        }
        self.lists[index].postings.push(posting);
        Ok(())
    }

    fn write_list(&mut self, index: usize) -> Result<()> {
        let postings = std::mem::take(&mut self.lists[index].postings);
        // Those who look up a rare word should not have to read a common one.
        if self.frame.len() + postings.bytes.len() > FRAME_BYTES {
            self.close_frame()?;
        }
        if self.frame.is_empty() {
            self.keys.append(&self.key.to_le_bytes())?;
        }
        put_text(&mut self.frame, self.lists[index].word.as_bytes());
        put_text(&mut self.frame, &postings.bytes);
        Ok(())
    }

    fn close_lists(&mut self) -> Result<()> {
        for index in 0..self.lists.len() {
            self.write_list(index)?;
        }
        self.lists.clear();
        Ok(())
    }

    fn close_frame(&mut self) -> Result<()> {
        if self.frame.is_empty() {
            return Ok(());
        }
        let packed = self.compressor.compress(&[&std::mem::take(&mut self.frame)], self.frames.folder)?;
        self.frames.append(&packed)
    }

    /// Writes the last frames. Returns the key of each frame's first word, and the number of words.
    pub(super) fn finish(mut self) -> Result<(Spill, u64)> {
        self.close_lists()?;
        self.close_frame()?;
        Ok((self.keys, self.words))
    }
}
