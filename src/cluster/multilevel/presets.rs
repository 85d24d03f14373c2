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
    MostSettled {
        /// A first round that gains this much is the last too: its groups already hold much of the weight.
        sufficient_gain: f64,
    },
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
    /// Whether cycles are first repeated on a coarse level, and on the input only if those gain much.
    pub(crate) has_coarse_cycles: bool,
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
    /// Whether a cycle from given labels moves the input's nodes before it refines.
    pub(crate) moves_on_input: bool,
    /// The same for a cycle that follows another, which has just moved them.
    pub(crate) moves_on_input_again: bool,
    /// The way up ends at a level whose contraction would keep more than this share of its nodes.
    pub(crate) max_kept_share_of_level: f64,
    /// Multiplies the resolution while coarsening.
    pub(crate) coarsening_resolution: f64,
    /// Multiplies it again on the input. Without a second cycle, nothing undoes groups that grow too far at once.
    pub(crate) coarsening_resolution_on_input: f64,
    /// What the first round of coarsening the input must gain to be the only one.
    pub(crate) sufficient_coarsening_gain: f64,
    /// Whether the second cycle starts from a guess with one giant cluster, where that is promising.
    pub(crate) tries_giant_cluster: bool,
    /// For a tree: how many times the leaves and then the branches are found anew.
    pub(crate) tree_turns: usize,
    /// For superedges: the number of cycles of annealing.
    pub(crate) annealed_cycles: usize,
    /// For superedges: the work of annealing one level, in passes over the input.
    pub(crate) annealing_passes: f64,
    /// For superedges: the fewest sweeps of a level, whatever their work.
    pub(crate) min_annealing_sweeps: usize,
    /// For superedges: how many of the blocks next to it a node tries in one sweep.
    pub(crate) annealing_targets: usize,
}

const FAST: Preset = Preset {
    moving_up: StoppingRule::MinGain(1e-2),
    moving_down: StoppingRule::MinGain(1e-3),
    max_cycles: 1,
    min_cycle_gain: f64::INFINITY,
    has_coarse_cycles: false,
    generations: 0,
    combined_runs: 0,
    max_combined_runs: 0,
    shuffled_below: 20_000,
    improves_warm_starts: false,
    moves_on_input: true,
    moves_on_input_again: true,
    max_kept_share_of_level: 1.0,
    coarsening_resolution: 1.0,
    coarsening_resolution_on_input: 3.0,
    sufficient_coarsening_gain: 0.25,
    tries_giant_cluster: false,
    tree_turns: 0,
    annealed_cycles: 1,
    annealing_passes: 0.3,
    min_annealing_sweeps: 3,
    annealing_targets: 3,
};

const NORMAL: Preset = Preset {
    moving_up: StoppingRule::MinGain(1e-3),
    moving_down: StoppingRule::MinGain(1e-4),
    max_cycles: 4,
    min_cycle_gain: 1e-3,
    tree_turns: 1,
    annealing_passes: 1.0,
    annealing_targets: 4,
    coarsening_resolution_on_input: 1.0,
    sufficient_coarsening_gain: f64::INFINITY,
    ..FAST
};

const NORMAL_WITH_COARSE_CYCLES: Preset =
    Preset { has_coarse_cycles: true, max_cycles: 3, min_cycle_gain: 2e-3, ..NORMAL };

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
    tree_turns: 3,
    annealed_cycles: 5,
    annealing_passes: 2.0,
    ..NORMAL
};

/// A graph with less work than this takes milliseconds, so it gets more effort than was asked for.
const SMALL_GRAPH_WORK: u64 = 1 << 20;
/// In a graph with more work than this, sweeps over the fine levels gain more than further ones over the coarse.
const LARGE_GRAPH_WORK: u64 = 1 << 24;

impl Preset {
    /// The preset of an effort, raised for a small graph.
    pub(crate) fn new(effort: Effort, graph: &Adjacency) -> Preset {
        // How many times the graph fits into the work that is always affordable.
        let slack = (SMALL_GRAPH_WORK / graph.work().max(1)) as usize;
        match effort {
            Effort::Fast => FAST,
            Effort::Normal if graph.work() >= LARGE_GRAPH_WORK => Preset {
                annealing_passes: 0.5,
                min_annealing_sweeps: 5,
                annealing_targets: 5,
                ..NORMAL_WITH_COARSE_CYCLES
            },
            Effort::Normal if slack == 0 => NORMAL_WITH_COARSE_CYCLES,
            Effort::Normal => {
                Preset { generations: 1, combined_runs: 1, annealing_passes: (1 + slack).min(8) as f64, ..NORMAL }
            }
            Effort::Best => {
                Preset { generations: (1 + slack).min(8), annealing_passes: (2 + slack).min(16) as f64, ..BEST }
            }
        }
    }

    /// The preset of one of the many runs of a scan. Its seed must matter, or all runs would seem to agree.
    pub(crate) fn for_scan(graph: &Adjacency) -> Preset {
        let preset = if graph.work() < SMALL_GRAPH_WORK { NORMAL } else { Preset { max_cycles: 1, ..NORMAL } };
        Preset { shuffled_below: usize::MAX, ..preset }
    }

    /// Adapts the preset to an objective whose clusters stay small, so that even the coarsest level has many edges.
    ///
    /// Every level and every cycle then costs much of what the first does, and the third cycle gains under 0.05%.
    pub(crate) fn for_small_clusters(self) -> Preset {
        Preset {
            max_cycles: if self.generations == 0 { self.max_cycles.min(2) } else { self.max_cycles },
            has_coarse_cycles: false,
            coarsening_resolution_on_input: 1.0,
            sufficient_coarsening_gain: NORMAL.sufficient_coarsening_gain,
            moves_on_input_again: false,
            max_kept_share_of_level: 0.85,
            tries_giant_cluster: true,
            ..self
        }
    }

    /// Adapts the preset to one of the many searches that build a tree, each of which the next revises.
    pub(crate) fn for_step_of_tree(self) -> Preset {
        let max_cycles = if self.generations == 0 { 1 } else { 2 };
        Preset { max_cycles, generations: 0, tries_giant_cluster: false, ..self }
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
/// A sample is trusted if one node in this many has the cluster of the one before.
pub(super) const MIN_REPEATED_PART: usize = 8;

// Cycles.

/// On the way up from singletons, a level with more arcs is only coarsened, without refinement. What that gets wrong
/// at so fine a scale is put right on the way down, by visiting the boundaries alone.
pub(super) const COARSENED_ABOVE_ARCS: u64 = 200_000;
/// Below this mean degree, one pass of refinement coarsens as well as rounds of local moving do.
pub(super) const SPARSE_DEGREE: u64 = 5;
/// Below this mean degree, a second round of coarsening is cheap, and still mends much of what the first got wrong.
pub(super) const SINGLE_ROUND_DEGREE: u64 = 8;
/// A refinement that does less than one part in this many of the merging is skipped, which bounds the number of levels.
pub(super) const MIN_REFINED_PART: usize = 10;
/// A contraction that keeps this share of the nodes is not worth a level, whether of a start or of core groups.
pub(super) const MAX_KEPT_SHARE: f64 = 0.9;

/// Cycles are repeated on the finest level whose passes cost at most one part in this many of the input's.
pub(super) const COARSE_WORK_PART: u64 = 8;
/// The most cycles there.
pub(super) const COARSE_CYCLES: usize = 4;
/// If they gain more than this there, cycles from the input follow.
pub(super) const MIN_COARSE_GAIN: f64 = 5e-4;

// Giant clusters.

/// A cluster with less than this share of the volume is no giant: merging two at a time finds it too.
pub(super) const MIN_GIANT_SHARE: f64 = 0.1;
/// What moving the nodes around a new giant is expected to gain, for each share of the volume that it holds.
pub(super) const EXPECTED_GAIN_OF_GIANT: f64 = 0.02;
/// A second cluster with this share of the volume, beside a giant, is likely to have grown by an avalanche.
pub(super) const MIN_RIVAL_SHARE: f64 = 0.05;
/// That needs this share of the volume to be cut. With less, as in a crawl, large clusters are real.
pub(super) const MIN_MIXING_FOR_AVALANCHE: f64 = 0.15;
/// Coarsening at this multiple of the resolution starts no avalanche. It also splits the stars of a crawl, so is no default.
pub(super) const CAUTIOUS_COARSENING: f64 = 1.3;

// Combining runs.

/// Each run that is combined makes this many cycles.
pub(super) const CYCLES_OF_COMBINED_RUN: usize = 2;
/// A graph of core groups gets more runs the smaller it is, up to this many times as many as the graph before.
pub(super) const MAX_GROWTH_OF_RUNS: u64 = 3;

// Trees.

/// A bound on the depth of a tree, which real graphs stay far below.
pub(crate) const MAX_TREE_DEPTH: usize = 24;
/// Branches are added for as long as a level of them gains more than this.
pub(crate) const MIN_GAIN_OF_TREE_LEVEL: f64 = 2e-5;

// Warm starts.

/// If one node in this many moves, the start was not a result for nearly this graph, and cycles are needed after all.
pub(super) const FAR_OFF_MOVED_PART: usize = 8;
/// What a merge must gain, for the share of all nodes that it gives another number.
pub(super) const PRICE_OF_RENUMBERING: f64 = 0.004;
