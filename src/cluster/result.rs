//! The result of clustering.

use std::sync::OnceLock;

use super::options::ClusterOptions;
use super::start::ganc::Dendrogram;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Graph, Hierarchy, Level};
use crate::quality::{Known, MeasuresWithLevels, evaluate, evaluate_levels, evaluate_with_levels};

/// What [`cluster`](crate::cluster()) found.
#[derive(Debug)]
pub struct Clustered {
    pub(super) clustering: Clustering,
    /// The options, with those that an earlier result recorded, and without the clusterings among them.
    pub(crate) options: ClusterOptions,
    /// What the hierarchy is made from, if it is asked for and not there yet.
    pub(super) contractions: Vec<Level>,
    pub(super) hierarchy: OnceLock<Hierarchy>,
    pub(super) dendrogram: Option<Dendrogram>,
    pub(super) resumed_levels: usize,
    /// Whether the last step split the clusters into their connected components.
    pub(super) is_connected: bool,
    /// Whether the contractions sum all of the graph's edges, with the weights that it gives them.
    pub(super) contracts_own_weights: bool,
}

impl Clustered {
    /// The clustering.
    pub fn clustering(&self) -> &Clustering {
        &self.clustering
    }

    /// Nested clusterings, one of which is [`Clustered::clustering`]: the first of the map equation's tree, any of
    /// the planted partition's, the last after another finish, and otherwise the one of highest modularity.
    ///
    /// The planted partition has other levels only if it was [`nested`](crate::ClusterOptions::nested).
    pub fn hierarchy(&self) -> Result<&Hierarchy> {
        let maps: Vec<&[u32]> = self.contractions.iter().map(Level::map).collect::<Result<_>>()?;
        Ok(self.hierarchy.get_or_init(|| Hierarchy::below(&self.clustering, &maps).with_names_of(&self.clustering)))
    }

    /// Measures the clustering and every level of the hierarchy.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) fn measure(&self, graph: &Graph, context: &Context) -> Result<MeasuresWithLevels> {
        let hierarchy = context.run(|| self.hierarchy())?;
        let maps: Vec<&[u32]> = hierarchy.maps().iter().map(Vec::as_slice).collect();
        if self.is_connected && (!self.contractions.is_empty() || maps == [self.clustering.labels()]) {
            // With few edges a node, a pass over the input is as quick, and needs less memory.
            let has_many_edges = graph.info().edges >= 4 * graph.info().nodes;
            let first_contraction = self.contractions.first().filter(|_| self.contracts_own_weights && has_many_edges);
            let known = Known { maps: &maps, counts: hierarchy.counts(), is_connected: true, first_contraction };
            return evaluate_with_levels(graph, &self.clustering, known, context);
        }
        let measures = evaluate(graph, &self.clustering, context)?;
        Ok(MeasuresWithLevels { measures, levels: evaluate_levels(graph, hierarchy, context)? })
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
