//! Streams sections into a container (`formats/container.md`).

use std::path::Path;

use bytemuck::Pod;
use byteorder::{ByteOrder, LittleEndian};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::container::{
    ALIGNMENT, BLOCK_BYTES, Container, ENTRY_BYTES, Format, HEADER_BYTES, MAX_SECTIONS, Tag, field,
};
use super::spill::Spill;
use crate::error::Result;

/// An entry of the table of sections.
struct Entry {
    tag: Tag,
    offset: u64,
    len: u64,
}

/// Writes a container one section after another, and computes the checksums as it goes.
pub(crate) struct ContainerWriter {
    format: &'static Format,
    /// The version that the header will name.
    version: u32,
    file: Spill,
    /// The sections so far. The last is still open.
    sections: Vec<Entry>,
    /// The checksums of the finished blocks.
    checksums: Vec<u64>,
    /// The hash of the open block so far, seeded with its index.
    block_hasher: Box<Xxh3>,
    /// The bytes in the open block so far.
    block_len: usize,
}

impl ContainerWriter {
    /// Starts a container in an empty spill, leaving room for the header.
    pub(crate) fn new(format: &'static Format, mut file: Spill) -> Result<Self> {
        file.append(&[0; HEADER_BYTES])?;
        let block_hasher = Box::new(Xxh3::with_seed(0));
        Ok(ContainerWriter {
            format,
            version: format.version,
            file,
            sections: Vec::new(),
            checksums: Vec::new(),
            block_hasher,
            block_len: 0,
        })
    }

    /// Names an earlier version than the latest, which lets earlier programs open a file that needs nothing newer.
    pub(crate) fn set_version(&mut self, version: u32) {
        self.version = version;
    }

    /// Ends the open section and starts another.
    pub(crate) fn begin(&mut self, tag: &Tag) -> Result<()> {
        assert!(self.sections.len() < MAX_SECTIONS, "a format has more sections than the header holds");
        self.pad()?;
        self.sections.push(Entry { tag: *tag, offset: self.file.len(), len: 0 });
        Ok(())
    }

    /// Adds to the open section.
    pub(crate) fn append<T: Pod>(&mut self, values: &[T]) -> Result<()> {
        if let Some(section) = self.sections.last_mut() {
            section.len += size_of_val(values) as u64;
        }
        self.write(bytemuck::cast_slice(values))
    }

    /// Starts a section with these values.
    pub(crate) fn section<T: Pod>(&mut self, tag: &Tag, values: &[T]) -> Result<()> {
        self.begin(tag)?;
        self.append(values)
    }

    /// Starts a section with the contents of a spill.
    pub(crate) fn section_from(&mut self, tag: &Tag, contents: &Spill) -> Result<()> {
        self.begin(tag)?;
        contents.for_each_piece(|piece| self.append(piece))
    }

    /// Completes the file and maps it. `name` is what errors will call it.
    pub(crate) fn finish(mut self, name: &Path) -> Result<Container> {
        self.pad()?;
        if self.block_len > 0 {
            self.end_block();
        }
        let checksums_offset = self.file.len();
        self.file.append(bytemuck::cast_slice(&self.checksums))?;
        self.file.patch_start(&self.header(checksums_offset))?;
        Container::new(self.file.into_bytes()?, name, self.format)
    }

    /// Returns the header, once all the rest has been written.
    fn header(&self, checksums_offset: u64) -> [u8; HEADER_BYTES] {
        let mut header = [0; HEADER_BYTES];
        header[..field::VERSION].copy_from_slice(&self.format.magic);
        LittleEndian::write_u32(&mut header[field::VERSION..], self.version);
        LittleEndian::write_u32(&mut header[field::SECTION_COUNT..], self.sections.len() as u32);
        LittleEndian::write_u64(&mut header[field::FILE_LEN..], self.file.len());
        LittleEndian::write_u64(&mut header[field::CHECKSUMS_OFFSET..], checksums_offset);
        for (slot, entry) in header[field::SECTION_TABLE..].chunks_mut(ENTRY_BYTES).zip(&self.sections) {
            LittleEndian::write_u64_into(&[u64::from_le_bytes(entry.tag), entry.offset, entry.len], slot);
        }
        let (covered, checksum) = header.split_at_mut(field::HEADER_CHECKSUM);
        LittleEndian::write_u64(checksum, xxh3_64(covered));
        header
    }

    /// Writes zeros up to where a section may start.
    fn pad(&mut self) -> Result<()> {
        let missing = self.file.len().next_multiple_of(ALIGNMENT as u64) - self.file.len();
        self.write(&[0; ALIGNMENT][..missing as usize])
    }

    /// Appends bytes to the file, and adds them to the checksums of their blocks.
    fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (part, rest) = bytes.split_at(bytes.len().min(BLOCK_BYTES - self.block_len));
            self.file.append(part)?;
            self.block_hasher.update(part);
            self.block_len += part.len();
            if self.block_len == BLOCK_BYTES {
                self.end_block();
            }
            bytes = rest;
        }
        Ok(())
    }

    /// Records the open block's checksum and starts the next block.
    fn end_block(&mut self) {
        self.checksums.push(self.block_hasher.digest());
        *self.block_hasher = Xxh3::with_seed(self.checksums.len() as u64);
        self.block_len = 0;
    }
}
