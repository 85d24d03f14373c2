//! Streams rows, in node order, into a graph file.

use std::path::PathBuf;

use super::IdWriter;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::file::{ARC_STARTS, BYTE_STARTS, FORMAT, LOOPS, Loop, ROWS, SUMMARY, Summary, WEIGHTS};
use crate::graph::{Graph, Layout, packed};
use crate::storage::{AscendingWriter, ContainerWriter, Output, Spill};

/// Encoded rows. Any thread can fill a batch, which leaves the writer little to do but copy.
#[derive(Clone, Default)]
pub(crate) struct RowBatch {
    layout: Layout,
    weighted: bool,
    rows: Vec<RowFacts>,
    bytes: Vec<u8>,
    weights: Vec<f64>,
    loops: Vec<Loop>,
    max_weight: f64,
    targets: Vec<u32>,
}

#[derive(Clone)]
struct RowFacts {
    node: u32,
    neighbours: u32,
    has_loop: bool,
    bytes: usize,
    /// Of the edges that lead to no lower node, so that each edge counts once.
    weight: f64,
}

impl RowBatch {
    /// Adds a row of distinct, ascending targets, with weights that count if the graph has any.
    #[inline]
    pub(crate) fn push_row(&mut self, node: u32, arcs: impl Iterator<Item = (u32, f64)> + Clone) {
        let first_weight = self.weights.len();
        self.targets.clear();
        self.targets.extend(arcs.clone().map(|arc| arc.0));
        let upward = self.targets.partition_point(|&target| target < node);
        let (weight, heaviest) = if self.weighted {
            self.weights.extend(arcs.map(|arc| arc.1));
            let weights = &self.weights[first_weight..];
            (weights[upward..].iter().sum(), weights.iter().copied().fold(0.0, f64::max))
        } else {
            ((self.targets.len() - upward) as f64, self.targets.len().min(1) as f64)
        };
        self.max_weight = self.max_weight.max(heaviest);
        let has_loop = self.targets.get(upward) == Some(&node);
        if has_loop {
            self.targets.remove(upward);
            let weight = if self.weighted { self.weights.remove(first_weight + upward) } else { 1.0 };
            self.loops.push(Loop { node: u64::from(node), weight });
        }
        let start = self.bytes.len();
        match self.layout {
            Layout::Packed => packed::encode(node, &self.targets, &mut self.bytes),
            Layout::Plain => self.bytes.extend_from_slice(bytemuck::cast_slice(&self.targets)),
        }
        let (neighbours, bytes) = (self.targets.len() as u32, self.bytes.len() - start);
        self.rows.push(RowFacts { node, neighbours, has_loop, bytes, weight });
    }
}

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
}

impl<'a> GraphWriter<'a> {
    /// Writes to the draft of `output` if it has one, else to a temporary file.
    pub(crate) fn new(context: &'a Context, layout: Layout, weighted: bool, output: Option<&Output>) -> Result<Self> {
        let folder = context.spill_path();
        let name = output.map_or(folder, Output::name).to_owned();
        let draft = output.map(Output::draft).transpose()?.flatten();
        let spill = draft.map_or_else(|| Spill::new(folder), |draft| Spill::to_file(draft, &name));
        let mut file = ContainerWriter::new(&FORMAT, spill)?;
        file.begin(ROWS)?;
        let table = || Box::new(AscendingWriter::new(folder));
        let starts = match layout {
            Layout::Plain => Starts::Plain(Spill::new(folder)),
            Layout::Packed => Starts::Packed { arcs: table(), bytes: table() },
        };
        let is_packed = u8::from(layout == Layout::Packed);
        let summary = Summary { is_packed, is_weighted: u8::from(weighted), ..Summary::default() };
        let (weights, loops) = (Spill::new(folder), Spill::new(folder));
        Ok(GraphWriter { context, name, file, summary, row_bytes: 0, starts, weights, loops })
    }

    pub(crate) fn batch(&self) -> RowBatch {
        let layout = if self.summary.is_packed == 1 { Layout::Packed } else { Layout::Plain };
        RowBatch { layout, weighted: self.summary.is_weighted == 1, ..RowBatch::default() }
    }

    /// Nodes that are skipped get empty rows.
    pub(crate) fn append(&mut self, batch: &RowBatch) -> Result<()> {
        for row in &batch.rows {
            self.skip_to(u64::from(row.node))?;
            self.mark_start()?;
            let degree = u64::from(row.neighbours) + 2 * u64::from(row.has_loop);
            self.summary.nodes += 1;
            self.summary.arcs += u64::from(row.neighbours);
            self.summary.max_degree = self.summary.max_degree.max(degree);
            self.summary.isolated += u64::from(degree == 0);
            self.summary.total_weight += row.weight;
            self.row_bytes += row.bytes as u64;
        }
        self.summary.loops += batch.loops.len() as u64;
        self.summary.max_weight = self.summary.max_weight.max(batch.max_weight);
        self.weights.append(bytemuck::cast_slice(&batch.weights))?;
        self.loops.append(bytemuck::cast_slice(&batch.loops))?;
        self.file.append(&batch.bytes)
    }

    fn mark_start(&mut self) -> Result<()> {
        match &mut self.starts {
            Starts::Plain(starts) => starts.append(&self.summary.arcs.to_le_bytes()),
            Starts::Packed { arcs, bytes } => arcs.push(self.summary.arcs).and_then(|()| bytes.push(self.row_bytes)),
        }
    }

    fn skip_to(&mut self, node: u64) -> Result<()> {
        while self.summary.nodes < node {
            self.context.check_cancelled()?;
            self.mark_start()?;
            self.summary.nodes += 1;
            self.summary.isolated += 1;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, ids: IdWriter) -> Result<Graph> {
        if !self.summary.total_weight.is_finite() {
            let cause = "the weights add up to more than 1.8e308; scale them down, or give --weight none";
            return Err(Error::Impossible(cause.into()));
        }
        self.skip_to(ids.count())?;
        self.mark_start()?;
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
        ids.write_sections(&mut file, &mut self.summary)?;
        file.section(SUMMARY, &[self.summary])?;
        Graph::from_container(file.finish(&self.name)?).map(Graph::trusted)
    }
}
