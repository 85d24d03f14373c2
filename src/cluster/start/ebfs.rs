//! Edge-weight prioritised breadth-first search, the baseline in section 6.1 of Catherine and Sudarshan,
//! "Graph Clustering for Keyword Search", 2009.
//!
//! Memory: 4 bytes a node.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer};
use crate::storage::filled;

/// Grows a cluster from each node that has none yet, in node order, until it has `max_size` nodes.
///
/// A node's neighbours are taken heaviest edge first. Each cluster is labelled by its first node.
pub(crate) fn cover(graph: &Adjacency, max_size: u32, context: &Context) -> Result<Vec<u32>> {
    let max_size = max_size as usize;
    let mut labels = filled(graph.node_count(), |_| NO_NODE);
    let mut members = Vec::new();
    let mut free = Vec::new();
    let mut buffer = RowBuffer::default();
    context.phase("Searching breadth first", labels.len() as u64, "nodes");
    for start in 0..labels.len() as u32 {
        if labels[start as usize] != NO_NODE {
            continue;
        }
        labels[start as usize] = start;
        members.clear();
        members.push(start);
        // The members from this position on are the search's queue.
        let mut explored = 0;
        while explored < members.len() && members.len() < max_size {
            graph.row(members[explored], &mut buffer).for_each(|node, weight| {
                if labels[node as usize] == NO_NODE {
                    free.push((node, weight));
                }
            });
            if graph.is_weighted() {
                free.sort_by(|(_, a), (_, b)| b.total_cmp(a));
            }
            for (neighbour, _) in free.drain(..).take(max_size - members.len()) {
                labels[neighbour as usize] = start;
                members.push(neighbour);
            }
            explored += 1;
            context.check_cancelled()?;
        }
        context.advance(members.len() as u64)?;
    }
    Ok(labels)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Layout;
    use crate::testing::*;

    #[test]
    fn near_nodes_come_first_and_of_those_the_heaviest() {
        let edges = [(0, 1, 0.1), (0, 2, 0.5), (0, 3, 0.3), (2, 4, 1.0), (1, 5, 1.0)];
        let context = context(1);
        let graph = graph(7, &edges, Layout::Plain, &context);
        let labels = |max_size| cover(&graph.adjacency(&context).unwrap(), max_size, &context).unwrap();
        assert_eq!(labels(3), [0, 1, 0, 0, 4, 1, 6]);
        assert_eq!(labels(5), [0, 0, 0, 0, 0, 5, 6]);
    }
}
