//! A tree of clusters, and its length under the nested map equation (Rosvall and Bergstrom, 2011).
//!
//! A *leaf* is a cluster of nodes, and has a codebook for them and for its exit. A *branch* is a cluster of leaves and
//! other branches, and has a codebook for entering them and for its own exit. Lengths are in bits times units of flow,
//! and leave out the constant for the nodes' own flows.

use crate::cluster::objective::plogp;
use crate::graph::NO_NODE;

/// The number of the branch that holds everything.
pub(super) const ROOT: u32 = 0;
/// A branch must save more than this share of its children's rate, or the saving may be rounding.
const ROUNDING: f64 = 1e-7;

/// The flow across a cluster's boundary.
#[derive(Clone, Copy, Default)]
pub(super) struct Boundary {
    pub(super) enter: f64,
    pub(super) exit: f64,
}

impl Boundary {
    /// The boundary of a cluster with this cut and imbalance.
    pub(super) fn new(cut: f64, imbalance: f64) -> Boundary {
        Boundary { enter: (cut + imbalance).max(0.0), exit: (cut - imbalance).max(0.0) }
    }

    /// The part of a cluster's own codebook that does not depend on how its children share `inner_rate`.
    pub(super) fn codebook(self, inner_rate: f64) -> f64 {
        plogp(self.exit + inner_rate) - plogp(self.exit)
    }

    /// What is saved by having a branch with this boundary, whose children are entered at `inner_rate` in all.
    /// `parent_rate` is that of its parent's codebook, while the branch is there.
    pub(super) fn saving_of_branch(self, inner_rate: f64, parent_rate: f64) -> f64 {
        let with_branch = plogp(parent_rate) - plogp(self.enter) + self.codebook(inner_rate);
        let without = plogp(parent_rate - self.enter + inner_rate);
        without - with_branch - ROUNDING * inner_rate
    }
}

#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub(super) parent: u32,
    pub(super) boundary: Boundary,
}

#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub(super) parent: u32,
    pub(super) boundary: Boundary,
    /// The flow of its nodes, times the resolution.
    pub(super) flow: f64,
}

/// A tree whose branches may differ in depth.
#[derive(Clone)]
pub(super) struct Tree {
    /// Each comes after its parent. The root is its own parent.
    pub(super) branches: Vec<Branch>,
    pub(super) leaves: Vec<Leaf>,
}

impl Tree {
    /// A tree with only the root, and no leaves yet.
    pub(super) fn new() -> Tree {
        Tree { branches: vec![Branch { parent: ROOT, boundary: Boundary::default() }], leaves: Vec::new() }
    }

    /// Whether the root is the only branch.
    pub(super) fn is_flat(&self) -> bool {
        self.branches.len() == 1
    }

    /// The same leaves, all directly under the root.
    pub(super) fn without_branches(&self) -> Tree {
        Tree { leaves: self.leaves.iter().map(|leaf| Leaf { parent: ROOT, ..*leaf }).collect(), ..Tree::new() }
    }

    /// For each branch, the rate at which its codebook is used for its exit and for entering other branches.
    pub(super) fn rates_without_leaves(&self) -> Vec<f64> {
        let mut rates: Vec<f64> = self.branches.iter().map(|branch| branch.boundary.exit).collect();
        for branch in &self.branches {
            rates[branch.parent as usize] += branch.boundary.enter;
        }
        rates
    }

    /// For each branch, the whole rate of its codebook.
    fn rates(&self) -> Vec<f64> {
        let mut rates = self.rates_without_leaves();
        for leaf in &self.leaves {
            rates[leaf.parent as usize] += leaf.boundary.enter;
        }
        rates
    }

    /// The length of the code.
    pub(super) fn length(&self) -> f64 {
        let of_branch =
            |(branch, rate): (&Branch, f64)| plogp(rate) - plogp(branch.boundary.exit) - plogp(branch.boundary.enter);
        let of_leaf = |leaf: &Leaf| leaf.boundary.codebook(leaf.flow) - plogp(leaf.boundary.enter);
        self.branches.iter().zip(self.rates()).map(of_branch).sum::<f64>()
            + self.leaves.iter().map(of_leaf).sum::<f64>()
    }

    /// Removes the branches that save nothing, from the bottom up. Their children go to their parent.
    pub(super) fn prune(&mut self) {
        while self.prune_once() {}
    }

    /// Returns whether any branch was removed.
    fn prune_once(&mut self) -> bool {
        let mut rates = self.rates();
        let mut is_kept = vec![true; self.branches.len()];
        for (index, &Branch { parent, boundary }) in self.branches.iter().enumerate().skip(1).rev() {
            let inner_rate = rates[index] - boundary.exit;
            if boundary.saving_of_branch(inner_rate, rates[parent as usize]) <= 0.0 {
                is_kept[index] = false;
                rates[parent as usize] += inner_rate - boundary.enter;
            }
        }
        // A removed branch gets the new number of its nearest ancestor that is kept.
        let mut numbers = vec![ROOT; self.branches.len()];
        let mut kept = vec![self.branches[0]];
        for (index, branch) in self.branches.iter().enumerate().skip(1) {
            let parent = numbers[branch.parent as usize];
            numbers[index] = if is_kept[index] { kept.len() as u32 } else { parent };
            if is_kept[index] {
                kept.push(Branch { parent, ..*branch });
            }
        }
        for leaf in &mut self.leaves {
            leaf.parent = numbers[leaf.parent as usize];
        }
        let has_changed = kept.len() < self.branches.len();
        self.branches = kept;
        has_changed
    }

    /// The levels above the leaves, finest first: each maps the clusters of one level to those of the next.
    ///
    /// A level holds the clusters at one depth, and the leaves that lie less deep.
    pub(super) fn maps_above_leaves(&self) -> Vec<Vec<u32>> {
        let mut depths = vec![0; self.branches.len()];
        for (index, branch) in self.branches.iter().enumerate().skip(1) {
            depths[index] = depths[branch.parent as usize] + 1;
        }
        // For each cluster of the level last made, the branch just above it.
        let mut parents: Vec<u32> = self.leaves.iter().map(|leaf| leaf.parent).collect();
        let mut numbers = vec![NO_NODE; self.branches.len()];
        let mut maps = Vec::new();
        for depth in (1..=depths.iter().copied().max().unwrap_or(0)).rev() {
            let mut coarser_parents = Vec::new();
            let mut new_cluster = |parent: u32| {
                coarser_parents.push(parent);
                coarser_parents.len() as u32 - 1
            };
            let coarser_cluster = |&parent: &u32| {
                if depths[parent as usize] < depth {
                    return new_cluster(parent);
                }
                if numbers[parent as usize] == NO_NODE {
                    numbers[parent as usize] = new_cluster(self.branches[parent as usize].parent);
                }
                numbers[parent as usize]
            };
            maps.push(parents.iter().map(coarser_cluster).collect());
            parents = coarser_parents;
        }
        maps
    }
}
