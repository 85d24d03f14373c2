//! Finds ORCA's dense regions (section 2): every node proposes one (DENSE-REGION-LOCAL), and the densest
//! are taken first (DENSE-REGION-GLOBAL).
//!
//! A neighbour w is in the region of the seed v when the two share at least ⌊|N(v)| / γ⌋ neighbours. A
//! region's priority ψ is its inner weight over its size. A node that is already taken proposes nothing,
//! and is left out of later regions.
//!
//! Memory: 4 bytes a node. The proposals go through the external sort.

use std::ops::Range;

use super::intersect::{count_common, sum_common};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, Row, RowBuffer, RowCache, Weights, fill_with_singles};
use crate::storage::{Record, Sorter, filled};

/// The share that a contraction would remove is estimated from this many nodes, which costs next to nothing.
const SAMPLED_NODES: usize = 512;
/// The most memory that sorting the proposals takes.
const MAX_SORT_BYTES: usize = 64 << 20;

/// The graph that regions are looked for in, and the conditions for joining one.
pub(super) struct RegionSearch<'a> {
    /// The graph whose rows are the neighbourhoods, and whose weights are those of the edges.
    pub(super) graph: &'a Adjacency<'a>,
    /// Which nodes take part; all, if `None`.
    pub(super) takes_part: Option<&'a [bool]>,
    pub(super) gamma: f64,
    /// For each node, the least weight of an edge over which it may join or be joined.
    pub(super) min_weights: Option<&'a [f32]>,
}

/// Labels each node with the seed of its region; a node in none is its own seed.
pub(super) fn dense_regions(search: &RegionSearch, context: &Context) -> Result<Vec<u32>> {
    let graph = search.graph;
    let mut proposals = Sorter::<u128>::new(context, context.memory_share(8).min(MAX_SORT_BYTES));
    let propose = |(finder, buffer): &mut (RegionFinder, RowBuffer), nodes| finder.propose(search, nodes, buffer);
    graph.with_random_reads(context, || {
        graph.map_reduce(context, "Finding dense regions", propose, |records| proposals.extend(&records))
    })?;

    context.phase("Claiming dense regions", proposals.len(), "pairs");
    let mut seeds = filled(graph.node_count(), |_| NO_NODE);
    // A region's records are consecutive, and the first of them takes its seed.
    let mut current_seed = NO_NODE;
    proposals.finish(|densest_first| {
        for record in densest_first {
            let seed = !record.key() as u32;
            if seed == current_seed || seeds[seed as usize] == NO_NODE {
                current_seed = seed;
                for node in [seed, record.payload() as u32, (record.payload() >> 32) as u32] {
                    let entry = &mut seeds[node as usize];
                    *entry = if *entry == NO_NODE { seed } else { *entry };
                }
            }
        }
        Ok(())
    })?;
    fill_with_singles(&mut seeds);
    Ok(seeds)
}

/// Packs one or two members of a region into a record for the sort.
///
/// The key is the priority above the seed, inverted, so that the densest region comes first, and of equals
/// that of the higher seed. The payload is the two members, or a single one twice.
#[inline(always)]
fn pack_record(priority: f32, seed: u32, members: &[u32]) -> u128 {
    let key = !(u64::from(priority.to_bits()) << 32 | u64::from(seed));
    <u128 as Record>::new(key, u64::from(members[0]) << 32 | u64::from(members[members.len() - 1]))
}

impl RegionSearch<'_> {
    pub(super) fn takes_part(&self, node: u32) -> bool {
        self.takes_part.is_none_or(|takes_part| takes_part[node as usize])
    }

    /// Estimates the share of the nodes that contracting the regions would remove, from an evenly spread sample.
    pub(super) fn sampled_share_removed(&self) -> f64 {
        let nodes = self.graph.node_count();
        let sample = (0..nodes as u32).step_by(nodes.div_ceil(SAMPLED_NODES).max(1));
        let sample_size = sample.len().max(1);
        let mut finder = RegionFinder::default();
        let spared_at = |node: u32| {
            if !self.takes_part(node) {
                return 0.0;
            }
            finder.list_neighbours(self, self.graph.row(node, &mut RowBuffer::default()));
            finder.find_members(self, |_| true);
            finder.members.len() as f64 / (finder.members.len() + 1) as f64
        };
        sample.map(spared_at).sum::<f64>() / sample_size as f64
    }
}

/// One thread's scratch space for finding the region of one seed after another.
#[derive(Default)]
pub(super) struct RegionFinder {
    other_rows: RowCache,
    /// The seed's neighbours that take part.
    pub(super) neighbours: Vec<u32>,
    /// Those of the seed before.
    pub(super) previous_neighbours: Vec<u32>,
    /// The region without its seed, ascending.
    pub(super) members: Vec<u32>,
}

impl RegionFinder {
    /// Goes on to the seed that has this row. The loop does not branch, since nothing predicts which nodes take part.
    #[inline(always)]
    pub(super) fn list_neighbours(&mut self, search: &RegionSearch, row: Row) {
        std::mem::swap(&mut self.neighbours, &mut self.previous_neighbours);
        row.targets.clone_into(&mut self.neighbours);
        let Some(takes_part) = search.takes_part else { return };
        let slots = &mut self.neighbours[..];
        let mut len = 0;
        for &node in row.targets {
            slots[len] = node;
            len += usize::from(takes_part[node as usize]);
        }
        self.neighbours.truncate(len);
    }

    /// Sets `members` to the neighbours that `may_join` and share enough others. Returns how many they share in all.
    #[inline(always)]
    pub(super) fn find_members(&mut self, search: &RegionSearch, may_join: impl Fn(u32) -> bool) -> usize {
        let RegionFinder { other_rows, neighbours, members, .. } = self;
        let graph = search.graph;
        let min_shared = (neighbours.len() as f64 / search.gamma) as usize;
        // The cheap conditions come first, and the rows of the nodes that meet them are prefetched.
        members.clear();
        if min_shared < neighbours.len() {
            let candidates = neighbours.iter().filter(|&&other| may_join(other) && graph.degree(other) > min_shared);
            members.extend(candidates.inspect(|&&other| graph.prefetch_row(other)));
        }
        let mut total_shared = 0;
        if neighbours.len() > 1 {
            members.retain(|&other| {
                let shared = count_common(other_rows.row(graph, other).targets, neighbours);
                total_shared += if shared >= min_shared { shared } else { 0 };
                shared >= min_shared
            });
        }
        total_shared
    }

    /// Finds the regions of these seeds, and returns a record for every two members.
    fn propose(&mut self, search: &RegionSearch, seeds: Range<u32>, buffer: &mut RowBuffer) -> Vec<u128> {
        let mut records = Vec::new();
        let mut previous_seed = None;
        let mut weight_among_members = 0.0;
        for seed in seeds.filter(|&node| search.takes_part(node)) {
            let row = search.graph.row(seed, buffer);
            self.list_neighbours(search, row);
            if !previous_seed.is_some_and(|previous| self.reuse_region_of_twin(search, previous, seed)) {
                let is_heavy = |other: u32, bounds: &[f32]| {
                    let weight = row.weight(row.targets.partition_point(|&target| target < other));
                    weight as f32 >= bounds[seed as usize].max(bounds[other as usize])
                };
                let may_join = |other| search.min_weights.is_none_or(|bounds| is_heavy(other, bounds));
                let total_shared = self.find_members(search, may_join);
                weight_among_members = self.weight_among_members(search.graph, total_shared);
            }
            let weight_of_seed =
                if search.graph.is_weighted() { weight_to(row, &self.members) } else { self.members.len() as f64 };
            let priority = ((weight_among_members + weight_of_seed) / (self.members.len() + 1) as f64) as f32;
            records.extend(self.members.chunks(2).map(|members| pack_record(priority, seed, members)));
            previous_seed = Some(seed);
        }
        records
    }

    /// Takes over the previous seed's region if the two seeds are twins, and returns whether they are.
    ///
    /// Twins have the same neighbours, apart from each other. Web graphs are full of runs of them.
    fn reuse_region_of_twin(&mut self, search: &RegionSearch, previous: u32, seed: u32) -> bool {
        if search.min_weights.is_some() || self.neighbours.len() != self.previous_neighbours.len() {
            return false;
        }
        let mut differences = self.previous_neighbours.iter().zip(&self.neighbours).filter(|(a, b)| a != b);
        let Some(difference) = differences.next() else { return true };
        let are_adjacent_twins = difference == (&seed, &previous) && differences.next().is_none();
        if !are_adjacent_twins || search.graph.is_weighted() {
            return false;
        }
        for member in &mut self.members {
            if *member == seed {
                *member = previous;
            }
        }
        true
    }

    /// The weight of the edges among the members, which share `total_shared` neighbours with their seed.
    fn weight_among_members(&mut self, graph: &Adjacency, total_shared: usize) -> f64 {
        let RegionFinder { other_rows, neighbours, members, .. } = self;
        if members.len() < 2 || total_shared == 0 {
            0.0
        } else if members.len() == neighbours.len() && !graph.is_weighted() {
            // Every neighbour is a member, so each edge among them has been counted from both ends.
            total_shared as f64 / 2.0
        } else {
            members.iter().map(|&member| weight_to(other_rows.row(graph, member), members)).sum::<f64>() / 2.0
        }
    }
}

/// The weight of a row's arcs to some nodes, which ascend.
fn weight_to(row: Row, nodes: &[u32]) -> f64 {
    match row.weights {
        Weights::Unit => count_common(row.targets, nodes) as f64,
        _ => sum_common(row.targets, nodes, |position| row.weight(position)),
    }
}
