//! First blocks that come from sorting the nodes, where a small cut is the wrong aim.
//!
//! Under the cap, each hub would fill a block with its own neighbours, and every such block would have a superedge to
//! most others. These layouts put nodes with *like* neighbours together instead, whether they are linked or not.
//!
//! Memory: that of a cycle for modularity, and then 24 bytes a node.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use super::packing::pack_best_fit;
use super::tuning::{BLOCKS_OF_A_HUB, TIER_GROWTH};
use crate::cluster::multilevel::{Ascent, Problem, Run, Schedule, ascend_afresh, project};
use crate::cluster::objective::{Potts, modularity};
use crate::cluster::options::Effort;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Batch, Groups, NO_NODE, NodeSizes, label_bound};
use crate::storage::{Steps, filled, zeroed};

/// Fills one block after another.
struct Filler<'a> {
    input: &'a Problem<'a, Potts>,
    block: u32,
    size: u32,
}

impl<'a> Filler<'a> {
    fn new(input: &'a Problem<'a, Potts>) -> Self {
        Filler { input, block: 0, size: 0 }
    }

    /// Returns the block of the next node.
    fn place(&mut self, node: u32) -> u32 {
        let size = self.input.size(node);
        if !self.input.limit.allows(self.size, size) {
            self.block += u32::from(std::mem::take(&mut self.size) > 0);
        }
        self.size += size;
        self.block
    }
}

/// Runs of nodes in their own order, which often says much: a crawl has its sites together, and a database its tables.
pub(super) fn runs(input: &Problem<Potts>) -> Vec<u32> {
    let mut filler = Filler::new(input);
    (0..input.node_count() as u32).map(|node| filler.place(node)).collect()
}

/// Lays the nodes out from the highest degree down, in *tiers* of growing size.
///
/// A tier is sorted by community, and then by the two last blocks that a node has neighbours in. Those hold its rarest
/// neighbours so far, and the earlier blocks are so few that most blocks touch them anyway.
pub(super) fn tiers(
    input: &Problem<Potts>,
    community_of: impl Fn(u32) -> u32 + Sync,
    context: &Context,
) -> Result<Vec<u32>> {
    /// As a label: the node is in the next tier.
    const NEXT: u32 = NO_NODE - 1;
    let graph = &input.graph;
    let by_degree = nodes_by_degree(graph);
    let mut labels = filled(by_degree.len(), |_| NO_NODE);
    let mut filler = Filler::new(input);
    let first_tier = input.max_nodes() as usize;
    let mut placed = 0;
    while placed < by_degree.len() {
        let tier = placed..by_degree.len().min((TIER_GROWTH * placed).max(first_tier));
        placed = tier.end;
        by_degree[tier.clone()].iter().for_each(|&node| labels[node as usize] = NEXT);
        let keys_of = |batch: &mut Batch, nodes: Range<u32>| {
            let mut keys = Vec::new();
            batch.for_nodes(graph, nodes.filter(|&node| labels[node as usize] == NEXT), |batch| {
                // Nodes without a block wrap to 0 and 1, below all others.
                batch.relabel(|target| labels[target as usize].wrapping_add(2));
                for (node, arcs) in batch.rows() {
                    let highest_below = |bound| {
                        arcs.targets.iter().fold(1, |most, &block| most.max(if block < bound { block } else { 0 }))
                    };
                    let last = highest_below(u32::MAX);
                    let fields = [community_of(node), last, highest_below(last), node];
                    keys.push(fields.into_iter().fold(0, |key, field| key << 32 | u128::from(field)));
                }
            });
            keys
        };
        let mut keys = Vec::with_capacity(tier.len());
        graph.map_reduce(context, "Laying out tiers", keys_of, |more| {
            keys.extend(more);
            Ok(())
        })?;
        keys.par_sort_unstable();
        keys.into_iter().for_each(|key| labels[key as u32 as usize] = filler.place(key as u32));
    }
    Ok(labels)
}

/// Lists the nodes from the highest degree down.
fn nodes_by_degree(graph: &Adjacency) -> Vec<u32> {
    let key_of = |node: usize| u64::from(!(graph.degree(node as u32) as u32)) << 32 | node as u64;
    let mut keys = filled(graph.node_count(), key_of);
    keys.par_sort_unstable();
    filled(keys.len(), |place| keys[place] as u32)
}

/// Lists the nodes whose neighbours fill several blocks, community by community.
pub(super) fn hubs(input: &Problem<Potts>, communities: &[u32]) -> Vec<u32> {
    let hub_degree = BLOCKS_OF_A_HUB * input.max_nodes() as usize;
    let is_hub = |&node: &u32| input.graph.degree(node) > hub_degree;
    let mut hubs = Vec::from_iter((0..input.node_count() as u32).filter(is_hub));
    hubs.sort_by_key(|&hub| communities[hub as usize]);
    hubs
}

/// Moves the hubs to new blocks, in which they share most of their superedges.
///
/// Annealing does not find this, as the first two hubs to meet gain less than they lose.
pub(super) fn with_hubs_apart(input: &Problem<Potts>, mut labels: Vec<u32>, hubs: &[u32]) -> Vec<u32> {
    let mut filler = Filler { block: label_bound(&labels) as u32, ..Filler::new(input) };
    hubs.iter().for_each(|&hub| labels[hub as usize] = filler.place(hub));
    labels
}

/// Cuts each community into *slices* in order of degree, which have consecutive labels.
///
/// Its hubs then share a few blocks, which also keeps the edges between them inside. What is left of each community is
/// packed with others that have about as many edges out for each node, since a block has superedges for its best-linked
/// part.
pub(super) fn slices(input: &Problem<Potts>, communities: Vec<u32>, context: &Context) -> Result<Vec<u32>> {
    let max_size = input.limit.max_size;
    let pieces = slice(&input.graph, communities, input.sizes.unwrap_or(NodeSizes::OF_INPUT), max_size);
    let sizes = input.cluster_sizes(&pieces);
    let (_, cuts) = input.cuts_of(&pieces, true, context)?;
    // Full pieces keep their order. The others follow from the most cut edges for each node down.
    let priority =
        |piece: usize| if sizes[piece] == max_size { f64::INFINITY } else { cuts[piece] / f64::from(sizes[piece]) };
    let block_of = pack_best_fit(&sizes, priority, max_size);
    Ok(filled(pieces.len(), |node| block_of[pieces[node] as usize]))
}

/// Finds communities of any size, by the way up of one fast cycle for modularity from the groups of `start`.
pub(super) fn communities(graph: &Adjacency, start: Option<&[u32]>, run: &Run, steps: &mut Steps) -> Result<Vec<u32>> {
    let instance = modularity::unweighted(graph.clone(), 1.0);
    let problem = Problem::new(&instance, u32::MAX);
    let run = &Run { schedule: Schedule { caution: 1.0, ..Schedule::of(Effort::Fast) }, ..*run };
    let Ascent { levels, clusters } = ascend_afresh(&problem, start.map(<[u32]>::to_vec), run, steps)?;
    let coarsest = problem.on_coarsest(&levels)?;
    project(&levels, clusters.unwrap_or_else(|| coarsest.singletons()))
}

/// Cuts each community into full pieces and a rest, from the highest degree down. Labels the pieces.
fn slice(graph: &Adjacency, communities: Vec<u32>, sizes: NodeSizes, max_size: u32) -> Vec<u32> {
    let count = label_bound(&communities);
    let groups = Groups::new(graph, &communities, count);
    let mut pieces = zeroed(communities.len());
    let mut piece = 0;
    let mut members = Vec::new();
    for community in 0..count as u32 {
        groups.members(community).clone_into(&mut members);
        if members.iter().map(|&node| u64::from(sizes.of(node))).sum::<u64>() > max_size.into() {
            members.sort_by_cached_key(|&node| Reverse(graph.degree(node) as u32));
        }
        let mut room = max_size;
        for &node in &members {
            if sizes.of(node) > room {
                piece += 1;
                room = max_size;
            }
            pieces[node as usize] = piece;
            room -= sizes.of(node);
        }
        piece += 1;
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn communities_are_cut_from_the_highest_degree_down() {
        let edges = [(4, 0), (4, 1), (4, 2), (4, 3), (2, 0), (2, 1), (5, 6)].map(|(a, b)| (a, b, 1.0));
        let (graph, context) = graph_and_context(7, &edges, 1);
        assert_eq!(
            slice(&graph.adjacency(&context).unwrap(), vec![0, 0, 0, 0, 0, 1, 1], NodeSizes::OF_INPUT, 2),
            [1, 1, 0, 2, 0, 3, 3]
        );
    }
}
