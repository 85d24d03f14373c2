//! The constant Potts model (Traag, Van Dooren and Nesterov, 2011): the weight inside clusters, less the resolution
//! for each pair of nodes that share one.

use super::volumes::{rescale, total_weight};
use super::{Instance, Potts};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, NodeWeights, label_bound, sum_by_label};
use crate::storage::filled;

/// The number of pairs among this many nodes.
pub(crate) fn pairs_among(nodes: f64) -> f64 {
    nodes * (nodes - 1.0) / 2.0
}

/// Sets CPM up with the graph's weights. A node's size is its weight, if it has one.
///
/// The default resolution is the density: of the graph, or of each of `parts`, between which there are no edges.
pub(crate) fn general<'a>(
    graph: &'a Graph,
    resolution: Option<f64>,
    sizes: Option<&NodeWeights>,
    parts: Option<&[u32]>,
    context: &Context,
) -> Result<Instance<'a, Potts>> {
    let size_of = |node: usize| sizes.map_or(1.0, |sizes| sizes.values()[node]);
    let all_sizes = || (0..graph.node_count()).map(size_of);
    let density_of = |weight: f64, size: f64| weight / pairs_among(size).max(1.0);
    let total_weight = total_weight(graph);
    let density = density_of(total_weight, all_sizes().sum());
    let penalty = resolution.map_or(density, |resolution| resolution * graph.weight_scale());
    let mut instance = with_unit_volumes(graph.adjacency(context)?, Potts::new(penalty, total_weight));
    if let Some(parts) = parts.filter(|_| resolution.is_none()) {
        let volumes = sum_by_label(parts, graph.volumes(context)?, label_bound(parts));
        let sizes = sum_by_label(parts, all_sizes(), volumes.len());
        let scale_of = |part: usize| (density_of(volumes[part] / 2.0, sizes[part]) / density).sqrt();
        rescale(&mut instance.loads, |node| size_of(node) * scale_of(parts[node] as usize));
    } else if sizes.is_some() {
        rescale(&mut instance.loads, size_of);
    }
    Ok(instance)
}

/// Sets CPM up with every edge weighing 1.
pub(crate) fn unweighted<'a>(graph: &'a Graph, resolution: f64, context: &Context) -> Result<Instance<'a, Potts>> {
    let total_weight = graph.info().edges.max(1) as f64;
    Ok(with_unit_volumes(graph.adjacency(context)?.unweighted(), Potts::new(resolution, total_weight)))
}

/// CPM is the Potts model in which every node has a volume of 1.
fn with_unit_volumes(graph: Adjacency<'_>, objective: Potts) -> Instance<'_, Potts> {
    Instance { objective, loads: filled(graph.node_count(), |_| 1.0), cuts: Vec::new(), graph }
}
