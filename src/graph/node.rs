//! The range of node numbers. Nodes and clusters are numbered from 0, in 32 bits.

/// The marker for "no node" and "no cluster".
pub(crate) const NO_NODE: u32 = u32::MAX;
/// The largest number of nodes in a graph. The numbers above are left for markers.
pub(crate) const MAX_NODES: u64 = u32::MAX as u64 - 2;
