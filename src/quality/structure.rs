//! Counts that depend on which edges there are, and not on their weights.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Grouping, Groups, RowBuilder, components_within};

pub(super) fn disconnected(graph: &Adjacency, labels: &[u32], count: usize, context: &Context) -> Result<u64> {
    let mut pieces_in = vec![0u8; count];
    for (first, node) in components_within(graph, labels, context)?.into_iter().zip(0..) {
        if first == node {
            let found = &mut pieces_in[labels[node as usize] as usize];
            *found = found.saturating_add(1);
        }
    }
    Ok(pieces_in.into_iter().filter(|&found| found > 1).count() as u64)
}

pub(crate) fn count_superedges(graph: &Adjacency, labels: &[u32], count: usize, context: &Context) -> Result<u64> {
    let (groups, mut ends) = (Groups::for_summing(graph, Grouping { map: labels, count }, context)?, 0);
    let count_ends = |builder: &mut RowBuilder, clusters: std::ops::Range<u32>| {
        let mut ends = 0;
        for cluster in clusters {
            builder.add_group(&groups, cluster);
            builder.tally.drain(|other, _| ends += u64::from(other != cluster));
        }
        ends
    };
    groups.map_reduce(context, "Counting superedges", count_ends, |found: u64| {
        ends += found;
        Ok(())
    })?;
    Ok(ends / 2)
}
