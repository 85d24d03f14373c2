//! Distances from each term's matches, over the blocks that have been read.
//!
//! They are lengths of true paths, and only fall as more is read. The work goes a block at a time,
//! which keeps even a cache of one block useful. Memory: 16 bytes a term for each node of those blocks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;

use crate::error::Result;
use crate::search::best::UNREACHED;
use crate::search::limit::{Limit, Step};
use crate::search::matches::Matches;
use crate::search::scratch::Budget;
use crate::search::store::v1::{Address, Edges, Supernodes};
use crate::search::store::{Postings, Reader};
use crate::storage::SpillingVec;

/// Stands for the first label of a block that has not been read.
const UNREAD: usize = usize::MAX;

/// What is known of a node's way to one term. All bits are set for a node that no path has reached.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Label {
    pub(super) distance: u64,
    /// The rank of the nearest match; of equally near ones, the lowest.
    pub(super) nearest: u32,
    /// 0 until the node's arcs have been relaxed with this label.
    is_expanded: u32,
}

impl Label {
    /// Takes a path if it is better than the known one, and tells whether it was.
    #[inline(always)]
    fn offer(&mut self, distance: u64, nearest: u32) -> bool {
        let is_better = (distance, nearest) < (self.distance, self.nearest);
        if is_better {
            *self = Label { distance, nearest, is_expanded: 0 };
        }
        is_better
    }
}

/// Nodes or blocks by their distance, the nearest first.
type Queue = BinaryHeap<Reverse<(u64, u32)>>;

/// The labels of all terms in the blocks that have been read.
pub(super) struct Labels<'a> {
    /// For each term, its matches from the first in each block that has any.
    terms: Vec<HashMap<u32, Postings<'a>>>,
    pub(super) supernodes: &'a Supernodes,
    /// For each block that is read: a stretch of labels for each term.
    labels: SpillingVec<Label>,
    first_labels: Vec<usize>,
    /// The blocks that have been read.
    pub(super) read: Vec<u32>,
    /// For each term and block, the least distance that has arrived there and has not been passed on.
    arrivals: Vec<Vec<u64>>,
}

impl<'a> Labels<'a> {
    pub(super) fn new(terms: &'a [Matches], supernodes: &'a Supernodes, budget: Budget) -> Self {
        let blocks = supernodes.count();
        let mut matches_by_block = Vec::new();
        let mut arrivals = Vec::new();
        for matches in terms {
            let starts = starts_of_blocks(matches, supernodes);
            arrivals.push(
                (0..blocks as u32).map(|block| if starts.contains_key(&block) { 0 } else { UNREACHED }).collect(),
            );
            matches_by_block.push(starts);
        }
        Labels {
            terms: matches_by_block,
            labels: SpillingVec::new(budget.heap_bytes, terms.len() * supernodes.node_count() as usize, budget.folder),
            supernodes,
            first_labels: vec![UNREAD; blocks],
            read: Vec::new(),
            arrivals,
        }
    }

    /// Returns the least distance that waits at each block, by term. Between readings, only unread blocks have one.
    pub(super) fn arrivals(&self) -> &[Vec<u64>] {
        &self.arrivals
    }

    pub(super) fn is_read(&self, block: u32) -> bool {
        self.first_labels[block as usize] != UNREAD
    }

    /// Returns one term's labels in a block, or none if the block has not been read.
    pub(super) fn labels(&self, term: usize, block: u32) -> &[Label] {
        let first = first_label(&self.first_labels, self.supernodes, term, block);
        first.map_or(&[], |first| &self.labels[first..][..self.supernodes.size(block) as usize])
    }

    pub(super) fn label(&self, term: usize, address: Address) -> Option<Label> {
        self.labels(term, address.block).get(address.offset as usize).copied()
    }

    /// Reads more blocks, and repairs the distances.
    pub(super) fn read(&mut self, blocks: &[u32], reader: &mut Reader, limit: &Limit) -> Step {
        for &block in blocks {
            limit.check()?;
            self.admit(block, &*reader.block_edges(self.supernodes, block)?)?;
        }
        let mut nodes = Queue::new();
        for term in 0..self.terms.len() {
            let mut waiting = Queue::new();
            for &block in blocks {
                let distance = self.arrivals[term][block as usize];
                if distance != UNREACHED {
                    waiting.push(Reverse((distance, block)));
                }
            }
            while let Some(Reverse((distance, block))) = waiting.pop() {
                if self.arrivals[term][block as usize] == distance {
                    limit.check()?;
                    self.arrivals[term][block as usize] = UNREACHED;
                    self.expand_block(
                        term,
                        block,
                        &*reader.block_edges(self.supernodes, block)?,
                        &mut nodes,
                        &mut waiting,
                    );
                }
            }
        }
        Ok(())
    }

    /// Labels a new block's matches, and its nodes that have a neighbour in an older one.
    fn admit(&mut self, block: u32, edges: &Edges) -> Result<()> {
        let first = self.labels.len();
        let size = self.supernodes.size(block);
        self.labels.grow_by(self.terms.len() * size as usize)?;
        let labels = &mut *self.labels;
        for (term, matches) in self.terms.iter().enumerate() {
            let first_position = self.supernodes.position(Address { block, offset: 0 });
            let postings = matches.get(&block).cloned().into_iter().flatten();
            for posting in postings.take_while(|posting| posting.position - first_position < size) {
                labels[first + term * size as usize + (posting.position - first_position) as usize]
                    .offer(0, posting.rank);
            }
        }
        for offset in 0..size {
            for arc in edges.row(offset).iter().filter(|arc| self.first_labels[arc.to.block as usize] != UNREAD) {
                let theirs = self.first_labels[arc.to.block as usize];
                let their_size = self.supernodes.size(arc.to.block);
                for term in 0..self.terms.len() {
                    let there = labels[theirs + term * their_size as usize + arc.to.offset as usize];
                    // A label that has yet to be passed on will arrive by itself.
                    if there.distance != UNREACHED && there.is_expanded != 0 {
                        let here = &mut labels[first + term * size as usize + offset as usize];
                        here.offer(there.distance.saturating_add(arc.length), there.nearest);
                    }
                }
            }
        }
        self.first_labels[block as usize] = first;
        self.read.push(block);
        Ok(())
    }

    /// Runs Dijkstra's search within one block, from its labels that are new.
    fn expand_block(&mut self, term: usize, block: u32, edges: &Edges, nodes: &mut Queue, waiting: &mut Queue) {
        let new = self.labels(term, block).iter().zip(0..).filter(|(label, _)| label.is_expanded == 0);
        nodes.extend(new.map(|(label, offset)| Reverse((label.distance, offset))));
        let first_of = |block| first_label(&self.first_labels, self.supernodes, term, block);
        let labels = &mut *self.labels;
        let arrivals = &mut self.arrivals[term][..];
        let own = first_of(block).unwrap_or(0);
        // Along a chain the order cannot go wrong, and most nodes are leaves or links of one.
        let mut next_in_chain = Vec::new();
        while let Some(offset) = next_in_chain.pop().or_else(|| nodes.pop().map(|Reverse((_, offset))| offset)) {
            let label = &mut labels[own + offset as usize];
            if std::mem::replace(&mut label.is_expanded, 1) != 0 {
                continue;
            }
            let Label { distance, nearest, .. } = *label;
            for arc in edges.row(offset) {
                let distance = distance.saturating_add(arc.length);
                let Address { block: other, offset } = arc.to;
                if other == block {
                    let there = &mut labels[own + offset as usize];
                    if there.offer(distance, nearest) {
                        match edges.row(offset).len() {
                            1 => there.is_expanded = 1,
                            2 => next_in_chain.push(offset),
                            _ => nodes.push(Reverse((distance, offset))),
                        }
                    }
                    continue;
                }
                let first = first_of(other);
                let is_improved = first.is_none_or(|first| labels[first + offset as usize].offer(distance, nearest));
                if is_improved && distance < arrivals[other as usize] {
                    arrivals[other as usize] = distance;
                    if first.is_some() {
                        waiting.push(Reverse((distance, other)));
                    }
                }
            }
        }
    }
}

/// Returns the index of a term's first label in a block, if the block has been read.
#[inline(always)]
fn first_label(first_labels: &[usize], supernodes: &Supernodes, term: usize, block: u32) -> Option<usize> {
    let first = first_labels[block as usize];
    (first != UNREAD).then(|| first + term * supernodes.size(block) as usize)
}

/// Returns, for each block that has matches, the matches from its first on.
fn starts_of_blocks<'a>(matches: &'a Matches, supernodes: &Supernodes) -> HashMap<u32, Postings<'a>> {
    let mut starts = HashMap::new();
    let mut block_end = 0;
    let mut postings = matches.iter();
    loop {
        let from_here = postings.clone();
        let Some(posting) = postings.next() else { return starts };
        if posting.position >= block_end {
            let Address { block, offset } = supernodes.address(posting.position);
            block_end = posting.position - offset + supernodes.size(block);
            starts.insert(block, from_here);
        }
    }
}
