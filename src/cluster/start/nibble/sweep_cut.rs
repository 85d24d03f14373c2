//! Modified FindBestCluster (Figure 3 of the Nibble paper): the sweep cut of a walk.
//!
//! The active nodes are ranked by probability over volume, and the prefix of least conductance is the cluster.
//! A set *abandons* a node outside it whose neighbours are all inside (P10).

use super::options::Abandoned;
use super::policies::Policies;
use super::subgraph::{START, Subgraph};
use super::walk::Walk;
use super::walk_graph::WalkGraph;
use crate::error::Result;

/// Marks a member among the counts of neighbours inside.
const MEMBER: u32 = u32::MAX;

/// A set of nodes, with its conductance.
pub(super) struct SweepCut {
    /// The local numbers of the nodes, the start first.
    pub(super) members: Vec<u32>,
    /// The conductance, which is infinite where it is undefined.
    pub(super) conductance: f64,
}

/// An active node, ordered so that the likeliest comes first, and of equals the lowest in the graph.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RankedNode {
    /// The inverted bits of its probability over its volume.
    key: u64,
    node: u32,
    local: u32,
}

/// Finds sweep cuts by growing a set of nodes, and reuses its memory.
#[derive(Default)]
pub(super) struct SweepCutFinder {
    ranking: Vec<RankedNode>,
    members: Vec<u32>,
    /// For each node outside the set, how many of its neighbours are inside; `MEMBER` for the others.
    neighbours_inside: Vec<u32>,
    cut: f64,
    volume: f64,
}

impl SweepCutFinder {
    /// Finds the prefix of least conductance that fits the size cap, and of equally good ones the largest.
    ///
    /// The start comes first, whatever its probability.
    pub(super) fn best_cut(
        &mut self,
        walk: &Walk,
        subgraph: &mut Subgraph,
        graph: &impl WalkGraph,
        policies: &Policies,
    ) -> Result<SweepCut> {
        self.rank(walk, subgraph, policies.max_size - 1);
        let adopt_up_to = (policies.abandoned == Abandoned::Avoid).then_some(policies.max_size);
        self.clear();
        // A start with more leaves than the cap holds would leave no candidate, so it takes those that fit.
        self.add(START, adopt_up_to, subgraph, graph)?;
        let mut best_conductance = self.conductance(graph);
        let mut best_size = self.members.len();
        for index in 0..self.ranking.len() {
            if self.members.len() == policies.max_size {
                break;
            }
            let all_fit = self.add(self.ranking[index].local, adopt_up_to, subgraph, graph)?;
            if !all_fit {
                break;
            }
            let conductance = self.conductance(graph);
            if conductance <= best_conductance {
                best_conductance = conductance;
                best_size = self.members.len();
            }
        }
        Ok(SweepCut { members: self.members[..best_size].to_vec(), conductance: best_conductance })
    }

    /// Extends a set by all the nodes that it abandons, whatever the size cap (P10 a).
    pub(super) fn adopt_abandoned(
        &mut self,
        set: &SweepCut,
        subgraph: &mut Subgraph,
        graph: &impl WalkGraph,
    ) -> Result<SweepCut> {
        self.clear();
        for &member in &set.members {
            self.add(member, Some(usize::MAX), subgraph, graph)?;
        }
        Ok(SweepCut { members: self.members.clone(), conductance: self.conductance(graph) })
    }

    /// Sorts the `count` likeliest active nodes other than the start into the ranking.
    fn rank(&mut self, walk: &Walk, subgraph: &Subgraph, count: usize) {
        let ranked = |&local: &u32| {
            let normalised = walk.probabilities[local as usize] / subgraph.degrees[local as usize].volume;
            RankedNode { key: !normalised.to_bits(), node: subgraph.nodes[local as usize], local }
        };
        self.ranking.clear();
        self.ranking.extend(walk.active[1..].iter().map(ranked));
        if self.ranking.len() > count {
            self.ranking.select_nth_unstable(count);
            self.ranking.truncate(count);
        }
        self.ranking.sort_unstable();
    }

    /// Empties the set.
    fn clear(&mut self) {
        self.members.clear();
        self.neighbours_inside.clear();
        self.cut = 0.0;
        self.volume = 0.0;
    }

    /// Adds a node to the set and, until the set has the size `adopt_up_to`, the nodes that this abandons.
    ///
    /// Returns whether all those fit. With `None`, abandoned nodes stay outside and do not count.
    fn add(
        &mut self,
        local: u32,
        adopt_up_to: Option<usize>,
        subgraph: &mut Subgraph,
        graph: &impl WalkGraph,
    ) -> Result<bool> {
        if self.neighbours_inside.get(local as usize) == Some(&MEMBER) {
            return Ok(true);
        }
        let arcs = subgraph.arcs(local, graph)?;
        self.neighbours_inside.resize(subgraph.node_count(), 0);
        self.neighbours_inside[local as usize] = MEMBER;
        self.members.push(local);

        let mut weight_to_members = 0.0;
        let mut all_fit = true;
        subgraph.for_each_arc(arcs, |neighbour, weight| {
            if self.neighbours_inside[neighbour] == MEMBER {
                weight_to_members += weight;
                return;
            }
            self.neighbours_inside[neighbour] += 1;
            let degree = subgraph.degrees[neighbour];
            let is_abandoned = self.neighbours_inside[neighbour] == degree.neighbours;
            if is_abandoned && let Some(max_size) = adopt_up_to {
                if self.members.len() < max_size {
                    self.neighbours_inside[neighbour] = MEMBER;
                    self.members.push(neighbour as u32);
                    self.cut -= degree.volume;
                    self.volume += degree.volume;
                } else {
                    all_fit = false;
                }
            }
        });
        let volume = subgraph.degrees[local as usize].volume;
        self.cut = self.cut + volume - 2.0 * weight_to_members;
        self.volume += volume;
        Ok(all_fit)
    }

    /// The set's cut over its volume, or over that of the rest if that is less.
    fn conductance<G: WalkGraph>(&self, graph: &G) -> f64 {
        let rest = graph.total_volume() - self.volume;
        if self.cut > 0.0 {
            return self.cut / self.volume.min(rest).max(self.cut);
        }
        // The total may be rounded differently from the set's own sum.
        let is_whole_graph = rest <= 1e-6 * self.volume;
        if is_whole_graph && !G::MAY_BE_TAKEN_WHOLE { f64::INFINITY } else { 0.0 }
    }
}
