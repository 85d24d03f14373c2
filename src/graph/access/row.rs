//! The arcs of one node, with their weights in whatever form the graph stores them.

use crate::graph::format::sections::{Loop, loop_weight_at};

/// The arcs of one node.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    /// The neighbours. They ascend, except in levels that were written unsorted.
    pub(crate) targets: &'a [u32],
    pub(crate) weights: Weights<'a>,
}

/// The weights of a row's arcs.
#[derive(Clone, Copy)]
pub(crate) enum Weights<'a> {
    /// Every arc weighs 1.
    Unit,
    /// The weights of an input graph as stored, with the factor that scales them.
    Input { weights: &'a [f64], scale: f64 },
    /// The weights of a contraction level, which are already scaled.
    Level(&'a [f32]),
}

impl<'a> Row<'a> {
    /// Visits the target and the scaled weight of each arc, in order.
    #[inline(always)]
    pub(crate) fn for_each(self, mut visit: impl FnMut(u32, f64)) {
        match self.weights {
            Weights::Unit => {
                for &target in self.targets {
                    visit(target, 1.0);
                }
            }
            Weights::Input { weights, scale } => {
                for (&target, &weight) in self.targets.iter().zip(weights) {
                    visit(target, weight * scale);
                }
            }
            Weights::Level(weights) => {
                for (&target, &weight) in self.targets.iter().zip(weights) {
                    visit(target, f64::from(weight));
                }
            }
        }
    }

    /// Cuts the row into pieces of at most `max_arcs`.
    #[inline(always)]
    pub(crate) fn pieces(self, max_arcs: usize) -> impl Iterator<Item = Row<'a>> {
        self.targets.chunks(max_arcs).enumerate().map(move |(number, targets)| {
            let arcs = number * max_arcs..number * max_arcs + targets.len();
            let weights = match self.weights {
                Weights::Unit => Weights::Unit,
                Weights::Input { weights, scale } => Weights::Input { weights: &weights[arcs], scale },
                Weights::Level(weights) => Weights::Level(&weights[arcs]),
            };
            Row { targets, weights }
        })
    }

    /// Returns the row of an input graph with unscaled weights.
    #[inline(always)]
    pub(crate) fn as_stored(self) -> Self {
        match self.weights {
            Weights::Input { weights, .. } => Row { weights: Weights::Input { weights, scale: 1.0 }, ..self },
            _ => self,
        }
    }

    /// Lists that row with its loop, if `loops` has one.
    pub(crate) fn list_as_stored(self, node: u32, loops: &[Loop], arcs: &mut Vec<(u32, f64)>) {
        arcs.clear();
        self.as_stored().for_each(|target, weight| arcs.push((target, weight)));
        if let Some(weight) = loop_weight_at(loops, node) {
            arcs.insert(self.targets.partition_point(|&target| target < node), (node, weight));
        }
    }

    /// The sum of the scaled weights.
    #[inline(always)]
    pub(crate) fn weight_sum(self) -> f64 {
        if let Weights::Unit = self.weights {
            return self.targets.len() as f64;
        }
        let mut sum = 0.0;
        self.for_each(|_, weight| sum += weight);
        sum
    }

    /// The scaled weight of the arc at `index`.
    #[inline(always)]
    pub(crate) fn weight(&self, index: usize) -> f64 {
        match self.weights {
            Weights::Unit => 1.0,
            Weights::Input { weights, scale } => weights[index] * scale,
            Weights::Level(weights) => f64::from(weights[index]),
        }
    }
}
