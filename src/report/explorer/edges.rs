//! Packs the edges among a page's nodes: all if they fit, and else the same number of each node's strongest.

use std::ops::Range;

use rayon::prelude::*;

use super::encoding::{Block, Numbers};
use super::members::Members;
use super::tree::Tree;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer};
use crate::parallel::{in_order, ranges};

/// The most arcs that the nodes choose. It bounds the memory here and in the browser.
const MAX_ARCS: usize = 8_000_000;

/// The edges of a page.
pub(super) struct Edges {
    /// The block of their ends, and that of their weights if they have any.
    pub(super) blocks: Vec<Block>,
    /// How many edges each node chose, or `None` if all are there.
    pub(super) max_degree: Option<usize>,
}

/// An edge between two positions among the members, the lesser first.
#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    weight: f32,
}

/// Packs as many edges as fit `max_bytes`.
pub(super) fn pack(
    graph: &Adjacency,
    tree: &Tree,
    members: &Members,
    max_bytes: usize,
    context: &Context,
) -> Result<Edges> {
    let degrees = Vec::from_iter(members.nodes.iter().map(|&node| graph.degree(node)));
    let highest_degree = degrees.iter().copied().max().unwrap_or(0);
    let arcs_up_to = |max_degree: usize| degrees.iter().map(|&degree| degree.min(max_degree)).sum::<usize>();
    let caps = Vec::from_iter(1..=highest_degree);
    let mut max_arcs = MAX_ARCS;
    loop {
        let max_degree = caps.partition_point(|&cap| arcs_up_to(cap) <= max_arcs);
        let edges = strongest(graph, tree, members, &degrees, max_degree, context)?;
        let blocks = encode(&edges, members.nodes.len(), graph.is_weighted());
        let bytes: usize = blocks.iter().map(Block::len).sum();
        if bytes <= max_bytes || max_degree == 0 {
            return Ok(Edges { blocks, max_degree: (max_degree < highest_degree).then_some(max_degree) });
        }
        max_arcs = (arcs_up_to(max_degree) as f64 * 0.9 * max_bytes as f64 / bytes as f64) as usize;
    }
}

/// Lists the edges that are among the `max_degree` strongest of an end, in order.
///
/// Of equal weights, an edge inside a leaf counts as stronger, and then one to a node of higher degree.
fn strongest(
    graph: &Adjacency,
    tree: &Tree,
    members: &Members,
    degrees: &[usize],
    max_degree: usize,
    context: &Context,
) -> Result<Vec<Edge>> {
    let choose = |buffer: &mut RowBuffer, positions: &Range<usize>| {
        let mut chosen = Vec::new();
        let mut arcs = Vec::new();
        for position in positions.clone() {
            let node = members.nodes[position];
            graph.row(node, buffer).for_each(|target, weight| match members.position_of[target as usize] {
                NO_NODE => {}
                other => arcs.push((other, weight)),
            });
            if arcs.len() > max_degree {
                let leaf = tree.leaf_of[node as usize] as usize;
                let inside = members.starts[leaf]..members.starts[leaf + 1];
                let rank = |other: u32| (inside.contains(&other), degrees[other as usize], other);
                arcs.select_nth_unstable_by(max_degree, |a, b| {
                    b.1.total_cmp(&a.1).then_with(|| rank(b.0).cmp(&rank(a.0)))
                });
            }
            let position = position as u32;
            for (other, weight) in arcs.drain(..).take(max_degree) {
                chosen.push(Edge { ends: [position.min(other), position.max(other)], weight: weight as f32 });
            }
        }
        chosen
    };
    context.phase("Choosing edges", members.nodes.len() as u64, "nodes");
    let mut edges = Vec::new();
    in_order(&ranges(members.nodes.len(), 1 << 12), choose, |positions, chosen| {
        edges.extend(chosen);
        context.advance(positions.len() as u64)
    })?;
    edges.par_sort_unstable_by_key(|edge| edge.ends);
    edges.dedup_by_key(|edge| edge.ends);
    Ok(edges)
}

/// Writes for each position how many edges lead to later ones, then the gaps between their ends, and apart from those
/// their strengths.
fn encode(edges: &[Edge], member_count: usize, is_weighted: bool) -> Vec<Block> {
    let mut counts = vec![0; member_count];
    let mut gaps = Numbers::default();
    for row in edges.chunk_by(|a, b| a.ends[0] == b.ends[0]) {
        let mut previous = row[0].ends[0];
        counts[previous as usize] = row.len() as u32;
        for edge in row {
            gaps.push(edge.ends[1] - previous);
            previous = edge.ends[1];
        }
    }
    let mut row_lengths = Numbers::default();
    counts.into_iter().for_each(|count| row_lengths.push(count));
    let mut blocks = vec![row_lengths.into_block("rows"), gaps.into_block("gaps")];
    if is_weighted {
        // Lines are drawn and neighbours ranked by these, for which a byte on a scale of square roots is enough.
        let heaviest = edges.iter().map(|edge| edge.weight).fold(0.0, f32::max);
        let strengths = Vec::from_iter(edges.iter().map(|edge| (255.0 * (edge.weight / heaviest).sqrt()) as u8));
        blocks.push(Block::new("strengths", &strengths));
    }
    blocks
}
