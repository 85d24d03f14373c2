//! The search for the planted partition. The multilevel driver does most of it, from small groups, and other guesses
//! mend what that misses. A component whose clusters chance explains is left whole.

mod chance;
mod copies;
mod described;
mod guesses;
mod kernel;
mod rewiring;
mod sampling;
#[cfg(test)]
mod tests;
mod tree;
mod undivided;

pub use self::chance::beats_chance;
use self::described::Described;
pub(super) use self::tree::tree_around;
use self::undivided::{explain_whole, large_and_whole};
use super::constraints::{Constraints, fixed, meet};
use super::ensemble::{Start, maximise};
use super::multilevel::{Guide, Problem, Run};
use super::objective::planted::Planted;
use super::objective::planted_model::Model;
use crate::error::Result;
use crate::graph::{Adjacency, PartialClustering};
use crate::storage::Steps;

/// Finds the planted partition under `constraints`. The `known` nodes keep their clusters, whatever chance could do.
///
/// If it `is_within` the user's clusters, those are the graph's components.
pub(super) fn search(
    graph: Adjacency,
    mut start: Start,
    known: Option<&PartialClustering>,
    constraints: Constraints,
    is_within: bool,
    run: &Run,
    steps: &mut Steps,
) -> Result<Vec<u32>> {
    let model = Model::new(&graph, known.map(PartialClustering::labels), run.context)?;
    start.labels_mut().into_iter().for_each(|labels| model.split(labels));
    let problem = &constraints.bind(Problem::of_parts(Planted::new(&model), graph, &[], &[], constraints.max_size));
    if let Some(known) = known {
        return Ok(fixed::maximise_around(known, problem, start, constraints, run, steps)?.labels);
    }
    let earlier = start.earlier();
    let mut found = guesses::search(problem, start, run, steps)?;
    if let Some(earlier) = earlier {
        let aim = meet(constraints, problem, found.labels, run)?;
        found = Described::new(problem, earlier.towards(aim, problem, run.context)?, run)?;
    }
    let found = chance::keep_real(problem, found, run, steps)?;
    let whole = large_and_whole(&model, &found.descriptions);
    if !whole.is_empty() && constraints.cluster_count.is_some() {
        // The objective would meet the number by chipping a few nodes off.
        let guide = Guide::with_volumes(problem, |node| problem.objective.volume_in_modularity(node, 1.0));
        let modularity = &guide.problem(problem);
        return meet(constraints, modularity, maximise(modularity, Start::Fresh(None), run, steps)?.labels, run);
    }
    if !whole.is_empty() {
        run.context.notice(explain_whole(&model, &whole, is_within, run.deadline.has_passed()));
    }
    meet(constraints, problem, found.labels, run)
}
