//! Append-only bytes that move from memory to a file as they grow, and the compressed frames that they can hold.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use zstd::bulk::{Compressor, Decompressor};

use super::mapping::Bytes;
use super::output::Output;
use crate::context::Context;
use crate::error::{IoContext, Result};
use crate::parallel::ScratchPool;

/// The size of a spill's buffer. Smaller contents never touch the disk; larger ones are written in pieces of this size.
const BUFFER_BYTES: usize = 256 << 10;
/// The size of the two lengths, compressed and plain, that are stored before each frame.
const FRAME_HEADER_BYTES: u64 = 16;

/// What an error says was tried, when writing a temporary file fails.
pub(super) const WRITE_TEMPORARY_FILE: &str = "write a temporary file (--work-dir chooses another folder)";

/// A sequence of bytes that grows at its end. The latest are in a buffer, and all before them in a file.
#[derive(Debug)]
pub(crate) struct Spill {
    /// The file's name, or the folder of a nameless file.
    path: PathBuf,
    /// What an error says was tried, when writing fails.
    write_action: &'static str,
    /// The file. A nameless one is created when the buffer first overflows.
    file: Option<File>,
    /// The number of bytes in the file.
    file_len: u64,
    /// The bytes that follow those in the file.
    buffer: Vec<u8>,
}

impl Spill {
    /// Makes a spill that overflows into a nameless file in `folder`.
    pub(crate) fn new(folder: &Path) -> Spill {
        Spill {
            path: folder.to_owned(),
            write_action: WRITE_TEMPORARY_FILE,
            file: None,
            file_len: 0,
            buffer: Vec::new(),
        }
    }

    /// Makes a spill that writes to `file`, which must be empty and open for reading too.
    pub(crate) fn to_file(file: File, path: &Path) -> Spill {
        Spill { file: Some(file), write_action: "write", ..Spill::new(path) }
    }

    /// Makes a spill that writes to the file that will become `output`, if there is one, else to a temporary file.
    pub(crate) fn for_output(output: Option<&Output>, context: &Context) -> Result<Spill> {
        if let Some(output) = output
            && let Some(draft) = output.draft()?
        {
            return Ok(Spill::to_file(draft, output.name()));
        }
        Ok(Spill::new(context.spill_path()))
    }

    /// Returns the number of bytes appended so far.
    pub(crate) fn len(&self) -> u64 {
        self.file_len + self.buffer.len() as u64
    }

    /// Adds bytes at the end, and writes the buffer out each time it overflows.
    #[inline]
    pub(crate) fn append(&mut self, mut bytes: &[u8]) -> Result<()> {
        while self.buffer.len() + bytes.len() > BUFFER_BYTES {
            let (fitting, rest) = bytes.split_at(BUFFER_BYTES - self.buffer.len());
            self.buffer.extend_from_slice(fitting);
            self.flush()?;
            bytes = rest;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    /// Overwrites the first bytes, for a header that is known last.
    pub(crate) fn patch_start(&mut self, bytes: &[u8]) -> Result<()> {
        if self.file_len == 0 {
            self.buffer[..bytes.len()].copy_from_slice(bytes);
        } else if let Some(file) = &self.file {
            write_at(file, 0, bytes).while_trying(self.write_action, &self.path)?;
        }
        Ok(())
    }

    /// Moves the buffer to the end of the file, which it creates if need be.
    fn flush(&mut self) -> Result<()> {
        let file = match self.file.take() {
            Some(file) => file,
            None => tempfile::tempfile_in(&self.path).while_trying(self.write_action, &self.path)?,
        };
        let file = self.file.insert(file);
        write_at(file, self.file_len, &self.buffer).while_trying(self.write_action, &self.path)?;
        self.file_len = self.len();
        self.buffer.clear();
        Ok(())
    }

    /// Fills `into` with the bytes from `offset` on.
    ///
    /// It reads without mapping, so that the contents never count as resident memory.
    /// All readers of one spill share its file position, and so must take turns.
    pub(crate) fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        let on_disk = self.file_len.saturating_sub(offset).min(into.len() as u64) as usize;
        let (from_file, from_buffer) = into.split_at_mut(on_disk);
        if let Some(file) = &self.file
            && !from_file.is_empty()
        {
            read_exact_at(file, offset, from_file).while_trying("read a temporary file", &self.path)?;
        }
        let start = offset.saturating_sub(self.file_len) as usize;
        from_buffer.copy_from_slice(&self.buffer[start..start + from_buffer.len()]);
        Ok(())
    }

    /// Hands the contents over in pieces whose sizes, but for the last, are multiples of 16.
    pub(crate) fn for_each_piece(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut piece = vec![0; BUFFER_BYTES.min(self.len() as usize)];
        for offset in (0..self.len()).step_by(BUFFER_BYTES) {
            piece.truncate((self.len() - offset).min(BUFFER_BYTES as u64) as usize);
            self.read_at(offset, &mut piece)?;
            visit(&piece)?;
        }
        Ok(())
    }

    /// Returns the whole contents: mapped if there is a file, else on the heap.
    pub(crate) fn into_bytes(mut self) -> Result<Bytes> {
        if self.file.is_some() {
            self.flush()?;
        }
        match &self.file {
            Some(file) => Bytes::map(file).while_trying("map", &self.path),
            None => Ok(Bytes::hold(&self.buffer)),
        }
    }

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

fn read_exact_at(mut file: &File, offset: u64, into: &mut [u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(into)
}

fn write_at(mut file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)
}

/// A zstd frame: bytes that are compressed on their own, so that any thread can compress or decompress them.
pub(crate) struct Frame {
    compressed: Vec<u8>,
    plain_len: usize,
}

/// The zstd compressors, which are reused since setting one up takes about as long as compressing a frame.
static COMPRESSORS: LazyLock<ScratchPool<Compressor<'static>>> = LazyLock::new(ScratchPool::default);
/// The zstd decompressors, which are reused for the same reason.
static DECOMPRESSORS: LazyLock<ScratchPool<Decompressor<'static>>> = LazyLock::new(ScratchPool::default);

impl Frame {
    /// Compresses `bytes` at zstd's level 1.
    pub(crate) fn compress(bytes: &[u8]) -> Frame {
        let compressed = COMPRESSORS.with(|zstd| zstd.set_compression_level(1).and_then(|()| zstd.compress(bytes)));
        Frame { compressed: compressed.expect("zstd compresses any bytes at level 1"), plain_len: bytes.len() }
    }

    /// Returns the plain bytes. An error names `spill_path`.
    pub(crate) fn decompress(&self, spill_path: &Path) -> Result<Vec<u8>> {
        let plain = DECOMPRESSORS.with(|zstd| zstd.decompress(&self.compressed, self.plain_len));
        plain.while_trying("read a temporary file", spill_path)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_span_the_file_and_the_buffer() {
        for len in [10, BUFFER_BYTES, 2 * BUFFER_BYTES + 77] {
            let mut expected: Vec<u8> = (0..len).map(|i| (i % 251) as u8).collect();
            let mut spill = Spill::new(&std::env::temp_dir());
            for piece in expected.chunks(100_003) {
                spill.append(piece).unwrap();
            }
            assert_eq!(spill.file.is_some(), len > BUFFER_BYTES);
            spill.patch_start(b"head").unwrap();
            expected[..4].copy_from_slice(b"head");
            let mut tail = vec![0; len - 3];
            spill.read_at(3, &mut tail).unwrap();
            assert_eq!(tail, expected[3..]);
            assert_eq!(*spill.into_bytes().unwrap(), *expected);
        }
    }
}
