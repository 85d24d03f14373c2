//! The number of edges between each two blocks, kept up to date as nodes move.
//!
//! Each block has a small hash table of its own, with linear probing. All that one move looks up then lies in a few
//! cache lines, and a block's neighbour can be drawn at random, in the same way on any machine.

use bytemuck::{Pod, Zeroable};

use crate::codec::{encode_as_bytes, encode_fields};
use crate::graph::NO_NODE;

/// A random neighbour is looked for in this many slots.
const SLOTS_PER_DRAW: usize = 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slot {
    block: u32,
    edges: u32,
}

const VACANT: Slot = Slot { block: NO_NODE, edges: 0 };

/// One block's superedges: the number of edges to each other block.
#[derive(Clone, Default)]
pub(super) struct SuperedgeTable {
    /// Empty or a power of two, and at most half full.
    slots: Box<[Slot]>,
    len: u32,
}

encode_as_bytes!(Slot);
encode_fields!(SuperedgeTable { slots, len });

impl SuperedgeTable {
    /// An empty table with room for `len` superedges.
    pub(super) fn with_capacity(len: usize) -> SuperedgeTable {
        let slots = if len == 0 { 0 } else { (2 * len).next_power_of_two() };
        SuperedgeTable { slots: vec![VACANT; slots].into(), len: 0 }
    }

    /// The memory that the table takes, with the allocator's share.
    pub(super) fn bytes(&self) -> u64 {
        (size_of::<Self>() + size_of_val(&*self.slots) + size_of::<usize>()) as u64
    }

    /// The slot at which probing for `block` starts.
    #[inline(always)]
    fn home(&self, block: u32) -> usize {
        ((u64::from(block.wrapping_mul(0x9e37_79b9)) * self.slots.len() as u64) >> 32) as usize
    }

    /// The slot that holds `block`, or the vacant one that would.
    #[inline(always)]
    fn find(&self, block: u32) -> usize {
        let mut index = self.home(block);
        // One test for "neither this block nor vacant".
        while (self.slots[index].block ^ block).min(!self.slots[index].block) != 0 {
            index = (index + 1) & (self.slots.len() - 1);
        }
        index
    }

    #[inline(always)]
    pub(super) fn edges_to(&self, block: u32) -> u32 {
        if self.len == 0 { 0 } else { self.slots[self.find(block)].edges }
    }

    /// Draws a neighbouring block that `is_wanted`, if one turns up in a few slots from a random one.
    #[inline(always)]
    pub(super) fn draw(&self, random: u32, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let mask = self.slots.len().wrapping_sub(1);
        let block_after = |steps: usize| self.slots[(random as usize + steps) & mask].block;
        (0..self.slots.len().min(SLOTS_PER_DRAW)).map(block_after).find(|&block| block != NO_NODE && is_wanted(block))
    }

    #[inline(always)]
    pub(super) fn add(&mut self, block: u32, edges: u32) {
        if 2 * self.len as usize >= self.slots.len() && self.edges_to(block) == 0 {
            self.resize(self.len as usize + 1);
        }
        let slot = &mut self.slots[self.find(block)];
        self.len += u32::from(slot.block == NO_NODE);
        *slot = Slot { block, edges: slot.edges.saturating_add(edges) };
    }

    /// Removes edges to a block. Counts past 2^24 are rounded on a level, so more may be removed than there are.
    #[inline(always)]
    pub(super) fn remove(&mut self, block: u32, edges: u32) {
        if self.len == 0 {
            return;
        }
        let index = self.find(block);
        let slot = &mut self.slots[index];
        slot.edges = slot.edges.saturating_sub(edges);
        if slot.edges == 0 && slot.block == block {
            self.vacate(index);
        }
    }

    /// Empties a slot, and moves later entries back so that no probe ends at the hole too early.
    fn vacate(&mut self, mut hole: usize) {
        let mask = self.slots.len() - 1;
        let mut index = hole;
        loop {
            index = (index + 1) & mask;
            if self.slots[index].block == NO_NODE {
                break;
            }
            let steps_from_home = index.wrapping_sub(self.home(self.slots[index].block)) & mask;
            let steps_from_hole = index.wrapping_sub(hole) & mask;
            if steps_from_home >= steps_from_hole {
                self.slots[hole] = self.slots[index];
                hole = index;
            }
        }
        self.slots[hole] = VACANT;
        self.len -= 1;
        if 8 * (self.len as usize) < self.slots.len() {
            self.resize(self.len as usize);
        }
    }

    #[cold]
    fn resize(&mut self, len: usize) {
        let old = std::mem::replace(self, SuperedgeTable::with_capacity(len));
        for slot in old.slots.iter().filter(|slot| slot.block != NO_NODE) {
            self.add(slot.block, slot.edges);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn agrees_with_an_array(changes in prop::collection::vec((0..60u32, 1..4u32, any::<u8>()), 0..900), bias: u8) {
            let mut table = SuperedgeTable::default();
            let mut expected = [0u32; 60];
            for (turn, (block, edges, random)) in changes.into_iter().enumerate() {
                let count = &mut expected[block as usize];
                // The bias turns round halfway, so that the table both grows and shrinks.
                if (random < bias) == (turn < 400) {
                    table.add(block, edges);
                    *count += edges;
                } else {
                    table.remove(block, edges);
                    *count = count.saturating_sub(edges);
                }
                prop_assert!((0..60).map(|block| table.edges_to(block)).eq(expected));
                prop_assert_eq!(table.len as usize, expected.iter().filter(|&&count| count > 0).count());
                prop_assert!(table.draw(random.into(), |_| true).is_none_or(|drawn| expected[drawn as usize] > 0));
            }
        }
    }
}
