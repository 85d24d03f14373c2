//! Chooses the nodes to fold, so that a search need not visit them one by one.
//!
//! Most rows of a database are leaves, or lie between just two others, as those of a link table do. Small
//! *trees* are peeled off first. Nodes with two neighbours left then form *chains*, each of which becomes one
//! arc. The nodes that remain are the *core*. Every part is bounded, so that a query can unfold one at little cost.

use super::rows::MAX_FOLDED_DEGREE;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, RowBuffer};

/// The rounds of peeling, and so the most edges from a folded leaf to the top of its tree.
pub(super) const MAX_TREE_HEIGHT: usize = 8;
/// The most folded nodes in a chain.
pub(super) const MAX_CHAIN_NODES: usize = 16;

/// The part that a node plays in the folded graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Core,
    Chain,
    Tree {
        parent: u32,
    },
    /// The top of a tree that is a whole component.
    Top,
}

impl Role {
    fn is_peeled(self) -> bool {
        matches!(self, Role::Tree { .. } | Role::Top)
    }
}

/// Each node's role. Memory: 8 bytes a node, and 6 more while the roles are chosen.
pub(super) struct Folding<'a> {
    graph: &'a Adjacency<'a>,
    roles: Vec<Role>,
}

impl<'a> Folding<'a> {
    pub(super) fn new(graph: &'a Adjacency<'a>, context: &Context) -> Result<Self> {
        context.phase("Folding trees and chains", None, "nodes");
        let mut folding = Folding { graph, roles: vec![Role::Core; graph.node_count()] };
        let remaining_degrees = folding.peel_trees(context)?;
        for (role, &degree) in folding.roles.iter_mut().zip(&remaining_degrees) {
            if *role == Role::Core && degree == Some(2) {
                *role = Role::Chain;
            }
        }
        drop(remaining_degrees);
        folding.cut_chains(context)?;
        Ok(folding)
    }

    #[inline]
    pub(super) fn role(&self, node: u32) -> Role {
        self.roles[node as usize]
    }

    /// Tells whether the edge from a folded node to a neighbour leads towards the core.
    pub(super) fn is_link(&self, node: u32, neighbour: u32) -> bool {
        match self.role(node) {
            Role::Chain => !self.role(neighbour).is_peeled(),
            Role::Tree { parent } => parent == neighbour,
            Role::Core | Role::Top => false,
        }
    }

    /// Returns a node's first neighbour, other than `excluded`, that is in no tree.
    fn unpeeled_neighbour(&self, node: u32, excluded: Option<u32>, buffer: &mut RowBuffer) -> Option<u32> {
        let targets = self.graph.row(node, buffer).targets;
        targets.iter().copied().find(|&other| Some(other) != excluded && !self.role(other).is_peeled())
    }

    /// Peels off the trees. Returns the neighbours that each node has left, if it may be folded at all.
    fn peel_trees(&mut self, context: &Context) -> Result<Vec<Option<u8>>> {
        let nodes = 0..self.graph.node_count() as u32;
        let degrees = nodes.clone().map(|node| self.graph.degree(node));
        let mut remaining: Vec<Option<u8>> =
            degrees.map(|degree| (degree <= MAX_FOLDED_DEGREE).then_some(degree as u8)).collect();
        let mut leaves: Vec<u32> = nodes.filter(|&node| matches!(remaining[node as usize], Some(0 | 1))).collect();
        let mut buffer = RowBuffer::default();
        for _ in 0..MAX_TREE_HEIGHT {
            for leaf in std::mem::take(&mut leaves) {
                context.check_cancelled()?;
                let Some(parent) = self.unpeeled_neighbour(leaf, None, &mut buffer) else {
                    self.roles[leaf as usize] = Role::Top;
                    continue;
                };
                self.roles[leaf as usize] = Role::Tree { parent };
                if let Some(degree) = &mut remaining[parent as usize] {
                    *degree -= 1;
                    if *degree == 1 {
                        leaves.push(parent);
                    }
                }
            }
        }
        Ok(remaining)
    }

    /// Returns a node to the core wherever a chain would be too long, or would close in a ring.
    fn cut_chains(&mut self, context: &Context) -> Result<()> {
        let mut is_placed = vec![false; self.roles.len()];
        let mut buffer = RowBuffer::default();
        for start in 0..self.roles.len() as u32 {
            if self.role(start) != Role::Chain || is_placed[start as usize] {
                continue;
            }
            context.check_cancelled()?;
            is_placed[start as usize] = true;
            let mut chain_nodes = 1;
            let left = self.unpeeled_neighbour(start, None, &mut buffer);
            let right = self.unpeeled_neighbour(start, left, &mut buffer);
            for mut next in [left, right] {
                let mut previous = start;
                while let Some(node) = next.filter(|&node| self.role(node) == Role::Chain) {
                    if is_placed[node as usize] || chain_nodes == MAX_CHAIN_NODES {
                        self.roles[node as usize] = Role::Core;
                        break;
                    }
                    is_placed[node as usize] = true;
                    chain_nodes += 1;
                    next = self.unpeeled_neighbour(node, Some(previous), &mut buffer);
                    previous = node;
                }
                if self.role(start) == Role::Core {
                    break;
                }
            }
        }
        Ok(())
    }
}
