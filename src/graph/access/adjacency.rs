//! One view of the rows of any mapped graph: either layout of the input, or a contraction level.
//!
//! The layout is looked at once a row, in a branch that always goes the same way. Every kernel is
//! therefore compiled once, and loops over plain slices.

use std::array::from_fn;
use std::ops::Range;

use crate::graph::format::file::Loop;
use crate::graph::format::packed;
use crate::storage::{Ascending, Container, prefetch};

#[derive(Clone)]
pub(crate) enum Rows<'a> {
    Plain {
        arc_starts: &'a [u64],
        targets: &'a [u32],
    },
    Packed {
        arc_starts: Ascending<'a>,
        byte_starts: Ascending<'a>,
        bytes: &'a [u8],
    },
    /// Each row is its targets and then their `f32` weights.
    Level {
        arc_starts: &'a [u64],
        /// The arcs in `words` before each row. Fewer than `arc_starts` where this is one process's share.
        held_starts: &'a [u64],
        words: &'a [u32],
    },
}

/// An undirected graph without loops, every edge listed from both ends.
#[derive(Clone)]
pub(crate) struct Adjacency<'a> {
    pub(crate) file: &'a Container,
    pub(crate) nodes: usize,
    pub(crate) rows: Rows<'a>,
    /// The input's own weights, by arc.
    pub(crate) weights: Option<&'a [f64]>,
    /// Brings the input's largest weight to 1, so that no scale of weights overflows a sum or a square.
    pub(crate) scale: f64,
}

/// Where a packed row is decoded to. A buffer serves one graph.
#[derive(Default)]
pub(crate) struct RowBuffer {
    pub(crate) targets: Vec<u32>,
    /// The node after the last one decoded, with its first arc and byte: a pass need not look them up.
    next: (u32, usize, usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    /// Ascending, except in levels that were written unsorted.
    pub(crate) targets: &'a [u32],
    pub(crate) weights: Weights<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Weights<'a> {
    Unit,
    /// As stored, with the factor that scales them.
    Input(&'a [f64], f64),
    Level(&'a [f32]),
}

/// The weight of a node's edges within its cluster, and that of the others.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct WeightSplit {
    pub(crate) inside: f64,
    pub(crate) outside: f64,
}

impl Row<'_> {
    #[inline(always)]
    pub(crate) fn for_each(self, mut visit: impl FnMut(u32, f64)) {
        let targets = self.targets.iter().copied();
        match self.weights {
            Weights::Unit => targets.for_each(|target| visit(target, 1.0)),
            Weights::Input(weights, scale) => {
                targets.zip(weights).for_each(|(target, &weight)| visit(target, weight * scale));
            }
            Weights::Level(weights) => {
                targets.zip(weights).for_each(|(target, &weight)| visit(target, f64::from(weight)));
            }
        }
    }

    /// A row of 1 to `N` arcs, filled up with weightless repeats of its last.
    #[inline(always)]
    pub(crate) fn padded<const N: usize>(self) -> ([u32; N], [f32; N]) {
        let last = self.targets.len() - 1;
        let weights: [f32; N] = match self.weights {
            Weights::Unit => [1.0; N],
            Weights::Input(weights, scale) => from_fn(|at| (weights[at.min(last)] * scale) as f32),
            Weights::Level(weights) => from_fn(|at| weights[at.min(last)]),
        };
        let is_real = |at: usize| u32::from(at as i32 <= last as i32).wrapping_neg();
        (from_fn(|at| self.targets[at.min(last)]), from_fn(|at| f32::from_bits(weights[at].to_bits() & is_real(at))))
    }

    /// Splits the weight of a row whose targets are labels: the arcs to `target` are inside, and all others outside.
    #[inline(always)]
    pub(crate) fn split_at_target(self, target: u32) -> WeightSplit {
        if let Weights::Unit = self.weights {
            let hits: u32 = self.targets.iter().map(|&other| u32::from(other == target)).sum();
            return WeightSplit { inside: f64::from(hits), outside: f64::from(self.targets.len() as u32 - hits) };
        }
        const SHARES: [[f64; 2]; 2] = [[0.0, 1.0], [1.0, 0.0]];
        let mut sums = [0.0; 2];
        self.for_each(|other, weight| {
            let shares = SHARES[usize::from(other == target)];
            sums = [sums[0] + weight * shares[0], sums[1] + weight * shares[1]];
        });
        WeightSplit { inside: sums[0], outside: sums[1] }
    }

    /// Lists the row of an input graph with its loop, if `loops` has one, and with unscaled weights.
    pub(crate) fn list_as_stored(self, node: u32, loops: &[Loop], arcs: &mut Vec<(u32, f64)>) {
        let weights =
            if let Weights::Input(weights, _) = self.weights { Weights::Input(weights, 1.0) } else { self.weights };
        arcs.clear();
        Row { weights, ..self }.for_each(|target, weight| arcs.push((target, weight)));
        if let Ok(found) = loops.binary_search_by_key(&u64::from(node), |found| found.node) {
            arcs.insert(self.targets.partition_point(|&target| target < node), (node, loops[found].weight));
        }
    }

    #[inline(always)]
    pub(crate) fn weight(&self, index: usize) -> f64 {
        match self.weights {
            Weights::Unit => 1.0,
            Weights::Input(weights, scale) => weights[index] * scale,
            Weights::Level(weights) => f64::from(weights[index]),
        }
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

    /// An input graph with every edge weighing 1.
    pub(crate) fn unweighted(self) -> Self {
        Adjacency { weights: None, scale: 1.0, ..self }
    }

    pub(crate) fn is_level(&self) -> bool {
        matches!(self.rows, Rows::Level { .. })
    }

    /// Whether this process holds only the rows of its own chunks.
    pub(crate) fn is_shard(&self) -> bool {
        matches!(self.rows, Rows::Level { arc_starts, held_starts, .. } if !std::ptr::eq(arc_starts, held_starts))
    }

    #[inline(always)]
    pub(crate) fn arc_start(&self, node: usize) -> u64 {
        match &self.rows {
            Rows::Plain { arc_starts, .. } | Rows::Level { arc_starts, .. } => arc_starts[node],
            Rows::Packed { arc_starts, .. } => arc_starts.get(node),
        }
    }

    #[inline(always)]
    pub(crate) fn arcs(&self, node: u32) -> Range<usize> {
        self.arc_start(node as usize) as usize..self.arc_start(node as usize + 1) as usize
    }

    #[inline(always)]
    pub(crate) fn degree(&self, node: u32) -> usize {
        self.arcs(node).len()
    }

    /// The weighted degree in an input graph.
    #[inline]
    pub(crate) fn volume(&self, node: u32) -> f64 {
        let arcs = self.arcs(node);
        self.weights.map_or(arcs.len() as f64, |weights| weights[arcs].iter().map(|weight| weight * self.scale).sum())
    }

    #[inline(always)]
    pub(crate) fn row<'b>(&'b self, node: u32, buffer: &'b mut RowBuffer) -> Row<'b> {
        let at = node as usize;
        let (targets, arcs) = match &self.rows {
            Rows::Plain { arc_starts, targets } => {
                let arcs = arc_starts[at] as usize..arc_starts[at + 1] as usize;
                (&targets[arcs.clone()], arcs)
            }
            Rows::Packed { arc_starts, byte_starts, bytes } => {
                let (first_arc, first_byte) = match buffer.next {
                    (next, arc, byte) if next == node => (arc, byte),
                    _ => (arc_starts.get(at) as usize, byte_starts.get(at) as usize),
                };
                let arcs = first_arc..arc_starts.get(at + 1) as usize;
                let degree = arcs.end - arcs.start;
                let used = packed::decode(node, degree, &bytes[first_byte..], &mut buffer.targets);
                debug_assert!(used.is_some(), "rows are checked before they are used");
                buffer.next = (node + 1, arcs.end, first_byte + used.unwrap_or(0));
                (&buffer.targets[..degree], arcs)
            }
            Rows::Level { held_starts, words, .. } => {
                let words = &words[2 * held_starts[at] as usize..2 * held_starts[at + 1] as usize];
                debug_assert_eq!(words.len(), 2 * self.degree(node), "another process holds this row");
                let (targets, weights) = words.split_at(words.len() / 2);
                return Row { targets, weights: Weights::Level(bytemuck::cast_slice(weights)) };
            }
        };
        let weights = self.weights.map_or(Weights::Unit, |all| Weights::Input(&all[arcs], self.scale));
        Row { targets, weights }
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

    /// The parts of the file that hold the targets and the weights of some nodes.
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
