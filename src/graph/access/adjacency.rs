//! One view of the rows of any mapped graph: either layout of the input, or a contraction level.
//!
//! The layout is looked at once a row, in a branch that always goes the same way. Every kernel is
//! therefore compiled once, and loops over plain slices.

use std::ops::Range;

use crate::graph::format::packed;
use crate::graph::{Loop, Row, Weights};
use crate::storage::{Ascending, Container, prefetch};

/// The stored rows of a graph. In each layout, `arc_starts` has the number of arcs before each row.
#[derive(Clone)]
pub(in crate::graph) enum Rows<'a> {
    /// The targets of an input graph, as one array.
    Plain { arc_starts: &'a [u64], targets: &'a [u32] },
    /// The targets of an input graph, coded as in [`packed`].
    Packed { arc_starts: Ascending<'a>, byte_starts: Ascending<'a>, bytes: &'a [u8] },
    /// A contraction level. Each row is its targets and then their `f32` weights.
    Level {
        arc_starts: &'a [u64],
        /// The arcs in `words` before each row. Fewer than `arc_starts` where this is one process's share.
        held_starts: &'a [u64],
        words: &'a [u32],
    },
}

/// The rows of an undirected graph without loops, every edge listed from both ends.
#[derive(Clone)]
pub(crate) struct Adjacency<'a> {
    /// The file that the rows lie in.
    pub(crate) file: &'a Container,
    pub(crate) nodes: usize,
    pub(in crate::graph) rows: Rows<'a>,
    /// The input's own weights, by arc.
    pub(crate) weights: Option<&'a [f64]>,
    /// The factor that brings the input's largest weight to 1, so that no sum or square of weights overflows.
    pub(crate) scale: f64,
}

/// The space that a packed row is decoded to. A buffer serves one graph.
#[derive(Default)]
pub(crate) struct RowBuffer {
    pub(super) targets: Vec<u32>,
    /// The start of the row after the last one decoded, so that a pass need not look it up.
    next: RowStart,
}

/// The place where a packed row starts.
#[derive(Clone, Copy, Default)]
struct RowStart {
    node: u32,
    arc: usize,
    byte: usize,
}

/// Buffers for listing the rows of an input graph with their weights as stored.
#[derive(Default)]
pub(in crate::graph) struct ArcLister {
    buffer: RowBuffer,
    arcs: Vec<(u32, f64)>,
}

impl ArcLister {
    /// Returns the target and the unscaled weight of each arc of `node`, with its loop if `loops` has one.
    pub(crate) fn list(&mut self, graph: &Adjacency, node: u32, loops: &[Loop]) -> &[(u32, f64)] {
        graph.row(node, &mut self.buffer).list_as_stored(node, loops, &mut self.arcs);
        &self.arcs
    }
}

impl<'a> Adjacency<'a> {
    pub(crate) fn node_count(&self) -> usize {
        self.nodes
    }

    pub(crate) fn arc_count(&self) -> u64 {
        self.arc_start(self.nodes)
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.weights.is_some() || self.is_level()
    }

    /// Returns the same input graph with every edge weighing 1.
    pub(crate) fn unweighted(self) -> Self {
        Adjacency { weights: None, scale: 1.0, ..self }
    }

    /// Whether this is a contraction level, and not an input graph.
    pub(crate) fn is_level(&self) -> bool {
        matches!(self.rows, Rows::Level { .. })
    }

    /// Whether this process holds only the rows of its own chunks.
    pub(crate) fn is_shard(&self) -> bool {
        matches!(self.rows, Rows::Level { arc_starts, held_starts, .. } if !std::ptr::eq(arc_starts, held_starts))
    }

    /// The number of arcs before the row of `node`, which may be one past the last node.
    #[inline(always)]
    pub(crate) fn arc_start(&self, node: usize) -> u64 {
        match &self.rows {
            Rows::Plain { arc_starts, .. } | Rows::Level { arc_starts, .. } => arc_starts[node],
            Rows::Packed { arc_starts, .. } => arc_starts.get(node),
        }
    }

    /// The positions of a node's arcs among all arcs.
    #[inline(always)]
    pub(crate) fn arcs(&self, node: u32) -> Range<usize> {
        let node = node as usize;
        let [start, end] = match &self.rows {
            Rows::Plain { arc_starts, .. } | Rows::Level { arc_starts, .. } => [arc_starts[node], arc_starts[node + 1]],
            Rows::Packed { arc_starts, .. } => arc_starts.get_two(node),
        };
        start as usize..end as usize
    }

    /// The number of a node's neighbours.
    #[inline(always)]
    pub(crate) fn degree(&self, node: u32) -> usize {
        self.arcs(node).len()
    }

    /// The weighted degree of a node of an input graph, without its loop.
    #[inline(always)]
    pub(crate) fn volume(&self, node: u32) -> f64 {
        let arcs = self.arcs(node);
        match self.weights {
            Some(weights) => weights[arcs].iter().map(|weight| weight * self.scale).sum(),
            None => arcs.len() as f64,
        }
    }

    /// Returns the row of `node`. A packed row is decoded to `buffer`.
    #[inline(always)]
    pub(crate) fn row<'b>(&'b self, node: u32, buffer: &'b mut RowBuffer) -> Row<'b> {
        let index = node as usize;
        let (targets, arcs) = match &self.rows {
            Rows::Plain { arc_starts, targets } => {
                let arcs = arc_starts[index] as usize..arc_starts[index + 1] as usize;
                (&targets[arcs.clone()], arcs)
            }
            Rows::Packed { arc_starts, byte_starts, bytes } => {
                let start = if buffer.next.node == node {
                    buffer.next
                } else {
                    RowStart { node, arc: arc_starts.get(index) as usize, byte: byte_starts.get(index) as usize }
                };
                let arcs = start.arc..arc_starts.get(index + 1) as usize;
                let degree = arcs.end - arcs.start;
                let used = packed::decode(node, degree, &bytes[start.byte..], &mut buffer.targets);
                debug_assert!(used.is_some(), "rows are checked before they are used");
                buffer.next = RowStart { node: node + 1, arc: arcs.end, byte: start.byte + used.unwrap_or(0) };
                (&buffer.targets[..degree], arcs)
            }
            Rows::Level { held_starts, words, .. } => {
                let words = &words[2 * held_starts[index] as usize..2 * held_starts[index + 1] as usize];
                debug_assert_eq!(words.len(), 2 * self.degree(node), "another process holds this row");
                let (targets, weights) = words.split_at(words.len() / 2);
                return Row { targets, weights: Weights::Level(bytemuck::cast_slice(weights)) };
            }
        };
        Row { targets, weights: self.input_weights(|| arcs) }
    }

    /// Returns the targets of `node` and, if they are packed, their bytes.
    #[inline(always)]
    pub(in crate::graph) fn row_with_bytes<'b>(
        &'b self,
        node: u32,
        buffer: &'b mut RowBuffer,
    ) -> (&'b [u32], Option<&'a [u8]>) {
        let Rows::Packed { byte_starts, bytes, .. } = &self.rows else { return (self.row(node, buffer).targets, None) };
        let start = if buffer.next.node == node { buffer.next.byte } else { byte_starts.get(node as usize) as usize };
        let degree = self.row(node, buffer).targets.len();
        (&buffer.targets[..degree], Some(&bytes[start..buffer.next.byte]))
    }

    /// The weights of some arcs of an input graph.
    #[inline(always)]
    pub(crate) fn input_weights(&self, arcs: impl FnOnce() -> Range<usize>) -> Weights<'a> {
        self.weights.map_or(Weights::Unit, |all| Weights::Input { weights: &all[arcs()], scale: self.scale })
    }

    /// Starts loading the front of a row that will be read out of file order.
    #[inline(always)]
    pub(crate) fn prefetch_row(&self, node: u32) {
        match &self.rows {
            Rows::Plain { arc_starts, targets } => prefetch(targets, arc_starts[node as usize] as usize),
            Rows::Packed { byte_starts, bytes, .. } => prefetch(bytes, byte_starts.get(node as usize) as usize),
            Rows::Level { held_starts, words, .. } => prefetch(words, 2 * held_starts[node as usize] as usize),
        }
    }

    /// Returns the parts of the file that hold the targets and the weights of some nodes.
    pub(crate) fn stored(&self, nodes: Range<usize>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let arcs = self.arc_start(nodes.start) as usize..self.arc_start(nodes.end) as usize;
        let rows: &'a [u8] = match self.rows {
            Rows::Plain { targets, .. } => bytemuck::cast_slice(&targets[arcs.clone()]),
            Rows::Packed { byte_starts, bytes, .. } => {
                &bytes[byte_starts.get(nodes.start) as usize..byte_starts.get(nodes.end) as usize]
            }
            Rows::Level { held_starts, words, .. } => {
                bytemuck::cast_slice(&words[2 * held_starts[nodes.start] as usize..2 * held_starts[nodes.end] as usize])
            }
        };
        [rows].into_iter().chain(self.weights.map(|weights| bytemuck::cast_slice(&weights[arcs])))
    }
}
