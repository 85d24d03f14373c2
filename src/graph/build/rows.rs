//! Turns sorted arcs into rows, merging the repeats of a pair.

use super::arcs::ends_of;
use super::numbers::Ranks;
use super::{Duplicates, GraphWriter, RowBatch};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::in_order;
use crate::storage::{Record, Sorter};

/// The arcs that one task encodes, rounded up to whole rows.
const PIECE: usize = 1 << 14;

/// Listings of a pair beyond its first.
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Repeats {
    pub(crate) count: u64,
    /// Those whose weight differed from what the pair had so far.
    pub(crate) unequal: u64,
    /// The lowest pair of nodes that was repeated.
    pub(super) first: Option<[u32; 2]>,
}

impl Repeats {
    fn add(&mut self, other: Repeats) {
        self.count += other.count;
        self.unequal += other.unequal;
        self.first = self.first.into_iter().chain(other.first).min();
    }
}

struct Merger<'a> {
    ranks: &'a Ranks,
    duplicates: Duplicates,
}

impl Merger<'_> {
    /// Appends `arcs` to `merged`, each pair once.
    fn merge<R: Record>(&self, arcs: &[R], merged: &mut Vec<R>) -> Repeats {
        let mut repeats = Repeats::default();
        for &arc in arcs {
            let Some(last) = merged.last_mut().filter(|last| last.key() == arc.key()) else {
                merged.push(arc);
                continue;
            };
            if ends_of(arc).is_sorted() {
                repeats.count += 1;
                repeats.unequal += u64::from(last.payload() != arc.payload());
                repeats.first.get_or_insert_with(|| ends_of(arc).map(|id| self.ranks.of(id)));
            }
            // Repeats come lightest first.
            *last = match self.duplicates {
                Duplicates::Sum => {
                    R::new(arc.key(), (f64::from_bits(last.payload()) + f64::from_bits(arc.payload())).to_bits())
                }
                Duplicates::Max => arc,
                Duplicates::Min | Duplicates::Error => *last,
            };
        }
        repeats
    }

    fn encode<R: Record>(&self, arcs: &[R], merged: &mut Vec<R>, batch: &mut RowBatch) -> Repeats {
        let (mut arcs, mut repeats) = (arcs, Repeats::default());
        if arcs.iter().zip(arcs.iter().skip(1)).fold(false, |found, (a, b)| found | (a.key() == b.key())) {
            merged.clear();
            repeats = self.merge(arcs, merged);
            arcs = merged;
        }
        for row in arcs.chunk_by(|&a, &b| source_of(a) == source_of(b)) {
            let arcs = row.iter().map(|&arc| (self.ranks.of(ends_of(arc)[1]), f64::from_bits(arc.payload())));
            batch.push_row(self.ranks.of(source_of(row[0])), arcs);
        }
        repeats
    }
}

fn source_of(arc: impl Record) -> u32 {
    ends_of(arc)[0]
}

fn end_of_row<R: Record>(arcs: &[R], inside: R) -> usize {
    arcs.partition_point(|&arc| source_of(arc) <= source_of(inside))
}

pub(super) fn write<R: Record>(
    context: &Context,
    sorter: Sorter<R>,
    ranks: &Ranks,
    duplicates: Duplicates,
    writer: &mut GraphWriter,
) -> Result<Repeats> {
    context.phase("Sorting and writing", sorter.len(), "arcs");
    let (merger, empty_batch) = (Merger { ranks, duplicates }, writer.batch());
    let (mut repeats, mut repeats_in_carried) = (Repeats::default(), Repeats::default());
    let mut write_pieces = |pieces: &[&[R]]| {
        let encode = |merged: &mut Vec<R>, arcs: &&[R]| {
            let mut batch = empty_batch.clone();
            (merger.encode(arcs, merged, &mut batch), batch)
        };
        in_order(pieces, encode, |_, (found, batch)| {
            repeats.add(found);
            writer.append(&batch)
        })
    };
    // The last row of a window may go on in the next.
    let mut carried: Vec<R> = Vec::new();
    sorter.finish(|window| {
        let (continued, rest) = window.split_at(carried.first().map_or(0, |&arc| end_of_row(window, arc)));
        repeats_in_carried.add(merger.merge(continued, &mut carried));
        let Some(&last) = rest.last() else { return Ok(()) };
        let (mut whole_rows, last_row) = rest.split_at(rest.partition_point(|&arc| source_of(arc) < source_of(last)));
        let mut pieces = vec![&carried[..]];
        while !whole_rows.is_empty() {
            let piece;
            (piece, whole_rows) =
                whole_rows.split_at(end_of_row(whole_rows, whole_rows[PIECE.min(whole_rows.len() - 1)]));
            pieces.push(piece);
        }
        write_pieces(&pieces)?;
        carried.clear();
        repeats_in_carried.add(merger.merge(last_row, &mut carried));
        Ok(())
    })?;
    write_pieces(&[&carried])?;
    repeats.add(repeats_in_carried);
    Ok(repeats)
}
