//! The constants with which GANC trades time for quality.

/// The default bound on the passes of a refinement, which is far more than it takes for the moves to end.
pub(super) const DEFAULT_REFINEMENT_PASSES: u32 = 100;

/// Cuts with this many more clusters are also refined and then merged down, because the last merges are
/// chosen better after a refinement.
pub(super) const EXTRA_CLUSTERS: [u64; 3] = [1, 2, 4];

/// The finer cuts are tried only on graphs with fewer arcs than this, where they cost next to nothing.
pub(super) const SMALL_GRAPH_ARCS: u64 = 200_000;

/// This many choices of the last merge are refined, because the one that gains most is not always best afterwards.
pub(super) const TRIED_LAST_MERGES: usize = 3;
