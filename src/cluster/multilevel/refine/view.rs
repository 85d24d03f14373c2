//! What a chunk sees while it proposes: the clusters as they were when its wave began, changed by its own moves.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::Zeroable;

use crate::cluster::multilevel::clusters::{Clusters, MoveWeights};
use crate::cluster::multilevel::overlay::Overlay;
use crate::cluster::multilevel::problem::Node;
use crate::cluster::multilevel::size_limit::SizeLimit;
use crate::cluster::objective::ObjectiveFunction;
use crate::graph::NO_NODE;

/// The clusters that the chunk has changed are kept in a table of this size, by the low bits of their number. Of two
/// that collide, the older change is forgotten, which the commit's second test makes harmless.
const CHANGED_SLOTS: usize = 1 << 11;

/// The clusters as the chunk's own moves have left them.
#[derive(Zeroable)]
struct Changed<Totals> {
    /// `NO_NODE` in a vacant slot.
    clusters: [u32; CHANGED_SLOTS],
    sizes: [u32; CHANGED_SLOTS],
    totals: [Totals; CHANGED_SLOTS],
}

/// What a node needs of a cluster that it joins.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub(super) limit: SizeLimit,
    pub(super) size: u32,
}

/// The memory of a [`View`], which is reused from chunk to chunk.
pub(super) struct ViewBuffers<Totals> {
    labels: Vec<u32>,
    changed: Box<Changed<Totals>>,
}

impl<Totals: Copy + Zeroable> Default for ViewBuffers<Totals> {
    fn default() -> Self {
        ViewBuffers { labels: Vec::new(), changed: bytemuck::zeroed_box() }
    }
}

/// One chunk's view of the clusters.
pub(super) struct View<'a, O: ObjectiveFunction> {
    frozen_labels: &'a [u32],
    frozen_totals: &'a [O::Totals],
    frozen_sizes: &'a [u32],
    /// The chunk's first node, whose label is the first of `chunk_labels`.
    first: u32,
    chunk_labels: &'a mut [u32],
    changed: &'a mut Changed<O::Totals>,
}

impl<'a, O: ObjectiveFunction> View<'a, O> {
    /// The view of the chunk `nodes`, before its first move.
    pub(super) fn new(frozen: &'a Clusters<O>, nodes: &Range<u32>, buffers: &'a mut ViewBuffers<O::Totals>) -> Self {
        let ViewBuffers { labels, changed } = buffers;
        frozen.labels[nodes.start as usize..nodes.end as usize].clone_into(labels);
        changed.clusters.fill(NO_NODE);
        View {
            frozen_labels: &frozen.labels,
            frozen_totals: &frozen.totals,
            frozen_sizes: &frozen.sizes,
            first: nodes.start,
            chunk_labels: labels,
            changed,
        }
    }

    /// The function from any node to its cluster. It is not a method, so that a loop keeps what it needs in registers.
    #[inline(always)]
    pub(super) fn labels(&self) -> impl Fn(u32) -> u32 + Copy + use<'_, O> {
        let labels = Overlay::new(self.frozen_labels, self.first, self.chunk_labels);
        move |node| labels.get(node)
    }

    /// The cluster of a node of the chunk.
    #[inline(always)]
    pub(super) fn chunk_label(&self, node: u32) -> u32 {
        self.chunk_labels[(node - self.first) as usize]
    }

    #[inline(always)]
    pub(super) fn totals(&self, cluster: u32) -> O::Totals {
        let slot = cluster as usize % CHANGED_SLOTS;
        let frozen = &self.frozen_totals[cluster as usize];
        *select_unpredictable(self.changed.clusters[slot] == cluster, &self.changed.totals[slot], frozen)
    }

    /// A cluster's size, or 0 if sizes are not tracked.
    #[inline(always)]
    fn size(&self, cluster: u32) -> u32 {
        let slot = cluster as usize % CHANGED_SLOTS;
        let is_changed = self.changed.clusters[slot] == cluster;
        let or_changed = |frozen| *select_unpredictable(is_changed, &self.changed.sizes[slot], frozen);
        self.frozen_sizes.get(cluster as usize).map_or(0, or_changed)
    }

    /// Returns `gain` if the cluster has room, and else minus infinity.
    #[inline(always)]
    pub(super) fn if_within(&self, cluster: u32, room: Room, gain: f64) -> f64 {
        if self.frozen_sizes.is_empty() {
            return gain;
        }
        select_unpredictable(room.limit.allows(room.size, self.size(cluster)), gain, f64::NEG_INFINITY)
    }

    /// Moves a node of the chunk, in this view only.
    #[inline(always)]
    pub(super) fn move_node(&mut self, node: Node<O::Totals>, to: u32, weights: MoveWeights) {
        let from = std::mem::replace(&mut self.chunk_labels[(node.id - self.first) as usize], to);
        let from_size = self.size(from).saturating_sub(node.size);
        let to_size = self.size(to).saturating_add(node.size);
        self.change(from, from_size, O::without(self.totals(from), node.totals, weights.from));
        self.change(to, to_size, O::merged(self.totals(to), node.totals, weights.to));
    }

    #[inline(always)]
    fn change(&mut self, cluster: u32, size: u32, totals: O::Totals) {
        let slot = cluster as usize % CHANGED_SLOTS;
        self.changed.clusters[slot] = cluster;
        self.changed.sizes[slot] = size;
        self.changed.totals[slot] = totals;
    }
}
