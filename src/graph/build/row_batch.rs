//! Encoded rows. Any thread can fill a batch, which leaves the writer little to do but copy.

use crate::graph::format::packed;
use crate::graph::format::sections::{Layout, Loop};

/// Some encoded rows, in node order, with their totals.
#[derive(Clone, Default)]
pub(crate) struct RowBatch {
    layout: Layout,
    weighted: bool,
    pub(super) rows: Vec<RowSize>,
    /// The rows' targets, as the file stores them.
    pub(super) bytes: Vec<u8>,
    pub(super) loops: Vec<Loop>,
    pub(super) max_degree: u64,
    pub(super) isolated: u64,
    /// The weight of each arc. This and the next two fields are kept for weighted graphs only.
    pub(super) weights: Vec<f64>,
    pub(super) max_weight: f64,
    /// For each row, the weight of the edges that lead to no lower node, so that each edge counts once.
    pub(super) row_weights: Vec<f64>,
    /// The targets of the row that is being added.
    targets: Vec<u32>,
}

/// The length of one row, in arcs and in bytes.
#[derive(Clone, Copy)]
pub(super) struct RowSize {
    pub(super) node: u32,
    pub(super) neighbours: u32,
    pub(super) bytes: u64,
}

impl RowSize {
    /// A row without arcs.
    pub(super) const EMPTY: RowSize = RowSize { node: 0, neighbours: 0, bytes: 0 };
}

impl RowBatch {
    pub(super) fn new(layout: Layout, weighted: bool) -> RowBatch {
        RowBatch { layout, weighted, ..RowBatch::default() }
    }

    /// Adds a row of distinct, ascending targets, with weights that count if the graph has any.
    #[inline(always)]
    pub(crate) fn push_row(&mut self, node: u32, arcs: impl Iterator<Item = (u32, f64)> + Clone) {
        let mut has_loop = false;
        self.targets.clear();
        self.targets.extend(arcs.clone().map(|(target, _)| {
            has_loop |= target == node;
            target
        }));
        if self.weighted {
            let first = self.weights.len();
            self.weights.extend(arcs.map(|(_, weight)| weight));
            let weights = &self.weights[first..];
            let first_higher = self.targets.partition_point(|&target| target < node);
            self.row_weights.push(weights[first_higher..].iter().sum());
            self.max_weight = weights.iter().copied().fold(self.max_weight, f64::max);
        }
        // A loop adds two to the degree.
        let degree = self.targets.len() as u64 + u64::from(has_loop);
        self.max_degree = self.max_degree.max(degree);
        self.isolated += u64::from(degree == 0);
        if has_loop {
            self.take_loop(node);
        }
        let start = self.bytes.len();
        match self.layout {
            Layout::Packed => packed::encode(node, &self.targets, &mut self.bytes),
            Layout::Plain => self.bytes.extend_from_slice(bytemuck::cast_slice(&self.targets)),
        }
        self.rows.push(RowSize {
            node,
            neighbours: self.targets.len() as u32,
            bytes: (self.bytes.len() - start) as u64,
        });
    }

    /// Adds a row without a loop that is `packed` already. Returns false if there is none, or this batch cannot take it.
    #[inline]
    pub(super) fn push_packed(&mut self, node: u32, degree: usize, packed: Option<&[u8]>) -> bool {
        let Some(bytes) = packed.filter(|_| self.layout == Layout::Packed && !self.weighted) else { return false };
        self.max_degree = self.max_degree.max(degree as u64);
        self.isolated += u64::from(degree == 0);
        self.bytes.extend_from_slice(bytes);
        self.rows.push(RowSize { node, neighbours: degree as u32, bytes: bytes.len() as u64 });
        true
    }

    /// Moves the loop out of the row that is being added.
    #[cold]
    fn take_loop(&mut self, node: u32) {
        let from_end = self.targets.len() - self.targets.partition_point(|&target| target < node);
        self.targets.remove(self.targets.len() - from_end);
        let weight = if self.weighted { self.weights.remove(self.weights.len() - from_end) } else { 1.0 };
        self.loops.push(Loop { node: u64::from(node), weight });
    }
}
