//! A partition of a graph's nodes.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use crate::graph::Names;
use crate::storage::zeroed;

/// Stands for "no node" and "no cluster".
pub(crate) const NO_NODE: u32 = u32::MAX;
/// The numbers above are left for markers.
pub(crate) const MOST_NODES: u64 = u32::MAX as u64 - 2;

/// The cluster of every node. Clusters are numbered from 0, largest first; of two equally large, the
/// one with the earlier node comes first.
#[derive(Debug, Clone)]
pub struct Clustering {
    labels: Vec<u32>,
    count: usize,
    /// For one that was read or goes on from an earlier one: the labels, and which of them each cluster has.
    pub(crate) names: Option<Arc<(Names, Vec<u32>)>>,
}

/// Clusterings are equal if they put the same nodes together.
impl PartialEq for Clustering {
    fn eq(&self, other: &Clustering) -> bool {
        self.labels == other.labels
    }
}

impl Eq for Clustering {}

impl Clustering {
    /// The clustering in which nodes of equal label are together. `labels` is in node order.
    pub fn from_labels(mut labels: Vec<u32>) -> Clustering {
        let mut bound = label_bound(&labels);
        if bound > labels.len() {
            let mut distinct = labels.clone();
            distinct.par_sort_unstable();
            distinct.dedup();
            labels.par_iter_mut().for_each(|label| *label = distinct.partition_point(|other| other < label) as u32);
            bound = distinct.len();
        }
        Clustering::by_size(labels, bound).0
    }

    /// `labels` are numbers in `names`, all of which are used.
    pub(crate) fn named(labels: Vec<u32>, names: Names) -> Clustering {
        let (clustering, numbers) = Clustering::by_size(labels, names.len());
        let mut name_of = vec![0; numbers.len()];
        numbers.into_iter().zip(0..).for_each(|(cluster, name)| name_of[cluster as usize] = name);
        Clustering { names: Some(Arc::new((names.without_index(), name_of))), ..clustering }
    }

    /// Also returns the cluster that each label below `bound` became.
    fn by_size(mut labels: Vec<u32>, bound: usize) -> (Clustering, Vec<u32>) {
        let sizes = Sizes::count(labels.iter().map(|&label| (label, 1)), bound);
        let count = sizes.in_order_met.len();
        let numbers = sizes.into_numbers();
        labels.iter_mut().for_each(|label| *label = numbers[*label as usize]);
        (Clustering { labels, count, names: None }, numbers)
    }

    pub(crate) fn has_names(&self) -> bool {
        self.names.is_some()
    }

    pub(crate) fn into_labels(self) -> Vec<u32> {
        self.labels
    }

    /// What a cluster is written as: its label in the file that it was read from or in the
    /// [earlier result](crate::ClusterOptions::initial), or else its number.
    pub fn name(&self, cluster: u32) -> String {
        match self.names.as_deref().and_then(|(names, name_of)| Some(names.get(*name_of.get(cluster as usize)?))) {
            Some(name) => String::from_utf8_lossy(name).into_owned(),
            None => cluster.to_string(),
        }
    }

    /// The cluster of each node, in node order.
    pub fn labels(&self) -> &[u32] {
        &self.labels
    }

    /// The number of clusters.
    pub fn cluster_count(&self) -> usize {
        self.count
    }

    /// The number of nodes in each cluster.
    pub fn sizes(&self) -> Vec<u32> {
        sizes_of(&self.labels)
    }
}

/// The sizes of clusters, and the order of their first nodes.
pub(crate) struct Sizes {
    pub(crate) of_label: Vec<u32>,
    pub(crate) in_order_met: Vec<u32>,
}

impl Sizes {
    /// Takes labels below `bound`, each with the number of nodes that it brings.
    pub(crate) fn count(parts: impl Iterator<Item = (u32, u32)>, bound: usize) -> Sizes {
        let mut sizes = Sizes { of_label: zeroed(bound), in_order_met: Vec::new() };
        for (label, nodes) in parts {
            if sizes.of_label[label as usize] == 0 {
                sizes.in_order_met.push(label);
            }
            sizes.of_label[label as usize] += nodes;
        }
        sizes
    }

    /// Each label's number when the largest cluster comes first.
    pub(crate) fn into_numbers(self) -> Vec<u32> {
        let Sizes { mut of_label, mut in_order_met } = self;
        in_order_met.sort_by_key(|&label| Reverse(of_label[label as usize]));
        in_order_met.iter().zip(0..).for_each(|(&label, number)| of_label[label as usize] = number);
        of_label
    }
}

/// One more than the highest label, which is their number if they have no gaps.
pub(crate) fn label_bound(labels: &[u32]) -> usize {
    labels.iter().copied().reduce(u32::max).map_or(0, |highest| highest as usize + 1)
}

/// The nodes with each label.
pub(crate) fn sizes_of(labels: &[u32]) -> Vec<u32> {
    let mut sizes = vec![0; label_bound(labels)];
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    sizes
}

/// Closes the gaps between labels, keeping their order, and returns how many there are. `NO_NODE` stays.
pub(crate) fn renumber(labels: &mut [u32]) -> usize {
    const GRAIN: usize = 1 << 15;
    let bound = |part: &[u32]| part.iter().map(|label| label.wrapping_add(1)).max();
    let mut numbers = zeroed::<AtomicU32>(labels.par_chunks(GRAIN).filter_map(bound).max().unwrap_or(0) as usize);
    labels.par_chunks(GRAIN).for_each(|part| {
        part.iter().filter_map(|&label| numbers.get(label as usize)).for_each(|used| {
            // Writing only once keeps the cache line shared between threads.
            if used.load(Relaxed) == 0 {
                used.store(1, Relaxed);
            }
        });
    });
    let mut count = 0;
    for number in &mut numbers {
        count += std::mem::replace(number.get_mut(), count);
    }
    labels.par_chunks_mut(GRAIN).for_each(|part| {
        for label in part {
            *label = numbers.get(*label as usize).map_or(NO_NODE, |number| number.load(Relaxed));
        }
    });
    count as usize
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

    #[test]
    fn renumbering_keeps_the_order_and_the_absent() {
        let mut labels = [7, NO_NODE, 2, 7, 11];
        assert_eq!(renumber(&mut labels), 3);
        assert_eq!(labels, [1, NO_NODE, 0, 1, 2]);
    }
}
