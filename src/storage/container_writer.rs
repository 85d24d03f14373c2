//! Streams sections into a container (`formats/container.md`).

use std::path::Path;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::Xxh3;

use super::container::{ALIGNMENT, BLOCK_BYTES, Container, Format, HEADER_BYTES, Header, Section, Tag};
use super::spill::Spill;
use crate::error::Result;

/// Writes a container one section after another, and computes the checksums as it goes.
pub(crate) struct ContainerWriter {
    format: &'static Format,
    /// The header so far. Its last section is still open.
    header: Box<Header>,
    file: Spill,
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
        let header = Box::new(Header { magic: format.magic, version: format.version, ..Header::zeroed() });
        Ok(ContainerWriter { format, header, file, checksums: Vec::new(), block_hasher, block_len: 0 })
    }

    /// Names an earlier version than the latest, which lets earlier programs open a file that needs nothing newer.
    pub(crate) fn set_version(&mut self, version: u32) {
        self.header.version = version;
    }

    /// Ends the open section and starts another.
    pub(crate) fn begin(&mut self, tag: &Tag) -> Result<()> {
        self.pad()?;
        self.header.sections[self.header.section_count as usize] =
            Section { tag: *tag, offset: self.file.len() as usize, len: 0 };
        self.header.section_count += 1;
        Ok(())
    }

    /// Adds to the open section.
    pub(crate) fn append<T: Pod>(&mut self, values: &[T]) -> Result<()> {
        self.header.sections[self.header.section_count as usize - 1].len += size_of_val(values);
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
        self.header.checksums_offset = self.file.len() as usize;
        self.file.append(bytemuck::cast_slice(&self.checksums))?;
        self.header.file_len = self.file.len() as usize;
        self.header.checksum = self.header.expected_checksum();
        self.file.patch_start(bytemuck::bytes_of(&*self.header))?;
        Container::new(self.file.into_bytes()?, name, self.format)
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
