//! Tells whether clusters beat chance: whether a random graph with the same degrees would score less.
//!
//! Most clusterings save so much, or so little, that their score alone tells. For the others, rewired copies are
//! searched.

use super::copies::Copies;
use super::described::{Described, PlantedProblem, problem_on};
use super::kernel;
use crate::cluster::multilevel::{Deadline, Run, Schedule};
use crate::cluster::objective::planted_model::Model;
use crate::cluster::options::Effort;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph};
use crate::quality::Measures;
use crate::quality::planted::{Description, overall_verdict};
use crate::storage::Steps;

/// A component with fewer nodes has so few shapes that chance explains any. Its score alone decides whether it is
/// divided.
const MIN_NODES_TO_TEST: u32 = 10;
/// The kernel takes a pass over the whole graph. With doubts about less than one part in this many, copies are quicker.
const MIN_PART_FOR_KERNEL: u64 = 50;

/// Whether `clustering` is better than chance: whether a graph with the same degrees and no structure has none as
/// good. `measures` must be what [`evaluate`](crate::evaluate) gives for it.
///
/// They mostly tell at once. Near the line this clusters a rewired copy of the graph, which takes as long as a run.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// let by_number = orcagraph::Clustering::from_labels((0..34).map(|node| node % 2).collect());
/// let measures = orcagraph::evaluate(&graph, &by_number, &context)?;
/// assert!(!orcagraph::cluster::beats_chance(&graph, &by_number, &measures, &context)?);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn beats_chance(graph: &Graph, clustering: &Clustering, measures: &Measures, context: &Context) -> Result<bool> {
    if let Some(verdict) = measures.verdict {
        return Ok(verdict);
    }
    let labels = clustering.labels();
    graph.check_labelled(labels)?;
    let run = &Run { schedule: Schedule::of(Effort::Normal), seed: 0, deadline: Deadline::default(), context };
    graph.run(context, || {
        let graph = graph.adjacency(context)?;
        let model = Model::new(&graph, Some(labels), context)?;
        let problem = &problem_on(&model, graph);
        let found = Described::new(problem, labels.to_vec(), run)?;
        let descriptions = &found.descriptions;
        let mut is_real = evident(problem, &found, run)?;
        let verdict =
            |is_real: &[bool]| overall_verdict(&model.components, descriptions, |at| Some(is_real[at])) == Some(true);
        let is_doubtful = |at: usize| !is_real[at] && descriptions[at].verdict().is_none();
        if !verdict(&is_real)
            && let Some(copies) = Copies::new(problem, is_doubtful, run)?
        {
            copies.compare(descriptions, &mut is_real, run)?;
        }
        Ok(verdict(&is_real))
    })
}

/// Leaves each component whole whose clusters chance explains, if it fits under the cap.
pub(super) fn keep_real(
    problem: &PlantedProblem,
    mut found: Described,
    run: &Run,
    steps: &mut Steps,
) -> Result<Described> {
    let [failures] = steps.labels(|| {
        let mut is_real = evident(problem, &found, run)?;
        for (at, component) in problem.objective.model.components.iter().enumerate() {
            is_real[at] |= component.nodes < MIN_NODES_TO_TEST && found.descriptions[at].saved > 0.0;
        }
        if let Some(copies) = Copies::new(problem, |at| !is_real[at] && found.descriptions[at].saved > 0.0, run)? {
            copies.compare(&found.descriptions, &mut is_real, run)?;
        }
        Ok([found.descriptions.iter().zip(is_real).map(|(of, is_real)| u32::from(of.is_divided && !is_real)).collect()])
    })?;
    if failures.contains(&1) {
        let whole = Described::whole(problem);
        let sizes = problem.cluster_sizes(&whole.labels);
        let fits = |at: usize| sizes.get(at).is_none_or(|&size| problem.limit.allows(size, 0));
        found.adopt(&whole, &Vec::from_iter((0..failures.len()).map(|at| failures[at] == 1 && fits(at))), problem);
    }
    Ok(found)
}

/// Tells for each component whether its clusters are beyond doubt, on the graph or on its kernel.
fn evident(problem: &PlantedProblem, found: &Described, run: &Run) -> Result<Vec<bool>> {
    let components = &problem.objective.model.components;
    let mut is_evident = Vec::from_iter(found.descriptions.iter().map(Description::is_evident));
    let is_doubtful = |at: &usize| found.descriptions[*at].verdict().is_none() && components[*at].has_cycle();
    let doubtful_edges = (0..components.len()).filter(is_doubtful).map(|at| components[at].edges).sum::<u64>();
    if doubtful_edges * MIN_PART_FOR_KERNEL > problem.objective.model.edges() {
        is_evident
            .iter_mut()
            .zip(kernel::are_evident(problem, &found.labels, run.context)?)
            .for_each(|(own, of_kernel)| *own |= of_kernel);
    }
    Ok(is_evident)
}
