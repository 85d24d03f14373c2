//! Near queries, by spreading activation (Kacholia and others, 2005).
//!
//! Amounts are whole numbers, and nodes that hold equal amounts spread at once, so that nothing depends
//! on the order in which nodes are stored.
//!
//! Most of what a hub spreads goes in small shares to folded nodes that never get enough to spread it on. So a core
//! node only adds up what it has given to each folded neighbour, and hands it out to those that are *tracked*. A
//! folded node has at most two core neighbours. While each has given less than half the cut-off, it cannot
//! spread, and need not be tracked.

use std::collections::BinaryHeap;

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::search::limit::{Limit, Step, unless_time_up};
use crate::search::query::Matches;
use crate::search::scratch::{Entry, NodeIndex, Queue};
use crate::search::store::{CoreNode, Directory, FoldedGraph, Reader};
use crate::storage::{Budget, SpillingVec};

/// An activation of 1.
const WHOLE: u64 = 1 << 60;
/// Stands for a slot or an index that a node does not have.
const NONE: u32 = u32::MAX;
/// Touching or spreading a node costs about as much as this many arcs.
const NODE_WORK: usize = 16;

/// A node with its activation.
pub(crate) struct ActiveNode {
    pub(crate) position: u32,
    pub(crate) activation: f64,
}

/// What a query keeps of a node that it has touched.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct NodeState {
    /// What it has received for the term at hand, and not yet spread.
    held: u64,
    /// What it has kept, of all terms.
    activation: f64,
    position: u32,
    /// For a core node that has spread: its number among those, which finds what it has given.
    spreader: u32,
    /// For a core node: the start of the list of its tracked neighbours.
    first_tracked: u32,
    /// For the node of a bare chain: the slots of its two neighbours, so that it spreads without its row.
    bare_ends: [u32; 2],
    /// Its index in the queue.
    queue_index: u32,
}

impl NodeState {
    const UNTOUCHED: NodeState = NodeState {
        held: 0,
        activation: 0.0,
        position: 0,
        spreader: NONE,
        first_tracked: NONE,
        bare_ends: [NONE; 2],
        queue_index: NONE,
    };

    fn keep_half(&mut self, amount: u64) {
        let kept = amount as f64 / (2 * WHOLE) as f64;
        self.activation += kept * (1.0 - self.activation);
    }
}

/// A folded neighbour of a core node, in a linked list.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Tracked {
    slot: u32,
    next: u32,
}

/// The state of a near query.
pub(crate) struct Activations<'a, 'store> {
    graph: &'a FoldedGraph<'store>,
    directory: &'a Directory<'store>,
    index: NodeIndex,
    states: SpillingVec<NodeState>,
    /// For each such node and term, what it has given to each of its neighbours.
    given: SpillingVec<u64>,
    tracked: SpillingVec<Tracked>,
    /// The nodes that hold enough to spread, most first; and at the end all nodes, most active first.
    queue: Queue,
    /// The slots that spread in this turn.
    turn: SpillingVec<u32>,
    terms: &'a [Matches],
    /// The term at hand. All before it are done.
    term: usize,
    /// The cut-off, as an amount. It is no more than any match starts with, so that every term spreads.
    min_amount: u64,
}

impl<'a, 'store> Activations<'a, 'store> {
    pub(crate) fn new(
        terms: &'a [Matches],
        cutoff: f64,
        Reader { graph, directory, .. }: &'a Reader<'store>,
        budget: Budget,
    ) -> Result<Self> {
        let nodes = graph.nodes as usize;
        Ok(Activations {
            index: NodeIndex::new(graph.nodes, budget.share(4))?,
            states: SpillingVec::new(nodes, budget),
            given: SpillingVec::new(nodes * terms.len(), budget.share(16)),
            tracked: SpillingVec::new((2 * nodes).min(NONE as usize), budget.share(8)),
            queue: Queue::new(nodes, budget.share(4)),
            turn: SpillingVec::new(nodes, budget.share(16)),
            directory,
            graph,
            terms,
            term: 0,
            min_amount: terms.iter().map(|term| WHOLE / term.count()).fold((cutoff * WHOLE as f64) as u64, u64::min),
        })
    }

    /// Spreads each term's activation, and returns the most active nodes of the wanted types.
    pub(crate) fn most_active(
        mut self,
        top: usize,
        is_wanted: impl Fn(u32) -> bool,
        limit: &mut Limit,
    ) -> Result<Vec<ActiveNode>> {
        while self.term < self.terms.len() && !limit.has_expired {
            unless_time_up(self.spread_term(limit))?;
            for state in self.states.iter_mut().filter(|state| state.held > 0) {
                let rest = std::mem::take(&mut state.held);
                state.keep_half(rest);
            }
            self.term += 1;
        }
        if limit.has_expired {
            limit.extend_briefly();
        }
        let mut answers = Vec::new();
        unless_time_up(self.select(top, is_wanted, &mut answers, limit))?;
        Ok(answers)
    }

    /// Spreads the term at hand. Each turn keeps half of at least the cut-off, so there are at most 2 / cut-off.
    fn spread_term(&mut self, limit: &mut Limit) -> Step {
        let matches = &self.terms[self.term];
        for posting in matches.iter() {
            limit.spend(NODE_WORK)?;
            let slot = self.touch(posting.position)?;
            self.states[slot as usize].held = WHOLE / matches.count();
            self.enqueue(slot)?;
        }
        while let Some(Entry { key, .. }) = self.queue.peek() {
            let amount = !key;
            self.turn.clear();
            while let Some(Entry { slot, .. }) = self.queue.peek().filter(|next| next.key == key) {
                self.queue.pop_tracking(|moved, index| self.states[moved as usize].queue_index = index as u32);
                let state = &mut self.states[slot as usize];
                state.queue_index = NONE;
                state.held = 0;
                state.keep_half(amount);
                self.turn.push(slot)?;
            }
            for index in 0..self.turn.len() {
                let degree = self.spread(self.turn[index], amount, limit)?;
                limit.spend(NODE_WORK + degree)?;
            }
        }
        Ok(())
    }

    /// Spreads half of an amount from a node, and returns the node's degree.
    fn spread(&mut self, slot: u32, amount: u64, limit: &mut Limit) -> Step<usize> {
        let graph = self.graph;
        let NodeState { position, bare_ends, .. } = self.states[slot as usize];
        if bare_ends[0] != NONE {
            for end in bare_ends {
                self.receive(end, amount / 2 / 2)?;
            }
            return Ok(2);
        }
        if !graph.is_core(position) {
            let row = graph.folded_row(position)?;
            for arc in row.arcs() {
                let neighbour = self.touch(arc.target)?;
                self.receive(neighbour, amount / 2 / row.arcs().len() as u64)?;
            }
            return Ok(row.arcs().len());
        }
        let CoreNode { degree, has_core_edges, .. } = graph.core_node(position)?;
        let share = amount / 2 / u64::from(degree.max(1));
        if self.states[slot as usize].spreader == NONE {
            self.states[slot as usize].spreader = (self.given.len() / self.terms.len()) as u32;
            self.given.push_many(0, self.terms.len())?;
        }
        let given = self.given_by(slot, self.term).saturating_add(share);
        if given >= self.min_amount / 2 && !self.tracks_all(slot) {
            self.track_all(slot, limit)?;
        }
        let entry = self.states[slot as usize].spreader as usize * self.terms.len() + self.term;
        self.given[entry] = given;
        // A damaged store may list more neighbours than the degree, and must not make activation grow by that.
        let mut shares_left = degree as usize;
        let mut next = self.states[slot as usize].first_tracked;
        while shares_left > 0
            && let Some(&tracked) = self.tracked.get(next as usize)
        {
            shares_left -= 1;
            self.receive(tracked.slot, share)?;
            next = tracked.next;
        }
        if has_core_edges {
            graph.for_each_core_edge(position, |arc| {
                shares_left = shares_left.checked_sub(1).ok_or_else(|| graph.damaged("a node has too many edges"))?;
                let neighbour = self.touch(arc.target)?;
                self.receive(neighbour, share)
            })?;
        }
        Ok(degree as usize)
    }

    /// Returns what a core node has given to each of its neighbours for a term.
    fn given_by(&self, slot: u32, term: usize) -> u64 {
        let spreader = self.states[slot as usize].spreader;
        if spreader == NONE { 0 } else { self.given[spreader as usize * self.terms.len() + term] }
    }

    /// Tells whether a core node has given so much that all its folded neighbours are tracked.
    fn tracks_all(&self, slot: u32) -> bool {
        self.states[slot as usize].spreader != NONE
            && (0..self.terms.len()).map(|term| self.given_by(slot, term)).any(|given| given >= self.min_amount / 2)
    }

    #[inline]
    fn receive(&mut self, slot: u32, amount: u64) -> Result<()> {
        let held = &mut self.states[slot as usize].held;
        *held = held.saturating_add(amount);
        if *held >= self.min_amount { self.enqueue(slot) } else { Ok(()) }
    }

    /// Puts a node in the queue, or moves it up.
    fn enqueue(&mut self, slot: u32) -> Result<()> {
        let states = &mut *self.states;
        let NodeState { held, queue_index, .. } = states[slot as usize];
        let entry = Entry { key: !held, slot, term: 0 };
        let moved = |moved: u32, index: usize| states[moved as usize].queue_index = index as u32;
        match queue_index {
            NONE => self.queue.push_tracking(entry, moved)?,
            index => self.queue.lower_tracking(index as usize, entry, moved),
        }
        Ok(())
    }

    /// Returns a node's slot. A folded node is tracked from here on.
    #[inline]
    fn touch(&mut self, position: u32) -> Result<u32> {
        if let Some(slot) = self.index.get(position) {
            return Ok(slot);
        }
        if self.graph.is_core(position) { self.insert(position) } else { self.track(position) }
    }

    #[inline]
    fn insert(&mut self, position: u32) -> Result<u32> {
        self.states.push(NodeState { position, ..NodeState::UNTOUCHED })?;
        self.index.insert(position)
    }

    /// Tracks a folded node by its row, and returns its slot.
    fn track(&mut self, position: u32) -> Result<u32> {
        let row = self.graph.folded_row(position)?;
        let mut core_slots = [NONE; 2];
        for (core_slot, link) in core_slots.iter_mut().zip(row.links()) {
            if self.graph.is_core(link.target) {
                *core_slot = self.touch(link.target)?;
            }
        }
        let is_bare = row.arcs().len() == 2 && !core_slots.contains(&NONE);
        self.track_beside(position, core_slots, is_bare)
    }

    /// Gives a folded node a slot, and all that its core neighbours have given it so far.
    #[inline]
    fn track_beside(&mut self, position: u32, core_slots: [u32; 2], is_bare: bool) -> Result<u32> {
        let slot = self.insert(position)?;
        let neighbours = core_slots.into_iter().filter(|&core_slot| core_slot != NONE);
        for core_slot in neighbours.clone() {
            let next = std::mem::replace(&mut self.states[core_slot as usize].first_tracked, self.tracked.len() as u32);
            self.tracked.push(Tracked { slot, next })?;
        }
        for term in 0..self.terms.len().min(self.term + 1) {
            let given = neighbours.clone().map(|core_slot| self.given_by(core_slot, term));
            let received = given.fold(0, u64::saturating_add);
            let state = &mut self.states[slot as usize];
            if term == self.term { state.held = received } else { state.keep_half(received) }
        }
        if is_bare {
            self.states[slot as usize].bare_ends = core_slots;
        }
        Ok(slot)
    }

    /// Tracks all folded neighbours of a core node. The arcs tell all about those of bare chains.
    fn track_all(&mut self, slot: u32, limit: &mut Limit) -> Step {
        let graph = self.graph;
        let position = self.states[slot as usize].position;
        let mut neighbours = graph.folded_neighbours(position)?;
        graph.for_each_core_arc(position, |arc| -> Step {
            if arc.is_chain
                && let Some(first) = neighbours.next().transpose()?
                && self.index.get(first).is_none()
            {
                if arc.is_bare {
                    let far_slot = self.touch(arc.target)?;
                    self.track_beside(first, [slot, far_slot], true)?;
                } else {
                    self.track(first)?;
                }
            }
            limit.spend(NODE_WORK)
        })?;
        for child in neighbours {
            limit.spend(NODE_WORK)?;
            self.touch(child?)?;
        }
        Ok(())
    }

    /// Adds the most active nodes of the wanted types to `answers`; of equals, the earliest in id order.
    fn select(
        &mut self,
        top: usize,
        is_wanted: impl Fn(u32) -> bool,
        answers: &mut Vec<ActiveNode>,
        limit: &mut Limit,
    ) -> Step {
        // No node that is not tracked is more active than this.
        let threshold = self.terms.len() as f64 * self.min_amount as f64 / WHOLE as f64;
        self.select_among(|activation| activation > threshold, top, &is_wanted, answers, limit)?;
        if answers.len() == top {
            return Ok(());
        }
        for slot in 0..self.index.len() {
            if self.states[slot as usize].spreader != NONE && !self.tracks_all(slot) {
                self.track_all(slot, limit)?;
            }
        }
        self.select_among(|activation| 0.0 < activation && activation <= threshold, top, &is_wanted, answers, limit)
    }

    fn select_among(
        &mut self,
        is_in_range: impl Fn(f64) -> bool,
        top: usize,
        is_wanted: impl Fn(u32) -> bool,
        answers: &mut Vec<ActiveNode>,
        limit: &mut Limit,
    ) -> Step {
        self.queue.clear();
        for (state, slot) in self.states.iter().zip(0..).filter(|(state, _)| is_in_range(state.activation)) {
            self.queue.push(Entry { key: !state.activation.to_bits(), slot, term: 0 })?;
        }
        while answers.len() < top
            && let Some(Entry { key, .. }) = self.queue.peek()
        {
            let mut positions = Vec::new();
            while let Some(Entry { slot, .. }) = self.queue.peek().filter(|next| next.key == key) {
                self.queue.pop();
                positions.push(self.states[slot as usize].position);
            }
            let mut earliest = BinaryHeap::new();
            for position in positions {
                limit.spend(NODE_WORK)?;
                if is_wanted(self.directory.type_number(position)?) {
                    earliest.push((self.directory.rank(position)?, position));
                }
                if answers.len() + earliest.len() > top {
                    earliest.pop();
                }
            }
            let active = |(_, position)| ActiveNode { position, activation: f64::from_bits(!key) };
            answers.extend(earliest.into_sorted_vec().into_iter().map(active));
        }
        Ok(())
    }
}
