//! Looks over the touched nodes after each round: takes the confirmed ones as roots, and bounds the others' scores.

use super::chains::{RootSink, scan_chains};
use super::labels::{Label, Labels};
use super::live::LiveMatches;
use super::radii::{Assessment, Radii, TermSet};
use crate::error::Result;
use crate::search::limit::{Limit, Step};
use crate::search::rank::{BestRoots, Root, UNREACHED};
use crate::search::store::PageCache;

/// The lower bound on the score of a root that is not confirmed and could be an answer.
#[derive(Clone, Copy)]
pub(super) struct LowerBound {
    min_score: u64,
    /// The terms whose radii its bound rests on.
    pub(super) terms: TermSet,
}

/// Returns the sum of the distances.
#[inline]
fn score_of(labels: &[Label]) -> u64 {
    labels.iter().fold(0, |score, label| score.saturating_add(label.distance))
}

/// Sets `matches` to the ranks of the nearest matches, and returns them.
#[inline]
fn matches_of<'a>(labels: &[Label], matches: &'a mut Vec<u32>) -> &'a [u32] {
    matches.clear();
    matches.extend(labels.iter().map(|label| label.nearest));
    matches
}

/// Takes the roots that the last round confirmed.
///
/// Returns the least lower bound of the others, or `None` if the scores are proven.
pub(super) fn take_confirmed(
    best: &mut BestRoots,
    labels: &mut Labels,
    radii: &Radii,
    limit: &mut Limit,
) -> Step<Option<LowerBound>> {
    let mut round = Round { best, radii, live: None, bound: None, is_at_boundary: false, matches: Vec::new() };
    round.take_slots(labels, limit)?;
    let is_full = round.best.worst_score != UNREACHED;
    if !is_full && radii.sum() == UNREACHED {
        return Ok(None);
    }
    if !is_full {
        round.live = LiveMatches::if_all_answered(radii.by_term.len(), labels, round.best);
    }
    if radii.sum() <= round.max_score(&[], &[]) && radii.sum() != UNREACHED {
        return Ok(Some(LowerBound { min_score: radii.sum(), terms: radii.all_terms() }));
    }
    round.bound_slots(labels, limit)?;
    if round.bound.is_none() {
        round.scan_boundary(labels, limit)?;
    }
    Ok(round.bound)
}

/// Chooses among roots of equal score by their ranks, which lie beside the texts and are read only for these.
pub(super) fn settle_ties(
    best: &mut BestRoots,
    labels: &Labels,
    radii: &Radii,
    pages: &mut PageCache,
    limit: &mut Limit,
) -> Step {
    let Some((last, _)) = best.iter().next_back() else { return Ok(()) };
    let ranked = BestRoots::up_to(UNREACHED, best.wanted);
    let mut ties = Ties { by_score: best, ranked, max_score: last.score, pages, matches: Vec::new() };
    for slot in 0..labels.len() {
        limit.spend(1)?;
        let state = labels.state(slot);
        if state.is_confirmed() && score_of(labels.of(slot)) <= ties.max_score {
            ties.take(state.position, labels.of(slot))?;
            scan_chains(slot, labels, radii, &mut ties, limit)?;
        }
    }
    *best = ties.ranked;
    Ok(())
}

/// Takes every node that all terms have reached, for a query whose time is up.
pub(super) fn take_unconfirmed(best: &mut BestRoots, labels: &Labels) {
    let mut matches = Vec::new();
    for slot in 0..labels.len() {
        let score = score_of(labels.of(slot));
        if score < best.worst_score {
            let root = Root { score, rank: 0, position: labels.state(slot).position };
            best.offer(root, matches_of(labels.of(slot), &mut matches));
        }
    }
}

/// The pass over the nodes after one round. It goes by scores alone.
struct Round<'a> {
    best: &'a mut BestRoots,
    radii: &'a Radii,
    live: Option<LiveMatches>,
    /// The least lower bound so far.
    bound: Option<LowerBound>,
    /// Whether the chains at hand lead from confirmed nodes to others.
    is_at_boundary: bool,
    matches: Vec<u32>,
}

impl Round<'_> {
    /// Assesses a node that is not yet confirmed, unless it lies outside all radii.
    #[inline(always)]
    fn assess_slot(&self, slot: u32, labels: &Labels) -> Option<Assessment> {
        let state = labels.state(slot);
        let depth = self.radii.depth(labels.of(slot));
        (depth > 0 && !state.is_confirmed()).then(|| self.radii.assess(labels.of(slot), depth.max(state.delay())))
    }

    /// Confirms the nodes with final labels that score well enough, and takes them and the chains between them.
    fn take_slots(&mut self, labels: &mut Labels, limit: &mut Limit) -> Step {
        // All nodes are offered first, which brings the worst score down before any chain is looked at.
        for slot in 0..labels.len() {
            limit.spend(1)?;
            if self.is_confirmable(slot, labels) {
                self.take(labels.state(slot).position, labels.of(slot))?;
            }
        }
        for slot in 0..labels.len() {
            if self.is_confirmable(slot, labels) || labels.state(slot).has_new_chains() {
                labels.mark_confirmed(slot);
                scan_chains(slot, labels, self.radii, self, limit)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn is_confirmable(&self, slot: u32, labels: &Labels) -> bool {
        let score = score_of(labels.of(slot));
        score != UNREACHED
            && score <= self.best.worst_score
            && self.assess_slot(slot, labels).is_some_and(|assessment| assessment.open_terms == 0)
    }

    fn bound_slots(&mut self, labels: &Labels, limit: &mut Limit) -> Step {
        for slot in 0..labels.len() {
            limit.spend(1)?;
            if let Some(assessment) = self.assess_slot(slot, labels) {
                self.note_bound(labels.of(slot), assessment);
            }
        }
        Ok(())
    }

    /// Looks at the chains that lead from good roots to nodes that are not confirmed, until one could hold an answer.
    fn scan_boundary(&mut self, labels: &Labels, limit: &mut Limit) -> Step {
        self.is_at_boundary = true;
        for slot in 0..labels.len() {
            if labels.state(slot).is_confirmed() && score_of(labels.of(slot)) <= self.best.worst_score {
                scan_chains(slot, labels, self.radii, self, limit)?;
                if self.bound.is_some() {
                    break;
                }
            }
        }
        Ok(())
    }
}

impl RootSink for Round<'_> {
    #[inline(always)]
    fn wants_chain(&self, near: &[Label], far: &[Label], is_far_end_confirmed: bool) -> bool {
        if self.is_at_boundary {
            return !is_far_end_confirmed;
        }
        // Between ends with the same matches, a node has those too, and at best ties.
        is_far_end_confirmed && near.iter().zip(far).any(|(near, far)| near.nearest != far.nearest)
    }

    #[inline]
    fn max_score(&self, near: &[Label], far: &[Label]) -> u64 {
        match &self.live {
            Some(live) if live.cover(near) && live.cover(far) => live.worst_score,
            _ => self.best.worst_score,
        }
    }

    /// Only a lower score counts here. Ties are settled at the end.
    #[inline]
    fn wants(&mut self, labels: &[Label]) -> bool {
        let score = score_of(labels);
        score < self.best.worst_score && self.best.may_take(score + 1, matches_of(labels, &mut self.matches))
    }

    fn take(&mut self, position: u32, labels: &[Label]) -> Result<()> {
        if self.wants(labels) {
            self.best.offer(Root { score: score_of(labels), rank: 0, position }, &self.matches);
        }
        Ok(())
    }

    #[inline(always)]
    fn note_bound(&mut self, labels: &[Label], Assessment { min_score, open_terms }: Assessment) {
        if open_terms != 0
            && min_score < self.bound.map_or(UNREACHED, |bound| bound.min_score)
            && min_score <= self.max_score(labels, &[])
        {
            self.bound = Some(LowerBound { min_score, terms: open_terms | 1 << self.radii.deepest_term(labels) });
        }
    }
}

/// The last pass, over the roots that score as well as an answer with their matches does.
struct Ties<'a, 'store> {
    by_score: &'a BestRoots,
    ranked: BestRoots,
    max_score: u64,
    pages: &'a mut PageCache<'store>,
    matches: Vec<u32>,
}

impl RootSink for Ties<'_, '_> {
    fn wants_chain(&self, _near: &[Label], _far: &[Label], _is_far_end_confirmed: bool) -> bool {
        true
    }

    fn max_score(&self, _near: &[Label], _far: &[Label]) -> u64 {
        self.max_score
    }

    #[inline]
    fn wants(&mut self, labels: &[Label]) -> bool {
        let score = score_of(labels);
        score <= self.max_score && self.by_score.may_take(score, matches_of(labels, &mut self.matches))
    }

    fn take(&mut self, position: u32, labels: &[Label]) -> Result<()> {
        if self.wants(labels) {
            let root = Root { score: score_of(labels), rank: self.pages.rank(position)?, position };
            self.ranked.offer(root, &self.matches);
        }
        Ok(())
    }
}
