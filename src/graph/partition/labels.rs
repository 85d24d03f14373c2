//! Counts, sums by and renumbers labels. A labelling is a slice with a cluster's number for each node.

use std::cmp::Reverse;
use std::ops::{AddAssign, Range};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;

use crate::graph::{LabelRanges, NO_NODE};
use crate::parallel::{ScratchPool, for_each_item, for_each_part, for_each_range, map_parallel, ranges};
use crate::storage::zeroed;

/// The fewest nodes that are worth waking a thread for.
const GRAIN: usize = if cfg!(test) { 1 << 6 } else { 1 << 15 };
/// [`fold_by_label`] gives each thread a table of its own, if they take at most this much for each node together.
const TABLE_BYTES_PER_NODE: usize = 4;

/// A cluster's size and first node, ordered so that the greatest is numbered first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Zeroable)]
pub(super) struct Extent {
    size: u32,
    /// The complement of the first node, which is the highest.
    first_inverted: u32,
}

impl Extent {
    pub(super) fn of_clusters(labels: &[u32]) -> Vec<Extent> {
        fold_by_label(labels, |node| Extent { size: 1, first_inverted: !node }, Extent::union)
    }

    pub(super) fn union(self, other: Extent) -> Extent {
        Extent { size: self.size + other.size, first_inverted: self.first_inverted.max(other.first_inverted) }
    }
}

/// Numbers the clusters from the largest down, and equally large ones by their first nodes. Empty ones get 0.
pub(super) fn numbers_by_size(extents: &[Extent]) -> Vec<u32> {
    let mut order = Vec::from_iter((0..extents.len() as u32).filter(|&label| extents[label as usize].size > 0));
    order.sort_by_key(|&label| Reverse(extents[label as usize]));
    let mut numbers = zeroed(extents.len());
    for (label, number) in order.into_iter().zip(0..) {
        numbers[label as usize] = number;
    }
    numbers
}

/// Returns one more than the highest label, which is their number if they have no gaps.
pub(crate) fn label_bound(labels: &[u32]) -> usize {
    let highest_of = |part: &[u32]| part.iter().copied().fold(0, u32::max);
    let highest = map_parallel(labels.chunks(8 * GRAIN), highest_of).into_iter().max();
    highest.map_or(0, |highest| highest as usize + 1)
}

/// Counts the nodes with each label.
pub(crate) fn sizes_of(labels: &[u32]) -> Vec<u32> {
    sum_by_label(labels, std::iter::repeat(1), label_bound(labels))
}

/// Returns the first node with each label, or `NO_NODE` if there is none.
pub(super) fn first_nodes(labels: &[u32]) -> Vec<u32> {
    // The highest complement is that of the first node.
    fold_by_label(labels, |node| !node, u32::max).into_iter().map(|complement| !complement).collect()
}

/// Adds up the values that have each of `count` labels, in their order.
pub(crate) fn sum_by_label<T: Zeroable + AddAssign>(
    labels: &[u32],
    values: impl IntoIterator<Item = T>,
    count: usize,
) -> Vec<T> {
    let mut sums = zeroed(count);
    for (&label, value) in labels.iter().zip(values) {
        sums[label as usize] += value;
    }
    sums
}

/// Replaces each label by its entry in `map`.
pub(crate) fn relabel(labels: &mut [u32], map: &[u32]) {
    for_each_item(labels, |_, label| *label = map[*label as usize]);
}

/// Labels each node that has `NO_NODE` with itself.
pub(crate) fn fill_with_singles(labels: &mut [u32]) {
    for_each_item(labels, |node, label| *label = if *label == NO_NODE { node as u32 } else { *label });
}

/// Closes the gaps between labels, keeping their order, and returns how many there are. `NO_NODE` stays.
pub(crate) fn renumber(labels: &mut [u32]) -> usize {
    // `NO_NODE` wraps to 0, and so stays outside the table.
    let bound = AtomicU32::new(0);
    for_each_range(labels.len(), GRAIN, &|part| {
        bound.fetch_max(labels[part].iter().fold(0, |bound, label| bound.max(label.wrapping_add(1))), Relaxed);
    });
    // The table first marks the labels in use with 1. Its prefix sums are then their new numbers.
    let mut numbers = zeroed::<AtomicU32>(bound.into_inner() as usize);
    for_each_range(labels.len(), GRAIN, &|part| {
        for mark in labels[part].iter().filter_map(|&label| numbers.get(label as usize)) {
            // Writing only once keeps the cache line shared between threads.
            if mark.load(Relaxed) == 0 {
                mark.store(1, Relaxed);
            }
        }
    });
    let marks_in = |part: &mut [AtomicU32]| part.iter_mut().map(|mark| *mark.get_mut()).sum::<u32>();
    let mut firsts = map_parallel(numbers.chunks_mut(4 * GRAIN), marks_in);
    let mut count = 0;
    for first in &mut firsts {
        count += std::mem::replace(first, count);
    }
    map_parallel(numbers.chunks_mut(4 * GRAIN).zip(firsts), |(part, mut next)| {
        for number in part {
            next += std::mem::replace(number.get_mut(), next);
        }
    });
    for_each_part(labels, GRAIN, |_, part| {
        for label in part {
            *label = numbers.get(*label as usize).map_or(NO_NODE, |number| number.load(Relaxed));
        }
    });
    count as usize
}

/// Combines the values of each label's nodes, from zero. The result of `combine` must not depend on their order.
pub(crate) fn fold_by_label<T: Zeroable + Copy + Send + Sync>(
    labels: &[u32],
    value_of: impl Fn(u32) -> T + Sync,
    combine: impl Fn(T, T) -> T + Sync,
) -> Vec<T> {
    let bound = label_bound(labels);
    let max_tables = TABLE_BYTES_PER_NODE * labels.len() / (bound * size_of::<T>()).max(1);
    if max_tables < rayon::current_num_threads() {
        return fold_in_order(labels, bound, value_of, combine);
    }
    let part_len = labels.len().div_ceil(rayon::current_num_threads()).max(GRAIN);
    let table_of = |(): &mut (), part: &Range<usize>| {
        let mut table = zeroed::<T>(bound);
        for (&label, node) in labels[part.clone()].iter().zip(part.start as u32..) {
            table[label as usize] = combine(table[label as usize], value_of(node));
        }
        table
    };
    if labels.len() <= part_len {
        return table_of(&mut (), &(0..labels.len()));
    }
    let mut tables = ScratchPool::default().map(&ranges(labels.len(), part_len), table_of);
    let mut result = tables.pop().unwrap_or_default();
    for_each_part(&mut result, 4 * GRAIN, |first, entries| {
        for table in &tables {
            for (entry, &more) in entries.iter_mut().zip(&table[first..]) {
                *entry = combine(*entry, more);
            }
        }
    });
    result
}

/// Does the same in node order, for the labels below `bound`. Each thread fills a part of one table.
pub(crate) fn fold_in_order<T: Zeroable + Copy + Send + Sync>(
    labels: &[u32],
    bound: usize,
    value_of: impl Fn(u32) -> T + Sync,
    combine: impl Fn(T, T) -> T + Sync,
) -> Vec<T> {
    let divided = LabelRanges::new(labels, bound, 1);
    let mut table = zeroed::<T>(bound);
    map_parallel(divided.ranges().into_iter().zip(table.chunks_mut(divided.range_len())), |(range, entries)| {
        divided.for_each_node(&range, |node, label| entries[label] = combine(entries[label], value_of(node)));
    });
    table
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn folding_agrees_with_one_loop(seed: u64, nodes in 0..3000u64, count in 1..900u64, threads in 1..6usize) {
            let labels = Vec::from_iter((0..nodes).map(|node| (scramble(seed ^ node) % count) as u32));
            let mut expected = vec![0; labels.iter().max().map_or(0, |&highest| highest as usize + 1)];
            for (&label, node) in labels.iter().zip(0..) {
                expected[label as usize] += node;
            }
            let sums = context(threads).run(|| fold_by_label(&labels, |node| node, |a, b| a + b));
            prop_assert_eq!(sums, expected);
        }

        #[test]
        fn parallel_passes_agree_with_plain_loops(seed: u64, nodes in 1..3000u64, count in 1..2000u64, threads in 1..6usize) {
            let mut labels = Vec::from_iter((0..nodes).map(|node| (scramble(seed ^ node) % count) as u32));
            let mut distinct = labels.clone();
            distinct.sort_unstable();
            distinct.dedup();
            let context = context(threads);
            let bound = context.run(|| label_bound(&labels));
            prop_assert_eq!(bound, distinct[distinct.len() - 1] as usize + 1);

            let mut by_size = distinct.clone();
            let size_of = |label: u32| labels.iter().filter(|&&other| other == label).count();
            by_size.sort_by_cached_key(|&label| (Reverse(size_of(label)), labels.iter().position(|&other| other == label)));
            let numbers = context.run(|| numbers_by_size(&Extent::of_clusters(&labels)));
            prop_assert!(by_size.iter().map(|&label| numbers[label as usize]).eq(0..distinct.len() as u32));

            let ranks = Vec::from_iter(labels.iter().map(|label| distinct.binary_search(label).unwrap() as u32));
            prop_assert_eq!(context.run(|| renumber(&mut labels)), distinct.len());
            prop_assert_eq!(labels, ranks);
        }
    }

    #[test]
    fn renumbering_keeps_the_order_and_the_absent() {
        let mut labels = [7, NO_NODE, 2, 7, 11];
        assert_eq!(renumber(&mut labels), 3);
        assert_eq!(labels, [1, NO_NODE, 0, 1, 2]);
    }
}
