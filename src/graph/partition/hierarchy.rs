//! Nested clusterings.

use std::collections::HashMap;

use crate::graph::partition::clustering::Sizes;
use crate::graph::{Clustering, NO_NODE, label_bound};
use crate::storage::{filled, with_room_for};

/// Clusterings of the same nodes, finest first, each cluster lying within one of the next level.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hierarchy {
    /// The first maps nodes to the finest clusters; each other maps a level's clusters to the next's.
    maps: Vec<Vec<u32>>,
    counts: Vec<usize>,
}

impl Hierarchy {
    /// Takes maps that leave no number unused, and drops each level that equals the one before.
    pub(crate) fn from_maps(all_maps: Vec<Vec<u32>>) -> Hierarchy {
        let (mut maps, mut counts): (Vec<Vec<u32>>, Vec<usize>) = Default::default();
        for map in all_maps {
            let count = label_bound(&map);
            match maps.last_mut() {
                Some(before) if count == map.len() => before.iter_mut().for_each(|to| *to = map[*to as usize]),
                _ => {
                    maps.push(map);
                    counts.push(count);
                }
            }
        }
        Hierarchy { maps, counts }
    }

    /// The hierarchy that ends in `top`, and below it has the groups of a chain of contractions, each
    /// cut where it straddles clusters of `top`.
    pub(crate) fn below(top: &Clustering, contractions: &[&[u32]]) -> Hierarchy {
        let mut maps = Vec::new();
        // For each cluster of the level last made: the group it is a part of, and its top cluster.
        let mut parts: Option<Vec<[u32; 2]>> = None;
        for (level, contraction) in contractions.iter().enumerate() {
            let groups = contractions.get(level + 1).map_or(contraction.len(), |next| next.len());
            let (map, coarser) = match &parts {
                None => number_pairs(contraction.iter().zip(top.labels()).map(|(&a, &b)| [a, b]), groups),
                Some(parts) => number_pairs(parts.iter().map(|&[a, b]| [contraction[a as usize], b]), groups),
            };
            maps.push(map);
            parts = Some(coarser);
        }
        maps.push(parts.map_or_else(|| top.labels().to_vec(), |parts| parts.iter().map(|part| part[1]).collect()));
        Hierarchy::from_maps(maps)
    }

    /// The number of levels, which is at least 1.
    pub fn level_count(&self) -> usize {
        self.maps.len()
    }

    /// The clustering on a level, counted from 0, or `None` past the last.
    pub fn level(&self, level: usize) -> Option<Clustering> {
        (level < self.maps.len()).then(|| self.clustering_on(level))
    }

    pub(crate) fn clustering_on(&self, level: usize) -> Clustering {
        let (finest, above) = (&self.maps[0], &self.maps[1..=level]);
        let climb = |cluster: usize| above.iter().fold(cluster as u32, |at, map| map[at as usize]);
        let ancestors = filled(self.counts[0], climb);
        Clustering::from_labels(filled(finest.len(), |node| ancestors[finest[node] as usize]))
    }

    /// For each level, the numbers that its clusters have in [`Hierarchy::level`].
    pub(crate) fn numbers_by_size(&self) -> Vec<Vec<u32>> {
        let mut sizes = Sizes::count(self.maps[0].iter().map(|&label| (label, 1)), self.counts[0]);
        let mut numbers = Vec::new();
        for (map, &count) in self.maps.iter().zip(&self.counts).skip(1) {
            let parts = sizes.in_order_met.iter().map(|&part| (map[part as usize], sizes.of_label[part as usize]));
            let coarser = Sizes::count(parts, count);
            numbers.push(std::mem::replace(&mut sizes, coarser).into_numbers());
        }
        numbers.push(sizes.into_numbers());
        numbers
    }

    pub(crate) fn maps(&self) -> &[Vec<u32>] {
        &self.maps
    }

    pub(crate) fn counts(&self) -> &[usize] {
        &self.counts
    }
}

/// Numbers distinct pairs as they are met. Nearly every group is met with one partner only.
fn number_pairs(pairs: impl ExactSizeIterator<Item = [u32; 2]>, groups: usize) -> (Vec<u32>, Vec<[u32; 2]>) {
    let mut first_met = vec![[NO_NODE; 2]; groups];
    let mut others = HashMap::new();
    let (mut numbers, mut distinct) = (with_room_for(pairs.len()), Vec::new());
    for pair @ [group, partner] in pairs {
        let mut new_number = || {
            distinct.push(pair);
            distinct.len() as u32 - 1
        };
        let first = &mut first_met[group as usize];
        if first[0] == NO_NODE {
            *first = [partner, new_number()];
        }
        numbers.push(if first[0] == partner { first[1] } else { *others.entry(pair).or_insert_with(new_number) });
    }
    (numbers, distinct)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_are_cut_by_the_top_level_and_equal_levels_are_dropped() {
        let top = Clustering::from_labels(vec![0, 0, 0, 1, 1, 1, 1]);
        let hierarchy = Hierarchy::below(&top, &[&[0, 0, 1, 1, 2, 2, 2], &[0, 0, 1], &[0, 1]]);
        let levels: Vec<_> = (0..hierarchy.level_count()).map(|level| hierarchy.level(level).unwrap()).collect();
        assert_eq!(levels[0].labels(), [1, 1, 2, 3, 0, 0, 0]);
        assert_eq!(levels[1].labels(), [0, 0, 0, 2, 1, 1, 1]);
        assert_eq!(levels[2..], [top]);
    }
}
