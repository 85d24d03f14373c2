//! Writes the keyword index.

use zstd::zstd_safe::CCtx;

use super::frames::{FrameWriter, compress};
use super::postings::{Posting, PostingList};
use crate::error::Result;
use crate::storage::Spill;
use crate::storage::leb128::put_text;

/// A frame is closed at this size.
const FRAME_BYTES: usize = 2 << 10;
/// A longer list goes on in the next frame.
const MAX_LIST_BYTES: usize = 16 << 10;

/// Writes the frames of the keyword index.
#[derive(Default)]
pub(super) struct DictionaryWriter {
    zstd: CCtx<'static>,
    /// The key of each frame's first word.
    keys: Spill,
    frame: Vec<u8>,
    key: u64,
    /// The words with that key, whose postings are still coming: one, unless hashes collide.
    lists: Vec<(String, PostingList)>,
    words: u64,
}

impl DictionaryWriter {
    pub(super) fn new(frames: &FrameWriter) -> Self {
        DictionaryWriter { keys: Spill::new(frames.folder), ..DictionaryWriter::default() }
    }

    /// Adds a posting to its word's list. Postings must come by key, and then by position.
    pub(super) fn push(&mut self, key: u64, word: String, posting: Posting, frames: &mut FrameWriter) -> Result<()> {
        if key != self.key {
            (0..self.lists.len()).try_for_each(|index| self.write_list(index, frames))?;
            self.lists.clear();
            self.key = key;
        }
        let index = self.lists.iter().position(|(known, _)| *known == word).unwrap_or(self.lists.len());
        if index == self.lists.len() {
            self.words += 1;
            self.lists.push((word, PostingList::default()));
        }
        if self.lists[index].1.bytes.len() >= MAX_LIST_BYTES {
            self.write_list(index, frames)?;
        }
        self.lists[index].1.push(posting);
        Ok(())
    }

    fn write_list(&mut self, index: usize, frames: &mut FrameWriter) -> Result<()> {
        let postings = std::mem::take(&mut self.lists[index].1);
        // Those who look up a rare word should not have to read a common one.
        if self.frame.len() + postings.bytes.len() > FRAME_BYTES {
            self.close_frame(frames)?;
        }
        if self.frame.is_empty() {
            self.keys.append(&self.key.to_le_bytes())?;
        }
        put_text(&mut self.frame, self.lists[index].0.as_bytes());
        put_text(&mut self.frame, &postings.bytes);
        Ok(())
    }

    fn close_frame(&mut self, frames: &mut FrameWriter) -> Result<()> {
        let frame = std::mem::take(&mut self.frame);
        if frame.is_empty() { Ok(()) } else { frames.append(&compress(&[&frame], &mut self.zstd, frames.folder)?) }
    }

    /// Writes the last frames. Returns the key of each frame's first word, and the number of words.
    pub(super) fn finish(mut self, frames: &mut FrameWriter) -> Result<(Spill, u64)> {
        (0..self.lists.len()).try_for_each(|index| self.write_list(index, frames))?;
        self.close_frame(frames)?;
        Ok((self.keys, self.words))
    }
}
