//! Writes the keyword index and the vocabulary.

use zstd::zstd_safe::CCtx;

use super::dictionary::is_in_vocabulary;
use super::frames::{FrameWriter, compress};
use super::postings::{Posting, PostingList};
use super::sorted_words::WordSorter;
use crate::context::Context;
use crate::error::Result;
use crate::parallel::in_order;
use crate::storage::Spill;
use crate::storage::leb128::{put, put_text};

/// A frame is closed at this size.
const FRAME_BYTES: usize = 4 << 10;
/// A longer list goes on in the next frame.
const MAX_LIST_BYTES: usize = 16 << 10;
/// Closed frames are compressed in parallel, when they have this many bytes.
const BATCH_BYTES: usize = 512 << 10;
const FRAMES_PER_TASK: usize = 16;

/// Frames that are yet to be compressed.
#[derive(Default)]
struct Pending {
    open: Vec<u8>,
    closed: Vec<Vec<u8>>,
    closed_bytes: usize,
}

impl Pending {
    fn close(&mut self, frames: &mut FrameWriter) -> Result<()> {
        if !self.open.is_empty() {
            self.closed_bytes += self.open.len();
            self.closed.push(std::mem::take(&mut self.open));
        }
        if self.closed_bytes >= BATCH_BYTES { self.write(frames) } else { Ok(()) }
    }

    fn write(&mut self, frames: &mut FrameWriter) -> Result<()> {
        let folder = frames.folder;
        let pack = |zstd: &mut CCtx<'static>, task: &&[Vec<u8>]| -> Result<Vec<Spill>> {
            task.iter().map(|frame| compress(&[frame], zstd, folder)).collect()
        };
        let tasks = Vec::from_iter(self.closed.chunks(FRAMES_PER_TASK));
        in_order(&tasks, pack, |_, packed| packed?.iter().try_for_each(|frame| frames.append(frame)))?;
        self.closed.clear();
        self.closed_bytes = 0;
        Ok(())
    }
}

/// A word whose postings are still coming.
#[derive(Default)]
struct OpenWord {
    word: String,
    postings: PostingList,
    count: u64,
}

/// Writes the frames of the keyword index, and then those of the vocabulary.
pub(super) struct DictionaryWriter {
    /// The hash of each frame's first word.
    keys: Spill,
    pending: Pending,
    key: u64,
    /// The words with that hash: one, unless hashes collide.
    open_words: Vec<OpenWord>,
    vocabulary: WordSorter,
    words: u64,
}

impl DictionaryWriter {
    pub(super) fn new(postings: usize, context: &Context) -> Self {
        DictionaryWriter {
            keys: Spill::new(context.spill_path()),
            pending: Pending::default(),
            key: 0,
            open_words: Vec::new(),
            vocabulary: WordSorter::new(postings, context),
            words: 0,
        }
    }

    /// Adds a posting to its word's list. Postings must come by hash, and then in their own order.
    pub(super) fn push(&mut self, key: u64, word: &str, posting: Posting, frames: &mut FrameWriter) -> Result<()> {
        if key != self.key {
            self.close_words(frames)?;
            self.key = key;
        }
        let index = self.open_words.iter().position(|open| open.word == word).unwrap_or(self.open_words.len());
        if index == self.open_words.len() {
            self.words += 1;
            self.open_words.push(OpenWord { word: word.into(), ..OpenWord::default() });
        }
        if self.open_words[index].postings.bytes.len() >= MAX_LIST_BYTES {
            self.write_list(index, frames)?;
        }
        self.open_words[index].postings.push(posting);
        self.open_words[index].count += 1;
        Ok(())
    }

    fn close_words(&mut self, frames: &mut FrameWriter) -> Result<()> {
        (0..self.open_words.len()).try_for_each(|index| self.write_list(index, frames))?;
        let mut listed = self.open_words.drain(..).filter(|open| is_in_vocabulary(&open.word));
        listed.try_for_each(|open| self.vocabulary.push(&open.word, [open.count]))
    }

    fn write_list(&mut self, index: usize, frames: &mut FrameWriter) -> Result<()> {
        let postings = std::mem::take(&mut self.open_words[index].postings);
        // Those who look up a rare word should not have to read a common one.
        if self.pending.open.len() + postings.bytes.len() > FRAME_BYTES {
            self.pending.close(frames)?;
        }
        if self.pending.open.is_empty() {
            self.keys.append(&self.key.to_le_bytes())?;
        }
        put_text(&mut self.pending.open, self.open_words[index].word.as_bytes());
        put_text(&mut self.pending.open, &postings.bytes);
        Ok(())
    }

    /// Writes the last frames. Returns the hash of the first word in each frame of the index, and the number of words.
    pub(super) fn finish(mut self, frames: &mut FrameWriter) -> Result<(Spill, u64)> {
        self.close_words(frames)?;
        let DictionaryWriter { keys, mut pending, vocabulary, words, .. } = self;
        pending.close(frames)?;
        vocabulary.finish(|sorted| {
            for (word, count) in sorted {
                put_text(&mut pending.open, word);
                put(&mut pending.open, count);
                if pending.open.len() >= FRAME_BYTES {
                    pending.close(frames)?;
                }
            }
            pending.close(frames)
        })?;
        pending.write(frames).map(|()| (keys, words))
    }
}
