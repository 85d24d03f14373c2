//! Gives nodes other ids, which puts them in another order.

use rayon::prelude::*;

use crate::context::Context;
use crate::error::Result;
use crate::graph::format::arrows::{Arrows, OUTWARD, push_edge};
use crate::graph::format::ids::IdKind;
use crate::graph::{BuildOptions, Builder, EdgeBatch, Graph, IdWriter, Layout, Loops, RowBuffer};
use crate::storage::Output;

/// Ids in id order.
pub(crate) struct Ranked {
    pub(crate) ids: IdWriter,
    /// The place in that order of each id as it was given.
    pub(crate) rank_of: Vec<u32>,
    /// The later of two ids that are equal, which makes the rest useless.
    pub(crate) repeated: Option<u32>,
}

impl Ranked {
    pub(crate) fn new<'a>(count: usize, id: impl Fn(u32) -> &'a [u8] + Sync, context: &Context) -> Result<Ranked> {
        let mut order: Vec<u32> = (0..count as u32).collect();
        let kind = order.iter().map(|&at| id(at)).fold(IdKind::Numbers, IdKind::admitting);
        order.par_sort_by(|&a, &b| kind.compare(id(a), id(b)));
        let repeated = order.windows(2).filter(|pair| id(pair[0]) == id(pair[1])).map(|pair| pair[1]).min();
        let mut rank_of = vec![0; count];
        order.iter().zip(0..).for_each(|(&at, rank)| rank_of[at as usize] = rank);
        Ok(Ranked { ids: IdWriter::listed(kind, order.iter().map(|&at| id(at)), context)?, rank_of, repeated })
    }

    /// Gives the nodes sizes, which are in the order in which the ids were given.
    pub(crate) fn with_sizes(self, sizes: Option<&[u32]>) -> Ranked {
        let in_order = |sizes: &[u32]| {
            let mut ordered = vec![0; sizes.len()];
            self.rank_of.iter().zip(sizes).for_each(|(&rank, &size)| ordered[rank as usize] = size);
            ordered
        };
        let sizes = sizes.map(in_order);
        Ranked { ids: self.ids.with_sizes(sizes), ..self }
    }
}

impl Graph {
    /// The same graph with a new id for each node.
    pub(crate) fn renamed(
        &self,
        ranked: Ranked,
        layout: Layout,
        output: Option<&Output>,
        context: &Context,
    ) -> Result<Graph> {
        let (adjacency, loops, weighted) = (self.adjacency(context)?, self.loops()?, self.info().weighted);
        let Ranked { ids, rank_of, .. } = ranked.with_sizes(self.node_sizes(context)?);
        let arrows = self.arrows()?;
        let options =
            BuildOptions { layout, loops: Loops::Keep, keeps_directions: arrows.is_some(), ..BuildOptions::default() };
        let mut builder = Builder::of_nodes(context, ids, weighted, options);
        let list_edges = |(buffer, arcs): &mut (RowBuffer, Vec<(u32, f64)>), nodes: std::ops::Range<u32>| {
            let mut batch = EdgeBatch::default();
            for node in nodes {
                adjacency.row(node, buffer).list_as_stored(node, &[], arcs);
                let arrows = arrows.map(|arrows| Arrows::of_row(arrows, adjacency.arcs(node).start));
                for (at, &(other, weight)) in arcs.iter().enumerate().filter(|(_, arc)| arc.0 > node) {
                    let (ends, direction) = (
                        [node, other].map(|end| rank_of[end as usize]),
                        arrows.map_or(OUTWARD, |arrows| arrows.get(at)),
                    );
                    push_edge(&mut batch, ends, direction, weighted.then_some(weight));
                }
            }
            batch
        };
        adjacency.scan(context, "Labelling the nodes", list_edges, |batch| builder.add(batch))?;
        let mut batch = EdgeBatch::default();
        for found in loops {
            batch.push([rank_of[found.node as usize]; 2], weighted.then_some(found.weight));
            builder.add_if_full(&mut batch)?;
        }
        builder.add(batch)?;
        Ok(builder.finish(output)?.0)
    }
}
