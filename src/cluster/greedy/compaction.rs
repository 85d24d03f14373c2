//! Bundles clusters that are whole components, which changes no edge between clusters.
//!
//! This is the naive compaction of Modified Nibble (policy P8, and step 6 of Figure 2 in its paper).

use std::ops::Range;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NodeSizes, RowBuffer, fold_by_label, relabel};

/// Bundles the clusters that no edge leaves, in the order of their labels, into clusters of up to `max_size` nodes.
pub(crate) fn compact(
    graph: &Adjacency,
    labels: &mut [u32],
    node_sizes: NodeSizes,
    max_size: usize,
    context: &Context,
) -> Result<()> {
    // Clusters that an edge leaves get the size 0.
    let mut sizes = fold_by_label(labels, |node| node_sizes.of(node), |a, b| a + b);
    let clusters_with_cut_edges = |buffer: &mut RowBuffer, nodes: Range<u32>| {
        let mut clusters = Vec::new();
        for node in nodes {
            let own = labels[node as usize];
            let is_listed = clusters.last() == Some(&own);
            if !is_listed && graph.row(node, buffer).targets.iter().any(|&other| labels[other as usize] != own) {
                clusters.push(own);
            }
        }
        clusters
    };
    graph.map_reduce(context, "Compacting", clusters_with_cut_edges, |clusters| {
        for cluster in clusters {
            sizes[cluster as usize] = 0;
        }
        Ok(())
    })?;
    relabel(labels, &pack_next_fit(sizes, max_size));
    Ok(())
}

/// Replaces each cluster's size by the label of its bundle, which is that of the bundle's first cluster.
///
/// A cluster that does not fit into the current bundle opens the next. One of size 0 keeps its label.
fn pack_next_fit(mut sizes: Vec<u32>, max_size: usize) -> Vec<u32> {
    let mut bundle = 0;
    let mut room = 0;
    for (entry, label) in sizes.iter_mut().zip(0..) {
        let size = *entry as usize;
        if size > room {
            bundle = label;
            room = max_size;
        }
        *entry = if size == 0 { label } else { bundle };
        room = room.saturating_sub(size);
    }
    sizes
}
