//! Which trees are answers, and which of them are the same answer.

use super::labels::{Label, Labels};
use super::paths::Predecessors;
use crate::error::Result;
use crate::search::query::Matches;

/// What a query asks of its answers, besides a low score.
#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    /// Whether trees of other nodes are other answers. If not, only those that reach other matches are.
    pub(crate) tells_trees_apart: bool,
    /// No answer scores this much more than the best.
    pub(crate) spread: u64,
    /// No answer has any of these nodes.
    pub(crate) barred: &'a [Matches],
}

impl Rules<'_> {
    pub(crate) fn bars(&self, position: u32) -> bool {
        self.barred.iter().any(|nodes| nodes.get(position).is_some())
    }

    /// Tells whether a root's nearest matches say all there is to know of it, so that its paths need no tracing.
    pub(super) fn go_by_matches(&self) -> bool {
        !self.tells_trees_apart && self.barred.is_empty()
    }
}

/// Applies the rules to roots.
pub(super) struct Judge<'a> {
    pub(super) rules: Rules<'a>,
    pub(super) predecessors: Predecessors<'a>,
}

impl Judge<'_> {
    /// Returns what a root with these labels shares with those that give the same answer, or `None` if it gives none.
    ///
    /// As in BANKS, a root that all its paths leave by one edge only lengthens another's tree.
    pub(super) fn key(&mut self, position: u32, own: &[Label], labels: &Labels) -> Result<Option<Vec<u32>>> {
        let matches = || own.iter().map(|label| label.nearest).collect();
        if self.rules.go_by_matches() {
            return Ok(Some(matches()));
        }
        let tree = self.predecessors.tree(position, 0, labels)?;
        let first_step = tree.paths[0].get(1);
        let is_stalk = first_step.is_some() && tree.paths.iter().all(|path| path.get(1) == first_step);
        let nodes = tree.nodes();
        if is_stalk || nodes.iter().any(|&node| self.rules.bars(node)) {
            return Ok(None);
        }
        Ok(Some(if self.rules.tells_trees_apart { nodes } else { matches() }))
    }
}
