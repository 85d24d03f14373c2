//! Directed modularity (Leicht and Newman, 2008), and bipartite modularity (Barber, 2007), which is the same with every
//! arc from the left side to the right.
//!
//! It is the weight inside the clusters, less a penalty times the sum of each cluster's outward times inward volume.

use super::interface::Instance;
use super::potts::{Potts, Volume};
use super::volumes::{Grid, own_scales};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, ArcPair, DirectedRows, Graph, Groups, Level, LevelArc, RowBuffer, RowBuilder};
use crate::storage::{Steps, filled, with_capacity};

/// The weight of the arcs that leave a node or a cluster's nodes, and of those that enter them.
type Volumes = ArcPair;

impl Volume for Volumes {
    #[inline(always)]
    fn total(self) -> f64 {
        self.outward + self.inward
    }

    #[inline(always)]
    fn times(self, other: Volumes) -> f64 {
        self.inward * other.outward + self.outward * other.inward
    }
}

type TwoSided = Potts<Volumes>;

/// Sets directed modularity up. `edges` must weigh the sum of their two directions.
///
/// With `parts`, between which there are no edges, each has the null model of a graph of its own.
pub(crate) fn directed<'a>(
    graph: &Graph,
    edges: Adjacency<'a>,
    resolution: f64,
    parts: Option<&[u32]>,
    context: &Context,
) -> Result<Instance<'a, TwoSided>> {
    let rows = DirectedRows::new(graph, context)?;
    let volumes_of = |node: u32, buffer: &mut RowBuffer| {
        let mut volumes = Volumes::default();
        rows.for_each(node, buffer, |_, arcs| volumes = volumes + arcs);
        volumes
    };
    let mut loads = with_capacity(graph.node_count());
    rows.adjacency.scan_nodes(context, "Summing arcs", volumes_of, |volumes| loads.push(volumes))?;
    for found in graph.loops()? {
        let weight = found.weight * graph.weight_scale();
        loads[found.node as usize] = loads[found.node as usize] + Volumes { outward: weight, inward: weight };
    }
    Ok(instance(edges, loads, resolution, parts))
}

/// Sets bipartite modularity up, with `parts` as for [`directed`].
pub(crate) fn bipartite<'a>(
    graph: Adjacency<'a>,
    is_left: &[bool],
    resolution: f64,
    parts: Option<&[u32]>,
) -> Instance<'a, TwoSided> {
    let volumes_of = |node: usize| match (is_left[node], graph.volume(node as u32)) {
        (true, outward) => Volumes { outward, inward: 0.0 },
        (false, inward) => Volumes { outward: 0.0, inward },
    };
    let loads = filled(is_left.len(), volumes_of);
    instance(graph, loads, resolution, parts)
}

fn instance<'a>(
    graph: Adjacency<'a>,
    mut loads: Vec<Volumes>,
    resolution: f64,
    parts: Option<&[u32]>,
) -> Instance<'a, TwoSided> {
    let total_weight = Some(loads.iter().map(|load| load.outward).sum()).filter(|&total| total > 0.0).unwrap_or(1.0);
    if let Some(parts) = parts {
        let scales = own_scales(parts, loads.iter().map(|load| load.outward));
        for (load, &part) in loads.iter_mut().zip(parts) {
            *load = *load * scales[part as usize];
        }
    }
    let grid = Grid::for_total(loads.iter().copied().map(Volumes::total).sum::<f64>().max(1.0));
    for load in &mut loads {
        *load = Volumes { outward: grid.round(load.outward), inward: grid.round(load.inward) };
    }
    let objective = Potts::new(resolution / total_weight, total_weight);
    Instance { objective, graph, loads, cuts: Vec::new() }
}

/// Writes the graph in which each edge weighs the sum of its two directions.
pub(crate) fn summed_directions(graph: &Graph, steps: &mut Steps, context: &Context) -> Result<Level> {
    let rows = DirectedRows::new(graph, context)?;
    let itself = filled(graph.node_count(), |node| node as u32);
    let build_row = |builder: &mut RowBuilder, _: &Groups, node: u32| {
        rows.for_each(node, &mut builder.buffer, |target, arcs| {
            builder.arcs.push(LevelArc { target, weight: (arcs.outward + arcs.inward) as f32 });
        });
    };
    Level::with_rows(|| Ok(Groups::new(&rows.adjacency, &itself, itself.len())), build_row, steps, context)
}
