//! Brings an earlier tree up to date: its leaves change sparingly, within the branches that it had.

use super::branches::{grow_branches, restore_branches};
use super::leaves::{LeafSearch, Nesting};
use super::tree::Tree;
use crate::cluster::multilevel::{Earlier, Run, TOLERANCE};
use crate::error::Result;
use crate::graph::{NO_NODE, renumber};
use crate::storage::Steps;

/// A tree that is this many tolerances longer than a fresh one changes more freely. At the second it is given up.
const LAG_OF_CATCHING_UP: f64 = 1.5;
const MAX_LAG: f64 = 2.5;

/// Returns a tree that is near the `earlier` one, or else the `fresh` one if its code is much shorter.
pub(super) fn update(
    search: &mut LeafSearch,
    earlier: Earlier,
    fresh: Nesting,
    max_size: u32,
    run: &Run,
    steps: &mut Steps,
) -> Result<Nesting> {
    let tolerance = TOLERANCE * search.magnitude();
    let leaves = search.place_new_nodes(&earlier, max_size, run)?;
    let mut nesting = search.with_leaves(Tree::new(), leaves, run, steps)?;
    let mut regrown = nesting.tree.clone();
    grow_branches(&mut regrown, &nesting.leaf_graph, search.total_flow, run, steps)?;

    let leaf_of = nesting.leaf_graph.map()?;
    let mut earlier_leaves = vec![NO_NODE; nesting.tree.leaves.len()];
    for (&leaf, &label) in leaf_of.iter().zip(earlier.known.labels()).filter(|(_, label)| **label != NO_NODE) {
        earlier_leaves[leaf as usize] = label;
    }
    for level in (1..earlier.known.level_count()).rev() {
        let unused = earlier.known.label_count_on(level) as u32..;
        let group_of = |(&label, own)| if label == NO_NODE { own } else { earlier.known.ancestor(label, level) };
        let mut groups = Vec::from_iter(earlier_leaves.iter().zip(unused).map(group_of));
        renumber(&mut groups);
        let problem = search.problem(&[], u32::MAX);
        restore_branches(&mut nesting.tree, &problem.on(&nesting.leaf_graph)?, groups, run, steps)?;
    }
    nesting.tree.prune();
    if earlier.known.level_count() == 1 || regrown.length() < nesting.tree.length() - tolerance {
        std::mem::swap(&mut nesting.tree, &mut regrown);
    }
    let lag = |updated: &Nesting| (updated.tree.length() - fresh.tree.length()) / tolerance;
    let mut updated = search.polish(&nesting, Some(earlier.clone()), max_size, run, steps)?;
    if lag(&updated) > LAG_OF_CATCHING_UP {
        if regrown.length() < nesting.tree.length() {
            nesting.tree = regrown;
        }
        updated = search.polish(&nesting, Some(Earlier { is_behind: true, ..earlier }), max_size, run, steps)?;
    }
    Ok(if lag(&updated) > MAX_LAG { fresh } else { updated })
}
