//! A growing array that moves from the heap to a mapped temporary file, which the kernel can page out.

use std::fs::File;
use std::io::{self, Write};
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use memmap2::MmapMut;

use super::mapping::{map_for_writing, with_capacity};
use super::spill::WRITE_TEMPORARY_FILE;
use crate::error::{IoContext, Result};

/// The size of an array's first allocation. Untouched room takes no memory, but counts against a limit on the heap.
const FIRST_HEAP_BYTES: usize = if cfg!(test) { 1 << 10 } else { 8 << 20 };

/// An array that is on the heap while it is small, and in a mapped temporary file from then on.
pub(crate) struct SpillingVec<T> {
    /// The entries, until they move to the file.
    on_heap: Vec<T>,
    overflow: Option<MappedFile>,
    len: usize,
    max_heap_bytes: usize,
    max_len: usize,
    /// Where the file is created.
    folder: PathBuf,
}

/// A sparse file with room for all entries that the array can ever have, and a map of all of it.
struct MappedFile {
    file: File,
    map: MmapMut,
}

impl<T: Pod> SpillingVec<T> {
    /// Makes an empty array that may grow to `max_len` entries, and moves into `folder` beyond `max_heap_bytes`.
    pub(crate) fn new(max_heap_bytes: usize, max_len: usize, folder: &Path) -> Self {
        SpillingVec { on_heap: Vec::new(), overflow: None, len: 0, max_heap_bytes, max_len, folder: folder.to_owned() }
    }

    /// Appends `count` entries with all bits set.
    pub(crate) fn grow_by(&mut self, count: usize) -> Result<()> {
        let new_len = self.len + count;
        if new_len * size_of::<T>() <= self.max_heap_bytes {
            if new_len > self.on_heap.capacity() {
                self.reserve_heap(new_len);
            }
            let mut all_ones = T::zeroed();
            bytemuck::bytes_of_mut(&mut all_ones).fill(0xff);
            self.on_heap.resize(new_len, all_ones);
        } else {
            self.grow_file(count).while_trying(WRITE_TEMPORARY_FILE, &self.folder)?;
        }
        self.len = new_len;
        Ok(())
    }

    /// Moves to a small allocation, or else to the largest that is allowed, so that little is ever copied.
    fn reserve_heap(&mut self, len: usize) {
        let is_small = len * size_of::<T>() <= FIRST_HEAP_BYTES;
        let bytes = if is_small { FIRST_HEAP_BYTES.min(self.max_heap_bytes) } else { self.max_heap_bytes };
        let mut larger = with_capacity(self.max_len.min(bytes / size_of::<T>()));
        larger.append(&mut self.on_heap);
        self.on_heap = larger;
    }

    /// Appends `count` entries to the file.
    ///
    /// Every byte is written before it is used through the map, so a full disk is an error here and no signal later.
    fn grow_file(&mut self, count: usize) -> io::Result<()> {
        let mut overflow = match self.overflow.take() {
            Some(overflow) => overflow,
            None => self.move_to_file()?,
        };
        overflow.file.write_all(&vec![0xff; count * size_of::<T>()])?;
        self.overflow = Some(overflow);
        Ok(())
    }

    /// Creates the file, and moves the entries from the heap into it.
    fn move_to_file(&mut self) -> io::Result<MappedFile> {
        let mut file = tempfile::tempfile_in(&self.folder)?;
        file.write_all(bytemuck::cast_slice(&std::mem::take(&mut self.on_heap)))?;
        file.set_len((self.max_len * size_of::<T>()) as u64)?;
        let map = map_for_writing(&file)?;
        Ok(MappedFile { file, map })
    }
}

impl<T: Pod> Deref for SpillingVec<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match &self.overflow {
            Some(overflow) => &bytemuck::cast_slice(&overflow.map)[..self.len],
            None => &self.on_heap,
        }
    }
}

impl<T: Pod> DerefMut for SpillingVec<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.overflow {
            Some(overflow) => &mut bytemuck::cast_slice_mut(&mut overflow.map)[..self.len],
            None => &mut self.on_heap,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_survive_the_move_to_a_file() {
        let max_heap_bytes = 5000;
        let mut array = SpillingVec::<u64>::new(max_heap_bytes, 10_000, &std::env::temp_dir());
        let mut expected = Vec::new();
        for round in 0..100 {
            array.grow_by(100).unwrap();
            expected.extend([u64::MAX; 100]);
            array[round * 97] = round as u64;
            expected[round * 97] = round as u64;
            assert_eq!(*array, *expected);
            assert_eq!(array.overflow.is_some(), 8 * expected.len() > max_heap_bytes);
        }
        assert!(array.on_heap.is_empty());
    }
}
