//! Gives any number of text ids their ranks, within the memory budget.
//!
//! Ids are numbered in a hash table until it is full, which ends an *epoch*: its ids go to disk, and
//! the next epoch starts with an empty table. Edges go to disk under their epoch's numbers. At the
//! end the epochs' ids are sorted and merged, which ranks them, and each epoch's edges are translated.

use std::cmp::Ordering;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::ops::Range;

use rayon::prelude::*;

use super::arcs::ArcSorter;
use super::{EdgeBatch, IdWriter};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Names;
use crate::graph::format::ids::IdKind;
use crate::storage::{Record, Sorter, Spill, SpillReader};

/// The merge holds one frame of each epoch.
const FRAME_BYTES: usize = 32 << 10;
/// A larger table would be slower than the merge that it saves.
const LARGEST_TABLE: usize = 1 << 30;

struct Epoch {
    name_count: usize,
    names: Range<u64>,
    edges: Range<u64>,
}

pub(super) struct Dictionary<'a> {
    context: &'a Context,
    /// The narrowest kind that all ids of the ended epochs fit.
    kind: IdKind,
    current: Names,
    epochs: Vec<Epoch>,
    names: Spill,
    edges: Spill,
    edge_count: u64,
}

impl<'a> Dictionary<'a> {
    pub(super) fn new(context: &'a Context) -> Self {
        let (names, edges) = (Spill::new(context.spill_path()), Spill::new(context.spill_path()));
        let (current, epochs) = (Names::default(), Vec::new());
        Dictionary { context, kind: IdKind::Numbers, current, epochs, names, edges, edge_count: 0 }
    }

    /// Notes a node that may have no edge.
    pub(super) fn take_number(&mut self, id: u32) -> Result<()> {
        self.make_room()?;
        self.current.number(itoa::Buffer::new().format(id).as_bytes());
        Ok(())
    }

    /// Notes the batch's ids, and rewrites its edges with the current epoch's numbers.
    pub(super) fn take_names(&mut self, batch: &mut EdgeBatch) -> Result<()> {
        self.make_room()?;
        let numbers: Vec<u32> = batch.named().iter().map(|name| self.current.number(name)).collect();
        batch.ends.as_flattened_mut().iter_mut().for_each(|end| *end = numbers[*end as usize]);
        Ok(())
    }

    /// Stores the edges of the batch that `take_names` last rewrote.
    pub(super) fn hold_edges(&mut self, batch: &EdgeBatch) -> Result<()> {
        self.edge_count += batch.ends.len() as u64;
        self.edges.append_compressed(bytemuck::cast_slice(&batch.ends))?;
        self.edges.append_compressed(bytemuck::cast_slice(&batch.weights))
    }

    /// The table may double once past this check.
    fn make_room(&mut self) -> Result<()> {
        if self.current.heap_bytes() > self.context.memory_share(6).min(LARGEST_TABLE) {
            self.end_epoch()?;
        }
        Ok(())
    }

    fn end_epoch(&mut self) -> Result<()> {
        let names = std::mem::take(&mut self.current);
        for name in names.iter() {
            self.kind = self.kind.admitting(name);
        }
        let stored = write_names(&mut self.names, &names, 0..names.len() as u32)?;
        let edges = self.epochs.last().map_or(0, |last| last.edges.end)..self.edges.len();
        self.epochs.push(Epoch { name_count: names.len(), names: stored, edges });
        Ok(())
    }

    /// Ranks the ids, and adds every edge to `arcs` by the ranks of its ends.
    pub(super) fn resolve(mut self, arcs: &mut ArcSorter) -> Result<IdWriter> {
        self.end_epoch()?;
        let mut ranks = Sorter::<u128>::new(self.context, self.context.memory_share(8));
        let ids = self.rank_names(&mut ranks)?;
        self.context.phase("Numbering edges", self.edge_count + ranks.len(), "items");
        let (mut epochs, mut rank_of) =
            (self.epochs.iter().filter(|epoch| epoch.name_count > 0).peekable(), Vec::new());
        ranks.finish(|window| {
            for entry in window {
                rank_of.push(entry.payload() as u32);
                if let Some(epoch) = epochs.next_if(|epoch| epoch.name_count == rank_of.len()) {
                    self.translate_edges(epoch, &rank_of, arcs)?;
                    rank_of.clear();
                }
            }
            Ok(())
        })?;
        Ok(ids)
    }

    /// Gives `ranks` the rank of every id of every epoch, keyed by the epoch and the id's number in it.
    fn rank_names(&self, ranks: &mut Sorter<u128>) -> Result<IdWriter> {
        let total: u64 = self.epochs.iter().map(|epoch| epoch.name_count as u64).sum();
        self.context.phase("Sorting ids", 2 * total, "ids");
        let mut sorted = Spill::new(self.context.spill_path());
        let runs: Vec<_> =
            self.epochs.iter().map(|epoch| self.sort_epoch(epoch, &mut sorted)).collect::<Result<_>>()?;
        let mut heap = BinaryHeap::new();
        for (epoch, run) in runs.into_iter().enumerate() {
            let mut cursor = Cursor::new(SpillReader::new(&sorted, run), self.kind, epoch);
            heap.extend(cursor.advance()?.then_some(cursor));
        }
        let (mut ids, mut previous, mut merged) = (IdWriter::new(self.kind, self.context), Vec::new(), 0u64);
        while let Some(mut least) = heap.peek_mut() {
            if least.name() != previous {
                ids.push(least.name())?;
                least.name().clone_into(&mut previous);
            }
            ranks.extend(&[Record::new((least.epoch as u64) << 32 | u64::from(least.number), ids.count() - 1)])?;
            if !least.advance()? {
                PeekMut::pop(least);
            }
            merged += 1;
            if merged % 4096 == 0 {
                self.context.advance(4096)?;
            }
        }
        Ok(ids)
    }

    /// Sorting waits until now because one late id can change the order from numeric to bytewise.
    fn sort_epoch(&self, epoch: &Epoch, sorted: &mut Spill) -> Result<Range<u64>> {
        let mut names = Names::default();
        let mut cursor = Cursor::new(SpillReader::new(&self.names, epoch.names.clone()), self.kind, 0);
        while cursor.advance()? {
            names.push_unindexed(cursor.name());
        }
        let mut order: Vec<u32> = (0..names.len() as u32).collect();
        order.par_sort_unstable_by(|&a, &b| self.kind.compare(names.get(a), names.get(b)));
        self.context.advance(order.len() as u64)?;
        write_names(sorted, &names, order.into_iter())
    }

    fn translate_edges(&self, epoch: &Epoch, rank_of: &[u32], arcs: &mut ArcSorter) -> Result<()> {
        let mut reader = SpillReader::new(&self.edges, epoch.edges.clone());
        while let (Some(ends), Some(weights)) = (reader.next_bytes()?, reader.next_bytes()?) {
            let mut ends: Vec<[u32; 2]> = bytemuck::pod_collect_to_vec(&ends);
            ends.as_flattened_mut().iter_mut().for_each(|end| *end = rank_of[*end as usize]);
            arcs.add(&ends, &bytemuck::pod_collect_to_vec(&weights))?;
            self.context.advance(ends.len() as u64)?;
        }
        Ok(())
    }
}

/// Writes each name behind its number and its length.
fn write_names(spill: &mut Spill, names: &Names, order: impl Iterator<Item = u32>) -> Result<Range<u64>> {
    let (start, mut frame, mut order) = (spill.len(), Vec::new(), order.peekable());
    while let Some(number) = order.next() {
        let name = names.get(number);
        frame.extend_from_slice(bytemuck::bytes_of(&[number, name.len() as u32]));
        frame.extend_from_slice(name);
        if frame.len() >= FRAME_BYTES || order.peek().is_none() {
            spill.append_compressed(&frame)?;
            frame.clear();
        }
    }
    Ok(start..spill.len())
}

/// Reads what `write_names` wrote. In a heap, the cursor at the least name is on top.
struct Cursor<'a> {
    reader: SpillReader<'a>,
    kind: IdKind,
    epoch: usize,
    frame: Vec<u8>,
    name: Range<usize>,
    number: u32,
}

impl<'a> Cursor<'a> {
    fn new(reader: SpillReader<'a>, kind: IdKind, epoch: usize) -> Self {
        Cursor { reader, kind, epoch, frame: Vec::new(), name: 0..0, number: 0 }
    }

    fn name(&self) -> &[u8] {
        &self.frame[self.name.clone()]
    }

    /// Moves to the next name, if there is one.
    fn advance(&mut self) -> Result<bool> {
        let mut at = self.name.end;
        if at == self.frame.len() {
            let Some(frame) = self.reader.next_bytes()? else { return Ok(false) };
            (self.frame, at) = (frame, 0);
        }
        let [number, len]: [u32; 2] = bytemuck::pod_read_unaligned(&self.frame[at..at + 8]);
        (self.number, self.name) = (number, at + 8..at + 8 + len as usize);
        Ok(true)
    }
}

impl Ord for Cursor<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.kind.compare(other.name(), self.name())
    }
}

impl PartialOrd for Cursor<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cursor<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Cursor<'_> {}
