//! Places nodes that have lost their cluster, and so makes clusters connected without changing their number.

use std::collections::VecDeque;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer, Tally, components_within, label_bound, sizes_of};

/// Says which clusters a node may join, and keeps its own record of them.
pub(crate) trait Admission {
    fn admits(&self, _node: u32, _cluster: u32) -> bool {
        true
    }

    fn admit(&mut self, _node: u32, _cluster: u32) {}
}

/// Any node may join any cluster.
impl Admission for () {}

/// Leaves each cluster its largest connected piece. Returns the nodes of the others, which are labelled `NO_NODE`.
pub(crate) fn free_fragments(graph: &Adjacency, labels: &mut [u32], context: &Context) -> Result<Vec<u32>> {
    let pieces = components_within(graph, labels, context)?;
    let sizes = sizes_of(&pieces);
    let mut largest = vec![(0, 0); label_bound(labels)];
    for (&cluster, &piece) in labels.iter().zip(&pieces) {
        largest[cluster as usize] = largest[cluster as usize].max((sizes[piece as usize], piece));
    }
    let is_astray = |&node: &u32| largest[labels[node as usize] as usize].1 != pieces[node as usize];
    let freed = Vec::from_iter((0..labels.len() as u32).filter(is_astray));
    for &node in &freed {
        labels[node as usize] = NO_NODE;
    }
    Ok(freed)
}

/// Has the `freed` nodes join, breadth first, the neighbouring cluster that admits them and that they have most weight to.
///
/// A node that none reaches keeps the label `NO_NODE`.
pub(crate) fn place_nodes(
    graph: &Adjacency,
    labels: &mut [u32],
    freed: &[u32],
    admission: &mut impl Admission,
    context: &Context,
) -> Result<()> {
    let mut queue = VecDeque::from_iter(freed.iter().copied());
    let mut tally = Tally::default();
    let mut buffer = RowBuffer::default();
    while let Some(node) = queue.pop_front() {
        if labels[node as usize] != NO_NODE {
            continue;
        }
        context.check_cancelled()?;
        let row = graph.row(node, &mut buffer);
        tally.add_all(row, |target| {
            Some(labels[target as usize]).filter(|&label| label != NO_NODE && admission.admits(node, label))
        });
        if let Some(cluster) = tally.strongest() {
            labels[node as usize] = cluster;
            admission.admit(node, cluster);
            queue.extend(row.targets.iter().filter(|&&target| labels[target as usize] == NO_NODE));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn a_piece_that_is_cut_off_joins_the_cluster_that_reaches_it() {
        let path = Vec::from_iter((0..7).map(|node| (node, node + 1, 1.0)));
        let (graph, context) = graph_and_context(8, &path, 1);
        let graph = graph.adjacency(&context).unwrap();
        let mut labels = [0, 0, 1, 1, 1, 0, 0, 0];
        let freed = free_fragments(&graph, &mut labels, &context).unwrap();
        assert_eq!(freed, [0, 1]);
        place_nodes(&graph, &mut labels, &freed, &mut (), &context).unwrap();
        assert_eq!(labels, [1, 1, 1, 1, 1, 0, 0, 0]);
        assert!(free_fragments(&graph, &mut labels, &context).unwrap().is_empty());
    }
}
