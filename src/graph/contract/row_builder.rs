//! Sums the arcs of a group's members into the row of one contracted node.

use crate::graph::{Groups, Lookahead, NO_NODE, RowBuffer, Tally, prefetch_all};

/// From this length it pays to look up a row's groups in a loop of its own, where cache misses overlap.
const LONG_ROW: usize = 12;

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
    rows: Lookahead,
    target_groups: Vec<u32>,
    /// The finished row.
    pub(crate) arcs: Vec<LevelArc>,
}

impl RowBuilder {
    /// Adds the arcs of `group` to the tally, by the group that they lead to.
    #[inline(always)]
    pub(crate) fn add_group(&mut self, groups: &Groups, group: u32) {
        if let Some(buckets) = &groups.buckets {
            return buckets.rows(group, groups.members(group)).for_each(|row| self.tally.add_row(row));
        }
        let Groups { graph, map, .. } = *groups;
        // Nodes in no group count as the group's own, whose sum is dropped.
        let group_of = |target: u32| Some(map[target as usize]).filter(|&other| other != NO_NODE).unwrap_or(group);
        let RowBuilder { tally, rows, target_groups, .. } = self;
        rows.set_used(groups.is_scattered);
        for members_from_here in groups.members_with_followers(group) {
            let row = rows.row_of_list(graph, members_from_here, |_, targets| prefetch_all(map, targets));
            if row.targets.len() < LONG_ROW {
                tally.add_all(row, |target| Some(group_of(target)).filter(|&other| other != group));
            } else {
                tally.add_row(row.relabelled(target_groups, group_of));
            }
        }
    }

    /// Empties the tally into `arcs`, leaving out the sum of `group` itself.
    #[inline(always)]
    pub(crate) fn finish_row(&mut self, group: u32) {
        self.arcs.resize(self.tally.len(), LevelArc::default());
        let arcs = &mut self.arcs[..];
        let mut len = 0;
        self.tally.drain(|target, weight| {
            arcs[len] = LevelArc { target, weight: weight as f32 };
            len += usize::from(target != group);
        });
        self.arcs.truncate(len);
    }
}
