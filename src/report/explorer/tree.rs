//! Cuts a hierarchy down to the clusters that a page can hold, which are called groups.
//!
//! Groups are numbered in preorder, so those below one have the numbers from its own to its `end`. Group 0 is the
//! whole graph. A cluster with one sub-cluster is one group with it, which goes by the *main* level, that of the page's
//! clustering, if that is among its levels.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Hierarchy, sizes_of};

/// The most groups below the main level. It also limits that level, unless the page holds every node.
const MAX_GROUPS: usize = 40_000;
/// A page that leaves nodes out has a group for this many of them at most.
const NODES_PER_GROUP: usize = 12;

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
    /// Whether it is or lies in one of a great number of tiny clusters, whose neighbours would fill the page.
    pub(super) is_minor: bool,
}

pub(super) struct Tree {
    pub(super) groups: Vec<Group>,
    /// The smallest group of each node. It is a broader one, or 0, if the node's cluster is left out.
    pub(super) leaf_of: Vec<u32>,
    pub(super) main_level: u32,
    /// How many clusters of the main level are left out.
    pub(super) omitted_clusters: usize,
    /// The nodes, by leaf and then in their own order.
    nodes: Lists,
}

impl Tree {
    /// Keeps the largest clusters of `main_level` with all levels above them. It then opens the largest first, for as
    /// long as there is room in a page of `max_nodes` nodes.
    pub(super) fn new(hierarchy: &Hierarchy, main_level: usize, max_nodes: usize) -> Tree {
        let levels = Levels::new(hierarchy);
        let max_groups = MAX_GROUPS.min(max_nodes / NODES_PER_GROUP);
        let top = hierarchy.level_count() - 1;
        let main_count = hierarchy.counts()[main_level];
        let kept_count = if hierarchy.maps()[0].len() > max_nodes { main_count.min(max_groups) } else { main_count };
        let ranks = levels.ranks_from(main_level, hierarchy);
        let rank_of = |cluster: &Cluster| ranks[cluster.level as usize - main_level][cluster.number as usize] as usize;
        let kept = |mut clusters: Vec<Cluster>| {
            clusters.retain(|cluster| rank_of(cluster) < kept_count);
            clusters.into_iter().map(|cluster| (levels.finest_equal(cluster, main_level), 0..0))
        };

        // Each draft is a cluster, and the places of its sub-clusters' drafts.
        let mut drafts = Vec::from_iter(kept(levels.largest_first(top, 0..hierarchy.counts()[top] as u32)));
        let root_count = drafts.len();
        let mut unopened = BinaryHeap::from_iter(drafts.iter().zip(0u32..).map(|(it, at)| (it.0.size, Reverse(at))));
        let mut room = max_groups;
        while let Some((_, Reverse(at))) = unopened.pop() {
            let start = drafts.len();
            let cluster = drafts[at as usize].0;
            if cluster.level as usize > main_level {
                drafts.extend(kept(levels.children_of(cluster)));
            } else {
                let skips_levels = main_level >= MANY_LEVELS;
                let parts = if skips_levels { levels.telling_parts_of(cluster) } else { levels.parts_of(cluster) };
                let Some(left) = room.checked_sub(parts.len()) else { continue };
                room = left;
                drafts.extend(parts.into_iter().map(|part| (part, 0..0)));
            }
            drafts[at as usize].1 = start as u32..drafts.len() as u32;
            unopened.extend((start..drafts.len()).map(|at| (drafts[at].0.size, Reverse(at as u32))));
        }

        drop((unopened, levels));

        let size = hierarchy.maps()[0].len() as u32;
        let mut groups = Vec::with_capacity(drafts.len() + 1);
        groups.push(Group { parent: 0, end: 1, size, level: top as u32 + 1, cluster: 0, is_minor: false });
        let mut pending = Vec::from_iter((0..root_count as u32).rev().map(|at| (at, 0)));
        while let Some((at, parent)) = pending.pop() {
            let (cluster @ Cluster { level, number, size }, parts) = drafts[at as usize].clone();
            let is_minor =
                groups[parent as usize].is_minor || (level as usize >= main_level && rank_of(&cluster) >= MAX_GROUPS);
            let index = groups.len() as u32;
            groups.push(Group { parent, end: index + 1, size, level, cluster: number, is_minor });
            pending.extend(parts.rev().map(|at| (at, index)));
        }
        for index in (1..groups.len()).rev() {
            let Group { parent, end, .. } = groups[index];
            groups[parent as usize].end = end.max(groups[parent as usize].end);
        }
        drop(drafts);
        let leaf_of = leaf_of_each_node(hierarchy, &groups);
        let nodes = Lists::by_key(&leaf_of, groups.len());
        Tree { nodes, groups, leaf_of, main_level: main_level as u32, omitted_clusters: main_count - kept_count }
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

    /// Does the same, but only up to the main level.
    pub(super) fn ancestors_in_cluster(&self, group: u32) -> impl Iterator<Item = u32> {
        self.ancestors(group).take_while(|&group| self.groups[group as usize].level <= self.main_level)
    }

    /// Lists the groups of the main level, largest first.
    pub(super) fn clusters(&self) -> Vec<u32> {
        let is_main = |&group: &u32| self.groups[group as usize].level == self.main_level;
        let mut clusters = Vec::from_iter((0..self.groups.len() as u32).filter(is_main));
        clusters.sort_by_key(|&group| Reverse(self.groups[group as usize].size));
        clusters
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

    /// Ranks the clusters of `level` by size. On each level above, a cluster gets the best rank of those within it.
    fn ranks_from(&self, level: usize, hierarchy: &Hierarchy) -> Vec<Vec<u32>> {
        let count = self.sizes[level].len();
        let mut own = vec![0; count];
        self.largest_first(level, 0..count as u32)
            .iter()
            .zip(0..)
            .for_each(|(it, rank)| own[it.number as usize] = rank);
        let mut ranks = vec![own];
        for (map, &count) in hierarchy.maps().iter().zip(hierarchy.counts()).skip(level + 1) {
            let mut best = vec![u32::MAX; count];
            for (&parent, &rank) in map.iter().zip(&ranks[ranks.len() - 1]) {
                best[parent as usize] = rank.min(best[parent as usize]);
            }
            ranks.push(best);
        }
        ranks
    }

    /// Returns the clusters of the next finer level within a cluster.
    fn children_of(&self, cluster: Cluster) -> Vec<Cluster> {
        let level = cluster.level as usize - 1;
        self.largest_first(level, self.by_parent[level].get(cluster.number).iter().copied())
    }

    /// Returns the same nodes as a cluster of the finest level that leaves them together, down to `lowest`.
    fn finest_equal(&self, mut cluster: Cluster, lowest: usize) -> Cluster {
        while cluster.level as usize > lowest
            && let &[only] = self.by_parent[cluster.level as usize - 1].get(cluster.number)
        {
            cluster = Cluster { level: cluster.level - 1, number: only, ..cluster };
        }
        cluster
    }

    /// Returns the sub-clusters on the first level that splits a cluster, unless they are its single nodes.
    fn parts_of(&self, cluster: Cluster) -> Vec<Cluster> {
        let finest = self.finest_equal(cluster, 0);
        let parts = if finest.level > 0 { self.children_of(finest) } else { Vec::new() };
        if parts.len() < cluster.size as usize { parts } else { Vec::new() }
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
