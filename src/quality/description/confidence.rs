//! How surely each node is in its cluster: the posterior of the planted partition, given the other nodes' clusters.
//!
//! A cluster of n other nodes, with a share s of the volume and k of the node's edges, has the odds
//! n (1 + 1 / (odds · s))ᵏ. Misplaced nodes vouch for each other, so at the borders a second pass multiplies each edge's
//! factor by its far end's confidence, as a step of belief propagation would.

use std::ops::Range;

use libm::{exp, log, log1p};

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Batch, NO_NODE, Row, RowBuffer, Tally, label_bound};
use crate::quality::bits_saved::PlantedFit;
use crate::storage::{filled, with_capacity};

/// A confidence is a whole number of these parts.
pub(super) const PARTS: f64 = 1e6;

#[derive(Debug, Clone, Copy)]
pub(super) struct Placement {
    pub(super) degree: u32,
    pub(super) confidence: u32,
    /// The likeliest other cluster of a neighbour, or [`NO_NODE`].
    pub(super) runner_up: u32,
}

pub(super) fn place_all(
    graph: &Adjacency,
    labels: &[u32],
    fit: &PlantedFit,
    context: &Context,
) -> Result<Vec<Placement>> {
    let judge = Judge::new(fit, label_bound(labels));
    let place_chunk = |(batch, tally): &mut (Batch, Tally), nodes: Range<u32>| {
        let mut placements = Vec::with_capacity(nodes.len());
        batch.for_labelled_rows(graph, nodes, labels, |node, row| {
            placements.push(judge.place(labels[node as usize], row, |cluster| (cluster, 0.0), tally));
        });
        placements
    };
    let mut all = with_capacity(labels.len());
    graph.scan(context, "Judging the nodes", place_chunk, |placements| {
        all.extend(placements);
        Ok(())
    })?;

    // A byte for each node: 0 without a runner-up, and else its confidence from 1 to 255.
    let grade_of = |it: Placement| {
        if it.runner_up == NO_NODE { 0 } else { 1 + (254.0 * f64::from(it.confidence) / PARTS).round() as u8 }
    };
    let grades = filled(all.len(), |node| grade_of(all[node]));
    let doubts: [f64; 256] =
        std::array::from_fn(|grade| if grade == 0 { 0.0 } else { -log((grade as f64 - 1.0) / 254.0) });
    let far_end = |target: u32| (labels[target as usize], doubts[usize::from(grades[target as usize])]);
    let place_again = |(buffer, tally): &mut (RowBuffer, Tally), nodes: Range<u32>| {
        let place = |node: u32| (node, judge.place(labels[node as usize], graph.row(node, buffer), far_end, tally));
        Vec::from_iter(nodes.filter(|&node| grades[node as usize] > 0).map(place))
    };
    graph.scan(context, "Judging the borders", place_again, |placements| {
        placements.into_iter().for_each(|(node, placement)| all[node as usize] = placement);
        Ok(())
    })?;
    Ok(all)
}

/// Weighs the clusters that a node could be in.
struct Judge<'a> {
    fit: &'a PlantedFit,
    /// For each component, its volume over the odds of leaving a cluster.
    reaches: Vec<f64>,
    /// For each cluster, the logarithms of its size and of what one edge multiplies its odds by.
    logarithms: Vec<[f64; 2]>,
}

impl<'a> Judge<'a> {
    fn new(fit: &'a PlantedFit, count: usize) -> Self {
        let reaches = fit.volumes_over_odds();
        let logarithms_of = |cluster| {
            let block = fit.block(cluster);
            [log(block.nodes.into()), log1p(reaches[block.component as usize] / block.volume)]
        };
        Judge { fit, logarithms: (0..count).map(logarithms_of).collect(), reaches }
    }

    /// Judges a node of the cluster `own`. `far_end` gives an arc's cluster, and the negative logarithm of the chance
    /// that this is right.
    #[inline(always)]
    fn place(&self, own: u32, row: Row, far_end: impl Fn(u32) -> (u32, f64), tally: &mut Tally) -> Placement {
        let degree = row.targets.len() as u32;
        let block = self.fit.block(own as usize);
        let component = self.fit.component(block);
        if block.volume == 0.0 || block.nodes == component.nodes {
            return Placement { degree, confidence: PARTS as u32, runner_up: NO_NODE };
        }
        // The node itself is no evidence for its cluster.
        let others_volume = (block.volume - row.weight_sum()).max(1e-9 * block.volume);
        let of_own_edge = log1p(self.reaches[block.component as usize] / others_volume);
        let mut own_score = 0.0;
        row.for_each(|target, weight| match far_end(target) {
            (cluster, doubt) if cluster == own => own_score += weight * (of_own_edge - doubt).max(0.0),
            (cluster, doubt) => tally.add(cluster, weight * (self.logarithms[cluster as usize][1] - doubt).max(0.0)),
        });
        own_score /= component.unit;
        let mut rivals = 0.0;
        let mut unjoined_nodes = component.nodes - block.nodes;
        let mut runner_up = (f64::NEG_INFINITY, NO_NODE);
        tally.drain(|cluster, of_edges| {
            let score = self.logarithms[cluster as usize][0] + of_edges / component.unit;
            runner_up = if score > runner_up.0 { (score, cluster) } else { runner_up };
            rivals += exp(score - own_score);
            unjoined_nodes -= self.fit.block(cluster as usize).nodes;
        });
        // Most nodes are beyond doubt.
        rivals += if own_score < 40.0 { f64::from(unjoined_nodes) * exp(-own_score) } else { 0.0 };
        let confidence = PARTS / (1.0 + rivals / f64::from(block.nodes - 1).max(1.0));
        Placement { degree, confidence: confidence.round() as u32, runner_up: runner_up.1 }
    }
}
