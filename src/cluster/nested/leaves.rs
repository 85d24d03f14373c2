//! Finds the leaves of a tree anew, each within its parent.

use super::branches::boundaries_of;
use super::tree::{Boundary, Branch, Leaf, ROOT, Tree};
use crate::cluster::ensemble::{Start, maximise};
use crate::cluster::multilevel::{Earlier, Problem, Run, moved, split_to_fit};
use crate::cluster::objective::{GeneralLoad, Instance, MapEquation, ObjectiveFunction, plogp};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Grouping, Hierarchy, Level, NO_NODE, RowAccess, renumber, split_disconnected};
use crate::parallel::for_each_item;
use crate::storage::Steps;

/// A tree, with the graph of its leaves.
pub(super) struct Nesting {
    pub(super) tree: Tree,
    /// Its map leads from the input's nodes to the leaves.
    pub(super) leaf_graph: Level,
}

impl Nesting {
    pub(super) fn into_hierarchy(self) -> Result<Hierarchy> {
        let mut maps = vec![self.leaf_graph.map()?.to_vec()];
        maps.extend(self.tree.maps_above_leaves());
        Ok(Hierarchy::from_maps(maps))
    }
}

/// The input, with each node's flow and its parent in the tree at hand.
pub(super) struct LeafSearch<'a> {
    graph: Adjacency<'a>,
    loads: Vec<GeneralLoad>,
    cuts: Vec<f64>,
    resolution: f64,
    pub(super) total_flow: f64,
}

impl<'a> LeafSearch<'a> {
    /// Takes over the instance of the flat map equation, in which every node's parent is the root.
    pub(super) fn new(flat: Instance<'a, MapEquation<GeneralLoad>>) -> Self {
        let Instance { objective, graph, loads, cuts } = flat;
        LeafSearch { graph, loads, cuts, resolution: objective.resolution(), total_flow: objective.total_flow() }
    }

    /// Keeps the branches, and clusters the nodes of each from singletons.
    ///
    /// The root's own leaves would only be found again. Each of them is tried as a branch with leaves of its own instead.
    pub(super) fn regrow(&mut self, old: &Nesting, max_size: u32, run: &Run, steps: &mut Steps) -> Result<Nesting> {
        let mut tree = old.tree.clone();
        let first_trial = tree.branches.len();
        for leaf in tree.leaves.iter_mut().filter(|leaf| leaf.parent == ROOT) {
            leaf.parent = tree.branches.len() as u32;
            tree.branches.push(Branch { parent: ROOT, boundary: leaf.boundary });
        }
        self.set_parents(&tree, old.leaf_graph.map()?);
        let mut labels =
            maximise(&self.problem(&tree.rates_without_leaves(), max_size), Start::Fresh(None), run, steps)?.labels;
        if tree.branches.len() > first_trial {
            self.undo_splits_that_lose(&tree, first_trial, &mut labels, run.context)?;
        }
        self.with_leaves(tree, labels, run, steps)
    }

    /// Keeps the branches, and improves the leaves within each: sparingly, if they are those of an `earlier` tree.
    pub(super) fn polish(
        &mut self,
        old: &Nesting,
        earlier: Option<Earlier>,
        max_size: u32,
        run: &Run,
        steps: &mut Steps,
    ) -> Result<Nesting> {
        let leaves = old.leaf_graph.map()?;
        self.set_parents(&old.tree, leaves);
        let rates = old.tree.rates_without_leaves();
        let problem = &self.problem(&rates, max_size);
        let mut labels = maximise(problem, Start::Clusters(leaves.to_vec()), run, steps)?.labels;
        if let Some(earlier) = earlier {
            labels = Earlier { labels: leaves.to_vec(), ..earlier }.towards(labels, problem, run.context)?;
        }
        self.with_leaves(old.tree.clone(), labels, run, steps)
    }

    /// Forgets the branches. Returns the earlier leaves, connected, with each new node where the flat code wants it.
    pub(super) fn place_new_nodes(&mut self, earlier: &Earlier, max_size: u32, run: &Run) -> Result<Vec<u32>> {
        for_each_item(&mut self.loads, |_, load| load.parent = ROOT.into());
        let rates = Tree::new().rates_without_leaves();
        let problem = &self.problem(&rates, max_size);
        let homes = split_to_fit(earlier.labels.clone(), problem);
        let mut labels = moved(problem, Some(homes.clone()), run)?;
        for_each_item(&mut labels, |node, label| *label = if earlier.is_new(node) { *label } else { homes[node] });
        renumber(&mut labels);
        let mut labels = split_to_fit(labels, problem);
        split_disconnected(&self.graph, &mut labels, run.context)?;
        Ok(labels)
    }

    /// About the length of a short code, in the unit of a tree's.
    pub(super) fn magnitude(&self) -> f64 {
        MapEquation::<GeneralLoad>::magnitude(0.0) * self.problem(&[], u32::MAX).objective.gain_unit()
    }

    /// Replaces the leaves of `tree` by the clusters of `labels`, each under the parent of its nodes, and prunes the tree.
    pub(super) fn with_leaves(
        &self,
        mut tree: Tree,
        mut labels: Vec<u32>,
        run: &Run,
        steps: &mut Steps,
    ) -> Result<Nesting> {
        let count = renumber(&mut labels);
        let grouping = Grouping { map: &labels, count };
        let leaf_graph = self.problem(&[], u32::MAX).contract(grouping, RowAccess::ByChunk, steps, run.context)?;
        let leaf_of = |(load, boundary): (&GeneralLoad, Boundary)| Leaf {
            parent: load.parent as u32,
            boundary,
            flow: self.resolution * load.flow,
        };
        tree.leaves = leaf_graph.loads()?.iter().zip(boundaries_of(&leaf_graph)?).map(leaf_of).collect();
        tree.prune();
        Ok(Nesting { tree, leaf_graph })
    }

    /// Gives each node the parent of its leaf.
    fn set_parents(&mut self, tree: &Tree, leaf_of_node: &[u32]) {
        for_each_item(&mut self.loads, |node, load| {
            load.parent = tree.leaves[leaf_of_node[node] as usize].parent.into()
        });
    }

    /// Gives the nodes of each branch from `first_trial` on one label again, unless its clusters make the code shorter.
    fn undo_splits_that_lose(
        &self,
        tree: &Tree,
        first_trial: usize,
        labels: &mut [u32],
        context: &Context,
    ) -> Result<()> {
        #[derive(Clone, Default)]
        struct Split {
            flow: f64,
            enter: f64,
            /// The clusters' own codebooks, less the terms for entering them.
            terms: f64,
        }
        renumber(labels);
        let mut splits = vec![Split::default(); tree.branches.len()];
        for totals in self.problem(&[], u32::MAX).cluster_totals(labels, context)? {
            let load = totals.load;
            let boundary = Boundary::new(totals.cut, load.imbalance);
            let split = &mut splits[load.parent as usize];
            split.flow += self.resolution * load.flow;
            split.enter += boundary.enter;
            split.terms += boundary.codebook(self.resolution * load.flow) - plogp(boundary.enter);
        }
        let loses = |(branch, split): (&Branch, &Split)| {
            branch.boundary.codebook(split.enter) + split.terms >= branch.boundary.codebook(split.flow)
        };
        let is_undone: Vec<bool> = tree.branches.iter().zip(&splits).map(loses).collect();
        let mut common_labels = vec![NO_NODE; tree.branches.len()];
        for (label, load) in labels.iter_mut().zip(&self.loads) {
            let parent = load.parent as usize;
            if parent >= first_trial && is_undone[parent] {
                if common_labels[parent] == NO_NODE {
                    common_labels[parent] = *label;
                }
                *label = common_labels[parent];
            }
        }
        Ok(())
    }

    pub(super) fn problem<'b>(
        &'b self,
        parent_rates: &'b [f64],
        max_size: u32,
    ) -> Problem<'b, MapEquation<'b, GeneralLoad>> {
        let objective = MapEquation::within_parents(self.resolution, self.total_flow, parent_rates);
        Problem::of_parts(objective, self.graph.clone(), &self.loads, &self.cuts, max_size)
    }
}
