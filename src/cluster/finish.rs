//! The finish: improves a start for the chosen objective, and meets the constraints.

use super::constraints::{self, Constraints, fixed};
use super::multilevel::cycle::Solution;
use super::multilevel::presets::Preset;
use super::multilevel::problem::Problem;
use super::multilevel::run::{Deadline, Run};
use super::multilevel::search::{Start, maximise};
use super::nested::{Leaves, find_tree};
use super::objective::{Instance, ObjectiveFunction, map_instance, modularity};
use super::options::Objective;
use super::setup::{Job, Setup};
use super::superedges;
use crate::error::Result;
use crate::graph::Hierarchy;
use crate::storage::Steps;

/// What a finish is run with.
pub(super) struct Finish<'a> {
    pub(super) setup: Setup<'a>,
    pub(super) constraints: Constraints<'a>,
    pub(super) deadline: Deadline,
}

/// What a finish found.
pub(super) struct Finished {
    pub(super) solution: Solution,
    /// The tree whose leaves the solution is, if one was asked for.
    pub(super) tree: Option<Hierarchy>,
}

/// The search for a flat clustering.
struct Maximise<'a> {
    finish: &'a Finish<'a>,
    start: Start,
}

impl Job for Maximise<'_> {
    type Output = Solution;

    fn run<O: ObjectiveFunction>(self, instance: &Instance<O>, steps: &mut Steps) -> Result<Solution> {
        let Finish { setup, constraints, .. } = *self.finish;
        let problem = constraints.bind(Problem::new(instance, constraints.max_size));
        let run = self.finish.run()?;
        if let Some(known) = &setup.options.fixed {
            return fixed::maximise_around(known, &problem, self.start, constraints, &run, steps);
        }
        let solution = maximise(&problem, self.start, &run, steps)?;
        Ok(Solution { labels: constraints::meet(constraints, &problem, solution.labels, &run)?, ..solution })
    }
}

impl Finish<'_> {
    /// Improves `start` for the objective of the options.
    pub(super) fn improve(&self, start: Start, steps: &mut Steps) -> Result<Finished> {
        let solution = match self.setup.options.resolved_objective() {
            Objective::Map if self.setup.options.nested => return self.find_tree(start, steps),
            Objective::Superedges => self.minimise_superedges(start, steps),
            Objective::None => self.keep(start),
            _ => self.setup.run(Maximise { finish: self, start }, steps),
        }?;
        Ok(Finished { solution, tree: None })
    }

    fn find_tree(&self, start: Start, steps: &mut Steps) -> Result<Finished> {
        let Setup { options, context, .. } = self.setup;
        let (walk, flow_graph) = self.setup.walk(steps)?;
        let instance = map_instance::general(&walk, flow_graph.as_ref(), options.resolution.unwrap_or(1.0), context)?;
        let flat = Maximise { finish: self, start }.run(&instance, steps)?.labels;
        let has_fixed_leaves = options.initial.is_some()
            || options.fixed.is_some()
            || options.node_weights.is_some()
            || options.k.is_some()
            || options.min_size.is_some();
        let leaves =
            if has_fixed_leaves { Leaves::Fixed } else { Leaves::Free { max_size: self.constraints.max_size } };
        let tree = find_tree(instance, flat, leaves, &self.run()?, steps)?;
        Ok(Finished { solution: Solution::without_levels(tree.maps()[0].clone()), tree: Some(tree) })
    }

    fn run(&self) -> Result<Run<'_>> {
        let Setup { graph, options, context, .. } = self.setup;
        let mut preset = Preset::new(options.effort.unwrap_or_default(), &graph.adjacency(context)?);
        if options.resolved_objective() == Objective::Map {
            preset = preset.for_small_clusters();
            // The guess at a giant cluster heeds no edges, and would join different parts.
            preset.tries_giant_cluster = options.within.is_none();
        }
        Ok(Run { preset, seed: options.seed, deadline: self.deadline, context })
    }

    fn minimise_superedges(&self, start: Start, steps: &mut Steps) -> Result<Solution> {
        let Finish { setup: Setup { graph, options, context, .. }, constraints, .. } = *self;
        let instance = superedges::cut_objective(graph, constraints.max_nodes(), context)?;
        let problem = Problem::new(&instance, constraints.max_size).with_sizes(constraints.sizing.amounts);
        let tighter = problem.with_max_size(constraints.max_size_for_enough_clusters(graph.node_count()));
        let solution = superedges::minimise(&tighter, start, options.cut_weight, &self.run()?, steps)?;
        Ok(Solution {
            labels: constraints::meet_by_merging(constraints, &problem, solution.labels, context)?,
            ..solution
        })
    }

    /// Keeps the start's clusters, but for merging those that are too small. Modularity decides which neighbour is best.
    fn keep(&self, start: Start) -> Result<Solution> {
        let Finish { setup: Setup { graph, context, .. }, constraints, .. } = *self;
        let mut labels = start.into_labels().unwrap_or_else(|| (0..graph.node_count() as u32).collect());
        if constraints.min_size > 1 {
            let instance = modularity::on(graph, None, context)?;
            let problem = Problem::new(&instance, constraints.max_size);
            labels = constraints::meet_by_merging(constraints, &problem, labels, context)?;
        }
        Ok(Solution::without_levels(labels))
    }
}
