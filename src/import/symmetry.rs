//! Tells whether a matrix is symmetric, from its entries in any order and without holding them.

use crate::parallel::scramble;

/// A test for symmetry: a sum of hashes in which each entry cancels its mirror image.
#[derive(Default)]
pub(super) struct SymmetryCheck {
    hash_sum: u64,
}

impl SymmetryCheck {
    /// Takes one entry of the matrix into account.
    pub(super) fn add(&mut self, [row, column]: [u32; 2], value: f64) {
        let hash = |a: u32, b: u32| scramble(scramble(value.to_bits()) ^ (u64::from(a) << 32 | u64::from(b)));
        if value != 0.0 {
            self.hash_sum = self.hash_sum.wrapping_add(hash(row, column)).wrapping_sub(hash(column, row));
        }
    }

    /// Whether each entry so far has its mirror image. A false yes needs a collision of 64-bit hashes.
    pub(super) fn is_symmetric(&self) -> bool {
        self.hash_sum == 0
    }
}
