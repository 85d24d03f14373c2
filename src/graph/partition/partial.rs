//! Clusters for some of a graph's nodes.

use std::cmp::Reverse;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::parts::number_parts;
use crate::graph::{Clustering, NO_NODE, Names, parse_natural, sizes_of};

/// The clusters that a file gives to some of a graph's nodes: a truth, or a result on an older graph.
#[derive(Debug, Clone)]
pub struct PartialClustering {
    /// For each node, the number of its label in `names`, or `NO_NODE`.
    labels: Arc<Vec<u32>>,
    /// The labels, including those that only nodes outside the graph have.
    names: Arc<Names>,
}

/// The names do not count, since no search looks at them.
impl Hash for PartialClustering {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.labels.hash(hasher);
    }
}

impl PartialClustering {
    /// Takes each node's label, if it has one, in node order.
    pub fn from_labels(labels: impl IntoIterator<Item = Option<u32>>) -> PartialClustering {
        let mut names = Names::default();
        let mut number = |label: u32| names.number(itoa::Buffer::new().format(label).as_bytes());
        let labels = labels.into_iter().map(|label| label.map_or(NO_NODE, &mut number)).collect();
        PartialClustering::new(labels, names)
    }

    /// Takes each node's number in `names`, or `NO_NODE`.
    pub(crate) fn new(labels: Vec<u32>, names: Names) -> PartialClustering {
        PartialClustering { labels: Arc::new(labels), names: Arc::new(names.without_index()) }
    }

    /// The number of nodes that have a cluster.
    pub fn covered(&self) -> usize {
        self.labels.iter().filter(|&&label| label != NO_NODE).count()
    }

    pub(crate) fn labels(&self) -> &[u32] {
        &self.labels
    }

    /// The number of labels, whether a node has them or not.
    pub(super) fn label_count(&self) -> usize {
        self.names.len()
    }

    /// Labels each cluster by its first node. A node without a cluster is alone.
    pub(crate) fn filled_with_singles(&self) -> Vec<u32> {
        let mut first_nodes = vec![None; self.names.len()];
        let mut labels = Vec::with_capacity(self.labels.len());
        for (&label, node) in self.labels.iter().zip(0..) {
            labels.push(if label == NO_NODE { node } else { *first_nodes[label as usize].get_or_insert(node) });
        }
        labels
    }

    /// Names the clusters of a newer clustering after those of this one.
    ///
    /// Each name goes to the cluster that has most of its nodes, greatest overlap first. The other clusters get
    /// numbers above all of these names.
    pub(crate) fn pass_names_on(&self, clustering: Clustering) -> Clustering {
        let (numbers, parts) = number_parts(clustering.labels(), self.labels());
        let sizes = sizes_of(&numbers).into_iter().map(Reverse);
        let mut overlaps = Vec::from_iter(sizes.zip(parts.groups.into_iter().zip(parts.clusters)));
        overlaps.sort_unstable();
        let mut inherited = vec![None; clustering.cluster_count()];
        let mut is_taken = vec![false; self.names.len()];
        for (_, (cluster, label)) in overlaps {
            if label != NO_NODE && inherited[cluster as usize].is_none() && !is_taken[label as usize] {
                inherited[cluster as usize] = Some(label);
                is_taken[label as usize] = true;
            }
        }
        let mut next_number = self.names.iter().filter_map(parse_natural).max().map_or(0, |highest| highest + 1);
        let mut names = Names::default();
        names.audience = self.names.audience;
        for &label in &inherited {
            if let Some(label) = label {
                names.push_unindexed(self.names.get(label));
            } else {
                names.push_unindexed(next_number.to_string().as_bytes());
                next_number += 1;
            }
        }
        clustering.with_names(names, (0..inherited.len() as u32).collect())
    }
}
