//! Dijkstra's search from each term's matches.
//!
//! A node is in a term's *ball*, and is expanded, when its distance and its delay together are under the radius.
//! A hub is therefore reached long before its row has to be read, and often it never is.
//!
//! Nor is it read for a lens. An arc that a lens needs from a node outside the one ball leads into the other, so it
//! has been seen from its other end. Such arcs are kept, and a node of a lens is *settled* by relaxing only those.

use super::labels::{ArcKind, Label, Labels};
use super::radii::{Radii, TermSet};
use crate::error::Result;
use crate::search::best::UNREACHED;
use crate::search::limit::{Limit, Step};
use crate::search::relevance::Term;
use crate::search::scratch::{Budget, Entry, Queue};
use crate::search::store::FoldedGraph;

/// Expanding a node costs about as much as relaxing this many arcs.
const NODE_WORK: u64 = 16;
/// The least work in a round.
const MIN_ROUND_WORK: u64 = 256;
/// The terms take this many turns in a round.
const TURNS_PER_ROUND: u64 = 16;
/// A round adds the work so far, divided by this. Smaller rounds overshoot less, and survey more often.
const ROUND_DIVISOR: u64 = 2;

/// The searches of all terms.
pub(super) struct Balls {
    /// For each term, the pending nodes by their distance plus their delay.
    queues: Vec<Queue>,
    /// The nodes of the lenses that are yet to be settled, by their distance.
    lens_queue: Queue,
    /// While the lenses are being closed, the highest score that matters.
    lens_score: Option<u64>,
    radii: Radii,
    /// The work that each term's ball has taken, in arcs.
    work: Vec<u64>,
    lens_work: u64,
}

impl Balls {
    pub(super) fn new(terms: usize, graph: &FoldedGraph, budget: Budget) -> Balls {
        // A node is queued at most once as a match, and once for each arc that leads to it.
        let max_entries = graph.nodes as usize + 4 * graph.edges as usize;
        let budget = budget.share(terms + 1);
        Balls {
            queues: (0..terms).map(|_| Queue::new(max_entries, budget)).collect(),
            lens_queue: Queue::new(max_entries * terms, budget),
            lens_score: None,
            radii: Radii { by_term: vec![0; terms] },
            work: vec![0; terms],
            lens_work: 0,
        }
    }

    pub(super) fn radii(&self) -> &Radii {
        &self.radii
    }

    /// Labels the matches.
    pub(super) fn start(&mut self, terms: &[Term], labels: &mut Labels, limit: &mut Limit) -> Step {
        for (term, Term { matches, costs }) in terms.iter().enumerate() {
            for posting in matches.iter() {
                limit.spend(NODE_WORK as usize)?;
                let slot = labels.unfold(posting.position)?;
                self.relax(term, slot, Label::at_match(posting.rank, costs.among_others(posting)), labels)?;
            }
            self.update_radius(term, labels);
        }
        Ok(())
    }

    /// Grows the balls of some terms for one round, each time that which has taken least work.
    ///
    /// The round ends early when the radii come to rule out all roots outside the balls, given `worst_score`.
    pub(super) fn grow(&mut self, terms: TermSet, worst_score: u64, labels: &mut Labels, limit: &mut Limit) -> Step {
        let ball_work: u64 = self.work.iter().sum();
        let round_work = ((ball_work + self.lens_work + u64::from(labels.len())) / ROUND_DIVISOR).max(MIN_ROUND_WORK);
        let had_ruled_out = self.radii.sum() > worst_score;

        while self.work.iter().sum::<u64>() < ball_work + round_work {
            let growing = (0..self.work.len()).filter(|&term| terms >> term & 1 == 1);
            let Some(term) = growing.min_by_key(|&term| self.work[term]) else { break };
            let turn_end = self.work[term] + round_work / TURNS_PER_ROUND;
            while self.work[term] < turn_end {
                let Some(entry) = self.queues[term].pop() else { return Ok(()) };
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
        let queue = &mut self.queues[term];
        while queue.peek().is_some_and(|entry| labels.of(entry.slot)[term].is_expanded()) {
            queue.pop();
        }
        self.radii.by_term[term] = queue.peek().map_or(UNREACHED, |entry| entry.key);
    }

    /// Settles every node of a lens for both its terms, unless it is too far for a root of `worst_score`.
    pub(super) fn close_lenses(&mut self, worst_score: u64, labels: &mut Labels, limit: &mut Limit) -> Step {
        self.lens_score = Some(worst_score);
        for slot in 0..labels.len() {
            limit.spend(self.work.len())?;
            if self.radii.depth(labels.of(slot)) > 0 {
                for term in 0..self.work.len() {
                    self.queue_if_in_lens(term, slot, labels)?;
                }
            }
        }
        while let Some(Entry { slot, term, .. }) = self.lens_queue.pop() {
            if labels.of(slot)[term as usize].is_settled() {
                continue;
            }
            self.lens_work += if labels.keeps_reverse_arcs() {
                self.settle(term as usize, slot, labels, limit)?
            } else {
                self.expand(term as usize, slot, labels, limit)?
            };
        }
        self.lens_score = None;
        Ok(())
    }

    #[inline]
    fn queue_if_in_lens(&mut self, term: usize, slot: u32, labels: &Labels) -> Result<()> {
        let own = labels.of(slot);
        match self.lens_score {
            Some(max_score) if !own[term].is_settled() && self.radii.is_in_lens(term, own, max_score) => {
                self.lens_queue.push(Entry { key: own[term].distance, slot, term: term as u32 })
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
        if offered.is_better_than(labels.of(slot)[term]) { self.improve(term, slot, offered, labels) } else { Ok(()) }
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
            self.queues[term].push(Entry { key, slot, term: term as u32 })?;
            self.queue_if_in_lens(term, slot, labels)?;
        }
        Ok(())
    }
}
