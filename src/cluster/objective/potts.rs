//! The Potts model of Reichardt and Bornholdt (2006), of which modularity and CPM are cases.
//!
//! It is the weight inside the clusters, less a penalty times half the sum of their squared volumes. The two cases
//! differ only in what a node's volume is, and in the penalty.

use super::interface::{JoinGain, MAX_RESOLUTION, Move, ObjectiveFunction};

/// The Potts model. Loads and totals are volumes, and gains are in units of edge weight.
#[derive(Clone, Copy)]
pub(crate) struct Potts {
    /// What it costs to put two units of volume into one cluster.
    penalty: f64,
    total_weight: f64,
}

impl Potts {
    /// `total_weight` is that of the input's edges.
    pub(super) fn new(penalty: f64, total_weight: f64) -> Potts {
        Potts { penalty: penalty.min(MAX_RESOLUTION), total_weight }
    }
}

impl ObjectiveFunction for Potts {
    type Load = f64;
    type Totals = f64;
    type Global = ();

    const NEEDS_CUTS: bool = false;

    #[inline(always)]
    fn totals(volume: f64, _cut: f64) -> f64 {
        volume
    }

    #[inline(always)]
    fn volume(volume: f64) -> f64 {
        volume
    }

    #[inline(always)]
    fn merged(a: f64, b: f64, _weight: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn without(cluster: f64, part: f64, _weight: f64) -> f64 {
        cluster - part
    }

    fn global(&self, _clusters: &[f64]) {}

    #[inline(always)]
    fn uncut((): &mut (), _node: f64, _weight: f64) {}

    #[inline(always)]
    fn join_gain(&self, node: f64, _weight_to_own: f64, (): &()) -> impl JoinGain<f64> {
        PottsGain { cost_per_volume: self.penalty * node }
    }

    /// The gain is linear, so a move gains what joining the difference of the two clusters would. That rounds once less.
    #[inline(always)]
    fn move_gain(&self, step: &Move<f64>, (): &()) -> f64 {
        self.merge_gain(step.node, step.to - (step.from - step.node), step.weight_to - step.weight_from, &())
    }

    fn score(&self, volumes: &[f64], cut: f64) -> f64 {
        let squares: f64 = volumes.iter().map(|volume| volume * volume).sum();
        1.0 - (cut + self.penalty * squares) / (2.0 * self.total_weight)
    }

    fn gain_unit(&self) -> f64 {
        self.total_weight
    }

    fn resolution(&self) -> f64 {
        self.penalty
    }

    fn with_resolution(&self, penalty: f64) -> Potts {
        Potts::new(penalty, self.total_weight)
    }
}

/// A node gains its weight to a cluster, and pays for each unit of the cluster's volume.
#[derive(Clone, Copy)]
struct PottsGain {
    cost_per_volume: f64,
}

impl JoinGain<f64> for PottsGain {
    const IS_CHEAP: bool = true;

    #[inline(always)]
    fn of(&self, volume: f64, weight: f64) -> f64 {
        weight - self.cost_per_volume * volume
    }

    #[inline(always)]
    fn upper_bound(&self, weight: f64) -> f64 {
        weight
    }

    #[inline(always)]
    fn sampled(self, stride: f64) -> Self {
        PottsGain { cost_per_volume: self.cost_per_volume / stride }
    }
}
