//! Shares a pass over a labelling out by label, so that each thread writes only to its own part of a table.
//!
//! Every thread reads all labels, but for the blocks of nodes that have none of its range. Where nearby nodes have
//! nearby labels, those are most. Where they have not, the threads still share the cache misses in the table.

use std::ops::Range;

use crate::parallel::{map_parallel, ranges};

const BLOCK_LEN: usize = if cfg!(test) { 1 << 3 } else { 1 << 8 };
/// The fewest nodes that are worth waking a thread for.
const GRAIN: usize = if cfg!(test) { 1 << 6 } else { 1 << 15 };

/// A labelling whose labels are divided into a range for each thread.
pub(crate) struct LabelRanges<'a> {
    labels: &'a [u32],
    bound: usize,
    range_len: usize,
    /// The lowest and the highest label in each block of nodes.
    extremes: Vec<[u32; 2]>,
}

impl<'a> LabelRanges<'a> {
    /// Divides the labels below `bound`, at multiples of `alignment`. Nodes with a higher label are in no range.
    pub(crate) fn new(labels: &'a [u32], bound: usize, alignment: usize) -> Self {
        let count = (labels.len() / GRAIN).clamp(1, rayon::current_num_threads());
        let range_len = bound.div_ceil(count).max(1).next_multiple_of(alignment);
        let extremes_of = |block: &[u32]| {
            block.iter().fold([u32::MAX, 0], |[lowest, highest], &label| [lowest.min(label), highest.max(label)])
        };
        let parts = map_parallel(labels.chunks(GRAIN), |part| Vec::from_iter(part.chunks(BLOCK_LEN).map(extremes_of)));
        LabelRanges { labels, bound, range_len, extremes: parts.concat() }
    }

    /// The length of every range but the last.
    pub(crate) fn range_len(&self) -> usize {
        self.range_len
    }

    /// The ranges, in ascending order.
    pub(crate) fn ranges(&self) -> Vec<Range<usize>> {
        ranges(self.bound, self.range_len)
    }

    /// Visits the nodes whose label is in `range`, in ascending order, each with its label's place in the range.
    #[inline(always)]
    pub(crate) fn for_each_node(&self, range: &Range<usize>, mut visit: impl FnMut(u32, usize)) {
        let mut chosen = [0; BLOCK_LEN];
        let blocks = self.labels.chunks(BLOCK_LEN).zip((0..).step_by(BLOCK_LEN));
        for ((block, first), &[lowest, highest]) in blocks.zip(&self.extremes) {
            if lowest as usize >= range.end || (highest as usize) < range.start {
                continue;
            }
            // Choosing the nodes first takes no branch that could be mispredicted.
            let mut count = 0;
            for (offset, &label) in block.iter().enumerate() {
                chosen[count % BLOCK_LEN] = offset;
                count += usize::from((label as usize).wrapping_sub(range.start) < range.len());
            }
            for &offset in &chosen[..count] {
                visit((first + offset as u64) as u32, block[offset] as usize - range.start);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn agrees_with_a_filter(seed: u64, nodes in 0..2000u64, bound in 0..900usize, spread in 1..999u64, threads in 1..6usize) {
            let labels = Vec::from_iter((0..nodes).map(|node| (node / 3 + scramble(seed ^ node) % spread) as u32));
            let divided = context(threads).run(|| LabelRanges::new(&labels, bound, 4));
            prop_assert!(divided.ranges().into_iter().flatten().eq(0..bound));
            for range in divided.ranges() {
                let mut visited = Vec::new();
                divided.for_each_node(&range, |node, place| visited.push((node, range.start + place)));
                let all = (0..).zip(labels.iter().map(|&label| label as usize));
                prop_assert_eq!(visited, Vec::from_iter(all.filter(|(_, label)| range.contains(label))));
            }
        }
    }
}
