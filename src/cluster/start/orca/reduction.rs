//! Sets aside what takes no part in ORCA's search for regions: the trees that hang off the 2-core
//! (CORE-2 REDUCTION, line 1 of Algorithm 1), and the hubs ("Engineering ORCA" in section 2).
//!
//! Memory: 9 bytes a node, and 4 for each node in a tree.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer};
use crate::parallel::{for_each_part, ranges};
use crate::storage::filled;

const NODES_PER_TASK: usize = if cfg!(test) { 1 << 3 } else { 1 << 14 };
const NODES_PER_BATCH: usize = 64 * NODES_PER_TASK;

/// The trees and the hubs of a graph.
pub(super) struct Reduction {
    /// The node of the 2-core that each node's tree hangs from; the node itself if it is in no tree.
    pub(super) anchors: Vec<u32>,
    /// Whether each node takes part in the search. Hubs and the nodes of trees do not.
    pub(super) takes_part: Vec<bool>,
}

/// Finds the trees and the hubs. A component that is a tree has no core, and stays whole.
///
/// `hub_degree` maps the number of nodes left without the trees to the degree above which a node is a hub.
pub(super) fn reduce(
    graph: &Adjacency,
    hub_degree: impl FnOnce(usize) -> usize,
    context: &Context,
) -> Result<Reduction> {
    let nodes = graph.node_count();
    context.phase("Reducing to the 2-core", nodes as u64, "nodes");
    let mut degrees = filled(nodes, |node| graph.degree(node as u32) as u32);
    let mut anchors = peel_trees(graph, &mut degrees, context)?;

    let mut nodes_left = 0;
    for (node, (anchor, degree)) in (0..).zip(anchors.iter_mut().zip(&mut degrees)) {
        // Restores the components that were peeled away entirely.
        if *anchor == NO_NODE {
            *anchor = node;
            *degree = graph.degree(node) as u32;
        }
        nodes_left += usize::from(*anchor == node);
    }
    let hub_degree = hub_degree(nodes_left);
    let takes_part = filled(nodes, |node| anchors[node] == node as u32 && degrees[node] as usize <= hub_degree);
    Ok(Reduction { anchors, takes_part })
}

/// Removes leaves until there are none, and lowers `degrees` to those in the 2-core.
///
/// Returns each node's anchor, or `NO_NODE` in a component that is a tree.
fn peel_trees(graph: &Adjacency, degrees: &mut [u32], context: &Context) -> Result<Vec<u32>> {
    // Until the last loop, a leaf's entry is its parent.
    let mut anchors = filled(degrees.len(), |node| node as u32);
    let mut peeled = Vec::new();
    let mut buffer = RowBuffer::default();
    for batch in ranges(degrees.len(), NODES_PER_BATCH) {
        look_up_parents(graph, batch.start, degrees, &mut anchors[batch.clone()]);
        for mut leaf in batch.clone() {
            while degrees[leaf] == 1 {
                let is_looked_up = anchors[leaf] != leaf as u32;
                let parent =
                    if is_looked_up { Some(anchors[leaf]) } else { parent_of(graph, leaf, degrees, &mut buffer) };
                let Some(parent) = parent else { break };
                degrees[leaf] = 0;
                anchors[leaf] = parent;
                peeled.push(leaf as u32);
                // The parent may have become a leaf, or the last node of a tree.
                leaf = parent as usize;
                degrees[leaf] -= 1;
                if degrees[leaf] == 0 {
                    anchors[leaf] = NO_NODE;
                }
            }
        }
        context.advance(batch.len() as u64)?;
    }
    // A parent is peeled after its children, so going backwards it already knows its anchor.
    for &node in peeled.iter().rev() {
        anchors[node as usize] = anchors[anchors[node as usize] as usize];
    }
    Ok(anchors)
}

/// Writes the parent of each leaf among the nodes from `first_node` on. Reading rows costs most, so it is parallel.
fn look_up_parents(graph: &Adjacency, first_node: usize, degrees: &[u32], parents: &mut [u32]) {
    for_each_part(parents, NODES_PER_TASK, |first, parents| {
        let mut buffer = RowBuffer::default();
        for (entry, node) in parents.iter_mut().zip(first_node + first..) {
            if degrees[node] == 1
                && let Some(parent) = parent_of(graph, node, degrees, &mut buffer)
            {
                *entry = parent;
            }
        }
    });
}

/// Finds a leaf's one neighbour that is not peeled yet.
fn parent_of(graph: &Adjacency, leaf: usize, degrees: &[u32], buffer: &mut RowBuffer) -> Option<u32> {
    graph.row(leaf as u32, buffer).targets.iter().copied().find(|&other| degrees[other as usize] > 0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::Layout;
    use crate::parallel::scramble;
    use crate::testing::{context, graph, seeded};

    /// Removes one leaf at a time to find the core, and then spreads the anchors outwards along the arcs.
    fn anchors_by_definition(nodes: u32, edges: &[(u32, u32, f64)]) -> Vec<u32> {
        let mut arcs = Vec::from_iter(edges.iter().filter(|(a, b, _)| a != b).flat_map(|&(a, b, _)| [(a, b), (b, a)]));
        arcs.sort_unstable();
        arcs.dedup();
        let mut core = arcs.clone();
        while let Some(leaf) = core.chunk_by(|a, b| a.0 == b.0).find(|row| row.len() == 1).map(|row| row[0].0) {
            core.retain(|&(a, b)| a != leaf && b != leaf);
        }
        let mut anchors = vec![None; nodes as usize];
        for &(node, _) in &core {
            anchors[node as usize] = Some(node);
        }
        while let Some(&(a, b)) =
            arcs.iter().find(|&&(a, b)| anchors[a as usize].is_some() && anchors[b as usize].is_none())
        {
            anchors[b as usize] = anchors[a as usize];
        }
        anchors.into_iter().zip(0..).map(|(anchor, node)| anchor.unwrap_or(node)).collect()
    }

    proptest! {
        #![proptest_config(seeded(48))]
        #[test]
        fn agrees_with_the_definition(seed: u64, nodes in 1..1500u32, edges_per_node in 0.3..1.2f64) {
            let end = |number: u64| (scramble(seed ^ number) % u64::from(nodes)) as u32;
            let count = (f64::from(nodes) * edges_per_node) as u64;
            let edges = Vec::from_iter((0..count).map(|edge| (end(2 * edge), end(2 * edge + 1), 1.0)));
            let context = context(2);
            let graph = graph(nodes, &edges, Layout::Packed, &context);
            let reduction = context.run(|| reduce(&graph.adjacency(&context).unwrap(), |left| left, &context)).unwrap();
            let anchors = anchors_by_definition(nodes, &edges);
            // No degree reaches the number of nodes left, so there is no hub.
            let takes_part: Vec<bool> = (0..nodes).map(|node| anchors[node as usize] == node).collect();
            prop_assert_eq!(reduction.anchors, anchors);
            prop_assert_eq!(reduction.takes_part, takes_part);
        }
    }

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
