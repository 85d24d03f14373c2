//! Sorts arcs by source and target, with or without weights.

use super::directions::DirectionSorter;
use super::rows::{self, Repeats, RowEncoder, ends_of};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{BuildOptions, EdgeBatch, GraphWriter};
use crate::storage::{Record, Sorter};

/// The number of edges that are turned into arcs, or back, at a time.
const PIECE_LEN: usize = 1024;

/// An external sort of arcs. A record's key is the source and the target, and its payload is the weight.
///
/// Positive floats sort as their bits do, so the repeats of a pair add up in one order, however they were listed.
enum Arcs<'a> {
    Unweighted(Sorter<'a, u64>),
    Weighted(Sorter<'a, u128>),
}

/// Takes edges in any order, and writes their arcs as rows.
pub(super) struct ArcSorter<'a> {
    arcs: Arcs<'a>,
    directions: Option<DirectionSorter<'a>>,
}

impl<'a> ArcSorter<'a> {
    pub(super) fn new(context: &'a Context, options: BuildOptions) -> Self {
        // Sorting gets two fifths of the budget, half of which goes to the directions if there are any.
        let memory = context.memory_share(5) * if options.keeps_directions { 1 } else { 2 };
        let arcs = if options.stores_weights() {
            Arcs::Weighted(Sorter::mirrored(context, memory))
        } else {
            Arcs::Unweighted(Sorter::mirrored(context, memory))
        };
        let duplicates = (options.stores_weights() && !options.omits_direction_weights).then_some(options.duplicates);
        let directions = options.keeps_directions.then(|| DirectionSorter::new(context, memory, duplicates));
        ArcSorter { arcs, directions }
    }

    /// Adds edges. Their weights are ignored if the graph has none.
    pub(super) fn add(&mut self, batch: &EdgeBatch) -> Result<()> {
        let EdgeBatch { ends, weights, .. } = batch;
        if batch.leads_both_ways {
            self.add_directions(&Vec::from_iter(ends.iter().map(|&[a, b]| [b, a])), weights)?;
        }
        self.add_directions(ends, weights)?;
        self.add_undirected(ends, weights)
    }

    /// Adds the directions of edges, if directions are kept, but not the edges.
    pub(super) fn add_directions(&mut self, ends: &[[u32; 2]], weights: &[f64]) -> Result<()> {
        self.directions.as_mut().map_or(Ok(()), |directions| directions.add(ends, weights))
    }

    /// Adds edges, but not their directions.
    pub(super) fn add_undirected(&mut self, ends: &[[u32; 2]], weights: &[f64]) -> Result<()> {
        match &mut self.arcs {
            Arcs::Unweighted(sorter) => add(sorter, ends, weights),
            Arcs::Weighted(sorter) => add(sorter, ends, weights),
        }
    }

    /// Gives back the edges that were added, repeats included, but not their directions.
    pub(super) fn into_edges(self, take: impl FnMut(EdgeBatch) -> Result<()>) -> Result<()> {
        match self.arcs {
            Arcs::Unweighted(sorter) => into_edges(sorter, take),
            Arcs::Weighted(sorter) => into_edges(sorter, take),
        }
    }

    /// Sorts the arcs and writes them as rows.
    pub(super) fn write_rows(
        self,
        context: &Context,
        encoder: &RowEncoder,
        writer: &mut GraphWriter,
    ) -> Result<Repeats> {
        writer.directions = self.directions.map(|directions| directions.finish(context)).transpose()?;
        match self.arcs {
            Arcs::Unweighted(sorter) => rows::write(context, sorter, encoder, writer),
            Arcs::Weighted(sorter) => rows::write(context, sorter, encoder, writer),
        }
    }
}

/// Gives the sorter one arc of each edge. The sorter adds the mirror image.
fn add<R: Record>(sorter: &mut Sorter<R>, ends: &[[u32; 2]], weights: &[f64]) -> Result<()> {
    let mut arcs = Vec::with_capacity(PIECE_LEN);
    for (piece, ends) in ends.chunks(PIECE_LEN).enumerate() {
        let weight = |index: usize| if R::HAS_PAYLOAD { weights[piece * PIECE_LEN + index].to_bits() } else { 0 };
        arcs.clear();
        arcs.extend(
            ends.iter().enumerate().map(|(index, &[a, b])| R::new(u64::from(a) << 32 | u64::from(b), weight(index))),
        );
        sorter.extend(&arcs)?;
    }
    Ok(())
}

fn into_edges<R: Record>(sorter: Sorter<R>, mut take: impl FnMut(EdgeBatch) -> Result<()>) -> Result<()> {
    sorter.finish(|window| {
        for arcs in window.chunks(PIECE_LEN) {
            let mut batch = EdgeBatch::default();
            // Of an edge's two arcs, the one from the lower end stands for it.
            for &arc in arcs.iter().filter(|&&arc| ends_of(arc).is_sorted()) {
                batch.push(ends_of(arc), R::HAS_PAYLOAD.then(|| f64::from_bits(arc.payload())));
            }
            take(batch)?;
        }
        Ok(())
    })
}
