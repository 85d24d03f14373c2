//! Keeps compressed bytes in a spill, as a series of zstd frames.

use std::cell::RefCell;
use std::ops::Range;
use std::path::Path;

use zstd::bulk::{Compressor, Decompressor};

use super::spill::Spill;
use crate::error::{IoContext, Result};

/// The size of the two lengths, compressed and plain, that are stored before each frame.
const FRAME_HEADER_BYTES: u64 = 16;

/// A zstd frame: bytes that are compressed on their own, so that any thread can compress or decompress them.
pub(crate) struct Frame {
    compressed: Vec<u8>,
    plain_len: usize,
}

// Setting these up takes about as long as a frame does, so each thread keeps its own. They end with the job's threads.
thread_local! {
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

impl Frame {
    /// Compresses `bytes` at zstd's level 1.
    pub(crate) fn compress(bytes: &[u8]) -> Frame {
        let compressed =
            COMPRESSOR.with_borrow_mut(|zstd| zstd.set_compression_level(1).and_then(|()| zstd.compress(bytes)));
        Frame { compressed: compressed.expect("zstd compresses any bytes at level 1"), plain_len: bytes.len() }
    }

    /// Returns the plain bytes. An error names `spill_path`.
    pub(crate) fn decompress(&self, spill_path: &Path) -> Result<Vec<u8>> {
        let plain = DECOMPRESSOR.with_borrow_mut(|zstd| zstd.decompress(&self.compressed, self.plain_len));
        plain.while_trying("read a temporary file", spill_path)
    }
}

impl Spill {
    /// Appends a frame behind its two lengths, for [`SpillReader`] to read back.
    pub(crate) fn append_frame(&mut self, frame: &Frame) -> Result<()> {
        self.append(bytemuck::bytes_of(&[frame.compressed.len() as u64, frame.plain_len as u64]))?;
        self.append(&frame.compressed)
    }

    /// Compresses `bytes` and appends them as one frame.
    pub(crate) fn append_compressed(&mut self, bytes: &[u8]) -> Result<()> {
        self.append_frame(&Frame::compress(bytes))
    }
}

/// Reads back consecutive frames of a spill.
pub(crate) struct SpillReader<'a> {
    spill: &'a Spill,
    /// The bytes of the spill that have not been read yet.
    rest: Range<u64>,
}

impl<'a> SpillReader<'a> {
    /// Starts reading a range of bytes that holds whole frames.
    pub(crate) fn new(spill: &'a Spill, range: Range<u64>) -> Self {
        SpillReader { spill, rest: range }
    }

    /// Tells whether every frame has been read.
    pub(crate) fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    /// Returns the next frame, still compressed, or `None` at the end.
    pub(crate) fn next_frame(&mut self) -> Result<Option<Frame>> {
        if self.is_done() {
            return Ok(None);
        }
        let mut lengths = [0u64; 2];
        self.spill.read_at(self.rest.start, bytemuck::bytes_of_mut(&mut lengths))?;
        let [compressed_len, plain_len] = lengths;
        let mut compressed = vec![0; compressed_len as usize];
        self.spill.read_at(self.rest.start + FRAME_HEADER_BYTES, &mut compressed)?;
        self.rest.start += FRAME_HEADER_BYTES + compressed_len;
        Ok(Some(Frame { compressed, plain_len: plain_len as usize }))
    }

    /// Returns the plain bytes of the next frame, or `None` at the end.
    pub(crate) fn next_bytes(&mut self) -> Result<Option<Vec<u8>>> {
        let Some(frame) = self.next_frame()? else { return Ok(None) };
        Ok(Some(frame.decompress(&self.spill.path)?))
    }
}
