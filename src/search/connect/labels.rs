//! The nodes that a query has touched, each with a label for every term. Memory: 16 bytes a term, and 16 more.
//!
//! These are core nodes, and the folded nodes between a match and the core, which are *unfolded*: their edges
//! are kept here, beside those that the store has for the core. While there is room, each arc that is read from
//! the store is kept too, at its far end.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::search::rank::UNREACHED;
use crate::search::scratch::NodeIndex;
use crate::search::store::{CoreNode, DELAY_SHIFT, FoldedGraph, FoldedRow};
use crate::storage::{Budget, SpillingVec, prefetch};

const NO_ARC: u32 = u32::MAX;
/// Fewer cells than this stay in the processor's cache anyway.
const MIN_PREFETCHED_CELLS: usize = 1 << 17;

/// The best path that is known from a node to a match of one term.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Label {
    /// The path's length, with the match's cost.
    pub(super) distance: u64,
    /// The rank of the match; of equally near ones, the lowest.
    pub(super) nearest: u32,
    flags: u32,
}

impl Label {
    /// The label is final, and the arcs that are kept of the node have been relaxed with it.
    const SETTLED: u32 = 1;
    /// So have all its other arcs.
    const EXPANDED: u32 = 2;
    /// The path ends here.
    const AT_MATCH: u32 = 4;
    const NONE: Label = Label { distance: UNREACHED, nearest: u32::MAX, flags: 0 };

    pub(super) fn at_match(rank: u32, cost: u64) -> Label {
        Label { distance: cost, nearest: rank, flags: Label::AT_MATCH }
    }

    /// Returns the label of a node that goes `length` further by the same path.
    #[inline(always)]
    pub(super) fn extended(self, length: u64) -> Label {
        Label { distance: self.distance.saturating_add(length), nearest: self.nearest, flags: 0 }
    }

    /// Returns what labels are ordered by, best first.
    #[inline(always)]
    pub(super) fn key(self) -> (u64, u32) {
        (self.distance, self.nearest)
    }

    pub(super) fn is_at_match(self) -> bool {
        self.flags & Label::AT_MATCH != 0
    }

    #[inline(always)]
    pub(super) fn is_expanded(self) -> bool {
        self.flags & Label::EXPANDED != 0
    }

    /// Tells whether the node has been reached, and not yet expanded.
    #[inline(always)]
    pub(super) fn is_pending(self) -> bool {
        self.distance != UNREACHED && !self.is_expanded()
    }

    #[inline(always)]
    pub(super) fn is_settled(self) -> bool {
        self.flags & Label::SETTLED != 0
    }
}

/// What a query keeps of a node besides its labels. It has the size of a label and lies before them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct NodeState {
    /// From the high bits down: the base length, a byte for the delay, and a byte of flags.
    packed: u64,
    pub(super) position: u32,
    /// The first of its kept arcs.
    first_arc: u32,
}

impl NodeState {
    const CONFIRMED: u64 = 1;
    const ROW_READ: u64 = 2;
    const SETTLED_EARLY: u64 = 4;
    const UNFOLDED_ARCS: u64 = 8;
    const CONFIRMED_AFTER_READING: u64 = 16;

    #[inline(always)]
    pub(super) fn base_length(self) -> u64 {
        self.packed >> 16
    }

    #[inline(always)]
    pub(super) fn delay(self) -> u64 {
        (self.packed >> 8 & 0xff) << DELAY_SHIFT
    }

    /// Tells whether all its labels are known to be final, and it has been considered as a root.
    #[inline(always)]
    pub(super) fn is_confirmed(self) -> bool {
        self.packed & NodeState::CONFIRMED != 0
    }

    /// Tells whether it has been expanded for any term.
    #[inline(always)]
    pub(super) fn is_row_read(self) -> bool {
        self.packed & NodeState::ROW_READ != 0
    }

    /// Tells whether it has been settled for any term without being expanded.
    #[inline(always)]
    pub(super) fn was_settled_early(self) -> bool {
        self.packed & NodeState::SETTLED_EARLY != 0
    }

    /// Tells whether its row has been read since it was confirmed, which brings more of its chains within the radii.
    #[inline(always)]
    pub(super) fn has_new_chains(self) -> bool {
        self.is_confirmed() && self.is_row_read() && self.packed & NodeState::CONFIRMED_AFTER_READING == 0
    }

    pub(super) fn has_unfolded_arcs(self) -> bool {
        self.packed & NodeState::UNFOLDED_ARCS != 0
    }
}

/// Why a query keeps an arc.
#[derive(Clone, Copy)]
pub(super) enum ArcKind {
    /// It is an edge at an unfolded node.
    Unfolded,
    /// It is the reverse of an edge of the core that has been read.
    ReverseEdge,
    /// It is the reverse of a chain that has been read.
    ReverseChain,
}

/// An arc that a query keeps, in a linked list.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct KeptArc {
    /// The length, and in the two lowest bits the kind.
    packed: u64,
    /// The slot that it leads to.
    pub(super) target: u32,
    next: u32,
}

impl KeptArc {
    #[inline(always)]
    pub(super) fn length(self) -> u64 {
        self.packed >> 2
    }

    pub(super) fn is(self, kind: ArcKind) -> bool {
        self.packed & 3 == kind as u64
    }
}

/// The touched nodes, by their slots.
pub(super) struct Labels<'a> {
    pub(super) graph: &'a FoldedGraph<'a>,
    pub(super) terms: usize,
    index: NodeIndex,
    /// For each slot its state and then its labels, so that relaxing an arc touches one cache line.
    cells: SpillingVec<Label>,
    arcs: SpillingVec<KeptArc>,
    /// No reverse arc is kept once there are this many arcs.
    max_reverse_arcs: usize,
}

impl<'a> Labels<'a> {
    pub(super) fn new(terms: usize, graph: &'a FoldedGraph<'a>, budget: Budget) -> Result<Self> {
        let nodes = graph.nodes as usize;
        let arc_budget = budget.share(4);
        // A search that reads most rows anyway gains nothing by them.
        let max_reverse_arcs =
            (arc_budget.heap_bytes / size_of::<KeptArc>()).min(graph.edges as usize / 2).min(NO_ARC as usize / 2);
        Ok(Labels {
            graph,
            terms,
            index: NodeIndex::new(graph.nodes, budget.share(8))?,
            cells: SpillingVec::new(nodes * (terms + 1), budget),
            arcs: SpillingVec::new((4 * nodes + max_reverse_arcs).min(NO_ARC as usize), arc_budget),
            max_reverse_arcs,
        })
    }

    /// Returns the number of slots.
    pub(super) fn len(&self) -> u32 {
        self.index.len()
    }

    #[inline(always)]
    pub(super) fn slot(&self, position: u32) -> Option<u32> {
        self.index.get(position)
    }

    #[inline(always)]
    fn first_cell(&self, slot: u32) -> usize {
        slot as usize * (self.terms + 1)
    }

    #[inline(always)]
    pub(super) fn state(&self, slot: u32) -> NodeState {
        bytemuck::cast(self.cells[self.first_cell(slot)])
    }

    #[inline(always)]
    fn state_mut(&mut self, slot: u32) -> &mut NodeState {
        let cell = self.first_cell(slot);
        bytemuck::cast_mut(&mut self.cells[cell])
    }

    pub(super) fn mark_confirmed(&mut self, slot: u32) {
        let state = self.state_mut(slot);
        state.packed |= NodeState::CONFIRMED;
        if state.is_row_read() {
            state.packed |= NodeState::CONFIRMED_AFTER_READING;
        }
    }

    pub(super) fn mark_settled(&mut self, slot: u32, term: usize) {
        self.label_mut(slot, term).flags |= Label::SETTLED;
        self.state_mut(slot).packed |= NodeState::SETTLED_EARLY;
    }

    pub(super) fn mark_expanded(&mut self, slot: u32, term: usize) {
        self.label_mut(slot, term).flags |= Label::SETTLED | Label::EXPANDED;
        self.state_mut(slot).packed |= NodeState::ROW_READ;
    }

    /// Returns a node's labels, one for each term.
    #[inline(always)]
    pub(super) fn of(&self, slot: u32) -> &[Label] {
        &self.cells[self.first_cell(slot) + 1..][..self.terms]
    }

    #[inline(always)]
    pub(super) fn label_mut(&mut self, slot: u32, term: usize) -> &mut Label {
        let cell = self.first_cell(slot) + 1 + term;
        &mut self.cells[cell]
    }

    #[inline(always)]
    pub(super) fn first_kept_arc(&self, slot: u32) -> Option<KeptArc> {
        self.arcs.get(self.state(slot).first_arc as usize).copied()
    }

    #[inline(always)]
    pub(super) fn next_kept_arc(&self, previous: KeptArc) -> Option<KeptArc> {
        self.arcs.get(previous.next as usize).copied()
    }

    /// Returns a node's kept arcs of one kind.
    pub(super) fn kept_arcs(&self, slot: u32, kind: ArcKind) -> impl Iterator<Item = KeptArc> {
        std::iter::successors(self.first_kept_arc(slot), |&arc| self.next_kept_arc(arc)).filter(move |arc| arc.is(kind))
    }

    /// Tells whether the reverse of every arc that has been read is kept.
    #[inline(always)]
    pub(super) fn keeps_reverse_arcs(&self) -> bool {
        self.arcs.len() < self.max_reverse_arcs
    }

    /// Keeps the reverse of an arc that has been read, if there is room.
    #[inline(always)]
    pub(super) fn keep_reverse_arc(&mut self, source: u32, target: u32, length: u64, kind: ArcKind) -> Result<()> {
        if self.keeps_reverse_arcs() { self.keep_arc(source, target, length, kind) } else { Ok(()) }
    }

    /// Starts loading the cells that a core node's arcs lead to, so that the waits for them overlap.
    pub(super) fn prefetch_neighbours(&self, position: u32) -> Result<()> {
        let cells = &*self.cells;
        if cells.len() < MIN_PREFETCHED_CELLS {
            return Ok(());
        }
        self.graph.for_each_core_arc(position, |arc| {
            if let Some(slot) = self.slot(arc.target) {
                prefetch(cells, self.first_cell(slot));
                prefetch(cells, self.first_cell(slot) + self.terms);
            }
            Ok(())
        })
    }

    /// Returns the slot of a core node, and gives it one if it has none.
    #[inline(always)]
    pub(super) fn touch_core(&mut self, position: u32) -> Result<u32> {
        match self.slot(position) {
            Some(slot) => Ok(slot),
            None => self.insert_core(position),
        }
    }

    #[inline(never)]
    fn insert_core(&mut self, position: u32) -> Result<u32> {
        let CoreNode { base_length, delay, .. } = self.graph.core_node(position)?;
        self.insert(position, base_length, delay)
    }

    #[inline]
    fn insert(&mut self, position: u32, base_length: u64, delay: u64) -> Result<u32> {
        let slot = self.index.insert(position)?;
        self.cells.push_many(Label::NONE, self.terms + 1)?;
        let packed = base_length << 16 | delay >> DELAY_SHIFT << 8;
        *self.state_mut(slot) = NodeState { packed, position, first_arc: NO_ARC };
        Ok(slot)
    }

    /// Returns the slot of any node. A folded one is unfolded, with all that lies between it and the core.
    pub(super) fn unfold(&mut self, position: u32) -> Result<u32> {
        let mut unlinked = Vec::new();
        let own_slot = self.touch(position, &mut unlinked)?;
        while let Some((slot, row)) = unlinked.pop() {
            for link in row.links() {
                let other = self.touch(link.target, &mut unlinked)?;
                let length = link.length(self.state(slot).base_length(), self.state(other).base_length());
                self.keep_unfolded_arc(slot, other, length)?;
                // Within a chain, the other end has a link of its own.
                if !row.is_in_chain() || self.graph.is_core(link.target) {
                    self.keep_unfolded_arc(other, slot, length)?;
                }
            }
        }
        Ok(own_slot)
    }

    /// Returns the slot of any node. A folded one that is new joins `unlinked`, with its row.
    fn touch(&mut self, position: u32, unlinked: &mut Vec<(u32, FoldedRow)>) -> Result<u32> {
        if self.graph.is_core(position) {
            return self.touch_core(position);
        }
        if let Some(slot) = self.slot(position) {
            return Ok(slot);
        }
        let row = self.graph.folded_row(position)?;
        let slot = self.insert(position, self.graph.folded_base_length(&row), 0)?;
        unlinked.push((slot, row));
        Ok(slot)
    }

    fn keep_unfolded_arc(&mut self, source: u32, target: u32, length: u64) -> Result<()> {
        self.state_mut(source).packed |= NodeState::UNFOLDED_ARCS;
        self.keep_arc(source, target, length, ArcKind::Unfolded)
    }

    #[inline(always)]
    fn keep_arc(&mut self, source: u32, target: u32, length: u64, kind: ArcKind) -> Result<()> {
        let index = self.arcs.len() as u32;
        self.arcs.push(KeptArc { packed: length << 2 | kind as u64, target, next: self.state(source).first_arc })?;
        self.state_mut(source).first_arc = index;
        Ok(())
    }
}
