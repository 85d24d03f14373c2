//! Cuts a hierarchy down to the clusters that a page can hold, which are called groups.
//!
//! Groups are numbered in preorder, so those below one have the numbers from its own to its `end`. Group 0 is the
//! whole graph. A cluster with one sub-cluster is one group with it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Hierarchy, sizes_of};

/// The most groups below the coarsest level. It also limits that level, unless the page holds every node.
pub(super) const MAX_GROUPS: usize = 40_000;
/// A page that leaves nodes out has a group for this many of them at most.
pub(super) const NODES_PER_GROUP: usize = 12;

/// From this many levels below the page's clustering, they are the fine steps of a contraction, and some are skipped.
const MANY_LEVELS: usize = 3;
/// Among such levels, a cluster of up to this many nodes opens into its nodes.
const MAX_UNSPLIT_SIZE: u32 = 40;

pub(super) struct Group {
    pub(super) parent: u32,
    /// The first group after those below this one.
    pub(super) end: u32,
    /// The number of its nodes.
    pub(super) size: u32,
    /// Its level in the hierarchy, and its number in that level's map.
    pub(super) level: u32,
    pub(super) cluster: u32,
}

pub(super) struct Tree {
    pub(super) groups: Vec<Group>,
    /// The smallest group of each node. It is 0 if the node's cluster is left out.
    pub(super) leaf_of: Vec<u32>,
    /// How many clusters of the coarsest level are left out.
    pub(super) omitted_clusters: usize,
    /// The nodes, by leaf and then in their own order.
    nodes: Lists,
}

impl Tree {
    /// Opens the largest clusters first, for as long as there is room in a page of `max_nodes` nodes. The page's
    /// clustering is on `main_level`.
    pub(super) fn new(hierarchy: &Hierarchy, main_level: usize, max_nodes: usize) -> Tree {
        let levels = Levels::new(hierarchy);
        let max_groups = MAX_GROUPS.min(max_nodes / NODES_PER_GROUP);
        let top = hierarchy.level_count() - 1;
        let top_count = hierarchy.counts()[top];
        let mut roots = levels.largest_first(top, 0..top_count as u32);
        if hierarchy.maps()[0].len() > max_nodes {
            roots.truncate(max_groups);
        }
        let omitted_clusters = top_count - roots.len();

        // Each draft is a cluster, and the places of its sub-clusters' drafts.
        let root_count = roots.len();
        let mut drafts = Vec::with_capacity(root_count + max_groups);
        drafts.extend(roots.into_iter().map(|root| (root, 0..0)));
        let mut unopened = BinaryHeap::from_iter(drafts.iter().zip(0u32..).map(|(it, at)| (it.0.size, Reverse(at))));
        while let Some((_, Reverse(at))) = unopened.pop() {
            let end = drafts.len() as u32;
            let cluster = drafts[at as usize].0;
            let skips_levels = main_level >= MANY_LEVELS && cluster.level as usize <= main_level;
            let parts = if skips_levels { levels.telling_parts_of(cluster) } else { levels.parts_of(cluster) };
            if drafts.len() + parts.len() <= root_count + max_groups {
                drafts[at as usize].1 = end..end + parts.len() as u32;
                for part in parts {
                    unopened.push((part.size, Reverse(drafts.len() as u32)));
                    drafts.push((part, 0..0));
                }
            }
        }

        drop((unopened, levels));

        let size = hierarchy.maps()[0].len() as u32;
        let mut groups = Vec::with_capacity(drafts.len() + 1);
        groups.push(Group { parent: 0, end: 1, size, level: top as u32 + 1, cluster: 0 });
        let mut pending = Vec::from_iter((0..root_count as u32).rev().map(|at| (at, 0)));
        while let Some((at, parent)) = pending.pop() {
            let (Cluster { level, number, size }, parts) = drafts[at as usize].clone();
            let index = groups.len() as u32;
            groups.push(Group { parent, end: index + 1, size, level, cluster: number });
            pending.extend(parts.rev().map(|at| (at, index)));
        }
        for index in (1..groups.len()).rev() {
            let Group { parent, end, .. } = groups[index];
            groups[parent as usize].end = end.max(groups[parent as usize].end);
        }
        drop(drafts);
        let leaf_of = leaf_of_each_node(hierarchy, &groups);
        Tree { nodes: Lists::by_key(&leaf_of, groups.len()), groups, leaf_of, omitted_clusters }
    }

    /// Whether `group` is `other` or lies above it.
    pub(super) fn contains(&self, group: u32, other: u32) -> bool {
        group <= other && other < self.groups[group as usize].end
    }

    /// Lists a group and those above it, without the whole graph.
    pub(super) fn ancestors(&self, group: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(group), |&group| Some(self.groups[group as usize].parent))
            .take_while(|&group| group != 0)
    }

    /// Lists the groups right below one, largest first.
    pub(super) fn children(&self, group: u32) -> impl Iterator<Item = u32> {
        let next = |&child: &u32| self.groups.get(child as usize).map(|child| child.end);
        std::iter::successors(Some(group + 1), next).take_while(move |&child| self.contains(group, child))
    }

    /// Returns the nodes whose smallest group this is.
    pub(super) fn own_nodes(&self, group: u32) -> &[u32] {
        self.nodes.get(group)
    }
}

/// Passes each group's number down the levels, until a smaller group replaces it.
fn leaf_of_each_node(hierarchy: &Hierarchy, groups: &[Group]) -> Vec<u32> {
    let mut owners = vec![0; hierarchy.counts()[hierarchy.level_count() - 1]];
    for (level, map) in hierarchy.maps().iter().enumerate().rev() {
        for (group, index) in groups.iter().zip(0..).filter(|(group, _)| group.level as usize == level) {
            owners[group.cluster as usize] = index;
        }
        owners = map.iter().map(|&cluster| owners[cluster as usize]).collect();
    }
    owners
}

/// The items that have each key, in their own order.
struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    fn by_key(keys: &[u32], key_count: usize) -> Lists {
        let mut starts = vec![0; key_count + 1];
        for &key in keys {
            starts[key as usize] += 1;
        }
        for key in 0..key_count {
            starts[key + 1] += starts[key];
        }
        // Each list is filled from its end, which leaves its start.
        let mut items = vec![0; keys.len()];
        for (item, &key) in keys.iter().enumerate().rev() {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item as u32;
        }
        Lists { starts, items }
    }

    fn get(&self, key: u32) -> &[u32] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}

/// A cluster of a hierarchy.
#[derive(Clone, Copy)]
struct Cluster {
    level: u32,
    number: u32,
    size: u32,
}

/// A hierarchy that can be walked downwards.
struct Levels {
    /// The sizes of each level's clusters.
    sizes: Vec<Vec<u32>>,
    /// For each level but the coarsest, its clusters by the cluster that holds them.
    by_parent: Vec<Lists>,
}

impl Levels {
    fn new(hierarchy: &Hierarchy) -> Levels {
        let mut levels = Levels { sizes: vec![sizes_of(&hierarchy.maps()[0])], by_parent: Vec::new() };
        for (level, (map, &count)) in hierarchy.maps().iter().zip(hierarchy.counts()).enumerate().skip(1) {
            let mut sizes = vec![0; count];
            for (&parent, size) in map.iter().zip(&levels.sizes[level - 1]) {
                sizes[parent as usize] += size;
            }
            levels.sizes.push(sizes);
            levels.by_parent.push(Lists::by_key(map, count));
        }
        levels
    }

    fn largest_first(&self, level: usize, numbers: impl Iterator<Item = u32>) -> Vec<Cluster> {
        let with_size = |number: u32| Cluster { level: level as u32, number, size: self.sizes[level][number as usize] };
        let mut clusters = Vec::from_iter(numbers.map(with_size));
        clusters.sort_by_key(|cluster| Reverse(cluster.size));
        clusters
    }

    /// Returns the sub-clusters on the first level that splits a cluster, unless they are its single nodes.
    fn parts_of(&self, cluster: Cluster) -> Vec<Cluster> {
        let mut number = cluster.number;
        for level in (0..cluster.level as usize).rev() {
            match self.by_parent[level].get(number) {
                &[only] => number = only,
                parts if parts.len() == cluster.size as usize => break,
                parts => return self.largest_first(level, parts.iter().copied()),
            }
        }
        Vec::new()
    }

    /// Works as [`Levels::parts_of`], but replaces a part of over a third of the cluster with its own parts.
    fn telling_parts_of(&self, cluster: Cluster) -> Vec<Cluster> {
        let mut parts = if cluster.size > MAX_UNSPLIT_SIZE { self.parts_of(cluster) } else { Vec::new() };
        while let Some(&largest) = parts.first().filter(|largest| largest.size > cluster.size / 3) {
            let smaller = self.parts_of(largest);
            if smaller.is_empty() || largest.size <= MAX_UNSPLIT_SIZE {
                break;
            }
            parts.splice(..1, smaller);
            parts.sort_by_key(|part| Reverse(part.size));
        }
        parts
    }
}
