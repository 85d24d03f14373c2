//! What ORCA sets aside before it looks for regions: trees that hang off the 2-core, and hubs.
//!
//! Memory: 9 bytes a node, and 4 for each node in a tree.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer};
use crate::storage::filled;

pub(super) struct Reduction {
    /// The node of the 2-core that each node's tree hangs from; the node itself if it is in no tree.
    pub(super) anchors: Vec<u32>,
    /// False for hubs and for the nodes of trees.
    pub(super) takes_part: Vec<bool>,
}

/// `hub_degree` gets the number of nodes left. A component that is a tree has no core, and stays whole.
pub(super) fn reduce(
    graph: &Adjacency,
    hub_degree: impl FnOnce(usize) -> usize,
    context: &Context,
) -> Result<Reduction> {
    let nodes = graph.node_count();
    context.phase("Reducing to the 2-core", nodes as u64, "nodes");
    let mut degrees = filled(nodes, |node| graph.degree(node as u32) as u32);
    let mut anchors = filled(nodes, |node| node as u32);
    let (mut peeled, mut buffer) = (Vec::new(), RowBuffer::default());
    for stretch in crate::parallel::ranges(nodes, 1 << 16) {
        for mut leaf in stretch.clone() {
            while degrees[leaf] == 1 {
                let neighbours = graph.row(leaf as u32, &mut buffer).targets;
                let Some(&parent) = neighbours.iter().find(|&&other| degrees[other as usize] > 0) else { break };
                (degrees[leaf], anchors[leaf]) = (0, parent);
                peeled.push(leaf as u32);
                leaf = parent as usize;
                degrees[leaf] -= 1;
                if degrees[leaf] == 0 {
                    anchors[leaf] = NO_NODE;
                }
            }
        }
        context.advance(stretch.len() as u64)?;
    }
    // A parent is peeled after its children, so going backwards it already knows its anchor.
    for &node in peeled.iter().rev() {
        anchors[node as usize] = anchors[anchors[node as usize] as usize];
    }
    let mut left = 0;
    for (node, (anchor, degree)) in (0..).zip(anchors.iter_mut().zip(&mut degrees)) {
        if *anchor == NO_NODE {
            (*anchor, *degree) = (node, graph.degree(node) as u32);
        }
        left += usize::from(*anchor == node);
    }
    let hub_degree = hub_degree(left);
    let takes_part = filled(nodes, |node| anchors[node] == node as u32 && degrees[node] as usize <= hub_degree);
    Ok(Reduction { anchors, takes_part })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Layout;
    use crate::testing::{context, graph};

    #[test]
    fn trees_go_to_their_anchors_and_tree_components_stay() {
        let two_triangles_with_a_tail = [(2, 3), (2, 4), (3, 4), (4, 5), (4, 6), (5, 6), (1, 2), (0, 1), (1, 7)];
        let edges: Vec<_> =
            two_triangles_with_a_tail.iter().chain(&[(8, 9), (9, 10)]).map(|&(a, b)| (a, b, 1.0)).collect();
        let context = context(1);
        let graph = graph(12, &edges, Layout::Plain, &context);
        let reduction = reduce(&graph.adjacency(&context).unwrap(), |left| left / 3, &context).unwrap();
        assert_eq!(reduction.anchors, [2, 2, 2, 3, 4, 5, 6, 2, 8, 9, 10, 11]);
        let set_aside: Vec<usize> = (0..12).filter(|&node| !reduction.takes_part[node]).collect();
        assert_eq!(set_aside, [0, 1, 4, 7]);
    }
}
