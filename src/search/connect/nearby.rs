//! A short cut for queries that join a rare term with a very common one.
//!
//! Labelling all matches of the common term would cost far more than the search. But an answer that scores under
//! R has all its matches within R of the rare term. So the search is tried with only the matches in a small
//! neighbourhood of that, and then in larger ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;
use itertools::Itertools;

use crate::search::limit::{Limit, Step};
use crate::search::rank::{Term, UNREACHED};
use crate::search::store::FoldedGraph;

/// The arcs in the first neighbourhood. Each later one has `GROWTH` times as many.
const MIN_ARCS: u64 = 64;
const GROWTH: u64 = 4;
/// No neighbourhood has more arcs, which bounds its heap.
const MAX_ARCS: u64 = 1 << 17;
/// A neighbourhood is worth trying while the commonest term has this many matches for each of its arcs.
const MATCHES_PER_ARC: u64 = 8;

/// Dijkstra's search from the rarest term, over the graph as it is without folding.
pub(super) struct Neighbourhood<'a> {
    graph: &'a FoldedGraph<'a>,
    settled: HashSet<u32>,
    /// Positions by their distance.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    arcs: u64,
    /// The arcs that the next neighbourhood and the largest may have.
    next_arcs: u64,
    max_arcs: u64,
}

impl<'a> Neighbourhood<'a> {
    /// Starts at the rarest term's matches, unless no term is so much commoner that this could pay.
    pub(super) fn if_worthwhile(terms: &[Term], graph: &'a FoldedGraph<'a>) -> Option<Self> {
        let rarest = terms.iter().map(|term| &term.matches).min_by_key(|matches| matches.count())?;
        let max_arcs = (terms.iter().map(|term| term.matches.count()).max()? / MATCHES_PER_ARC).min(MAX_ARCS);
        let next_arcs = MIN_ARCS.max(GROWTH * rarest.count());
        if next_arcs > max_arcs {
            return None;
        }
        let queue = rarest.iter().map(|posting| Reverse((0, posting.position))).collect();
        Some(Neighbourhood { graph, settled: HashSet::new(), queue, arcs: 0, next_arcs, max_arcs })
    }

    /// Grows to the next size, and returns a distance under which it holds every node. Gives `None` after the last.
    pub(super) fn grow(&mut self, limit: &mut Limit) -> Step<Option<u64>> {
        if self.next_arcs > self.max_arcs || self.queue.is_empty() {
            return Ok(None);
        }
        while let Some(&Reverse((distance, position))) = self.queue.peek() {
            if self.settled.contains(&position) {
                self.queue.pop();
                continue;
            }
            let work = 1 + u64::from(self.graph.degree(position)?);
            if self.arcs + work > self.next_arcs {
                self.next_arcs *= GROWTH;
                return Ok(Some(distance));
            }
            self.arcs += work;
            limit.spend(work as usize)?;
            self.settled.insert(position);
            self.graph.for_each_edge(position, |target, length| {
                self.queue.push(Reverse((distance.saturating_add(length), target)));
                Ok(())
            })?;
        }
        Ok(Some(UNREACHED))
    }

    /// Returns the positions of its nodes, ascending.
    pub(super) fn positions(&self) -> Vec<u32> {
        self.settled.iter().copied().sorted_unstable().collect()
    }
}
