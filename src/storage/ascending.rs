//! A table of non-decreasing `u64` values, at a few bits each, with constant-time access.
//!
//! Values come in blocks of 64. A block stores its first value in full and all of its values as
//! differences from that, in as many bits as the last needs (`formats/container.md`).

use std::ops::Range;
use std::path::Path;

use super::{CheckedBlocks, Container, ContainerWriter, Spill, Tag};
use crate::error::Result;

/// The number of values in a block.
const BLOCK_LEN: usize = 64;
/// The most bits of a difference, so that it fits an unaligned 8-byte load.
const MAX_WIDTH: u64 = 56;

/// A table as it lies in a section of a container.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ascending<'a> {
    /// For each block, its first value and its descriptor. That is the byte offset of its differences × 256, plus
    /// their width in bits.
    directory: &'a [[u64; 2]],
    differences: &'a [u8],
}

impl<'a> Ascending<'a> {
    /// Takes a section as a table of `len` values. Fails if it has no room for their directory.
    pub(crate) fn new(file: &'a Container, tag: &Tag, len: u64) -> Result<Self> {
        let section = file.section(tag)?;
        let directory_bytes = (len as usize).div_ceil(BLOCK_LEN) * size_of::<[u64; 2]>();
        let (directory, differences) = section
            .split_at_checked(directory_bytes)
            .ok_or_else(|| file.damaged(section, "this table is too short"))?;
        Ok(Ascending { directory: bytemuck::cast_slice(directory), differences })
    }

    /// Tells whether every block lies in the section, so that `get` cannot go out of bounds.
    pub(crate) fn is_sound(&self) -> bool {
        self.directory.iter().all(|&[_, descriptor]| self.block_bytes(descriptor).is_some())
    }

    /// Returns the bytes that reading a block's values may load, or `None` if the descriptor is not sound.
    fn block_bytes(&self, descriptor: u64) -> Option<&'a [u8]> {
        let offset = (descriptor >> 8) as usize;
        let width = descriptor & 0xff;
        if width > MAX_WIDTH {
            return None;
        }
        self.differences.get(offset..offset + 8 * width as usize + 8)
    }

    /// Returns a value of a table that has not been checked, after verifying the checksums of the bytes it reads.
    /// Returns `None` if the value's block is not sound.
    #[inline]
    pub(crate) fn get_checked(&self, index: usize, blocks: &CheckedBlocks) -> Result<Option<u64>> {
        let entry = &self.directory[index / BLOCK_LEN];
        blocks.checked(entry)?;
        let [_, descriptor] = *entry;
        let Some(bytes) = self.block_bytes(descriptor) else { return Ok(None) };
        blocks.checked(bytes)?;
        Ok(Some(self.get(index)))
    }

    /// Returns a value of a table that [is sound](Self::is_sound).
    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> u64 {
        let [first, descriptor] = self.directory[index / BLOCK_LEN];
        first.wrapping_add(self.bits_at(index, descriptor) & ((1 << (descriptor & 0xff)) - 1))
    }

    /// Returns a value and the next. One load mostly has both.
    #[inline(always)]
    pub(crate) fn get_two(&self, index: usize) -> [u64; 2] {
        let [first, descriptor] = self.directory[index / BLOCK_LEN];
        let width = descriptor & 0xff;
        if index % BLOCK_LEN == BLOCK_LEN - 1 || width > MAX_WIDTH / 2 {
            return [self.get(index), self.get(index + 1)];
        }
        let bits = self.bits_at(index, descriptor);
        let mask = (1 << width) - 1;
        [first.wrapping_add(bits & mask), first.wrapping_add(bits >> width & mask)]
    }

    /// Puts some consecutive values in `values`, in place of what it held.
    #[inline(always)]
    pub(crate) fn list(&self, indices: Range<usize>, values: &mut Vec<u64>) {
        values.resize(indices.len(), 0);
        let mut unfilled = &mut values[..];
        let mut index = indices.start;
        while index < indices.end {
            let [first, descriptor] = self.directory[index / BLOCK_LEN];
            let mask = (1 << (descriptor & 0xff)) - 1;
            let in_block = unfilled.len().min(BLOCK_LEN - index % BLOCK_LEN);
            for value in unfilled.split_off_mut(..in_block).unwrap_or_default() {
                *value = first.wrapping_add(self.bits_at(index, descriptor) & mask);
                index += 1;
            }
        }
    }

    /// At least [`MAX_WIDTH`] bits of a block, from the difference of one value on.
    #[inline(always)]
    fn bits_at(&self, index: usize, descriptor: u64) -> u64 {
        let bit = (index % BLOCK_LEN) as u64 * (descriptor & 0xff);
        let offset = ((descriptor >> 8) + bit / 8) as usize;
        bytemuck::pod_read_unaligned::<u64>(&self.differences[offset..offset + 8]) >> (bit % 8)
    }
}

/// Builds an [`Ascending`] table from its values in order, in bounded memory.
pub(crate) struct AscendingWriter {
    /// The values of the block that is not full yet.
    block: Vec<u64>,
    directory: Spill,
    differences: Spill,
}

impl AscendingWriter {
    /// Starts an empty table, whose temporary files go into `folder`.
    pub(crate) fn new(folder: &Path) -> Self {
        AscendingWriter { block: Vec::new(), directory: Spill::new(folder), differences: Spill::new(folder) }
    }

    #[inline]
    pub(crate) fn push(&mut self, value: u64) -> Result<()> {
        self.block.push(value);
        if self.block.len() == BLOCK_LEN { self.end_block() } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn extend(&mut self, mut values: impl Iterator<Item = u64>) -> Result<()> {
        values.try_for_each(|value| self.push(value))
    }

    /// Packs the open block, which must not be empty, and enters it in the directory.
    fn end_block(&mut self) -> Result<()> {
        let first = self.block[0];
        let last = self.block[self.block.len() - 1];
        let width = (u64::BITS - (last - first).leading_zeros()) as usize;
        let mut bytes = [0u8; 8 * BLOCK_LEN];
        let mut offset = 0;
        // Whole bytes leave `pending` after each value, so that it never holds more than 7 + 56 bits.
        let mut pending = 0u64;
        let mut pending_bits = 0;
        for value in self.block.drain(..) {
            pending |= (value - first) << pending_bits;
            pending_bits += width;
            bytes[offset..offset + 8].copy_from_slice(&pending.to_le_bytes());
            offset += pending_bits / 8;
            // The mask rounds down to whole bytes.
            pending >>= pending_bits & 0b11_1000;
            pending_bits %= 8;
        }
        let descriptor = self.differences.len() << 8 | width as u64;
        self.directory.append(bytemuck::bytes_of(&[first, descriptor]))?;
        self.differences.append(&bytes[..8 * width])
    }

    /// Writes the table as a section: the directory, the differences, and padding for the last 8-byte load.
    pub(crate) fn write_section(mut self, tag: &Tag, file: &mut ContainerWriter) -> Result<()> {
        if !self.block.is_empty() {
            self.end_block()?;
        }
        file.section_from(tag, &self.directory)?;
        self.differences.for_each_piece(|piece| file.append(piece))?;
        file.append(&[0u64])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::container::Format;
    use crate::testing::*;

    const FORMAT: Format = Format { magic: [1; 8], version: 1, maker: "", name: "test file" };

    proptest! {
        #![proptest_config(seeded(128))]
        #[test]
        fn returns_the_values_written(steps in prop::collection::vec(any::<u64>(), 0..300), bits in 0..50u32) {
            let folder = std::env::temp_dir();
            let mut writer = AscendingWriter::new(&folder);
            let mut values = Vec::new();
            let mut value = 1u64 << 33;
            for step in steps {
                value += step % (1u64 << bits);
                values.push(value);
                writer.push(value).unwrap();
            }
            let mut file = ContainerWriter::new(&FORMAT, Spill::new(&folder)).unwrap();
            writer.write_section(b"values  ", &mut file).unwrap();
            let file = file.finish(&folder).unwrap();
            let table = Ascending::new(&file, b"values  ", values.len() as u64).unwrap();
            prop_assert!(table.is_sound());
            prop_assert!((1..values.len()).all(|index| table.get_two(index - 1) == values[index - 1..=index]));
            let mut listed = vec![7; 9];
            table.list(values.len() / 3..values.len(), &mut listed);
            prop_assert_eq!(listed, &values[values.len() / 3..]);
            prop_assert_eq!((0..values.len()).map(|index| table.get(index)).collect::<Vec<_>>(), values);
        }
    }
}
