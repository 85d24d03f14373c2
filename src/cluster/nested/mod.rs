//! Finds the tree of clusters that has the shortest code under the nested map equation.
//!
//! Two steps take turns. Branches are built over the leaves, and then the leaves are found anew within their parents,
//! where a cheaper index codebook makes smaller ones pay. Both are runs of the multilevel search.

mod branches;
mod leaves;
#[cfg(test)]
mod tests;
mod tree;
mod updating;

use self::branches::grow_branches;
use self::leaves::{LeafSearch, Nesting};
use self::tree::Tree;
use super::multilevel::{Earlier, Run};
use super::objective::{GeneralLoad, Instance, MapEquation};
use super::options::Effort;
use crate::error::Result;
use crate::graph::Hierarchy;
use crate::storage::Steps;

/// What may become of the flat clustering from which the search begins.
pub(super) enum Leaves {
    /// Its clusters are the leaves, as constraints ask.
    Fixed,
    /// The leaves may be any clusters of up to this size. They stay near those of an `earlier` tree, if that is good.
    Free { max_size: u32, earlier: Option<Earlier> },
}

/// Builds a tree whose code is no longer than that of the flat clustering `labels`.
pub(super) fn find_tree(
    flat: Instance<MapEquation<GeneralLoad>>,
    labels: Vec<u32>,
    leaves: Leaves,
    effort: Effort,
    run: &Run,
    steps: &mut Steps,
) -> Result<Hierarchy> {
    let total_flow = flat.objective.total_flow();
    let run = &Run { schedule: run.schedule.brief(), ..*run };
    let mut search = LeafSearch::new(flat);
    let mut best = search.with_leaves(Tree::new(), labels, run, steps)?;
    grow_branches(&mut best.tree, &best.leaf_graph, total_flow, run, steps)?;
    let Leaves::Free { max_size, earlier } = leaves else { return best.into_hierarchy() };

    let turns = match effort {
        Effort::Fast => 0,
        Effort::Normal => 1,
        Effort::Best => 3,
    };
    for turn in (0..turns).take_while(|_| !run.deadline.has_passed()) {
        let run = &run.reseeded(turn);
        let mut candidate = search.regrow(&best, max_size, run, steps)?;
        if candidate.tree.is_flat() {
            break;
        }
        let mut regrown = candidate.tree.without_branches();
        grow_branches(&mut regrown, &candidate.leaf_graph, total_flow, run, steps)?;
        if regrown.length() < candidate.tree.length() {
            candidate.tree = regrown;
        }
        best = shorter(best, candidate);
    }
    if !best.tree.is_flat() && !run.deadline.has_passed() {
        let mut polished = search.polish(&best, None, max_size, run, steps)?;
        grow_branches(&mut polished.tree, &polished.leaf_graph, total_flow, run, steps)?;
        best = shorter(best, polished);
    }
    if let Some(earlier) = earlier {
        best = updating::update(&mut search, earlier, best, max_size, run, steps)?;
    }
    best.into_hierarchy()
}

/// The nesting with the shorter code. Of two equally short, it is the first.
fn shorter(first: Nesting, second: Nesting) -> Nesting {
    if second.tree.length() < first.tree.length() { second } else { first }
}
