//! Modularity (Newman and Girvan, 2004): the share of the weight that lies inside clusters, less the resolution times
//! the share that a random graph of the same degrees would have there.

use super::volumes::{exact_volumes, own_scales, rescale, total_weight};
use super::{Instance, Potts};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph};
use crate::storage::filled;

/// Sets modularity up for rows in which every edge weighs 1.
pub(crate) fn unweighted(graph: Adjacency<'_>, resolution: f64) -> Instance<'_, Potts> {
    let total_weight = (graph.arc_count() / 2).max(1) as f64;
    Instance {
        objective: Potts::new(resolution / (2.0 * total_weight), total_weight),
        loads: filled(graph.node_count(), |node| graph.degree(node as u32) as f64),
        cuts: Vec::new(),
        graph,
    }
}

/// Gives each of `parts`, between which there are no edges, the null model of a graph of its own.
pub(crate) fn within<'a>(mut instance: Instance<'a, Potts>, parts: Option<&[u32]>) -> Instance<'a, Potts> {
    if let Some(parts) = parts {
        let scales = own_scales(parts, instance.loads.iter().copied());
        rescale(&mut instance.loads, |node| scales[parts[node] as usize]);
    }
    instance
}

/// Sets modularity up as a Potts model in which a node's volume is its weighted degree. The default resolution is 1.
pub(crate) fn on<'a>(graph: &'a Graph, resolution: Option<f64>, context: &Context) -> Result<Instance<'a, Potts>> {
    let total_weight = total_weight(graph);
    let penalty = resolution.unwrap_or(1.0) / (2.0 * total_weight);
    Ok(Instance {
        objective: Potts::new(penalty, total_weight),
        graph: graph.adjacency(context)?,
        loads: exact_volumes(graph, context)?,
        cuts: Vec::new(),
    })
}
