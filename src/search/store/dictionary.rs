//! The keyword index: words in the order of their hashes, each with the nodes that hold it.
//!
//! Hashes sort as numbers, within any budget, and a word is found by reading one small frame.

use super::coding::{Decoder, put, put_step, put_text};
use super::format::Version;
use super::frames::{FrameCompressor, FrameWriter};
use crate::error::Result;
use crate::search::words::Fit;
use crate::storage::Spill;

/// A frame is closed at this size.
const FRAME_BYTES: usize = 2 << 10;
/// A longer list goes on in the next frame.
const MAX_LIST_BYTES: usize = 16 << 10;
/// The bits of a key in version 2, which leave room beside it in a sorted record.
pub(super) const KEY_BITS: u32 = 48;

/// Returns the part of a word's hash that it is sorted by.
pub(super) fn key_of(hash: u64, version: Version) -> u64 {
    match version {
        Version::One => hash,
        Version::Two => hash >> (u64::BITS - KEY_BITS),
    }
}

/// A node that holds a word.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::search) struct Posting {
    pub(in crate::search) position: u32,
    pub(in crate::search) rank: u32,
    /// What the node's relevance is judged by. Version 1 does not store it.
    pub(in crate::search) details: Option<Details>,
}

/// How well a word fits a node, and how prominent the node is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::search) struct Details {
    pub(in crate::search) fit: Fit,
    pub(in crate::search) degree: u32,
}

/// A coded list of postings, in which each is given by its steps from the one before.
#[derive(Default)]
pub(in crate::search) struct PostingList {
    bytes: Vec<u8>,
    last: Posting,
}

impl PostingList {
    /// Appends a posting. All or none of a list's must have details.
    #[inline]
    pub(in crate::search) fn push(&mut self, posting: Posting) {
        put_step(&mut self.bytes, &mut self.last.position, posting.position);
        put_step(&mut self.bytes, &mut self.last.rank, posting.rank);
        if let Some(Details { fit, degree }) = posting.details {
            self.bytes.extend([fit.field_words, fit.text_words]);
            put(&mut self.bytes, degree);
        }
        self.last.details = posting.details;
    }

    pub(in crate::search) fn iter(&self) -> Postings<'_> {
        Postings {
            decoder: Decoder::new(&self.bytes),
            has_details: self.last.details.is_some(),
            last: Posting::default(),
        }
    }
}

/// Decodes a list of postings. It ends early at a fault.
#[derive(Clone)]
pub(in crate::search) struct Postings<'a> {
    decoder: Decoder<'a>,
    has_details: bool,
    last: Posting,
}

impl Iterator for Postings<'_> {
    type Item = Posting;

    #[inline]
    fn next(&mut self) -> Option<Posting> {
        self.decoder.step(&mut self.last.position)?;
        self.decoder.step(&mut self.last.rank)?;
        if self.has_details {
            let fit = Fit { field_words: self.decoder.byte()?, text_words: self.decoder.byte()? };
            self.last.details = Some(Details { fit, degree: self.decoder.u32()? });
        }
        Some(self.last)
    }
}

/// A word in a frame, with its coded postings or a piece of them.
#[derive(Clone, Copy)]
pub(super) struct WordEntry<'a> {
    pub(super) word: &'a str,
    pub(super) list: &'a [u8],
}

impl WordEntry<'_> {
    /// Visits the postings, or gives `None` if they are malformed.
    pub(super) fn for_each_posting(self, version: Version, nodes: u32, mut visit: impl FnMut(Posting)) -> Option<()> {
        let has_details = version != Version::One;
        let mut postings = Postings { decoder: Decoder::new(self.list), has_details, last: Posting::default() };
        while !postings.decoder.is_empty() {
            visit(postings.next().filter(|posting| posting.position.max(posting.rank) < nodes)?);
        }
        Some(())
    }
}

/// Visits the entries of a frame. Gives `None` if it is malformed, or if `visit` does.
pub(super) fn for_each_entry(frame: &[u8], mut visit: impl FnMut(WordEntry) -> Option<()>) -> Option<()> {
    let mut decoder = Decoder::new(frame);
    while !decoder.is_empty() {
        visit(WordEntry { word: decoder.text()?, list: decoder.bytes()? })?;
    }
    Some(())
}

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

/// What is left to write of a keyword index after its frames.
pub(super) struct WrittenDictionary {
    pub(super) keys: Spill,
    pub(super) words: u64,
}

impl<'a, 'c> DictionaryWriter<'a, 'c> {
    pub(super) fn new(frames: &'a mut FrameWriter<'c>, keys: Spill) -> Self {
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

    pub(super) fn finish(mut self) -> Result<WrittenDictionary> {
        self.close_lists()?;
        self.close_frame()?;
        Ok(WrittenDictionary { keys: self.keys, words: self.words })
    }
}
