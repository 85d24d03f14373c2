//! The constants with which ORCA trades time for quality.

/// Before a finish, only nodes up to this degree look for regions. The search costs the square of the
/// degree, and the finish places the other nodes better.
pub(super) const MAX_DEGREE_BEFORE_FINISH: usize = 64;

/// Before a finish, regions are looked for only if contracting them would remove this share of the nodes.
/// Otherwise, as on roads and on graphs with few triangles, the contraction does not repay the search.
pub(super) const MIN_SHARE_REMOVED: f64 = 0.25;

/// That share is estimated from this many nodes, which costs next to nothing.
pub(super) const SAMPLED_NODES: usize = 512;

/// A level is stored when at most this share of the last stored level's nodes are left. Each stored level
/// costs a contraction and a score.
pub(super) const MAX_SHARE_TO_STORE: f64 = 0.8;

/// A round that leaves more than this share of the nodes has stalled: more rounds like it would gain little.
pub(super) const STALLED_SHARE: f64 = 0.85;

/// Shortcuts replace nodes up to this degree, the highest at which they never add to the number of edges.
pub(super) const MAX_SHORTCUT_DEGREE: usize = 3;

/// After the first stall, an edge joins a node to a region only if it weighs this share of the
/// heaviest edge at both its ends. Otherwise one large region soon swallows all that it barely touches.
pub(super) const MIN_SHARE_OF_HEAVIEST_EDGE: f32 = 0.75;
