//! The section that holds the graph. It is not compressed, so that a row can be read in place, and has a
//! checksum for each *sector*: each KiB of the file. A row takes tens of bytes, and a query checks a whole sector for it.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::format::{GRAPH, GRAPH_SUMS};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::storage::{Container, ContainerWriter, Spill};

pub(super) const SECTOR_BYTES: usize = 1024;
/// The section is the file's first, so its first sector lacks the bytes of the container's header.
const HEADER_BYTES: usize = 512;

fn checksum(sector: &[u8], number: usize) -> u32 {
    xxh3_64_with_seed(sector, number as u64) as u32
}

/// Writes the parts as the section, which must be the file's first, and then that of its checksums.
pub(super) fn write(parts: &[Spill], file: &mut ContainerWriter, context: &Context) -> Result<()> {
    file.begin(GRAPH)?;
    let mut sums = Spill::new(context.spill_path());
    let mut add_sum =
        |sector: &[u8]| sums.append(&checksum(sector, sums.len() as usize / size_of::<u32>()).to_le_bytes());
    let mut sector = Vec::new();
    let mut sector_len = SECTOR_BYTES - HEADER_BYTES;
    for part in parts {
        part.for_each_piece(|mut piece| {
            file.append(piece)?;
            while let Some(last_bytes) = piece.split_off(..sector_len - sector.len()) {
                add_sum(&[&sector, last_bytes].concat())?;
                sector.clear();
                sector_len = SECTOR_BYTES;
            }
            sector.extend_from_slice(piece);
            Ok(())
        })?;
    }
    if !sector.is_empty() {
        add_sum(&sector)?;
    }
    file.section_from(GRAPH_SUMS, &sums)
}

/// Lends out parts of the section, and checks and counts each sector the first time that it is read.
pub(super) struct Sectors<'a> {
    file: &'a Container,
    bytes: &'a [u8],
    sums: &'a [u32],
    /// A bit for each sector.
    checked: Vec<AtomicU64>,
    bytes_read: AtomicU64,
}

impl<'a> Sectors<'a> {
    pub(super) fn new(file: &'a Container) -> Result<Self> {
        let bytes: &[u8] = file.section(GRAPH)?;
        let sums: &[u32] = file.section(GRAPH_SUMS)?;
        let count = (HEADER_BYTES + bytes.len()).div_ceil(SECTOR_BYTES);
        if !bytes.is_empty() && sums.len() != count {
            return Err(file.damaged(bytes, "the graph has the wrong number of checksums"));
        }
        let checked = bytemuck::zeroed_vec(count.div_ceil(64));
        Ok(Sectors { file, bytes, sums, checked, bytes_read: AtomicU64::new(0) })
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }

    #[cold]
    pub(super) fn damaged(&self, cause: &str) -> Error {
        self.file.damaged(self.bytes, cause)
    }

    /// Returns the bytes of the sectors that were first read since the last call.
    pub(super) fn take_bytes_read(&self) -> u64 {
        self.bytes_read.swap(0, Relaxed)
    }

    #[inline(always)]
    pub(super) fn get(&self, range: Range<usize>) -> Result<&'a [u8]> {
        let Some(part) = self.bytes.get(range.clone()) else {
            return Err(self.damaged("a row lies outside the graph"));
        };
        if part.is_empty() {
            return Ok(part);
        }
        let mut sector = (HEADER_BYTES + range.start) / SECTOR_BYTES;
        while sector * SECTOR_BYTES < HEADER_BYTES + range.end {
            if self.checked[sector / 64].load(Relaxed) & 1 << (sector % 64) == 0 {
                self.check(sector)?;
            }
            sector += 1;
        }
        Ok(part)
    }

    /// Returns an entry of the array of numbers that starts at `offset`.
    #[inline(always)]
    pub(super) fn entry<T: bytemuck::Pod>(&self, offset: u64, index: usize) -> Result<T> {
        let start = offset as usize + index * size_of::<T>();
        Ok(bytemuck::pod_read_unaligned(self.get(start..start + size_of::<T>())?))
    }

    #[cold]
    fn check(&self, sector: usize) -> Result<()> {
        let start = (sector * SECTOR_BYTES).saturating_sub(HEADER_BYTES);
        let end = ((sector + 1) * SECTOR_BYTES - HEADER_BYTES).min(self.bytes.len());
        let bytes = &self.bytes[start..end];
        if checksum(bytes, sector) != self.sums[sector] {
            return Err(self.file.damaged(bytes, &format!("sector {sector} does not match its checksum")));
        }
        self.checked[sector / 64].fetch_or(1 << (sector % 64), Relaxed);
        self.bytes_read.fetch_add(bytes.len() as u64, Relaxed);
        Ok(())
    }
}
