//! Sets aside what takes no part in ORCA's search for regions: the trees that hang off the 2-core
//! (CORE-2 REDUCTION, line 1 of Algorithm 1), and the hubs ("Engineering ORCA" in section 2).
//!
//! Memory: 9 bytes a node, and 4 for each node in a tree.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer, fill_with_singles};
use crate::parallel::{for_each_item, for_each_part, ranges};
use crate::storage::{filled, zeroed};

/// Progress is reported after this many nodes.
const NODES_PER_BATCH: usize = 1 << 20;
/// Nodes of higher degree seldom end up as leaves, so their rows are read only if they do.
const MAX_XORED_DEGREE: usize = 3;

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
    let mut degrees = filled(nodes, |node| graph.degree(node as u32) as u32);
    let mut anchors = peel_trees(graph, &mut degrees, context)?;
    let is_left = |&(&anchor, node): &(&u32, u32)| anchor == node || anchor == NO_NODE;
    let hub_degree = hub_degree(anchors.iter().zip(0..).filter(is_left).count());
    let takes_part = filled(nodes, |node| match anchors[node] {
        // A component that was peeled away entirely is restored.
        NO_NODE => graph.degree(node as u32) <= hub_degree,
        anchor => anchor == node as u32 && degrees[node] as usize <= hub_degree,
    });
    fill_with_singles(&mut anchors);
    Ok(Reduction { anchors, takes_part })
}

/// Gives each leaf the label of its neighbour. Two leaves that are neighbours get that of the first.
pub(super) fn attach_leaves(graph: &Adjacency, labels: &mut Vec<u32>) {
    let mut attached = zeroed(labels.len());
    for_each_part(&mut attached, 1 << 14, |first, part| {
        let mut buffer = RowBuffer::default();
        for (label, node) in part.iter_mut().zip(first as u32..) {
            let parent = if graph.degree(node) == 1 { graph.row(node, &mut buffer).targets[0] } else { node };
            *label = labels[if parent > node && graph.degree(parent) == 1 { node } else { parent } as usize];
        }
    });
    *labels = attached;
}

/// Removes leaves until there are none, and lowers `degrees` to those in the 2-core.
///
/// Returns each node's anchor, or `NO_NODE` in a component that is a tree.
fn peel_trees(graph: &Adjacency, degrees: &mut [u32], context: &Context) -> Result<Vec<u32>> {
    if !degrees.contains(&1) {
        return Ok(filled(degrees.len(), |node| node as u32));
    }
    // A node's entry is the XOR of the neighbours that it has left. So a leaf's is its parent, and no row is read
    // twice.
    let mut anchors = xor_of_short_rows(graph, degrees, context)?;
    let mut peeled = Vec::new();
    let mut buffer = RowBuffer::default();
    context.phase("Reducing to the 2-core", degrees.len() as u64, "nodes");
    for batch in ranges(degrees.len(), NODES_PER_BATCH) {
        for mut leaf in batch.clone() {
            while degrees[leaf] == 1 {
                if graph.degree(leaf as u32) > MAX_XORED_DEGREE {
                    let mut neighbours = graph.row(leaf as u32, &mut buffer).targets.iter().copied();
                    anchors[leaf] = neighbours.find(|&other| degrees[other as usize] > 0).unwrap_or(NO_NODE);
                }
                let parent = anchors[leaf] as usize;
                degrees[leaf] = 0;
                peeled.push(leaf as u32);
                degrees[parent] -= 1;
                // The parent may have become a leaf, or the last node of a tree.
                anchors[parent] = if degrees[parent] == 0 { NO_NODE } else { anchors[parent] ^ leaf as u32 };
                leaf = parent;
            }
        }
        context.advance(batch.len() as u64)?;
    }
    for_each_item(&mut anchors, |node, anchor| *anchor = if degrees[node] > 0 { node as u32 } else { *anchor });
    // A parent is peeled after its children, so going backwards it already knows its anchor.
    for &node in peeled.iter().rev() {
        anchors[node as usize] = anchors[anchors[node as usize] as usize];
    }
    Ok(anchors)
}

/// Returns the XOR of the neighbours of each node of up to [`MAX_XORED_DEGREE`], and `NO_NODE` for the others.
fn xor_of_short_rows(graph: &Adjacency, degrees: &[u32], context: &Context) -> Result<Vec<u32>> {
    let xors = zeroed::<AtomicU32>(degrees.len());
    let visit = |buffer: &mut RowBuffer, nodes: Range<u32>| {
        for node in nodes {
            let xor = match degrees[node as usize] as usize {
                1..=MAX_XORED_DEGREE => graph.row(node, buffer).targets.iter().fold(0, |xor, other| xor ^ other),
                _ => NO_NODE,
            };
            xors[node as usize].store(xor, Relaxed);
        }
    };
    graph.scan(context, "Finding leaves", visit, |()| Ok(()))?;
    Ok(xors.into_iter().map(AtomicU32::into_inner).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Layout;
    use crate::testing::*;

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
            let (graph, context) = graph_and_context(nodes, &edges, 2);
            let reduction = context.run(|| reduce(&graph.adjacency(&context).unwrap(), |left| left, &context)).unwrap();
            let anchors = anchors_by_definition(nodes, &edges);
            // No degree reaches the number of nodes left, so there is no hub.
            let takes_part: Vec<bool> = (0..nodes).map(|node| anchors[node as usize] == node).collect();
            prop_assert_eq!(reduction.anchors, anchors);
            prop_assert_eq!(reduction.takes_part, takes_part);
        }
    }

    #[test]
    fn leaves_take_their_neighbours_labels() {
        let edges = [(0, 2), (1, 2), (2, 3), (3, 4), (5, 6)].map(|(a, b)| (a, b, 1.0));
        let (graph, context) = graph_and_context(8, &edges, 1);
        let mut labels = Vec::from_iter(10..18);
        attach_leaves(&graph.adjacency(&context).unwrap(), &mut labels);
        assert_eq!(labels, [12, 12, 12, 13, 13, 15, 15, 17]);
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
