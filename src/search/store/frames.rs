//! Frames: the pieces that a store is read in. Each is compressed and checksummed on its own.

use std::io::{self, Write};
use std::path::Path;

use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};
use zstd::bulk::Decompressor;
use zstd::zstd_safe::CCtx;

use super::file::Store;
use super::format::{FRAMES, OFFSETS};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::storage::{Ascending, AscendingWriter, Bytes, CheckedBlocks, ContainerWriter, Spill};

/// The zstd level of every frame.
const LEVEL: i32 = 6;
/// The base-2 logarithm of zstd's window, which bounds its memory however long a frame is.
const WINDOW_LOG: u32 = 17;
/// A longer frame is decompressed into a temporary file.
pub(super) const MAX_HELD_BYTES: usize = 256 << 10;

/// Compresses the parts as one frame, which moves to `folder` if it is long. `zstd` keeps its tables for the next.
pub(super) fn compress(parts: &[&[u8]], zstd: &mut CCtx<'static>, folder: &Path) -> Result<Spill> {
    let mut encoder = zstd::Encoder::with_context(Spill::new(folder), zstd);
    let encode = || {
        encoder.set_parameter(zstd::zstd_safe::CParameter::CompressionLevel(LEVEL))?;
        encoder.window_log(WINDOW_LOG)?;
        encoder.set_pledged_src_size(Some(parts.iter().map(|part| part.len() as u64).sum()))?;
        parts.iter().try_for_each(|part| encoder.write_all(part))?;
        encoder.finish()
    };
    encode().map_err(|cause| own_error(cause, folder))
}

/// Explains a failure of zstd or of the spill that it writes to.
fn own_error(cause: io::Error, folder: &Path) -> Error {
    cause.downcast().unwrap_or_else(|cause| Error::Io { path: folder.to_owned(), action: "run zstd", cause })
}

/// Writes the frames, and then the table of their offsets.
pub(super) struct FrameWriter<'a> {
    file: ContainerWriter,
    offsets: AscendingWriter,
    count: u64,
    bytes: u64,
    pub(super) folder: &'a Path,
}

impl<'a> FrameWriter<'a> {
    pub(super) fn new(mut file: ContainerWriter, context: &'a Context) -> Result<Self> {
        file.begin(FRAMES)?;
        let folder = context.spill_path();
        Ok(FrameWriter { file, offsets: AscendingWriter::new(folder), count: 0, bytes: 0, folder })
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    /// Appends a frame behind its checksum. Its number is the seed, so that a frame in the wrong place fails.
    pub(super) fn append(&mut self, packed: &Spill) -> Result<()> {
        let mut checksum = Xxh3::with_seed(self.count);
        packed.for_each_piece(|piece| {
            checksum.update(piece);
            Ok(())
        })?;
        self.offsets.push(self.bytes)?;
        self.file.append(&[checksum.digest() as u32])?;
        self.count += 1;
        self.bytes += 4 + packed.len();
        packed.for_each_piece(|piece| self.file.append(piece))
    }

    pub(super) fn finish(mut self) -> Result<ContainerWriter> {
        self.offsets.push(self.bytes)?;
        self.offsets.write_section(OFFSETS, &mut self.file)?;
        Ok(self.file)
    }
}

/// Reads frames by their numbers, and counts their stored bytes.
pub(super) struct FrameReader<'a> {
    pub(super) store: &'a Store,
    /// Checks the sections other than the frames, as they are read.
    pub(super) tables: CheckedBlocks<'a>,
    offsets: Ascending<'a>,
    bytes: &'a [u8],
    zstd: Decompressor<'static>,
    folder: &'a Path,
    pub(super) bytes_read: u64,
}

impl<'a> FrameReader<'a> {
    pub(super) fn new(store: &'a Store, context: &'a Context) -> Result<Self> {
        let Store { file, summary, .. } = store;
        Ok(FrameReader {
            store,
            tables: CheckedBlocks::new(file),
            offsets: Ascending::new(file, OFFSETS, summary.frames.saturating_add(1))?,
            bytes: file.section(FRAMES)?,
            zstd: Decompressor::default(),
            folder: context.spill_path(),
            bytes_read: 0,
        })
    }

    /// Reads a frame and hands it to `decode`, which gives `None` if it is malformed.
    pub(super) fn read<T>(&mut self, number: u64, decode: impl FnOnce(Bytes) -> Option<T>) -> Result<T> {
        let file = &self.store.file;
        let damaged = |part, fault: &str| file.damaged(part, &format!("frame {number} {fault}"));
        let stored = self.stored(number)?.ok_or_else(|| damaged(self.bytes, "is out of range"))?;
        self.bytes_read += stored.len() as u64;
        let checksum = |packed| (xxh3_64_with_seed(packed, number) as u32).to_le_bytes();
        let checked = stored.split_first_chunk().filter(|&(sum, packed)| *sum == checksum(packed));
        let (_, packed) = checked.ok_or_else(|| damaged(stored, "does not match its checksum"))?;
        self.decompress(packed)?.and_then(decode).ok_or_else(|| damaged(stored, "cannot be decoded"))
    }

    /// Gives `None` if the frame is malformed.
    fn decompress(&mut self, packed: &[u8]) -> Result<Option<Bytes>> {
        let Ok(Some(len)) = zstd::zstd_safe::get_frame_content_size(packed) else { return Ok(None) };
        if len <= MAX_HELD_BYTES as u64 {
            return Ok(self.zstd.decompress(packed, len as usize).ok().map(|plain| Bytes::hold(&plain)));
        }
        let mut plain = Spill::new(self.folder);
        match zstd::stream::copy_decode(packed, &mut plain) {
            Ok(()) => plain.into_bytes().map(Some),
            Err(cause) if cause.get_ref().is_some_and(|own| own.is::<Error>()) => Err(own_error(cause, self.folder)),
            // A lack of memory is no damage.
            Err(cause) if cause.to_string().starts_with("Allocation") => Err(own_error(cause, self.folder)),
            Err(_) => Ok(None),
        }
    }

    /// Returns a frame's bytes as stored, or `None` if the table of offsets has no such frame.
    fn stored(&self, number: u64) -> Result<Option<&'a [u8]>> {
        if number >= self.store.summary.frames {
            return Ok(None);
        }
        let offset = |number: u64| self.offsets.get_checked(number as usize, &self.tables);
        let Some(start) = offset(number)? else { return Ok(None) };
        let Some(end) = offset(number + 1)? else { return Ok(None) };
        Ok(self.bytes.get(start as usize..end as usize))
    }
}
