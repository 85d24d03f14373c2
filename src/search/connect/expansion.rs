//! Dijkstra's search from each term's matches.
//!
//! A node leaves a term's *frontier*, and is expanded, when its distance and its delay together are under the radius.
//! A hub is therefore reached long before its row has to be read, and often it never is.
//!
//! Nor is it read where two searches overlap. An arc that is needed there from a node that the one search has not
//! expanded leads to one that the other has, so it has been seen from its other end. Such arcs are kept, and a node of
//! an overlap is *settled* by relaxing only those.

use super::labels::{ArcKind, Label, Labels};
use super::radii::{Radii, TermSet};
use crate::error::Result;
use crate::search::limit::{Limit, Step};
use crate::search::rank::{Term, UNREACHED};
use crate::search::scratch::{Entry, Queue};
use crate::search::store::FoldedGraph;
use crate::storage::Budget;

/// Expanding a node costs about as much as relaxing this many arcs.
const NODE_WORK: u64 = 16;
/// The least work in a round.
const MIN_ROUND_WORK: u64 = 256;
/// The terms take this many turns in a round.
const TURNS_PER_ROUND: u64 = 16;
/// A round adds the work so far, divided by this. Smaller rounds overshoot less, and look for roots more often.
const ROUND_DIVISOR: u64 = 5;

/// The searches of all terms.
pub(super) struct Expansion {
    /// For each term, the pending nodes by their distance plus their delay.
    frontiers: Vec<Queue>,
    /// The nodes of the overlaps that are yet to be settled, by their distance.
    overlap_queue: Queue,
    /// While the overlaps are being settled, the highest score that matters.
    overlap_score: Option<u64>,
    pub(super) radii: Radii,
    /// The work that each term's search has taken, in arcs.
    work: Vec<u64>,
    overlap_work: u64,
}

impl Expansion {
    pub(super) fn new(terms: usize, graph: &FoldedGraph, budget: Budget) -> Expansion {
        // A node is queued at most once as a match, and once for each arc that leads to it.
        let max_entries = graph.nodes as usize + 4 * graph.edges as usize;
        let budget = budget.share(terms + 1);
        Expansion {
            frontiers: (0..terms).map(|_| Queue::new(max_entries, budget)).collect(),
            overlap_queue: Queue::new(max_entries * terms, budget),
            overlap_score: None,
            radii: Radii { by_term: vec![0; terms] },
            work: vec![0; terms],
            overlap_work: 0,
        }
    }

    /// Labels the matches that a root of `max_score` can afford.
    pub(super) fn start(&mut self, terms: &[Term], max_score: u64, labels: &mut Labels, limit: &mut Limit) -> Step {
        for (index, term) in terms.iter().enumerate() {
            for found in term.matches.iter().filter(|&found| term.cost(found) <= max_score) {
                limit.spend(NODE_WORK as usize)?;
                let slot = labels.unfold(found.position)?;
                self.relax(index, slot, Label::at_match(found.rank, term.cost(found)), labels)?;
            }
            self.update_radius(index, labels);
        }
        Ok(())
    }

    /// Expands the frontiers of some terms for one round, each time that which has taken least work.
    ///
    /// The round ends early when the radii come to rule out all roots beyond them, given `worst_score`.
    pub(super) fn grow(&mut self, terms: TermSet, worst_score: u64, labels: &mut Labels, limit: &mut Limit) -> Step {
        let term_work: u64 = self.work.iter().sum();
        let round_work =
            ((term_work + self.overlap_work + u64::from(labels.len())) / ROUND_DIVISOR).max(MIN_ROUND_WORK);
        let had_ruled_out = self.radii.sum() > worst_score;

        while self.work.iter().sum::<u64>() < term_work + round_work {
            let growing = (0..self.work.len()).filter(|&term| terms >> term & 1 == 1);
            let Some(term) = growing.min_by_key(|&term| self.work[term]) else { break };
            let turn_end = self.work[term] + round_work / TURNS_PER_ROUND;
            while self.work[term] < turn_end {
                let Some(entry) = self.frontiers[term].pop() else { return Ok(()) };
                self.work[term] += self.expand(term, entry.slot, labels, limit)?;
                self.update_radius(term, labels);
                let radius_sum = self.radii.sum();
                if radius_sum == UNREACHED || (radius_sum > worst_score && !had_ruled_out) {
                    return Ok(());
                }
            }
            self.update_radius(term, labels);
        }
        Ok(())
    }

    /// Sets a term's radius to the key of its first pending node.
    fn update_radius(&mut self, term: usize, labels: &Labels) {
        let queue = &mut self.frontiers[term];
        while queue.peek().is_some_and(|entry| labels.of(entry.slot)[term].is_expanded()) {
            queue.pop();
        }
        self.radii.by_term[term] = queue.peek().map_or(UNREACHED, |entry| entry.key);
    }

    /// Settles every node of an overlap for both its terms, unless it is too far for a root of `worst_score`.
    pub(super) fn settle_overlaps(&mut self, worst_score: u64, labels: &mut Labels, limit: &mut Limit) -> Step {
        self.overlap_score = Some(worst_score);
        for slot in 0..labels.len() {
            limit.spend(self.work.len())?;
            if self.radii.depth(labels.of(slot)) > 0 {
                for term in 0..self.work.len() {
                    self.queue_if_in_overlap(term, slot, labels)?;
                }
            }
        }
        while let Some(Entry { slot, term, .. }) = self.overlap_queue.pop() {
            if labels.of(slot)[term as usize].is_settled() {
                continue;
            }
            self.overlap_work += if labels.keeps_reverse_arcs() {
                self.settle(term as usize, slot, labels, limit)?
            } else {
                self.expand(term as usize, slot, labels, limit)?
            };
        }
        self.overlap_score = None;
        Ok(())
    }

    #[inline]
    fn queue_if_in_overlap(&mut self, term: usize, slot: u32, labels: &Labels) -> Result<()> {
        let own = labels.of(slot);
        match self.overlap_score {
            Some(max_score) if !own[term].is_settled() && self.radii.is_in_overlap(term, own, max_score) => {
                self.overlap_queue.push(Entry { key: own[term].distance, slot, term: term as u32 })
            }
            _ => Ok(()),
        }
    }

    /// Relaxes the arcs that the query keeps of a node, and returns the work.
    fn settle(&mut self, term: usize, slot: u32, labels: &mut Labels, limit: &mut Limit) -> Step<u64> {
        labels.mark_settled(slot, term);
        let work = NODE_WORK / 2 + self.relax_kept_arcs(term, slot, labels)?;
        limit.spend(work as usize)?;
        Ok(work)
    }

    fn relax_kept_arcs(&mut self, term: usize, slot: u32, labels: &mut Labels) -> Result<u64> {
        let label = labels.of(slot)[term];
        let mut count = 0;
        let mut next = labels.first_kept_arc(slot);
        while let Some(arc) = next {
            self.relax(term, arc.target, label.extended(arc.length()), labels)?;
            next = labels.next_kept_arc(arc);
            count += 1;
        }
        Ok(count)
    }

    /// Relaxes all of a node's arcs, unless that has been done, and returns the work.
    fn expand(&mut self, term: usize, slot: u32, labels: &mut Labels, limit: &mut Limit) -> Step<u64> {
        let label = labels.of(slot)[term];
        if label.is_expanded() {
            return Ok(0);
        }
        let state = labels.state(slot);
        labels.mark_expanded(slot, term);
        let graph = labels.graph;
        let mut work = NODE_WORK;
        if state.has_unfolded_arcs() {
            work += self.relax_kept_arcs(term, slot, labels)?;
        }
        if graph.is_core(state.position) {
            labels.prefetch_neighbours(state.position)?;
            graph.for_each_core_arc(state.position, |arc| -> Result<()> {
                work += 1;
                let target = labels.touch_core(arc.target)?;
                let target_state = labels.state(target);
                let length = arc.length(state.base_length(), target_state.base_length());
                self.relax(term, target, label.extended(length), labels)?;
                if !state.is_row_read() {
                    let kind = if arc.is_chain { ArcKind::ReverseChain } else { ArcKind::ReverseEdge };
                    labels.keep_reverse_arc(target, slot, length, kind)?;
                    if target_state.was_settled_early() {
                        self.catch_up(target, slot, length, labels)?;
                    }
                }
                Ok(())
            })?;
        }
        limit.spend(work as usize)?;
        Ok(work)
    }

    /// Relaxes an arc that has just been seen, for the terms that its source was settled for without it.
    #[inline(never)]
    fn catch_up(&mut self, source: u32, target: u32, length: u64, labels: &mut Labels) -> Result<()> {
        for term in 0..self.work.len() {
            let label = labels.of(source)[term];
            if label.is_settled() {
                self.relax(term, target, label.extended(length), labels)?;
            }
        }
        Ok(())
    }

    /// Gives a node a label if that is better than its own.
    #[inline(always)]
    fn relax(&mut self, term: usize, slot: u32, offered: Label, labels: &mut Labels) -> Result<()> {
        if offered.key() < labels.of(slot)[term].key() { self.improve(term, slot, offered, labels) } else { Ok(()) }
    }

    #[inline(never)]
    fn improve(&mut self, term: usize, slot: u32, offered: Label, labels: &mut Labels) -> Result<()> {
        let label = labels.label_mut(slot, term);
        // Only a damaged store offers a better path to a settled node.
        if label.is_settled() {
            return Ok(());
        }
        let is_nearer = offered.distance < label.distance;
        *label = offered;
        if is_nearer {
            let key = offered.distance.saturating_add(labels.state(slot).delay());
            self.frontiers[term].push(Entry { key, slot, term: term as u32 })?;
            self.queue_if_in_overlap(term, slot, labels)?;
        }
        Ok(())
    }
}
