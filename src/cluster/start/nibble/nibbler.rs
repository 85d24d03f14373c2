//! The paper's ModifiedNibble (Figure 4): finds the cluster around one node by a random walk.
//!
//! The walk goes on in batches of steps, for as long as the conductance of its best sweep cut falls.

use super::options::{Abandoned, AtBound, BatchSeries};
use super::policies::Policies;
use super::subgraph::{START, Subgraph};
use super::sweep_cut::{SweepCut, SweepCutFinder};
use super::walk::Walk;
use super::walk_graph::WalkGraph;
use crate::context::Context;
use crate::error::Result;

/// The cluster that a walk found.
pub(crate) struct NibbledCluster {
    /// The cluster's nodes, the start first.
    pub(crate) nodes: Vec<u32>,
    /// Its conductance, where that is defined.
    pub(crate) conductance: Option<f64>,
    /// How many nodes had their degree looked at.
    pub(crate) visited: usize,
}

/// Runs ModifiedNibble from one start after another, and reuses its memory.
#[derive(Default)]
pub(crate) struct Nibbler {
    subgraph: Subgraph,
    walk: Walk,
    cut_finder: SweepCutFinder,
}

impl Nibbler {
    /// Finds a cluster of low conductance that holds `start`.
    pub(crate) fn nibble(
        &mut self,
        start: u32,
        graph: &impl WalkGraph,
        policies: &Policies,
        context: &Context,
    ) -> Result<NibbledCluster> {
        self.subgraph.reset(start, graph)?;
        if self.subgraph.degrees[START as usize].neighbours == 0 {
            return Ok(NibbledCluster { nodes: vec![start], conductance: None, visited: 1 });
        }
        let mut best = self.walk_in_batches(graph, policies, context)?;
        if policies.abandoned == Abandoned::Adopt {
            best = self.cut_finder.adopt_abandoned(&best, &mut self.subgraph, graph)?;
        }
        let cluster = NibbledCluster {
            nodes: best.members.iter().map(|&local| self.subgraph.nodes[local as usize]).collect(),
            conductance: best.conductance.is_finite().then_some(best.conductance),
            visited: self.subgraph.node_count(),
        };
        if self.subgraph.is_oversized() {
            *self = Nibbler::default();
        }
        Ok(cluster)
    }

    /// Finds a sweep cut after each batch, and returns the best (steps 2 to 5).
    fn walk_in_batches(&mut self, graph: &impl WalkGraph, policies: &Policies, context: &Context) -> Result<SweepCut> {
        let Nibbler { subgraph, walk, cut_finder } = self;
        let max_active = policies.active_factor * policies.max_size as f64;
        // The batches end at the sums of an arithmetic and a geometric progression (P4).
        let BatchSeries { first, difference, ratio } = policies.batch_series;
        let mut arithmetic = first;
        let mut geometric = first;
        let mut steps = 0;
        let mut has_stopped = false;
        let mut previous: Option<SweepCut> = None;
        walk.reset(policies);
        loop {
            let batch_end = ((arithmetic + geometric) as u32).clamp(steps + 1, policies.max_steps);
            arithmetic += difference;
            geometric *= ratio;
            while steps < batch_end && !has_stopped {
                context.check_cancelled()?;
                walk.step(subgraph, graph, policies)?;
                steps += 1;
                if walk.active.len() as f64 >= max_active {
                    match policies.at_bound {
                        AtBound::Stop => has_stopped = true,
                        AtBound::Confine => walk.is_confined = true,
                    }
                }
            }
            let current = cut_finder.best_cut(walk, subgraph, graph, policies)?;
            if let Some(previous) = previous
                && current.conductance >= previous.conductance
            {
                return Ok(previous);
            }
            if current.conductance == 0.0 || steps == policies.max_steps || has_stopped {
                return Ok(current);
            }
            previous = Some(current);
        }
    }
}
