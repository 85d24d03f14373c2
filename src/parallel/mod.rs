//! Parallel work whose results are taken in order, so that they do not depend on the threads.
//!
//! A pass cuts the nodes into *chunks* by degree, and the chunks into *waves*; both depend on the graph alone. In a
//! wave, each chunk proposes moves from frozen state. They are committed in order, and tested again against the true
//! totals, or clusters overshoot. Each move lists the neighbours that may move before it, so that its weights can be
//! corrected; without that, hubs and leaves swap places for ever, and a cut stays wrong. The rough rounds skip both
//! tests, and so commit in parallel.
//!
//! Sums are taken in chunk order, and loads lie on a grid on which their sums are exact. Where threads race, as in the
//! union-find, every order gives the same result. Scratch space follows a row's length, and at most two waves are in
//! flight. Workers stay awake for 2 ms, since waking one takes as long as a small wave.

pub(crate) mod recording;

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
        map_parallel(items, |item| self.with(|scratch| task(scratch, item)))
    }

    /// Does the same while the calling thread runs `other`. It then helps with the items that are left.
    pub(crate) fn map_beside<I: Sync, T: Send>(
        &self,
        items: &[I],
        task: impl Fn(&mut S, &I) -> T + Sync,
        other: impl FnOnce(),
    ) -> Vec<T> {
        let mut other = Some(other);
        let run = |count, task: &(dyn Fn(usize) + Sync)| {
            run_tasks(count, task, &mut || other.take().map_or((), |other| other()))
        };
        map_by(items, |item| self.with(|scratch| task(scratch, item)), run)
    }
}

/// Runs `task` on each number below `count`, in parallel. The calling thread runs `other` first, and then helps.
///
/// All parallel loops of this module end here. It is not generic, so that the scheduling is compiled only once.
fn run_tasks(count: usize, task: &(dyn Fn(usize) + Sync), other: &mut dyn FnMut()) {
    if recording::is_recording() {
        return recording::run_in_turn(count, task, other);
    }
    let next = AtomicUsize::new(0);
    let finished = AtomicUsize::new(0);
    let work = || {
        loop {
            let index = next.fetch_add(1, Relaxed);
            if index >= count {
                break;
            }
            task(index);
            finished.fetch_add(1, Relaxed);
        }
    };
    let caller = rayon::current_thread_index();
    rayon::in_place_scope(|scope| {
        for _ in 0..count.min(rayon::current_num_threads() - 1) {
            scope.spawn(|_| {
                work();
                rayon::spawn(move || spin_for_next_wave(caller));
            });
        }
        other();
        work();
        spin_until(|| finished.load(Relaxed) == count);
    });
}

/// Runs `task` on each item in parallel, and returns the results in order. An item should be worth a thread's while.
///
/// Rayon's parallel iterators do the same, but each use of them adds most of a second to a build.
pub(crate) fn map_parallel<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    task: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    map_by(items, task, run_parts)
}

/// Does the same with another way to `run` so many tasks.
fn map_by<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    task: impl Fn(I) -> T + Sync,
    run: impl FnOnce(usize, &(dyn Fn(usize) + Sync)),
) -> Vec<T> {
    struct Slot<I, T> {
        item: Option<I>,
        result: Option<T>,
    }
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new(Slot { item: Some(item), result: None })).collect();
    run(slots.len(), &|index| {
        let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        slot.result = slot.item.take().map(&task);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.result).collect()
}

/// Runs `task` in parallel on the parts of a slice, each with the index of its first item.
///
/// A part has at least `min_len` items, and a slice of one part is handled by the calling thread.
pub(crate) fn for_each_part<T: Send>(items: &mut [T], min_len: usize, task: impl Fn(usize, &mut [T]) + Sync) {
    const PARTS_PER_THREAD: usize = 4;
    let count = (items.len() / min_len).clamp(1, PARTS_PER_THREAD * rayon::current_num_threads());
    let part_len = items.len().div_ceil(count).max(1);
    map_parallel(items.chunks_mut(part_len).enumerate(), |(index, part)| task(index * part_len, part));
}

/// Runs a short `task` in parallel on each item of a slice, with its index.
pub(crate) fn for_each_item<T: Send>(items: &mut [T], task: impl Fn(usize, &mut T) + Sync) {
    for_each_part(items, 1 << 14, |first, part| {
        part.iter_mut().zip(first..).for_each(|(item, index)| task(index, item))
    });
}

/// Runs `task` in parallel on ranges that cover `0..len`, each of about `part_len`.
pub(crate) fn for_each_range(len: usize, part_len: usize, task: &(dyn Fn(Range<usize>) + Sync)) {
    run_parts(len.div_ceil(part_len), &|index| task(index * part_len..len.min((index + 1) * part_len)));
}

fn run_parts(count: usize, task: &(dyn Fn(usize) + Sync)) {
    match count {
        0 => {}
        1 => task(0),
        _ => run_tasks(count, task, &mut || ()),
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

/// A wave has this many items for each thread, whose share of the budget holds the results that wait for their turn.
const ITEMS_PER_THREAD: usize = 8;

/// Runs `task` on the items in parallel and `commit` on the results in order, at the same time.
pub(crate) fn in_order<I: Sync, S: Default + Send, T: Send>(
    items: &[I],
    task: impl Fn(&mut S, &I) -> T + Sync,
    mut commit: impl FnMut(&I, T) -> Result<()> + Send,
) -> Result<()> {
    let pool = ScratchPool::default();
    let wave_len = ITEMS_PER_THREAD * rayon::current_num_threads();
    let mut previous_wave: &[I] = &[];
    let mut previous_results = Vec::new();
    // Each wave is committed while the next one runs, so an empty wave follows the last.
    for wave in items.chunks(wave_len).chain([&[][..]]) {
        let mut committed = Ok(());
        let results = pool.map_beside(wave, &task, || {
            let mut pairs = previous_wave.iter().zip(previous_results);
            committed = pairs.try_for_each(|(item, result)| commit(item, result));
        });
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

/// Cuts `0..len` into tasks. Each is whole runs of `step`, and all but the last have `min_work` or more.
pub(crate) fn ranges_by_work(
    len: usize,
    step: usize,
    min_work: u64,
    work_at: impl Fn(usize) -> u64,
) -> Vec<Range<usize>> {
    let mut tasks = Vec::new();
    let mut start = 0;
    let mut work = 0;
    for end in 1..=len {
        work += work_at(end - 1);
        if (work >= min_work && end % step == 0) || end == len {
            tasks.push(start..end);
            start = end;
            work = 0;
        }
    }
    tasks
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
