//! The arcs of one node, with their weights in whatever form the graph stores them.

use std::array::from_fn;

use crate::graph::format::sections::Loop;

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

/// A short row filled up to `N` arcs, so that loops over it have a fixed length.
pub(crate) struct PaddedRow<const N: usize> {
    pub(crate) targets: [u32; N],
    /// The scaled weights, which are 0 for the padding.
    pub(crate) weights: [f32; N],
}

/// The weight of a node's edges within its cluster, and that of the others.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct WeightSplit {
    pub(crate) inside: f64,
    pub(crate) outside: f64,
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

    /// The same arcs with labels as their targets, which are kept in `buffer`.
    ///
    /// This loop only loads, so that its cache misses overlap.
    #[inline(always)]
    pub(crate) fn relabelled<'b>(self, buffer: &'b mut Vec<u32>, label_of: impl Fn(u32) -> u32) -> Row<'b>
    where
        'a: 'b,
    {
        if buffer.len() < self.targets.len() {
            buffer.resize(self.targets.len(), 0);
        }
        let labels = &mut buffer[..self.targets.len()];
        for (label, &target) in labels.iter_mut().zip(self.targets) {
            *label = label_of(target);
        }
        Row { targets: labels, weights: self.weights }
    }

    /// Fills a row of 1 to `N` arcs up to `N`, with weightless repeats of its last arc.
    #[inline(always)]
    pub(crate) fn padded<const N: usize>(self) -> PaddedRow<N> {
        let last = self.targets.len() - 1;
        let weights: [f32; N] = match self.weights {
            Weights::Unit => [1.0; N],
            Weights::Input { weights, scale } => from_fn(|index| (weights[index.min(last)] * scale) as f32),
            Weights::Level(weights) => from_fn(|index| weights[index.min(last)]),
        };
        // All ones for an arc of the row, and zero for padding: a mask needs no branch.
        let mask = |index: usize| u32::from(index as i32 <= last as i32).wrapping_neg();
        PaddedRow {
            targets: from_fn(|index| self.targets[index.min(last)]),
            weights: from_fn(|index| f32::from_bits(weights[index].to_bits() & mask(index))),
        }
    }

    /// Splits the weight of a row whose targets are labels: the arcs to `target` are inside, and all others outside.
    #[inline(always)]
    pub(crate) fn split_at_target(self, target: u32) -> WeightSplit {
        if let Weights::Unit = self.weights {
            let hits: u32 = self.targets.iter().map(|&other| u32::from(other == target)).sum();
            return WeightSplit { inside: f64::from(hits), outside: f64::from(self.targets.len() as u32 - hits) };
        }
        // Multiplying by 0 or 1 replaces a branch that nothing predicts.
        const SHARES: [[f64; 2]; 2] = [[0.0, 1.0], [1.0, 0.0]];
        let mut sums = [0.0; 2];
        self.for_each(|other, weight| {
            let shares = SHARES[usize::from(other == target)];
            sums = [sums[0] + weight * shares[0], sums[1] + weight * shares[1]];
        });
        WeightSplit { inside: sums[0], outside: sums[1] }
    }

    /// Lists the row of an input graph with its loop, if `loops` has one, and with unscaled weights.
    pub(crate) fn list_as_stored(self, node: u32, loops: &[Loop], arcs: &mut Vec<(u32, f64)>) {
        let weights = match self.weights {
            Weights::Input { weights, .. } => Weights::Input { weights, scale: 1.0 },
            other => other,
        };
        arcs.clear();
        Row { weights, ..self }.for_each(|target, weight| arcs.push((target, weight)));
        if let Ok(index) = loops.binary_search_by_key(&u64::from(node), |edge| edge.node) {
            arcs.insert(self.targets.partition_point(|&target| target < node), (node, loops[index].weight));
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
