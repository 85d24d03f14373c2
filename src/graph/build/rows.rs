//! Turns sorted arcs into rows, merging the repeats of a pair.

use super::numbers::Ranks;
use super::row_batch::RowBatch;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Duplicates, GraphWriter};
use crate::parallel::in_order;
use crate::storage::{Record, Sorter};

/// The number of arcs that one task encodes, before rounding up to whole rows.
const PIECE_LEN: usize = 1 << 14;

/// Counts the listings of pairs beyond their first.
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Repeats {
    pub(crate) count: u64,
    /// The repeats whose weight differed from what the pair had so far.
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

/// Merges repeated arcs, and encodes rows under the ranks of their ids.
pub(super) struct RowEncoder<'a> {
    pub(super) ranks: &'a Ranks,
    pub(super) duplicates: Duplicates,
    /// What the merged weight of each edge but a loop is multiplied by.
    pub(super) scale: f64,
}

impl RowEncoder<'_> {
    /// Appends `arcs` to `merged`, each pair once.
    fn merge<R: Record>(&self, arcs: &[R], merged: &mut Vec<R>) -> Repeats {
        let mut repeats = Repeats::default();
        for &arc in arcs {
            let Some(last) = merged.last_mut().filter(|last| last.key() == arc.key()) else {
                merged.push(arc);
                continue;
            };
            // A repeated edge is counted at its lower end.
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

    /// Adds the rows of `arcs` to `batch`. `merged` is scratch space.
    fn encode<R: Record>(&self, arcs: &[R], merged: &mut Vec<R>, batch: &mut RowBatch) -> Repeats {
        let mut arcs = arcs;
        let mut repeats = Repeats::default();
        // Unlike `any`, a fold without an early exit is vectorised.
        let has_repeat =
            arcs.iter().zip(arcs.iter().skip(1)).fold(false, |so_far, (a, b)| so_far | (a.key() == b.key()));
        if has_repeat {
            merged.clear();
            repeats = self.merge(arcs, merged);
            arcs = merged;
        }
        for row in arcs.chunk_by(|&a, &b| source_of(a) == source_of(b)) {
            let arcs = row.iter().map(|&arc| {
                let [source, target] = ends_of(arc);
                (self.ranks.of(target), f64::from_bits(arc.payload()) * if source == target { 1.0 } else { self.scale })
            });
            batch.push_row(self.ranks.of(source_of(row[0])), arcs);
        }
        repeats
    }

    /// Encodes pieces of whole rows in parallel, and writes them in order.
    fn write_pieces<R: Record>(&self, pieces: &[&[R]], writer: &mut GraphWriter) -> Result<Repeats> {
        let empty_batch = writer.batch();
        let encode = |merged: &mut Vec<R>, arcs: &&[R]| {
            let mut batch = empty_batch.clone();
            let repeats = self.encode(arcs, merged, &mut batch);
            (batch, repeats)
        };
        let mut repeats = Repeats::default();
        in_order(pieces, encode, |_, (batch, merged)| {
            repeats.add(merged);
            writer.append(&batch)
        })?;
        Ok(repeats)
    }
}

/// Returns an arc's source and target.
#[inline(always)]
pub(super) fn ends_of(arc: impl Record) -> [u32; 2] {
    [(arc.key() >> 32) as u32, arc.key() as u32]
}

fn source_of(arc: impl Record) -> u32 {
    ends_of(arc)[0]
}

/// Returns the position in `arcs` after the row that has the arc `inside`.
fn end_of_row<R: Record>(arcs: &[R], inside: R) -> usize {
    arcs.partition_point(|&arc| source_of(arc) <= source_of(inside))
}

/// Finishes the sort, and gives its arcs to `writer` as rows.
pub(super) fn write<R: Record>(
    context: &Context,
    sorter: Sorter<R>,
    encoder: &RowEncoder,
    writer: &mut GraphWriter,
) -> Result<Repeats> {
    context.phase("Sorting and writing", sorter.len(), "arcs");
    let mut repeats = Repeats::default();
    // The last row of a window may go on in the next, so it is carried over.
    let mut carried: Vec<R> = Vec::new();
    sorter.finish(|window| {
        let (continued, rest) = window.split_at(carried.first().map_or(0, |&arc| end_of_row(window, arc)));
        repeats.add(encoder.merge(continued, &mut carried));
        let Some(&last) = rest.last() else { return Ok(()) };
        let (mut whole_rows, last_row) = rest.split_at(rest.partition_point(|&arc| source_of(arc) < source_of(last)));
        let mut pieces = vec![&carried[..]];
        while !whole_rows.is_empty() {
            let end = end_of_row(whole_rows, whole_rows[PIECE_LEN.min(whole_rows.len() - 1)]);
            pieces.push(&whole_rows[..end]);
            whole_rows = &whole_rows[end..];
        }
        repeats.add(encoder.write_pieces(&pieces, writer)?);
        carried.clear();
        repeats.add(encoder.merge(last_row, &mut carried));
        Ok(())
    })?;
    repeats.add(encoder.write_pieces(&[&carried], writer)?);
    Ok(repeats)
}
