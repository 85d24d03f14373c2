//! ORCA's dense regions as the start of a finish, taken in the order of the nodes.
//!
//! The paper takes the densest regions first, for which every node must propose one. Here a node that is taken neither
//! proposes nor is tested again, which saves most intersections and the sort. The finish makes up for the order.
//!
//! Memory: 4 bytes a node.

use super::regions::{RegionFinder, RegionSearch};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{ActiveSet, Chunk, ChunkActivity, NO_NODE, RowBuffer, Sweep, fill_with_singles};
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
    finder: RegionFinder,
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
        let Scratch { seed_row, finder, is_claimed } = scratch;
        let offset = |node: u32| node.wrapping_sub(chunk.nodes.start) as usize;
        is_claimed.clear();
        is_claimed.resize(chunk.nodes.len(), false);
        finder.neighbours.clear();
        let mut claims = Vec::new();
        for seed in chunk.nodes.clone() {
            let is_free = |node: u32| seeds[node as usize] == NO_NODE && is_claimed.get(offset(node)) != Some(&true);
            if !search.takes_part(seed) || !is_free(seed) {
                continue;
            }
            finder.list_neighbours(search, search.graph.row(seed, seed_row));
            // A twin has the region of the seed before, which is taken.
            if finder.neighbours == finder.previous_neighbours {
                continue;
            }
            finder.find_members(search, is_free);
            for &member in &finder.members {
                claims.push([seed, member]);
                is_claimed[offset(seed)] = true;
                if let Some(is_claimed) = is_claimed.get_mut(offset(member)) {
                    *is_claimed = true;
                }
            }
        }
        claims
    }

    fn commit(&mut self, seeds: &mut Vec<u32>, claims: Vec<Vec<[u32; 2]>>, _: &ActiveSet) {
        for [seed, member] in claims.into_iter().flatten() {
            if [NO_NODE, seed].contains(&seeds[seed as usize]) && seeds[member as usize] == NO_NODE {
                seeds[seed as usize] = seed;
                seeds[member as usize] = seed;
            }
        }
    }
}
