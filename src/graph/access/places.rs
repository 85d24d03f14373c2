//! Finds where rows lie in a graph's file, and decodes packed ones, for a [`Batch`](super::batch::Batch).

use std::ops::Range;

use super::adjacency::{Adjacency, Rows};
use crate::graph::format::packed_stream::RowStream;
use crate::storage::prefetch;

/// A batch ends with the row that brings it to this many arcs.
pub(super) const BATCH_ARCS: usize = if cfg!(test) { 1 << 6 } else { 1 << 11 };
pub(super) const BATCH_ROWS: usize = 128;

/// Where a row lies.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) degree: usize,
    /// The position of its first target, in the file or among those decoded.
    pub(super) targets: usize,
    /// The position of its first weight.
    pub(super) weights: usize,
}

/// The places of a batch's rows.
pub(super) struct Places {
    pub(super) list: [Place; BATCH_ROWS],
    pub(super) stream: RowStream,
    /// The bytes of each packed row.
    bytes: [[usize; 2]; BATCH_ROWS],
    /// If the stream holds consecutive rows for several batches: their nodes, and the arcs before each.
    unpacked: Range<u32>,
    arc_starts: Vec<u64>,
}

impl Default for Places {
    fn default() -> Places {
        Places {
            list: [Place::default(); BATCH_ROWS],
            stream: RowStream::default(),
            bytes: [[0; 2]; BATCH_ROWS],
            unpacked: 0..0,
            arc_starts: Vec::new(),
        }
    }
}

impl Places {
    /// Decodes the rows of consecutive nodes at once, which spares each a search. Until the next call, only those
    /// nodes may be located; an empty range lifts that.
    #[inline(always)]
    pub(super) fn unpack(&mut self, graph: &Adjacency, nodes: Range<u32>) {
        let Rows::Packed { arc_starts, byte_starts, bytes } = &graph.rows else { return };
        self.unpacked = nodes.clone();
        if !nodes.is_empty() {
            let [first, end] = [nodes.start as usize, nodes.end as usize];
            arc_starts.list(first..end + 1, &mut self.arc_starts);
            let coded = &bytes[byte_starts.get(first) as usize..byte_starts.get(end) as usize];
            self.stream.push(coded, coded.len());
            self.stream.decode((self.arc_starts[end - first] - self.arc_starts[0]) as usize);
        }
    }

    /// Locates the rows of the first of `nodes`. Returns how many make a batch, and the number of their arcs.
    #[inline(always)]
    pub(super) fn locate(&mut self, graph: &Adjacency, nodes: &[u32]) -> (usize, usize) {
        let Places { list, stream, bytes: byte_ranges, unpacked, arc_starts: unpacked_starts } = self;
        match graph.rows {
            Rows::Plain { arc_starts, targets } => fill_list(list, nodes, |node, _, _| {
                let start = arc_starts[node] as usize;
                prefetch(targets, start);
                Place { degree: arc_starts[node + 1] as usize - start, targets: start, weights: start }
            }),
            Rows::Level { held_starts, words, .. } => fill_list(list, nodes, |node, _, _| {
                let start = held_starts[node] as usize;
                let degree = held_starts[node + 1] as usize - start;
                debug_assert_eq!(degree, graph.degree(node as u32), "another process holds this row");
                prefetch(words, 2 * start);
                prefetch(words, 2 * start + 16);
                Place { degree, targets: 2 * start, weights: 2 * start + degree }
            }),
            Rows::Packed { .. } if unpacked.start < unpacked.end => fill_list(list, nodes, |node, _, _| {
                let starts = &unpacked_starts[node - unpacked.start as usize..][..2];
                let targets = (starts[0] - unpacked_starts[0]) as usize;
                Place { degree: (starts[1] - starts[0]) as usize, targets, weights: starts[0] as usize }
            }),
            Rows::Packed { arc_starts, byte_starts, bytes } => {
                let (rows, arcs) = fill_list(list, nodes, |node, row, arcs_before| {
                    let [first_byte, end_byte] = byte_starts.get_two(node);
                    prefetch(bytes, first_byte as usize);
                    byte_ranges[row] = [first_byte as usize, (end_byte - first_byte) as usize];
                    let [start, end] = arc_starts.get_two(node);
                    Place { degree: (end - start) as usize, targets: arcs_before, weights: start as usize }
                });
                for &[first, len] in &byte_ranges[..rows] {
                    stream.push(&bytes[first..], len);
                }
                stream.decode(arcs);
                (rows, arcs)
            }
        }
    }
}

/// `place_of` gets a node, and the rows and arcs before it in the batch.
#[inline(always)]
fn fill_list(
    list: &mut [Place; BATCH_ROWS],
    nodes: &[u32],
    mut place_of: impl FnMut(usize, usize, usize) -> Place,
) -> (usize, usize) {
    let mut arcs = 0;
    let mut rows = 0;
    while rows < nodes.len().min(BATCH_ROWS) && arcs < BATCH_ARCS {
        list[rows] = place_of(nodes[rows] as usize, rows, arcs);
        arcs += list[rows].degree;
        rows += 1;
    }
    (rows, arcs)
}
