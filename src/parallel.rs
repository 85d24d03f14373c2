//! Parallel work whose results are taken in order, so that they do not depend on the threads.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::error::Result;

/// A pool of scratch spaces that tasks borrow in turn. There are never more of them than running threads.
#[derive(Default)]
pub(crate) struct ScratchPool<S> {
    idle: Mutex<Vec<S>>,
}

impl<S: Default + Send> ScratchPool<S> {
    /// Runs `task` with an idle scratch space, or a new one.
    pub(crate) fn with<T>(&self, task: impl FnOnce(&mut S) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut scratch = idle().pop().unwrap_or_default();
        let result = task(&mut scratch);
        idle().push(scratch);
        result
    }

    /// Runs `task` on all items in parallel, and returns the results in the items' order.
    pub(crate) fn map<I: Sync, T: Send>(&self, items: &[I], task: impl Fn(&mut S, &I) -> T + Sync) -> Vec<T> {
        let (results, ()) = self.map_beside(items, task, || ());
        results
    }

    /// Does what [`ScratchPool::map`] does, and runs `other` at the same time. Returns the results of both.
    ///
    /// The calling thread runs `other` first, and then helps with the items that are left.
    pub(crate) fn map_beside<I: Sync, T: Send, O>(
        &self,
        items: &[I],
        task: impl Fn(&mut S, &I) -> T + Sync,
        other: impl FnOnce() -> O,
    ) -> (Vec<T>, O) {
        let results: Vec<Mutex<Option<T>>> = items.iter().map(|_| Mutex::new(None)).collect();
        let next = AtomicUsize::new(0);
        let finished = AtomicUsize::new(0);
        let work = || {
            loop {
                let index = next.fetch_add(1, Relaxed);
                let Some(item) = items.get(index) else { break };
                let result = self.with(|scratch| task(scratch, item));
                *results[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
                finished.fetch_add(1, Relaxed);
            }
        };
        let caller = rayon::current_thread_index();
        let other = rayon::in_place_scope(|scope| {
            for _ in 0..items.len().min(rayon::current_num_threads() - 1) {
                scope.spawn(|_| {
                    work();
                    rayon::spawn(move || spin_for_next_wave(caller));
                });
            }
            let other = other();
            work();
            spin_until(|| finished.load(Relaxed) == items.len());
            other
        });
        (results.into_iter().filter_map(|result| result.into_inner().ok()?).collect(), other)
    }
}

/// How long an idle thread spins before it sleeps.
///
/// Waking a thread takes as long as a small wave of tasks does, and far longer on a busy virtual machine.
pub(crate) const SPIN_TIME: Duration = Duration::from_millis(2);

/// Runs whatever tasks turn up, until `is_done` or until there has been none for [`SPIN_TIME`].
fn spin_until(is_done: impl Fn() -> bool) {
    let mut idle_since = Instant::now();
    while !is_done() && idle_since.elapsed() < SPIN_TIME {
        match rayon::yield_now() {
            Some(rayon::Yield::Executed) => idle_since = Instant::now(),
            _ => std::thread::yield_now(),
        }
    }
}

/// Keeps a worker thread awake for the next wave that the thread `caller` starts.
fn spin_for_next_wave(caller: Option<usize>) {
    thread_local!(static IS_SPINNING: Cell<bool> = const { Cell::new(false) });
    if rayon::current_thread_index() != caller && !IS_SPINNING.replace(true) {
        spin_until(|| false);
        IS_SPINNING.set(false);
    }
}

/// The most items that run as one wave. It bounds the results that wait for their turn, whatever the threads.
const MAX_WAVE_LEN: usize = 32;

/// Runs `task` on the items in parallel and `commit` on the results in order, index the same time.
pub(crate) fn in_order<I: Sync, S: Default + Send, T: Send>(
    items: &[I],
    task: impl Fn(&mut S, &I) -> T + Sync,
    mut commit: impl FnMut(&I, T) -> Result<()> + Send,
) -> Result<()> {
    let pool = ScratchPool::default();
    let wave_len = (8 * rayon::current_num_threads()).min(MAX_WAVE_LEN);
    let mut previous_wave: &[I] = &[];
    let mut previous_results = Vec::new();
    // Each wave is committed while the next one runs, so an empty wave follows the last.
    for wave in items.chunks(wave_len).chain([&[][..]]) {
        let commit_previous =
            || previous_wave.iter().zip(previous_results).try_for_each(|(item, result)| commit(item, result));
        let (results, committed) = pool.map_beside(wave, &task, commit_previous);
        committed?;
        previous_wave = wave;
        previous_results = results;
    }
    Ok(())
}

/// Cuts `0..len` into ranges of length `step`. The last may be shorter.
pub(crate) fn ranges(len: usize, step: usize) -> Vec<Range<usize>> {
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
