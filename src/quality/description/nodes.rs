//! Describes each node: its degrees, its PageRank, and how surely it is in its cluster.
//!
//! *Confidence* is the posterior of the planted partition, given all other nodes' clusters. A cluster of n other nodes,
//! with a share s of the volume and k of the node's edges, has the odds n (1 + 1 / (odds · s))ᵏ.

use std::ops::Range;

use libm::{exp, log, log1p};

use super::clusters::Description;
use crate::context::Context;
use crate::error::Result;
use crate::flow::pagerank;
use crate::graph::{Batch, Clustering, DirectedRows, Graph, NO_NODE, Tally};
use crate::quality::bits_saved::PlantedFit;
use crate::storage::with_capacity;

/// The memory for each node, without directions and with them.
const BYTES_PER_NODE: [u64; 2] = [28, 40];
/// A confidence is a whole number of these parts.
const PARTS: f64 = 1e6;

/// The figures of every node.
#[derive(Debug)]
pub struct NodeTable<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) clustering: &'a Clustering,
    ranks: Vec<f64>,
    placements: Vec<Placement>,
    /// Empty without directions.
    in_and_out: Vec<[u32; 2]>,
}

#[derive(Debug, Clone, Copy)]
struct Placement {
    degree: u32,
    confidence: u32,
    runner_up: u32,
}

/// The figures of one node.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct NodeFacts {
    /// The number of its edges, whatever their weights and directions. A loop counts twice.
    pub degree: u32,
    /// The edges that lead to it and from it, if the graph keeps directions.
    pub in_and_out_degree: Option<[u32; 2]>,
    /// The share of its time that a random walk spends here, if 15% of its steps jump to any node. It follows weights
    /// and kept directions.
    pub pagerank: f64,
    /// The chance that it belongs in its cluster, if all other nodes belong in theirs.
    pub confidence: f64,
    /// The likeliest other cluster among those of its neighbours.
    pub runner_up: Option<u32>,
}

impl NodeTable<'_> {
    /// The figures of a node, by its number in node order.
    ///
    /// # Panics
    ///
    /// If the graph has no such node.
    pub fn get(&self, node: u32) -> NodeFacts {
        let Placement { degree, confidence, runner_up } = self.placements[node as usize];
        NodeFacts {
            degree,
            in_and_out_degree: self.in_and_out.get(node as usize).copied(),
            pagerank: self.ranks[node as usize],
            confidence: f64::from(confidence) / PARTS,
            runner_up: (runner_up != NO_NODE).then_some(runner_up),
        }
    }
}

impl<'a> Description<'a> {
    /// Describes each node.
    pub fn nodes(&self, context: &Context) -> Result<NodeTable<'a>> {
        let Description { graph, clustering, .. } = *self;
        let is_directed = graph.info().directed;
        context.require_memory_with(0, BYTES_PER_NODE[usize::from(is_directed)] * graph.info().nodes)?;
        graph.run(context, || {
            let ranks = pagerank(graph, is_directed, context)?;
            let mut placements = self.placements(context)?;
            let mut in_and_out = if is_directed { count_directions(graph, context)? } else { Vec::new() };
            for node in graph.loops()?.iter().map(|found| found.node as usize) {
                placements[node].degree = placements[node].degree.saturating_add(2);
                in_and_out.get_mut(node).into_iter().flatten().for_each(|degree| *degree += 1);
            }
            Ok(NodeTable { graph, clustering, ranks, placements, in_and_out })
        })
    }

    fn placements(&self, context: &Context) -> Result<Vec<Placement>> {
        let adjacency = self.graph.adjacency(context)?;
        let labels = self.clustering.labels();
        let judge = Judge::new(&self.fit, self.clustering.cluster_count());
        let place_chunk = |(batch, tally): &mut (Batch, Tally), nodes: Range<u32>| {
            let mut placements = Vec::with_capacity(nodes.len());
            batch.for_labelled_rows(&adjacency, nodes, labels, |node, row| {
                let own = labels[node as usize];
                let mut inside = 0.0;
                row.for_each(
                    |cluster, weight| if cluster == own { inside += weight } else { tally.add(cluster, weight) },
                );
                let (confidence, runner_up) = judge.place(own, inside, tally.entries());
                tally.clear();
                let confidence = (confidence * PARTS).round() as u32;
                placements.push(Placement { degree: row.targets.len() as u32, confidence, runner_up });
            });
            placements
        };
        let mut all = with_capacity(labels.len());
        adjacency.scan(context, "Judging the nodes", place_chunk, |placements| {
            all.extend(placements);
            Ok(())
        })?;
        Ok(all)
    }
}

fn count_directions(graph: &Graph, context: &Context) -> Result<Vec<[u32; 2]>> {
    let rows = DirectedRows::new(graph, context)?;
    let mut all = with_capacity(graph.node_count());
    let count = |node, buffer: &mut _| {
        let [mut inward, mut outward] = [0; 2];
        rows.for_each(node, buffer, |_, weights| {
            inward += u32::from(weights.inward > 0.0);
            outward += u32::from(weights.outward > 0.0);
        });
        [inward, outward]
    };
    rows.adjacency.scan_nodes(context, "Counting directions", count, |degrees| all.push(degrees))?;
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

    /// Returns the confidence and the runner-up of a node with this weight `inside` its cluster, and to `others`.
    fn place(&self, own: u32, inside: f64, others: &[(u32, f64)]) -> (f64, u32) {
        let block = self.fit.block(own as usize);
        let component = self.fit.component(block);
        if block.volume == 0.0 || block.nodes == component.nodes {
            return (1.0, NO_NODE);
        }
        // The node itself is no evidence for its cluster.
        let volume = inside + others.iter().map(|(_, weight)| weight).sum::<f64>();
        let reach = self.reaches[block.component as usize];
        let of_edges = if inside > 0.0 { inside * log1p(reach / (block.volume - volume).max(inside)) } else { 0.0 };
        let own_score = of_edges / component.unit;
        let mut rivals = 0.0;
        let mut unjoined_nodes = component.nodes - block.nodes;
        let mut runner_up = (f64::NEG_INFINITY, NO_NODE);
        for &(cluster, weight) in others {
            let [of_size, of_edge] = self.logarithms[cluster as usize];
            let score = of_size + of_edge * weight / component.unit;
            runner_up = if score > runner_up.0 { (score, cluster) } else { runner_up };
            rivals += exp(score - own_score);
            unjoined_nodes -= self.fit.block(cluster as usize).nodes;
        }
        rivals += f64::from(unjoined_nodes) * exp(-own_score);
        (1.0 / (1.0 + rivals / f64::from(block.nodes - 1).max(1.0)), runner_up.1)
    }
}
