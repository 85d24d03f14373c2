//! A growing array that moves from the heap to a mapped temporary file, which the kernel can page out.

use std::fs::File;
use std::io::{self, Write};
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use memmap2::MmapMut;

use super::mapping::{map_for_writing, with_capacity};
use super::spill::WRITE_TEMPORARY_FILE;
use crate::error::{Error, IoContext, Result};

/// The size of an array's first allocation. Untouched room takes no memory, but counts against a limit on the heap.
const FIRST_HEAP_BYTES: usize = if cfg!(test) { 1 << 10 } else { 8 << 20 };
/// A file grows by this many bytes at a time.
const GROWTH_BYTES: usize = 256 << 10;

/// An amount of heap, and the folder for what does not fit in it.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    pub(crate) heap_bytes: usize,
    pub(crate) folder: &'a Path,
}

impl Budget<'_> {
    /// Returns one part in `parts`.
    pub(crate) fn share(self, parts: usize) -> Self {
        Budget { heap_bytes: self.heap_bytes / parts, ..self }
    }
}

/// An array that is on the heap while it is small, and in a mapped temporary file from then on.
pub(crate) struct SpillingVec<T> {
    /// The room for the entries, until they move to the file.
    on_heap: Vec<T>,
    /// A sparse file with room for all entries that the array can ever have, and a map of all of it.
    overflow: Option<(File, MmapMut)>,
    len: usize,
    /// How many entries fit without more memory or disk.
    room: usize,
    max_len: usize,
    max_heap_bytes: usize,
    folder: PathBuf,
}

impl<T: Pod> SpillingVec<T> {
    /// Makes an empty array. `max_len` is a length that no sound input can make it exceed.
    pub(crate) fn new(max_len: usize, Budget { heap_bytes: max_heap_bytes, folder }: Budget) -> Self {
        SpillingVec {
            on_heap: Vec::new(),
            overflow: None,
            len: 0,
            room: 0,
            max_len,
            max_heap_bytes,
            folder: folder.into(),
        }
    }

    /// Appends copies of a value.
    #[inline]
    pub(crate) fn push_many(&mut self, value: T, count: usize) -> Result<()> {
        let start = self.len;
        if start + count > self.room {
            self.make_room(start + count)?;
        }
        self.len += count;
        self[start..start + count].fill(value);
        Ok(())
    }

    #[inline]
    pub(crate) fn push(&mut self, value: T) -> Result<()> {
        self.push_many(value, 1)
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        let last = *self.last()?;
        self.len -= 1;
        Some(last)
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    #[cold]
    fn make_room(&mut self, len: usize) -> Result<()> {
        if len > self.max_len {
            return Err(Error::Impossible("the file holds more than it says; `verify` checks it".into()));
        }
        let room = (len + (len / 2).min(GROWTH_BYTES / size_of::<T>())).min(self.max_len);
        if room * size_of::<T>() > self.max_heap_bytes {
            self.grow_file(room).while_trying(WRITE_TEMPORARY_FILE, &self.folder)?;
        } else {
            // It moves to a small allocation and then to the largest that is allowed, so that little is ever copied.
            if room > self.on_heap.capacity() {
                let bytes = if room * size_of::<T>() <= FIRST_HEAP_BYTES { FIRST_HEAP_BYTES } else { usize::MAX };
                let mut larger = with_capacity(self.max_len.min(bytes.min(self.max_heap_bytes) / size_of::<T>()));
                larger.append(&mut self.on_heap);
                self.on_heap = larger;
            }
            self.on_heap.resize(room, T::zeroed());
        }
        self.room = room;
        Ok(())
    }

    /// Every byte is written before it is used through the map, so a full disk is an error here and no signal later.
    fn grow_file(&mut self, room: usize) -> io::Result<()> {
        let (file, _) = match &mut self.overflow {
            Some(overflow) => overflow,
            None => {
                let mut file = tempfile::tempfile_in(&self.folder)?;
                file.write_all(bytemuck::cast_slice(&self.on_heap))?;
                file.set_len((self.max_len * size_of::<T>()) as u64)?;
                let map = map_for_writing(&file)?;
                self.on_heap = Vec::new();
                self.overflow.insert((file, map))
            }
        };
        let missing = (room - self.room) * size_of::<T>();
        let zeros = vec![0; missing.min(GROWTH_BYTES)];
        (0..missing)
            .step_by(GROWTH_BYTES)
            .try_for_each(|done| file.write_all(&zeros[..zeros.len().min(missing - done)]))
    }
}

impl<T: Pod> Deref for SpillingVec<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match &self.overflow {
            Some((_, map)) => &bytemuck::cast_slice(map)[..self.len],
            None => &self.on_heap[..self.len],
        }
    }
}

impl<T: Pod> DerefMut for SpillingVec<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.overflow {
            Some((_, map)) => &mut bytemuck::cast_slice_mut(map)[..self.len],
            None => &mut self.on_heap[..self.len],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_survive_the_move_to_a_file() {
        let heap_bytes = 5000;
        let mut array = SpillingVec::<u64>::new(10_000, Budget { heap_bytes, folder: &std::env::temp_dir() });
        let mut expected = Vec::new();
        for round in 0..100 {
            array.push_many(u64::MAX, 100).unwrap();
            expected.extend([u64::MAX; 100]);
            array[round * 97] = round as u64;
            expected[round * 97] = round as u64;
            assert_eq!(*array, *expected);
            assert_eq!(array.overflow.is_some(), 8 * array.room > heap_bytes);
        }
        assert!(array.on_heap.is_empty());
    }
}
