//! What a start returns.

use super::ganc::dendrogram::Dendrogram;
use crate::graph::Hierarchy;

/// What an algorithm found.
#[derive(Default)]
pub(crate) struct Found {
    pub(crate) labels: Vec<u32>,
    /// ORCA's levels, if it ran to its end.
    pub(crate) hierarchy: Option<Hierarchy>,
    /// GANC's merges.
    pub(crate) dendrogram: Option<Dendrogram>,
}

impl Found {
    pub(super) fn only(labels: Vec<u32>) -> Found {
        Found { labels, ..Found::default() }
    }
}
