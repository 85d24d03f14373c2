//! The first blocks of a graph whose communities are larger than the cap, and hang together by their hubs.
//!
//! Under the cap, each hub would fill a block with its own neighbours, and every such block would have a superedge to
//! most others. So the communities are found without the cap, and cut into *slices* in order of degree. Their hubs then
//! share a few blocks, which also keeps the edges between hubs inside. What is left of each community is packed with
//! others that have about as many edges out for each node, since a block has superedges for its best-linked part.
//!
//! Memory: that of a cycle for modularity, and then 12 bytes a node.

use std::cmp::Reverse;

use super::packing::pack_best_fit;
use super::tuning::{COMMUNITY_RESOLUTION, MIN_MIXING, MIN_SLICED_EDGES_PER_NODE};
use crate::cluster::multilevel::{Ascent, Problem, Run, Schedule, ascend_afresh, fresh_cycle, project};
use crate::cluster::objective::{ObjectiveFunction, Potts, modularity};
use crate::cluster::options::Effort;
use crate::error::Result;
use crate::graph::{Adjacency, Groups, NodeSizes, label_bound};
use crate::storage::{Steps, filled, zeroed};

/// Returns blocks within the cap, or `None` for a graph that is better served by clusters with a small cut.
///
/// The search for communities begins from the groups of `start`. The slices of a community have consecutive labels.
pub(super) fn sliced_blocks(
    input: &Problem<Potts>,
    start: Option<&[u32]>,
    run: &Run,
    steps: &mut Steps,
) -> Result<Option<Vec<u32>>> {
    let graph = &input.graph;
    let max_size = input.limit.max_size;
    let (labels, mixing) = find_communities(graph, start, run, steps)?;
    if mixing < MIN_MIXING {
        return Ok(None);
    }
    let pieces = slice(graph, labels, input.sizes.unwrap_or(NodeSizes::OF_INPUT), max_size);
    let sizes = input.cluster_sizes(&pieces);
    let (total_cut, cuts) = input.cuts_of(&pieces, true, run.context)?;
    let inner_edges = (graph.arc_count() as f64 - total_cut) / 2.0;
    if inner_edges < MIN_SLICED_EDGES_PER_NODE * graph.node_count() as f64 {
        return Ok(None);
    }
    // Full pieces keep their order. The others follow from the most cut edges for each node down.
    let priority =
        |piece: usize| if sizes[piece] == max_size { f64::INFINITY } else { cuts[piece] / f64::from(sizes[piece]) };
    let block_of = pack_best_fit(&sizes, priority, max_size);
    Ok(Some(filled(pieces.len(), |node| block_of[pieces[node] as usize])))
}

/// Finds communities of any size, by the way up of one fast cycle for modularity.
///
/// Also returns the *mixing*: the share of the edges that run between communities, at the usual resolution.
fn find_communities(graph: &Adjacency, start: Option<&[u32]>, run: &Run, steps: &mut Steps) -> Result<(Vec<u32>, f64)> {
    let instance = modularity::unweighted(graph.clone(), COMMUNITY_RESOLUTION);
    let problem = Problem::new(&instance, u32::MAX);
    let run = &Run { schedule: Schedule { caution: 1.0, ..Schedule::of(Effort::Fast) }, ..*run };
    let Ascent { levels, clusters } = ascend_afresh(&problem, start.map(<[u32]>::to_vec), run, steps)?;
    // The higher resolution cuts a crawl's sites apart, which says nothing of how they are mixed.
    let coarsest = problem.on_coarsest(&levels)?;
    let usual = coarsest.with_resolution(coarsest.objective.resolution() / COMMUNITY_RESOLUTION);
    let merged = fresh_cycle(&usual, run, steps)?.labels;
    let mixing = coarsest.total_cut(&merged, run.context)? / graph.arc_count() as f64;
    Ok((project(&levels, clusters.unwrap_or_else(|| coarsest.singletons()))?, mixing))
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
