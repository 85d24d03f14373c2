//! The edges' weights, which the cut's share of the cost counts.
//!
//! A level has one number for each arc, and the search needs it for the count of edges. So the weights have levels of
//! their own, with the same nodes.

use crate::cluster::multilevel::Problem;
use crate::cluster::objective::{ObjectiveFunction, Potts};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, Grouping, Level, RowAccess};
use crate::storage::Steps;

/// The input with its weights.
pub(super) struct Weighted<'a> {
    pub(super) input: Problem<'a, Potts>,
    /// The mean weight of an edge.
    pub(super) mean: f64,
}

impl<'a> Weighted<'a> {
    /// `counted` is the problem on the same graph without its weights.
    pub(super) fn new(counted: &Problem<'a, Potts>, graph: &'a Graph, context: &Context) -> Result<Self> {
        let mut input = counted.clone();
        input.graph = graph.adjacency(context)?;
        let total: f64 = input.graph.map_rows(|row| row.weight_sum()).iter().sum();
        let mean = (total / input.graph.arc_count().max(1) as f64).max(f32::MIN_POSITIVE.into());
        input.objective = Potts::new(mean * counted.objective.resolution(), mean * counted.objective.total_weight());
        Ok(Weighted { input, mean })
    }

    /// Finds the rows of `level` among the input and its `contractions`. Levels with equally many nodes are the same.
    pub(super) fn rows_of(&self, level: &Problem<Potts>, contractions: &'a [Level]) -> Result<Adjacency<'a>> {
        for contraction in contractions.iter().rev() {
            let rows = contraction.adjacency()?;
            if rows.node_count() == level.node_count() {
                return Ok(rows);
            }
        }
        Ok(self.input.graph.clone())
    }
}

/// Contracts `finest` by the groups of `levels`, which are those of the same graph with other weights.
pub(super) fn contract_alike(finest: &Problem<Potts>, levels: &[Level], context: &Context) -> Result<Vec<Level>> {
    let mut alike = Vec::new();
    for level in levels {
        let grouping = Grouping::of(level.map()?);
        let steps = &mut Steps::transient(context);
        alike.push(finest.on_coarsest(&alike)?.contract(grouping, RowAccess::Random, steps, context)?);
    }
    Ok(alike)
}
