//! Append-only bytes that move from memory to a file as they grow.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use memmap2::MmapMut;

use super::mapping::map_extension;
use super::stamp::Stamp;
use super::{Bytes, Output};
use crate::context::Context;
use crate::error::{IoContext, Result};

/// The size of a spill's buffer. Smaller contents never touch the disk; larger ones are written in pieces of this size.
const BUFFER_BYTES: usize = 256 << 10;

/// What an error says was tried, when writing a temporary file fails.
pub(super) const WRITE_TEMPORARY_FILE: &str = "write a temporary file (--work-dir chooses another folder)";

/// A sequence of bytes that grows at its end. The latest are in a buffer, and all before them in a file.
#[derive(Debug, Default)]
pub(crate) struct Spill {
    /// The file's name, or the folder of a nameless file.
    pub(super) path: PathBuf,
    is_named: bool,
    /// The file. A nameless one is created when the buffer first overflows.
    file: Option<File>,
    /// Readers share the file's position, and take turns by this lock.
    position: Mutex<()>,
    /// The number of bytes in the file.
    file_len: u64,
    /// The bytes that follow those in the file.
    buffer: Vec<u8>,
}

impl Spill {
    /// Makes a spill that overflows into a nameless file in `folder`.
    pub(crate) fn new(folder: &Path) -> Spill {
        Spill { path: folder.to_owned(), ..Spill::default() }
    }

    /// Makes a spill that writes to `file`, which must be empty and open for reading too.
    pub(crate) fn to_file(file: File, path: &Path) -> Spill {
        Spill { file: Some(file), is_named: true, ..Spill::new(path) }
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
            self.write_buffer()?;
            bytes = rest;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    /// Adds `len` bytes at the end, for several threads to fill. Returns `None` if they must be appended instead, which
    /// also reports what is wrong with the disk.
    pub(super) fn extend(&mut self, len: usize) -> Result<Option<MmapMut>> {
        self.write_buffer()?;
        let extension = self.file.as_ref().and_then(|file| map_extension(file, self.file_len, len).ok());
        Ok(extension.inspect(|_| self.file_len += len as u64))
    }

    /// Overwrites the first bytes, for a header that is known last.
    pub(crate) fn patch_start(&mut self, bytes: &[u8]) -> Result<()> {
        if self.file_len > 0 {
            return self.write_at(0, bytes);
        }
        self.buffer[..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    /// Moves the buffer to the end of the file.
    fn write_buffer(&mut self) -> Result<()> {
        let mut buffer = std::mem::take(&mut self.buffer);
        self.write_at(self.file_len, &buffer)?;
        self.file_len += buffer.len() as u64;
        buffer.clear();
        self.buffer = buffer;
        Ok(())
    }

    /// Writes to the file, which it creates if need be.
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let action = if self.is_named { "write" } else { WRITE_TEMPORARY_FILE };
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(&self.path).while_trying(action, &self.path)?),
        };
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(bytes)).while_trying(action, &self.path)
    }

    /// Frees the buffer if it takes more than `max_bytes`, for a spill that has to wait beside many others.
    pub(crate) fn shrink_to(&mut self, max_bytes: usize) -> Result<()> {
        if self.buffer.capacity() > max_bytes {
            self.write_buffer()?;
            self.buffer = Vec::new();
        }
        Ok(())
    }

    /// Fills `into` with the bytes from `offset` on.
    ///
    /// It reads without mapping, so that the contents never count as resident memory.
    pub(crate) fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        let on_disk = self.file_len.saturating_sub(offset).min(into.len() as u64) as usize;
        let (from_file, from_buffer) = into.split_at_mut(on_disk);
        if let Some(mut file) = self.file.as_ref().filter(|_| on_disk > 0) {
            let _turn = self.position.lock();
            let read = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(from_file));
            read.while_trying("read a temporary file", &self.path)?;
        }
        let start = offset.saturating_sub(self.file_len) as usize;
        from_buffer.copy_from_slice(&self.buffer[start..start + from_buffer.len()]);
        Ok(())
    }

    /// Hands the contents over in pieces of [`BUFFER_BYTES`], which split no record whose size is a power of 2.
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
            self.write_buffer()?;
        }
        let Some(file) = self.file else { return Ok(Bytes::hold(&self.buffer)) };
        let bytes = Bytes::map(&file).while_trying("map", &self.path)?;
        Ok(if self.is_named { bytes.guarded(Stamp::of_own(file, &self.path)?) } else { bytes })
    }
}

/// A failure holds the library's own error.
impl Write for Spill {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.append(bytes).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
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
