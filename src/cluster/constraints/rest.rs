//! The nodes that `--within` does not list. The search sees them as isolated, and they are put together afterwards.

use std::borrow::Cow;

use super::limits::Constraints;
use crate::error::{Error, Result};
use crate::graph::{Clustering, NodeSizes};
use crate::storage::filled;

/// The part that stays unsplit, if there is one.
pub(crate) struct Rest<'a> {
    parts: &'a Clustering,
    unsplit: Option<u32>,
    constraints: Constraints<'a>,
    /// The nodes' sizes, if there is a least one. Each node of the rest has that, so that it does not count as too
    /// small.
    amounts: Option<Vec<u32>>,
}

impl<'a> Rest<'a> {
    /// Refuses a rest that is above the cap.
    pub(crate) fn new(parts: &'a Clustering, unsplit: Option<u32>, constraints: Constraints<'a>) -> Result<Self> {
        let mut rest = Rest { parts, unsplit, constraints, amounts: None };
        let Some(part) = unsplit else { return Ok(rest) };
        let size = constraints.sizing.of_clusters(parts.labels()).get(part as usize).copied().unwrap_or_default();
        if !constraints.allows(size) {
            let cause = "the nodes that --within does not list stay together, and are more than --max-size allows";
            return Err(Error::Impossible(cause.into()));
        }
        let amount_of = |node: usize| {
            if rest.holds(node) { constraints.min_size } else { constraints.sizing.amounts.of(node as u32) }
        };
        rest.amounts = (constraints.min_size > 1).then(|| filled(parts.labels().len(), amount_of));
        Ok(rest)
    }

    fn holds(&self, node: usize) -> bool {
        Some(self.parts.labels()[node]) == self.unsplit
    }

    /// The labels of the parts, with one of its own for each node of the rest.
    pub(crate) fn set_aside(&self) -> Cow<'a, [u32]> {
        let labels = self.parts.labels();
        let label_of = |node: usize| if self.holds(node) { !(node as u32) } else { labels[node] };
        if self.unsplit.is_some() { filled(labels.len(), label_of).into() } else { labels.into() }
    }

    /// The constraints for the search.
    pub(crate) fn constraints(&self) -> Constraints<'_> {
        let mut constraints = self.constraints;
        if let Some(amounts) = &self.amounts {
            constraints.sizing.amounts = NodeSizes::new(amounts);
        }
        constraints
    }

    /// Gives all nodes of the rest the label of the first.
    pub(crate) fn put_together(&self, labels: &mut [u32]) {
        let mut first = None;
        for (_, label) in labels.iter_mut().enumerate().filter(|&(node, _)| self.holds(node)) {
            *label = *first.get_or_insert(*label);
        }
    }
}
