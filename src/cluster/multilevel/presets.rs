//! Everything that trades time for quality: the preset of each effort, and the constants that all efforts share.
//!
//! Gains are differences of an objective's score, which is on the scale of modularity.

use crate::cluster::options::Effort;
use crate::graph::Adjacency;

/// When the rounds of local moving on one level end.
#[derive(Clone, Copy)]
pub(crate) enum StoppingRule {
    /// After a round that gains no more than this.
    MinGain(f64),
    /// After a round, past the first, in which fewer than half of the nodes move. It serves to coarsen.
    MostSettled,
}

/// What an effort means.
#[derive(Clone, Copy)]
pub(crate) struct Preset {
    /// For local moving before each contraction.
    pub(crate) moving_up: StoppingRule,
    /// For local moving after each projection to a finer level.
    pub(crate) moving_down: StoppingRule,
    pub(crate) max_cycles: usize,
    /// A cycle that gains no more than this is a run's last.
    pub(crate) min_cycle_gain: f64,
    /// How many times the best result is combined with further runs.
    pub(crate) generations: usize,
    /// How many runs each generation makes on the input.
    pub(crate) combined_runs: usize,
    /// How many runs a graph of core groups may get.
    pub(crate) max_combined_runs: usize,
    /// Levels with fewer nodes are visited in a seeded order, and others in file order, which is faster.
    pub(crate) shuffled_below: usize,
    /// Whether cycles follow a warm start that is already good, although they renumber nodes.
    pub(crate) improves_warm_starts: bool,
    /// For superedges: the number of cycles of annealing.
    pub(crate) annealed_cycles: usize,
    /// For superedges: the work of annealing one level, in passes over the input.
    pub(crate) annealing_passes: f64,
}

const FAST: Preset = Preset {
    moving_up: StoppingRule::MinGain(1e-2),
    moving_down: StoppingRule::MinGain(1e-3),
    max_cycles: 1,
    min_cycle_gain: f64::INFINITY,
    generations: 0,
    combined_runs: 0,
    max_combined_runs: 0,
    shuffled_below: 20_000,
    improves_warm_starts: false,
    annealed_cycles: 1,
    annealing_passes: 0.3,
};

const NORMAL: Preset = Preset {
    moving_up: StoppingRule::MinGain(1e-3),
    moving_down: StoppingRule::MinGain(1e-4),
    max_cycles: 4,
    min_cycle_gain: 1e-3,
    annealing_passes: 1.0,
    ..FAST
};

const BEST: Preset = Preset {
    moving_up: StoppingRule::MinGain(1e-3),
    moving_down: StoppingRule::MinGain(1e-6),
    max_cycles: 6,
    min_cycle_gain: 1e-5,
    generations: 1,
    combined_runs: 8,
    max_combined_runs: 12,
    shuffled_below: usize::MAX,
    improves_warm_starts: true,
    annealed_cycles: 5,
    annealing_passes: 2.0,
};

/// A graph with less work than this takes milliseconds, so it gets more effort than was asked for.
const SMALL_GRAPH_WORK: u64 = 1 << 20;

impl Preset {
    /// The preset of an effort, raised for a small graph.
    pub(crate) fn new(effort: Effort, graph: &Adjacency) -> Preset {
        // How many times the graph fits into the work that is always affordable.
        let slack = (SMALL_GRAPH_WORK / graph.work().max(1)) as usize;
        match effort {
            Effort::Fast => FAST,
            Effort::Normal if slack == 0 => NORMAL,
            Effort::Normal => {
                Preset { generations: 1, combined_runs: 1, annealing_passes: (1 + slack).min(8) as f64, ..NORMAL }
            }
            Effort::Best => {
                Preset { generations: (1 + slack).min(8), annealing_passes: (2 + slack).min(16) as f64, ..BEST }
            }
        }
    }
}

// Local moving.

/// Bounds the time on a level whose gains dwindle very slowly.
pub(super) const MAX_ROUNDS: usize = 40;
/// Rounds that visit every node track no conflicts, and could swap nodes for ever. Only this many more follow the first.
pub(super) const MAX_REPEATED_FULL_ROUNDS: usize = 3;
/// While coarsening, a row of this length is judged by a sample. Its node is looked at again on the way down.
pub(super) const SAMPLED_FROM_DEGREE: usize = 256;
/// About this many arcs make a sample.
pub(super) const SAMPLED_ARCS: usize = 64;

// Cycles.

/// On the way up from singletons, a level with more arcs is only coarsened, without refinement. What that gets wrong
/// at so fine a scale is put right on the way down, by visiting the boundaries alone.
pub(super) const COARSENED_ABOVE_ARCS: u64 = 200_000;
/// Below this mean degree, one pass of refinement coarsens as well as rounds of local moving do.
pub(super) const SPARSE_DEGREE: u64 = 5;
/// A refinement that does less than one part in this many of the merging is skipped, which bounds the number of levels.
pub(super) const MIN_REFINED_PART: usize = 10;
/// A contraction that keeps this share of the nodes is not worth a level, whether of a start or of core groups.
pub(super) const MAX_KEPT_SHARE: f64 = 0.9;

// Combining runs.

/// Each run that is combined makes this many cycles.
pub(super) const CYCLES_OF_COMBINED_RUN: usize = 2;
/// A graph of core groups gets more runs the smaller it is, up to this many times as many as the graph before.
pub(super) const MAX_GROWTH_OF_RUNS: u64 = 3;

// Warm starts.

/// If one node in this many moves, the start was not a result for nearly this graph, and cycles are needed after all.
pub(super) const FAR_OFF_MOVED_PART: usize = 8;
/// What a merge must gain, for the share of all nodes that it gives another number.
pub(super) const PRICE_OF_RENUMBERING: f64 = 0.004;
