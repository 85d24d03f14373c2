//! Draws whole numbers from a power law.

use rand::RngExt;

use crate::generate::planted::Random;

/// How often the search for a law with a given mean halves its interval.
const BISECTION_STEPS: usize = 60;

/// A continuous distribution whose density is proportional to x^−`exponent`, and whose samples are rounded.
pub(super) struct PowerLaw {
    /// Where the continuous distribution starts.
    pub(super) lower_bound: f64,
    /// The greatest sample, after rounding.
    pub(super) max: u32,
    pub(super) exponent: f64,
}

impl PowerLaw {
    /// Finds the lower bound that gives this mean. Returns `None` if even samples from 1 up have a higher mean.
    pub(super) fn with_mean(mean: f64, max: u32, exponent: f64) -> Option<PowerLaw> {
        let starting_at = |lower_bound| PowerLaw { lower_bound, max, exponent };
        let mut below = 0.5;
        let mut above = f64::from(max);
        for _ in 0..BISECTION_STEPS {
            let middle = f64::midpoint(below, above);
            if starting_at(middle).mean() < mean {
                below = middle;
            } else {
                above = middle;
            }
        }
        let is_reachable = starting_at(0.5).mean() <= 1.01 * mean;
        is_reachable.then_some(starting_at(below))
    }

    /// Draws a number from 1 to `max`, by inverting the distribution function.
    pub(super) fn sample(&self, random: &mut Random) -> u32 {
        let power = 1.0 - self.exponent;
        let start = antiderivative(self.lower_bound, power);
        let end = antiderivative(self.upper_bound(), power);
        let value = inverse_antiderivative(start + random.random::<f64>() * (end - start), power);
        (value.round() as u32).clamp(1, self.max)
    }

    /// Returns where the continuous distribution ends.
    fn upper_bound(&self) -> f64 {
        f64::from(self.max) + 0.5
    }

    /// Returns the mean of the continuous distribution.
    fn mean(&self) -> f64 {
        let integral = |power| antiderivative(self.upper_bound(), power) - antiderivative(self.lower_bound, power);
        integral(2.0 - self.exponent) / integral(1.0 - self.exponent)
    }
}

/// Returns the antiderivative of x^(`power` − 1) at `x`.
fn antiderivative(x: f64, power: f64) -> f64 {
    if is_nearly_zero(power) { x.ln() } else { x.powf(power) / power }
}

/// Returns the x at which [`antiderivative`] has this value.
fn inverse_antiderivative(value: f64, power: f64) -> f64 {
    if is_nearly_zero(power) { value.exp() } else { (value * power).powf(power.recip()) }
}

fn is_nearly_zero(power: f64) -> bool {
    power.abs() < 1e-9
}
