//! Splits arcs into those that stay within a cluster and those that leave it, without a branch that nothing predicts.

use super::batch::Arcs;

/// The weight of a node's edges within its cluster, and that of the others.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct WeightSplit {
    pub(crate) inside: f64,
    pub(crate) outside: f64,
}

/// The buffers for the arcs that leave a cluster.
#[derive(Default)]
pub(crate) struct LeavingArcs {
    labels: Vec<u32>,
    weights: Vec<f32>,
}

impl LeavingArcs {
    /// Lists the arcs whose target has another label than `own`, with those labels as their targets.
    #[inline(always)]
    pub(crate) fn list(&mut self, arcs: Arcs, own: u32, label_of: impl Fn(u32) -> u32) -> (Arcs<'_>, WeightSplit) {
        let degree = arcs.targets.len();
        if self.labels.len() < degree {
            self.labels.resize(degree, 0);
        }
        let labels = &mut self.labels[..degree];
        let mut len = 0;
        if arcs.weights.is_empty() {
            for &target in arcs.targets {
                let label = label_of(target);
                labels[len] = label;
                len += usize::from(label != own);
            }
            let weight_of = |count: usize| count as i64 as f64 * f64::from(arcs.unit);
            let split = WeightSplit { inside: weight_of(degree - len), outside: weight_of(len) };
            return (Arcs { targets: &labels[..len], weights: &[], unit: arcs.unit }, split);
        }
        if self.weights.len() < degree {
            self.weights.resize(degree, 0.0);
        }
        let weights = &mut self.weights[..degree];
        // Multiplying by 0 or 1 stands in for the branch.
        const SHARES: [[f64; 2]; 2] = [[1.0, 0.0], [0.0, 1.0]];
        let mut sums = [0.0; 2];
        for (&target, &weight) in arcs.targets.iter().zip(arcs.weights) {
            let label = label_of(target);
            let leaves = usize::from(label != own);
            labels[len] = label;
            weights[len] = weight;
            len += leaves;
            sums = [sums[0] + f64::from(weight) * SHARES[leaves][0], sums[1] + f64::from(weight) * SHARES[leaves][1]];
        }
        let [inside, outside] = sums;
        (Arcs { targets: &labels[..len], weights: &weights[..len], unit: 1.0 }, WeightSplit { inside, outside })
    }
}
