//! Intersects two labellings of the same items.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::labels::first_nodes;
use crate::graph::NO_NODE;
use crate::parallel::{map_parallel, ranges};
use crate::storage::filled;

/// A *part* is the items that one group and one cluster have in common.
pub(crate) struct Parts {
    /// The group of each part.
    pub(crate) groups: Vec<u32>,
    /// Its cluster.
    pub(crate) clusters: Vec<u32>,
}

/// Returns the number of each item's part, and the parts. The items' `groups` must leave no number unused.
///
/// Nearly every group is one part. So the part of its first item takes the group's number, and only others are hashed.
pub(crate) fn number_parts(groups: &[u32], clusters: &[u32]) -> (Vec<u32>, Parts) {
    const ITEMS_PER_TASK: usize = 1 << 15;
    let first_items = first_nodes(groups);
    let mut parts = Parts {
        groups: filled(first_items.len(), |group| group as u32),
        clusters: filled(first_items.len(), |group| clusters[first_items[group] as usize]),
    };
    drop(first_items);
    let strays = map_parallel(ranges(groups.len(), ITEMS_PER_TASK), |items| {
        Vec::from_iter(
            items.filter(|&item| clusters[item] != parts.clusters[groups[item] as usize]).map(|item| item as u32),
        )
    });
    let mut numbers = filled(groups.len(), |item| groups[item]);
    let mut other_parts = HashMap::new();
    for item in strays.into_iter().flatten().map(|item| item as usize) {
        numbers[item] = *other_parts.entry([groups[item], clusters[item]]).or_insert_with(|| {
            parts.groups.push(groups[item]);
            parts.clusters.push(clusters[item]);
            parts.clusters.len() as u32 - 1
        });
    }
    (numbers, parts)
}

/// Gives each of `group_count` groups the cluster whose *heir* it is, if any: the greatest parts choose first.
///
/// A part whose cluster is `NO_NODE` has no say, nor one that `may_inherit` refuses by its number and its size.
pub(crate) fn heirs_of(
    parts: &Parts,
    sizes: &[u32],
    group_count: usize,
    cluster_count: usize,
    may_inherit: impl Fn(usize, u32) -> bool,
) -> Vec<Option<u32>> {
    let mut order = Vec::from_iter((0..sizes.len() as u32).filter(|&part| parts.clusters[part as usize] != NO_NODE));
    order.sort_unstable_by_key(|&part| (Reverse(sizes[part as usize]), parts.groups[part as usize], part));
    let mut inherited = vec![None; group_count];
    let mut is_taken = vec![false; cluster_count];
    for part in order.into_iter().map(|part| part as usize).filter(|&part| may_inherit(part, sizes[part])) {
        let (group, cluster) = (parts.groups[part] as usize, parts.clusters[part]);
        if inherited[group].is_none() && !std::mem::replace(&mut is_taken[cluster as usize], true) {
            inherited[group] = Some(cluster);
        }
    }
    inherited
}

impl Parts {
    /// Counts the items that have a cluster, and are not in the group that `inherited` it.
    pub(crate) fn count_outside(&self, sizes: &[u32], inherited: &[Option<u32>]) -> usize {
        let is_outside = |&part: &usize| {
            self.clusters[part] != NO_NODE && inherited[self.groups[part] as usize] != Some(self.clusters[part])
        };
        (0..sizes.len()).filter(is_outside).map(|part| sizes[part] as usize).sum()
    }
}
