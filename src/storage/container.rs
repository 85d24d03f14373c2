//! Reads the checksummed file of sections that every binary format is built on (`formats/container.md`).

use std::mem::offset_of;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::{Pod, Zeroable};
use byteorder::{ByteOrder, LittleEndian};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{Audience, Bytes, Provenance};
use crate::context::Context;
use crate::error::{Error, IoContext, Place, Result};
use crate::parallel::map_parallel;

/// The size of the header, which the sections follow.
pub(super) const HEADER_BYTES: usize = size_of::<Header>();
/// The number of entries that the header has room for.
const MAX_SECTIONS: usize = 19;
/// Every section starts at a multiple of this.
pub(super) const ALIGNMENT: usize = 64;
/// The size of a block, the unit that has a checksum.
pub(super) const BLOCK_BYTES: usize = 64 << 10;

/// A larger file than this is streamed, whatever the memory budget.
const MAX_RESIDENT_BYTES: usize = 512 << 20;
/// How many blocks are checked in parallel between two reports of progress.
const BLOCKS_PER_BATCH: usize = 256;

/// The name of a section.
pub(crate) type Tag = [u8; 8];

/// A kind of file that is stored as a container.
pub(crate) struct Format {
    pub(crate) magic: [u8; 8],
    /// The latest version. Files of every version from 1 to this one are opened.
    pub(crate) version: u32,
    /// What messages call such a file.
    pub(crate) name: &'static str,
    /// The command that writes such a file.
    pub(crate) maker: &'static str,
}

/// The first 512 bytes of a container.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    pub(super) magic: [u8; 8],
    pub(super) version: u32,
    pub(super) section_count: u32,
    pub(super) file_len: usize,
    /// Where the sections end and the table of the blocks' checksums starts.
    pub(super) checksums_offset: usize,
    pub(super) sections: [Section; MAX_SECTIONS],
    pub(super) unused: [u8; 16],
    pub(super) checksum: u64,
}

/// An entry of the table of sections.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Section {
    pub(super) tag: Tag,
    pub(super) offset: usize,
    pub(super) len: usize,
}

/// A container whose header has been checked. The checksums of its sections are checked on demand.
#[derive(Debug)]
pub(crate) struct Container {
    path: PathBuf,
    bytes: Bytes,
    header: Box<Header>,
    audience: Mutex<Audience>,
}

impl Container {
    /// Maps the file at `path` and checks its header.
    pub(crate) fn open(path: &Path, format: &Format) -> Result<Container> {
        if !path.metadata().while_trying("open", path)?.is_file() {
            let cause = format!("a {} must be a regular file, as it is mapped", format.name);
            return Err(Error::bad_file(path, Place::File, cause));
        }
        let file = Container::new(Bytes::map_input(path)?, path, format)?;
        file.restrict(Audience::of_files([path]));
        Ok(file)
    }

    /// Takes bytes as a container of this format. It checks the header alone, in constant time.
    pub(crate) fn new(bytes: Bytes, path: &Path, format: &Format) -> Result<Container> {
        let fault = |(offset, cause): (usize, String)| Error::bad_file(path, Place::Offset(offset as u64), cause);
        let header = Box::new(Header::read(&bytes, format).map_err(fault)?);
        Ok(Container { path: path.to_owned(), bytes, header, audience: Mutex::default() })
    }

    fn audience(&self) -> MutexGuard<'_, Audience> {
        self.audience.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes that the contents come from data with this audience.
    pub(crate) fn restrict(&self, audience: Audience) {
        let mut own = self.audience();
        *own = own.and(audience);
    }

    pub(crate) fn provenance(&self) -> Provenance {
        Provenance { audience: *self.audience(), stamp: self.bytes.stamp().cloned() }
    }

    pub(crate) fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    /// The version of its format that this file has.
    pub(crate) fn version(&self) -> u32 {
        self.header.version
    }

    /// Returns a hash of the whole contents, at the cost of reading their checksums.
    pub(crate) fn fingerprint(&self) -> u64 {
        xxh3_64_with_seed(&self.bytes[self.header.checksums_offset..], xxh3_64(&self.bytes[..HEADER_BYTES]))
    }

    /// Returns a section as an array, without checking its checksums.
    pub(crate) fn section<T: Pod>(&self, tag: &Tag) -> Result<&[T]> {
        if let Some(section) = self.header.sections().iter().find(|section| section.tag == *tag)
            && let Ok(array) = bytemuck::try_cast_slice(&self.bytes[section.offset..][..section.len])
        {
            return Ok(array);
        }
        let cause = format!("section {} is missing or of the wrong size", tag.trim_ascii().escape_ascii());
        Err(self.damaged(&self.bytes[offset_of!(Header, sections)..], &cause))
    }

    /// Returns a section as an array, after checking its checksums.
    pub(crate) fn checked_section<T: Pod>(&self, tag: &Tag) -> Result<&[T]> {
        let section = self.section(tag)?;
        self.check_part(bytemuck::cast_slice(section)).map(|()| section)
    }

    /// Returns the one record that a section holds, after checking it. Errors call it by the section's name.
    pub(crate) fn record<T: Pod>(&self, tag: &Tag, is_in_range: impl FnOnce(&T) -> bool) -> Result<T> {
        let stored = self.checked_section(tag)?;
        let record = bytemuck::try_pod_read_unaligned(stored).ok().filter(is_in_range);
        record.ok_or_else(|| self.damaged(stored, &format!("the {} is out of range", tag.trim_ascii().escape_ascii())))
    }

    /// Makes the error for a fault at the start of `part`, a slice of the container.
    pub(crate) fn damaged(&self, part: &[u8], cause: &str) -> Error {
        let offset = self.bytes.range_of(part).start as u64;
        Error::bad_file(&self.path, Place::Offset(offset), format!("damaged: {cause}"))
    }

    /// Checks the blocks that hold `part`.
    fn check_part(&self, part: &[u8]) -> Result<()> {
        self.blocks_of(part).try_for_each(|index| self.check_block(index))
    }

    /// Returns the indices of the blocks that hold `part`.
    #[inline]
    fn blocks_of(&self, part: &[u8]) -> Range<usize> {
        let range = self.bytes.range_of(part);
        (range.start - HEADER_BYTES) / BLOCK_BYTES..(range.end - HEADER_BYTES).div_ceil(BLOCK_BYTES)
    }

    /// Fails unless the block matches its checksum.
    fn check_block(&self, index: usize) -> Result<()> {
        let start = HEADER_BYTES + index * BLOCK_BYTES;
        let block = &self.bytes[start..self.header.checksums_offset.min(start + BLOCK_BYTES)];
        let stored = LittleEndian::read_u64(&self.bytes[self.header.checksums_offset + 8 * index..]);
        if xxh3_64_with_seed(block, index as u64) != stored {
            let cause = format!("the {} bytes from here do not match their checksum", block.len());
            return Err(self.damaged(block, &cause));
        }
        Ok(())
    }

    /// Checks every block, and reports the first that is damaged.
    pub(crate) fn check_all(&self, context: &Context) -> Result<()> {
        let body = &self.bytes[HEADER_BYTES..self.header.checksums_offset];
        context.phase("Checking checksums", body.len() as u64, "bytes");
        for batch in body.chunks(BLOCKS_PER_BATCH * BLOCK_BYTES) {
            map_parallel(batch.chunks(BLOCK_BYTES), |block| self.check_part(block))
                .into_iter()
                .collect::<Result<()>>()?;
            if self.is_streamed(context) {
                self.bytes.done_with(batch);
            }
            context.advance(batch.len() as u64)?;
        }
        Ok(())
    }

    /// Tells whether passes should keep only a window of the file resident. Mapping a cached page again
    /// costs little beside reading what is on it.
    pub(crate) fn is_streamed(&self, context: &Context) -> bool {
        self.bytes.len() > context.memory_share(4).min(MAX_RESIDENT_BYTES)
    }

    /// Tells whether the file is so large, for the budget, that it may not be in the page cache.
    pub(crate) fn may_be_uncached(&self, context: &Context) -> bool {
        self.bytes.len() > context.memory_share(4)
    }
}

/// Remembers which blocks of a container have been checked, for readers that touch only a few. Threads can share it.
pub(crate) struct CheckedBlocks<'a> {
    file: &'a Container,
    is_checked: Vec<AtomicBool>,
}

impl<'a> CheckedBlocks<'a> {
    pub(crate) fn new(file: &'a Container) -> Self {
        CheckedBlocks { file, is_checked: bytemuck::zeroed_vec(file.bytes().len().div_ceil(BLOCK_BYTES)) }
    }

    /// Returns `part`, a slice of the container, if the blocks that hold it match their checksums.
    #[inline]
    pub(crate) fn checked<'b, T: Pod>(&self, part: &'b [T]) -> Result<&'b [T]> {
        for index in self.file.blocks_of(bytemuck::cast_slice(part)) {
            if !self.is_checked[index].load(Relaxed) {
                self.file.check_block(index)?;
                self.is_checked[index].store(true, Relaxed);
            }
        }
        Ok(part)
    }
}

impl Header {
    fn sections(&self) -> &[Section] {
        &self.sections[..self.section_count as usize]
    }

    /// Returns the checksum of all other fields.
    pub(super) fn expected_checksum(&self) -> u64 {
        xxh3_64(&bytemuck::bytes_of(self)[..offset_of!(Header, checksum)])
    }

    /// Reads and checks the header of a file that may be anything. A failure is an offset and what is wrong there.
    fn read(file: &[u8], Format { magic, version: latest, name, maker }: &Format) -> Result<Header, (usize, String)> {
        let len = file.len();
        if len == 0 || !file.starts_with(&magic[..len.min(magic.len())]) {
            return Err((0, format!("not a {name}, or its first bytes are damaged; `{maker}` writes one")));
        }
        if len < HEADER_BYTES {
            return Err((len, format!("truncated: the header alone takes {HEADER_BYTES} bytes")));
        }
        let header: Header = bytemuck::pod_read_unaligned(&file[..HEADER_BYTES]);
        let Header { version, file_len, checksums_offset, .. } = header;
        if header.checksum != header.expected_checksum() {
            return Err((0, "damaged: the header does not match its checksum".into()));
        }
        if !(1..=*latest).contains(&version) {
            let known = if *latest == 1 { "version 1".to_owned() } else { format!("versions 1 to {latest}") };
            let cause = format!("a {name} of version {version}, and this program reads {known}; upgrade orcagraph");
            return Err((offset_of!(Header, version), cause));
        }
        if len < file_len {
            return Err((len, format!("truncated: the file should have {file_len} bytes")));
        }
        if len > file_len {
            return Err((file_len, "damaged: bytes follow the end of the file".into()));
        }
        let is_consistent = header.section_count as usize <= MAX_SECTIONS
            && (HEADER_BYTES..=len).contains(&checksums_offset)
            && (checksums_offset - HEADER_BYTES).div_ceil(BLOCK_BYTES) * 8 == len - checksums_offset;
        if !is_consistent {
            return Err((offset_of!(Header, section_count), "damaged: the header contradicts itself".into()));
        }
        for (index, &Section { offset, len, .. }) in header.sections().iter().enumerate() {
            if offset < HEADER_BYTES
                || !offset.is_multiple_of(ALIGNMENT)
                || offset.saturating_add(len) > checksums_offset
            {
                let entry = offset_of!(Header, sections) + index * size_of::<Section>();
                return Err((entry, "damaged: a section lies outside the file".into()));
            }
        }
        Ok(header)
    }
}
