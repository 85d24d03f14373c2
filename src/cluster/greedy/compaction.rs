//! Bundles whole components, which changes no edge between clusters (Nibble's policy P8).

use rayon::prelude::*;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, RowBuffer, label_bound};
use crate::storage::zeroed;

/// Bundles the clusters that no edge leaves, in the order of their labels.
pub(crate) fn compact(graph: &Adjacency, labels: &mut [u32], cap: usize, context: &Context) -> Result<()> {
    let mut sizes = zeroed::<u32>(label_bound(labels));
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    let with_cut_edges = |buffer: &mut RowBuffer, nodes: std::ops::Range<u32>| {
        let mut found = Vec::new();
        for node in nodes {
            let own = labels[node as usize];
            let mut neighbours = || graph.row(node, buffer).targets.iter().any(|&other| labels[other as usize] != own);
            if found.last() != Some(&own) && neighbours() {
                found.push(own);
            }
        }
        found
    };
    graph.map_reduce(context, "Compacting", with_cut_edges, |found| {
        found.into_iter().for_each(|label| sizes[label as usize] = 0);
        Ok(())
    })?;
    let (mut bundle_of, mut bundle, mut room) = (sizes, 0, 0);
    for (entry, label) in bundle_of.iter_mut().zip(0..) {
        let size = *entry as usize;
        if size > room {
            (bundle, room) = (label, cap);
        }
        (*entry, room) = (if size == 0 { label } else { bundle }, room.saturating_sub(size));
    }
    labels.par_iter_mut().with_min_len(1 << 14).for_each(|label| *label = bundle_of[*label as usize]);
    Ok(())
}
