//! The result of clustering.

use std::sync::OnceLock;

use super::start::ganc::Dendrogram;
use crate::error::Result;
use crate::graph::{Clustering, Hierarchy, Level};

/// What [`cluster`](crate::cluster) found.
#[derive(Debug)]
pub struct Clustered {
    pub(super) clustering: Clustering,
    /// What the hierarchy is made from, if it is asked for and not there yet.
    pub(super) contractions: Vec<Level>,
    pub(super) hierarchy: OnceLock<Hierarchy>,
    pub(super) dendrogram: Option<Dendrogram>,
    pub(super) resumed_levels: usize,
}

impl Clustered {
    /// The clustering.
    pub fn clustering(&self) -> &Clustering {
        &self.clustering
    }

    /// Nested clusterings, one of which is [`Clustered::clustering`]: the first of a nested run, the last after any
    /// other finish, and otherwise the one of highest modularity.
    pub fn hierarchy(&self) -> Result<&Hierarchy> {
        let maps: Vec<&[u32]> = self.contractions.iter().map(Level::map).collect::<Result<_>>()?;
        Ok(self.hierarchy.get_or_init(|| Hierarchy::below(&self.clustering, &maps)))
    }

    /// GANC's merges, if it was the algorithm.
    pub fn dendrogram(&self) -> Option<&Dendrogram> {
        self.dendrogram.as_ref()
    }

    /// How many levels were taken from the work folder and not computed.
    pub fn resumed_levels(&self) -> usize {
        self.resumed_levels
    }
}
