//! The lengths of edges, as whole numbers: their sums are exact in any order, and so are ties.

use std::cell::Cell;

use super::{Adjacency, Graph};
use crate::error::{Error, Result};

/// How long an edge is for a search.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Lengths {
    /// log₂(1 + the larger degree of its ends), so that a node which all refer to does not connect all.
    #[default]
    Hubs,
    /// 1.
    Unit,
    /// Its weight.
    Weight,
}

/// The greatest length of an edge, in units.
pub(crate) const MAX_LENGTH: u64 = 1 << 40;
/// Unless lengths are weights, a length of 1 is this power of two in units.
const UNIT_EXPONENT: i32 = 35;
/// A length of 1 in units, unless lengths are weights.
pub(crate) const UNIT_LENGTH: u64 = 1 << UNIT_EXPONENT;

/// Converts between lengths and units. A length of 1 is 2 to the power of `exponent` units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    pub(crate) exponent: i32,
}

/// Multiplies by a power of two. It takes two steps, since the power may be past the range of a float.
fn times_power_of_two(value: f64, exponent: i32) -> f64 {
    value * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

impl Scale {
    /// Chooses the finest scale at which the longest edge fits.
    pub(crate) fn new(lengths: Lengths, max_weight: f64) -> Scale {
        let bits_of_heaviest = (max_weight.to_bits() >> 52) as i32 - 1022;
        let exponent =
            if lengths == Lengths::Weight { MAX_LENGTH.ilog2() as i32 - bits_of_heaviest } else { UNIT_EXPONENT };
        Scale { exponent }
    }

    pub(crate) fn units(self, weight: f64) -> u64 {
        (times_power_of_two(weight, self.exponent).round() as u64).clamp(1, MAX_LENGTH)
    }

    pub(crate) fn length(self, units: u64) -> f64 {
        times_power_of_two(units as f64, -self.exponent)
    }

    /// Undoes [`Scale::units`]. A weight that had fewer digits than the units hold comes back as it was.
    pub(crate) fn weight(self, units: u64) -> f64 {
        let decimals = (f64::from(self.exponent) * std::f64::consts::LOG10_2).floor() as i32;
        let weight = self.length(units);
        let power = 10f64.powi(decimals.abs());
        let rounded = if decimals < 0 { (weight / power).round() * power } else { (weight * power).round() / power };
        if rounded > 0.0 && self.units(rounded) == units { rounded } else { weight }
    }
}

impl Lengths {
    /// Fails if the graph lacks what these lengths are made from.
    pub(crate) fn check_fit(self, graph: &Graph) -> Result<()> {
        if self == Lengths::Weight && !graph.info().weighted {
            let advice = "--lengths weight needs a graph with weights; --lengths unit counts edges";
            return Err(Error::Impossible(advice.into()));
        }
        Ok(())
    }

    /// Returns the length of an edge of this weight.
    #[inline]
    pub(crate) fn of_edge(self, graph: &Adjacency, ends: [u32; 2], weight: f64) -> f64 {
        if self == Lengths::Weight {
            return weight;
        }
        self.base_length(graph.degree(ends[0]).max(graph.degree(ends[1])) as u32) as f64 / UNIT_LENGTH as f64
    }

    /// Returns the *base length* of a node of this degree: no edge at it is shorter.
    #[inline]
    pub(crate) fn base_length(self, degree: u32) -> u64 {
        match self {
            Lengths::Hubs => hub_length(degree),
            Lengths::Unit => UNIT_LENGTH,
            Lengths::Weight => 0,
        }
    }
}

/// Returns log₂(1 + `degree`) in units. Each thread remembers the degrees last asked for, with their lengths.
#[inline]
fn hub_length(degree: u32) -> u64 {
    const CACHED_DEGREES: usize = 1 << 10;
    thread_local!(static CACHE: [Cell<(u32, u64)>; CACHED_DEGREES] = const { [const { Cell::new((0, 0)) }; _] });
    CACHE.with(|cache| {
        let cached = &cache[degree as usize % CACHED_DEGREES];
        if cached.get().0 != degree {
            cached.set((degree, logarithm(u64::from(degree) + 1)));
        }
        cached.get().1
    })
}

/// Returns log₂ in units. Summing over the prime factors makes paths of equal true length equal in units too.
fn logarithm(mut number: u64) -> u64 {
    let mut sum = 0;
    let mut factor = 2;
    while factor * factor <= number {
        if number.is_multiple_of(factor) {
            sum += logarithm_of_prime(factor);
            number /= factor;
        } else {
            factor += 1;
        }
    }
    sum + logarithm_of_prime(number)
}

/// Computes log₂ in units a bit at a time, by squaring, which gives the same on every machine.
fn logarithm_of_prime(prime: u64) -> u64 {
    const POINT: u32 = 62;
    let mut bits = u64::from(prime.ilog2());
    let mut mantissa = u128::from(prime) << (POINT - prime.ilog2());
    for _ in 0..UNIT_EXPONENT {
        mantissa = (mantissa * mantissa) >> POINT;
        let carry = mantissa >> (POINT + 1);
        bits = bits << 1 | carry as u64;
        mantissa >>= carry;
    }
    bits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hub_lengths_are_logarithms_and_equal_products_tie() {
        let scale = Scale::new(Lengths::Hubs, 1.0);
        for degree in (0..3000).chain([18_236, 1_000_002, u32::MAX]) {
            assert!((scale.length(hub_length(degree)) - (f64::from(degree) + 1.0).log2()).abs() < 1e-9);
        }
        assert_eq!(hub_length(9) + hub_length(20), hub_length(13) + hub_length(14));
    }

    #[test]
    fn weights_of_any_scale_keep_twelve_digits() {
        for heaviest in [1e-300, 0.3, 1.0, 7e9, 1e300] {
            let scale = Scale::new(Lengths::Weight, heaviest);
            assert!((scale.length(scale.units(heaviest)) / heaviest - 1.0).abs() < 1e-11);
            assert_eq!(scale.units(heaviest * 1e-20), 1);
            assert_eq!(scale.units(scale.weight(1)), 1);
        }
    }

    #[test]
    fn weights_with_few_digits_come_back_as_they_were() {
        for weights in [[0.3, 0.1, 1e-9], [1234.5, 0.7, 3.0], [7e15, 1e5, 3.3e9]] {
            let scale = Scale::new(Lengths::Weight, weights[0]);
            assert_eq!(weights.map(|weight| scale.weight(scale.units(weight))), weights);
        }
    }
}
