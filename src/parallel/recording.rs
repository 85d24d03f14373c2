//! Times the tasks of every parallel loop, from which `examples/projection.rs` tells what more cores would do.
//!
//! While it records, a loop runs its tasks one after another, so that each time is that of an undisturbed core.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// The seconds that the parts of one parallel loop took.
#[derive(Debug)]
pub struct LoopTimes {
    /// The tasks, in the order in which threads take them.
    pub tasks: Vec<f64>,
    /// What the calling thread does beside them, such as committing the wave before.
    pub beside: f64,
}

static IS_RECORDING: AtomicBool = AtomicBool::new(false);
/// It is locked while a loop runs, which tells a loop within a task from one of its own.
static LOOPS: Mutex<Vec<LoopTimes>> = Mutex::new(Vec::new());

/// Has all later loops of this process recorded, and returns those since the last call.
pub fn take_loop_times() -> Vec<LoopTimes> {
    IS_RECORDING.store(true, Relaxed);
    LOOPS.try_lock().map_or(Vec::new(), |mut loops| std::mem::take(&mut *loops))
}

pub(super) fn is_recording() -> bool {
    IS_RECORDING.load(Relaxed)
}

/// Runs a loop on the calling thread, and records it.
#[cold]
pub(super) fn run_in_turn(count: usize, task: &dyn Fn(usize), other: &mut dyn FnMut()) {
    let seconds_of = |work: &mut dyn FnMut()| {
        let started = Instant::now();
        work();
        started.elapsed().as_secs_f64()
    };
    let earlier = LOOPS.try_lock().map(|loops| loops.len());
    let mut beside = seconds_of(other);
    let loops = LOOPS.try_lock();
    let mut tasks = Vec::from_iter((0..count).map(|index| seconds_of(&mut || task(index))));
    if let (Ok(mut loops), Ok(earlier)) = (loops, earlier) {
        // Threads turn to the loops that the caller starts meanwhile when this one has no tasks left.
        for inner in loops.split_off(earlier) {
            beside -= inner.tasks.iter().sum::<f64>();
            tasks.extend(inner.tasks);
        }
        loops.push(LoopTimes { tasks, beside });
    }
}
