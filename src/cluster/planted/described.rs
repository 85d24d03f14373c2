//! A clustering with what it saves in each component. Components are independent, so the best of several can be mixed.

use crate::cluster::ensemble::{Start, maximise};
use crate::cluster::multilevel::{Problem, Run};
use crate::cluster::objective::planted::Planted;
use crate::cluster::objective::planted_model::Model;
use crate::error::Result;
use crate::graph::{Adjacency, label_bound, renumber};
use crate::quality::planted::Description;
use crate::storage::{Steps, filled};

pub(super) type PlantedProblem<'a, 'b> = Problem<'a, Planted<'b>>;

/// The problem without constraints, on the graph of `model`.
pub(super) fn problem_on<'a>(model: &'a Model, graph: Adjacency<'a>) -> PlantedProblem<'a, 'a> {
    Problem::of_parts(Planted::new(model), graph, &[], &[], u32::MAX)
}

/// Labels without gaps, and a description of each component.
pub(super) struct Described {
    pub(super) labels: Vec<u32>,
    pub(super) descriptions: Vec<Description>,
}

impl Described {
    /// Runs the multilevel search.
    pub(super) fn found_from(
        problem: &PlantedProblem,
        start: Start,
        run: &Run,
        steps: &mut Steps,
    ) -> Result<Described> {
        Described::new(problem, maximise(problem, start, run, steps)?.labels, run)
    }

    pub(super) fn new(problem: &PlantedProblem, mut labels: Vec<u32>, run: &Run) -> Result<Described> {
        renumber(&mut labels);
        let descriptions = problem.objective.describe(&problem.cluster_totals(&labels, run.context)?);
        Ok(Described { labels, descriptions })
    }

    /// Each component as one cluster. That of the isolated nodes is of no use.
    pub(super) fn whole(problem: &PlantedProblem) -> Described {
        let model = problem.objective.model;
        let labels = filled(problem.node_count(), |node| model.component_of(node as u32) as u32);
        Described { labels, descriptions: vec![Description::default(); model.components.len()] }
    }

    /// Takes the clusters of `other` in each component for which it `is_preferred`.
    pub(super) fn adopt(&mut self, other: &Described, is_preferred: &[bool], problem: &PlantedProblem) {
        let count = label_bound(&self.labels) as u32;
        for ((label, &theirs), node) in self.labels.iter_mut().zip(&other.labels).zip(0..) {
            if is_preferred[problem.objective.model.component_of(node)] {
                *label = count + theirs;
            }
        }
        renumber(&mut self.labels);
        for at in (0..is_preferred.len()).filter(|&at| is_preferred[at]) {
            self.descriptions[at] = other.descriptions[at];
        }
    }
}
