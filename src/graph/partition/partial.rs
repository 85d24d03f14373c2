//! Clusters for some of a graph's nodes.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::parts::{heirs_of, number_parts};
use crate::graph::{Clustering, NO_NODE, Names, Record, sizes_of};

/// The clusters that a file gives to some of a graph's nodes: a truth, or a result on an older graph.
#[derive(Debug, Clone)]
pub struct PartialClustering {
    /// For each node, the number of its label in `names`, or `NO_NODE`.
    labels: Arc<Vec<u32>>,
    /// The labels, including those that only nodes outside the graph have.
    names: Arc<Names>,
    /// The levels that this is one of, if it is part of a hierarchy.
    tree: Option<Arc<Tree>>,
    /// Which of them it is. Until that is chosen, it is the finest.
    chosen_level: Option<usize>,
    record: Record,
}

/// Nested clusters for some nodes, finest first.
#[derive(Debug)]
struct Tree {
    finest: Arc<Vec<u32>>,
    /// For each level above, the label there of each label of the level before.
    parents: Vec<Vec<u32>>,
    names: Vec<Arc<Names>>,
}

/// The names do not count, since no search looks at them.
impl Hash for PartialClustering {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.labels.hash(hasher);
        self.tree.iter().for_each(|tree| (&tree.finest, &tree.parents).hash(hasher));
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
        PartialClustering::of_tree(vec![labels], vec![names], Record::default())
    }

    /// Takes the same, and then for each level above the number there of each label of the level before.
    pub(crate) fn of_tree(mut maps: Vec<Vec<u32>>, names: Vec<Names>, record: Record) -> PartialClustering {
        let audience = names[0].audience;
        let shared = |mut names: Names| {
            names.audience = audience;
            Arc::new(names.without_index())
        };
        let names = Vec::from_iter(names.into_iter().map(shared));
        let labels = Arc::new(maps.remove(0));
        let own_names = names[0].clone();
        let tree = (!maps.is_empty()).then(|| Arc::new(Tree { finest: labels.clone(), parents: maps, names }));
        PartialClustering { labels, names: own_names, tree, chosen_level: None, record }
    }

    /// Takes the levels of an earlier result, finest first, which must nest, and the text of its record.
    #[doc(hidden)]
    pub fn from_result(levels: Vec<PartialClustering>, record: &str) -> PartialClustering {
        let mut maps = vec![levels[0].labels.to_vec()];
        for (finer, coarser) in levels.iter().zip(&levels[1..]) {
            let mut parents = vec![NO_NODE; finer.names.len()];
            for (&child, &parent) in finer.labels.iter().zip(coarser.labels()).filter(|(child, _)| **child != NO_NODE) {
                parents[child as usize] = parent;
            }
            maps.push(parents);
        }
        PartialClustering::of_tree(
            maps,
            levels.iter().map(|level| level.names().clone()).collect(),
            Record::parse(record),
        )
    }

    /// The number of levels of the hierarchy that this is part of, or 1.
    pub(crate) fn level_count(&self) -> usize {
        self.tree.as_ref().map_or(1, |tree| tree.names.len())
    }

    pub(crate) fn chosen_level(&self) -> Option<usize> {
        self.chosen_level
    }

    /// Returns another level of the same hierarchy.
    pub(crate) fn choosing(&self, level: usize) -> PartialClustering {
        let Some(tree) = &self.tree else { return self.clone() };
        let climb = |&label: &u32| if label == NO_NODE { label } else { self.ancestor(label, level) };
        let labels = if level == 0 { tree.finest.clone() } else { Arc::new(tree.finest.iter().map(climb).collect()) };
        PartialClustering { labels, names: tree.names[level].clone(), chosen_level: Some(level), ..self.clone() }
    }

    /// Returns the label on a level of a label of the finest, which some node must have.
    pub(crate) fn ancestor(&self, label: u32, level: usize) -> u32 {
        self.tree.iter().flat_map(|tree| &tree.parents[..level]).fold(label, |label, parents| parents[label as usize])
    }

    /// The number of labels on a level, whether a node has them or not.
    pub(crate) fn label_count_on(&self, level: usize) -> usize {
        self.tree.as_ref().map_or(&self.names, |tree| &tree.names[level]).len()
    }

    pub(crate) fn names(&self) -> &Names {
        &self.names
    }

    pub(crate) fn record(&self) -> &Record {
        &self.record
    }

    /// The number of nodes that have a cluster.
    pub fn covered(&self) -> usize {
        self.labels.iter().filter(|&&label| label != NO_NODE).count()
    }

    pub(crate) fn labels(&self) -> &[u32] {
        &self.labels
    }

    /// The number of labels, whether a node has them or not.
    pub(crate) fn label_count(&self) -> usize {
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
    /// Each name goes to the cluster that has most of its nodes, greatest overlap first, if that is a third of the
    /// smaller of the two. The other clusters get numbers that were never used. It also counts the nodes whose label
    /// changes.
    pub(crate) fn pass_names_on(&self, clustering: Clustering) -> (Clustering, usize) {
        let (numbers, parts) = number_parts(clustering.labels(), self.labels());
        let sizes = sizes_of(&numbers);
        drop(numbers);
        let new_sizes = clustering.sizes();
        let mut old_sizes = vec![0; self.names.len()];
        for (&label, size) in parts.clusters.iter().zip(&sizes).filter(|(label, _)| **label != NO_NODE) {
            old_sizes[label as usize] += size;
        }
        let is_related = |part: usize, size: u32| {
            size >= new_sizes[parts.groups[part] as usize].min(old_sizes[parts.clusters[part] as usize]).div_ceil(3)
        };
        let inherited = heirs_of(&parts, &sizes, new_sizes.len(), old_sizes.len(), is_related);
        let mut next_number = self.record.next_number.max(self.names.next_number());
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
        let mut named = clustering.with_names(names, (0..inherited.len() as u32).collect());
        named.record.next_number = next_number;
        (named, parts.count_outside(&sizes, &inherited))
    }
}
