//! Traces an answer's paths through the labels, and unfolds the chains on them.
//!
//! Of several shortest paths, the one is taken that always goes on to the earliest node in id order.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use itertools::Itertools;

use super::labels::{ArcKind, Labels};
use crate::error::Result;
use crate::search::rank::Tree;
use crate::search::store::Directory;

/// The positions of the next few nodes of a shortest path. Only the last has a slot.
type Stretch = Vec<u32>;

/// The nodes from which the search reached others. They are found when a path is traced and then kept, since many
/// answers may pass through one hub.
pub(super) struct Predecessors<'a> {
    pub(super) directory: &'a Directory<'a>,
    /// The way on, by position and term.
    known: HashMap<(u32, usize), Stretch>,
}

impl<'a> Predecessors<'a> {
    /// More ways than this are forgotten, which bounds their heap.
    const MAX_KNOWN: usize = 1 << 13;

    pub(super) fn new(directory: &'a Directory<'a>) -> Self {
        Predecessors { directory, known: HashMap::new() }
    }

    /// Returns the tree of a root that all terms have reached.
    pub(super) fn tree(&mut self, root: u32, score: u64, labels: &Labels) -> Result<Tree> {
        if self.known.len() > Self::MAX_KNOWN {
            self.known.clear();
        }
        Ok(Tree { score, paths: (0..labels.terms).map(|term| self.path_from(root, term, labels)).try_collect()? })
    }

    /// Returns the positions from a root to its nearest match of a term.
    fn path_from(&mut self, root: u32, term: usize, labels: &Labels) -> Result<Vec<u32>> {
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
                    let way = earliest(stretches, self.directory)?;
                    unknown.insert(way.ok_or_else(|| labels.graph.damaged("an edge differs between its two ends"))?)
                }
            });
        }
    }
}

/// Returns the stretch that starts with the earliest node in id order.
fn earliest(mut stretches: Vec<Stretch>, directory: &Directory) -> Result<Option<Stretch>> {
    if stretches.len() < 2 {
        return Ok(stretches.pop());
    }
    let ranks: Vec<u32> = stretches.iter().map(|stretch| directory.rank(stretch[0])).try_collect()?;
    Ok(ranks.iter().position_min().map(|index| stretches.swap_remove(index)))
}

/// Returns the ways on from a touched node that are as short as its label says.
fn stretches_from_slot(slot: u32, term: usize, labels: &Labels) -> Result<Vec<Stretch>> {
    let graph = labels.graph;
    let state = labels.state(slot);
    let label = labels.of(slot)[term];
    let is_shortest = |next_slot: u32, length: u64| {
        let next = labels.of(next_slot)[term];
        next.distance < label.distance && next.extended(length).key() == label.key()
    };
    let unfolded = labels.kept_arcs(slot, ArcKind::Unfolded).filter(|arc| is_shortest(arc.target, arc.length()));
    let mut stretches = Vec::from_iter(unfolded.map(|arc| vec![labels.state(arc.target).position]));
    if !graph.is_core(state.position) {
        return Ok(stretches);
    }
    let mut read_chain = graph.chains(state.position);
    let mut chain_number = 0;
    graph.for_each_core_arc(state.position, |arc| -> Result<()> {
        chain_number += u32::from(arc.is_chain);
        if let Some(next_slot) = labels.slot(arc.target)
            && is_shortest(next_slot, arc.length(state.base_length(), labels.state(next_slot).base_length()))
        {
            let inner = if arc.is_chain { read_chain(chain_number)?.inner } else { Vec::new() };
            stretches.push(inner.iter().map(|node| node.position).chain([arc.target]).collect());
        }
        Ok(())
    })?;
    Ok(stretches)
}

/// Returns the best of the two ways from a root on a folded chain to the chain's ends, or both if they tie.
fn stretches_from_chain_node(root: u32, term: usize, labels: &Labels) -> Result<Vec<Stretch>> {
    let chain = labels.graph.chain_through(root)?;
    let Some(index) = chain.inner.iter().position(|node| node.position == root) else { return Ok(Vec::new()) };
    let offset = chain.inner[index].offset;
    let back: Stretch = chain.inner[..index].iter().rev().map(|node| node.position).chain([chain.start]).collect();
    let onward: Stretch = chain.inner[index + 1..].iter().chain([&chain.end]).map(|node| node.position).collect();
    let ways = [(back, offset), (onward, chain.end.offset - offset)].into_iter().filter_map(|(stretch, length)| {
        let end_label = labels.of(labels.slot(*stretch.last()?)?)[term];
        Some((stretch, end_label.extended(length).key()))
    });
    Ok(ways.min_set_by_key(|&(_, key)| key).into_iter().map(|(stretch, _)| stretch).collect())
}
