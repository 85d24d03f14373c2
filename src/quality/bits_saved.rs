//! Measures any clustering by the planted partition, from totals that are summed anyway.

use std::f64::consts::LN_2;

use super::planted::{Block, CHARGE, Component, Description, map_components, overall_verdict};
use super::totals::LevelTotals;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, renumber, sum_by_label};

/// Returns the bits saved for each edge, and whether that beats chance if the totals can tell.
///
/// `linked` has one label for all clusters that edges link. Each such set is a component of the model. Which nodes it
/// holds is free to say, since the edges show it.
pub(super) fn from_totals(
    graph: &Graph,
    labels: &[u32],
    totals: &LevelTotals,
    mut linked: Vec<u32>,
    context: &Context,
) -> Result<(Option<f64>, Option<bool>)> {
    let mut volumes = totals.volumes.to_vec();
    for found in graph.loops()? {
        volumes[labels[found.node as usize] as usize] -= 2.0 * found.weight * graph.weight_scale();
    }
    // Clusters without edges save nothing, and may be most. They count as one component.
    let mut first_bare = None;
    for (cluster, label) in linked.iter_mut().enumerate().filter(|&(cluster, _)| totals.volumes[cluster] == 0.0) {
        *label = *first_bare.get_or_insert(cluster as u32);
    }
    let count = renumber(&mut linked);
    let components = if graph.info().weighted {
        Component::all_of(&graph.adjacency(context)?, count, |node| linked[labels[node as usize] as usize])
    } else {
        let nodes = sum_by_label(&linked, totals.sizes.iter().copied(), count);
        let arcs = sum_by_label(&linked, volumes.iter().map(|&volume| volume as u64), count);
        nodes.into_iter().zip(arcs).map(|(nodes, arcs)| Component::unweighted(nodes, arcs)).collect()
    };
    let block_of = |cluster: usize| Block {
        component: linked[cluster],
        nodes: totals.sizes[cluster],
        volume: volumes[cluster],
        inside: ((volumes[cluster] - totals.cuts[cluster]) / 2.0).max(0.0),
    };
    let descriptions = map_components(&components, linked.len(), block_of, |component, blocks| {
        Description::new(component, blocks, CHARGE)
    });

    let edges = components.iter().map(|component| component.edges).sum::<u64>();
    let volume = components.iter().map(|component| component.volume).sum::<f64>();
    let shares = components.iter().map(|component| component.volume / volume).filter(|&share| share > 0.0);
    let between = shares.map(|share| -share * libm::log2(share)).sum::<f64>();
    let within = descriptions.iter().map(|description| description.saved).sum::<f64>() / LN_2;
    let verdict = overall_verdict(&components, &descriptions, |at| descriptions[at].verdict());
    Ok(((edges > 0).then(|| between + within / edges as f64), verdict))
}
