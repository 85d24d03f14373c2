//! Packs the edges among a page's nodes: all if they fit, and else the same number of each node's strongest.

use super::encoding::{Block, Packer};
use super::members::Members;
use super::tree::Tree;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer};
use crate::storage::{Record, Sorter};

/// The most arcs that the nodes choose. It bounds the memory in the browser.
const MAX_ARCS: usize = 8_000_000;
/// Sorting the edges takes one in this many parts of the budget.
const PARTS_OF_BUDGET: u64 = 8;

/// The edges of a page.
pub(super) struct Edges {
    /// The block of their ends, and that of their weights if they have any.
    pub(super) blocks: Vec<Block>,
    /// How many edges each node chose, or `None` if all are there.
    pub(super) max_degree: Option<usize>,
}

/// Packs as many edges as fit `max_bytes`.
pub(super) fn pack(
    graph: &Adjacency,
    tree: &Tree,
    members: &Members,
    max_bytes: usize,
    context: &Context,
) -> Result<Edges> {
    let degrees = Vec::from_iter(members.nodes.iter().map(|&node| graph.degree(node) as u32));
    let highest_degree = degrees.iter().copied().max().unwrap_or(0);
    let arcs_up_to = |cap: u32| degrees.iter().map(|&degree| degree.min(cap) as usize).sum::<usize>();
    let mut max_arcs = MAX_ARCS;
    loop {
        // The highest cap that fits, found a bit at a time.
        let fits = |cap: &u32| *cap <= highest_degree && arcs_up_to(*cap) <= max_arcs;
        let cap = (0..u32::BITS).rev().fold(0, |cap, bit| Some(cap | 1 << bit).filter(fits).unwrap_or(cap));
        let blocks = pack_strongest(graph, tree, members, &degrees, cap as usize, context)?;
        let bytes: usize = blocks.iter().map(Block::len).sum();
        if bytes <= max_bytes || cap == 0 {
            return Ok(Edges { blocks, max_degree: (cap < highest_degree).then_some(cap as usize) });
        }
        max_arcs = (arcs_up_to(cap) as f64 * 0.9 * max_bytes as f64 / bytes as f64) as usize;
    }
}

/// Packs the edges that are among the `max_degree` strongest of an end.
///
/// Of equal weights, an edge inside a leaf counts as stronger, and then one to a node of higher degree.
fn pack_strongest(
    graph: &Adjacency,
    tree: &Tree,
    members: &Members,
    degrees: &[u32],
    max_degree: usize,
    context: &Context,
) -> Result<Vec<Block>> {
    context.phase("Choosing edges", None, "arcs");
    let mut chosen = Sorter::new(context, context.memory_share(PARTS_OF_BUDGET));
    let mut max_weight = 0f64;
    let mut buffer = RowBuffer::default();
    let mut arcs = Vec::new();
    for (&node, position) in members.nodes.iter().zip(0u32..) {
        context.check_cancelled()?;
        let row = graph.row(node, &mut buffer);
        arcs.reserve_exact(row.targets.len().min(members.nodes.len()));
        row.for_each(|target, weight| match members.position_of[target as usize] {
            NO_NODE => {}
            other => arcs.push((other, weight as f32)),
        });
        if arcs.len() > max_degree {
            let leaf = tree.leaf_of[node as usize] as usize;
            let inside = members.starts[leaf]..members.starts[leaf + 1];
            let rank = |other: u32| (inside.contains(&other), degrees[other as usize], other);
            arcs.select_nth_unstable_by(max_degree, |a, b| b.1.total_cmp(&a.1).then_with(|| rank(b.0).cmp(&rank(a.0))));
        }
        for (other, weight) in arcs.drain(..).take(max_degree) {
            let ends = u64::from(position.min(other)) << 32 | u64::from(position.max(other));
            chosen.extend(&[u128::new(ends, weight.to_bits().into())])?;
            max_weight = max_weight.max(weight.into());
        }
    }
    encode(chosen, max_weight, members.nodes.len(), graph.is_weighted())
}

/// Writes for each position how many edges lead to later ones, then the gaps between their ends, and apart from those
/// their strengths. A record's key is its ends' positions, the lesser first, and its payload the weight.
fn encode(chosen: Sorter<u128>, max_weight: f64, member_count: usize, is_weighted: bool) -> Result<Vec<Block>> {
    let mut counts = vec![0; member_count];
    let [mut row_lengths, mut gaps, mut strengths] = std::array::from_fn(|_| Packer::default());
    let mut previous = [NO_NODE; 2];
    chosen.finish(|window| {
        for edge in window {
            let ends @ [near, far] = [(edge.key() >> 32) as u32, edge.key() as u32];
            if ends != previous {
                counts[near as usize] += 1;
                gaps.push(far - if near == previous[0] { previous[1] } else { near });
                // Lines are drawn and neighbours ranked by these, for which a byte on a scale of square roots is enough.
                let weight = f64::from(f32::from_bits(edge.payload() as u32));
                strengths.extend(&[(255.0 * (weight / max_weight).sqrt()) as u8]);
            }
            previous = ends;
        }
        Ok(())
    })?;
    counts.into_iter().for_each(|count| row_lengths.push(count));
    let mut blocks = vec![row_lengths.into_block("rows"), gaps.into_block("gaps")];
    blocks.extend(is_weighted.then(|| strengths.into_block("strengths")));
    Ok(blocks)
}
