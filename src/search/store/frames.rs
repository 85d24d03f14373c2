//! Frames: the pieces that a store is read in. Each is compressed and checksummed on its own.

use zstd::bulk::{Compressor, Decompressor};

use super::format::{FRAMES, OFFSETS};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::storage::{Ascending, AscendingWriter, CheckedBlocks, Container, ContainerWriter};

/// The zstd level of every frame.
const LEVEL: i32 = 6;

/// Returns a frame's checksum. Its number is the seed, so that a frame in the wrong place fails.
fn checksum(packed: &[u8], number: u64) -> [u8; 4] {
    (xxhash_rust::xxh3::xxh3_64_with_seed(packed, number) as u32).to_le_bytes()
}

/// Compresses frames, and keeps zstd's tables from one to the next.
#[derive(Default)]
pub(super) struct FrameCompressor {
    zstd: Compressor<'static>,
}

impl FrameCompressor {
    pub(super) fn compress(&mut self, bytes: &[u8]) -> Vec<u8> {
        let packed = self.zstd.set_compression_level(LEVEL).and_then(|()| self.zstd.compress(bytes));
        packed.expect("zstd compresses any bytes at this level")
    }
}

/// Writes the frames, and then the table of their offsets.
pub(super) struct FrameWriter {
    file: ContainerWriter,
    offsets: AscendingWriter,
    count: u64,
    bytes: u64,
}

impl FrameWriter {
    pub(super) fn new(mut file: ContainerWriter, context: &Context) -> Result<FrameWriter> {
        file.begin(FRAMES)?;
        Ok(FrameWriter { file, offsets: AscendingWriter::new(context.spill_path()), count: 0, bytes: 0 })
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn append(&mut self, packed: &[u8]) -> Result<()> {
        self.offsets.push(self.bytes)?;
        self.file.append(&checksum(packed, self.count))?;
        self.count += 1;
        self.bytes += 4 + packed.len() as u64;
        self.file.append(packed)
    }

    pub(super) fn finish(mut self) -> Result<ContainerWriter> {
        self.offsets.push(self.bytes)?;
        self.offsets.write_section(OFFSETS, &mut self.file)?;
        Ok(self.file)
    }
}

/// Reads frames by their numbers, and counts their stored bytes.
pub(super) struct FrameReader<'a> {
    file: &'a Container,
    /// Checks the sections other than the frames, as they are read.
    pub(super) tables: CheckedBlocks<'a>,
    offsets: Ascending<'a>,
    count: u64,
    bytes: &'a [u8],
    zstd: Decompressor<'static>,
    pub(super) bytes_read: u64,
}

impl<'a> FrameReader<'a> {
    pub(super) fn new(file: &'a Container, count: u64) -> Result<Self> {
        let table = file.section(OFFSETS)?;
        let bytes = file.section(FRAMES)?;
        let offsets = Ascending::new(table, (count as usize).saturating_add(1));
        let offsets = offsets.ok_or_else(|| file.damaged(table, "this table is too short"))?;
        let tables = CheckedBlocks::new(file);
        let zstd = Decompressor::default();
        Ok(FrameReader { file, tables, offsets, count, bytes, zstd, bytes_read: 0 })
    }

    pub(super) fn damaged(&self, cause: &str) -> Error {
        self.file.damaged(self.bytes, cause)
    }

    /// Reads a frame and hands it to `decode`, which gives `None` if it is malformed.
    pub(super) fn read<T>(&mut self, number: u64, decode: impl FnOnce(&[u8]) -> Option<T>) -> Result<T> {
        let stored = self.stored(number)?.ok_or_else(|| self.damaged(&format!("frame {number} is out of range")))?;
        self.bytes_read += stored.len() as u64;
        let Some((_, packed)) = stored.split_first_chunk().filter(|(sum, packed)| **sum == checksum(packed, number))
        else {
            return Err(self.file.damaged(stored, &format!("frame {number} does not match its checksum")));
        };
        let plain = self.decompress(packed);
        plain
            .and_then(|plain| decode(&plain))
            .ok_or_else(|| self.file.damaged(stored, &format!("frame {number} cannot be decoded")))
    }

    fn decompress(&mut self, packed: &[u8]) -> Option<Vec<u8>> {
        let len = zstd::zstd_safe::get_frame_content_size(packed).ok()??;
        let mut plain = Vec::new();
        plain.try_reserve_exact(len as usize).ok()?;
        self.zstd.decompress_to_buffer(packed, &mut plain).ok()?;
        Some(plain)
    }

    /// Returns a frame's bytes as stored, or `None` if the table of offsets has no such frame.
    fn stored(&self, number: u64) -> Result<Option<&'a [u8]>> {
        if number >= self.count {
            return Ok(None);
        }
        let offset = |number: u64| self.offsets.get_checked(number as usize, &self.tables);
        let Some(start) = offset(number)? else { return Ok(None) };
        let Some(end) = offset(number + 1)? else { return Ok(None) };
        Ok(self.bytes.get(start as usize..end as usize))
    }
}
