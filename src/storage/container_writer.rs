//! Streams sections into a container (`formats/container.md`).

use std::ops::Range;
use std::path::Path;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use super::container::{ALIGNMENT, BLOCK_BYTES, Container, Format, HEADER_BYTES, Header, Section, Tag};
use super::spill::Spill;
use crate::error::Result;
use crate::parallel::map_parallel;

/// The fewest bytes that are worth writing in parallel.
const MIN_SHARED_BYTES: usize = if cfg!(test) { 2 * BLOCK_BYTES } else { 2 << 20 };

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

    /// Adds `parts` to the open section, one after another. If they are large, all threads share the work.
    ///
    /// The file system lets only one thread at a time write to a file, so they fill a map of it.
    pub(crate) fn append_all<T: Pod>(&mut self, parts: &[impl AsRef<[T]>]) -> Result<()> {
        let parts = Joined::new(parts.iter().map(|part| bytemuck::cast_slice(part.as_ref())));
        self.header.sections[self.header.section_count as usize - 1].len += parts.len();
        let mut done = parts.len().min(BLOCK_BYTES - self.block_len);
        parts.pieces(0..done).try_for_each(|piece| self.write(piece))?;
        while parts.len() - done >= MIN_SHARED_BYTES {
            let len =
                (parts.len() - done).min(MIN_SHARED_BYTES + 2 * Self::bytes_at_a_time()) / BLOCK_BYTES * BLOCK_BYTES;
            let Some(mut blocks) = self.file.extend(len)? else { break };
            let first = self.checksums.len();
            self.checksums.extend(map_parallel(blocks.chunks_mut(BLOCK_BYTES).enumerate(), |(index, block)| {
                parts.copy_to(block, done + index * BLOCK_BYTES);
                xxh3_64_with_seed(block, (first + index) as u64)
            }));
            *self.block_hasher = Xxh3::with_seed(self.checksums.len() as u64);
            done += len;
        }
        parts.pieces(done..parts.len()).try_for_each(|piece| self.write(piece))
    }

    /// The bytes worth collecting for [`ContainerWriter::append_all`]. One thread keeps up with a few others, and then
    /// gets too few to share.
    pub(crate) fn bytes_at_a_time() -> usize {
        4 * BLOCK_BYTES * rayon::current_num_threads()
    }

    /// Starts a section with these values.
    pub(crate) fn section<T: Pod>(&mut self, tag: &Tag, values: &[T]) -> Result<()> {
        self.begin(tag)?;
        self.append_all(&[values])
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

/// Slices that count as one, each with the offset at which it ends.
struct Joined<'a>(Vec<(&'a [u8], usize)>);

impl<'a> Joined<'a> {
    fn new(parts: impl Iterator<Item = &'a [u8]>) -> Self {
        let with_end = |end: &mut usize, part: &'a [u8]| {
            *end += part.len();
            Some((part, *end))
        };
        Joined(parts.scan(0, with_end).collect())
    }

    fn len(&self) -> usize {
        self.0.last().map_or(0, |&(_, end)| end)
    }

    /// The bytes of a range, in pieces.
    fn pieces(&self, range: Range<usize>) -> impl Iterator<Item = &'a [u8]> {
        let first = self.0.partition_point(|&(_, end)| end <= range.start);
        self.0[first..].iter().map_while(move |&(part, end)| {
            let start = end - part.len();
            (start < range.end).then(|| &part[range.start.saturating_sub(start)..range.end.min(end) - start])
        })
    }

    /// Fills `into` with the bytes from `offset` on.
    fn copy_to(&self, into: &mut [u8], offset: usize) {
        let mut filled = 0;
        for piece in self.pieces(offset..offset + into.len()) {
            into[filled..][..piece.len()].copy_from_slice(piece);
            filled += piece.len();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    const FORMAT: Format = Format { magic: *b"testfile", version: 1, name: "test file", maker: "test" };

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn threads_write_the_same_file_as_one_does(
            seed: u64, lens in proptest::collection::vec(prop_oneof![0..3usize, 0..40_000usize], 0..9), threads in 1..4usize,
        ) {
            let parts = Vec::from_iter(lens.iter().map(|&len| Vec::from_iter((0..len).map(|at| scramble(seed ^ (at * len) as u64)))));
            let context = context(threads);
            let written = |append: &(dyn Fn(&mut ContainerWriter) -> Result<()> + Sync)| {
                let mut file = ContainerWriter::new(&FORMAT, Spill::new(context.spill_path())).unwrap();
                for tag in [b"first   ", b"second  "] {
                    file.begin(tag).and_then(|()| context.run(|| append(&mut file))).unwrap();
                }
                file.finish(Path::new("test")).unwrap().bytes().to_vec()
            };
            prop_assert!(written(&|file| file.append_all(&parts)) == written(&|file| file.append(&parts.concat())));
        }
    }
}
