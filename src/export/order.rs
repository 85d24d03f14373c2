//! The order in which nodes are written.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Clustering, Ranked};
use crate::storage::zeroed;

/// The order of the nodes in an export.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Order {
    /// By id.
    #[default]
    Ids,
    /// Cluster by cluster, and within each by id.
    Clusters,
}

/// The nodes, cluster by cluster. Memory: 8 bytes a node.
pub(super) struct ClusterOrder {
    /// The node at each place.
    pub(super) nodes: Vec<u32>,
    /// The place of each node.
    pub(super) places: Vec<u32>,
}

impl ClusterOrder {
    /// Takes the clusters in the order of their names, which is that of the supernode graph.
    pub(super) fn new(clustering: &Clustering, context: &Context) -> Result<ClusterOrder> {
        let rank_of = Ranked::of_clusters(clustering, context)?.rank_of;
        let mut next_places = vec![0; rank_of.len()];
        rank_of.iter().zip(clustering.sizes()).for_each(|(&rank, size)| next_places[rank as usize] = size);
        next_places.iter_mut().fold(0, |start, size| start + std::mem::replace(size, start));
        let [mut nodes, mut places] = [(); 2].map(|()| zeroed::<u32>(clustering.labels().len()));
        for (node, &cluster) in clustering.labels().iter().enumerate() {
            let next = &mut next_places[rank_of[cluster as usize] as usize];
            (nodes[*next as usize], places[node]) = (node as u32, *next);
            *next += 1;
        }
        Ok(ClusterOrder { nodes, places })
    }
}
