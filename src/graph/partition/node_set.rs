//! Some of a graph's nodes.

use hashbrown::HashSet;

use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::graph::{Clustering, Graph};

/// The nodes of a subgraph, for [`ExportOptions::only`](crate::ExportOptions::only).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NodeSet {
    /// For each node of the graph, whether it is one of them.
    pub(crate) holds: Vec<bool>,
}

impl NodeSet {
    /// The nodes with these ids, each of which the graph must have.
    pub fn of_ids(graph: &Graph, ids: &[impl AsRef<str>], context: &Context) -> Result<NodeSet> {
        let known = graph.ids(context)?;
        let mut holds = vec![false; known.count];
        for id in ids.iter().map(|id| id.as_ref().as_bytes()) {
            let lacking = || Error::Impossible(format!("the graph has no node {}", excerpt(id)));
            holds[known.find_in_any_form(id, 0).ok_or_else(lacking)? as usize] = true;
        }
        Ok(NodeSet { holds })
    }

    /// The nodes of the clusters with these [names](Clustering::name), each of which the clustering must have.
    pub fn of_clusters(clustering: &Clustering, names: &[impl AsRef<str>]) -> Result<NodeSet> {
        let mut unseen = HashSet::<&str>::from_iter(names.iter().map(AsRef::as_ref));
        let clusters = 0..clustering.cluster_count() as u32;
        let is_wanted = Vec::from_iter(clusters.map(|cluster| unseen.remove(clustering.name(cluster).as_str())));
        match unseen.into_iter().min() {
            Some(name) => Err(Error::Impossible(format!("the clustering has no cluster {}", excerpt(name.as_bytes())))),
            None => {
                Ok(NodeSet { holds: clustering.labels().iter().map(|&cluster| is_wanted[cluster as usize]).collect() })
            }
        }
    }

    /// Lists them by their numbers, in node order.
    pub(crate) fn nodes(&self) -> Vec<u32> {
        self.holds.iter().zip(0..).filter_map(|(&is_held, node)| is_held.then_some(node)).collect()
    }
}
