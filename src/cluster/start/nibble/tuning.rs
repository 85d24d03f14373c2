//! The constants with which Modified Nibble trades time for quality, where it departs from the paper's Table 1.

use super::options::BatchSeries;

/// The bound on active nodes around a given seed, as a multiple of the size cap (P6). Such a walk need
/// not touch much more than its answer.
pub(super) const LOCAL_ACTIVE_FACTOR: f64 = 50.0;
/// The truncation threshold around a given seed, times the size cap. It keeps the walk's faint edge from spreading.
pub(super) const LOCAL_TRUNCATION: f64 = 4e-4;

/// The bound on active nodes when a graph is covered (P6). It is tight, because every cluster takes a walk.
pub(super) const COVERING_ACTIVE_FACTOR: f64 = 8.0;
/// The truncation threshold when a graph is covered, times the size cap. It is high for the same reason.
pub(super) const COVERING_TRUNCATION: f64 = 0.01;
/// The spread probability when a graph is covered (P3). A less lazy walk gets as far in fewer steps.
pub(super) const COVERING_SPREAD_PROBABILITY: f64 = 0.8;
/// The ends of the batches when a graph is covered (P4). The first are early, so that a walk can stop soon.
pub(super) const COVERING_BATCH_SERIES: BatchSeries = BatchSeries::new(2.0, 4.0, 2.0);

/// The most steps of a walk when a graph is covered (P5). The paper's bound, the size cap, allows for a
/// cluster that is a path, and most are far more compact.
pub(super) fn covering_max_steps(max_size: u32) -> u32 {
    (max_size / 8 + 14).min(max_size).min(512)
}

/// Walks run side by side, one in each *lane* of consecutive nodes. In lanes this many times as long as
/// the size cap, they seldom meet.
pub(super) const CLUSTERS_PER_LANE: usize = 16;
/// The most lanes. The number is fixed so that the result does not depend on the number of threads.
pub(super) const MAX_LANES: usize = 256;
/// The fewest walks that are shared out among processes. Fewer take less time than the network does.
pub(super) const MIN_SHARED_WALKS: usize = 4;
