//! A second heap, in nameless mapped files, for what the memory budget cannot hold.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Mutex, PoisonError};

use dlmalloc::Dlmalloc;
use memmap2::MmapRaw;

/// The smallest file.
const MIN_FILE_BYTES: usize = 8 << 20;

static OVERFLOW: Mutex<Overflow> = Mutex::new(Overflow::new(None));
/// The process that made the files, or 0 while there are none. A forked child shares them, and must not write to them.
static OWNER: AtomicU32 = AtomicU32::new(0);

struct Overflow {
    heap: Dlmalloc<Files>,
    /// The bytes that are given out, and the most that were.
    used: usize,
    peak: usize,
}

impl Overflow {
    const fn new(folder: Option<PathBuf>) -> Overflow {
        let files = Files { folder, maps: RefCell::new(BTreeMap::new()) };
        Overflow { heap: Dlmalloc::new_with_allocator(files), used: 0, peak: 0 }
    }
}

/// The memory that the second heap is made of.
struct Files {
    folder: Option<PathBuf>,
    /// By their first address.
    maps: RefCell<BTreeMap<usize, MmapRaw>>,
}

impl Files {
    fn add(&self, len: usize) -> std::io::Result<*mut u8> {
        let file = tempfile::tempfile_in(self.folder.as_ref().ok_or(std::io::ErrorKind::NotFound)?)?;
        file.set_len(len as u64)?;
        // With its blocks set aside now, a full disk cannot raise a bus error later.
        #[cfg(target_os = "linux")]
        rustix::fs::fallocate(&file, rustix::fs::FallocateFlags::empty(), 0, len as u64)?;
        let map = MmapRaw::map_raw(&file)?;
        let start = map.as_mut_ptr();
        self.maps.borrow_mut().insert(start.addr(), map);
        OWNER.store(std::process::id(), Release);
        Ok(start)
    }
}

// SAFETY: each region is a fresh map of zeros, which stays until the whole heap is dropped.
unsafe impl dlmalloc::Allocator for Files {
    fn alloc(&self, len: usize) -> (*mut u8, usize, u32) {
        let len = len.max(MIN_FILE_BYTES);
        self.add(len).map_or((null_mut(), 0, 0), |start| (start, len, 0))
    }

    fn remap(&self, _start: *mut u8, _old_len: usize, _new_len: usize, _can_move: bool) -> *mut u8 {
        null_mut()
    }

    fn free_part(&self, _start: *mut u8, _old_len: usize, _new_len: usize) -> bool {
        false
    }

    fn free(&self, _start: *mut u8, _len: usize) -> bool {
        false
    }

    fn can_release_part(&self, _flags: u32) -> bool {
        false
    }

    fn allocates_zeros(&self) -> bool {
        true
    }

    fn page_size(&self) -> usize {
        4096
    }
}

/// Runs `work` on the overflow. What that allocates itself must come from the system, so a call within it gives `None`.
fn locked<T>(work: impl FnOnce(&mut Overflow) -> T) -> Option<T> {
    thread_local!(static IS_INSIDE: Cell<bool> = const { Cell::new(false) });
    if IS_INSIDE.replace(true) {
        return None;
    }
    let result = work(&mut OVERFLOW.lock().unwrap_or_else(PoisonError::into_inner));
    IS_INSIDE.set(false);
    Some(result)
}

fn is_inherited() -> bool {
    ![0, std::process::id()].contains(&OWNER.load(Acquire))
}

/// Has further files made in this folder.
pub(super) fn use_folder(folder: &Path) {
    locked(|overflow| overflow.heap.allocator_mut().folder = Some(folder.to_owned()));
}

/// Returns a block, or null if no file can be made.
#[cold]
pub(super) fn allocate(layout: Layout, is_zeroed: bool) -> *mut u8 {
    if is_inherited() {
        return null_mut();
    }
    let allocate = |Overflow { heap, used, peak }: &mut Overflow| {
        let size = layout.size();
        let align = layout.align();
        // SAFETY: the size and the alignment are those of a layout.
        let block = unsafe { if is_zeroed { heap.calloc(size, align) } else { heap.malloc(size, align) } };
        *used += if block.is_null() { 0 } else { size };
        *peak = (*peak).max(*used);
        block
    };
    locked(allocate).unwrap_or(null_mut())
}

/// Whether a block lies in one of the files.
#[inline]
pub(super) fn holds(block: *mut u8) -> bool {
    let holds = |overflow: &mut Overflow| {
        let maps = overflow.heap.allocator().maps.borrow();
        maps.range(..=block.addr()).next_back().is_some_and(|(start, map)| block.addr() < start + map.len())
    };
    OWNER.load(Acquire) != 0 && locked(holds) == Some(true)
}

/// Takes a block back.
///
/// # Safety
///
/// [`allocate`] must have given it, for this layout.
pub(super) unsafe fn free(block: *mut u8, layout: Layout) {
    if !is_inherited() {
        locked(|overflow| {
            overflow.used -= layout.size();
            // SAFETY: the caller vouches for the block.
            unsafe { overflow.heap.free(block, layout.size(), layout.align()) }
        });
    }
}

/// Returns the most bytes that were held since the last call, and removes the files if they hold nothing now.
pub(super) fn settle() -> usize {
    let settle = |overflow: &mut Overflow| {
        let peak = std::mem::take(&mut overflow.peak);
        if overflow.used == 0 {
            *overflow = Overflow::new(overflow.heap.allocator_mut().folder.take());
            OWNER.store(0, Release);
        }
        peak
    };
    locked(settle).unwrap_or(0)
}
