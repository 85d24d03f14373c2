//! The Potts model of Reichardt and Bornholdt (2006), of which every modularity and CPM are cases.
//!
//! It is the weight inside the clusters, less a penalty times half the sum of their squared volumes. The cases differ
//! only in what a node's volume is, and in the penalty.

use std::marker::PhantomData;
use std::ops::{Add, Mul, Sub};

use bytemuck::Pod;

use super::interface::{JoinGain, MAX_RESOLUTION, Move, ObjectiveFunction};

/// What a node brings to the null model.
pub(crate) trait Volume:
    Pod + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self> + Send + Sync
{
    fn total(self) -> f64;
    /// The weight that the null model expects between two volumes, up to the penalty. It is symmetric and bilinear.
    fn times(self, other: Self) -> f64;
}

impl Volume for f64 {
    #[inline(always)]
    fn total(self) -> f64 {
        self
    }

    #[inline(always)]
    fn times(self, other: f64) -> f64 {
        self * other
    }
}

/// The Potts model. Loads and totals are volumes, and gains are in units of edge weight.
#[derive(Clone, Copy)]
pub(crate) struct Potts<V = f64> {
    /// What it costs to put two units of volume into one cluster.
    penalty: f64,
    total_weight: f64,
    volume: PhantomData<V>,
}

impl<V> Potts<V> {
    /// `total_weight` is that of the input's edges.
    pub(crate) fn new(penalty: f64, total_weight: f64) -> Self {
        Potts { penalty: penalty.min(MAX_RESOLUTION), total_weight, volume: PhantomData }
    }
}

impl<V: Volume> ObjectiveFunction for Potts<V> {
    type Load = V;
    type Totals = V;
    type Global = ();

    const NEEDS_CUTS: bool = false;

    #[inline(always)]
    fn totals(volume: V, _cut: f64) -> V {
        volume
    }

    #[inline(always)]
    fn volume(volume: V) -> f64 {
        volume.total()
    }

    #[inline(always)]
    fn merged(a: V, b: V, _weight: f64) -> V {
        a + b
    }

    #[inline(always)]
    fn without(cluster: V, part: V, _weight: f64) -> V {
        cluster - part
    }

    fn global(&self, _clusters: &[V]) {}

    #[inline(always)]
    fn uncut((): &mut (), _node: V, _weight: f64) {}

    #[inline(always)]
    fn join_gain(&self, node: V, _weight_to_own: f64, (): &()) -> impl JoinGain<V> {
        PottsGain { cost: node * self.penalty }
    }

    /// The gain is linear, so a move gains what joining the difference of the two clusters would. That rounds once
    /// less.
    #[inline(always)]
    fn move_gain(&self, step: &Move<V>, (): &()) -> f64 {
        self.merge_gain(step.node, step.to - (step.from - step.node), step.weight_to - step.weight_from, &())
    }

    fn score(&self, volumes: &[V], cut: f64) -> f64 {
        let squares: f64 = volumes.iter().map(|&volume| volume.times(volume)).sum();
        1.0 - (cut + self.penalty * squares) / (2.0 * self.total_weight)
    }

    fn total_weight(&self) -> f64 {
        self.total_weight
    }

    fn gain_unit(&self) -> f64 {
        self.total_weight
    }

    fn resolution(&self) -> f64 {
        self.penalty
    }

    fn with_resolution(&self, penalty: f64) -> Self {
        Potts::new(penalty, self.total_weight)
    }

    /// With two sides, it has no such guide.
    fn guided_levels(&self) -> usize {
        if size_of::<V>() == size_of::<f64>() { usize::MAX } else { 0 }
    }

    fn guiding_volume(&self, node: V) -> f64 {
        node.total() * self.penalty.sqrt()
    }
}

/// A node gains its weight to a cluster, and pays for each unit of the cluster's volume.
#[derive(Clone, Copy)]
struct PottsGain<V> {
    /// The node's volume, times the penalty.
    cost: V,
}

impl<V: Volume> JoinGain<V> for PottsGain<V> {
    const IS_CHEAP: bool = true;

    #[inline(always)]
    fn of(&self, volume: V, weight: f64) -> f64 {
        weight - self.cost.times(volume)
    }

    #[inline(always)]
    fn upper_bound(&self, weight: f64) -> f64 {
        weight
    }
}
