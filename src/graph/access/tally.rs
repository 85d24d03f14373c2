//! Sums weights by label, in memory that follows the labels met and not the labels possible.

use bytemuck::Zeroable;

use super::batch::Arcs;
use super::row::Row;

/// The smallest table. It stays in the L1 cache, and small rows leave it so sparse that probing is rare.
const MIN_SLOTS: usize = if cfg!(test) { 1 << 6 } else { 1 << 12 };
/// The largest table that stays allocated when a smaller one would do.
const MAX_SLOTS_KEPT: usize = 16 * MIN_SLOTS;
/// Room is made for this many arcs at a time, so that a hub with few labels around it needs no large table.
const ARCS_PER_PIECE: usize = MIN_SLOTS / 8;
/// The stamps start anew once they have passed this.
const MAX_STAMP: u32 = if cfg!(test) { 1 << 11 } else { 1 << 28 };

/// A hash table from labels to sums, with linear probing.
///
/// The entries lie side by side, in the order in which their labels first came in, whatever the table's size. A slot
/// holds the *stamp* of an entry, and stamps only ever rise. So emptying the table touches no slot.
#[derive(Default)]
pub(crate) struct Tally<Sum = f64> {
    slots: Vec<u32>,
    /// The first `len` are valid.
    entries: Vec<(u32, Sum)>,
    len: usize,
    /// The stamp of the first entry.
    first_stamp: u32,
    /// The table is the first `mask + 1` slots.
    mask: usize,
    /// How many labels fit before the table must grow.
    capacity: usize,
}

impl<Sum: Copy + Zeroable> Tally<Sum> {
    /// Makes room for `additional` new labels.
    #[inline(always)]
    fn reserve(&mut self, additional: usize) {
        if self.len + additional >= self.capacity {
            self.resize(self.len + additional);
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
        if !(slots..=slots.max(MAX_SLOTS_KEPT)).contains(&self.slots.len()) || self.first_stamp > MAX_STAMP {
            self.slots = vec![0; slots];
            self.entries.resize(slots / 2, (0, Sum::zeroed()));
            self.entries.shrink_to_fit();
            self.first_stamp = 1;
        } else {
            self.first_stamp += self.len as u32;
        }
        for (index, &(label, _)) in self.entries[..self.len].iter().enumerate() {
            let mut slot = hash(label) & self.mask;
            while self.slots[slot] >= self.first_stamp {
                slot = (slot + 1) & self.mask;
            }
            self.slots[slot] = self.first_stamp + index as u32;
        }
    }

    /// Changes the sum of each item's label, which is zero at first, to what `update` makes of it and the item's value.
    #[inline(always)]
    pub(crate) fn update<T>(
        &mut self,
        mut items: impl ExactSizeIterator<Item = (u32, T)>,
        update: impl Fn(Sum, T) -> Sum,
    ) {
        if self.len + items.len() < self.capacity {
            return self.update_reserved(items, update);
        }
        while items.len() > 0 {
            self.reserve(items.len().min(ARCS_PER_PIECE));
            self.update_reserved(items.by_ref().take(ARCS_PER_PIECE), &update);
        }
    }

    #[inline(always)]
    fn update_reserved<T>(&mut self, items: impl Iterator<Item = (u32, T)>, update: impl Fn(Sum, T) -> Sum) {
        let Tally { mask, first_stamp, .. } = *self;
        let slots = &mut self.slots[..=mask];
        let entries = &mut self.entries[..];
        let mut len = self.len;
        for (label, value) in items {
            // An entry for the label waits after the last, and any vacant slot leads there. So no branch tells a new
            // label from a known one, which nothing predicts.
            entries[len] = (label, Sum::zeroed());
            let mut slot = hash(label) & mask;
            loop {
                let index = (slots[slot].wrapping_sub(first_stamp) as usize).min(len);
                let (occupant, sum) = &mut entries[index];
                if *occupant == label {
                    *sum = update(*sum, value);
                    slots[slot] = first_stamp + index as u32;
                    len += usize::from(index == len);
                    break;
                }
                slot = (slot + 1) & mask;
            }
        }
        self.len = len;
    }

    /// Every label with its sum.
    #[inline(always)]
    pub(crate) fn entries(&self) -> &[(u32, Sum)] {
        &self.entries[..self.len]
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.first_stamp = self.first_stamp.saturating_add(std::mem::take(&mut self.len) as u32);
        if self.first_stamp > MAX_STAMP || self.mask >= MIN_SLOTS {
            self.resize(0);
        }
    }

    /// Visits every label with its sum, and leaves the tally empty.
    #[inline(always)]
    pub(crate) fn drain(&mut self, mut visit: impl FnMut(u32, Sum)) {
        self.entries().iter().for_each(|&(label, sum)| visit(label, sum));
        self.clear();
    }
}

/// Fibonacci hashing.
#[inline(always)]
fn hash(label: u32) -> usize {
    (u64::from(label).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize
}

impl Tally {
    /// Adds `weight` to the sum of `label`.
    #[inline(always)]
    pub(crate) fn add(&mut self, label: u32, weight: f64) {
        self.reserve(1);
        self.update_reserved(std::iter::once((label, weight)), |sum, weight| sum + weight);
    }

    /// Adds the arcs to whose targets `label_of` gives a label.
    #[inline(always)]
    pub(crate) fn add_all(&mut self, row: Row, label_of: impl Fn(u32) -> Option<u32>) {
        row.for_each(|target, weight| {
            if let Some(label) = label_of(target) {
                self.add(label, weight);
            }
        });
    }

    /// Adds arcs whose targets are labels.
    #[inline(always)]
    pub(crate) fn add_arcs(&mut self, arcs: Arcs) {
        let labels = arcs.targets.iter().copied();
        if arcs.weights.is_empty() {
            let unit = f64::from(arcs.unit);
            self.update(labels.map(|label| (label, ())), |sum, ()| sum + unit);
        } else {
            self.update(labels.zip(arcs.weights), |sum, &weight| sum + f64::from(weight));
        }
    }

    /// Returns the entries whose sum `is_wanted`, with no branch on which those are. The tally must then be cleared.
    #[inline(always)]
    pub(crate) fn sift(&mut self, mut is_wanted: impl FnMut(f64) -> bool) -> &[(u32, f64)] {
        let entries = &mut self.entries[..self.len];
        let mut kept = 0;
        for index in 0..entries.len() {
            let entry = entries[index];
            entries[kept] = entry;
            kept += usize::from(is_wanted(entry.1));
        }
        &entries[..kept]
    }

    /// Empties the tally into a list of labels and their sums.
    pub(crate) fn take_entries(&mut self) -> Vec<(u32, f64)> {
        let entries = self.entries().to_vec();
        self.clear();
        entries
    }

    /// Empties the tally, and returns the label with the greatest sum. Ties go to the lowest label.
    pub(crate) fn strongest(&mut self) -> Option<u32> {
        let best = self.entries().iter().max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0))).map(|best| best.0);
        self.clear();
        best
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
