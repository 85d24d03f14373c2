//! The active set of a local search: the nodes that the next pass must visit.

use std::ops::Range;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use super::chunks::Chunk;
use crate::codec::encode_fields;
use crate::storage::filled;

/// What a local search knows of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Activity(u8);

impl Activity {
    /// Settled, with all its neighbours in its cluster.
    pub(crate) const INTERIOR: Activity = Activity(0);
    /// Settled, with a neighbour in another cluster.
    pub(crate) const BOUNDARY: Activity = Activity(1);
    /// To be visited.
    pub(crate) const ACTIVE: Activity = Activity(2);

    /// Settled on the boundary, and held so firmly that no neighbour's move brings it back.
    pub(crate) const FIRM: Activity = Activity(4);

    #[inline(always)]
    fn is_visited(self) -> bool {
        self.0 & Activity::ACTIVE.0 != 0
    }

    /// The activity of a node that need not be visited again.
    #[inline(always)]
    pub(crate) fn settled(is_on_boundary: bool) -> Activity {
        Activity(u8::from(is_on_boundary) * Activity::BOUNDARY.0)
    }
}

/// The [`Activity`] of every node, in a byte each.
#[derive(Default)]
pub(crate) struct ActiveSet(Vec<AtomicU8>);

impl ActiveSet {
    /// The nodes that `is_active` accepts are active, and the others count as interior.
    pub(crate) fn new(nodes: usize, is_active: impl Fn(usize) -> bool + Sync + Send) -> ActiveSet {
        let activity = |node| if is_active(node) { Activity::ACTIVE } else { Activity::INTERIOR };
        ActiveSet(filled(nodes, |node| AtomicU8::new(activity(node).0)))
    }

    /// Every node is active.
    pub(crate) fn all(nodes: usize) -> ActiveSet {
        ActiveSet::new(nodes, |_| true)
    }

    #[inline(always)]
    pub(crate) fn get(&self, node: u32) -> Activity {
        Activity(self.0[node as usize].load(Relaxed))
    }

    /// Whether the next pass must visit the node.
    #[inline(always)]
    pub(crate) fn contains(&self, node: u32) -> bool {
        self.get(node).is_visited()
    }

    /// Sets a node's activity during a commit. Proposals go through [`ChunkActivity`].
    #[inline(always)]
    pub(crate) fn set(&self, node: u32, activity: Activity) {
        self.0[node as usize].store(activity.0, Relaxed);
    }

    /// Does the same, unless the node is firm.
    #[inline(always)]
    pub(crate) fn raise(&self, node: u32, activity: Activity) {
        self.0[node as usize].store(self.get(node).0.max(activity.0), Relaxed);
    }

    /// Has all firm nodes visited again.
    pub(crate) fn wake_firm(&self) {
        crate::parallel::for_each_range(self.0.len(), 1 << 16, &|nodes| {
            for activity in &self.0[nodes] {
                activity.store(activity.load(Relaxed).min(Activity::ACTIVE.0), Relaxed);
            }
        });
    }

    /// Runs `task` on one chunk's part of the set. If it `records`, also returns what the task changed.
    pub(super) fn for_chunk<T>(
        &self,
        chunk: &Chunk,
        records: bool,
        task: impl FnOnce(&mut ChunkActivity) -> T,
    ) -> (T, ActivityChanges) {
        let snapshot = || -> Vec<u8> {
            let own = if records { self.0.get(chunk.span()).unwrap_or_default() } else { &[] };
            own.iter().map(|activity| activity.load(Relaxed)).collect()
        };
        let before = snapshot();
        let mut part = ChunkActivity { set: &self.0, nodes: chunk.nodes.clone(), records, activated: Vec::new() };
        let result = task(&mut part);
        let after = snapshot();
        let own = if after == before { Vec::new() } else { after };
        (result, ActivityChanges { own, activated: part.activated })
    }

    /// Makes the changes that a task made to another copy of the set.
    pub(super) fn apply(&self, chunk: &Chunk, changes: &ActivityChanges) {
        for (node, &activity) in chunk.nodes.clone().zip(&changes.own) {
            self.set(node, Activity(activity));
        }
        for &node in &changes.activated {
            self.raise(node, Activity::ACTIVE);
        }
    }
}

/// What one task changed in the set.
pub(super) struct ActivityChanges {
    /// The activities of the chunk's nodes, if any has changed.
    own: Vec<u8>,
    /// The nodes outside the chunk that became active.
    activated: Vec<u32>,
}

encode_fields!(ActivityChanges { own, activated });

/// The active set as one task may use it, so that no result depends on the order of the tasks.
pub(crate) struct ChunkActivity<'a> {
    set: &'a [AtomicU8],
    nodes: Range<u32>,
    records: bool,
    activated: Vec<u32>,
}

impl ChunkActivity<'_> {
    /// Whether a node of the chunk must be visited.
    #[inline(always)]
    pub(crate) fn contains(&self, node: u32) -> bool {
        Activity(self.set[node as usize].load(Relaxed)).is_visited()
    }

    /// Takes a node of the chunk out of the set.
    #[inline(always)]
    pub(crate) fn settle(&mut self, node: u32, activity: Activity) {
        self.set[node as usize].store(activity.0, Relaxed);
    }

    /// Activates a node of the chunk, or one outside the wave, whose activity nobody reads now.
    #[inline(always)]
    pub(crate) fn activate(&mut self, node: u32) {
        let activity = &self.set[node as usize];
        let before = activity.load(Relaxed);
        if self.records && !self.nodes.contains(&node) && before < Activity::ACTIVE.0 {
            self.activated.push(node);
        }
        activity.store(before.max(Activity::ACTIVE.0), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_firm_node_returns_only_when_all_do() {
        let set = ActiveSet::all(4);
        for (node, activity) in (0..).zip([Activity::INTERIOR, Activity::BOUNDARY, Activity::BOUNDARY, Activity::FIRM])
        {
            set.set(node, activity);
        }
        let visited = || [0, 1, 2, 3].map(|node| set.contains(node));
        set.raise(1, Activity::ACTIVE);
        set.raise(3, Activity::ACTIVE);
        assert_eq!(visited(), [false, true, false, false]);
        set.wake_firm();
        assert_eq!(visited(), [false, true, false, true]);
    }
}
