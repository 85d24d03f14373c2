//! Looks over the touched nodes after each round: takes the confirmed ones as roots, and bounds the others' scores.

use super::chains::{RootSink, scan_chains};
use super::labels::{Label, Labels};
use super::live::LiveMatches;
use super::radii::{Assessment, Radii, TermSet};
use super::rules::Judge;
use crate::error::Result;
use crate::search::limit::{Limit, Step};
use crate::search::rank::{BestRoots, Root, UNREACHED};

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
    judge: &mut Judge,
    labels: &mut Labels,
    radii: &Radii,
    limit: &mut Limit,
) -> Step<Option<LowerBound>> {
    let mut round = Round { best, judge, radii, live: None, bound: None, is_at_boundary: false, matches: Vec::new() };
    round.take_slots(labels, limit)?;
    let is_full = round.best.worst_score != UNREACHED;
    if !is_full && radii.sum() == UNREACHED {
        return Ok(None);
    }
    if !is_full && round.judge.rules.go_by_matches() {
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

/// Chooses among roots of equal score by their ranks, which are read only for these.
pub(super) fn settle_ties(
    best: &mut BestRoots,
    judge: &mut Judge,
    labels: &Labels,
    radii: &Radii,
    limit: &mut Limit,
) -> Step {
    // The rounds pass over a root that scores just the highest that is allowed.
    let last_score = best.iter().next_back().map(|(last, _)| last.score);
    let Some(max_score) = Some(best.worst_score).filter(|&score| score != UNREACHED).or(last_score) else {
        return Ok(());
    };
    let ranked = BestRoots::up_to(max_score, best.wanted, best.spread);
    let mut ties = Ties { by_score: best, ranked, max_score, judge, matches: Vec::new() };
    for slot in 0..labels.len() {
        limit.spend(1)?;
        let state = labels.state(slot);
        if state.is_confirmed() && score_of(labels.of(slot)) <= ties.max_score {
            ties.take(state.position, labels.of(slot), labels)?;
            scan_chains(slot, labels, radii, &mut ties, limit)?;
        }
    }
    *best = ties.ranked;
    Ok(())
}

/// Takes the nodes that all terms have reached, for a query whose time is up.
pub(super) fn take_unconfirmed(best: &mut BestRoots, judge: &mut Judge, labels: &Labels, limit: &mut Limit) -> Step {
    for slot in 0..labels.len() {
        limit.spend(1)?;
        let root = Root { score: score_of(labels.of(slot)), rank: 0, position: labels.state(slot).position };
        if root.score < best.worst_score
            && let Some(key) = judge.key(root.position, labels.of(slot), labels)?
        {
            best.offer(root, &key);
        }
    }
    Ok(())
}

/// The pass over the nodes after one round. It goes by scores alone.
struct Round<'a, 'query> {
    best: &'a mut BestRoots,
    judge: &'a mut Judge<'query>,
    radii: &'a Radii,
    live: Option<LiveMatches>,
    /// The least lower bound so far.
    bound: Option<LowerBound>,
    /// Whether the chains at hand lead from confirmed nodes to others.
    is_at_boundary: bool,
    matches: Vec<u32>,
}

impl Round<'_, '_> {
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
                self.take(labels.state(slot).position, labels.of(slot), labels)?;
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

impl RootSink for Round<'_, '_> {
    #[inline(always)]
    fn wants_chain(&self, near: &[Label], far: &[Label], is_far_end_confirmed: bool) -> bool {
        if self.is_at_boundary {
            return !is_far_end_confirmed;
        }
        // Between ends with the same matches, a node has those too, and at best ties.
        let has_other_matches = || near.iter().zip(far).any(|(near, far)| near.nearest != far.nearest);
        is_far_end_confirmed && (!self.judge.rules.go_by_matches() || has_other_matches())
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
        score < self.best.worst_score
            && (self.judge.rules.tells_trees_apart
                || self.best.may_take(score + 1, matches_of(labels, &mut self.matches)))
    }

    fn take(&mut self, position: u32, own: &[Label], labels: &Labels) -> Result<()> {
        if self.wants(own)
            && let Some(key) = self.judge.key(position, own, labels)?
        {
            self.best.offer(Root { score: score_of(own), rank: 0, position }, &key);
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
struct Ties<'a, 'query> {
    by_score: &'a BestRoots,
    ranked: BestRoots,
    max_score: u64,
    judge: &'a mut Judge<'query>,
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
        score <= self.max_score
            && (self.judge.rules.tells_trees_apart
                || self.by_score.may_take(score, matches_of(labels, &mut self.matches)))
    }

    fn take(&mut self, position: u32, own: &[Label], labels: &Labels) -> Result<()> {
        if !self.wants(own) {
            return Ok(());
        }
        let root = Root { score: score_of(own), rank: self.judge.predecessors.directory.rank(position)?, position };
        let is_too_late = self.ranked.iter().len() == self.ranked.wanted
            && self.ranked.iter().next_back().is_some_and(|(last, _)| root > *last);
        if !is_too_late && let Some(key) = self.judge.key(position, own, labels)? {
            self.ranked.offer(root, &key);
        }
        Ok(())
    }
}
