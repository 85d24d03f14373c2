//! Clusters for some of a graph's nodes.

use std::cmp::Reverse;
use std::fmt;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::graph::{Clustering, NO_NODE, Names, parse_natural};

/// The clusters that a file gives to some of a graph's nodes: a truth, or a result on an older graph.
#[derive(Clone)]
pub struct PartialClustering {
    /// Numbers in `names`, or `NO_NODE`.
    labels: Arc<Vec<u32>>,
    /// With those that only other nodes have.
    names: Arc<Names>,
}

/// Short, and yet different for different clusterings, since it is a part of the key of a run's steps.
impl fmt::Debug for PartialClustering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PartialClustering({:032x})", xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&self.labels)))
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

    /// The clustering of the covered nodes that `labels`, which are for all nodes, give.
    pub(crate) fn restrict(&self, labels: &[u32]) -> Clustering {
        let covered = labels.iter().zip(self.labels()).filter(|(_, own)| **own != NO_NODE);
        Clustering::from_labels(covered.map(|(&label, _)| label).collect())
    }

    /// Labels each cluster by its first node. A node without one is alone.
    pub(crate) fn filled_with_singles(&self) -> Vec<u32> {
        let mut first_nodes = vec![None; self.names.len()];
        let label = |(&label, node): (&u32, u32)| {
            first_nodes.get_mut(label as usize).map_or(node, |first| *first.get_or_insert(node))
        };
        self.labels.iter().zip(0..).map(label).collect()
    }

    /// Gives each label to the cluster that has most of its nodes, greatest overlap first. The other
    /// clusters get numbers above all of these.
    pub(crate) fn pass_names_on(&self, mut clustering: Clustering) -> Clustering {
        // Nearly all nodes of a cluster share the label that was met first.
        let (mut usual, mut others) = (vec![(NO_NODE, 0u32); clustering.cluster_count()], HashMap::<_, u32>::new());
        for (&cluster, &old) in clustering.labels().iter().zip(self.labels()).filter(|(_, old)| **old != NO_NODE) {
            match &mut usual[cluster as usize] {
                (label, count) if *label == old || *count == 0 => (*label, *count) = (old, *count + 1),
                _ => *others.entry((cluster, old)).or_default() += 1,
            }
        }
        let usual = usual.into_iter().zip(0..).filter(|((_, count), _)| *count > 0);
        let mut overlaps = Vec::from_iter(usual.map(|((old, count), cluster)| ((cluster, old), count)).chain(others));
        overlaps.sort_unstable_by_key(|&(pair, count)| (Reverse(count), pair));
        let (mut heirs, mut is_given) = (vec![None; clustering.cluster_count()], vec![false; self.names.len()]);
        for ((cluster, old), _) in overlaps {
            if heirs[cluster as usize].is_none() && !std::mem::replace(&mut is_given[old as usize], true) {
                heirs[cluster as usize] = Some(old);
            }
        }
        let mut unused = self.names.iter().filter_map(parse_natural).max().map_or(0, |highest| highest + 1)..;
        let mut names = Names::default();
        for &heir in &heirs {
            match heir {
                Some(old) => names.push_unindexed(self.names.get(old)),
                None => names.push_unindexed(unused.next().unwrap_or(0).to_string().as_bytes()),
            }
        }
        clustering.names = Some(Arc::new((names, (0..heirs.len() as u32).collect())));
        clustering
    }
}
