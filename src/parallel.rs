//! Parallel work whose results are taken in order, so that they do not depend on the threads.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::error::Result;

/// Scratch space that tasks borrow in turn: there are never more of them than running threads.
#[derive(Default)]
pub(crate) struct ScratchPool<S>(Mutex<Vec<S>>);

impl<S: Default + Send> ScratchPool<S> {
    pub(crate) fn with<T>(&self, task: impl FnOnce(&mut S) -> T) -> T {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut scratch = idle().pop().unwrap_or_default();
        let result = task(&mut scratch);
        idle().push(scratch);
        result
    }

    /// Runs `task` on all items in parallel, and returns the results in the items' order.
    pub(crate) fn map<I: Sync, T: Send>(&self, items: &[I], task: impl Fn(&mut S, &I) -> T + Sync) -> Vec<T> {
        items.par_iter().with_max_len(1).map(|item| self.with(|scratch| task(scratch, item))).collect()
    }
}

/// Results that wait for their turn are bounded by this, whatever the number of threads.
const MOST_IN_FLIGHT: usize = 32;

/// Runs `task` on the items in parallel and `commit` on the results in order, at the same time.
pub(crate) fn in_order<I: Sync, S: Default + Send, T: Send>(
    items: &[I],
    task: impl Fn(&mut S, &I) -> T + Sync,
    mut commit: impl FnMut(&I, T) -> Result<()> + Send,
) -> Result<()> {
    let pool = ScratchPool::default();
    let mut waiting: (&[I], Vec<T>) = (&[], Vec::new());
    let wave_len = (8 * rayon::current_num_threads()).min(MOST_IN_FLIGHT);
    for wave in items.chunks(wave_len).chain([&[][..]]) {
        let (earlier, results) = waiting;
        let commit_earlier = || earlier.iter().zip(results).try_for_each(|(item, result)| commit(item, result));
        let (committed, results) = rayon::join(commit_earlier, || pool.map(wave, &task));
        committed?;
        waiting = (wave, results);
    }
    Ok(())
}

/// Cuts `0..len` into ranges of `step`.
pub(crate) fn ranges(len: usize, step: usize) -> Vec<std::ops::Range<usize>> {
    (0..len).step_by(step).map(|start| start..len.min(start + step)).collect()
}

/// Scrambles a number (the SplitMix64 finaliser). Stands in for random choices that must not depend
/// on the order in which they are made.
#[inline]
pub(crate) fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}
