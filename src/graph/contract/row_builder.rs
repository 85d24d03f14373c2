//! Sums the arcs of a group's members into the row of one contracted node.

use std::ops::Range;

use crate::graph::{Arcs, Batch, Groups, LeavingArcs, NO_NODE, RowBuffer, Tally};

/// An arc of a level.
#[derive(Clone, Copy, Default)]
pub(crate) struct LevelArc {
    pub(crate) target: u32,
    pub(crate) weight: f32,
}

/// The buffers in which the row of one contracted node is put together.
#[derive(Default)]
pub(crate) struct RowBuilder {
    /// The weight towards each contracted node.
    pub(crate) tally: Tally,
    /// For the row of a member.
    pub(crate) buffer: RowBuffer,
    /// For the row of a member's neighbour.
    pub(crate) second_buffer: RowBuffer,
    /// Rows of members, with groups as their targets.
    batch: Batch,
    /// The positions of those members among all.
    batched: Range<usize>,
    leaving: LeavingArcs,
    /// The finished row.
    pub(crate) arcs: Vec<LevelArc>,
}

impl RowBuilder {
    /// Adds the arcs of `group` to the tally, by the group that they lead to.
    #[inline(always)]
    pub(crate) fn add_group(&mut self, groups: &Groups, group: u32) {
        if let Some(buckets) = &groups.buckets {
            return buckets.rows(group, groups.members(group)).for_each(|arcs| self.tally.add_arcs(arcs));
        }
        let RowBuilder { tally, batch, batched, leaving, .. } = self;
        let Range { mut start, end } = groups.positions(group);
        while start < end {
            if !batched.contains(&start) {
                batch.read(groups.graph, &mut groups.members_from(start));
                batch.relabel(|target| groups.map[target as usize]);
                *batched = start..start + batch.row_count();
            }
            let arcs: Arcs = batch.arcs_of(start - batched.start..end.min(batched.end) - batched.start);
            // Nodes in no group count as the group's own.
            tally.add_arcs(leaving.list(arcs, group, |other| if other == NO_NODE { group } else { other }).0);
            start = batched.end;
        }
    }

    /// Empties the tally into `arcs`, leaving out the sum of `group` itself.
    #[inline(always)]
    pub(crate) fn finish_row(&mut self, group: u32) {
        let others = self.tally.entries().iter().filter(|(target, _)| *target != group);
        self.arcs.clear();
        self.arcs.extend(others.map(|&(target, weight)| LevelArc { target, weight: weight as f32 }));
        self.tally.clear();
    }
}
