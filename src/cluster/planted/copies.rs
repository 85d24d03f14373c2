//! Holds the clusters of some components against those of their rewired copies.

use std::iter::repeat_n;

use super::described::{Described, PlantedProblem, problem_on};
use super::rewiring::rewire;
use crate::cluster::ensemble::{Start, maximise};
use crate::cluster::multilevel::{Guide, Run};
use crate::cluster::objective::ObjectiveFunction;
use crate::cluster::objective::planted::PlantedTotals;
use crate::cluster::objective::planted_model::Model;
use crate::error::Result;
use crate::graph::{Clustering, Graph};
use crate::quality::planted::{Component, Description};
use crate::storage::Steps;

/// Each component gets as many copies as fit in this many edges, or in one part in [`PART_FOR_COPIES`] of the graph's.
const EDGES_FOR_COPIES: u64 = 4000;
const PART_FOR_COPIES: u64 = 50;
/// Chance beats this many copies in one case of 50.
const MAX_COPIES: u64 = 49;
/// Searches of two like graphs of m edges differ by luck, by up to this many nats times √m, or more if the weights
/// vary.
const LUCK: f64 = 3.0;
/// They also get stuck in other places, which costs up to this many nats an edge.
const STICKING: f64 = 0.04;
/// In a large random graph, a long search finds up to this share more modularity than ours.
const BETTER_SEARCH: f64 = 0.08;

/// Random copies of some components, in one graph.
pub(super) struct Copies<'a, 'b> {
    problem: &'a PlantedProblem<'a, 'b>,
    /// The components' numbers, in ascending order.
    originals: Vec<usize>,
    /// How many copies each has.
    count: usize,
    graph: Graph,
    /// Each copy is a component, in the order of the originals.
    model: Model,
}

impl<'a, 'b> Copies<'a, 'b> {
    /// Copies the components that `is_doubtful` accepts. Returns `None` if there are none.
    pub(super) fn new(
        problem: &'a PlantedProblem<'a, 'b>,
        is_doubtful: impl Fn(usize) -> bool,
        run: &Run,
    ) -> Result<Option<Self>> {
        let whole = problem.objective.model;
        let is_copied = |at: usize| is_doubtful(at) && whole.components[at].has_cycle();
        let originals = Vec::from_iter((0..whole.components.len()).filter(|&at| is_copied(at)));
        if originals.is_empty() {
            return Ok(None);
        }
        let mut nodes =
            Vec::from_iter((0..problem.node_count() as u32).filter(|&node| is_copied(whole.component_of(node))));
        nodes.sort_by_key(|&node| whole.component_of(node));
        let members = Vec::from_iter(nodes.chunk_by(|&a, &b| whole.component_of(a) == whole.component_of(b)));
        let edges = originals.iter().map(|&at| whole.components[at].edges).sum::<u64>();
        let count = (EDGES_FOR_COPIES.max(whole.edges() / PART_FOR_COPIES) / edges).clamp(1, MAX_COPIES) as usize;
        let graph = rewire(&problem.graph, &members, count, run.seed, run.context)?;

        let sizes = members.iter().flat_map(|nodes| repeat_n(nodes.len(), count));
        let labels = sizes.zip(0..).flat_map(|(size, copy)| repeat_n(copy, size)).collect();
        // Components and clusters are both numbered by size, so the copies keep their order.
        let mut model = Model::of_components(&graph.adjacency(run.context)?, Clustering::from_labels(labels));
        for (copies, &at) in model.components.chunks_mut(count).zip(&originals) {
            copies.iter_mut().for_each(|copy| copy.unit = whole.components[at].unit * graph.weight_scale());
        }
        Ok(Some(Copies { problem, originals, count, graph, model }))
    }

    /// Marks each original whose clusters are better than its copies allow, by either measure.
    pub(super) fn compare(&self, descriptions: &[Description], is_real: &mut [bool], run: &Run) -> Result<()> {
        self.compare_modularity(descriptions, is_real, run)?;
        if self.originals.iter().any(|&at| !is_real[at] && descriptions[at].saved > 0.0) {
            self.compare_savings(descriptions, is_real, run)?;
        }
        Ok(())
    }

    /// Marks each original whose clusters save more than the same search saves in its copies.
    fn compare_savings(&self, descriptions: &[Description], is_real: &mut [bool], run: &Run) -> Result<()> {
        let resolution = self.problem.objective.resolution();
        let problem = &problem_on(&self.model, self.graph.adjacency(run.context)?).with_resolution(resolution);
        let found = Described::found_from(problem, Start::Fresh(None), run, &mut Steps::transient(run.context))?;
        for (&at, copies) in self.originals.iter().zip(found.descriptions.chunks(self.count)) {
            let original = self.problem.objective.model.components[at];
            let edges = original.edges as f64;
            let margin =
                (LUCK * (edges * original.spread()).sqrt() + STICKING * edges) / (resolution * self.count as f64);
            is_real[at] |=
                descriptions[at].saved > 0.0 && copies.iter().all(|copy| descriptions[at].saved > copy.saved + margin);
        }
        Ok(())
    }

    /// Marks each original whose clusters have more modularity than its copies allow, at the resolution that fits them.
    ///
    /// This is fair to clusters that are broader or finer than those that save most.
    fn compare_modularity(&self, descriptions: &[Description], is_real: &mut [bool], run: &Run) -> Result<()> {
        let problem = &problem_on(&self.model, self.graph.adjacency(run.context)?);
        let resolution_of = |copy: u32| descriptions[self.originals[copy as usize / self.count]].resolution();
        let volume_of =
            |node: PlantedTotals| problem.objective.volume_in_modularity(node, resolution_of(node.members.component));
        let guide = Guide::with_volumes(problem, volume_of);
        let labels =
            maximise(&guide.problem(problem), Start::Fresh(None), run, &mut Steps::transient(run.context))?.labels;
        let found = Described::new(problem, labels, run)?;
        let copies = found.descriptions.chunks(self.count).zip(self.model.components.chunks(self.count));
        for (&at, (copies, sizes)) in self.originals.iter().zip(copies) {
            let resolution = descriptions[at].resolution();
            let original = self.problem.objective.model.components[at];
            let luck = (original.spread() / original.edges as f64).sqrt();
            let bar = |(copy, size): (&Description, &Component)| {
                // A copy may have lost edges, and chance's modularity goes with one over the root of the degree.
                let modularity =
                    copy.modularity(resolution) * (size.volume / self.graph.weight_scale() / original.volume).sqrt();
                modularity + (BETTER_SEARCH * modularity + luck) / self.count as f64
            };
            is_real[at] |= descriptions[at].modularity(1.0) > 0.0
                && copies.iter().zip(sizes).map(bar).all(|bar| descriptions[at].modularity(resolution) > bar);
        }
        Ok(())
    }
}
