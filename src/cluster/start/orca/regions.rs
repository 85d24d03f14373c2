//! Dense regions: every node proposes one, and the densest are taken first.
//!
//! A neighbour w is in the region of v when the two share at least ⌊|N(v)| / γ⌋ neighbours. A region's
//! priority is its inner weight over its size. A node that is already taken proposes nothing, and is
//! left out of later regions.
//!
//! Memory: 4 bytes a node. The proposals go through the external sort.

use std::ops::Range;

use super::intersect::Intersector;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, Row, RowBuffer, RowCache};
use crate::storage::{Record, Sorter, filled};

const MOST_SORT_BYTES: usize = 64 << 20;

/// The graph that regions are looked for in.
pub(super) struct Search<'a> {
    /// Its rows are the neighbourhoods, and its weights are those of the edges.
    pub(super) graph: &'a Adjacency<'a>,
    /// Which nodes count; all, if `None`.
    pub(super) takes_part: Option<&'a [bool]>,
    pub(super) gamma: f64,
    /// For each node, the least weight of an edge over which it may join or be joined.
    pub(super) least_weights: Option<&'a [f32]>,
}

/// Labels each node with the seed of its region; a node in none is its own seed.
pub(super) fn dense_regions(search: &Search, context: &Context) -> Result<Vec<u32>> {
    let graph = search.graph;
    let mut proposals = Sorter::<u128>::new(context, context.memory_share(8).min(MOST_SORT_BYTES));
    let propose = |explorer: &mut Explorer, nodes| explorer.propose(search, nodes);
    graph.with_random_reads(context, || {
        graph.map_reduce(context, "Finding dense regions", propose, |found| proposals.extend(&found))
    })?;

    context.phase("Claiming dense regions", proposals.len(), "pairs");
    let (mut seeds, mut claiming) = (filled(graph.node_count(), |_| NO_NODE), NO_NODE);
    proposals.finish(|densest_first| {
        for proposal in densest_first {
            let seed = !proposal.key() as u32;
            if seed == claiming || seeds[seed as usize] == NO_NODE {
                claiming = seed;
                for node in [seed, proposal.payload() as u32, (proposal.payload() >> 32) as u32] {
                    seeds[node as usize] = if seeds[node as usize] == NO_NODE { seed } else { seeds[node as usize] };
                }
            }
        }
        Ok(())
    })?;
    seeds.iter_mut().zip(0..).for_each(|(seed, node)| *seed = if *seed == NO_NODE { node } else { *seed });
    Ok(seeds)
}

impl Search<'_> {
    fn takes_part(&self, node: u32) -> bool {
        self.takes_part.is_none_or(|takes_part| takes_part[node as usize])
    }

    /// Without a branch, since nothing predicts which neighbours take part.
    #[inline(always)]
    fn list_taking_part(&self, nodes: &[u32], list: &mut Vec<u32>) {
        nodes.clone_into(list);
        let Some(takes_part) = self.takes_part else { return };
        let (slots, mut len) = (&mut list[..], 0);
        for &node in nodes {
            slots[len] = node;
            len += usize::from(takes_part[node as usize]);
        }
        list.truncate(len);
    }

    /// The share of some evenly spread nodes whose region holds another node, at a small cost.
    pub(super) fn sampled_yield(&self) -> f64 {
        const SAMPLES: usize = 512;
        let (nodes, mut explorer) = (self.graph.node_count(), Explorer::default());
        let sample = (0..nodes as u32).step_by(nodes.div_ceil(SAMPLES).max(1));
        let tried = sample.len().max(1);
        sample.filter(|&node| !explorer.propose(self, node..node + 1).is_empty()).count() as f64 / tried as f64
    }
}

#[derive(Default)]
struct Explorer {
    seed_row: RowBuffer,
    other_rows: RowCache,
    neighbours: Vec<u32>,
    earlier_neighbours: Vec<u32>,
    /// The region without its seed, ascending.
    members: Vec<u32>,
    /// The weight of the edges among `members`.
    weight_among_members: f64,
}

impl Explorer {
    /// A record for every two members of a region, keyed by its priority and its seed.
    fn propose(&mut self, search: &Search, nodes: Range<u32>) -> Vec<u128> {
        let (mut found, intersector, mut earlier) = (Vec::new(), Intersector::fastest(), None);
        for seed in nodes.filter(|&node| search.takes_part(node)) {
            std::mem::swap(&mut self.neighbours, &mut self.earlier_neighbours);
            let mut seed_row = std::mem::take(&mut self.seed_row);
            let row = search.graph.row(seed, &mut seed_row);
            search.list_taking_part(row.targets, &mut self.neighbours);
            if !earlier.replace(seed).is_some_and(|earlier| self.reuse_twin(search, earlier, seed)) {
                self.find_members(search, intersector, seed, row);
            }
            if !self.members.is_empty() {
                let to_members = match search.graph.is_weighted() {
                    true => intersector.sum(row.targets, &self.members, |at| row.weight(at)),
                    false => self.members.len() as f64,
                };
                let weight = self.weight_among_members + to_members;
                // Inverted, so that the densest come first, and of equals the higher node.
                let priority = (weight / (self.members.len() + 1) as f64) as f32;
                let key = !(u64::from(priority.to_bits()) << 32 | u64::from(seed));
                let record =
                    |two: &[u32]| <u128 as Record>::new(key, u64::from(two[0]) << 32 | u64::from(two[two.len() - 1]));
                found.extend(self.members.chunks(2).map(record));
            }
            self.seed_row = seed_row;
        }
        found
    }

    /// Web graphs are full of runs of pages with the same links, and cliques of nodes that differ only
    /// in being each other's neighbour. Those have the same region as the node before.
    fn reuse_twin(&mut self, search: &Search, earlier: u32, seed: u32) -> bool {
        if search.least_weights.is_some() || self.neighbours.len() != self.earlier_neighbours.len() {
            return false;
        }
        let mut differences = self.earlier_neighbours.iter().zip(&self.neighbours).filter(|(a, b)| a != b);
        match (differences.next(), differences.next()) {
            (None, _) => true,
            (Some(pair), None) if pair == (&seed, &earlier) && !search.graph.is_weighted() => {
                self.members.iter_mut().filter(|member| **member == seed).for_each(|member| *member = earlier);
                true
            }
            _ => false,
        }
    }

    fn find_members(&mut self, search: &Search, intersector: Intersector, seed: u32, row: Row) {
        let (graph, needed) = (search.graph, (self.neighbours.len() as f64 / search.gamma) as usize);
        self.members.clear();
        if needed < self.neighbours.len() {
            row.for_each(|other, weight| {
                let is_strong = |least: &[f32]| weight as f32 >= least[seed as usize].max(least[other as usize]);
                if search.takes_part(other)
                    && search.least_weights.is_none_or(is_strong)
                    && graph.degree(other) > needed
                {
                    graph.prefetch_row(other);
                    self.members.push(other);
                }
            });
        }
        let mut shared_in_all = 0;
        self.members.retain(|&other| {
            let shared = intersector.count(self.other_rows.row(graph, other).targets, &self.neighbours);
            shared_in_all += if shared >= needed { shared } else { 0 };
            shared >= needed
        });
        let weight_to_members = |&member: &u32| {
            let row = self.other_rows.row(graph, member);
            match graph.is_weighted() {
                true => intersector.sum(row.targets, &self.members, |at| row.weight(at)),
                false => intersector.count(row.targets, &self.members) as f64,
            }
        };
        self.weight_among_members = match self.members.len() {
            len if len < 2 || shared_in_all == 0 => 0.0,
            len if len == self.neighbours.len() && !graph.is_weighted() => shared_in_all as f64 / 2.0,
            _ => self.members.iter().map(weight_to_members).sum::<f64>() / 2.0,
        };
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::Layout;
    use crate::testing::{context, graph, matrix, random_edges, seeded};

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
                region.iter().for_each(|&node| seeds[node] = seeds[node].or(Some(seed as u32)));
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
            let (context, nodes) = (context(2), nodes + 2 * twins);
            let takes_part: Vec<bool> = (0..u64::from(nodes)).map(|node| !(seed ^ node).is_multiple_of(11)).collect();
            let graph = graph(nodes, &edges, Layout::Packed, &context);
            let search = Search { graph: &graph.adjacency(&context).unwrap(), takes_part: Some(&takes_part), gamma, least_weights: None };
            prop_assert_eq!(dense_regions(&search, &context).unwrap(), by_definition(&matrix(nodes, &edges), &takes_part, gamma));
        }
    }
}
