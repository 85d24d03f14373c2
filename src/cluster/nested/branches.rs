//! Builds the branches over given leaves, from the top down.
//!
//! Grouping the children of a branch is a flat map equation in which a child's flow is the rate at which it is entered.
//! Grouping again and again finds the coarsest groups that pay. Only those are kept, since the finer ones were chosen
//! under a codebook that the coarser ones have since made cheaper. The same is then done within each of them.

use super::tree::{Boundary, Branch, Tree};
use crate::cluster::ensemble::{Start, maximise};
use crate::cluster::multilevel::{Problem, Run};
use crate::cluster::objective::{GeneralLoad, Grid, Instance, MapEquation, ObjectiveFunction, plogp};
use crate::error::Result;
use crate::graph::{Grouping, Level, NO_NODE, RowAccess, relabel, renumber, sizes_of};
use crate::storage::Steps;

/// A bound on the depth of a tree, which real graphs stay far below.
const MAX_TREE_DEPTH: usize = 24;
/// Branches are added for as long as a level of them gains more than this.
const MIN_GAIN_OF_TREE_LEVEL: f64 = 2e-5;

/// Adds branches between the leaves of `tree` and their parents. The nodes of `leaf_graph` are the leaves.
pub(super) fn grow_branches(
    tree: &mut Tree,
    leaf_graph: &Level,
    total_flow: f64,
    run: &Run,
    steps: &mut Steps,
) -> Result<()> {
    for depth in (0..MAX_TREE_DEPTH).take_while(|_| !run.deadline.has_passed()) {
        let grouper = Grouper { parent_rates: tree.rates_without_leaves(), total_flow, run: run.reseeded(depth) };
        let parents = tree.leaves.iter().map(|leaf| leaf.parent).collect();
        let Some(coarsest) = grouper.coarsest_groups(leaf_graph, parents, steps)? else { break };
        add_branches(tree, &coarsest);
    }
    tree.prune();
    Ok(())
}

/// Adds a branch for each of the `groups` of the leaves, which are the nodes of `problem`. A group's leaves must have
/// one parent.
pub(super) fn restore_branches(
    tree: &mut Tree,
    problem: &Problem<MapEquation<GeneralLoad>>,
    groups: Vec<u32>,
    run: &Run,
    steps: &mut Steps,
) -> Result<()> {
    let level = problem.contract(Grouping::of(&groups), RowAccess::ByChunk, steps, run.context)?;
    add_branches(tree, &LeafGroups { labels: groups, boundaries: boundaries_of(&level)? });
    Ok(())
}

/// A grouping of the leaves.
struct LeafGroups {
    /// Each leaf's group.
    labels: Vec<u32>,
    /// Each group's boundary.
    boundaries: Vec<Boundary>,
}

/// Makes a branch of each group of more than one leaf.
fn add_branches(tree: &mut Tree, groups: &LeafGroups) {
    let sizes = sizes_of(&groups.labels);
    let mut branch_of_group = vec![NO_NODE; sizes.len()];
    for (leaf, &group) in tree.leaves.iter_mut().zip(&groups.labels) {
        let group = group as usize;
        if sizes[group] == 1 {
            continue;
        }
        if branch_of_group[group] == NO_NODE {
            branch_of_group[group] = tree.branches.len() as u32;
            tree.branches.push(Branch { parent: leaf.parent, boundary: groups.boundaries[group] });
        }
        leaf.parent = branch_of_group[group];
    }
}

/// The boundary of each node of a level.
pub(super) fn boundaries_of(level: &Level) -> Result<Vec<Boundary>> {
    let loads: &[GeneralLoad] = level.loads()?;
    Ok(level.cuts()?.iter().zip(loads).map(|(&cut, load)| Boundary::new(cut, load.imbalance)).collect())
}

/// Groups clusters within their parents.
struct Grouper<'a> {
    /// For each parent, the rate of its codebook without these clusters.
    parent_rates: Vec<f64>,
    total_flow: f64,
    run: Run<'a>,
}

impl Grouper<'_> {
    /// Groups the leaves, then the groups, and so on while that pays. Returns the last grouping, if there is any.
    fn coarsest_groups(
        &self,
        leaf_graph: &Level,
        mut parents: Vec<u32>,
        steps: &mut Steps,
    ) -> Result<Option<LeafGroups>> {
        let mut labels: Vec<u32> = (0..parents.len() as u32).collect();
        let mut coarsest: Option<Level> = None;
        while let Some(level) = self.group(coarsest.as_ref().unwrap_or(leaf_graph), &parents, steps)? {
            relabel(&mut labels, level.map()?);
            parents = level.loads::<GeneralLoad>()?.iter().map(|load| load.parent as u32).collect();
            coarsest = Some(level);
        }
        coarsest.map(|level| Ok(LeafGroups { labels, boundaries: boundaries_of(&level)? })).transpose()
    }

    /// Groups the nodes of `children` once, and contracts the groups. Returns `None` if that saves too little.
    fn group(&self, children: &Level, parents: &[u32], steps: &mut Steps) -> Result<Option<Level>> {
        let context = self.run.context;
        let grid = Grid::for_total(self.total_flow);
        let cuts = children.cuts()?;
        let load_of = |((load, cut), &parent): ((&GeneralLoad, &f64), &u32)| GeneralLoad {
            flow: grid.round(cut + load.imbalance),
            imbalance: load.imbalance,
            parent: parent.into(),
        };
        let instance = Instance {
            objective: MapEquation::within_parents(1.0, self.total_flow, &self.parent_rates),
            graph: children.adjacency()?,
            loads: children.loads()?.iter().zip(cuts).zip(parents).map(load_of).collect(),
            cuts: cuts.to_vec(),
        };
        let problem = Problem::new(&instance, u32::MAX);
        let mut groups = maximise(&problem, Start::Fresh(None), &self.run, steps)?.labels;
        let saving = self.dissolve_what_does_not_pay(&problem, &mut groups)?;
        if saving <= MIN_GAIN_OF_TREE_LEVEL * problem.objective.gain_unit() {
            return Ok(None);
        }
        problem.contract(Grouping::of(&groups), RowAccess::ByChunk, steps, context).map(Some)
    }

    /// Dissolves each group that saves nothing as a branch, and all those of a parent that is better off without them.
    ///
    /// The flat map equation cannot do this, as it charges a codebook even for a group of one. The labels have no gaps,
    /// before and after. Returns what the remaining groups save.
    fn dissolve_what_does_not_pay(
        &self,
        problem: &Problem<MapEquation<GeneralLoad>>,
        groups: &mut [u32],
    ) -> Result<f64> {
        let totals = problem.cluster_totals(groups, self.run.context)?;
        let sizes = sizes_of(groups);
        let mut rates = problem.objective.global(&totals);
        let mut is_kept = vec![false; totals.len()];
        // For each parent, the codebooks of its kept groups, less the terms for entering them.
        let mut group_terms = vec![0.0; rates.len()];
        let mut rates_without_groups = self.parent_rates.clone();
        for (group, &totals) in totals.iter().enumerate() {
            let load = totals.load;
            let boundary = Boundary::new(totals.cut, load.imbalance);
            let parent = load.parent as usize;
            rates_without_groups[parent] += load.flow;
            is_kept[group] = sizes[group] > 1 && boundary.saving_of_branch(load.flow, rates[parent]) > 0.0;
            if is_kept[group] {
                group_terms[parent] += boundary.codebook(load.flow) - plogp(boundary.enter);
            } else {
                rates[parent] += load.flow - boundary.enter;
            }
        }
        let saving_of =
            |parent: usize| plogp(rates_without_groups[parent]) - plogp(rates[parent]) - group_terms[parent];
        let savings: Vec<f64> = (0..rates.len()).map(saving_of).collect();
        for (group, unused) in groups.iter_mut().zip(totals.len() as u32..) {
            let parent = totals[*group as usize].load.parent as usize;
            if !is_kept[*group as usize] || savings[parent] <= 0.0 {
                *group = unused;
            }
        }
        let count = renumber(groups);
        Ok(if count == groups.len() { 0.0 } else { savings.into_iter().filter(|&saving| saving > 0.0).sum() })
    }
}
