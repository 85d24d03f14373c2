//! Carries a plan out: runs its start, improves that for its objective, and meets its constraints.

use super::constraints::{self, Constraints, Rest};
use super::ensemble::Start;
use super::flat::Maximise;
use super::multilevel::{Deadline, Earlier, Problem, Run, Schedule, Solution};
use super::nested::{Leaves, find_tree};
use super::objective::criterion::{Criterion, Job, Setup, refuse_weightless_nodes};
use super::objective::{map_instance, modularity};
use super::plan::{Plan, Scope, Search, Sizes, Whole};
use super::start::ganc::Dendrogram;
use super::start::{Method, Standalone, nibble};
use super::{planted, superedges};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph, Hierarchy, sizes_of};
use crate::storage::Steps;

/// One run of a plan, with what it finds beside the clustering.
pub(super) struct Execution<'a> {
    pub(super) graph: &'a Graph,
    pub(super) constraints: Constraints<'a>,
    pub(super) steps: Steps<'a>,
    pub(super) context: &'a Context,
    /// A tree, or the levels of ORCA alone.
    pub(super) hierarchy: Option<Hierarchy>,
    pub(super) dendrogram: Option<Dendrogram>,
}

impl Search {
    /// Starts the clock.
    fn begin(self, context: &Context) -> Run<'_> {
        Run {
            schedule: Schedule::of(self.effort),
            seed: self.seed,
            deadline: Deadline::after(self.time_limit),
            context,
        }
    }
}

impl<'a> Execution<'a> {
    pub(super) fn run(&mut self, plan: &Plan) -> Result<Solution> {
        let Execution { graph, constraints, context, .. } = *self;
        match plan {
            Plan::Paper(algorithm) => self.run_alone(algorithm, true),
            Plan::Alone { algorithm, .. } => self.run_alone(algorithm, false),
            Plan::Flat { criterion, scope, sizes, search } => {
                let setup = Setup::new(graph, *criterion, sizes.weights.as_ref(), context)?;
                self.in_scope(scope, *search, criterion.is_directed(), |job, apart, steps| match apart {
                    Some((apart, parts)) => setup.within(apart, parts).run(job, steps),
                    None => setup.run(job, steps),
                })
            }
            Plan::Planted { scope, is_nested, search, .. } => {
                refuse_weightless_nodes(graph, context)?;
                let run = search.begin(context);
                let solution = self.in_scope(scope, *search, false, |job, apart, steps| {
                    let edges = apart.map_or(graph, |(apart, _)| apart).adjacency(context)?;
                    planted::search(edges, job, apart.is_some(), steps).map(Solution::without_levels)
                })?;
                if *is_nested {
                    self.hierarchy = Some(planted::tree_around(
                        graph,
                        solution.labels.clone(),
                        scope.unsplit_node(),
                        plan.earlier().filter(|earlier| earlier.level_count() > 1),
                        &run,
                        &mut self.steps,
                    )?);
                }
                Ok(solution)
            }
            Plan::Tree { form, whole, sizes, search } => {
                let setup = Setup::new(graph, Criterion::Map(*form), None, context)?;
                let mut job = self.begin(whole, *search)?;
                let run = job.run;
                // Of the constraints, the search for new leaves can keep only a plain cap.
                let leaves = match (whole, sizes) {
                    (Whole::Free { count: None, .. }, Sizes { min: None, weights: None, .. }) => {
                        // An earlier tree is held against a fresh one.
                        let earlier = job.earlier.take();
                        Leaves::Free { max_size: constraints.max_size, earlier }
                    }
                    _ => Leaves::Fixed,
                };
                let (walk, flow_graph) = setup.walk(&mut self.steps)?;
                let instance = map_instance::general(&walk, flow_graph.as_ref(), form.resolution.0, context)?;
                let flat = job.run(&instance, &mut self.steps)?.labels;
                let tree =
                    self.hierarchy.insert(find_tree(instance, flat, leaves, search.effort, &run, &mut self.steps)?);
                Ok(Solution::without_levels(tree.maps()[0].clone()))
            }
            Plan::Blocks { origin, cut_weight, search, .. } => {
                let run = search.begin(context);
                let groups = self.start_with(&origin.method, graph, plan.limits().1)?.into_labels();
                let start = (groups, origin.earlier.as_ref());
                let instance = superedges::cut_objective(graph, constraints.max_nodes(), context)?;
                let problem = Problem::new(&instance, constraints.max_size).with_sizes(constraints.sizing.amounts);
                let tighter = problem.with_max_size(constraints.max_size_for_enough_clusters(graph.node_count()));
                let cut_weight = cut_weight.map(|weight| weight.0);
                let solution =
                    superedges::minimise(graph, &tighter, start, cut_weight, search.effort, &run, &mut self.steps)?;
                let labels = constraints::meet_by_merging(constraints, &problem, solution.labels, context)?;
                Ok(Solution { labels, ..solution })
            }
        }
    }

    /// Runs the start, and has `finish` search the scope. Within parts, it gets the graph without the edges between
    /// them.
    fn in_scope(
        &mut self,
        scope: &Scope,
        search: Search,
        is_directed: bool,
        finish: impl FnOnce(Maximise, Option<(&Graph, &Clustering)>, &mut Steps) -> Result<Solution>,
    ) -> Result<Solution> {
        let Execution { graph, constraints, context, .. } = *self;
        let (parts, unsplit, origin) = match scope {
            Scope::Whole(whole) => return finish(self.begin(whole, search)?, None, &mut self.steps),
            Scope::Within { parts, unsplit, origin } => (parts, unsplit, origin),
        };
        let run = search.begin(context);
        let rest = Rest::new(parts, *unsplit, constraints)?;
        let apart = graph.inner_edges(&rest.set_aside(), is_directed, context)?;
        let start = self.start_with(&origin.method, &apart, None)?;
        let earlier = origin.earlier.as_ref().map(Earlier::new);
        let mut job = Maximise { start, earlier, known: None, constraints: rest.constraints(), run };
        job.given_labels().for_each(|labels| parts.split(labels));
        let mut solution = finish(job, Some((&apart, parts)), &mut self.steps)?;
        rest.put_together(&mut solution.labels);
        Ok(solution)
    }

    /// Keeps an algorithm's clusters, but for merging those that are too small. Modularity decides with which neighbour.
    fn run_alone(&mut self, algorithm: &Standalone, follows_paper: bool) -> Result<Solution> {
        let Execution { graph, constraints, context, .. } = *self;
        refuse_weightless_nodes(graph, context)?;
        constraints.check_components(&graph.adjacency(context)?, context)?;
        let found = algorithm.run(graph, follows_paper, &mut self.steps, context)?;
        self.dendrogram = found.dendrogram;
        let mut labels = found.labels;
        if constraints.min_size > 1 {
            let instance = modularity::on(graph, None, context)?;
            let problem = Problem::new(&instance, constraints.max_size);
            labels = constraints::meet_by_merging(constraints, &problem, labels, context)?;
        } else {
            // Merging would take the result off the hierarchy.
            self.hierarchy = found.hierarchy;
        }
        nibble::notice_overshoot(sizes_of(&labels).into_iter(), constraints.max_size, context);
        Ok(Solution::without_levels(labels))
    }

    /// Runs the start of a search of the whole graph.
    fn begin<'b>(&mut self, whole: &'b Whole, search: Search) -> Result<Maximise<'b>>
    where
        'a: 'b,
    {
        let Execution { graph, constraints, context, .. } = *self;
        let run = search.begin(context);
        let (method, count, earlier, known) = match whole {
            Whole::Free { origin, count } => {
                constraints.check_components(&graph.adjacency(context)?, context)?;
                (&origin.method, *count, origin.earlier.as_ref(), None)
            }
            Whole::Around { known, method, .. } => (method, None, None, Some(known)),
        };
        let start = self.start_with(method, graph, count)?;
        Ok(Maximise { start, earlier: earlier.map(Earlier::new), known, constraints, run })
    }

    fn start_with(&mut self, method: &Method, graph: &Graph, count: Option<u64>) -> Result<Start> {
        let found = method.run(graph, self.constraints.max_nodes(), count, &mut self.steps, self.context)?;
        Ok(Start::Fresh(found.map(|found| {
            self.dendrogram = found.dendrogram;
            found.labels
        })))
    }
}
