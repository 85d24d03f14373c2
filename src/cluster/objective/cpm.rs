//! The constant Potts model (Traag, Van Dooren and Nesterov, 2011): the weight inside clusters, less the resolution
//! for each pair of nodes that share one.

use super::interface::Instance;
use super::potts::Potts;
use super::volumes::total_weight;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph};
use crate::storage::filled;

/// Sets CPM up with the graph's weights. The default resolution is the graph's density.
pub(crate) fn on<'a>(graph: &'a Graph, resolution: Option<f64>, context: &Context) -> Result<Instance<'a, Potts>> {
    let total_weight = total_weight(graph);
    let nodes = graph.node_count() as f64;
    let density = total_weight / (nodes * (nodes - 1.0) / 2.0).max(1.0);
    let penalty = resolution.map_or(density, |resolution| resolution * graph.weight_scale());
    Ok(with_unit_volumes(graph.adjacency(context)?, Potts::new(penalty, total_weight)))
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
