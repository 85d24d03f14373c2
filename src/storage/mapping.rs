//! Maps files, allocates large arrays, and gives hints about them to the kernel and the processor.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::ops::{Deref, Range};
use std::path::Path;
use std::sync::Arc;

use bytemuck::Zeroable;
#[cfg(unix)]
use memmap2::{Advice, UncheckedAdvice};
use memmap2::{Mmap, MmapMut};

use super::bus_errors::Guard;
use super::isolation::isolated;
use super::stamp::Stamp;
use crate::error::{IoContext, Result};
use crate::parallel::for_each_part;

/// Read-only bytes, aligned for any number type.
#[derive(Debug)]
pub(crate) enum Bytes {
    /// The contents of a file. One that others can write to has a guard, which is dropped first.
    Mapped(Option<Guard>, Mmap),
    /// Contents too small to be worth a file: the first `len` bytes of `words`.
    Held { words: Vec<u64>, len: usize },
}

impl Bytes {
    /// Maps a whole file, which nobody may change while it is mapped.
    pub(crate) fn map(file: &File) -> io::Result<Bytes> {
        if file.metadata()?.len() == 0 {
            return Ok(Bytes::hold(&[]));
        }
        // SAFETY: sound while nobody changes the file in place. We never do: files are replaced by
        // renaming. If another program does, the file's stamp voids the job's result (see `provenance.rs`).
        unsafe { Mmap::map(file) }.map(|map| Bytes::Mapped(None, map))
    }

    /// Maps a user's regular file.
    pub(crate) fn map_input(path: &Path) -> Result<Bytes> {
        let stamp = Stamp::of_input(path)?;
        Ok(isolated(path, || Bytes::map(&File::open(path)?)).while_trying("open", path)?.guarded(stamp))
    }

    /// Prepares for the file being written to by others.
    pub(super) fn guarded(self, stamp: Arc<Stamp>) -> Bytes {
        match self {
            Bytes::Mapped(None, map) => Bytes::Mapped(Some(Guard::new(&map, stamp)), map),
            other => other,
        }
    }

    pub(super) fn stamp(&self) -> Option<&Arc<Stamp>> {
        match self {
            Bytes::Mapped(Some(guard), _) => Some(&guard.stamp),
            _ => None,
        }
    }

    /// Fails if the file has been written to since it was mapped.
    pub(crate) fn check_unchanged(&self) -> Result<()> {
        self.stamp().map_or(Ok(()), |stamp| stamp.check())
    }

    /// Copies bytes to the heap.
    pub(crate) fn hold(bytes: &[u8]) -> Bytes {
        let mut words = vec![0u64; bytes.len().div_ceil(8)];
        bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        Bytes::Held { words, len: bytes.len() }
    }

    /// Returns where `part`, which must be a slice of these bytes, lies in them.
    pub(crate) fn range_of(&self, part: &[u8]) -> Range<usize> {
        let start = part.as_ptr().addr() - self.as_ptr().addr();
        start..start + part.len()
    }

    /// Asks the kernel to start reading `part` from disk.
    pub(crate) fn will_need(&self, part: &[u8]) {
        // The kernel reads at most its read-ahead window for one request.
        const READ_AHEAD_BYTES: usize = 128 << 10;
        #[cfg(unix)]
        for piece in part.chunks(READ_AHEAD_BYTES) {
            self.advise(piece, |map, start, len| map.advise_range(Advice::WillNeed, start, len));
        }
    }

    /// Says whether faults in `part` are scattered, so that the kernel reads no more than each one's page.
    pub(crate) fn expect_scattered_reads(&self, part: &[u8], are_scattered: bool) {
        #[cfg(unix)]
        self.advise(part, |map, start, len| {
            map.advise_range(if are_scattered { Advice::Random } else { Advice::Normal }, start, len)
        });
    }

    /// Takes `part` out of the process's resident memory. It stays readable.
    pub(crate) fn done_with(&self, part: &[u8]) {
        #[cfg(unix)]
        // SAFETY: the map is a shared, read-only view of a file, so a dropped page comes back
        // with the same contents and no borrow can see a change.
        self.advise(part, |map, start, len| unsafe {
            map.unchecked_advise_range(UncheckedAdvice::DontNeed, start, len)
        });
    }

    /// Gives `hint` the map, and where `part` lies in it. A failure is ignored, since it costs only speed.
    fn advise(&self, part: &[u8], hint: impl FnOnce(&Mmap, usize, usize) -> io::Result<()>) {
        if let Bytes::Mapped(_, map) = self
            && !part.is_empty()
        {
            let _ = hint(map, self.range_of(part).start, part.len());
        }
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Bytes::Mapped(_, map) => map,
            Bytes::Held { words, len } => &bytemuck::cast_slice(words)[..*len],
        }
    }
}

/// Maps a file for reading and writing. It must be a temporary file that only the caller knows.
pub(super) fn map_for_writing(file: &File) -> io::Result<MmapMut> {
    // SAFETY: no other process has the nameless file, and the caller writes to it only past the part of
    // the map that it has lent out.
    unsafe { MmapMut::map_mut(file) }
}

/// Adds `len` bytes to a file of ours that ends at `offset`, and maps them for writing. Their blocks are set aside at
/// once, so a full disk is an error here and no signal later.
#[cfg(target_os = "linux")]
pub(super) fn map_extension(file: &File, offset: u64, len: usize) -> io::Result<MmapMut> {
    rustix::fs::fallocate(file, rustix::fs::FallocateFlags::empty(), offset, len as u64)?;
    // SAFETY: the file is a draft or has no name, and these bytes are new, so nothing else refers to them.
    unsafe { memmap2::MmapOptions::new().offset(offset).len(len).map_mut(file) }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn map_extension(_: &File, _: u64, _: usize) -> io::Result<MmapMut> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Allocates a zeroed per-node array on huge pages, which spare it most page faults and, read at random, TLB misses.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Vec<T> {
    let mut array = bytemuck::zeroed_vec(len);
    ask_for_huge_pages(&mut array);
    array
}

/// Allocates an empty per-node array with this capacity, on huge pages.
pub(crate) fn with_capacity<T>(len: usize) -> Vec<T> {
    let mut array = Vec::with_capacity(len);
    ask_for_huge_pages(&mut array);
    array
}

/// Allocates a per-node array on huge pages, and computes its entries in parallel.
pub(crate) fn filled<T: Send>(len: usize, entry: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    let mut array = with_capacity(len);
    for_each_part(&mut array.spare_capacity_mut()[..len], 1 << 14, |first, part| {
        for (offset, slot) in part.iter_mut().enumerate() {
            slot.write(entry(first + offset));
        }
    });
    // SAFETY: the parts cover the first `len` slots, and each was written. A panic does not get here.
    unsafe { array.set_len(len) };
    array
}

/// Has the allocator reuse the memory of arrays up to 31 MiB, which spares each level of a search its page faults.
///
/// glibc maps anew whatever is larger than the largest block that has been freed so far, up to that size. No page of
/// this block is touched, and other allocators ignore it.
pub(crate) fn keep_freed_arrays() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(31 << 20)));
}

/// Asks the kernel to back the aligned middle of the allocation with transparent huge pages.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(array: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = array.as_mut_ptr().cast::<u8>();
    let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let len = (array.capacity() * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        let advice = rustix::mm::Advice::LinuxHugepage;
        // SAFETY: the range lies in the vector's allocation, and this advice changes no contents.
        let _ = unsafe { rustix::mm::madvise(start.wrapping_add(skipped).cast(), len, advice) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_array: &mut Vec<T>) {}

/// Starts loading `array[index]` into the cache. Any index is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(array: &[T], index: usize) {
    let address = array.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address, and every x86-64 processor has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
