//! Streams sections into a container (`formats/container.md`).

use std::path::Path;

use bytemuck::Pod;
use byteorder::{ByteOrder, LittleEndian};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::container::{ALIGNMENT, BLOCK_BYTES, ENTRY_BYTES, HEADER_BYTES, MOST_SECTIONS, TABLE_OFFSET};
use super::{Container, Format, Spill, Tag};
use crate::error::Result;

pub(crate) struct ContainerWriter {
    format: &'static Format,
    file: Spill,
    /// Each section's name, offset and length.
    sections: Vec<(Tag, u64, u64)>,
    checksums: Vec<u64>,
    block: Box<Xxh3>,
    block_len: usize,
}

impl ContainerWriter {
    pub(crate) fn new(format: &'static Format, mut file: Spill) -> Result<Self> {
        file.append(&[0; HEADER_BYTES])?;
        let block = Box::new(Xxh3::with_seed(0));
        Ok(ContainerWriter { format, file, sections: Vec::new(), checksums: Vec::new(), block, block_len: 0 })
    }

    /// Ends the open section and starts another.
    pub(crate) fn begin(&mut self, tag: &Tag) -> Result<()> {
        assert!(self.sections.len() < MOST_SECTIONS, "a format has more sections than the header holds");
        self.pad()?;
        self.sections.push((*tag, self.file.len(), 0));
        Ok(())
    }

    /// Adds to the open section.
    pub(crate) fn append<T: Pod>(&mut self, values: &[T]) -> Result<()> {
        if let Some((_, _, len)) = self.sections.last_mut() {
            *len += size_of_val(values) as u64;
        }
        self.write(bytemuck::cast_slice(values))
    }

    pub(crate) fn section<T: Pod>(&mut self, tag: &Tag, values: &[T]) -> Result<()> {
        self.begin(tag)?;
        self.append(values)
    }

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

        let mut header = [0; HEADER_BYTES];
        header[..8].copy_from_slice(&self.format.magic);
        LittleEndian::write_u32_into(&[self.format.version, self.sections.len() as u32], &mut header[8..16]);
        LittleEndian::write_u64_into(&[self.file.len(), checksums_offset], &mut header[16..TABLE_OFFSET]);
        for (entry, &(tag, offset, len)) in header[TABLE_OFFSET..].chunks_mut(ENTRY_BYTES).zip(&self.sections) {
            LittleEndian::write_u64_into(&[u64::from_le_bytes(tag), offset, len], entry);
        }
        let (covered, checksum) = header.split_at_mut(HEADER_BYTES - 8);
        LittleEndian::write_u64(checksum, xxh3_64(covered));
        self.file.patch_start(&header)?;
        Container::new(self.file.into_bytes()?, name, self.format)
    }

    fn pad(&mut self) -> Result<()> {
        let missing = self.file.len().next_multiple_of(ALIGNMENT as u64) - self.file.len();
        self.write(&[0; ALIGNMENT][..missing as usize])
    }

    fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (part, rest) = bytes.split_at(bytes.len().min(BLOCK_BYTES - self.block_len));
            self.file.append(part)?;
            self.block.update(part);
            self.block_len += part.len();
            if self.block_len == BLOCK_BYTES {
                self.end_block();
            }
            bytes = rest;
        }
        Ok(())
    }

    fn end_block(&mut self) {
        self.checksums.push(self.block.digest());
        *self.block = Xxh3::with_seed(self.checksums.len() as u64);
        self.block_len = 0;
    }
}
