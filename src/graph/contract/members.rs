//! Sorts the nodes by their group, and cuts the groups into the chunks of a pass.

use std::ops::Range;

use crate::graph::access::chunks::NODE_WORK;
use crate::graph::{Adjacency, LabelRanges};
use crate::parallel::map_parallel;
use crate::storage::zeroed;

/// Work is summed for this many groups at a time, in an array small enough to stay in the cache.
const GROUPS_PER_BIN: usize = 8;

/// The members of all groups in one array.
pub(super) struct Members {
    /// Where each group starts in `nodes`, and where the last ends.
    pub(super) starts: Vec<u32>,
    pub(super) nodes: Vec<u32>,
    /// The arcs of each bin's members.
    arcs_of_bins: Vec<u64>,
}

/// Consecutive groups that one task handles.
pub(super) struct GroupChunk {
    pub(super) groups: Range<u32>,
    /// The arcs of their members.
    pub(super) arcs: u64,
}

impl Members {
    /// A counting sort, in which each thread has a range of the `count` groups. `map` has each node's group.
    pub(super) fn new(graph: &Adjacency, map: &[u32], count: usize) -> Members {
        let divided = LabelRanges::new(map, count, GROUPS_PER_BIN);
        let range_len = divided.range_len();
        // Entry g + 1 counts group g, then marks where it starts, and at last where it ends.
        let mut starts = zeroed::<u32>(count + 1);
        let mut arcs_of_bins = zeroed::<u64>(count.div_ceil(GROUPS_PER_BIN));
        let tables = starts[1..].chunks_mut(range_len).zip(arcs_of_bins.chunks_mut(range_len / GROUPS_PER_BIN));
        let sizes_of_ranges = map_parallel(divided.ranges().into_iter().zip(tables), |(range, (sizes, arcs))| {
            divided.for_each_node(&range, |node, group| {
                sizes[group] += 1;
                arcs[group / GROUPS_PER_BIN] += graph.degree(node) as u64;
            });
            sizes.iter().sum::<u32>() as usize
        });

        let mut nodes = zeroed(sizes_of_ranges.iter().sum());
        let mut unshared = &mut nodes[..];
        let mut shares = Vec::new();
        let mut first = 0;
        for size in sizes_of_ranges {
            shares.push((first, unshared.split_off_mut(..size).unwrap_or_default()));
            first += size as u32;
        }
        let tasks = divided.ranges().into_iter().zip(starts[1..].chunks_mut(range_len)).zip(shares);
        map_parallel(tasks, |((range, cursors), (first, share))| {
            let mut total = first;
            for cursor in cursors.iter_mut() {
                total += std::mem::replace(cursor, total);
            }
            divided.for_each_node(&range, |node, group| {
                share[(cursors[group] - first) as usize] = node;
                cursors[group] += 1;
            });
        });
        Members { starts, nodes, arcs_of_bins }
    }

    /// Cuts the groups into chunks of at least `chunk_work` each.
    pub(super) fn cut_by_work(&self, chunk_work: u64) -> Vec<GroupChunk> {
        let count = self.starts.len() - 1;
        let mut chunks = Vec::new();
        let mut first_group = 0;
        let mut arcs = 0;
        for (bin, arcs_of_bin) in self.arcs_of_bins.iter().enumerate() {
            arcs += arcs_of_bin;
            let end = count.min((bin + 1) * GROUPS_PER_BIN);
            let nodes = self.starts[end] - self.starts[first_group];
            if arcs + NODE_WORK * u64::from(nodes) >= chunk_work || end == count {
                chunks.push(GroupChunk { groups: first_group as u32..end as u32, arcs });
                first_group = end;
                arcs = 0;
            }
        }
        chunks
    }
}
