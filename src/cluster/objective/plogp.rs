//! The function x log₂ x, of which the map equation is made, from a table.
//!
//! It is several times as fast as the system's logarithm, and gives the same bits on every machine. It is continuous
//! and its slope is right to 10⁻⁵, which is what matters for differences.

use std::f64::consts::LOG2_E;

/// The mantissa's leading bits choose one of 2⁸ parabolas.
const INDEX_BITS: u32 = 8;
const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const EXPONENT_BIAS: i64 = 1023;

/// For each interval of mantissas m, the coefficients of 1, m and m² in a parabola that meets log₂ m at the interval's
/// ends and middle.
static PARABOLAS: [[f64; 3]; 1 << INDEX_BITS] = {
    let mut parabolas = [[0.0; 3]; 1 << INDEX_BITS];
    let half_width = 0.5 / parabolas.len() as f64;
    let mut index = 0;
    while index < parabolas.len() {
        let middle = 1.0 + (2 * index + 1) as f64 * half_width;
        let left = log2_by_series(middle - half_width);
        let centre = log2_by_series(middle);
        let right = log2_by_series(middle + half_width);
        let slope = (right - left) / (2.0 * half_width);
        let curvature = (left - 2.0 * centre + right) / (2.0 * half_width * half_width);
        parabolas[index] =
            [centre - slope * middle + curvature * middle * middle, slope - 2.0 * curvature * middle, curvature];
        index += 1;
    }
    parabolas
};

/// log₂ x for x from 1 to 2, by the series of 2 artanh((x − 1) / (x + 1)).
const fn log2_by_series(x: f64) -> f64 {
    let ratio = (x - 1.0) / (x + 1.0);
    let mut sum = 0.0;
    let mut term = 20;
    while term > 0 {
        term -= 1;
        sum = sum * ratio * ratio + 1.0 / (2 * term + 1) as f64;
    }
    2.0 * ratio * sum * LOG2_E
}

/// log₂ x for a positive x. It is −1023 at 0.
#[inline(always)]
pub(super) fn log2(x: f64) -> f64 {
    let bits = x.to_bits();
    let exponent = (bits >> MANTISSA_BITS) as i64 - EXPONENT_BIAS;
    let mantissa = f64::from_bits(bits & ((1 << MANTISSA_BITS) - 1) | 1f64.to_bits());
    let [constant, linear, quadratic] = PARABOLAS[(bits >> (MANTISSA_BITS - INDEX_BITS)) as usize % PARABOLAS.len()];
    (exponent as f64 + constant) + mantissa * (linear + mantissa * quadratic)
}

/// x log₂ x, and 0 for an x that is 0 or, by rounding, below it.
#[inline(always)]
pub(crate) fn plogp(x: f64) -> f64 {
    let x = if x > 0.0 { x } else { 0.0 };
    x * log2(x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(2000))]
        #[test]
        fn values_and_differences_agree_with_the_system_logarithm(exponent in -80.0..80.0f64, step in 1e-6..1e-2f64) {
            let exact = |x: f64| x * x.log2();
            let x = exponent.exp2();
            let y = x * (1.0 + step);
            prop_assert!((log2(x) - x.log2()).abs() < 1e-8);
            prop_assert!(((plogp(y) - plogp(x)) - (exact(y) - exact(x))).abs() < 1e-5 * (y - x));
        }
    }

    #[test]
    fn nothing_and_less_give_zero() {
        assert_eq!([0.0, -0.0, -1e-9].map(plogp), [0.0; 3]);
    }
}
