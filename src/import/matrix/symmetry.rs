//! Tells whether a matrix is symmetric, from its entries in any order and without holding them.

use crate::parallel::scramble;

/// The prime 2^61 - 1, modulo which every power of two is one of the first 61.
const PRIME: u128 = (1 << 61) - 1;

/// A test for symmetry: the sum of each entry's value times a hash of its place, less that of its mirror image.
///
/// The sum is exact, so the repeats of an entry count as their total.
#[derive(Default)]
pub(crate) struct SymmetryCheck {
    hash_sum: u128,
}

impl SymmetryCheck {
    /// Takes one entry of the matrix into account.
    pub(crate) fn add(&mut self, [row, column]: [u32; 2], value: f64) {
        let bits = value.to_bits();
        let exponent = bits >> 52 & 0x7ff;
        let mantissa = bits & ((1 << 52) - 1) | u64::from(exponent > 0) << 52;
        let residue = (u128::from(mantissa) << (exponent.max(1) % 61)) % PRIME;
        let hash = |a: u32, b: u32| u128::from(scramble(u64::from(a) << 32 | u64::from(b)) >> 4);
        self.hash_sum = (self.hash_sum + residue * (PRIME + hash(row, column) - hash(column, row))) % PRIME;
    }

    /// Whether each entry so far has its mirror image. A false yes needs a collision of 60-bit hashes.
    pub(crate) fn is_symmetric(&self) -> bool {
        self.hash_sum == 0
    }
}
