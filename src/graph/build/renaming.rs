//! Gives nodes other ids, which puts them in another order.

use std::ops::Range;

use rayon::prelude::*;

use super::edge_batch::MergedEdges;
use crate::context::Context;
use crate::error::Result;
use crate::graph::access::adjacency::ArcLister;
use crate::graph::format::file::arcs_of_chunk;
use crate::graph::format::ids::IdKind;
use crate::graph::{ArcPair, BuildOptions, Builder, Clustering, Graph, IdWriter, Layout, Names};
use crate::storage::Output;

/// Ids that have been sorted into id order, which is the order of a graph's nodes.
pub(crate) struct Ranked {
    pub(crate) ids: IdWriter,
    /// The rank of each id, in the order in which they were given.
    pub(crate) rank_of: Vec<u32>,
    /// The first id that equals an earlier one. If there is one, the other fields are useless.
    pub(crate) repeated: Option<u32>,
}

impl Ranked {
    /// Sorts `count` ids, each of which `id` returns by its index.
    pub(crate) fn new<'a>(count: usize, id: impl Fn(u32) -> &'a [u8] + Sync, context: &Context) -> Result<Ranked> {
        let mut order: Vec<u32> = (0..count as u32).collect();
        let kind = order.iter().map(|&index| id(index)).fold(IdKind::Numbers, IdKind::widened_for);
        order.par_sort_by(|&a, &b| kind.compare(id(a), id(b)));
        let repeated = order.windows(2).filter(|pair| id(pair[0]) == id(pair[1])).map(|pair| pair[1]).min();
        let mut rank_of = vec![0; count];
        let mut ids = IdWriter::new(kind, context);
        for (&index, rank) in order.iter().zip(0..) {
            rank_of[index as usize] = rank;
            ids.push(id(index))?;
        }
        Ok(Ranked { ids, rank_of, repeated })
    }

    /// Sorts the names of the clusters.
    pub(crate) fn of_clusters(clustering: &Clustering, context: &Context) -> Result<Ranked> {
        let mut names = Names::default();
        (0..clustering.cluster_count() as u32).for_each(|it| names.push_unindexed(clustering.name(it).as_bytes()));
        Ranked::new(names.len(), |cluster| names.get(cluster), context)
    }

    /// Gives the nodes sizes, which are in the order in which the ids were given. Further nodes get 1.
    pub(crate) fn with_sizes(self, sizes: Option<&[u32]>) -> Ranked {
        let Some(sizes) = sizes else { return self };
        let mut sizes_by_rank = vec![1; self.rank_of.len()];
        for (&rank, &size) in self.rank_of.iter().zip(sizes) {
            sizes_by_rank[rank as usize] = size;
        }
        Ranked { ids: self.ids.with_sizes(Some(sizes_by_rank)), ..self }
    }
}

impl Graph {
    /// Builds the same graph with a new id for each node. Further ids become nodes without edges.
    pub(crate) fn renamed(
        &self,
        ranked: Ranked,
        layout: Layout,
        output: Option<&Output>,
        context: &Context,
    ) -> Result<Graph> {
        self.rebuilt(ranked.with_sizes(self.node_sizes(context)?), &|_, _| true, layout, output, context)
    }

    /// Builds the graph of the edges that are `kept`, with a new id for each node. A node whose loop would not be kept
    /// keeps no edge.
    pub(super) fn rebuilt(
        &self,
        ranked: Ranked,
        kept: &(dyn Fn(u32, u32) -> bool + Sync),
        layout: Layout,
        output: Option<&Output>,
        context: &Context,
    ) -> Result<Graph> {
        let adjacency = self.adjacency(context)?;
        let weighted = self.info().weighted;
        let loops = self.loops()?;
        let Ranked { ids, rank_of, .. } = ranked;
        let directions = self.file.directions()?;
        let direction_weights = directions.and_then(|directions| directions.weights);
        let options = BuildOptions {
            layout,
            weighted,
            keeps_directions: directions.is_some(),
            omits_direction_weights: direction_weights.is_none(),
            ..BuildOptions::default()
        };
        let mut builder = Builder::of_nodes(context, ids, options);
        let list_edges = |lister: &mut ArcLister, nodes: Range<u32>| {
            let mut renamed = MergedEdges::default();
            for node in nodes.clone().filter(|&node| kept(node, node)) {
                let mut arcs = adjacency.arcs(node);
                for &(target, weight) in lister.list(&adjacency, node, loops) {
                    // A loop is no arc, and has no direction.
                    let arc = if target == node { None } else { arcs.next() };
                    if target >= node && kept(node, target) {
                        let pair = directions.zip(arc).map_or(ArcPair::default(), |(all, arc)| all.of_arc(arc));
                        renamed.push([node, target].map(|end| rank_of[end as usize]), weighted.then_some(weight), pair);
                    }
                }
            }
            if let Some(weights) = direction_weights {
                self.file.done_with(&weights[arcs_of_chunk(&adjacency, &nodes)], context);
            }
            renamed
        };
        adjacency.scan(context, "Copying the edges", list_edges, |renamed| builder.add_merged(renamed))?;
        Ok(builder.finish(output)?.graph)
    }
}
