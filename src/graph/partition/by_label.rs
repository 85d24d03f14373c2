//! Tables with an entry for each label, made in parallel.

use std::ops::Range;

use bytemuck::Zeroable;

use super::label_ranges::LabelRanges;
use super::labels::label_bound;
use crate::parallel::{ScratchPool, for_each_part, map_parallel, ranges};
use crate::storage::zeroed;

/// The fewest nodes that are worth waking a thread for.
const GRAIN: usize = if cfg!(test) { 1 << 6 } else { 1 << 15 };
/// The memory for each node that the tables may take together. Within it, each thread fills a table of its own.
const TABLE_BYTES_PER_NODE: usize = 4;

/// Combines the values of each label's nodes, from zero. The result of `combine` must not depend on their order.
pub(crate) fn fold_by_label<T: Zeroable + Copy + Send + Sync>(
    labels: &[u32],
    value_of: impl Fn(u32) -> T + Sync,
    combine: impl Fn(T, T) -> T + Sync,
) -> Vec<T> {
    let bound = label_bound(labels);
    let max_tables = TABLE_BYTES_PER_NODE * labels.len() / (bound * size_of::<T>()).max(1);
    if max_tables < rayon::current_num_threads() {
        return fold_by_range(labels, bound, value_of, combine);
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

/// Does the same in one table, of which each thread fills a part.
fn fold_by_range<T: Zeroable + Copy + Send + Sync>(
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
    use proptest::prelude::*;

    use super::*;
    use crate::parallel::scramble;
    use crate::testing::{context, seeded};

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn agrees_with_one_loop(seed: u64, nodes in 0..3000u64, count in 1..900u64, threads in 1..6usize) {
            let labels = Vec::from_iter((0..nodes).map(|node| (scramble(seed ^ node) % count) as u32));
            let mut expected = vec![0; labels.iter().max().map_or(0, |&highest| highest as usize + 1)];
            for (&label, node) in labels.iter().zip(0..) {
                expected[label as usize] += node;
            }
            let sums = context(threads).run(|| fold_by_label(&labels, |node| node, |a, b| a + b));
            prop_assert_eq!(sums, expected);
        }
    }
}
