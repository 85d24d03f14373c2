//! Intersects two labellings of the same items.

use hashbrown::HashMap;

use crate::graph::fold_by_label;
use crate::parallel::{map_parallel, ranges};
use crate::storage::filled;

/// A *part* is the items that one group and one cluster have in common.
pub(super) struct Parts {
    /// The group of each part.
    pub(super) groups: Vec<u32>,
    /// Its cluster.
    pub(super) clusters: Vec<u32>,
}

/// Returns the number of each item's part, and the parts. The items' `groups` must leave no number unused.
///
/// Nearly every group is one part. So the part of its first item takes the group's number, and only others are hashed.
pub(super) fn number_parts(groups: &[u32], clusters: &[u32]) -> (Vec<u32>, Parts) {
    const ITEMS_PER_TASK: usize = 1 << 15;
    // The highest complement is that of the first item.
    let first_items = fold_by_label(groups, |item| !item, u32::max);
    let mut parts = Parts {
        groups: filled(first_items.len(), |group| group as u32),
        clusters: filled(first_items.len(), |group| clusters[!first_items[group] as usize]),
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
