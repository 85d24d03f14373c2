//! Holds the heap to the memory budget, whatever a job allocates.
//!
//! Each job states what it needs and is refused below that. But some needs show only on the way, such as the neighbours
//! that a search will meet. So the allocator counts, and serves what the budget cannot from the [`overflow`] files.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::OnceCell;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicIsize, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam::utils::CachePadded;

use super::overflow;
use crate::observer::Observer;

/// The bytes that the system's allocator has given out, but for what is pending.
static USED: AtomicIsize = AtomicIsize::new(0);
/// Small changes wait here, in one counter for each few threads, so that those do not fight over a cache line.
static PENDING: [CachePadded<AtomicIsize>; 16] = [const { CachePadded::new(AtomicIsize::new(0)) }; 16];
const MAX_PENDING_BYTES: usize = 8 << 10;
/// The most bytes that the system's allocator may give out.
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);
static GRANTED: Mutex<Granted> = Mutex::new(Granted { used_before: 0, budgets: 0 });

/// What the limit is made of.
struct Granted {
    /// What was in use when the oldest of the contexts began.
    used_before: usize,
    /// The sum of the contexts' budgets.
    budgets: u128,
}

/// An allocator that keeps the heap within the budgets of the [`Context`](crate::Context)s that exist.
///
/// What does not fit goes to nameless files in the work folder. Those are mapped, and so are cache that the kernel can
/// take back. The command and the Python package use it. A program may too, and its own allocations then count as well.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: orcagraph::BudgetAllocator = orcagraph::BudgetAllocator;
///
/// let mut options = orcagraph::ContextOptions::default();
/// options.memory = Some(16 << 20);
/// let context = orcagraph::Context::new(options)?;
/// let mut squares = Vec::new();
/// (0..3_000_000u64).for_each(|number| squares.push(number * number));
/// drop(context);
/// assert!(squares.iter().zip(0..).all(|(&square, number)| square == number * number));
/// # Ok::<(), orcagraph::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct BudgetAllocator;

/// Counts a change of the heap, and returns its size.
#[inline]
fn count(bytes: isize) -> usize {
    static THREADS: AtomicUsize = AtomicUsize::new(0);
    thread_local!(static NUMBER: OnceCell<usize> = const { OnceCell::new() });
    let number = NUMBER.with(|number| *number.get_or_init(|| THREADS.fetch_add(1, Relaxed)));
    let pending = &PENDING[number % PENDING.len()];
    if pending.fetch_add(bytes, Relaxed).wrapping_add(bytes).unsigned_abs() > MAX_PENDING_BYTES {
        USED.fetch_add(pending.swap(0, Relaxed), Relaxed);
    }
    USED.load(Relaxed).max(0) as usize
}

/// Takes `bytes` from the system through `allocate` if they fit the limit. Returns null if not, or if it has none.
#[inline]
fn within_limit(bytes: usize, limit: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let fits = count(bytes as isize) <= limit;
    let block = if fits { allocate() } else { std::ptr::null_mut() };
    if block.is_null() {
        count(-(bytes as isize));
    }
    block
}

/// Tries the system within the limit, then the overflow, and if that cannot be had, the system beyond the limit.
#[inline]
fn allocate(layout: Layout, is_zeroed: bool, from_system: impl Fn() -> *mut u8) -> *mut u8 {
    let mut block = within_limit(layout.size(), LIMIT.load(Relaxed), &from_system);
    if block.is_null() {
        block = overflow::allocate(layout, is_zeroed);
    }
    if block.is_null() { within_limit(layout.size(), usize::MAX, from_system) } else { block }
}

// SAFETY: each block comes from the system's allocator or from the overflow's, and goes back to the one that gave it.
unsafe impl GlobalAlloc for BudgetAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are the same.
        allocate(layout, false, || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are the same.
        allocate(layout, true, || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if overflow::holds(block) {
            // SAFETY: the block is the overflow's, and the caller vouches for its layout.
            return unsafe { overflow::free(block, layout) };
        }
        count(-(layout.size() as isize));
        // SAFETY: any other block is the system's.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !overflow::holds(block) {
            // SAFETY: the block is the system's, and the caller's duties are the same.
            let resize = || unsafe { System.realloc(block, layout, size) };
            let resized = within_limit(size.saturating_sub(layout.size()), LIMIT.load(Relaxed), resize);
            if !resized.is_null() {
                count(-(layout.size().saturating_sub(size) as isize));
                return resized;
            }
        }
        // SAFETY: the caller vouches for the old block and the new size, and a fresh block overlaps no other.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                block.copy_to_nonoverlapping(moved, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

/// One context's part of the heap, for as long as this lives.
pub(super) struct Allowance {
    budget: u64,
    observer: Arc<dyn Observer>,
}

impl Allowance {
    /// Raises the limit by `budget`, and has the overflow go to `folder`.
    pub(super) fn new(budget: u64, folder: &Path, observer: Arc<dyn Observer>) -> Allowance {
        overflow::use_folder(folder);
        change_budgets(|budgets| budgets + u128::from(budget));
        Allowance { budget, observer }
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        change_budgets(|budgets| budgets - u128::from(self.budget));
        let excess = overflow::settle() as u64;
        if excess > 0 {
            let enough = (self.budget + excess).div_ceil(1 << 20);
            self.observer.notice(&format!(
                "kept up to {} MiB in temporary files, beyond the memory budget; --memory {enough}M would be faster",
                excess.div_ceil(1 << 20)
            ));
        }
    }
}

fn change_budgets(change: impl FnOnce(u128) -> u128) {
    let mut granted = GRANTED.lock().unwrap_or_else(PoisonError::into_inner);
    if granted.budgets == 0 {
        granted.used_before = count(0);
    }
    granted.budgets = change(granted.budgets);
    let limit = usize::try_from(granted.used_before as u128 + granted.budgets).ok().filter(|_| granted.budgets > 0);
    LIMIT.store(limit.unwrap_or(usize::MAX), Relaxed);
}
