//! The constants of the superedges objective that trade time, cut and compression against each other.

use crate::cluster::options::Effort;
use crate::graph::Adjacency;

/// What an effort means.
#[derive(Clone, Copy)]
pub(super) struct Annealing {
    pub(super) cycles: usize,
    /// The work of annealing one level, in passes over the input.
    pub(super) passes: f64,
    /// The fewest sweeps of a level, whatever their work.
    pub(super) min_sweeps: usize,
    /// How many of the blocks next to it a node tries in one sweep.
    pub(super) targets: usize,
}

impl Annealing {
    pub(super) fn of(effort: Effort, graph: &Adjacency) -> Annealing {
        // How many times the graph fits into the work that takes milliseconds.
        let slack = ((1 << 20) / graph.work().max(1)) as f64;
        match effort {
            Effort::Fast => Annealing { cycles: 1, passes: 0.3, min_sweeps: 3, targets: 3 },
            // Here sweeps over the fine levels gain more than further ones over the coarse.
            Effort::Normal if graph.work() >= 1 << 24 => {
                Annealing { cycles: 1, passes: 0.5, min_sweeps: 4, targets: 5 }
            }
            Effort::Normal => Annealing { cycles: 1, passes: (1.0 + slack).min(8.0), min_sweeps: 3, targets: 4 },
            Effort::Best => Annealing { cycles: 5, passes: (2.0 + slack).min(16.0), min_sweeps: 3, targets: 4 },
        }
    }
}

// Costs.

/// The first clusters are sought by CPM, at a resolution that asks this many edges between two clusters of the cap's
/// size. Among equal choices it favours the smaller cluster.
pub(super) const EDGES_WORTH_MERGING_FOR: f64 = 5.0;
/// The share of a superedge's cost that grows in step with its edges. It keeps boundaries from fraying.
pub(super) const DEFAULT_CUT_WEIGHT: f32 = 0.02;
/// A block may pass the cap by one part in this many while it is annealed, which lets full blocks trade nodes.
pub(super) const SLACK_PART: u32 = 10;
/// The least penalty for a whole cap's worth of nodes too many.
pub(super) const MIN_OVERLOAD_PENALTY: f32 = 2.0;
/// After each sweep the penalty of an overloaded block rises by this factor.
pub(super) const PENALTY_RISE: f32 = 1.3;
/// That of any other block falls by this factor.
pub(super) const PENALTY_FALL: f32 = 0.9;
/// The rise while the cap is being restored. The slower it is, the cheaper are the nodes that leave.
pub(super) const PENALTY_RISE_WHILE_BALANCING: f32 = 2.5;

// First layouts.

/// Layouts are compared as if the cut counted more, since annealing empties many superedges and mends little of it.
pub(super) fn cut_weight_of_layouts(cut_weight: f32) -> f32 {
    (4.0 * cut_weight.min(DEFAULT_CUT_WEIGHT)).max(cut_weight)
}

/// The nodes up to the end of a tier are this many times those before it.
pub(super) const TIER_GROWTH: usize = 3;
/// Tiers pull communities apart. They are tried only if this share of the edges runs between those anyway.
pub(super) const MIN_MIXING_FOR_TIERS: f64 = 0.05;
/// A hub's neighbours would fill more blocks than this.
pub(super) const BLOCKS_OF_A_HUB: usize = 2;

// Levels.

/// The groups of a cycle's first level hold at most this many nodes.
pub(super) const FIRST_GROUP_SIZE: u32 = 8;
/// Each further level's groups may be this many times as large.
pub(super) const GROUP_GROWTH: u32 = 3;
/// A level that keeps this share of the nodes is not worth its passes.
pub(super) const MAX_KEPT_SHARE: f64 = 0.8;
/// Sorted blocks get no levels if the first would keep this share of the nodes. Its passes would cost what the input's do.
pub(super) const MAX_KEPT_SHARE_OF_SLICES: f64 = 0.6;

// Annealing.

/// The first temperature, on levels whose nodes stand for at least [`FULL_HEAT_SIZE`] nodes of the input.
pub(super) const START_TEMPERATURE: f32 = 0.05;
/// Finer levels start cooler in proportion: there heat only frays the boundaries.
pub(super) const FULL_HEAT_SIZE: f32 = 10.0;
/// The share of its first temperature at which a level ends. The input ends cold.
pub(super) const END_TEMPERATURE_SHARE: f32 = 0.2;
/// The most sweeps of one level, whatever the effort allows.
pub(super) const MAX_SWEEPS: f64 = 100.0;
/// The sweeps that merge blocks which still fit together.
pub(super) const MERGING_SWEEPS: usize = 8;
/// A loosely held node of a slice also tries this many slices, which are likely of its community.
pub(super) const NEARBY_SLICES: u64 = 6;
/// Their labels are at most this far from its own.
pub(super) const SLICE_SPAN: u32 = 4;
/// Without levels, it tries only this many of the blocks next to it. Nearby slices gain more for the same time.
pub(super) const TARGETS_WITHOUT_LEVELS: usize = 2;
/// Where hubs are spared, a node of twice this degree is visited in every second sweep, and so on.
pub(super) const ALWAYS_VISITED_DEGREE: u64 = 32;
