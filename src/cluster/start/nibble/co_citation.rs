//! Modified Nibble's co-citation heuristic (policy P9, and step 1 of Figure 2): hubs are clustered before
//! the walks, by the neighbours that they share.

use std::ops::Range;

use crate::graph::{Adjacency, RowBuffer};
use crate::parallel::{map_parallel, ranges, scramble};

/// Lists the nodes of more than `hub_degree` neighbours, so that those with many in common tend to be together.
///
/// The order is by MinHash: the more of their neighbours two hubs share, the likelier they agree in it.
pub(super) fn co_cited_hubs(graph: &Adjacency, hub_degree: u32) -> Vec<u32> {
    let with_min_hash = |buffer: &mut RowBuffer, node| {
        let hashes = graph.row(node, buffer).targets.iter().map(|&neighbour| scramble(u64::from(neighbour)) as u32);
        (hashes.min(), node)
    };
    let hubs_in = |part: Range<usize>| -> Vec<_> {
        let mut buffer = RowBuffer::default();
        let hubs = part.map(|node| node as u32).filter(|&node| graph.degree(node) > hub_degree as usize);
        hubs.map(|node| with_min_hash(&mut buffer, node)).collect()
    };
    let mut hubs: Vec<_> = map_parallel(ranges(graph.node_count(), 1 << 12), hubs_in).into_iter().flatten().collect();
    hubs.sort_unstable();
    hubs.into_iter().map(|(_, hub)| hub).collect()
}
