//! The PageRank of a graph with directions.
//!
//! A node that no arc leaves always jumps. Since all jumps land alike, that only scales the ranks, and they solve
//!
//! > rank(v) = jumps(v) + β Σ w(u, v) rank(u) / out(u)
//!
//! over the arcs from u to v, where out is a node's outgoing weight and β the chance of not jumping. The arcs are copied
//! to a spill file, grouped by their target, and the system is solved by Gauss–Seidel passes over that file.
//!
//! Memory: 24 bytes a node.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Chunk, DirectedRows, Loop, RowBuffer};
use crate::parallel::ScratchPool;
use crate::storage::{Bytes, Spill, filled, with_capacity};

/// The chance that the walk follows an arc and does not jump. This is Infomap's default.
pub(super) const DAMPING: f64 = 0.85;
/// Each pass leaves at most [`DAMPING`] of the error, so this many are never needed.
pub(super) const MAX_PASSES: usize = 200;
/// A node whose arcs weigh less, beside a heaviest edge of 1, counts as having none. Dividing by them could overflow.
pub(super) const MIN_OUT_WEIGHT: f64 = 1e-200;

/// Where a jump lands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Jumps {
    /// On a node in proportion to the weight of the arcs that leave it, as in Infomap.
    ToAnyArc,
    ToAnyNode,
}

/// Returns each node's rank divided by the weight of the arcs that leave it, which is the flow for each unit of weight.
///
/// The passes end when they change the ranks by less than the share `tolerance`.
pub(super) fn flow_per_weight(
    rows: &DirectedRows,
    loops: &[Loop],
    scale: f64,
    jumps: Jumps,
    tolerance: f64,
    context: &Context,
) -> Result<Vec<f64>> {
    let system = System::new(rows, loops, scale, jumps, context)?;
    rows.adjacency.release_pages();
    let chunks = rows.adjacency.chunks();
    let mut values = filled(system.factors.len(), |node| system.constant(node));
    let scratch = ScratchPool::<()>::default();
    context.phase("Computing PageRank", None, "passes");
    for _ in 0..MAX_PASSES {
        let mut change = 0.0;
        let mut total = 0.0;
        for wave in chunks.chunk_by(|a, b| a.wave == b.wave) {
            let updates = scratch.map(wave, |(), chunk| system.update(chunk, &values));
            for (chunk, update) in wave.iter().zip(updates) {
                values[chunk.span()].copy_from_slice(&update.values);
                change += update.change;
                total += update.total;
            }
            context.check_cancelled()?;
        }
        context.advance(1)?;
        if change <= tolerance * total {
            break;
        }
    }
    Ok(values)
}

/// The linear system for the flows per weight: each is a constant, plus a factor times the flow that arrives.
struct System {
    factors: Vec<f64>,
    /// Empty if jumps go to any node, where they follow from the factors.
    constants: Vec<f64>,
    /// For each chunk of the graph, the number of arcs before its first node.
    chunk_starts: Vec<usize>,
    /// The number of arcs into each node, as `u32`.
    in_degrees: Bytes,
    /// The source of each arc, as `u32`.
    sources: Bytes,
    /// The weight of each arc, as `f64`. Empty if all weigh 1.
    weights: Bytes,
}

/// The coefficients of one node, if jumps go to any arc. Both are 0 if no arc leaves it.
#[derive(Clone, Copy)]
struct Equation {
    constant: f64,
    factor: f64,
}

impl Equation {
    /// A loop's flow is a multiple of the node's own value, so it is solved for at once.
    fn new(weight_to_others: f64, loop_weight: f64) -> Equation {
        let out_weight = weight_to_others + loop_weight;
        if out_weight < MIN_OUT_WEIGHT {
            return Equation { constant: 0.0, factor: 0.0 };
        }
        let constant = 1.0 / (1.0 - DAMPING * loop_weight / out_weight);
        Equation { constant, factor: constant * DAMPING / out_weight }
    }
}

/// One chunk's part of a [`System`].
#[derive(Default)]
struct ChunkOfSystem {
    nodes: Vec<Equation>,
    in_degrees: Vec<u32>,
    sources: Vec<u32>,
    weights: Vec<f64>,
}

/// One chunk's new values.
struct Update {
    values: Vec<f64>,
    /// How much the flow that arrives at its nodes has changed.
    change: f64,
    /// The flow that arrives at its nodes, those without outgoing arcs aside.
    total: f64,
}

impl System {
    fn new(rows: &DirectedRows, loops: &[Loop], scale: f64, jumps: Jumps, context: &Context) -> Result<System> {
        let is_weighted = rows.adjacency.is_weighted();
        let copy_chunk = |buffer: &mut RowBuffer, nodes: Range<u32>| {
            let mut part = ChunkOfSystem::default();
            let mut loops =
                loops[loops.partition_point(|found| found.node < u64::from(nodes.start))..].iter().peekable();
            for node in nodes {
                let first_arc = part.sources.len();
                let mut out_weight = 0.0;
                rows.for_each(node, buffer, |neighbour, weights| {
                    out_weight += weights.outward;
                    if weights.inward > 0.0 {
                        part.sources.push(neighbour);
                        part.weights.extend(is_weighted.then_some(weights.inward));
                    }
                });
                let loop_weight =
                    loops.next_if(|found| found.node == u64::from(node)).map_or(0.0, |found| found.weight);
                let equation = Equation::new(out_weight, loop_weight * scale);
                if equation.factor == 0.0 {
                    // No flow leaves this node, so what arrives need not be known.
                    part.sources.truncate(first_arc);
                    part.weights.truncate(first_arc);
                }
                part.nodes.push(equation);
                part.in_degrees.push((part.sources.len() - first_arc) as u32);
            }
            part
        };
        let mut factors = with_capacity(rows.adjacency.node_count());
        let mut constants = with_capacity(if jumps == Jumps::ToAnyArc { rows.adjacency.node_count() } else { 0 });
        let mut chunk_starts = Vec::new();
        let mut in_degrees = Spill::new(context.spill_path());
        let mut sources = Spill::new(context.spill_path());
        let mut weights = Spill::new(context.spill_path());
        rows.adjacency.scan(context, "Collecting the arcs into each node", copy_chunk, |part| {
            factors.extend(part.nodes.iter().map(|node| node.factor));
            constants.extend(part.nodes.iter().filter(|_| jumps == Jumps::ToAnyArc).map(|node| node.constant));
            chunk_starts.push(sources.len() as usize / size_of::<u32>());
            in_degrees.append(bytemuck::cast_slice(&part.in_degrees))?;
            sources.append(bytemuck::cast_slice(&part.sources))?;
            weights.append(bytemuck::cast_slice(&part.weights))
        })?;
        Ok(System {
            factors,
            constants,
            chunk_starts,
            in_degrees: in_degrees.into_bytes()?,
            sources: sources.into_bytes()?,
            weights: weights.into_bytes()?,
        })
    }

    #[inline(always)]
    fn constant(&self, node: usize) -> f64 {
        self.constants.get(node).copied().unwrap_or_else(|| self.factors[node] * (1.0 / DAMPING))
    }

    /// Solves the equations of one chunk in turn, each with the newest values of the chunk and `frozen` ones of the rest.
    fn update(&self, chunk: &Chunk, frozen: &[f64]) -> Update {
        let in_degrees: &[u32] = bytemuck::cast_slice(&self.in_degrees);
        let sources: &[u32] = bytemuck::cast_slice(&self.sources);
        let weights: &[f64] = bytemuck::cast_slice(&self.weights);
        let mut update = Update { values: frozen[chunk.span()].to_vec(), change: 0.0, total: 0.0 };
        let last = update.values.len() - 1;
        let mut first_arc = self.chunk_starts[chunk.index];
        for (place, (factor, &in_degree)) in
            self.factors[chunk.span()].iter().zip(&in_degrees[chunk.span()]).enumerate()
        {
            if in_degree == 0 {
                continue;
            }
            let arcs = first_arc..first_arc + in_degree as usize;
            first_arc = arcs.end;
            let own = &update.values[..=last];
            let value_of = |source: u32| {
                let offset = source.wrapping_sub(chunk.nodes.start) as usize;
                *select_unpredictable(offset <= last, &own[offset.min(last)], &frozen[source as usize])
            };
            let inflow: f64 = match weights.get(arcs.clone()) {
                Some(weights) => {
                    sources[arcs].iter().zip(weights).map(|(&source, weight)| weight * value_of(source)).sum()
                }
                None => sum_in_lanes(&sources[arcs], value_of),
            };
            let value = self.constant(chunk.span().start + place) + factor * inflow;
            update.change += (value - update.values[place]).abs() / factor;
            update.total += inflow;
            update.values[place] = value;
        }
        update
    }
}

/// Sums the values of some nodes in four lanes, so that an addition need not wait for the one before.
#[inline(always)]
fn sum_in_lanes(nodes: &[u32], value_of: impl Fn(u32) -> f64) -> f64 {
    let (fours, rest) = nodes.as_chunks::<4>();
    let mut lanes = [0.0; 4];
    for four in fours {
        for (lane, &node) in lanes.iter_mut().zip(four) {
            *lane += value_of(node);
        }
    }
    rest.iter().fold((lanes[0] + lanes[1]) + (lanes[2] + lanes[3]), |sum, &node| sum + value_of(node))
}
