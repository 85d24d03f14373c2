//! Attaches each lone node to the cluster that it is joined to most strongly ("Engineering ORCA" in section 2).
//!
//! A *lone* node is a hub, or a node that no region took. A *host* is the node that labels a cluster.

use std::cmp::Reverse;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer, Tally};
use crate::parallel::ScratchPool;
use crate::storage::filled;

const NODES_PER_TASK: usize = 1 << 10;
/// Stands in place of a host while the node waits for the coming round.
const QUEUED: u32 = NO_NODE - 1;

/// Labels every node with its host. A node that is not lone is its own.
///
/// Lone nodes next to a cluster join first, then those next to them, and so on. With `parents`, a node
/// joins only nodes that have the same parent.
pub(super) fn attach(
    graph: &Adjacency,
    is_lone: &[bool],
    parents: Option<&[u32]>,
    context: &Context,
) -> Result<Vec<u32>> {
    let hosts = filled(is_lone.len(), |node| if is_lone[node] { NO_NODE } else { node as u32 });
    let mut attachment = Attachment { graph, parents, hosts };
    attachment.join_adjacent_clusters(context)?;
    attachment.open_clusters_for_rest();
    Ok(attachment.hosts)
}

/// The state of [`attach`].
struct Attachment<'a> {
    graph: &'a Adjacency<'a>,
    parents: Option<&'a [u32]>,
    /// Each node's host, or `QUEUED`, or `NO_NODE`.
    hosts: Vec<u32>,
}

impl Attachment<'_> {
    fn may_join(&self, a: u32, b: u32) -> bool {
        self.parents.is_none_or(|parents| parents[a as usize] == parents[b as usize])
    }

    fn nodes_without_host(&self) -> Vec<u32> {
        (0..self.hosts.len() as u32).filter(|&node| self.hosts[node as usize] == NO_NODE).collect()
    }

    /// Returns the node with the host of the adjacent cluster to which it has the most weight, if there is one.
    fn choose(&self, node: u32, (buffer, tally): &mut (RowBuffer, Tally)) -> Option<[u32; 2]> {
        let host_of = |neighbour: u32| {
            Some(self.hosts[neighbour as usize]).filter(|&host| host < QUEUED && self.may_join(node, neighbour))
        };
        tally.add_all(self.graph.row(node, buffer), host_of);
        Some([node, tally.strongest()?])
    }

    /// Grows the clusters breadth first. The nodes of a round choose in parallel, from the same hosts.
    fn join_adjacent_clusters(&mut self, context: &Context) -> Result<()> {
        let pool = ScratchPool::default();
        let mut buffer = RowBuffer::default();
        let mut round = self.nodes_without_host();
        while !round.is_empty() {
            context.check_cancelled()?;
            let tasks: Vec<&[u32]> = round.chunks(NODES_PER_TASK).collect();
            let choices: Vec<Vec<_>> = pool
                .map(&tasks, |scratch, nodes| nodes.iter().filter_map(|&node| self.choose(node, scratch)).collect());
            for &[node, host] in choices.iter().flatten() {
                self.hosts[node as usize] = host;
            }
            round.clear();
            for &[node, _] in choices.iter().flatten() {
                for &neighbour in self.graph.row(node, &mut buffer).targets {
                    if self.hosts[neighbour as usize] == NO_NODE && self.may_join(node, neighbour) {
                        self.hosts[neighbour as usize] = QUEUED;
                        round.push(neighbour);
                    }
                }
            }
        }
        Ok(())
    }

    /// Clusters the components that have no host at all: their nodes of highest degree host their neighbours.
    fn open_clusters_for_rest(&mut self) {
        let mut buffer = RowBuffer::default();
        let mut rest = self.nodes_without_host();
        rest.sort_by_key(|&node| Reverse(self.graph.degree(node)));
        for node in rest {
            if self.hosts[node as usize] != NO_NODE {
                continue;
            }
            let row = self.graph.row(node, &mut buffer);
            let neighbours = row.targets.iter().filter(|&&other| self.may_join(node, other));
            let (free, taken): (Vec<u32>, Vec<u32>) =
                neighbours.partition(|&&other| self.hosts[other as usize] == NO_NODE);
            self.hosts[node as usize] = match taken.first() {
                // As a host it would stay alone.
                Some(&neighbour) if free.is_empty() => self.hosts[neighbour as usize],
                _ => node,
            };
            for neighbour in free {
                self.hosts[neighbour as usize] = node;
            }
        }
    }
}
