//! Thins a long row to a few arcs that stand for all of it, by systematic sampling: the arcs are laid end to end, each
//! as long as it weighs, and evenly spaced points pick some.

use crate::parallel::scramble;

/// How rows are sampled. Those with no more arcs than a sample stay whole.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    /// The number of points.
    pub(crate) size: usize,
    /// It decides, for each node, where the first point lies.
    pub(crate) seed: u64,
}

impl Sampling {
    pub(crate) const NONE: Sampling = Sampling { size: usize::MAX, seed: 0 };

    /// Where a node's first point lies, in 2³²nds of a step.
    #[inline(always)]
    fn phase(self, node: u32) -> u32 {
        scramble(self.seed ^ u64::from(node)) as u32
    }

    /// Writes the sample of a row without weights to the front of `sample`, and returns what each of its arcs weighs.
    #[inline(always)]
    pub(super) fn pick_evenly(
        self,
        node: u32,
        degree: usize,
        sample: &mut [u32],
        target_of: impl Fn(usize) -> u32,
    ) -> f32 {
        // Positions have 32 bits after the point.
        let step = ((degree as u64) << 32) / self.size as u64;
        let mut position = ((u128::from(step) * u128::from(self.phase(node))) >> 32) as u64;
        for target in &mut sample[..self.size] {
            *target = target_of((position >> 32) as usize);
            position += step;
        }
        degree as f32 / self.size as f32
    }

    /// Moves the sample of a row to its front, and returns its length. An arc weighs what its points stand for.
    pub(super) fn thin_by_weight(self, node: u32, targets: &mut [u32], weights: &mut [f32]) -> usize {
        let step = weights.iter().copied().map(f64::from).sum::<f64>() / self.size as f64;
        if step == 0.0 {
            return 0;
        }
        let mut position = (f64::from(self.phase(node)) + 0.5) / (1u64 << 32) as f64;
        let mut points_before = 0;
        let mut len = 0;
        for arc in 0..targets.len() {
            position += f64::from(weights[arc]) * step.recip();
            let points = position as i64 - points_before;
            points_before += points;
            targets[len] = targets[arc];
            weights[len] = (points as f64 * step) as f32;
            len += usize::from(points > 0);
        }
        len
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(16))]
        #[test]
        fn a_sample_weighs_what_its_row_does_and_on_average_so_does_each_arc(seed: u64, degree in 9..70usize, weighted: bool) {
            const SAMPLES: u32 = 4000;
            let weight_of = |arc| if weighted { (1 << (scramble(seed ^ arc as u64) % 8)) as f32 } else { 1.0 };
            let total: f32 = (0..degree).map(weight_of).sum();
            let mut means = vec![0.0; degree];
            for node in 0..SAMPLES {
                let mut targets = Vec::from_iter(0..degree as u32);
                let mut weights = Vec::from_iter((0..degree).map(weight_of).filter(|_| weighted));
                let sampling = Sampling { size: 8, seed };
                let (len, unit) = match weighted {
                    true => (sampling.thin_by_weight(node, &mut targets, &mut weights), 1.0),
                    false => (8, sampling.pick_evenly(node, degree, &mut targets, |arc| arc as u32)),
                };
                prop_assert!(len <= 8);
                let sampled = |arc| weights.get(arc).copied().unwrap_or(unit);
                prop_assert!(((0..len).map(sampled).sum::<f32>() - total).abs() < 1e-4 * total);
                (0..len).for_each(|arc| means[targets[arc] as usize] += sampled(arc) / SAMPLES as f32);
            }
            prop_assert!((0..degree).all(|arc| (means[arc] - weight_of(arc)).abs() < 0.005 * total));
        }
    }
}
