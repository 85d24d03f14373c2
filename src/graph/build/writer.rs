//! Streams rows, in node order, into a graph file.

use std::path::PathBuf;

use super::IdWriter;
use super::batch::{RowBatch, RowSize};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::format::file::{ARC_STARTS, ARROWS, BYTE_STARTS, FORMAT, LOOPS, ROWS, SUMMARY, Summary, WEIGHTS};
use crate::graph::{Graph, Layout, packed};
use crate::storage::{AscendingWriter, ContainerWriter, Output, Spill};

enum Starts {
    Plain(Spill),
    Packed { arcs: Box<AscendingWriter>, bytes: Box<AscendingWriter> },
}

pub(crate) struct GraphWriter<'a> {
    context: &'a Context,
    name: PathBuf,
    file: ContainerWriter,
    /// The totals of the rows so far.
    summary: Summary,
    row_bytes: u64,
    starts: Starts,
    weights: Spill,
    loops: Spill,
    /// The directions of all arcs, if they are kept.
    pub(in crate::graph) arrows: Option<Spill>,
}

impl<'a> GraphWriter<'a> {
    /// Writes to the draft of `output` if it has one, else to a temporary file.
    pub(crate) fn new(context: &'a Context, layout: Layout, weighted: bool, output: Option<&Output>) -> Result<Self> {
        let folder = context.spill_path();
        let name = output.map_or(folder, Output::name).to_owned();
        let mut file = ContainerWriter::new(&FORMAT, Spill::for_output(output, context)?)?;
        file.begin(ROWS)?;
        let table = || Box::new(AscendingWriter::new(folder));
        let starts = match layout {
            Layout::Plain => Starts::Plain(Spill::new(folder)),
            Layout::Packed => Starts::Packed { arcs: table(), bytes: table() },
        };
        let is_packed = u8::from(layout == Layout::Packed);
        let summary = Summary { is_packed, is_weighted: u8::from(weighted), ..Summary::default() };
        let (weights, loops) = (Spill::new(folder), Spill::new(folder));
        Ok(GraphWriter { context, name, file, summary, row_bytes: 0, starts, weights, loops, arrows: None })
    }

    pub(crate) fn batch(&self) -> RowBatch {
        let layout = if self.summary.is_packed == 1 { Layout::Packed } else { Layout::Plain };
        RowBatch::new(layout, self.summary.is_weighted == 1)
    }

    /// Nodes that are skipped get empty rows.
    pub(crate) fn append(&mut self, batch: &RowBatch) -> Result<()> {
        let mut rows = &batch.rows[..];
        while let Some(first) = rows.first() {
            self.skip_to(u64::from(first.node))?;
            let consecutive;
            let len = rows.iter().zip(first.node..).take_while(|(row, node)| row.node == *node).count();
            (consecutive, rows) = rows.split_at(len);
            self.mark_starts(consecutive)?;
        }
        let summary = &mut self.summary;
        summary.loops += batch.loops.len() as u64;
        summary.max_degree = summary.max_degree.max(batch.max_degree);
        summary.isolated += batch.isolated;
        summary.max_weight = summary.max_weight.max(batch.max_weight);
        // Row by row, so that the sum does not depend on where batches end.
        batch.row_weights.iter().for_each(|weight| summary.total_weight += weight);
        self.weights.append(bytemuck::cast_slice(&batch.weights))?;
        self.loops.append(bytemuck::cast_slice(&batch.loops))?;
        self.file.append(&batch.bytes)
    }

    fn mark_starts(&mut self, rows: &[RowSize]) -> Result<()> {
        self.summary.nodes += rows.len() as u64;
        let mut arc_starts = rows.iter().map(|row| advance(&mut self.summary.arcs, u64::from(row.neighbours)));
        match &mut self.starts {
            Starts::Plain(starts) => arc_starts.try_for_each(|start| starts.append(&start.to_le_bytes())),
            Starts::Packed { arcs, bytes } => {
                arcs.extend(arc_starts)?;
                bytes.extend(rows.iter().map(|row| advance(&mut self.row_bytes, row.bytes)))
            }
        }
    }

    fn skip_to(&mut self, node: u64) -> Result<()> {
        static EMPTY_ROWS: [RowSize; 256] = [RowSize::EMPTY; 256];
        while self.summary.nodes < node {
            self.context.check_cancelled()?;
            let skipped = (node - self.summary.nodes).min(EMPTY_ROWS.len() as u64);
            self.mark_starts(&EMPTY_ROWS[..skipped as usize])?;
            self.summary.isolated += skipped;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, ids: IdWriter) -> Result<Graph> {
        if !self.summary.total_weight.is_finite() {
            let cause = "the weights add up to more than 1.8e308; scale them down, or give --weight none";
            return Err(Error::Impossible(cause.into()));
        }
        self.skip_to(ids.count())?;
        // The start of a row past the last is where the last ends.
        self.mark_starts(&[RowSize::EMPTY])?;
        self.summary.nodes -= 1;
        if self.summary.is_weighted == 0 {
            self.summary.total_weight = (self.summary.arcs / 2 + self.summary.loops) as f64;
            self.summary.max_weight = self.summary.total_weight.min(1.0);
        }
        let mut file = self.file;
        match self.starts {
            Starts::Plain(starts) => file.section_from(ARC_STARTS, &starts)?,
            Starts::Packed { arcs, bytes } => {
                file.append(&packed::PADDING)?;
                arcs.write_section(ARC_STARTS, &mut file)?;
                bytes.write_section(BYTE_STARTS, &mut file)?;
            }
        }
        if self.summary.is_weighted == 1 {
            file.section_from(WEIGHTS, &self.weights)?;
        }
        file.section_from(LOOPS, &self.loops)?;
        self.summary.has_arrows = u8::from(self.arrows.is_some());
        self.arrows.iter().try_for_each(|arrows| file.section_from(ARROWS, arrows))?;
        ids.write_sections(&mut file, &mut self.summary)?;
        file.section(SUMMARY, &[self.summary])?;
        Graph::from_container(file.finish(&self.name)?).map(Graph::trusted)
    }
}

/// Adds `step`, and returns the position before.
#[inline(always)]
fn advance(position: &mut u64, step: u64) -> u64 {
    std::mem::replace(position, *position + step)
}
