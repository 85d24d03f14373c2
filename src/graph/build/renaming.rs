//! Gives nodes other ids, which puts them in another order.

use std::ops::Range;

use rayon::prelude::*;

use super::builder::Builder;
use super::directions::push_directed_edge;
use super::edge_batch::EdgeBatch;
use super::id_writer::IdWriter;
use super::options::{BuildOptions, Loops};
use crate::context::Context;
use crate::error::Result;
use crate::graph::access::adjacency::ArcLister;
use crate::graph::format::arrows::{Arrows, OUTWARD};
use crate::graph::format::ids::IdKind;
use crate::graph::{Graph, Layout, Loop};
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
        for (&index, rank) in order.iter().zip(0..) {
            rank_of[index as usize] = rank;
        }
        Ok(Ranked { ids: IdWriter::listed(kind, order.iter().map(|&index| id(index)), context)?, rank_of, repeated })
    }

    /// Gives the nodes sizes, which are in the order in which the ids were given.
    pub(crate) fn with_sizes(self, sizes: Option<&[u32]>) -> Ranked {
        let Some(sizes) = sizes else { return self };
        let mut sizes_by_rank = vec![0; sizes.len()];
        for (&rank, &size) in self.rank_of.iter().zip(sizes) {
            sizes_by_rank[rank as usize] = size;
        }
        Ranked { ids: self.ids.with_sizes(Some(sizes_by_rank)), ..self }
    }
}

impl Graph {
    /// Builds the same graph with a new id for each node.
    pub(crate) fn renamed(
        &self,
        ranked: Ranked,
        layout: Layout,
        output: Option<&Output>,
        context: &Context,
    ) -> Result<Graph> {
        let adjacency = self.adjacency(context)?;
        let weighted = self.info().weighted;
        let Ranked { ids, rank_of, .. } = ranked.with_sizes(self.node_sizes(context)?);
        let arrows = self.file.arrows()?;
        let options = BuildOptions {
            layout,
            weighted,
            loops: Loops::Keep,
            keeps_directions: arrows.is_some(),
            ..BuildOptions::default()
        };
        let mut builder = Builder::of_nodes(context, ids, options);
        let list_edges = |lister: &mut ArcLister, nodes: Range<u32>| {
            let mut batch = EdgeBatch::default();
            for node in nodes {
                let arrows = arrows.map(|arrows| Arrows::of_row(arrows, adjacency.arcs(node).start));
                for (index, &(target, weight)) in lister.list(&adjacency, node, &[]).iter().enumerate() {
                    if target > node {
                        let ends = [rank_of[node as usize], rank_of[target as usize]];
                        let direction = arrows.map_or(OUTWARD, |arrows| arrows.get(index));
                        push_directed_edge(&mut batch, ends, direction, weighted.then_some(weight));
                    }
                }
            }
            batch
        };
        adjacency.scan(context, "Labelling the nodes", list_edges, |batch| builder.add(batch))?;
        let mut batch = EdgeBatch::default();
        for &Loop { node, weight } in self.loops()? {
            batch.push([rank_of[node as usize]; 2], weighted.then_some(weight));
            builder.add_if_full(&mut batch)?;
        }
        builder.add(batch)?;
        Ok(builder.finish(output)?.graph)
    }
}
