//! The supernode graph of a clustering, as a graph file.

use std::ops::Range;

use hashbrown::HashMap;

use super::builder::Builder;
use super::edge_batch::EdgeBatch;
use super::options::BuildOptions;
use super::renaming::Ranked;
use crate::context::Context;
use crate::error::Result;
use crate::graph::access::adjacency::ArcLister;
use crate::graph::{Clustering, Graph, Layout};
use crate::storage::Output;

impl Graph {
    /// Builds the graph that has a node for each cluster, under the cluster's name and with its size.
    ///
    /// An edge weighs the sum of the edges between two clusters.
    pub(crate) fn quotient(
        &self,
        clustering: &Clustering,
        layout: Layout,
        output: Option<&Output>,
        context: &Context,
    ) -> Result<Graph> {
        self.check_labelled(clustering.labels())?;
        let names: Vec<String> =
            (0..clustering.cluster_count() as u32).map(|cluster| clustering.name(cluster)).collect();
        let ranked = Ranked::new(names.len(), |cluster| names[cluster as usize].as_bytes(), context)?;
        let Ranked { ids, rank_of: node_of, .. } = ranked.with_sizes(Some(&clustering.sizes()));
        let options = BuildOptions { layout, weighted: true, ..BuildOptions::default() };
        let mut builder = Builder::of_nodes(context, ids, options);
        let adjacency = self.adjacency(context)?;
        let labels = clustering.labels();
        let cut_edges = |lister: &mut ArcLister, nodes: Range<u32>| {
            let mut sums = HashMap::<[u32; 2], f64>::new();
            for node in nodes {
                let own = labels[node as usize];
                for &(target, weight) in lister.list(&adjacency, node, &[]) {
                    let other = labels[target as usize];
                    if other > own {
                        *sums.entry([own, other]).or_default() += weight;
                    }
                }
            }
            // The builder sorts, so the map's order does not show.
            let mut batch = EdgeBatch::default();
            for (clusters, sum) in sums {
                batch.push(clusters.map(|cluster| node_of[cluster as usize]), Some(sum));
            }
            batch
        };
        adjacency.scan(context, "Collecting the edges between clusters", cut_edges, |batch| builder.add(batch))?;
        Ok(builder.finish(output)?.graph)
    }
}
