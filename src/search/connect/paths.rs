//! Traces an answer's paths through the labels, and unfolds the chains on them.
//!
//! Of several shortest paths, the one is taken that always goes on to the earliest node in id order.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::labels::{ArcKind, Label, Labels};
use crate::error::Result;
use crate::search::store::PageCache;

/// The next few nodes of a shortest path. Only the last has a slot.
struct Stretch {
    positions: Vec<u32>,
    /// The label that the node before them gets this way.
    label: Label,
}

/// The nodes from which the search reached others. They are found when a path is traced and then kept, since many
/// answers may pass through one hub.
#[derive(Default)]
pub(super) struct Predecessors {
    /// The next few positions, by position and term.
    known: HashMap<(u32, usize), Vec<u32>>,
}

impl Predecessors {
    /// Returns the positions from a root to its nearest match of a term.
    pub(super) fn path_from(
        &mut self,
        root: u32,
        term: usize,
        labels: &Labels,
        pages: &mut PageCache,
    ) -> Result<Vec<u32>> {
        let mut path = vec![root];
        loop {
            let position = path[path.len() - 1];
            let slot = labels.slot(position);
            if slot.is_some_and(|slot| labels.of(slot)[term].is_at_match()) {
                return Ok(path);
            }
            path.extend_from_slice(match self.known.entry((position, term)) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(unknown) => {
                    let stretches = match slot {
                        Some(slot) => stretches_from_slot(slot, term, labels)?,
                        None => stretches_from_chain_node(position, term, labels)?,
                    };
                    let way = earliest(stretches, pages)?;
                    unknown.insert(way.ok_or_else(|| labels.graph.damaged("an edge differs between its two ends"))?)
                }
            });
        }
    }
}

/// Returns the positions of the stretch that starts with the earliest node in id order.
fn earliest(stretches: Vec<Stretch>, pages: &mut PageCache) -> Result<Option<Vec<u32>>> {
    let is_tie = stretches.len() > 1;
    let mut earliest: Option<(u32, Vec<u32>)> = None;
    for Stretch { positions, .. } in stretches {
        let rank = if is_tie { pages.rank(positions[0])? } else { 0 };
        if earliest.as_ref().is_none_or(|&(earliest_rank, _)| rank < earliest_rank) {
            earliest = Some((rank, positions));
        }
    }
    Ok(earliest.map(|(_, positions)| positions))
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
