//! Counts that depend on which edges there are, and not on their weights.

use std::ops::Range;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Grouping, Groups, RowBuilder, components_within};

/// Counts the clusters that have more than one connected component. `count` is the number of clusters.
pub(super) fn count_disconnected(graph: &Adjacency, labels: &[u32], count: usize, context: &Context) -> Result<u64> {
    let mut components_in = vec![0u8; count];
    for (root, node) in components_within(graph, labels, context)?.into_iter().zip(0..) {
        if root == node {
            let components = &mut components_in[labels[node as usize] as usize];
            *components = components.saturating_add(1);
        }
    }
    Ok(components_in.into_iter().filter(|&components| components > 1).count() as u64)
}

/// Counts the pairs of different clusters that an edge joins. `count` is the number of clusters.
pub(crate) fn count_superedges(graph: &Adjacency, labels: &[u32], count: usize, context: &Context) -> Result<u64> {
    let groups = Groups::for_summing(graph, Grouping { map: labels, count }, context)?;
    let count_ends = |builder: &mut RowBuilder, clusters: Range<u32>| {
        let mut ends = 0;
        for cluster in clusters {
            builder.add_group(&groups, cluster);
            builder.tally.drain(|other, _| ends += u64::from(other != cluster));
        }
        ends
    };
    let mut total_ends = 0;
    groups.map_reduce(context, "Counting superedges", count_ends, |ends: u64| {
        total_ends += ends;
        Ok(())
    })?;
    Ok(total_ends / 2)
}
