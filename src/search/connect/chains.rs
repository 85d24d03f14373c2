//! Roots on the chains that have stayed folded.
//!
//! A node on such a chain reaches each term through one end or the other. Along the chain the score is concave,
//! so one end scores no more than the node, and only the chains of good roots need a look. A node there matters
//! if it goes different ways for different terms: it may then have matches that no core node has, or tie with an
//! end and come earlier in id order. The labels at the ends tell that, and a chain is read only if they do.

use super::labels::{ArcKind, Label, Labels};
use super::radii::{Assessment, Radii};
use crate::error::Result;
use crate::search::limit::{Limit, Step};
use crate::search::store::CoreArc;

/// What a scan of chains looks for.
pub(super) trait RootSink {
    /// Tells whether to look at a chain between nodes with these labels at all.
    fn wants_chain(&self, near: &[Label], far: &[Label], is_far_end_confirmed: bool) -> bool;

    /// Returns the highest score that matters for a node whose matches are among those of two others.
    fn max_score(&self, near: &[Label], far: &[Label]) -> u64;

    /// Tells whether a node with these final labels would matter.
    fn wants(&mut self, labels: &[Label]) -> bool;

    /// Takes a node whose labels are final.
    fn take(&mut self, position: u32, own: &[Label], labels: &Labels) -> Result<()>;

    /// Hears of a node whose labels may not be final.
    fn note_bound(&mut self, _labels: &[Label], _assessment: Assessment) {}
}

/// The labels at the two ends of a chain, and where its nodes can lie.
struct Span<'a> {
    near: &'a [Label],
    far: &'a [Label],
    length: u64,
    /// No node of the chain is nearer to its near end, or further.
    min_offset: u64,
    max_offset: u64,
}

impl Span<'_> {
    /// Sets `labels` to those of a node at this distance from the near end.
    #[inline]
    fn labels_at(&self, offset: u64, labels: &mut Vec<Label>) {
        labels.clear();
        labels.extend(self.near.iter().zip(self.far).map(|(near, far)| {
            let by_near = near.extended(offset);
            let by_far = far.extended(self.length.saturating_sub(offset));
            if by_far.key() < by_near.key() { by_far } else { by_near }
        }));
    }

    /// Returns a lower bound on the score of the chain's nodes, or `None` if all go one way for every term.
    ///
    /// `far_distance` gives a lower bound on the far end's distance to a term.
    #[inline(always)]
    fn min_score(&self, far_distance: impl Fn(usize) -> u64) -> Option<u64> {
        let mut min_score = 0u64;
        let mut may_go_near = false;
        let mut may_go_far = false;
        for (term, near) in self.near.iter().enumerate() {
            let by_near = |offset: u64| near.distance.saturating_add(offset);
            let by_far = |distance: u64, offset: u64| distance.saturating_add(self.length - offset);
            let least_by_far = by_far(far_distance(term), self.max_offset);
            may_go_far |= least_by_far <= by_near(self.max_offset);
            may_go_near |= by_near(self.min_offset) <= by_far(self.far[term].distance, self.min_offset);
            min_score = min_score.saturating_add(by_near(self.min_offset).min(least_by_far));
        }
        (may_go_near && may_go_far).then_some(min_score)
    }

    /// Tells whether a node at any offset would be wanted, if the labels at both ends are final.
    ///
    /// Between the offsets at which a term changes its way, the matches stay the same and the score is linear.
    fn may_hold_root(&self, sink: &mut impl RootSink, labels: &mut Vec<Label>) -> bool {
        let mut is_wanted = |offset: u64| {
            self.labels_at(offset, labels);
            sink.wants(labels)
        };
        if self.min_offset == self.max_offset {
            return is_wanted(self.min_offset);
        }
        let turning_points = self.near.iter().zip(self.far).flat_map(|(near, far)| {
            let offset = far.distance.saturating_add(self.length).saturating_sub(near.distance) / 2;
            [offset.saturating_sub(1), offset, offset + 1]
        });
        let inner = turning_points.filter(|&offset| self.min_offset < offset && offset < self.max_offset);
        [self.min_offset, self.max_offset].into_iter().chain(inner).any(is_wanted)
    }
}

/// Returns the span of a chain from a confirmed node, if a node on it may matter to `sink`.
#[inline(always)]
fn promising_span<'a>(
    near_slot: u32,
    far_slot: u32,
    length: u64,
    labels: &'a Labels,
    radii: &Radii,
    sink: &mut impl RootSink,
    inner_labels: &mut Vec<Label>,
) -> Option<Span<'a>> {
    let near = labels.state(near_slot);
    let far = labels.state(far_slot);
    // Between two rows that have not been read, every node is outside all radii.
    if !near.is_row_read() && !far.is_row_read() {
        return None;
    }
    if !sink.wants_chain(labels.of(near_slot), labels.of(far_slot), far.is_confirmed()) {
        return None;
    }
    let max_offset = length.saturating_sub(far.base_length().max(far.delay()));
    let min_offset = near.base_length().max(near.delay()).min(max_offset);
    let span = Span { near: labels.of(near_slot), far: labels.of(far_slot), length, min_offset, max_offset };
    let margin = if far.is_confirmed() { u64::MAX } else { radii.depth(span.far).max(far.delay()) };
    let min_score = span.min_score(|term| span.far[term].distance.min(radii.horizon(term, margin)))?;
    let is_promising = min_score <= sink.max_score(span.near, span.far)
        && (!far.is_confirmed() || span.may_hold_root(sink, inner_labels));
    is_promising.then_some(span)
}

/// Shows `sink` the nodes that may matter on the chains of a confirmed node.
pub(super) fn scan_chains(
    slot: u32,
    labels: &Labels,
    radii: &Radii,
    sink: &mut impl RootSink,
    limit: &mut Limit,
) -> Step {
    let graph = labels.graph;
    let near = labels.state(slot);
    if !graph.is_core(near.position) {
        return Ok(());
    }
    let mut inner_labels = Vec::new();
    if !near.is_row_read() && labels.keeps_reverse_arcs() {
        let mut arcs = labels.kept_arcs(slot, ArcKind::ReverseChain);
        if arcs
            .all(|arc| promising_span(slot, arc.target, arc.length(), labels, radii, sink, &mut inner_labels).is_none())
        {
            return limit.spend(1);
        }
    }
    labels.prefetch_neighbours(near.position)?;
    let mut read_chain = graph.chains(near.position);
    let mut chain_number = 0;
    graph.for_each_core_arc(near.position, |arc: CoreArc| -> Step {
        limit.spend(1)?;
        if !arc.is_chain {
            return Ok(());
        }
        chain_number += 1;
        let Some(far_slot) = labels.slot(arc.target) else { return Ok(()) };
        let far = labels.state(far_slot);
        let length = arc.length(near.base_length(), far.base_length());
        let Some(span) = promising_span(slot, far_slot, length, labels, radii, sink, &mut inner_labels) else {
            return Ok(());
        };
        for node in read_chain(chain_number)?.inner {
            // The nodes of an unfolded chain have labels of their own.
            if labels.slot(node.position).is_none() {
                span.labels_at(node.offset, &mut inner_labels);
                let assessment = radii.assess(&inner_labels, radii.depth(&inner_labels));
                if far.is_confirmed() || assessment.open_terms == 0 {
                    sink.take(node.position, &inner_labels, labels)?;
                } else {
                    sink.note_bound(&inner_labels, assessment);
                }
            }
        }
        Ok(())
    })
}
