//! The supernode graph of a clustering, as a graph file.

use std::ops::Range;

use hashbrown::HashMap;

use super::edge_batch::MergedEdges;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{
    Adjacency, ArcPair, BuildOptions, Builder, Clustering, Graph, Names, Ranked, RowBuffer, StoredDirections,
};
use crate::storage::Output;

/// The most pairs of clusters whose sums are held at once, by a thread or in a result that waits for its turn.
const MAX_SUMS: usize = 3500;

/// For pairs of clusters, the lesser first: the weight of their edges, of the directions forth, and of those back.
type Sums = HashMap<[u32; 2], [f64; 3]>;

/// Adds up the edges between clusters.
struct Cut<'a> {
    adjacency: Adjacency<'a>,
    directions: Option<StoredDirections<'a>>,
    labels: &'a [u32],
}

impl Cut<'_> {
    /// Adds the edges at some nodes to `sums`. It calls `make_room` whenever they are full, and stops if that fails.
    fn add_up<E>(
        &self,
        nodes: Range<u32>,
        buffer: &mut RowBuffer,
        mut make_room: impl FnMut(&mut Sums) -> Result<(), E>,
    ) -> Result<Sums, E> {
        let mut sums = Sums::new();
        for node in nodes {
            let own = self.labels[node as usize];
            for (&target, arc) in self.adjacency.row(node, buffer).targets.iter().zip(self.adjacency.arcs(node)) {
                let other = self.labels[target as usize];
                if other > own {
                    let weight = self.adjacency.weights.map_or(1.0, |weights| weights[arc]);
                    let pair = self.directions.map_or(ArcPair::default(), |all| all.of_arc(arc));
                    let sum = sums.entry([own, other]).or_default();
                    *sum = [sum[0] + weight, sum[1] + pair.outward, sum[2] + pair.inward];
                    if sums.len() == MAX_SUMS {
                        make_room(&mut sums)?;
                    }
                }
            }
        }
        Ok(sums)
    }
}

impl Graph {
    /// Builds the graph that has a node for each cluster, under the cluster's name and with its size.
    ///
    /// An edge weighs the sum of the edges between two clusters, and each of its directions the sum of theirs.
    pub(crate) fn quotient(
        &self,
        clustering: &Clustering,
        keeps_directions: bool,
        output: Option<&Output>,
        context: &Context,
    ) -> Result<Graph> {
        self.check_labelled(clustering.labels())?;
        let mut names = Names::default();
        (0..clustering.cluster_count() as u32).for_each(|it| names.push_unindexed(clustering.name(it).as_bytes()));
        let ranked = Ranked::new(names.len(), |cluster| names.get(cluster), context)?;
        drop(names);
        let Ranked { ids, rank_of: node_of, .. } = ranked.with_sizes(Some(&clustering.sizes()));

        let directions = if keeps_directions { StoredDirections::of(self, context)? } else { None };
        let options = BuildOptions { weighted: true, keeps_directions: directions.is_some(), ..Default::default() };
        let mut builder = Builder::of_nodes(context, ids, options);
        // The builder sorts, so the map's order does not show.
        let mut hand_over = |sums: &mut Sums| {
            let mut edges = MergedEdges::default();
            for (clusters, [weight, outward, inward]) in sums.drain() {
                let ends = clusters.map(|cluster| node_of[cluster as usize]);
                edges.push(ends, Some(weight), ArcPair { outward, inward });
            }
            builder.add_merged(edges)
        };
        // A chunk with many pairs is left to the thread that feeds the builder, where sorting them takes longer anyway.
        let cut = Cut { adjacency: self.adjacency(context)?, directions, labels: clustering.labels() };
        let try_chunk =
            |buffer: &mut RowBuffer, nodes: Range<u32>| cut.add_up(nodes.clone(), buffer, |_| Err(nodes.clone()));
        let mut buffer = RowBuffer::default();
        cut.adjacency.scan(context, "Collecting the edges between clusters", try_chunk, |sums| {
            let mut sums = sums.or_else(|nodes| cut.add_up(nodes, &mut buffer, &mut hand_over))?;
            hand_over(&mut sums)
        })?;
        Ok(builder.finish(output)?.graph)
    }
}
