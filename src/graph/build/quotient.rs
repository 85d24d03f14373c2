//! The supernode graph of a clustering, as a graph file.

use hashbrown::HashMap;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{BuildOptions, Builder, Clustering, EdgeBatch, Graph, Layout, Ranked, RowBuffer};
use crate::storage::Output;

impl Graph {
    /// A node for each cluster, under the cluster's name and with its size. An edge weighs the sum of
    /// the edges between two clusters.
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
        let mut builder = Builder::of_nodes(context, ids, true, BuildOptions { layout, ..BuildOptions::default() });
        let (adjacency, labels) = (self.adjacency(context)?, clustering.labels());
        let cut_edges = |(buffer, arcs): &mut (RowBuffer, Vec<(u32, f64)>), nodes: std::ops::Range<u32>| {
            let (mut sums, mut batch) = (HashMap::<[u32; 2], f64>::new(), EdgeBatch::default());
            for node in nodes {
                let own = labels[node as usize];
                adjacency.row(node, buffer).list_as_stored(node, &[], arcs);
                for &(other, weight) in arcs.iter().filter(|arc| labels[arc.0 as usize] > own) {
                    *sums.entry([own, labels[other as usize]]).or_default() += weight;
                }
            }
            // The builder sorts, so the map's order does not show.
            sums.into_iter().for_each(|(ends, sum)| batch.push(ends.map(|end| node_of[end as usize]), Some(sum)));
            batch
        };
        adjacency.scan(context, "Collecting the edges between clusters", cut_edges, |batch| builder.add(batch))?;
        Ok(builder.finish(output)?.0)
    }
}
