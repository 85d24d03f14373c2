//! Describes each node: its degrees, its PageRank, and how surely it is in its cluster.

use super::clusters::Description;
use super::confidence::{PARTS, Placement, place_all};
use crate::context::Context;
use crate::error::Result;
use crate::flow::pagerank;
use crate::graph::{Clustering, DirectedRows, Graph, NO_NODE};
use crate::storage::with_capacity;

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
    /// The chance that it belongs in its cluster, under the planted partition.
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
        graph.run(context, || {
            let ranks = pagerank(graph, is_directed, context)?;
            let mut placements = place_all(&graph.adjacency(context)?, clustering.labels(), &self.fit, context)?;
            let mut in_and_out = if is_directed { count_directions(graph, context)? } else { Vec::new() };
            for node in graph.loops()?.iter().map(|found| found.node as usize) {
                placements[node].degree = placements[node].degree.saturating_add(2);
                in_and_out.get_mut(node).into_iter().flatten().for_each(|degree| *degree += 1);
            }
            Ok(NodeTable { graph, clustering, ranks, placements, in_and_out })
        })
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
