//! Finds ORCA's dense regions (section 2): every node proposes one (DENSE-REGION-LOCAL), and the densest
//! are taken first (DENSE-REGION-GLOBAL).
//!
//! A neighbour w is in the region of the seed v when the two share at least ⌊|N(v)| / γ⌋ neighbours. A
//! region's priority ψ is its inner weight over its size. A node that is already taken proposes nothing,
//! and is left out of later regions.
//!
//! Memory: 4 bytes a node. The proposals go through the external sort.

use std::ops::Range;

use super::intersect::Intersector;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, Row, RowBuffer, RowCache, fill_with_singles};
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
    let propose = |finder: &mut RegionFinder, nodes| finder.propose(search, nodes);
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
    /// The neighbours that a node must share with a seed of this degree.
    pub(super) fn min_shared(&self, degree: usize) -> usize {
        (degree as f64 / self.gamma) as usize
    }

    pub(super) fn takes_part(&self, node: u32) -> bool {
        self.takes_part.is_none_or(|takes_part| takes_part[node as usize])
    }

    /// Fills `list` with the nodes that take part. It does not branch, since nothing predicts which do.
    #[inline(always)]
    pub(super) fn list_taking_part(&self, nodes: &[u32], list: &mut Vec<u32>) {
        nodes.clone_into(list);
        let Some(takes_part) = self.takes_part else { return };
        let slots = &mut list[..];
        let mut len = 0;
        for &node in nodes {
            slots[len] = node;
            len += usize::from(takes_part[node as usize]);
        }
        list.truncate(len);
    }

    /// Estimates the share of the nodes that contracting the regions would remove, from an evenly spread sample.
    pub(super) fn sampled_share_removed(&self) -> f64 {
        let nodes = self.graph.node_count();
        let sample = (0..nodes as u32).step_by(nodes.div_ceil(SAMPLED_NODES).max(1));
        let sample_size = sample.len().max(1);
        let mut finder = RegionFinder::default();
        let spared_at = |node: u32| {
            let has_region = !finder.propose(self, node..node + 1).is_empty();
            let others = if has_region { finder.members.len() as f64 } else { 0.0 };
            others / (others + 1.0)
        };
        sample.map(spared_at).sum::<f64>() / sample_size as f64
    }
}

/// One thread's scratch space for finding the region of one seed after another.
#[derive(Default)]
struct RegionFinder {
    seed_row: RowBuffer,
    other_rows: RowCache,
    /// The seed's neighbours that take part.
    neighbours: Vec<u32>,
    /// Those of the seed before.
    previous_neighbours: Vec<u32>,
    /// The region without its seed, ascending.
    members: Vec<u32>,
    /// The weight of the edges among `members`.
    weight_among_members: f64,
}

impl RegionFinder {
    /// Finds the regions of these seeds, and returns a record for every two members.
    fn propose(&mut self, search: &RegionSearch, seeds: Range<u32>) -> Vec<u128> {
        let intersector = Intersector::fastest();
        let mut records = Vec::new();
        let mut previous_seed = None;
        for seed in seeds.filter(|&node| search.takes_part(node)) {
            std::mem::swap(&mut self.neighbours, &mut self.previous_neighbours);
            // The buffer leaves `self` for as long as the row borrows it.
            let mut seed_row = std::mem::take(&mut self.seed_row);
            let row = search.graph.row(seed, &mut seed_row);
            search.list_taking_part(row.targets, &mut self.neighbours);
            let is_reused = previous_seed.is_some_and(|previous| self.reuse_region_of_twin(search, previous, seed));
            if !is_reused {
                self.find_members(search, intersector, seed, row);
            }
            if !self.members.is_empty() {
                let weight_to_members = if search.graph.is_weighted() {
                    intersector.sum(row.targets, &self.members, |position| row.weight(position))
                } else {
                    self.members.len() as f64
                };
                let inner_weight = self.weight_among_members + weight_to_members;
                let priority = (inner_weight / (self.members.len() + 1) as f64) as f32;
                records.extend(self.members.chunks(2).map(|members| pack_record(priority, seed, members)));
            }
            self.seed_row = seed_row;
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

    /// Sets `members` and `weight_among_members` for a seed whose `neighbours` are listed.
    fn find_members(&mut self, search: &RegionSearch, intersector: Intersector, seed: u32, row: Row) {
        let graph = search.graph;
        let min_shared = search.min_shared(self.neighbours.len());

        // The cheap conditions come first, and the rows of the nodes that meet them are prefetched.
        self.members.clear();
        if min_shared < self.neighbours.len() {
            row.for_each(|other, weight| {
                let is_heavy = |bounds: &[f32]| weight as f32 >= bounds[seed as usize].max(bounds[other as usize]);
                if search.takes_part(other)
                    && search.min_weights.is_none_or(is_heavy)
                    && graph.degree(other) > min_shared
                {
                    graph.prefetch_row(other);
                    self.members.push(other);
                }
            });
        }
        let mut total_shared = 0;
        self.members.retain(|&other| {
            let shared = intersector.count(self.other_rows.row(graph, other).targets, &self.neighbours);
            total_shared += if shared >= min_shared { shared } else { 0 };
            shared >= min_shared
        });

        let weight_to_members = |&member: &u32| {
            let row = self.other_rows.row(graph, member);
            if graph.is_weighted() {
                intersector.sum(row.targets, &self.members, |position| row.weight(position))
            } else {
                intersector.count(row.targets, &self.members) as f64
            }
        };
        self.weight_among_members = if self.members.len() < 2 || total_shared == 0 {
            0.0
        } else if self.members.len() == self.neighbours.len() && !graph.is_weighted() {
            // Every neighbour is a member, so each edge among them has been counted from both ends.
            total_shared as f64 / 2.0
        } else {
            self.members.iter().map(weight_to_members).sum::<f64>() / 2.0
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    /// Finds each node's seed on a dense matrix.
    fn by_definition(matrix: &[Vec<f64>], takes_part: &[bool], gamma: f64) -> Vec<u32> {
        let nodes = || (0..matrix.len()).filter(|&node| takes_part[node]);
        let region = |seed: usize| {
            let neighbours: Vec<usize> = nodes().filter(|&other| matrix[seed][other] > 0.0).collect();
            let shared = |other: usize| neighbours.iter().filter(|&&third| matrix[other][third] > 0.0).count();
            let needed = (neighbours.len() as f64 / gamma).floor() as usize;
            let region: Vec<usize> =
                neighbours.iter().copied().filter(|&other| shared(other) >= needed).chain([seed]).collect();
            let weight: f64 = region.iter().flat_map(|&a| region.iter().map(move |&b| matrix[a][b] / 2.0)).sum();
            ((weight / region.len() as f64) as f32, seed, region)
        };
        let mut regions: Vec<_> = nodes().map(region).collect();
        regions.sort_by(|a, b| b.partial_cmp(a).unwrap());
        let mut seeds = vec![None; matrix.len()];
        for (_, seed, region) in regions {
            if seeds[seed].is_none() {
                for node in region {
                    seeds[node].get_or_insert(seed as u32);
                }
            }
        }
        seeds.iter().zip(0..).map(|(seed, node)| seed.unwrap_or(node)).collect()
    }

    proptest! {
        #![proptest_config(seeded(96))]
        #[test]
        fn agrees_with_the_definition(seed: u64, nodes in 1..200u32, weighted: bool, gamma in 0.8..6.0, twins in 0..80u32) {
            let mut edges = random_edges(seed, nodes, weighted);
            // A clique of twins, and as many that share their neighbours only.
            for twin in nodes..nodes + 2 * twins {
                let clique = (nodes..twin).filter(|_| twin < nodes + twins);
                edges.extend((0..nodes.min(5)).chain(clique).map(|other| (other, twin, 1.0)));
            }
            let nodes = nodes + 2 * twins;
            let takes_part: Vec<bool> = (0..u64::from(nodes)).map(|node| !(seed ^ node).is_multiple_of(11)).collect();
            let (graph, context) = graph_and_context(nodes, &edges, 2);
            let adjacency = graph.adjacency(&context).unwrap();
            let search = RegionSearch { graph: &adjacency, takes_part: Some(&takes_part), gamma, min_weights: None };
            let expected = by_definition(&matrix(nodes, &edges), &takes_part, gamma);
            prop_assert_eq!(dense_regions(&search, &context).unwrap(), expected);
        }
    }
}
