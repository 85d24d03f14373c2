//! Makes clusters connected without changing their number.

use std::collections::VecDeque;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer, Tally, components_within, label_bound, sizes_of};

/// Leaves each cluster its largest connected piece, and tells whether there were others.
///
/// The nodes of those join, breadth first, the neighbouring cluster that they have most weight to. No cluster may reach
/// into two components of the graph.
pub(crate) fn absorb_fragments(graph: &Adjacency, labels: &mut [u32], context: &Context) -> Result<bool> {
    let pieces = components_within(graph, labels, context)?;
    let sizes = sizes_of(&pieces);
    let mut largest = vec![(0, 0); label_bound(labels)];
    for (&cluster, &piece) in labels.iter().zip(&pieces) {
        largest[cluster as usize] = largest[cluster as usize].max((sizes[piece as usize], piece));
    }
    let is_astray = |&node: &u32| largest[labels[node as usize] as usize].1 != pieces[node as usize];
    let mut queue = VecDeque::from_iter((0..labels.len() as u32).filter(is_astray));
    let has_fragments = !queue.is_empty();
    for &node in &queue {
        labels[node as usize] = NO_NODE;
    }
    let mut tally = Tally::default();
    let mut buffer = RowBuffer::default();
    while let Some(node) = queue.pop_front() {
        if labels[node as usize] != NO_NODE {
            continue;
        }
        context.check_cancelled()?;
        let row = graph.row(node, &mut buffer);
        tally.add_all(row, |target| Some(labels[target as usize]).filter(|&label| label != NO_NODE));
        if let Some(cluster) = tally.strongest() {
            labels[node as usize] = cluster;
            queue.extend(row.targets.iter().filter(|&&target| labels[target as usize] == NO_NODE));
        }
    }
    Ok(has_fragments)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Layout;
    use crate::testing::{context, graph};

    #[test]
    fn a_piece_that_is_cut_off_joins_the_cluster_that_reaches_it() {
        let path = Vec::from_iter((0..7).map(|node| (node, node + 1, 1.0)));
        let context = context(1);
        let graph = graph(8, &path, Layout::Packed, &context);
        let graph = graph.adjacency(&context).unwrap();
        let mut labels = [0, 0, 1, 1, 1, 0, 0, 0];
        assert!(absorb_fragments(&graph, &mut labels, &context).unwrap());
        assert_eq!(labels, [1, 1, 1, 1, 1, 0, 0, 0]);
        assert!(!absorb_fragments(&graph, &mut labels, &context).unwrap());
    }
}
