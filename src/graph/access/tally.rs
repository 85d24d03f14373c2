//! Sums weights by label, in memory that follows the labels met and not the labels possible.

use super::row::{Row, Weights};

/// The label of a vacant slot. No real label may have this value.
const EMPTY: u32 = u32::MAX;
/// The smallest table. It stays in the L1 cache, and small rows leave it so sparse that probing is rare.
const MIN_SLOTS: usize = 1 << 11;
/// The largest table that stays allocated when a smaller one would do.
const MAX_SLOTS_KEPT: usize = 1 << 14;
/// Room is made for this many arcs at a time, so that a hub with few labels around it needs no large table.
const ARCS_PER_PIECE: usize = if cfg!(test) { 1 << 5 } else { 1 << 16 };

/// One entry of the table.
#[derive(Clone, Copy)]
struct Slot {
    label: u32,
    sum: f64,
}

const VACANT: Slot = Slot { label: EMPTY, sum: 0.0 };

/// A hash table from labels to sums of weights, with linear probing.
///
/// Entries come out in the order in which their labels first came in, whatever the table's size.
#[derive(Default)]
pub(crate) struct Tally {
    slots: Vec<Slot>,
    /// The slots in use, oldest first; `len` of them are valid.
    order: Vec<u32>,
    len: usize,
    /// The table is the first `mask + 1` slots.
    mask: usize,
    /// How many labels fit before the table must grow.
    capacity: usize,
}

impl Tally {
    /// The number of distinct labels.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Makes room for `additional` new labels. Must come before the calls of `add` that bring them.
    #[inline(always)]
    pub(crate) fn reserve(&mut self, additional: usize) {
        let needed = self.len + additional;
        let is_oversized = self.len == 0 && self.mask >= MIN_SLOTS;
        if needed >= self.capacity || is_oversized {
            self.resize(needed);
        }
    }

    /// Rebuilds the table for `needed` labels, and keeps its entries in their order.
    #[cold]
    fn resize(&mut self, needed: usize) {
        let slots_per_label = if needed < MAX_SLOTS_KEPT / 4 { 4 } else { 2 };
        let slots = (slots_per_label * (needed + 1)).next_power_of_two().max(MIN_SLOTS);
        self.mask = slots - 1;
        self.capacity = slots / slots_per_label;
        // A hub's table is given back, or every thread would end up holding one.
        if self.len > 0 || !(slots..=slots.max(MAX_SLOTS_KEPT)).contains(&self.slots.len()) {
            let old_slots = std::mem::replace(&mut self.slots, vec![VACANT; slots]);
            let old_order = std::mem::replace(&mut self.order, vec![0; slots / 2 + 1]);
            for &index in &old_order[..std::mem::take(&mut self.len)] {
                let Slot { label, sum } = old_slots[index as usize];
                self.add(label, sum);
            }
        }
    }

    /// Adds `weight` to the sum of `label`. Room for the label must have been reserved.
    #[inline(always)]
    pub(crate) fn add(&mut self, label: u32, weight: f64) {
        add_to_table(&mut self.slots[..=self.mask], &mut self.order, &mut self.len, label, weight);
    }

    /// Adds the arcs to whose targets `label_of` gives a label.
    #[inline(always)]
    pub(crate) fn add_all(&mut self, row: Row, label_of: impl Fn(u32) -> Option<u32>) {
        for row in row.pieces(ARCS_PER_PIECE) {
            self.reserve(row.targets.len());
            let slots = &mut self.slots[..=self.mask];
            let order = &mut self.order[..];
            let mut len = self.len;
            row.for_each(|target, weight| {
                if let Some(label) = label_of(target) {
                    add_to_table(slots, order, &mut len, label, weight);
                }
            });
            self.len = len;
        }
    }

    /// Adds a row whose targets are labels.
    #[inline(never)]
    pub(crate) fn add_row(&mut self, row: Row) {
        for row in row.pieces(ARCS_PER_PIECE) {
            self.reserve(row.targets.len());
            let slots = &mut self.slots[..=self.mask];
            let order = &mut self.order[..];
            let mut len = self.len;
            if let Weights::Unit = row.weights {
                // Neighbours with nearby numbers mostly share a label, and adding to one slot again and again
                // waits on the store before.
                let mut blocks = row.targets.chunks_exact(8);
                for block in &mut blocks {
                    if block.iter().fold(0, |differing, label| differing | (label ^ block[0])) == 0 {
                        add_to_table(slots, order, &mut len, block[0], 8.0);
                    } else {
                        block.iter().for_each(|&label| add_to_table(slots, order, &mut len, label, 1.0));
                    }
                }
                blocks.remainder().iter().for_each(|&label| add_to_table(slots, order, &mut len, label, 1.0));
            } else {
                row.for_each(|label, weight| add_to_table(slots, order, &mut len, label, weight));
            }
            self.len = len;
        }
    }

    /// Empties the tally into a list of labels and their sums.
    pub(crate) fn take_entries(&mut self) -> Vec<(u32, f64)> {
        let mut entries = Vec::with_capacity(self.len);
        self.drain(|label, sum| entries.push((label, sum)));
        entries
    }

    /// Visits every label with its sum, and leaves the tally empty.
    #[inline(always)]
    pub(crate) fn drain(&mut self, mut visit: impl FnMut(u32, f64)) {
        for &index in &self.order[..self.len] {
            let Slot { label, sum } = std::mem::replace(&mut self.slots[index as usize], VACANT);
            visit(label, sum);
        }
        self.len = 0;
    }

    /// Empties the tally, and returns the label with the greatest sum. Ties go to the lowest label.
    pub(crate) fn strongest(&mut self) -> Option<u32> {
        let mut best: Option<Slot> = None;
        self.drain(|label, sum| {
            if best.is_none_or(|best| sum > best.sum || (sum == best.sum && label < best.label)) {
                best = Some(Slot { label, sum });
            }
        });
        best.map(|best| best.label)
    }
}

/// Adds `weight` to the sum of `label`. It takes the tally's fields apart so that loops keep them in registers.
#[inline(always)]
fn add_to_table(slots: &mut [Slot], order: &mut [u32], len: &mut usize, label: u32, weight: f64) {
    // Fibonacci hashing.
    let mut index = (u64::from(label).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
    loop {
        index &= slots.len() - 1;
        let Slot { label: occupant, sum } = slots[index];
        // One test for "mine or vacant", and no branch between those two, which nothing predicts.
        if (occupant ^ label).min(!occupant) == 0 {
            slots[index] = Slot { label, sum: sum + weight };
            order[*len] = index as u32;
            *len += usize::from(occupant == EMPTY);
            return;
        }
        index += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn agrees_with_a_list(
            uses in prop::collection::vec(prop::collection::vec((0..2000u32, 0..9u8), 0..1500), 1..5),
            batch in 1..700usize,
        ) {
            let mut tally = Tally::default();
            for additions in uses {
                let mut expected: Vec<(u32, f64)> = Vec::new();
                for row in additions.chunks(batch) {
                    tally.reserve(row.len());
                    for &(label, weight) in row {
                        let label = label << 20;
                        let weight = f64::from(weight);
                        tally.add(label, weight);
                        match expected.iter_mut().find(|(other, _)| *other == label) {
                            Some((_, sum)) => *sum += weight,
                            None => expected.push((label, weight)),
                        }
                    }
                }
                let mut drained = Vec::new();
                tally.drain(|label, sum| drained.push((label, sum)));
                prop_assert_eq!(drained, expected);
            }
        }
    }
}
