//! Traces an answer's paths through the labels, and unfolds the chains on them.
//!
//! Of several shortest paths, the one is taken that always goes on to the earliest node in id order.

use super::labels::{ArcKind, Label, Labels};
use crate::error::Result;
use crate::search::store::Reader;

/// The next few nodes of a shortest path. Only the last has a slot.
struct Stretch {
    positions: Vec<u32>,
    /// The label that the node before them gets this way.
    label: Label,
}

/// Returns the positions from a root to its nearest match of a term.
pub(super) fn path_from(root: u32, term: usize, labels: &Labels, reader: &mut Reader) -> Result<Vec<u32>> {
    let mut path = vec![root];
    loop {
        let position = path[path.len() - 1];
        let stretches = match labels.slot(position) {
            Some(slot) if labels.of(slot)[term].is_at_match() => return Ok(path),
            Some(slot) => stretches_from_slot(slot, term, labels)?,
            None if path.len() == 1 => stretches_from_chain_node(position, term, labels)?,
            None => Vec::new(),
        };
        let mut earliest = None;
        let mut earliest_rank = None;
        for stretch in &stretches {
            let rank = if stretches.len() > 1 { reader.rank(stretch.positions[0])? } else { 0 };
            if earliest_rank.is_none_or(|earliest_rank| rank < earliest_rank) {
                earliest = Some(stretch);
                earliest_rank = Some(rank);
            }
        }
        path.extend(&earliest.ok_or_else(|| labels.graph.damaged("an edge differs between its two ends"))?.positions);
    }
}

/// Returns the ways on from a touched node that are as short as its label says.
fn stretches_from_slot(slot: u32, term: usize, labels: &Labels) -> Result<Vec<Stretch>> {
    let graph = labels.graph;
    let state = labels.state(slot);
    let label = labels.of(slot)[term];
    let is_shortest = |next_slot: u32, length: u64| {
        let next = labels.of(next_slot)[term];
        next.distance < label.distance
            && next.extended(length).is_as_good_as(label)
            && label.is_as_good_as(next.extended(length))
    };
    let mut stretches = Vec::new();
    for arc in labels.kept_arcs(slot, ArcKind::Unfolded).filter(|arc| is_shortest(arc.target, arc.length())) {
        stretches.push(Stretch { positions: vec![labels.state(arc.target).position], label });
    }
    if !graph.is_core(state.position) {
        return Ok(stretches);
    }
    let mut chains = graph.chains(state.position);
    graph.for_each_core_arc(state.position, |arc| -> Result<()> {
        if arc.is_chain {
            chains.advance();
        }
        let Some(next_slot) = labels.slot(arc.target) else { return Ok(()) };
        if !is_shortest(next_slot, arc.length(state.base_length(), labels.state(next_slot).base_length())) {
            return Ok(());
        }
        let mut positions = Vec::new();
        if arc.is_chain {
            positions.extend(chains.read()?.inner.iter().map(|node| node.position));
        }
        positions.push(arc.target);
        stretches.push(Stretch { positions, label });
        Ok(())
    })?;
    Ok(stretches)
}

/// Returns the best of the two ways from a root on a folded chain to the chain's ends, or both if they tie.
fn stretches_from_chain_node(root: u32, term: usize, labels: &Labels) -> Result<Vec<Stretch>> {
    let chain = labels.graph.chain_through(root)?;
    let Some(index) = chain.inner.iter().position(|node| node.position == root) else { return Ok(Vec::new()) };
    let offset = chain.inner[index].offset;
    let mut stretches = Vec::new();
    if let Some(slot) = labels.slot(chain.start) {
        let positions = chain.inner[..index].iter().rev().map(|node| node.position).chain([chain.start]).collect();
        stretches.push(Stretch { positions, label: labels.of(slot)[term].extended(offset) });
    }
    if let Some(slot) = labels.slot(chain.end.position) {
        let positions = chain.inner[index + 1..].iter().chain([&chain.end]).map(|node| node.position).collect();
        stretches.push(Stretch { positions, label: labels.of(slot)[term].extended(chain.end.offset - offset) });
    }
    let ways: Vec<Label> = stretches.iter().map(|stretch| stretch.label).collect();
    stretches.retain(|stretch| ways.iter().all(|&way| stretch.label.is_as_good_as(way)));
    Ok(stretches)
}
