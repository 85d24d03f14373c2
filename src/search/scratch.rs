//! The containers of a query's state. Past their share of the heap they move to mapped temporary files.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::storage::{Budget, SpillingVec};

/// A [`NodeIndex`] makes room for this many consecutive positions at a time.
const CHUNK_NODES: usize = 64;
/// The children of each entry of a [`Queue`]. Four fill a cache line.
const ARITY: usize = 4;

/// Gives the nodes that a query has touched their *slots*: numbers from 0, in the order of touching.
///
/// It is a page table over positions. Nodes of one block share its chunks.
pub(super) struct NodeIndex {
    /// For each run of `CHUNK_NODES` positions, the number of its chunk. Chunk 0 stays empty.
    chunks: Vec<u32>,
    slots: SpillingVec<u32>,
    len: u32,
}

impl NodeIndex {
    const ABSENT: u32 = u32::MAX;

    pub(super) fn new(nodes: u32, budget: Budget) -> Result<Self> {
        let chunk_count = (nodes as usize).div_ceil(CHUNK_NODES);
        let mut slots = SpillingVec::new((chunk_count + 1) * CHUNK_NODES, budget);
        slots.push_many(Self::ABSENT, CHUNK_NODES)?;
        Ok(NodeIndex { chunks: vec![0; chunk_count], slots, len: 0 })
    }

    /// Returns the number of slots.
    pub(super) fn len(&self) -> u32 {
        self.len
    }

    #[inline(always)]
    pub(super) fn get(&self, position: u32) -> Option<u32> {
        let chunk = self.chunks[position as usize / CHUNK_NODES] as usize;
        let slot = self.slots[chunk * CHUNK_NODES + position as usize % CHUNK_NODES];
        (slot != Self::ABSENT).then_some(slot)
    }

    /// Gives the next slot to a node that has none.
    #[inline]
    pub(super) fn insert(&mut self, position: u32) -> Result<u32> {
        let chunk = &mut self.chunks[position as usize / CHUNK_NODES];
        if *chunk == 0 {
            let next_chunk = self.slots.len() / CHUNK_NODES;
            self.slots.push_many(Self::ABSENT, CHUNK_NODES)?;
            *chunk = next_chunk as u32;
        }
        self.slots[*chunk as usize * CHUNK_NODES + position as usize % CHUNK_NODES] = self.len;
        self.len += 1;
        Ok(self.len - 1)
    }
}

/// A node that waits in a [`Queue`].
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub(super) key: u64,
    pub(super) slot: u32,
    pub(super) term: u32,
}

/// A heap that gives the entry of the least key first.
pub(super) struct Queue {
    entries: SpillingVec<Entry>,
}

impl Queue {
    pub(super) fn new(max_len: usize, budget: Budget) -> Self {
        Queue { entries: SpillingVec::new(max_len, budget) }
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<Entry> {
        self.entries.first().copied()
    }

    #[inline]
    pub(super) fn push(&mut self, entry: Entry) -> Result<()> {
        self.push_tracking(entry, |_, _| ())
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Entry> {
        self.pop_tracking(|_, _| ())
    }

    /// Adds an entry. `moved` hears of the slot and the new index of each entry that moves, as below.
    #[inline(always)]
    pub(super) fn push_tracking(&mut self, entry: Entry, moved: impl FnMut(u32, usize)) -> Result<()> {
        self.entries.push(entry)?;
        self.lower_tracking(self.entries.len() - 1, entry, moved);
        Ok(())
    }

    /// Replaces the entry at an index by one whose key is no greater.
    #[inline(always)]
    pub(super) fn lower_tracking(&mut self, index: usize, entry: Entry, mut moved: impl FnMut(u32, usize)) {
        let entries = &mut *self.entries;
        let mut hole = index;
        while hole > 0 && entry.key < entries[(hole - 1) / ARITY].key {
            entries[hole] = entries[(hole - 1) / ARITY];
            moved(entries[hole].slot, hole);
            hole = (hole - 1) / ARITY;
        }
        entries[hole] = entry;
        moved(entry.slot, hole);
    }

    #[inline(always)]
    pub(super) fn pop_tracking(&mut self, mut moved: impl FnMut(u32, usize)) -> Option<Entry> {
        let last = self.entries.pop()?;
        let entries = &mut *self.entries;
        let Some(&first) = entries.first() else { return Some(last) };
        let mut hole = 0;
        while hole * ARITY + 1 < entries.len() {
            let mut least = hole * ARITY + 1;
            let mut least_key = entries[least].key;
            for (&Entry { key, .. }, child) in
                entries[least + 1..entries.len().min(least + ARITY)].iter().zip(least + 1..)
            {
                least = std::hint::select_unpredictable(key < least_key, child, least);
                least_key = least_key.min(key);
            }
            if last.key <= least_key {
                break;
            }
            entries[hole] = entries[least];
            moved(entries[hole].slot, hole);
            hole = least;
        }
        entries[hole] = last;
        moved(last.slot, hole);
        Some(first)
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;
    use std::collections::BinaryHeap;

    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn a_queue_gives_the_least_key_on_the_heap_and_in_a_file(
            steps in prop::collection::vec(prop::option::weighted(0.7, 0..50u64), 0..400),
            heap_bytes in 0..4000usize,
        ) {
            let folder = std::env::temp_dir();
            let mut queue = Queue::new(steps.len(), Budget { heap_bytes, folder: &folder });
            let mut expected = BinaryHeap::new();
            for step in steps {
                match step {
                    Some(key) => {
                        queue.push(Entry { key, slot: 0, term: 0 }).unwrap();
                        expected.push(Reverse(key));
                    }
                    None => prop_assert_eq!(queue.pop().map(|entry| Reverse(entry.key)), expected.pop()),
                }
            }
        }
    }
}
