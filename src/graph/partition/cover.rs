//! Groups of nodes that may overlap and leave nodes out.

use crate::graph::{NO_NODE, PartialClustering};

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
        let labels = clustering.labels();
        // Each entry counts its group's nodes, then holds its start, and is moved on to its end.
        let mut ends = vec![0; clustering.label_count()];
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
        // Labels that no node has make no group.
        ends.dedup();
        ends.retain(|&end| end > 0);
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
        self.labels().iter().map(|&label| label != NO_NODE).collect()
    }

    /// Labels each node with the last group that holds it, or with `NO_NODE`.
    pub(crate) fn labels(&self) -> Vec<u32> {
        let mut labels = vec![NO_NODE; self.nodes];
        for index in 0..self.group_count() {
            self.group(index).iter().for_each(|&node| labels[node as usize] = index as u32);
        }
        labels
    }

    /// The sum of the groups' sizes.
    pub(crate) fn member_count(&self) -> usize {
        self.members.len()
    }
}
