//! Reading a mapped graph: rows, passes over them, and sums by label.

pub(super) mod active;
pub(super) mod adjacency;
pub(super) mod batch;
pub(super) mod chunks;
pub(super) mod directed;
pub(super) mod lazy_graph;
pub(super) mod leaving;
pub(super) mod passes;
mod places;
pub(super) mod row;
pub(super) mod row_cache;
pub(super) mod sample;
pub(super) mod tally;
