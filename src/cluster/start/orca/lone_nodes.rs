//! Gives hubs and nodes that no region took to the cluster that they are joined to most strongly.

use std::cmp::Reverse;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer, Tally};
use crate::parallel::ScratchPool;
use crate::storage::filled;

const TASK_NODES: usize = 1 << 10;
/// In a label: the node is on the list of the coming round.
const LISTED: u32 = NO_NODE - 1;

/// Labels every node with a *host*, a node that is not lone. With `bounds`, only with one of its own bound.
///
/// Lone nodes next to a cluster join first, then those next to them, and so on. Where a component has
/// no host at all, its nodes of highest degree host their neighbours.
pub(super) fn attach(
    graph: &Adjacency,
    is_lone: &[bool],
    bounds: Option<&[u32]>,
    context: &Context,
) -> Result<Vec<u32>> {
    let may_join = |a: u32, b: u32| bounds.is_none_or(|bounds| bounds[a as usize] == bounds[b as usize]);
    let mut hosts = filled(is_lone.len(), |node| if is_lone[node] { NO_NODE } else { node as u32 });
    let unplaced =
        |hosts: &[u32]| (0..hosts.len() as u32).filter(|&node| hosts[node as usize] == NO_NODE).collect::<Vec<_>>();
    let (mut round, scratch, mut buffer) = (unplaced(&hosts), ScratchPool::default(), RowBuffer::default());
    while !round.is_empty() {
        context.check_cancelled()?;
        let choose = |(buffer, tally): &mut (RowBuffer, Tally), nodes: &&[u32]| {
            let strongest = |&node: &u32| {
                let row = graph.row(node, buffer);
                tally.reserve(row.targets.len());
                row.for_each(|other, weight| {
                    if hosts[other as usize] < LISTED && may_join(node, other) {
                        tally.add(hosts[other as usize], weight);
                    }
                });
                tally.strongest().map(|host| (node, host))
            };
            nodes.iter().filter_map(strongest).collect::<Vec<_>>()
        };
        let placed = scratch.map(&round.chunks(TASK_NODES).collect::<Vec<_>>(), choose);
        placed.iter().flatten().for_each(|&(node, host)| hosts[node as usize] = host);
        round.clear();
        for &(node, _) in placed.iter().flatten() {
            for &other in graph.row(node, &mut buffer).targets {
                if hosts[other as usize] == NO_NODE && may_join(node, other) {
                    hosts[other as usize] = LISTED;
                    round.push(other);
                }
            }
        }
    }
    let mut rest = unplaced(&hosts);
    rest.sort_by_key(|&node| Reverse(graph.degree(node)));
    for node in rest {
        if hosts[node as usize] != NO_NODE {
            continue;
        }
        let neighbours = graph.row(node, &mut buffer).targets.iter().filter(|&&other| may_join(node, other));
        let (free, taken): (Vec<u32>, Vec<u32>) = neighbours.partition(|&&other| hosts[other as usize] == NO_NODE);
        hosts[node as usize] = taken.first().filter(|_| free.is_empty()).map_or(node, |&other| hosts[other as usize]);
        free.into_iter().for_each(|guest| hosts[guest as usize] = node);
    }
    Ok(hosts)
}
