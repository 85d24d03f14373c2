//! The constants of the superedges objective that trade time, cut and compression against each other.

use std::ops::RangeInclusive;

// Costs.

/// The first clusters are sought by CPM, at a resolution that asks this many edges between two clusters of the cap's
/// size. Among equal choices it favours the smaller cluster.
pub(super) const EDGES_WORTH_MERGING_FOR: f64 = 5.0;
/// What an edge between blocks costs, where a superedge of one edge costs 1. It keeps boundaries from fraying.
pub(super) const DEFAULT_COST_PER_EDGE: f32 = 0.02;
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

// Levels.

/// The groups of a cycle's first level hold at most this many nodes.
pub(super) const FIRST_GROUP_SIZE: u32 = 8;
/// Each further level's groups may be this many times as large.
pub(super) const GROUP_GROWTH: u32 = 3;
/// A level that keeps this share of the nodes is not worth its passes.
pub(super) const MAX_KEPT_SHARE: f64 = 0.8;

// Annealing.

/// The first temperature, on levels whose nodes stand for at least [`FULL_HEAT_SIZE`] nodes of the input.
pub(super) const START_TEMPERATURE: f32 = 0.25;
/// Finer levels start cooler in proportion: there heat only frays the boundaries.
pub(super) const FULL_HEAT_SIZE: f32 = 10.0;
/// The share of its first temperature at which a level ends. The input ends cold.
pub(super) const END_TEMPERATURE_SHARE: f32 = 0.2;
/// The bounds on the sweeps of one level, whatever the effort allows.
pub(super) const SWEEPS_PER_LEVEL: RangeInclusive<f64> = 3.0..=100.0;
/// The sweeps that merge blocks which still fit together.
pub(super) const MERGING_SWEEPS: usize = 8;
/// A node tries this many of the blocks next to it in one sweep.
pub(super) const ADJACENT_TARGETS: usize = 3;
