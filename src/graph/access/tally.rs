//! Sums weights by label, in memory that follows the labels met and not the labels possible.

use crate::graph::{Row, Weights};

/// No label may have this value.
const EMPTY: u32 = u32::MAX;
/// Small rows use a sparse table that stays in the first cache, so that probing is rare.
const FEWEST_SLOTS: usize = 1 << 11;
const MOST_SLOTS_KEPT: usize = 1 << 14;

#[derive(Clone, Copy)]
struct Slot {
    label: u32,
    sum: f64,
}

const VACANT: Slot = Slot { label: EMPTY, sum: 0.0 };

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
    room: usize,
}

impl Tally {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Makes room for `more` new labels. Must come before the calls of `add` that bring them.
    #[inline(always)]
    pub(crate) fn reserve(&mut self, more: usize) {
        let needed = self.len + more;
        let oversized = self.len == 0 && self.mask >= FEWEST_SLOTS;
        if needed >= self.room || oversized {
            self.resize(needed);
        }
    }

    #[cold]
    fn resize(&mut self, needed: usize) {
        let mut entries = Vec::new();
        self.drain(|label, sum| entries.push((label, sum)));
        let sparseness = if needed < MOST_SLOTS_KEPT / 4 { 4 } else { 2 };
        let slots = (sparseness * (needed + 1)).next_power_of_two().max(FEWEST_SLOTS);
        (self.mask, self.room) = (slots - 1, slots / sparseness);
        // A hub's table is given back, or every thread would end up holding one.
        if self.slots.len() < slots || self.slots.len() > slots.max(MOST_SLOTS_KEPT) {
            self.slots = vec![VACANT; slots];
            self.order = vec![0; slots / 2 + 1];
        }
        entries.into_iter().for_each(|(label, sum)| self.add(label, sum));
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, label: u32, weight: f64) {
        add(&mut self.slots[..=self.mask], &mut self.order, &mut self.len, label, weight);
    }

    /// Adds the arcs that `label_of` gives a label.
    #[inline(always)]
    pub(crate) fn add_all(&mut self, row: Row, label_of: impl Fn(u32) -> Option<u32>) {
        let (slots, order, mut len) = (&mut self.slots[..=self.mask], &mut self.order[..], self.len);
        row.for_each(|target, weight| {
            label_of(target).into_iter().for_each(|label| add(slots, order, &mut len, label, weight))
        });
        self.len = len;
    }

    /// Adds a row whose targets are labels.
    #[inline(never)]
    pub(crate) fn add_row(&mut self, row: Row) {
        self.reserve(row.targets.len());
        let (slots, order, mut len) = (&mut self.slots[..=self.mask], &mut self.order[..], self.len);
        if let Weights::Unit = row.weights {
            // Neighbours with nearby numbers mostly share a label, and adding to one slot again and again
            // waits on the store before.
            let mut eights = row.targets.chunks_exact(8);
            for eight in &mut eights {
                if eight.iter().fold(0, |differing, label| differing | (label ^ eight[0])) == 0 {
                    add(slots, order, &mut len, eight[0], 8.0);
                } else {
                    eight.iter().for_each(|&label| add(slots, order, &mut len, label, 1.0));
                }
            }
            eights.remainder().iter().for_each(|&label| add(slots, order, &mut len, label, 1.0));
        } else {
            row.for_each(|label, weight| add(slots, order, &mut len, label, weight));
        }
        self.len = len;
    }

    /// Visits every label with its sum, and leaves the tally empty.
    #[inline(always)]
    pub(crate) fn drain(&mut self, mut visit: impl FnMut(u32, f64)) {
        for &at in &self.order[..self.len] {
            let Slot { label, sum } = std::mem::replace(&mut self.slots[at as usize], VACANT);
            visit(label, sum);
        }
        self.len = 0;
    }

    /// Drains the tally to the label of the greatest sum; of equals, the lowest label.
    pub(crate) fn strongest(&mut self) -> Option<u32> {
        let mut best = None;
        self.drain(|label, sum| {
            if best.is_none_or(|(best_sum, best_label)| (sum, best_label) > (best_sum, label)) {
                best = Some((sum, label));
            }
        });
        best.map(|(_, label)| label)
    }
}

#[inline(always)]
fn add(slots: &mut [Slot], order: &mut [u32], len: &mut usize, label: u32, weight: f64) {
    let mut at = (u64::from(label).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
    loop {
        at &= slots.len() - 1;
        let Slot { label: found, sum } = slots[at];
        // One test for "mine or vacant", and no branch between those two, which nothing predicts.
        if (found ^ label).min(!found) == 0 {
            slots[at] = Slot { label, sum: sum + weight };
            order[*len] = at as u32;
            *len += usize::from(found == EMPTY);
            return;
        }
        at += 1;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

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
                        let (label, weight) = (label << 20, f64::from(weight));
                        tally.add(label, weight);
                        match expected.iter_mut().find(|entry| entry.0 == label) {
                            Some(entry) => entry.1 += weight,
                            None => expected.push((label, weight)),
                        }
                    }
                }
                let mut found = Vec::new();
                tally.drain(|label, sum| found.push((label, sum)));
                prop_assert_eq!(found, expected);
            }
        }
    }
}
