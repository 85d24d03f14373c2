//! Weighs the evidence for clusters on a graph's *kernel*: its edges alone, without leaves, and with each chain as one
//! edge.
//!
//! Weights that vary widely, and nodes that merely follow their neighbours, hide evidence but add none. The kernel of a
//! random graph is random too, so what is evident there is evident in the graph.

use super::described::PlantedProblem;
use crate::cluster::multilevel::Problem;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{fold_by_label, sum_by_label};
use crate::quality::planted::{Block, CHARGE, Component, Description, map_components};

/// Tells for each component whether its clusters are beyond doubt on the kernel.
///
/// That takes no more than the clusters' totals. Dropping a node of degree 1 or 2 takes one edge from inside its
/// cluster.
pub(super) fn are_evident(problem: &PlantedProblem, labels: &[u32], context: &Context) -> Result<Vec<bool>> {
    let model = problem.objective.model;
    let edges = Problem::of_parts(problem.objective, problem.graph.clone().unweighted(), &[], &[], u32::MAX);
    let (_, cuts) = edges.cuts_of(labels, true, context)?;
    let degree = |node: u32| edges.graph.degree(node) as i64;
    let sizes = fold_by_label(labels, |node| u32::from(degree(node) > 2), |a, b| a + b);
    let arcs = fold_by_label(
        labels,
        |node| if matches!(degree(node), 1 | 2) { degree(node) - 2 } else { degree(node) },
        |a, b| a + b,
    );
    let homes = fold_by_label(labels, |node| model.component_of(node) as u32, u32::max);
    let volume_of = |cluster: usize| if sizes[cluster] > 0 { arcs[cluster].max(0) as u64 } else { 0 };

    let count = model.components.len();
    let sums = sum_by_label(&homes, sizes.iter().copied(), count).into_iter().zip(sum_by_label(
        &homes,
        (0..sizes.len()).map(volume_of),
        count,
    ));
    // Chains may repeat an edge, so a dense kernel varies no less than a sparse one.
    let kernels = Vec::from_iter(
        sums.map(|(nodes, arcs)| Component { cautious_unit: 1.0, ..Component::unweighted(nodes.max(2), arcs) }),
    );
    let block_of = |cluster: usize| {
        let volume = volume_of(cluster) as f64;
        Block {
            component: homes[cluster],
            nodes: sizes[cluster],
            volume,
            inside: ((volume - cuts[cluster]) / 2.0).max(0.0),
        }
    };
    Ok(map_components(&kernels, sizes.len(), block_of, |kernel, blocks| {
        Description::new(kernel, blocks, CHARGE).is_evident()
    }))
}
