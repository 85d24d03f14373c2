//! Bin packing by best fit, which looks at sizes and not at edges.

use std::collections::BTreeSet;

use crate::graph::{NodeSizes, fold_by_label, relabel, renumber};
use crate::storage::zeroed;

/// Merges blocks that fit together, largest first. That adds neither a superedge nor a cut edge.
pub(super) fn fill_blocks(labels: &mut [u32], node_sizes: NodeSizes, max_size: u32) {
    renumber(labels);
    let sizes = fold_by_label(labels, |node| node_sizes.of(node), |a, b| a + b);
    relabel(labels, &pack_best_fit(&sizes, |block| f64::from(sizes[block]), max_size));
}

/// Returns each piece's block. From the highest priority down, each goes into the fullest block that has room for it.
pub(super) fn pack_best_fit(sizes: &[u32], priority: impl Fn(usize) -> f64, max_size: u32) -> Vec<u32> {
    let mut order = Vec::from_iter(0..sizes.len() as u32);
    order.sort_by(|&a, &b| priority(b as usize).total_cmp(&priority(a as usize)));

    let mut block_of = zeroed(sizes.len());
    let mut block_count = 0;
    // The room and the label of each block that is not full.
    let mut open_blocks = BTreeSet::new();
    for piece in order {
        let size = sizes[piece as usize];
        let (room, block) = open_blocks.range((size, 0)..).next().copied().unwrap_or((max_size, block_count));
        if !open_blocks.remove(&(room, block)) {
            block_count += 1;
        }
        if room > size {
            open_blocks.insert((room - size, block));
        }
        block_of[piece as usize] = block;
    }
    block_of
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_go_by_priority_into_the_fullest_block() {
        let priorities = [1.0, 99.0, 10.0, 2.0, 5.0, 99.0];
        assert_eq!(pack_best_fit(&[4, 10, 7, 3, 6, 10], |piece| priorities[piece], 10), [3, 0, 2, 2, 3, 1]);
    }

    #[test]
    fn blocks_are_filled_largest_first() {
        let mut labels = [0, 2, 2, 2, 5, 5, 7, 7];
        fill_blocks(&mut labels, NodeSizes::OF_INPUT, 4);
        assert_eq!(labels, [0, 0, 0, 0, 1, 1, 1, 1]);
    }
}
