//! A partition of a graph's nodes.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::labels::{Extent, label_bound, numbers_by_size, relabel, sizes_of};
use crate::graph::{NO_NODE, Names, Record};
use crate::parallel::for_each_item;
use crate::storage::Audience;

/// The cluster of every node. Clusters are numbered from 0, largest first; of two equally large, the
/// one with the earlier node comes first. Clusterings are equal if they put the same nodes together.
#[derive(Debug, Clone, derive_more::PartialEq, derive_more::Eq)]
pub struct Clustering {
    labels: Vec<u32>,
    count: usize,
    /// The clusters' names, if the clustering was read from a file or goes on from an earlier one.
    #[partial_eq(skip)]
    names: Option<Arc<ClusterNames>>,
    #[partial_eq(skip)]
    pub(crate) record: Record,
}

/// The labels under which the clusters of a clustering are written.
#[derive(Debug)]
struct ClusterNames {
    names: Names,
    /// For each cluster, the number of its name.
    name_of: Vec<u32>,
}

impl Hash for Clustering {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.labels.hash(hasher);
    }
}

impl Clustering {
    /// Makes the clustering in which nodes of equal label are together. `labels` is in node order.
    pub fn from_labels(mut labels: Vec<u32>) -> Clustering {
        // Sparse labels are ranked first, so that tables by label stay small.
        if label_bound(&labels) > labels.len() {
            let mut distinct = labels.clone();
            distinct.par_sort_unstable();
            distinct.dedup();
            for_each_item(&mut labels, |_, label| *label = distinct.partition_point(|other| other < label) as u32);
        }
        let cluster_of = numbers_by_size(&Extent::of_clusters(&labels));
        relabel(&mut labels, &cluster_of);
        Clustering { labels, count: label_bound(&cluster_of), names: None, record: Record::default() }
    }

    /// Makes a clustering whose clusters have names. `labels` are numbers in `names`, all of which are used.
    pub(crate) fn named(mut labels: Vec<u32>, names: Names) -> Clustering {
        let cluster_of = numbers_by_size(&Extent::of_clusters(&labels));
        relabel(&mut labels, &cluster_of);
        let mut name_of = vec![0; cluster_of.len()];
        for (&cluster, name) in cluster_of.iter().zip(0..) {
            name_of[cluster as usize] = name;
        }
        Clustering { labels, count: name_of.len(), names: None, record: Record::default() }
            .with_names(names.without_index(), name_of)
    }

    /// Names the clusters. `name_of` has each cluster's number in `names`.
    pub(super) fn with_names(self, names: Names, name_of: Vec<u32>) -> Clustering {
        Clustering { names: Some(Arc::new(ClusterNames { names, name_of })), ..self }
    }

    /// Returns the clustering of some nodes, whose clusters keep their names.
    pub(crate) fn of_nodes(&self, nodes: &[u32]) -> Clustering {
        let mut names = Names::default();
        names.audience = self.audience();
        let mut numbers = vec![None; self.count];
        let number_of = |&node: &u32| {
            let cluster = self.labels[node as usize];
            *numbers[cluster as usize].get_or_insert_with(|| names.number(self.name(cluster).as_bytes()))
        };
        let labels = nodes.iter().map(number_of).collect();
        Clustering::named(labels, names)
    }

    /// Splits each cluster of other `labels` along these clusters. A part is labelled with its first node.
    pub(crate) fn split(&self, labels: &mut [u32]) {
        let mut first_nodes = vec![NO_NODE; label_bound(labels)];
        let mut further_parts = HashMap::new();
        for ((label, &cluster), node) in labels.iter_mut().zip(&self.labels).zip(0..) {
            let first = &mut first_nodes[*label as usize];
            *first = node.min(*first);
            let is_with_first = self.labels[*first as usize] == cluster;
            *label = if is_with_first { *first } else { *further_parts.entry([*label, cluster]).or_insert(node) };
        }
    }

    /// Whether the clusters have names other than their numbers.
    pub(crate) fn has_names(&self) -> bool {
        self.names.is_some()
    }

    pub(crate) fn into_labels(self) -> Vec<u32> {
        self.labels
    }

    /// Returns what a cluster is written as: its label in the file that it was read from or in the
    /// [earlier result](crate::ClusterOptions::initial), or else its number.
    pub fn name(&self, cluster: u32) -> String {
        self.given_name(cluster).map_or_else(|| cluster.to_string(), |name| String::from_utf8_lossy(name).into_owned())
    }

    /// Returns a cluster's name, unless that is its number.
    pub(crate) fn given_name(&self, cluster: u32) -> Option<&[u8]> {
        let ClusterNames { names, name_of } = self.names.as_deref()?;
        Some(names.get(*name_of.get(cluster as usize)?))
    }

    /// What a result of [`cluster`](crate::cluster()) records of itself in Parquet: its options and the highest number
    /// that it or an earlier result has used, such as `objective=map resolution=2.0 highest=311`.
    pub fn record(&self) -> String {
        self.record.text()
    }

    /// The cluster of each node, in node order.
    pub fn labels(&self) -> &[u32] {
        &self.labels
    }

    /// The number of clusters.
    pub fn cluster_count(&self) -> usize {
        self.count
    }

    /// Who may read the clusters' names.
    pub(crate) fn audience(&self) -> Audience {
        self.names.as_ref().map_or_else(Audience::default, |own| own.names.audience)
    }

    /// The number of nodes in each cluster.
    pub fn sizes(&self) -> Vec<u32> {
        sizes_of(&self.labels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clusters_are_numbered_by_size_and_then_by_first_node() {
        let clustering = Clustering::from_labels(vec![9, 4, 4, u32::MAX, 2, 2, 2, 0, 0]);
        assert_eq!(clustering.labels(), [3, 1, 1, 4, 0, 0, 0, 2, 2]);
        assert_eq!(clustering.sizes(), [3, 2, 2, 1, 1]);
    }
}
