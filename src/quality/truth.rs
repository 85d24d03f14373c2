//! The recorded groups that a clustering is compared with, which may overlap.

use super::comparison::{Comparison, check_same_nodes, compare_with_truth, mean_best_f1};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Clustering, Cover, NO_NODE, PartialClustering, label_bound};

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
    groups: RecordedGroups,
}

/// The groups of a truth, in the form that allows the most measures.
#[derive(Debug, Clone)]
enum RecordedGroups {
    Disjoint(PartialClustering),
    Overlapping(Cover),
}

impl From<PartialClustering> for Truth {
    fn from(clustering: PartialClustering) -> Truth {
        Truth { groups: RecordedGroups::Disjoint(clustering) }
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

    pub(crate) fn from_cover(cover: Cover) -> Truth {
        match cover.to_clusters() {
            Some(clustering) => Truth::from(clustering),
            None => Truth { groups: RecordedGroups::Overlapping(cover) },
        }
    }

    /// The number of nodes that are in a group.
    pub fn covered(&self) -> usize {
        match &self.groups {
            RecordedGroups::Disjoint(clustering) => clustering.covered(),
            RecordedGroups::Overlapping(cover) => cover.covered_nodes().into_iter().filter(|&covered| covered).count(),
        }
    }

    /// The number of groups that hold a node of the graph.
    pub fn group_count(&self) -> usize {
        match &self.groups {
            RecordedGroups::Disjoint(clustering) => {
                let labels = Vec::from_iter(clustering.labels().iter().copied().filter(|&label| label != NO_NODE));
                let mut is_used = vec![false; label_bound(&labels)];
                for label in labels {
                    is_used[label as usize] = true;
                }
                is_used.into_iter().filter(|&used| used).count()
            }
            RecordedGroups::Overlapping(cover) => cover.group_count(),
        }
    }

    /// Compares a clustering with this truth. If groups overlap, only [`Comparison::f1`] is defined.
    pub fn compare(&self, clustering: &Clustering, context: &Context) -> Result<Comparison> {
        match &self.groups {
            RecordedGroups::Disjoint(truth) => compare_with_truth(clustering, truth, context),
            RecordedGroups::Overlapping(cover) => {
                check_same_nodes(clustering.labels().len(), cover.node_count())?;
                let f1 = context.run(|| mean_best_f1(clustering, cover));
                Ok(Comparison { nmi: None, ari: None, jaccard: None, f1 })
            }
        }
    }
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
