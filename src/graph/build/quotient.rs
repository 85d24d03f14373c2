//! The supernode graph of a clustering, as a graph file.

use super::cut::{Cut, CutEdge, Sums};
use super::edge_batch::MergedEdges;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{ArcPair, BuildOptions, Builder, Clustering, Graph, Layout, Ranked};
use crate::storage::Output;

impl Graph {
    /// Builds the graph that has a node for each cluster, under the cluster's name and with its size.
    ///
    /// An edge weighs the sum of the edges between two clusters, and each of its directions the sum of theirs.
    /// Without an `output` it is a temporary file, whose rows can be searched where they lie.
    pub(crate) fn quotient(
        &self,
        clustering: &Clustering,
        keeps_directions: bool,
        output: Option<&Output>,
        context: &Context,
    ) -> Result<Graph> {
        let cut = Cut::new(self, clustering, keeps_directions, context)?;
        let Ranked { ids, rank_of: node_of, .. } =
            Ranked::of_clusters(clustering, context)?.with_sizes(Some(&clustering.sizes()));
        let layout = if output.is_some() { Layout::default() } else { Layout::Plain };
        let keeps_directions = cut.directions.is_some();
        let options = BuildOptions { layout, weighted: true, keeps_directions, ..Default::default() };
        let mut builder = Builder::of_nodes(context, ids, options);
        let add = |sum: &mut [f64; 3], edge: CutEdge| {
            let pair = edge.directions.unwrap_or_default();
            *sum = [sum[0] + edge.weight, sum[1] + pair.outward, sum[2] + pair.inward];
        };
        // The builder sorts, so the map's order does not show.
        let hand_over = |sums: &mut Sums<[f64; 3]>| {
            let mut edges = MergedEdges::default();
            for (clusters, [weight, outward, inward]) in sums.drain() {
                let ends = clusters.map(|cluster| node_of[cluster as usize]);
                edges.push(ends, Some(weight), ArcPair { outward, inward });
            }
            builder.add_merged(edges)
        };
        cut.sum_up(add, hand_over, context)?;
        Ok(builder.finish(output)?.graph)
    }
}
