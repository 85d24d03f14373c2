//! The part of the graph that one walk of Modified Nibble has reached.
//!
//! Its nodes get *local* numbers from 0, so that a step of the walk is a loop over small arrays.

use std::ops::Range;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::walk_graph::{Degree, WalkGraph, on_grid};
use crate::error::Result;
use crate::graph::{RowBuffer, Weights};

/// The local number of the node that the walk starts from.
pub(super) const START: u32 = 0;
/// Rows past this many arcs are read again each time, so that memory does not follow the edges.
const MAX_CACHED_ARCS: usize = if cfg!(test) { 1 << 7 } else { 1 << 22 };
/// After a walk that reached more nodes than this, the arrays are freed.
const MAX_NODES_KEPT: usize = 1 << 14;

/// The nodes that a walk has reached, and a cache of their rows in local numbers.
#[derive(Default)]
pub(super) struct Subgraph {
    local_numbers: HashMap<u32, u32>,
    /// The node of the graph that has each local number.
    pub(super) nodes: Vec<u32>,
    /// Each node's degree in the graph, by local number.
    pub(super) degrees: Vec<Degree>,
    /// Where each node's arcs are cached, or an empty range.
    rows: Vec<Range<u32>>,
    /// The targets of the cached arcs, and then those of the last row that did not fit.
    targets: Vec<u32>,
    /// The weights of the same arcs. It is empty in an unweighted graph.
    weights: Vec<f64>,
    cached_arcs: usize,
    buffer: RowBuffer,
}

impl Subgraph {
    /// Forgets the last walk, and holds `start` alone.
    pub(super) fn reset(&mut self, start: u32, graph: &impl WalkGraph) -> Result<()> {
        self.local_numbers.clear();
        self.nodes.clear();
        self.degrees.clear();
        self.rows.clear();
        self.cached_arcs = 0;
        self.local_numbers.insert(start, START);
        self.nodes.push(start);
        self.degrees.push(graph.degree(start)?);
        Ok(())
    }

    pub(super) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Whether the arrays have grown too large to keep for the next walk.
    pub(super) fn is_oversized(&self) -> bool {
        self.node_count().max(self.cached_arcs / 8) > MAX_NODES_KEPT
    }

    /// Returns where a node's arcs are, which holds until the next call. Its neighbours get local numbers.
    #[inline(always)]
    pub(super) fn arcs(&mut self, local: u32, graph: &impl WalkGraph) -> Result<Range<usize>> {
        match self.rows.get(local as usize) {
            Some(cached) if !cached.is_empty() => Ok(cached.start as usize..cached.end as usize),
            _ => self.read_row(local, graph),
        }
    }

    /// Appends a node's arcs to the cached ones, and caches them too if there is room.
    #[inline(never)]
    fn read_row(&mut self, local: u32, graph: &impl WalkGraph) -> Result<Range<usize>> {
        let start = self.cached_arcs;
        self.targets.truncate(start);
        self.weights.truncate(start);
        let row = graph.row(self.nodes[local as usize], &mut self.buffer)?;
        for (position, &target) in row.targets.iter().enumerate().filter(|&(_, &target)| graph.is_present(target)) {
            let local_target = match self.local_numbers.entry(target) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    self.degrees.push(graph.degree(target)?);
                    self.nodes.push(target);
                    *new.insert(self.nodes.len() as u32 - 1)
                }
            };
            self.targets.push(local_target);
            if !matches!(row.weights, Weights::Unit) {
                self.weights.push(on_grid(row.weight(position)));
            }
        }
        let end = self.targets.len();
        if end <= MAX_CACHED_ARCS {
            self.rows.resize(self.nodes.len(), 0..0);
            self.rows[local as usize] = start as u32..end as u32;
            self.cached_arcs = end;
        }
        Ok(start..end)
    }

    /// Visits the target's local number and the weight of each arc in a range that [`Subgraph::arcs`] gave.
    #[inline(always)]
    pub(super) fn for_each_arc(&self, arcs: Range<usize>, mut visit: impl FnMut(usize, f64)) {
        let targets = self.targets[arcs.clone()].iter().map(|&target| target as usize);
        match self.weights.get(arcs) {
            Some(weights) => targets.zip(weights).for_each(|(target, &weight)| visit(target, weight)),
            None => targets.for_each(|target| visit(target, 1.0)),
        }
    }
}
