//! ORCA's dense regions as the start of a finish, taken in the order of the nodes.
//!
//! The paper takes the densest regions first, for which every node must propose one. Here a node that is taken neither
//! proposes nor is tested again, which saves most intersections and the sort. The finish makes up for the order.
//!
//! Memory: 4 bytes a node.

use super::intersect::Intersector;
use super::regions::RegionSearch;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{ActiveSet, Chunk, ChunkActivity, NO_NODE, RowBuffer, RowCache, Sweep, fill_with_singles};
use crate::parallel::ScratchPool;
use crate::storage::filled;

/// Labels each node with the seed of its region; a node in none is its own seed.
pub(super) fn regions_in_node_order(search: &RegionSearch, context: &Context) -> Result<Vec<u32>> {
    let graph = search.graph;
    let mut seeds = filled(graph.node_count(), |_| NO_NODE);
    let sweep =
        || graph.sweep(&mut Claiming(search), &mut seeds, &ActiveSet::default(), &ScratchPool::default(), context);
    graph.with_random_reads(context, sweep)?;
    fill_with_singles(&mut seeds);
    Ok(seeds)
}

/// The one pass, in which each free node claims the free nodes of its region.
struct Claiming<'a>(&'a RegionSearch<'a>);

#[derive(Default)]
struct Scratch {
    seed_row: RowBuffer,
    other_rows: RowCache,
    /// The seed's neighbours that take part.
    neighbours: Vec<u32>,
    /// Those of the seed before.
    previous_neighbours: Vec<u32>,
    /// The neighbours whose rows must be read.
    candidates: Vec<u32>,
    /// For each node of the chunk, whether the chunk has claimed it.
    is_claimed: Vec<bool>,
}

impl Sweep for Claiming<'_> {
    /// Each node's seed, or `NO_NODE` while it is free.
    type State = Vec<u32>;
    type Scratch = Scratch;
    /// Pairs of a seed and a member of its region.
    type Proposal = Vec<[u32; 2]>;
    const PHASE: &'static str = "Finding dense regions";

    fn propose(&self, seeds: &Vec<u32>, chunk: &Chunk, _: &mut ChunkActivity, scratch: &mut Scratch) -> Vec<[u32; 2]> {
        let Claiming(search) = *self;
        let graph = search.graph;
        let Scratch { seed_row, other_rows, neighbours, previous_neighbours, candidates, is_claimed } = scratch;
        let intersector = Intersector::fastest();
        let offset = |node: u32| node.wrapping_sub(chunk.nodes.start) as usize;
        is_claimed.clear();
        is_claimed.resize(chunk.nodes.len(), false);
        neighbours.clear();
        let mut claims = Vec::new();
        for seed in chunk.nodes.clone() {
            let is_free = |node: u32| seeds[node as usize] == NO_NODE && is_claimed.get(offset(node)) != Some(&true);
            if !search.takes_part(seed) || !is_free(seed) {
                continue;
            }
            std::mem::swap(neighbours, previous_neighbours);
            search.list_taking_part(graph.row(seed, seed_row).targets, neighbours);
            // A twin has the region of the seed before, which is taken.
            if neighbours == previous_neighbours {
                continue;
            }
            let min_shared = search.min_shared(neighbours.len());
            candidates.clear();
            for &other in neighbours.iter().filter(|&&other| is_free(other) && graph.degree(other) > min_shared) {
                graph.prefetch_row(other);
                candidates.push(other);
            }
            for &other in candidates.iter() {
                if min_shared == 0 || intersector.count(other_rows.row(graph, other).targets, neighbours) >= min_shared
                {
                    claims.push([seed, other]);
                    is_claimed[offset(seed)] = true;
                    if let Some(is_claimed) = is_claimed.get_mut(offset(other)) {
                        *is_claimed = true;
                    }
                }
            }
        }
        claims
    }

    fn commit(&mut self, seeds: &mut Vec<u32>, claims: Vec<[u32; 2]>, _: &ActiveSet) {
        for [seed, member] in claims {
            if [NO_NODE, seed].contains(&seeds[seed as usize]) && seeds[member as usize] == NO_NODE {
                seeds[seed as usize] = seed;
                seeds[member as usize] = seed;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    /// Lets each free node in turn take the free nodes of its region, on a dense matrix.
    fn by_definition(matrix: &[Vec<f64>], takes_part: &[bool], gamma: f64) -> Vec<u32> {
        let nodes = || (0..matrix.len()).filter(|&node| takes_part[node]);
        let mut seeds = vec![None; matrix.len()];
        for seed in nodes() {
            let neighbours = Vec::from_iter(nodes().filter(|&other| matrix[seed][other] > 0.0));
            let shared = |other: usize| neighbours.iter().filter(|&&third| matrix[other][third] > 0.0).count();
            let needed = (neighbours.len() as f64 / gamma).floor() as usize;
            if seeds[seed].is_none() {
                for &member in neighbours.iter().filter(|&&other| shared(other) >= needed) {
                    if seeds[member].is_none() {
                        seeds[seed] = Some(seed as u32);
                        seeds[member] = Some(seed as u32);
                    }
                }
            }
        }
        seeds.iter().zip(0..).map(|(seed, node)| seed.unwrap_or(node)).collect()
    }

    proptest! {
        #![proptest_config(seeded(96))]
        #[test]
        fn agrees_with_the_definition_within_one_chunk(seed: u64, nodes in 1..200u32, gamma in 0.8..6.0) {
            let edges = random_edges(seed, nodes, false);
            let takes_part = Vec::from_iter((0..u64::from(nodes)).map(|node| !(seed ^ node).is_multiple_of(11)));
            let (graph, context) = graph_and_context(nodes, &edges, 2);
            let adjacency = graph.adjacency(&context).unwrap();
            prop_assert_eq!(adjacency.chunks().len(), 1);
            let search = RegionSearch { graph: &adjacency, takes_part: Some(&takes_part), gamma, min_weights: None };
            let expected = by_definition(&matrix(nodes, &edges), &takes_part, gamma);
            prop_assert_eq!(regions_in_node_order(&search, &context).unwrap(), expected);
        }
    }
}
