//! Sets the map equation up for a graph: the nodes' flows, and edges that weigh the flow along them.

use super::{GeneralLoad, Grid, Instance, MapEquation, ObjectiveFunction};
use crate::context::Context;
use crate::error::Result;
use crate::flow::Walk;
use crate::graph::{Graph, Groups, Level, LevelArc, RowBuffer, RowBuilder};
use crate::parallel::for_each_item;
use crate::storage::{Steps, filled, with_capacity};

/// The flat map equation without directions, in its most compact form.
pub(crate) fn undirected<'a>(
    graph: &'a Graph,
    resolution: f64,
    context: &Context,
) -> Result<Instance<'a, MapEquation<'a, f64>>> {
    let adjacency = graph.adjacency(context)?;
    let cuts = filled(adjacency.node_count(), |node| adjacency.volume(node as u32));
    let mut flows = filled(cuts.len(), |node| cuts[node]);
    for found in graph.loops()? {
        flows[found.node as usize] += found.weight * graph.weight_scale();
    }
    let total_flow = total_flow(flows.iter().copied());
    let grid = Grid::for_total(total_flow);
    grid.round_all(&mut flows);
    Ok(Instance {
        objective: MapEquation::flat(resolution, total_flow).guided_on(&adjacency),
        graph: adjacency,
        loads: flows,
        cuts,
    })
}

/// The flat map equation of any walk, in the form that a tree needs too. A directed walk needs its [`mean_flow_graph`].
pub(crate) fn general<'a>(
    walk: &Walk<'a>,
    flow_graph: Option<&'a Level>,
    resolution: f64,
    context: &Context,
) -> Result<Instance<'a, MapEquation<'a, GeneralLoad>>> {
    let edges = flow_graph.map_or_else(|| Ok(walk.adjacency().clone()), Level::adjacency)?;
    let flow_at = |node, buffer: &mut RowBuffer| walk.for_each(node, buffer, |_, _| ());
    let mut loads = with_capacity(edges.node_count());
    let mut cuts = with_capacity(edges.node_count());
    walk.adjacency().scan_nodes(context, "Summing flows", flow_at, |flow| {
        loads.push(GeneralLoad { flow: flow.visits(), imbalance: (flow.inward - flow.outward) / 2.0, parent: 0 });
        cuts.push((flow.inward + flow.outward) / 2.0);
    })?;
    let total_flow = total_flow(loads.iter().map(|load: &GeneralLoad| load.flow));
    let grid = Grid::for_total(total_flow);
    for_each_item(&mut loads, |_, load| {
        load.flow = grid.round(load.flow);
        load.imbalance = grid.round(load.imbalance);
    });
    Ok(Instance { objective: MapEquation::flat(resolution, total_flow).guided_on(&edges), graph: edges, loads, cuts })
}

/// Gives each of `parts`, between which there are no edges, an index codebook of its own. `zeros` has one for each.
pub(crate) fn within<'a>(
    mut instance: Instance<'a, MapEquation<'a, GeneralLoad>>,
    parts: &[u32],
    zeros: &'a [f64],
) -> Instance<'a, MapEquation<'a, GeneralLoad>> {
    for (load, &part) in instance.loads.iter_mut().zip(parts) {
        load.parent = part.into();
    }
    let flat = instance.objective;
    Instance { objective: MapEquation::within_parents(flat.resolution(), flat.total_flow(), zeros), ..instance }
}

/// Writes the graph in which each edge weighs the mean of the walk's flows along it, in its two directions.
pub(crate) fn mean_flow_graph(walk: &Walk, steps: &mut Steps, context: &Context) -> Result<Level> {
    let adjacency = walk.adjacency();
    let itself = filled(adjacency.node_count(), |node| node as u32);
    let build_row = |builder: &mut RowBuilder, _: &Groups, node: u32| {
        walk.for_each(node, &mut builder.buffer, |target, flows| {
            builder.arcs.push(LevelArc { target, weight: ((flows.outward + flows.inward) / 2.0) as f32 });
        });
    };
    Level::with_rows(|| Ok(Groups::new(adjacency, &itself, itself.len())), build_row, steps, context)
}

/// The sum of the nodes' flows, or 1 if nothing flows.
fn total_flow(flows: impl Iterator<Item = f64>) -> f64 {
    Some(flows.sum()).filter(|&total| total > 0.0).unwrap_or(1.0)
}
