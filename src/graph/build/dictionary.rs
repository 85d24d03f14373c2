//! Gives any number of text ids their ranks, within the memory budget.
//!
//! Ids are numbered in a hash table until it is full, which ends an *epoch*: its ids go to disk, and
//! the next epoch starts with an empty table. Edges go to disk under their epoch's numbers. At the
//! end the epochs' ids are sorted and merged, which ranks them, and each epoch's edges are translated.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use super::arcs::ArcSorter;
use super::name_runs::{read_names, write_names};
use crate::context::Context;
use crate::error::Result;
use crate::graph::format::ids::IdKind;
use crate::graph::{EdgeBatch, IdWriter, Names};
use crate::storage::{Record, Sorter, Spill, SpillReader};

/// The size at which an epoch ends whatever the budget. A larger table would be slower than the merge that it saves.
const MAX_TABLE_BYTES: usize = 1 << 30;
/// The number of merged ids between two reports of progress.
const PROGRESS_STEP: u64 = 4096;

/// Where the ids and the edges of an ended epoch lie in the dictionary's spills.
struct Epoch {
    name_count: usize,
    names: Range<u64>,
    edges: Range<u64>,
}

/// Holds the edges of a graph whose ids are text, until all ids are known and can be ranked.
pub(super) struct Dictionary<'a> {
    context: &'a Context,
    /// The narrowest kind that all ids of the ended epochs fit.
    kind: IdKind,
    /// The ids of the current epoch.
    current: Names,
    epochs: Vec<Epoch>,
    names: Spill,
    edges: Spill,
    edge_count: u64,
}

impl<'a> Dictionary<'a> {
    pub(super) fn new(context: &'a Context) -> Self {
        Dictionary {
            context,
            kind: IdKind::Numbers,
            current: Names::default(),
            epochs: Vec::new(),
            names: Spill::new(context.spill_path()),
            edges: Spill::new(context.spill_path()),
            edge_count: 0,
        }
    }

    /// Notes a node that may have no edge.
    pub(super) fn intern_number(&mut self, id: u32) -> Result<()> {
        self.end_epoch_if_full()?;
        self.current.number(itoa::Buffer::new().format(id).as_bytes());
        Ok(())
    }

    /// Notes the batch's ids, and rewrites its edges with the current epoch's numbers.
    pub(super) fn intern_names(&mut self, batch: &mut EdgeBatch) -> Result<()> {
        self.end_epoch_if_full()?;
        let numbers: Vec<u32> = batch.named().iter().map(|name| self.current.number(name)).collect();
        for end in batch.ends.as_flattened_mut() {
            *end = numbers[*end as usize];
        }
        Ok(())
    }

    /// Stores the edges of the batch that `intern_names` last rewrote.
    pub(super) fn store_edges(&mut self, batch: &EdgeBatch) -> Result<()> {
        self.edge_count += batch.ends.len() as u64;
        // The batch's flag follows its ends.
        let ends = [bytemuck::cast_slice(&batch.ends), &[u8::from(batch.leads_both_ways)][..]].concat();
        self.edges.append_compressed(&ends)?;
        self.edges.append_compressed(bytemuck::cast_slice(&batch.weights))
    }

    /// Ends the epoch if its table has reached its share of the budget. The table may double once past this check.
    fn end_epoch_if_full(&mut self) -> Result<()> {
        if self.current.heap_bytes() > self.context.memory_share(6).min(MAX_TABLE_BYTES) {
            self.end_epoch()?;
        }
        Ok(())
    }

    /// Moves the current ids to disk, and starts an empty table.
    fn end_epoch(&mut self) -> Result<()> {
        let names = std::mem::take(&mut self.current);
        self.kind = names.iter().fold(self.kind, IdKind::widened_for);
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
        let mut epochs = self.epochs.iter().filter(|epoch| epoch.name_count > 0).peekable();
        // The ranks arrive epoch by epoch, each in the order of its numbers.
        let mut rank_of = Vec::new();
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
        let runs: Vec<_> = self.epochs.iter().map(|epoch| self.sort_epoch(epoch, &mut sorted)).try_collect()?;
        let read_run = |(run, epoch): (_, u64)| read_names(&sorted, run).map_ok(move |name| (epoch, name));
        let merged = runs.into_iter().zip(0..).map(read_run).kmerge_by(|a, b| match (a, b) {
            (Ok((_, a)), Ok((_, b))) => self.kind.compare(a.bytes(), b.bytes()).is_lt(),
            _ => a.is_err(),
        });
        let mut ids = IdWriter::new(self.kind, self.context);
        let mut previous = Vec::new();
        for (entry, count) in merged.zip(1u64..) {
            let (epoch, name) = entry?;
            if name.bytes() != previous {
                ids.push(name.bytes())?;
                name.bytes().clone_into(&mut previous);
            }
            ranks.extend(&[Record::new(epoch << 32 | u64::from(name.number), ids.count() - 1)])?;
            if count.is_multiple_of(PROGRESS_STEP) {
                self.context.advance(PROGRESS_STEP)?;
            }
        }
        Ok(ids)
    }

    /// Appends an epoch's ids to `sorted`, in id order, and returns where they lie.
    ///
    /// Sorting waits until all ids are known, because one late id can change the order from numeric to bytewise.
    fn sort_epoch(&self, epoch: &Epoch, sorted: &mut Spill) -> Result<Range<u64>> {
        let mut names = Names::default();
        for name in read_names(&self.names, epoch.names.clone()) {
            names.push_unindexed(name?.bytes());
        }
        let mut order: Vec<u32> = (0..names.len() as u32).collect();
        order.par_sort_unstable_by(|&a, &b| self.kind.compare(names.get(a), names.get(b)));
        self.context.advance(order.len() as u64)?;
        write_names(sorted, &names, order.into_iter())
    }

    /// Adds an epoch's edges to `arcs`, by the ranks of their ends.
    fn translate_edges(&self, epoch: &Epoch, rank_of: &[u32], arcs: &mut ArcSorter) -> Result<()> {
        let mut reader = SpillReader::new(&self.edges, epoch.edges.clone());
        while let (Some(mut ends), Some(weights)) = (reader.next_bytes()?, reader.next_bytes()?) {
            let leads_both_ways = ends.pop() == Some(1);
            let mut ends: Vec<[u32; 2]> = bytemuck::pod_collect_to_vec(&ends);
            for end in ends.as_flattened_mut() {
                *end = rank_of[*end as usize];
            }
            self.context.advance(ends.len() as u64)?;
            let weights = bytemuck::pod_collect_to_vec(&weights);
            arcs.add(&EdgeBatch { ends, weights, names: None, leads_both_ways })?;
        }
        Ok(())
    }
}
