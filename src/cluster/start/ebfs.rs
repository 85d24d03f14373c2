//! Edge-weight prioritised breadth-first search, the baseline of the Nibble paper (section 6.1).
//!
//! Memory: 4 bytes a node.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer};
use crate::storage::filled;

/// Grows a cluster from each node that has none yet, in node order, until it has `cap` nodes. A node's
/// neighbours are taken heaviest edge first.
pub(crate) fn cover(graph: &Adjacency, cap: u32, context: &Context) -> Result<Vec<u32>> {
    let mut labels = filled(graph.node_count(), |_| NO_NODE);
    let (mut members, mut free, mut buffer) = (Vec::new(), Vec::new(), RowBuffer::default());
    context.phase("Searching breadth first", labels.len() as u64, "nodes");
    for start in 0..labels.len() as u32 {
        if labels[start as usize] != NO_NODE {
            continue;
        }
        labels[start as usize] = start;
        members.splice(.., [start]);
        let mut explored = 0;
        while explored < members.len() && members.len() < cap as usize {
            graph.row(members[explored], &mut buffer).for_each(|other, weight| {
                if labels[other as usize] == NO_NODE {
                    free.push((other, weight));
                }
            });
            if graph.is_weighted() {
                free.sort_by(|a, b| b.1.total_cmp(&a.1));
            }
            for (other, _) in free.drain(..).take(cap as usize - members.len()) {
                labels[other as usize] = start;
                members.push(other);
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
    use crate::testing::{context, graph};

    #[test]
    fn near_nodes_come_first_and_of_those_the_heaviest() {
        let (edges, context) = ([(0, 1, 0.1), (0, 2, 0.5), (0, 3, 0.3), (2, 4, 1.0), (1, 5, 1.0)], context(1));
        let graph = graph(7, &edges, Layout::Plain, &context);
        let labels = |cap| cover(&graph.adjacency(&context).unwrap(), cap, &context).unwrap();
        assert_eq!(labels(3), [0, 1, 0, 0, 4, 1, 6]);
        assert_eq!(labels(5), [0, 0, 0, 0, 0, 5, 6]);
    }
}
