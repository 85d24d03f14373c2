//! Sorts arcs by source and target, with or without weights.

use super::numbers::Ranks;
use super::rows::{self, Repeats};
use super::{Duplicates, EdgeBatch, GraphWriter};
use crate::context::Context;
use crate::error::Result;
use crate::graph::format::arrows;
use crate::storage::{Record, Sorter, Spill};

/// Edges are turned into arcs, and back, this many at a time.
const PIECE: usize = 1024;

/// A record's key is the source and the target, and its payload the weight. Positive floats sort as
/// their bits do, so the repeats of a pair add up in one order, however they were listed.
enum Arcs<'a> {
    Unweighted(Sorter<'a, u64>),
    Weighted(Sorter<'a, u128>),
}

pub(super) struct ArcSorter<'a> {
    arcs: Arcs<'a>,
    directions: Option<Sorter<'a, u128>>,
}

#[inline(always)]
pub(super) fn ends_of(arc: impl Record) -> [u32; 2] {
    [(arc.key() >> 32) as u32, arc.key() as u32]
}

impl<'a> ArcSorter<'a> {
    pub(super) fn new(context: &'a Context, weighted: bool, keeps_directions: bool) -> Self {
        let memory = context.memory_share(5) * if keeps_directions { 1 } else { 2 };
        let arcs = match weighted {
            false => Arcs::Unweighted(Sorter::mirrored(context, memory)),
            true => Arcs::Weighted(Sorter::mirrored(context, memory)),
        };
        ArcSorter { arcs, directions: keeps_directions.then(|| Sorter::new(context, memory)) }
    }

    pub(super) fn is_weighted(&self) -> bool {
        matches!(self.arcs, Arcs::Weighted(_))
    }

    pub(super) fn add(&mut self, ends: &[[u32; 2]], weights: &[f64]) -> Result<()> {
        self.directions.iter_mut().try_for_each(|directions| arrows::add_edges(directions, ends))?;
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

    pub(super) fn write_rows(
        self,
        context: &Context,
        ranks: Option<&Ranks>,
        duplicates: Duplicates,
        writer: &mut GraphWriter,
    ) -> Result<Repeats> {
        if let Some(directions) = self.directions {
            context.phase("Sorting directions", directions.len(), "arcs");
            arrows::write(directions, writer.arrows.insert(Spill::new(context.spill_path())))?;
        }
        let ranks = ranks.unwrap_or(&Ranks::Consecutive { first: 0 });
        match self.arcs {
            Arcs::Unweighted(sorter) => rows::write(context, sorter, ranks, duplicates, writer),
            Arcs::Weighted(sorter) => rows::write(context, sorter, ranks, duplicates, writer),
        }
    }
}

fn add<R: Record>(sorter: &mut Sorter<R>, ends: &[[u32; 2]], weights: &[f64]) -> Result<()> {
    let mut arcs = Vec::with_capacity(PIECE);
    for (piece, ends) in ends.chunks(PIECE).enumerate() {
        let weight = |at: usize| if R::HAS_PAYLOAD { weights[piece * PIECE + at].to_bits() } else { 0 };
        arcs.clear();
        arcs.extend(ends.iter().enumerate().map(|(at, &[a, b])| R::new(u64::from(a) << 32 | u64::from(b), weight(at))));
        sorter.extend(&arcs)?;
    }
    Ok(())
}

fn into_edges<R: Record>(sorter: Sorter<R>, mut take: impl FnMut(EdgeBatch) -> Result<()>) -> Result<()> {
    sorter.finish(|window| {
        window.chunks(PIECE).try_for_each(|arcs| {
            let mut batch = EdgeBatch::default();
            for &arc in arcs.iter().filter(|&&arc| ends_of(arc).is_sorted()) {
                batch.push(ends_of(arc), R::HAS_PAYLOAD.then(|| f64::from_bits(arc.payload())));
            }
            take(batch)
        })
    })
}
