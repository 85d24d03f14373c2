//! The probability distribution of a lazy random walk, a step at a time (step 2 of Modified Nibble, Figure 4).

use super::options::Spread;
use super::policies::Policies;
use super::subgraph::{START, Subgraph};
use super::walk_graph::WalkGraph;
use crate::error::Result;

/// The lowest truncation threshold. It keeps out subnormal numbers, which are slow to compute with.
const MIN_THRESHOLD: f64 = 1e-290;

/// The state of a walk. Nodes go by their local numbers in its [`Subgraph`].
#[derive(Default)]
pub(super) struct Walk {
    /// Each node's probability, which is 0 unless it is active.
    pub(super) probabilities: Vec<f64>,
    /// The active nodes, ascending. The start is always the first.
    pub(super) active: Vec<u32>,
    /// Whether the walk may activate no more nodes (P7). What would reach them is lost.
    pub(super) is_confined: bool,
    /// With [`Spread::All`], the next probabilities. With [`Spread::Single`], what each node has received
    /// and not spread yet.
    incoming: Vec<f64>,
}

impl Walk {
    /// Puts all the probability on the start.
    pub(super) fn reset(&mut self, policies: &Policies) {
        self.probabilities.clear();
        self.probabilities.push(1.0);
        self.active.clear();
        self.active.push(START);
        self.is_confined = false;
        self.incoming.clear();
        self.incoming.push(if policies.spread == Spread::Single { 1.0 } else { 0.0 });
    }

    /// Spreads probability once, and updates the active nodes.
    pub(super) fn step(&mut self, subgraph: &mut Subgraph, graph: &impl WalkGraph, policies: &Policies) -> Result<()> {
        match policies.spread {
            Spread::All => self.spread_from_all(subgraph, graph, policies.spread_probability)?,
            Spread::Single => self.spread_from_one(subgraph, graph, policies.spread_probability)?,
        }
        if self.is_confined {
            self.clear_inactive();
        }
        self.truncate(subgraph, policies.truncation_threshold(subgraph.degrees[START as usize].neighbours));
        if policies.spread == Spread::Single {
            // A node that has dropped out has nothing left to spread.
            for (unspread, &probability) in self.incoming.iter_mut().zip(&self.probabilities) {
                if probability == 0.0 {
                    *unspread = 0.0;
                }
            }
        }
        Ok(())
    }

    /// Lets every active node hand the share `spread` of its probability to its neighbours (P2 a).
    fn spread_from_all(&mut self, subgraph: &mut Subgraph, graph: &impl WalkGraph, spread: f64) -> Result<()> {
        self.incoming.clear();
        self.incoming.extend(self.probabilities.iter().map(|probability| probability * (1.0 - spread)));
        for &node in &self.active {
            let arcs = subgraph.arcs(node, graph)?;
            if self.incoming.len() < subgraph.node_count() {
                self.incoming.resize(subgraph.node_count(), 0.0);
            }
            let per_weight = self.probabilities[node as usize] * spread / subgraph.degrees[node as usize].volume;
            let incoming = &mut self.incoming[..];
            subgraph.for_each_arc(arcs, |target, weight| incoming[target] += per_weight * weight);
        }
        std::mem::swap(&mut self.probabilities, &mut self.incoming);
        Ok(())
    }

    /// Lets the node with the most unspread probability hand the share `spread` of that to its neighbours (P2 b).
    fn spread_from_one(&mut self, subgraph: &mut Subgraph, graph: &impl WalkGraph, spread: f64) -> Result<()> {
        let mut node = START;
        for &other in &self.active {
            if self.incoming[other as usize] > self.incoming[node as usize] {
                node = other;
            }
        }
        let arcs = subgraph.arcs(node, graph)?;
        self.probabilities.resize(subgraph.node_count(), 0.0);
        self.incoming.resize(subgraph.node_count(), 0.0);
        let leaving = std::mem::take(&mut self.incoming[node as usize]) * spread;
        self.probabilities[node as usize] -= leaving;
        let per_weight = leaving / subgraph.degrees[node as usize].volume;
        subgraph.for_each_arc(arcs, |target, weight| {
            self.probabilities[target] += per_weight * weight;
            self.incoming[target] += per_weight * weight;
        });
        Ok(())
    }

    /// Takes away the probability of the nodes that were not active before the step.
    fn clear_inactive(&mut self) {
        let mut active = self.active.iter().copied().peekable();
        for (probability, node) in self.probabilities.iter_mut().zip(0..) {
            if active.next_if_eq(&node).is_none() {
                *probability = 0.0;
            }
        }
    }

    /// Lists as active the start and the nodes that have `threshold` for each neighbour, and sets the others to 0.
    ///
    /// The loop does not branch, since nothing predicts which nodes stay.
    fn truncate(&mut self, subgraph: &Subgraph, threshold: f64) {
        let threshold = threshold.max(MIN_THRESHOLD);
        self.active.resize(self.probabilities.len(), 0);
        let slots = &mut self.active[..];
        let mut len = 1;
        for ((probability, degree), node) in self.probabilities.iter_mut().zip(&subgraph.degrees).zip(0..).skip(1) {
            let stays = *probability >= threshold * f64::from(degree.neighbours);
            *probability *= f64::from(u8::from(stays));
            slots[len] = node;
            len += usize::from(stays);
        }
        self.active.truncate(len);
    }
}
