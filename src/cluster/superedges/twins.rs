//! Groups nodes that touch the same clusters, such as the leaves of a hub, which no edge between them would group.
//! KaMinPar calls this two-hop clustering.
//!
//! Memory: a byte a node, and 8 for each that is alone.

use std::ops::Range;

use rayon::prelude::*;

use crate::cluster::multilevel::Problem;
use crate::cluster::objective::Potts;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{RowBuffer, Tally};
use crate::parallel::scramble;

/// Joins the nodes that are alone in `groups`, lie in one cluster, and have the same set of classes among their
/// neighbours. Groups are labelled with their first node, and stay within the problem's size cap.
pub(super) fn group_twins(
    problem: &Problem<Potts>,
    groups: &mut [u32],
    cluster_of: impl Fn(u32) -> u32 + Sync,
    class_of: impl Fn(u32) -> u32 + Sync,
    context: &Context,
) -> Result<()> {
    let mut has_followers = vec![false; groups.len()];
    for (&group, node) in groups.iter().zip(0..) {
        has_followers[group as usize] |= group != node;
    }
    // An entry is a hash of the node's cluster and classes in its upper half, and the node in its lower.
    let entries_of_chunk = |(buffer, tally): &mut (RowBuffer, Tally), nodes: Range<u32>| {
        let entry_of = |node: u32| {
            let row = problem.graph.row(node, buffer);
            tally.add_all(row, |target| Some(class_of(target)));
            let mut hash = scramble(!u64::from(cluster_of(node)));
            tally.drain(|class, _| hash = hash.wrapping_add(scramble(u64::from(class))));
            hash << 32 | u64::from(node)
        };
        let is_alone = |&node: &u32| groups[node as usize] == node && !has_followers[node as usize];
        nodes.filter(is_alone).map(entry_of).collect::<Vec<u64>>()
    };
    let mut entries = Vec::new();
    problem.graph.map_reduce(context, "Finding alike nodes", entries_of_chunk, |of_chunk| {
        entries.extend(of_chunk);
        Ok(())
    })?;
    entries.par_sort_unstable();
    for twins in entries.chunk_by(|a, b| a >> 32 == b >> 32) {
        let mut first = twins[0] as u32;
        let mut room = 0;
        for node in twins.iter().map(|&entry| entry as u32) {
            if problem.size(node) > room || cluster_of(node) != cluster_of(first) {
                first = node;
                room = problem.limit.max_size;
            }
            groups[node as usize] = first;
            room = room.saturating_sub(problem.size(node));
        }
    }
    Ok(())
}
