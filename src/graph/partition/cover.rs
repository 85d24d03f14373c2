//! Groups of nodes that may overlap and leave nodes out.

use crate::graph::{NO_NODE, PartialClustering, renumber};

/// A list of groups of a graph's nodes. No group is empty, and none holds a node twice.
#[derive(Debug, Clone)]
pub(crate) struct Cover {
    /// The number of nodes in the graph.
    nodes: usize,
    /// The nodes of all groups, one group after another.
    members: Vec<u32>,
    /// Where each group ends in `members`.
    ends: Vec<usize>,
}

impl Cover {
    /// Starts a cover without groups.
    pub(crate) fn new(nodes: usize) -> Cover {
        Cover { nodes, members: Vec::new(), ends: Vec::new() }
    }

    /// Makes a group of each cluster.
    pub(crate) fn of_clusters(clustering: &PartialClustering) -> Cover {
        let mut labels = clustering.labels().to_vec();
        // Each entry counts its group's nodes, then holds its start, and is moved on to its end.
        let mut ends = vec![0; renumber(&mut labels)];
        for &label in labels.iter().filter(|&&label| label != NO_NODE) {
            ends[label as usize] += 1;
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut members = vec![0; total];
        for (&label, node) in labels.iter().zip(0..).filter(|(label, _)| **label != NO_NODE) {
            members[ends[label as usize]] = node;
            ends[label as usize] += 1;
        }
        Cover { nodes: labels.len(), members, ends }
    }

    /// Adds a group of distinct nodes of the graph, unless it is empty.
    pub(crate) fn push(&mut self, group: &[u32]) {
        if !group.is_empty() {
            self.members.extend_from_slice(group);
            self.ends.push(self.members.len());
        }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes
    }

    pub(crate) fn group_count(&self) -> usize {
        self.ends.len()
    }

    /// Returns the nodes of a group.
    pub(crate) fn group(&self, index: usize) -> &[u32] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.members[start..self.ends[index]]
    }

    /// Returns, for each node, whether a group holds it.
    pub(crate) fn covered_nodes(&self) -> Vec<bool> {
        let mut is_covered = vec![false; self.nodes];
        for &node in &self.members {
            is_covered[node as usize] = true;
        }
        is_covered
    }

    /// Returns the groups as clusters, unless they overlap.
    pub(crate) fn to_clusters(&self) -> Option<PartialClustering> {
        let mut labels = vec![None; self.nodes];
        for index in 0..self.group_count() {
            for &node in self.group(index) {
                if labels[node as usize].replace(index as u32).is_some() {
                    return None;
                }
            }
        }
        Some(PartialClustering::from_labels(labels))
    }
}
