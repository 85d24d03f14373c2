//! The recorded groups that a clustering is compared with, which may overlap.

use std::ops::Range;

use super::comparison::{Comparison, check_same_nodes, compare};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Clustering, Cover, NO_NODE, PartialClustering};
use crate::parallel::{map_parallel, ranges};

/// The number of groups that one task scores.
const GROUPS_PER_TASK: usize = 256;

/// The recorded groups of a graph's nodes. They may leave nodes out, and may overlap.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// let clustering = orcagraph::Clustering::from_labels(vec![0, 0, 0, 1, 1]);
/// let truth = orcagraph::Truth::from_groups(5, [vec![0, 1, 2], vec![2, 3]])?;
/// let comparison = truth.compare(&clustering, &context)?;
/// assert_eq!((comparison.f1, comparison.nmi), (Some(0.75), None));
/// # Ok::<(), orcagraph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Truth {
    groups: Cover,
}

impl From<PartialClustering> for Truth {
    fn from(clustering: PartialClustering) -> Truth {
        Truth { groups: Cover::of_clusters(&clustering) }
    }
}

impl Truth {
    /// Takes groups of a graph's `nodes` nodes, which are numbered from 0.
    ///
    /// A node counts once in a group, and an empty group not at all.
    pub fn from_groups(nodes: u32, groups: impl IntoIterator<Item = impl IntoIterator<Item = u32>>) -> Result<Truth> {
        let mut cover = Cover::new(nodes as usize);
        for group in groups {
            let mut group = Vec::from_iter(group);
            group.sort_unstable();
            group.dedup();
            if let Some(node) = group.last().filter(|&&node| node >= nodes) {
                return Err(Error::Impossible(format!("a group names node {node}, and there are {nodes}")));
            }
            cover.push(&group);
        }
        Ok(Truth::from_cover(cover))
    }

    pub(crate) fn from_cover(groups: Cover) -> Truth {
        Truth { groups }
    }

    /// The number of nodes that are in a group.
    pub fn covered(&self) -> usize {
        self.groups.covered_nodes().into_iter().filter(|&covered| covered).count()
    }

    /// The number of groups that hold a node of the graph.
    pub fn group_count(&self) -> usize {
        self.groups.group_count()
    }

    /// Compares a clustering with this truth. If groups overlap, only [`Comparison::f1`] is defined.
    pub fn compare(&self, clustering: &Clustering, context: &Context) -> Result<Comparison> {
        check_same_nodes(clustering.labels().len(), self.groups.node_count())?;
        let f1 = context.run(|| mean_best_f1(clustering, &self.groups));
        let mut recorded = self.groups.labels();
        let mut found = clustering.labels().to_vec();
        let mut groups = recorded.iter();
        found.retain(|_| groups.next() != Some(&NO_NODE));
        recorded.retain(|&group| group != NO_NODE);
        if recorded.len() < self.groups.member_count() {
            return Ok(Comparison { nmi: None, ari: None, jaccard: None, f1 });
        }
        let [found, recorded] = context.run(|| [found, recorded].map(Clustering::from_labels));
        Ok(Comparison { f1, ..compare(&found, &recorded, context)? })
    }
}

/// Compares a clustering with a truth, on the nodes that the truth covers.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// let clustering = orcagraph::Clustering::from_labels(vec![0, 0, 1, 1]);
/// let truth = orcagraph::PartialClustering::from_labels([Some(5), Some(5), None, Some(2)]);
/// assert_eq!(orcagraph::compare_with_truth(&clustering, &truth, &context)?.nmi, Some(1.0));
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn compare_with_truth(clustering: &Clustering, truth: &PartialClustering, context: &Context) -> Result<Comparison> {
    Truth::from(truth.clone()).compare(clustering, context)
}

/// Returns the mean, over the groups, of the best F1 score of any cluster, or `None` if there are no groups.
fn mean_best_f1(clustering: &Clustering, groups: &Cover) -> Option<f64> {
    let sizes = clustering.sizes();
    let best_f1 = |clusters: &mut Vec<u32>, index: usize| {
        let group = groups.group(index);
        clusters.clear();
        clusters.extend(group.iter().map(|&node| clustering.labels()[node as usize]));
        clusters.sort_unstable();
        let f1 =
            |shared: &[u32]| 2.0 * shared.len() as f64 / (group.len() as f64 + f64::from(sizes[shared[0] as usize]));
        clusters.chunk_by(PartialEq::eq).map(f1).fold(0.0, f64::max)
    };
    let score_groups = |indices: Range<usize>| {
        let mut clusters = Vec::new();
        Vec::from_iter(indices.map(|index| best_f1(&mut clusters, index)))
    };
    let mut scores = map_parallel(ranges(groups.group_count(), GROUPS_PER_TASK), score_groups).concat();
    // The sum then depends neither on the threads nor on the order of the groups.
    scores.sort_unstable_by(f64::total_cmp);
    (!scores.is_empty()).then(|| scores.iter().sum::<f64>() / scores.len() as f64)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::{btree_set, vec};

    use super::*;
    use crate::testing::*;

    const NODES: u32 = 30;

    /// Computes the score from the precision and the recall of every pair of a group and a cluster.
    fn by_definition(labels: &[u32], groups: &[BTreeSet<u32>]) -> Option<f64> {
        let mut scores = Vec::new();
        for group in groups.iter().filter(|group| !group.is_empty()) {
            let mut best = 0.0f64;
            for label in BTreeSet::from_iter(labels) {
                let cluster = BTreeSet::from_iter((0..NODES).filter(|&node| labels[node as usize] == *label));
                let shared = cluster.intersection(group).count() as f64;
                if shared > 0.0 {
                    let precision = shared / cluster.len() as f64;
                    let recall = shared / group.len() as f64;
                    best = best.max(2.0 * precision * recall / (precision + recall));
                }
            }
            scores.push(best);
        }
        (!scores.is_empty()).then(|| scores.iter().sum::<f64>() / scores.len() as f64)
    }

    /// Asserts that a truth has the counts and the score of `groups`, and returns the comparison.
    fn assert_agrees(truth: &Truth, groups: &[BTreeSet<u32>], labels: &[u32]) -> Comparison {
        assert_eq!(truth.group_count(), groups.iter().filter(|group| !group.is_empty()).count());
        assert_eq!(truth.covered(), BTreeSet::from_iter(groups.iter().flatten()).len());
        let comparison = truth.compare(&Clustering::from_labels(labels.to_vec()), &context(2)).unwrap();
        let expected = by_definition(labels, groups);
        assert_eq!(comparison.f1.is_some(), expected.is_some());
        assert!((comparison.f1.unwrap_or(0.0) - expected.unwrap_or(0.0)).abs() < 1e-12);
        comparison
    }

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn groups_score_as_defined(labels in vec(0..6u32, NODES as usize), groups in vec(btree_set(0..NODES, 0..12), 0..8)) {
            let listed_twice = groups.iter().map(|group| group.iter().chain(group).copied());
            let truth = Truth::from_groups(NODES, listed_twice).unwrap();
            let comparison = assert_agrees(&truth, &groups, &labels);
            let is_disjoint = groups.iter().map(BTreeSet::len).sum::<usize>() == truth.covered();
            prop_assert_eq!(comparison.nmi.is_some(), is_disjoint && truth.covered() > 0);
        }

        #[test]
        fn a_partition_scores_as_its_groups_do(
            labels in vec(0..6u32, NODES as usize),
            recorded in vec(prop::option::of(0..9u32), NODES as usize),
        ) {
            let group_of = |label| BTreeSet::from_iter((0..NODES).filter(|&node| recorded[node as usize] == Some(label)));
            let groups = Vec::from_iter((0..9).map(group_of));
            let of_labels = assert_agrees(&PartialClustering::from_labels(recorded.clone()).into(), &groups, &labels);
            let of_groups = assert_agrees(&Truth::from_groups(NODES, groups.clone()).unwrap(), &groups, &labels);
            prop_assert_eq!(of_labels, of_groups);
        }
    }

    #[test]
    fn groups_of_other_nodes_are_refused() {
        assert!(Truth::from_groups(2, [[0, 2]]).unwrap_err().to_string().contains("node 2"));
        let truth = Truth::from_groups(3, [[0, 1], [1, 2]]).unwrap();
        assert!(truth.compare(&Clustering::from_labels(vec![0, 0]), &context(1)).is_err());
    }
}
