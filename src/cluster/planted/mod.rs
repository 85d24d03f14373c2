//! The search for the planted partition. The multilevel driver does most of it, from small groups, and other guesses
//! mend what that misses. A component whose clusters chance explains is left whole.
//!
//! The finish merges well, but never splits. Three faults can show in its result, and each has a remedy:
//!
//! | The result | What follows |
//! |---|---|
//! | One cluster has over a fifth of the nodes, and five times as many as any other | A new start, from modularity's clusters at resolution 1.5. Without such a giant, it may save a fifth less |
//! | It explains little | Gibbs sampling divides each cluster in four, at the temperature where noise just fails to freeze (Zhang and Moore, 2014). The finish improves the parts, and that is repeated while it gains |
//! | Some clusters do not repay their labels | Further cycles, while they gain |
//!
//! Last, each component whose clusters chance explains is left whole, if it fits under `--max-size`. With `--fixed`,
//! only the finish runs. With `-k` on a graph that would stay whole, modularity takes over.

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
use super::constraints::{fixed, meet};
use super::ensemble::{Start, maximise};
use super::flat::Maximise;
use super::multilevel::{Guide, Problem};
use super::objective::planted::Planted;
use super::objective::planted_model::Model;
use crate::error::Result;
use crate::graph::{Adjacency, PartialClustering};
use crate::storage::Steps;

/// Finds the planted partition. The job's `known` nodes keep their clusters, whatever chance could do.
///
/// If it `is_within` the user's clusters, those are the graph's components.
pub(super) fn search(graph: Adjacency, mut job: Maximise, is_within: bool, steps: &mut Steps) -> Result<Vec<u32>> {
    let Maximise { known, constraints, .. } = job;
    let run = &{ job.run };
    let model = Model::new(&graph, known.map(PartialClustering::labels), run.context)?;
    job.given_labels().for_each(|labels| model.split(labels));
    let problem = &constraints.bind(Problem::of_parts(Planted::new(&model), graph, &[], &[], constraints.max_size));
    if let Some(known) = known {
        return Ok(fixed::maximise_around(known, problem, job.start, constraints, run, steps)?.labels);
    }
    let mut found = guesses::search(problem, job.start, run, steps)?;
    if let Some(earlier) = job.earlier {
        let fresh = meet(constraints, problem, found.labels, run)?;
        let search_on = |labels| {
            meet(constraints, problem, guesses::search(problem, Start::Clusters(labels), run, steps)?.labels, run)
        };
        found = Described::new(problem, earlier.updated(fresh, search_on, problem, run.context)?, run)?;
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
