//! Reads rows a batch at a time, into flat arrays that are the same for every layout.
//!
//! A kernel that takes one row at a time waits for each row's cache misses in turn, since the processor cannot guess
//! where a row ends. Over a flat array, the misses of many rows overlap.

use std::ops::Range;

use super::adjacency::{Adjacency, Rows};
use super::places::{BATCH_ARCS, BATCH_ROWS, Place, Places};
use super::row::{Row, Weights};
use super::sample::Sampling;
use crate::storage::{copy_front, prefetch, vectorised};

/// A stretch of nodes that is unpacked at once has at most this many, and stays in the L2 cache.
const STRETCH_NODES: u32 = 8 * BATCH_ROWS as u32;
/// A row up to this length is copied as if it had it, which takes no branch on its length.
const SHORT_ROW: usize = 16;
/// An array with fewer bytes stays in the L2 cache.
const CACHED_BYTES: usize = 512 << 10;

/// Some arcs of a batch.
#[derive(Clone, Copy)]
pub(crate) struct Arcs<'a> {
    pub(crate) targets: &'a [u32],
    /// The scaled weights, or none if all arcs weigh `unit`.
    pub(crate) weights: &'a [f32],
    pub(crate) unit: f32,
}

impl<'a> Arcs<'a> {
    /// Visits the target of each arc, in order, with its weight in multiples of `unit`.
    #[inline(always)]
    pub(crate) fn for_each(self, mut visit: impl FnMut(u32, f32)) {
        if self.weights.is_empty() {
            self.targets.iter().for_each(|&target| visit(target, 1.0));
        } else {
            self.targets.iter().zip(self.weights).for_each(|(&target, &weight)| visit(target, weight));
        }
    }

    /// The weight of the arcs to other targets than `own`.
    #[inline(always)]
    pub(crate) fn weight_beyond(self, own: u32) -> f64 {
        if self.weights.is_empty() {
            let count: u32 = self.targets.iter().map(|&target| u32::from(target != own)).sum();
            return f64::from(count) * f64::from(self.unit);
        }
        let masked = |(&target, weight): (&u32, &f32)| weight.to_bits() & u32::from(target != own).wrapping_neg();
        self.targets.iter().zip(self.weights).map(masked).map(|bits| f64::from(f32::from_bits(bits))).sum()
    }

    /// The arcs at some positions.
    #[inline(always)]
    pub(crate) fn slice(self, positions: Range<usize>) -> Arcs<'a> {
        let weights = self.weights.get(positions.clone()).unwrap_or_default();
        Arcs { targets: &self.targets[positions], weights, unit: self.unit }
    }

    /// The same arcs as a row. They must not be a sample.
    #[inline(always)]
    pub(crate) fn as_row(self) -> Row<'a> {
        let weights = if self.weights.is_empty() { Weights::Unit } else { Weights::Level(self.weights) };
        Row { targets: self.targets, weights }
    }
}

/// A row of the batch.
#[derive(Clone, Copy, Default)]
struct Entry {
    node: u32,
    unit: f32,
    /// Where its arcs end in the batch.
    end: usize,
}

/// The rows that one thread is working on.
#[derive(Default)]
pub(crate) struct Batch {
    places: Places,
    entries: Vec<Entry>,
    arc_count: usize,
    longest_row: usize,
    targets: Vec<u32>,
    /// Empty if the graph has no weights.
    weights: Vec<f32>,
}

impl Batch {
    /// Reads the rows of the first of `nodes`, and takes those off the list. Returns `false` if there were none.
    pub(crate) fn read(&mut self, graph: &Adjacency, nodes: &mut &[u32]) -> bool {
        self.read_sampled(graph, nodes, Sampling::NONE)
    }

    /// Does the same, and keeps only a sample of each long row.
    pub(crate) fn read_sampled(&mut self, graph: &Adjacency, nodes: &mut &[u32], sampling: Sampling) -> bool {
        if nodes.is_empty() {
            return false;
        }
        vectorised(
            #[inline(always)]
            || {
                let (rows, arcs) = self.places.locate(graph, nodes);
                let taken = nodes.split_off(..rows).unwrap_or_default();
                self.entries.resize(rows, Entry::default());
                if self.targets.len() < arcs + SHORT_ROW {
                    self.targets.resize(arcs + SHORT_ROW, 0);
                }
                self.weights.resize(if graph.is_weighted() { self.targets.len() } else { 0 }, 0.0);
                // Each case gets a loop of its own.
                match (&graph.rows, graph.weights) {
                    (Rows::Level { words, .. }, _) => self.fill(taken, sampling, Some(words), Stored::Level(words)),
                    (Rows::Plain { targets, .. }, None) => self.fill(taken, sampling, Some(targets), Stored::Unit),
                    (Rows::Packed { .. }, None) => self.fill(taken, sampling, None, Stored::Unit),
                    (rows, Some(weights)) => {
                        let targets = if let Rows::Plain { targets, .. } = rows { Some(*targets) } else { None };
                        self.fill(taken, sampling, targets, Stored::Input { weights, scale: graph.scale });
                    }
                }
            },
        );
        true
    }

    /// Copies the rows that were located, from the `stored` targets or else from those that were decoded.
    #[inline(always)]
    fn fill(&mut self, nodes: &[u32], sampling: Sampling, stored: Option<&[u32]>, stored_weights: Stored) {
        let all_targets = &mut self.targets[..];
        let all_weights = &mut self.weights[..];
        let is_weighted = !matches!(stored_weights, Stored::Unit);
        let mut end = 0;
        let mut longest = 0;
        for ((&node, place), entry) in nodes.iter().zip(&self.places.list).zip(&mut self.entries) {
            let (numbers, offset) = match stored {
                Some(targets) => (&targets[place.targets..], 0),
                None => self.places.stream.row(node, place.targets),
            };
            let target_of = |number: u32| number.wrapping_add(offset);
            let targets = &mut all_targets[end..];
            let mut len = place.degree;
            let mut unit = 1.0;
            if !is_weighted && len > sampling.size {
                unit = sampling.pick_evenly(node, len, targets, |arc| target_of(numbers[arc]));
                len = sampling.size;
            } else {
                copy_front::<SHORT_ROW, _>(numbers, len, targets, target_of);
            }
            if is_weighted {
                let weights = &mut all_weights[end..];
                stored_weights.copy(place, weights);
                if len > sampling.size {
                    len = sampling.thin_by_weight(node, &mut targets[..len], &mut weights[..len]);
                }
            }
            end += len;
            longest = longest.max(len);
            *entry = Entry { node, unit, end };
        }
        self.arc_count = end;
        self.longest_row = longest;
    }

    /// Cuts `nodes` into stretches, and has `visit` read any rows of each. That is quicker if it reads most.
    #[inline(always)]
    pub(crate) fn for_stretches(
        &mut self,
        graph: &Adjacency,
        nodes: Range<u32>,
        mut visit: impl FnMut(&mut Batch, Range<u32>),
    ) {
        for first in nodes.clone().step_by(STRETCH_NODES as usize) {
            let stretch = first..nodes.end.min(first.saturating_add(STRETCH_NODES));
            self.unpack(graph, stretch.clone());
            visit(self, stretch);
        }
        self.unpack(graph, 0..0);
    }

    fn unpack(&mut self, graph: &Adjacency, nodes: Range<u32>) {
        vectorised(
            #[inline(always)]
            || self.places.unpack(graph, nodes),
        );
    }

    /// Reads the rows of all `nodes`, and has `visit` see each batch.
    #[inline(always)]
    pub(crate) fn for_all(&mut self, graph: &Adjacency, nodes: Range<u32>, mut visit: impl FnMut(&mut Batch)) {
        self.for_stretches(graph, nodes, |batch, stretch| batch.for_nodes(graph, stretch, &mut visit));
    }

    /// Visits the rows of some nodes of an input graph, with the weights that a batch would round.
    #[inline(always)]
    pub(crate) fn for_rows(&mut self, graph: &Adjacency, nodes: Range<u32>, visit: impl FnMut(u32, Row)) {
        self.for_changed_rows(graph, nodes, |_| (), visit);
    }

    /// Does the same with each target replaced by its label.
    #[inline(always)]
    pub(crate) fn for_labelled_rows(
        &mut self,
        graph: &Adjacency,
        nodes: Range<u32>,
        labels: &[u32],
        visit: impl FnMut(u32, Row),
    ) {
        self.for_changed_rows(graph, nodes, |batch| batch.relabel(|target| labels[target as usize]), visit);
    }

    #[inline(always)]
    fn for_changed_rows(
        &mut self,
        graph: &Adjacency,
        nodes: Range<u32>,
        change: impl Fn(&mut Batch),
        mut visit: impl FnMut(u32, Row),
    ) {
        self.for_all(&graph.clone().unweighted(), nodes, |batch| {
            change(batch);
            for (node, arcs) in batch.rows() {
                visit(node, Row { targets: arcs.targets, weights: graph.input_weights(|| graph.arcs(node)) });
            }
        });
    }

    /// Works as [`Batch::for_all`] for any nodes, of which it asks for a few at a time.
    #[inline(always)]
    pub(crate) fn for_nodes(
        &mut self,
        graph: &Adjacency,
        mut nodes: impl Iterator<Item = u32>,
        mut visit: impl FnMut(&mut Batch),
    ) {
        let mut list = [0; BATCH_ROWS];
        while let len @ 1.. = list.iter_mut().zip(&mut nodes).map(|(slot, node)| *slot = node).count() {
            let mut unread = &list[..len];
            while self.read(graph, &mut unread) {
                visit(self);
            }
        }
    }

    pub(crate) fn row_count(&self) -> usize {
        self.entries.len()
    }

    /// The arcs of all rows. Of a sample, only the targets are of use.
    #[inline(always)]
    pub(crate) fn arcs(&self) -> Arcs<'_> {
        self.padded_arcs(0)
    }

    /// The same, followed by up to 16 that mean nothing.
    #[inline(always)]
    pub(crate) fn padded_arcs(&self, padding: usize) -> Arcs<'_> {
        Arcs { targets: &self.targets, weights: &self.weights, unit: 1.0 }.slice(0..self.arc_count + padding)
    }

    pub(crate) fn longest_row(&self) -> usize {
        self.longest_row
    }

    #[inline(always)]
    pub(crate) fn nodes(&self) -> impl Iterator<Item = u32> {
        self.entries.iter().map(|entry| entry.node)
    }

    /// The positions of each row's arcs, and their [`Arcs::unit`].
    #[inline(always)]
    pub(crate) fn spans(&self) -> impl Iterator<Item = (Range<usize>, f32)> {
        let mut start = 0;
        let entries = self.entries.iter();
        entries.map(move |entry| (std::mem::replace(&mut start, entry.end)..entry.end, entry.unit))
    }

    /// The arcs of some consecutive rows, which must not be samples.
    #[inline(always)]
    pub(crate) fn arcs_of(&self, rows: Range<usize>) -> Arcs<'_> {
        let arcs_before = |row: usize| row.checked_sub(1).map_or(0, |previous| self.entries[previous].end);
        self.arcs().slice(arcs_before(rows.start)..arcs_before(rows.end))
    }

    /// Each node, with its arcs.
    #[inline(always)]
    pub(crate) fn rows(&self) -> impl Iterator<Item = (u32, Arcs<'_>)> {
        let all = self.arcs();
        self.nodes().zip(self.spans()).map(move |(node, (span, unit))| (node, Arcs { unit, ..all.slice(span) }))
    }

    /// Replaces each target by its label.
    #[inline(always)]
    pub(crate) fn relabel(&mut self, label_of: impl Fn(u32) -> u32) {
        for target in &mut self.targets[..self.arc_count] {
            *target = label_of(*target);
        }
    }

    /// Starts loading the entry of `array` that `index_of` gives for each target, unless all of it stays in the cache.
    /// Returns whether it did.
    #[inline(always)]
    pub(crate) fn prefetch<T>(&self, array: &[T], index_of: impl Fn(u32) -> u32) -> bool {
        let is_large = size_of_val(array) > CACHED_BYTES;
        if is_large {
            // The misses of a longer row overlap by themselves.
            for &target in &self.targets[..self.arc_count.min(2 * BATCH_ARCS)] {
                prefetch(array, index_of(target) as usize);
            }
        }
        is_large
    }
}

/// The weights of all arcs, as the file has them.
#[derive(Clone, Copy)]
enum Stored<'a> {
    Unit,
    Input { weights: &'a [f64], scale: f64 },
    Level(&'a [u32]),
}

impl Stored<'_> {
    #[inline(always)]
    fn copy(self, place: &Place, to: &mut [f32]) {
        match self {
            Stored::Unit => {}
            Stored::Input { weights, scale } => {
                for (weight, stored) in to.iter_mut().zip(&weights[place.weights..][..place.degree]) {
                    *weight = (stored * scale) as f32;
                }
            }
            Stored::Level(words) => {
                let weights = bytemuck::cast_slice(&words[place.weights..]);
                copy_front::<SHORT_ROW, _>(weights, place.degree, to, |weight| weight);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Layout, RowBuffer};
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
            let list = Vec::from_iter((0..nodes).map(|turn| scramble(seed ^ u64::from(turn)) as u32 % nodes));
            let rounded = |(target, weight): (u32, f64)| (target, f64::from(weight as f32));
            let plainly = |&node: &u32| (node, Vec::from_iter(listed(graph.row(node, &mut RowBuffer::default())).into_iter().map(rounded)));

            let mut batch = Batch::default();
            let mut unread = &list[..];
            let mut rows = Vec::new();
            while batch.read(&graph, &mut unread) {
                rows.extend(batch.rows().map(|(node, arcs)| (node, listed(arcs.as_row()))));
            }
            prop_assert_eq!(rows, Vec::from_iter(list.iter().map(plainly)));
        }
    }
}
