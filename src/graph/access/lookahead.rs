//! Reads rows a batch ahead of their use, so that the cache misses of many rows overlap.
//!
//! In a graph in random order, every arc's label is a miss. A kernel that takes one row at a time waits for each row's
//! misses in turn, since the processor cannot guess its branches. Here they are prefetched while the batch is decoded.
//! The rows are the same with or without it, so whether it is used may depend on the layout.

use std::ops::Range;

use super::adjacency::{Adjacency, RowBuffer, Rows};
use super::row::{Row, Weights};
use crate::graph::format::packed;
use crate::storage::prefetch;

/// A batch ends with the row that brings it to this many arcs.
const BATCH_ARCS: usize = 1024;
const MAX_BATCH_ROWS: usize = 64;
/// Arrays with fewer entries stay in the L2 cache.
const MIN_NODES: usize = if cfg!(test) { 1 << 4 } else { 1 << 17 };
/// The entries of a target this near its source have been used lately.
const NEARBY: u32 = if cfg!(test) { 1 << 3 } else { 1 << 13 };
/// The order of a graph is judged from this many rows.
const SAMPLED_ROWS: usize = 16;

/// A row of the batch.
#[derive(Clone)]
struct Entry {
    node: u32,
    /// The positions of its arcs among all arcs.
    arcs: Range<usize>,
    /// In a packed graph: where its bytes start, and once it is decoded, where its targets do.
    start: usize,
}

/// The batch of one thread. It serves one graph.
#[derive(Default)]
pub(crate) struct Lookahead {
    is_used: bool,
    entries: Vec<Entry>,
    /// The entries before this one are used up.
    next: usize,
    decoded: Vec<u32>,
    /// For rows that are not in the batch.
    buffer: RowBuffer,
}

impl Adjacency<'_> {
    /// Whether many arcs of these nodes lead so far that the data of their targets will not be in the cache.
    pub(crate) fn is_scattered(&self, nodes: Range<u32>, buffer: &mut RowBuffer) -> bool {
        let step = (nodes.len() / SAMPLED_ROWS).max(1);
        let leads_far = |&node: &u32| {
            let is_short = (1..=BATCH_ARCS).contains(&self.degree(node));
            let middle = |row: Row| row.targets[row.targets.len() / 2];
            is_short && middle(self.row(node, buffer)).abs_diff(node) > NEARBY
        };
        self.node_count() >= MIN_NODES && nodes.step_by(step).filter(leads_far).count() >= SAMPLED_ROWS / 4
    }
}

impl Lookahead {
    /// Prepares for [`Lookahead::row_of_pass`] on some of these nodes. Only a pass that `ascends` reads ahead.
    pub(crate) fn begin_pass(&mut self, graph: &Adjacency, nodes: Range<u32>, ascends: bool) {
        let is_scattered = ascends && graph.is_scattered(nodes, &mut self.buffer);
        self.begin(is_scattered);
    }

    /// Forgets the batch. Unless it `is_used`, each row is read when it is asked for.
    fn begin(&mut self, is_used: bool) {
        self.is_used = is_used;
        self.entries.clear();
        self.next = 0;
    }

    /// Says whether [`Lookahead::row_of_list`] reads ahead.
    #[inline(always)]
    pub(crate) fn set_used(&mut self, is_used: bool) {
        self.is_used = is_used;
    }

    /// Returns the row of the first of `nodes`. Of the others, those that are `expected` will likely be asked for.
    ///
    /// `prepare` gets the node and the targets of each row that is read ahead, and should prefetch for them.
    #[inline(always)]
    pub(crate) fn row_of_pass<'a>(
        &'a mut self,
        graph: &'a Adjacency,
        nodes: Range<u32>,
        expected: impl Fn(u32) -> bool,
        prepare: impl Fn(u32, &[u32]),
    ) -> Row<'a> {
        let node = nodes.start;
        if self.is_used {
            while self.entries.get(self.next).is_some_and(|entry| entry.node < node) {
                self.next += 1;
            }
            if self.next == self.entries.len() {
                self.refill(graph, nodes.filter(|&later| expected(later)), prepare);
            }
        }
        self.take(graph, node)
    }

    /// Returns the row of the first of `nodes`. The others will be asked for in their order.
    #[inline(always)]
    pub(crate) fn row_of_list<'a>(
        &'a mut self,
        graph: &'a Adjacency,
        nodes: &[u32],
        prepare: impl Fn(u32, &[u32]),
    ) -> Row<'a> {
        if self.is_used && self.entries.get(self.next).is_none_or(|entry| entry.node != nodes[0]) {
            self.refill(graph, nodes.iter().copied(), prepare);
        }
        self.take(graph, nodes[0])
    }

    #[inline(always)]
    fn take<'a>(&'a mut self, graph: &'a Adjacency, node: u32) -> Row<'a> {
        match self.entries.get(self.next) {
            Some(entry) if entry.node == node => {
                self.next += 1;
                if let Rows::Packed { .. } = graph.rows {
                    let weights_in =
                        |all: &'a [f64]| Weights::Input { weights: &all[entry.arcs.clone()], scale: graph.scale };
                    let targets = &self.decoded[entry.start..entry.start + entry.arcs.len()];
                    return Row { targets, weights: graph.weights.map_or(Weights::Unit, weights_in) };
                }
            }
            _ => {}
        }
        graph.row(node, &mut self.buffer)
    }

    /// Finds where the next rows lie, and then reads them. Each loop's loads do not wait for each other.
    #[inline(never)]
    fn refill(&mut self, graph: &Adjacency, nodes: impl Iterator<Item = u32>, prepare: impl Fn(u32, &[u32])) {
        self.begin(true);
        let mut arc_count = 0;
        for node in nodes.take(MAX_BATCH_ROWS) {
            let mut entry = Entry { node, arcs: graph.arcs(node), start: 0 };
            if let Rows::Packed { byte_starts, bytes, .. } = &graph.rows {
                entry.start = byte_starts.get(node as usize) as usize;
                prefetch(bytes, entry.start);
                prefetch(bytes, entry.start + 2 * entry.arcs.len().min(32));
            } else {
                graph.prefetch_row(node);
            }
            arc_count += entry.arcs.len();
            self.entries.push(entry);
            if arc_count >= BATCH_ARCS {
                break;
            }
        }

        let Rows::Packed { bytes, .. } = &graph.rows else {
            for entry in &self.entries {
                prepare(entry.node, front(graph.row(entry.node, &mut self.buffer).targets));
            }
            return;
        };
        if self.decoded.len() < arc_count + packed::MAX_RUN {
            self.decoded.resize(arc_count + packed::MAX_RUN, 0);
        }
        let mut used = 0;
        for entry in &mut self.entries {
            let degree = entry.arcs.len();
            packed::decode_into(entry.node, degree, &bytes[entry.start..], &mut self.decoded[used..]);
            prepare(entry.node, front(&self.decoded[used..used + degree]));
            entry.start = used;
            used += degree;
        }
    }
}

/// The targets that are worth a prefetch. The misses of a longer row overlap by themselves.
#[inline(always)]
fn front(targets: &[u32]) -> &[u32] {
    &targets[..targets.len().min(BATCH_ARCS)]
}

/// Starts loading the entries of some nodes.
#[inline(always)]
pub(crate) fn prefetch_all<T>(array: &[T], nodes: &[u32]) {
    for &node in nodes {
        prefetch(array, node as usize);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Layout;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn agrees_with_reading_each_row(seed: u64, nodes in 1..2000u32, weighted: bool, is_packed: bool) {
            let context = context(1);
            let mut edges = random_edges(seed, nodes, weighted);
            edges.extend((0..nodes).map(|leaf| (leaf, nodes / 2, 1.0)));
            let graph = graph(nodes, &edges, if is_packed { Layout::Packed } else { Layout::Plain }, &context);
            let graph = graph.adjacency(&context).unwrap();
            let plainly = |node| listed(graph.row(node, &mut RowBuffer::default()));
            let random = |node: u32| scramble(seed ^ u64::from(node));
            let mut lookahead = Lookahead::default();

            // Some nodes are asked for though not expected, and some the other way round.
            lookahead.begin(true);
            for node in (0..nodes).filter(|&node| random(node) % 3 > 0) {
                let row = lookahead.row_of_pass(&graph, node..nodes, |later| random(later) % 5 > 0, |_, _| ());
                prop_assert_eq!(listed(row), plainly(node));
            }
            let list = Vec::from_iter((0..nodes).map(|turn| random(turn) as u32 % nodes));
            for position in (0..list.len()).filter(|position| position % 100 < 90) {
                let row = lookahead.row_of_list(&graph, &list[position..], |_, _| ());
                prop_assert_eq!(listed(row), plainly(list[position]));
            }
        }
    }
}
