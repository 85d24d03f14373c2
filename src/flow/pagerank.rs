//! PageRank as Brin and Page, networkx and igraph define it: a jump lands on any node alike.
//!
//! Without directions the system is symmetric, so Chebyshev's semi-iteration (Golub and Varga, 1961) applies. A pass
//! then leaves 0.56 of the error, where the power method leaves 0.85, and reads the rows where they lie.
//!
//! Memory: 16 bytes a node.

use std::ops::Range;

use super::gauss_seidel::{DAMPING, Jumps, MAX_PASSES, MIN_OUT_WEIGHT, flow_per_weight};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Batch, DirectedRows, Graph, loop_weight_at};
use crate::parallel::for_each_item;
use crate::storage::{filled, with_capacity};

/// The passes end once a step would change the ranks by this much for each node, or by the second share of their sum
/// if that is less.
const TOLERANCE_PER_NODE: f64 = 1e-11;
const MAX_TOLERANCE: f64 = 1e-4;

/// Returns each node's PageRank. They add up to 1, and the mean one has seven or eight digits.
pub(crate) fn pagerank(graph: &Graph, is_directed: bool, context: &Context) -> Result<Vec<f64>> {
    let tolerance = MAX_TOLERANCE.min(TOLERANCE_PER_NODE * graph.node_count() as f64);
    let mut ranks =
        if is_directed { directed(graph, tolerance, context) } else { undirected(graph, tolerance, context) }?;
    // A dead end always jumps, which only scales the ranks.
    let total: f64 = ranks.iter().sum();
    let parts = 10u64.pow(8 + ranks.len().max(1).ilog10()) as f64;
    for_each_item(&mut ranks, |_, rank| *rank = (*rank / total * parts).round() / parts);
    Ok(ranks)
}

fn directed(graph: &Graph, tolerance: f64, context: &Context) -> Result<Vec<f64>> {
    let rows = DirectedRows::new(graph, context)?;
    let loops = graph.loops()?;
    let scale = graph.weight_scale();
    let flows = flow_per_weight(&rows, loops, scale, Jumps::ToAnyNode, tolerance, context)?;
    let rank_of = |node: u32, buffer: &mut _| {
        let mut inflow = loop_weight_at(loops, node).map_or(0.0, |weight| weight * scale * flows[node as usize]);
        rows.for_each(node, buffer, |neighbour, weights| inflow += weights.inward * flows[neighbour as usize]);
        1.0 + DAMPING * inflow
    };
    let mut ranks = with_capacity(flows.len());
    rows.adjacency.scan_nodes(context, "Ranking the nodes", rank_of, |rank| ranks.push(rank))?;
    Ok(ranks)
}

fn undirected(graph: &Graph, tolerance: f64, context: &Context) -> Result<Vec<f64>> {
    let adjacency = graph.adjacency(context)?;
    let loops = graph.loops()?;
    let nodes = graph.node_count();
    let loop_at = |node: u32| loop_weight_at(loops, node).map_or(0.0, |weight| weight * adjacency.scale);
    // The unknowns are the ranks for each unit of weight. A walk without jumps would make them equal.
    let total_rank = nodes as f64 / (1.0 - DAMPING);
    let total_weight = 2.0 * (graph.info().total_weight * adjacency.scale);
    let mut flows = filled(nodes, |_| total_rank / total_weight.max(1.0));
    let mut older = flows.clone();
    let mut stretch = 1.0;
    for pass in 1..=MAX_PASSES {
        let step = |inflows: &mut Inflows, nodes: Range<u32>| {
            let mut stepped = Vec::with_capacity(nodes.len());
            let mut change = 0.0;
            inflows.visit(&adjacency, nodes.clone(), &flows, |node, volume, inflow| {
                let own = flows[node as usize];
                let weight = volume + loop_at(node);
                let rank = 1.0 + DAMPING * (inflow + loop_at(node) * own);
                let flow = if weight < MIN_OUT_WEIGHT { own } else { rank / weight };
                change += (flow - own).abs() * weight;
                stepped.push(flow);
            });
            (nodes.start as usize, stepped, change)
        };
        let mut change = 0.0;
        adjacency.scan(
            context,
            &format!("Computing PageRank, pass {pass}"),
            step,
            |(first, stepped, own_change)| {
                older[first..].iter_mut().zip(stepped).for_each(|(flow, step)| *flow += stretch * (step - *flow));
                change += own_change;
                Ok(())
            },
        )?;
        std::mem::swap(&mut flows, &mut older);
        if change <= tolerance * total_rank {
            break;
        }
        stretch = 1.0 / (1.0 - DAMPING * DAMPING * if pass == 1 { 0.5 } else { stretch / 4.0 });
    }
    // No rank is below that of a node which only jumps reach.
    for_each_item(&mut flows, |node, flow| {
        *flow = (*flow * (adjacency.volume(node as u32) + loop_at(node as u32))).max(1.0)
    });
    Ok(flows)
}

/// Sums the flow that arrives at nodes.
#[derive(Default)]
struct Inflows {
    batch: Batch,
    /// The flow along all arcs of the batch before each.
    running_sums: Vec<f64>,
}

impl Inflows {
    /// Visits each node with the weight of its arcs, and the flow along them.
    #[inline(always)]
    fn visit(&mut self, graph: &Adjacency, nodes: Range<u32>, flows: &[f64], mut visit: impl FnMut(u32, f64, f64)) {
        let Inflows { batch, running_sums } = self;
        if graph.is_weighted() {
            return batch.for_rows(graph, nodes, |node, row| {
                let mut inflow = 0.0;
                row.for_each(|neighbour, weight| inflow += weight * flows[neighbour as usize]);
                visit(node, row.weight_sum(), inflow);
            });
        }
        // One loop over a batch takes no branch at the end of each row. Flows are too alike to cancel, without weights.
        batch.for_all(graph, nodes, |batch| {
            let targets = batch.arcs().targets;
            running_sums.resize(running_sums.len().max(targets.len() + 1), 0.0);
            let mut sum = 0.0;
            for (running, &target) in running_sums[1..].iter_mut().zip(targets) {
                sum += flows[target as usize];
                *running = sum;
            }
            for (node, (arcs, _)) in batch.nodes().zip(batch.spans()) {
                visit(node, arcs.len() as f64, running_sums[arcs.end] - running_sums[arcs.start]);
            }
        });
    }
}
