//! Gathers hubs in blocks of their own, those with neighbours in the same blocks together.
//!
//! A hub gives its block a superedge to each of hundreds of others, and hubs that share a block share most of those.
//! Annealing does not find this, as the first two hubs to meet gain less than they lose. Policy P9 of Modified Nibble
//! has the same motive.
//!
//! Memory: 4 bytes a node, and 20 a block.

use std::cmp::Reverse;
use std::ops::Range;

use super::tuning::MIN_ARC_SHARE_OF_HUBS;
use crate::cluster::multilevel::Problem;
use crate::cluster::objective::Potts;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer, Tally, label_bound, renumber};
use crate::parallel::{map_parallel, ranges};
use crate::storage::filled;

/// Each block remembers this many of the hubs' blocks that it touches. Older ones are mostly full.
const REMEMBERED: usize = 4;

/// Whether so many arcs start at nodes with more neighbours than a block holds that they need special care.
pub(super) fn has_hubs(graph: &Adjacency, max_size: u32) -> bool {
    let arcs_of_hubs = |nodes: Range<usize>| -> usize {
        nodes.map(|node| graph.degree(node as u32)).filter(|&degree| degree > max_size as usize).sum()
    };
    let arcs: usize = map_parallel(ranges(graph.node_count(), 1 << 16), arcs_of_hubs).into_iter().sum();
    arcs as f64 > MIN_ARC_SHARE_OF_HUBS * graph.arc_count() as f64
}

/// Returns `labels` with the nodes of more than `hub_degree` neighbours moved to new blocks.
///
/// From the highest degree down, each joins the block with room that already touches most of the blocks that it does.
pub(super) fn gather_hubs(
    problem: &Problem<Potts>,
    labels: &[u32],
    hub_degree: usize,
    context: &Context,
) -> Result<Vec<u32>> {
    let graph = &problem.graph;
    let mut hubs = Vec::from_iter((0..labels.len() as u32).filter(|&node| graph.degree(node) > hub_degree));
    hubs.sort_by_key(|&hub| Reverse(graph.degree(hub)));
    let block_count = label_bound(labels);
    let mut touching = vec![[NO_NODE; REMEMBERED]; block_count];
    let mut last_hub_seen = vec![NO_NODE; block_count];
    let mut sizes: Vec<u32> = Vec::new();
    let mut gathered = filled(labels.len(), |node| labels[node]);
    let mut buffer = RowBuffer::default();
    let mut votes = Tally::default();
    let mut touched = Vec::new();

    context.phase("Gathering hubs", hubs.len() as u64, "hubs");
    for hub in hubs {
        touched.clear();
        let blocks = graph.row(hub, &mut buffer).targets.iter().map(|&target| labels[target as usize] as usize);
        touched.extend(blocks.filter(|&block| std::mem::replace(&mut last_hub_seen[block], hub) != hub));
        for &candidate in touched.iter().flat_map(|&block| &touching[block]) {
            if sizes.get(candidate as usize).is_some_and(|&size| problem.limit.allows(size, problem.size(hub))) {
                votes.add(candidate, 1.0);
            }
        }
        let chosen = votes.strongest().unwrap_or_else(|| {
            sizes.push(0);
            sizes.len() as u32 - 1
        });
        sizes[chosen as usize] += problem.size(hub);
        gathered[hub as usize] = block_count as u32 + chosen;
        for &block in &touched {
            let recent = &mut touching[block];
            if !recent.contains(&chosen) {
                recent.rotate_right(1);
                recent[0] = chosen;
            }
        }
        context.advance(1)?;
    }
    renumber(&mut gathered);
    Ok(gathered)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn hubs_with_the_same_blocks_of_leaves_meet_while_there_is_room() {
        // Hubs 0, 2 and 4 have the leaves 10 to 19, and hubs 1 and 3 the leaves 20 to 29.
        let edges =
            Vec::from_iter((0..5).flat_map(|hub| (0..10).map(move |leaf| (hub, 10 + hub % 2 * 10 + leaf, 1.0))));
        let (graph, context) = graph_and_context(30, &edges, 1);
        let labels = Vec::from_iter((0..30).map(|node| node / 2));
        let instance = super::super::cut_objective(&graph, 2, &context).unwrap();
        let gathered = gather_hubs(&Problem::new(&instance, 2), &labels, 5, &context).unwrap();
        assert_eq!(gathered[..6], [13, 14, 13, 14, 15, 0]);
        assert!((6..30).all(|node| gathered[node] == labels[node] - 2));
    }
}
