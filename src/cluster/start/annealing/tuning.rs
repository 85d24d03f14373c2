//! The constants with which stochastic local clustering trades time for quality.

/// The temperature of the first step. Temperatures apply to the logarithm of the fitness, in units of one
/// over the cluster's size, which is about what one node changes.
pub(super) const FIRST_TEMPERATURE: f64 = 0.5;
/// The temperature after the last step, at which hardly any loss is accepted.
pub(super) const LAST_TEMPERATURE: f64 = 0.02;

/// The most neighbours in the initial cluster. The steps could not shrink a hub's whole neighbourhood.
pub(super) const MAX_INITIAL_NEIGHBOURS: usize = 256;
/// A neighbour is left out of the initial cluster if its degree is over this many times the seed's, and the
/// least among the neighbours. Such a hub would only be dropped, at the cost of reading its row.
pub(super) const HUB_DEGREE_FACTOR: usize = 8;
/// A neighbour of up to this degree is never left out as a hub, since its row costs little.
pub(super) const MIN_HUB_DEGREE: usize = 64;

/// When a graph is covered, searches run side by side, one in each *lane* of consecutive nodes. In lanes of
/// at least this many nodes they seldom meet.
pub(super) const MIN_LANE_NODES: usize = 2048;
/// The most lanes. The number is fixed so that the result does not depend on the number of threads.
pub(super) const MAX_LANES: usize = 256;
