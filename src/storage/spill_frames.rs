//! Keeps compressed bytes in a spill, as a series of zstd frames.

use std::cell::RefCell;
use std::ops::Range;

use zstd::bulk::{Compressor, Decompressor};

use super::spill::Spill;
use crate::error::{IoContext, Result};

// Setting these up takes about as long as a frame does, so each thread keeps its own. They end with the job's threads.
thread_local! {
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

/// Compresses bytes on their own at zstd's level 1, behind their two lengths, as [`SpillReader`] reads them back.
pub(super) fn frame(bytes: &[u8]) -> Vec<u8> {
    let packed = COMPRESSOR.with_borrow_mut(|zstd| zstd.set_compression_level(1).and_then(|()| zstd.compress(bytes)));
    let packed = packed.expect("zstd compresses any bytes at level 1");
    [bytemuck::bytes_of(&[packed.len(), bytes.len()]), &packed].concat()
}

impl Spill {
    /// Compresses `bytes` and appends them as one frame.
    pub(crate) fn append_compressed(&mut self, bytes: &[u8]) -> Result<()> {
        self.append(&frame(bytes))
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

    /// Returns the plain bytes of the next frame, or `None` at the end.
    pub(crate) fn next_bytes(&mut self) -> Result<Option<Vec<u8>>> {
        if self.is_done() {
            return Ok(None);
        }
        let [packed_len, plain_len] = bytemuck::pod_read_unaligned::<[usize; 2]>(&self.take(size_of::<[usize; 2]>())?);
        let packed = self.take(packed_len)?;
        let plain = DECOMPRESSOR.with_borrow_mut(|zstd| zstd.decompress(&packed, plain_len));
        plain.map(Some).while_trying("read a temporary file", &self.spill.path)
    }

    fn take(&mut self, len: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; len];
        self.spill.read_at(self.rest.start, &mut bytes)?;
        self.rest.start += len as u64;
        Ok(bytes)
    }
}
