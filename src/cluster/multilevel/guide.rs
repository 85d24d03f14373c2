//! The Potts model that stands in for a guided objective: to group single nodes, and where clusters of another size are
//! wanted.

use super::problem::Problem;
use crate::cluster::objective::{Grid, ObjectiveFunction, Potts};
use crate::storage::filled;

/// The nodes' volumes in the Potts model that guides a problem.
pub(crate) struct Guide {
    volumes: Vec<f64>,
}

impl Guide {
    /// The objective's own guide, whose groups are small at resolution 1.
    pub(crate) fn of<O: ObjectiveFunction>(problem: &Problem<O>) -> Guide {
        Guide::with_volumes(problem, |node| problem.objective.guiding_volume(node))
    }

    pub(crate) fn with_volumes<O: ObjectiveFunction>(
        problem: &Problem<O>,
        volume_of: impl Fn(O::Totals) -> f64 + Sync,
    ) -> Guide {
        let mut volumes = filled(problem.node_count(), |node| volume_of(problem.totals_of_node(node as u32)));
        Grid::for_total(volumes.iter().sum::<f64>().max(1e-100)).round_all(&mut volumes);
        Guide { volumes }
    }

    /// The guide's problem, under the limits of the one that it was made from.
    pub(crate) fn problem<'a, O: ObjectiveFunction>(&'a self, guided: &Problem<'a, O>) -> Problem<'a, Potts> {
        let total_weight =
            (0..guided.node_count() as u32).map(|node| O::volume(guided.totals_of_node(node))).sum::<f64>() / 2.0;
        guided.with_objective(Potts::new(1.0, total_weight.max(f64::MIN_POSITIVE)), &self.volumes)
    }
}
