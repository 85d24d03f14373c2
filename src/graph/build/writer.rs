//! Streams rows, in node order, into a graph file.

use std::path::PathBuf;

use super::directions::DirectionSections;
use super::row_batch::{RowBatch, RowSize};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::format::packed;
use crate::graph::format::sections::{ARC_STARTS, BYTE_STARTS, LOOPS, ROWS, SUMMARY, Summary, WEIGHTS};
use crate::graph::{FORMAT, Graph, IdWriter, Layout};
use crate::storage::{AscendingWriter, ContainerWriter, Output, Spill};

/// The tables of where each row starts, in either layout.
enum Starts {
    Plain(Spill),
    Packed { arcs: Box<AscendingWriter>, bytes: Box<AscendingWriter> },
}

/// Writes a graph file. Rows go straight to the file, and the other sections wait in spills.
pub(crate) struct GraphWriter<'a> {
    context: &'a Context,
    /// The path by which errors name the file.
    name: PathBuf,
    file: ContainerWriter,
    /// The totals of the rows so far.
    summary: Summary,
    /// The bytes of the packed rows so far.
    row_bytes: u64,
    starts: Starts,
    weights: Spill,
    loops: Spill,
    /// The directions of all arcs, if they are kept.
    pub(super) directions: Option<DirectionSections>,
}

impl<'a> GraphWriter<'a> {
    /// Starts a graph in the draft of `output` if there is one, else in a temporary file.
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
        Ok(GraphWriter {
            context,
            name,
            file,
            summary,
            row_bytes: 0,
            starts,
            weights: Spill::new(folder),
            loops: Spill::new(folder),
            directions: None,
        })
    }

    /// Returns an empty batch for this graph's rows.
    pub(crate) fn batch(&self) -> RowBatch {
        RowBatch::new(self.summary.layout(), self.summary.is_weighted == 1)
    }

    /// Appends the directions of the next arcs, if `source` keeps any. Each arc is given by the position of its original
    /// among those of `source`, which must have been verified.
    pub(crate) fn copy_directions(&mut self, source: &Graph, originals: &[usize]) -> Result<()> {
        let Some(all) = source.file.directions()? else { return Ok(()) };
        let copy = self.directions.get_or_insert_with(|| DirectionSections::new(all.weights.is_some(), self.context));
        originals.iter().try_for_each(|&arc| copy.push(all.of_arc(arc)))
    }

    /// Appends the rows of a batch. Nodes that are skipped get empty rows.
    pub(crate) fn append(&mut self, batch: &RowBatch) -> Result<()> {
        let mut rows = &batch.rows[..];
        while let Some(first) = rows.first() {
            self.skip_to(u64::from(first.node))?;
            let consecutive = rows.iter().zip(first.node..).take_while(|(row, node)| row.node == *node).count();
            self.record_starts(&rows[..consecutive])?;
            rows = &rows[consecutive..];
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

    /// Counts the rows of the next nodes, and records where each starts.
    fn record_starts(&mut self, rows: &[RowSize]) -> Result<()> {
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

    /// Gives empty rows to all nodes before `node` that have none yet.
    fn skip_to(&mut self, node: u64) -> Result<()> {
        static EMPTY_ROWS: [RowSize; 256] = [RowSize::EMPTY; 256];
        while self.summary.nodes < node {
            self.context.check_cancelled()?;
            let skipped = (node - self.summary.nodes).min(EMPTY_ROWS.len() as u64);
            self.record_starts(&EMPTY_ROWS[..skipped as usize])?;
            self.summary.isolated += skipped;
        }
        Ok(())
    }

    /// Writes the remaining sections, and maps the graph. It has a node for each of `ids`.
    pub(crate) fn finish(mut self, ids: IdWriter) -> Result<Graph> {
        if !self.summary.total_weight.is_finite() {
            let cause = "the weights add up to more than 1.8e308; scale them down, or give --weight none";
            return Err(Error::Impossible(cause.into()));
        }
        self.skip_to(ids.count())?;
        // The start of a row past the last is where the last ends.
        self.record_starts(&[RowSize::EMPTY])?;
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
        if let Some(directions) = self.directions {
            directions.write(&mut file, &mut self.summary)?;
        }
        ids.write_sections(&mut file, &mut self.summary)?;
        file.section(SUMMARY, &[self.summary])?;
        file.set_version(self.summary.version());
        Graph::from_container(file.finish(&self.name)?).map(Graph::trusted)
    }
}

/// Adds `step`, and returns the position before.
#[inline(always)]
fn advance(position: &mut u64, step: u64) -> u64 {
    std::mem::replace(position, *position + step)
}
