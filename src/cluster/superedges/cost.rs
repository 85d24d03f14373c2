//! What blocks cost.
//!
//! The count of superedges is flat, and gives a search no hint. So a superedge of e edges costs e^¼, which falls ever
//! faster as it thins. The cut costs its weight, in edges of the mean weight.

use std::ops::Range;

use crate::cluster::multilevel::Problem;
use crate::cluster::objective::Potts;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Grouping, Groups, RowBuilder};

/// The prices of a superedge's parts.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    of_root: f32,
    /// That of an edge in the cut or, if the weights count, of a unit of them.
    pub(super) of_cut: f32,
}

impl Prices {
    /// `mean_weight` is given if the weights count.
    pub(super) fn new(cut_weight: f32, mean_weight: Option<f64>) -> Prices {
        Prices { of_root: 1.0 - cut_weight, of_cut: cut_weight / mean_weight.unwrap_or(1.0) as f32 }
    }

    /// The cost of a superedge, without its share of the cut's.
    pub(super) fn of_superedge(self, edges: u32) -> f32 {
        self.of_root * (edges as f32).sqrt().sqrt()
    }

    pub(super) fn of_blocks(self, totals: Totals) -> f64 {
        f64::from(self.of_root) * totals.roots + f64::from(self.of_cut) * totals.cut
    }
}

/// What the cost of all blocks is made of.
#[derive(Clone, Copy)]
pub(super) struct Totals {
    /// The sum of the fourth roots of the superedges' numbers of edges.
    roots: f64,
    /// The number of edges in the cut, or their weight if that counts.
    cut: f64,
}

impl Totals {
    /// Sums up the blocks that `labels` give. `weighted` is the same graph with its weights, if they count.
    pub(super) fn new(
        counted: &Problem<Potts>,
        weighted: Option<&Problem<Potts>>,
        labels: &[u32],
        context: &Context,
    ) -> Result<Totals> {
        let groups = Groups::for_summing(&counted.graph, Grouping::of(labels), context)?;
        let sums_of = |builder: &mut RowBuilder, blocks: Range<u32>| {
            let mut sums = (0.0, 0.0);
            for block in blocks {
                builder.add_group(&groups, block);
                builder.tally.drain(|_, edges| sums = (sums.0 + edges.sqrt().sqrt(), sums.1 + edges));
            }
            sums
        };
        // Each edge is met from both its ends.
        let mut totals = Totals { roots: 0.0, cut: 0.0 };
        groups.map_reduce(context, "Counting superedges", sums_of, |(roots, cut): (f64, f64)| {
            totals = Totals { roots: totals.roots + roots / 2.0, cut: totals.cut + cut / 2.0 };
            Ok(())
        })?;
        if let Some(weighted) = weighted {
            totals.cut = weighted.total_cut(labels, context)? / 2.0;
        }
        Ok(totals)
    }
}
