//! The supernode graph of a clustering, as a graph file.

use std::ops::Range;

use hashbrown::HashMap;

use super::edge_batch::MergedEdges;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{
    Adjacency, ArcPair, BuildOptions, Builder, Clustering, DirectedRows, Graph, Names, Ranked, RowBuffer,
};
use crate::storage::Output;

/// The most pairs of clusters whose sums are held at once, by a thread or in a result that waits for its turn.
const MAX_SUMS: usize = 3500;

/// For pairs of clusters, the lesser first: the weight of their edges, of the directions forth, and of those back.
type Sums = HashMap<[u32; 2], [f64; 3]>;

/// Adds up the edges between clusters.
struct Cut<'a> {
    /// The rows, with their weights as stored.
    adjacency: Adjacency<'a>,
    directions: Option<DirectedRows<'a>>,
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
        let mut result = Ok(());
        for node in nodes {
            let own = self.labels[node as usize];
            let mut arcs = self.adjacency.arcs(node);
            let mut add = |target: u32, [forth, back]: [f64; 2]| {
                let weight = arcs.next().zip(self.adjacency.weights).map_or(1.0, |(arc, weights)| weights[arc]);
                let other = self.labels[target as usize];
                if other > own && result.is_ok() {
                    let sum = sums.entry([own, other]).or_default();
                    *sum = [sum[0] + weight, sum[1] + forth, sum[2] + back];
                    if sums.len() == MAX_SUMS {
                        result = make_room(&mut sums);
                    }
                }
            };
            match &self.directions {
                Some(rows) => rows.for_each(node, buffer, |target, pair| add(target, [pair.outward, pair.inward])),
                None => self.adjacency.row(node, buffer).targets.iter().for_each(|&target| add(target, [0.0; 2])),
            }
            std::mem::replace(&mut result, Ok(()))?;
        }
        Ok(sums)
    }
}

impl Graph {
    /// Returns the directions with their weights as stored, or `None` if the graph has none that can be written.
    pub(crate) fn unscaled_directions(&self, context: &Context) -> Result<Option<DirectedRows<'_>>> {
        if !self.info().directed {
            return Ok(None);
        }
        match DirectedRows::new(self, context) {
            Ok(mut rows) => {
                rows.adjacency.scale = 1.0;
                Ok(Some(rows))
            }
            Err(Error::Impossible(_)) => {
                context.notice(
                    "the directions are left out, since this graph file of version 1 has one weight for both; convert \
                     its source again with --keep-directions",
                );
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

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

        let directions = if keeps_directions { self.unscaled_directions(context)? } else { None };
        let options = BuildOptions { weighted: true, keeps_directions: directions.is_some(), ..Default::default() };
        let mut builder = Builder::of_nodes(context, ids, options);
        // The builder sorts, so the map's order does not show.
        let mut hand_over = |sums: &mut Sums| {
            let mut edges = MergedEdges::default();
            for (clusters, [weight, outward, inward]) in sums.drain() {
                edges.push(
                    clusters.map(|cluster| node_of[cluster as usize]),
                    Some(weight),
                    ArcPair { outward, inward },
                );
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
