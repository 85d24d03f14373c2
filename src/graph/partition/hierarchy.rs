//! Nested clusterings.

use std::collections::HashMap;

use super::clustering::Clustering;
use super::labels::{Sizes, label_bound};
use crate::error::{Error, Result};
use crate::graph::NO_NODE;
use crate::storage::{filled, with_capacity};

/// Clusterings of the same nodes, finest first, each cluster lying within one of the next level.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hierarchy {
    /// A map for each level. The first takes nodes to the finest clusters; each other takes a level's clusters to the
    /// next's.
    maps: Vec<Vec<u32>>,
    /// The number of clusters on each level.
    counts: Vec<usize>,
}

impl Hierarchy {
    /// Makes a hierarchy from clusterings of the same nodes, finest first. Each cluster must lie within one cluster of
    /// the next level. A level that repeats the one before is dropped.
    ///
    /// ```
    /// use orcagraph::{Clustering, Hierarchy};
    ///
    /// let teams = Clustering::from_labels(vec![0, 0, 1, 2]);
    /// let fields = Clustering::from_labels(vec![0, 0, 0, 1]);
    /// assert_eq!(Hierarchy::from_levels(&[teams, fields])?.level_count(), 2);
    /// # Ok::<(), orcagraph::Error>(())
    /// ```
    pub fn from_levels(levels: &[Clustering]) -> Result<Hierarchy> {
        let Some(finest) = levels.first() else { return Err(Error::Impossible("a hierarchy needs a level".into())) };
        let mut maps = vec![finest.labels().to_vec()];
        for ((finer, coarser), number) in levels.iter().zip(&levels[1..]).zip(1..) {
            if finer.labels().len() != coarser.labels().len() {
                return Err(Error::Impossible("the levels differ in their numbers of nodes".into()));
            }
            let mut parents = vec![None; finer.cluster_count()];
            for (&child, &parent) in finer.labels().iter().zip(coarser.labels()) {
                if *parents[child as usize].get_or_insert(parent) != parent {
                    return Err(Error::Impossible(format!(
                        "the levels do not nest: a cluster of level {number} has nodes in two of the next; the finest \
                         level comes first"
                    )));
                }
            }
            maps.push(parents.into_iter().flatten().collect());
        }
        Ok(Hierarchy::from_maps(maps))
    }

    /// Makes a hierarchy from maps that leave no number unused, and drops each level that equals the one before.
    pub(crate) fn from_maps(all_maps: Vec<Vec<u32>>) -> Hierarchy {
        let mut maps: Vec<Vec<u32>> = Vec::new();
        let mut counts = Vec::new();
        for map in all_maps {
            let count = label_bound(&map);
            match maps.last_mut() {
                // A map that merges nothing only renumbers the level before.
                Some(before) if count == map.len() => {
                    for cluster in before {
                        *cluster = map[*cluster as usize];
                    }
                }
                _ => {
                    maps.push(map);
                    counts.push(count);
                }
            }
        }
        Hierarchy { maps, counts }
    }

    /// Makes the hierarchy that ends in `top`. Below it are the groups of a chain of contractions, each cut where it
    /// straddles clusters of `top`.
    pub(crate) fn below(top: &Clustering, contractions: &[&[u32]]) -> Hierarchy {
        let mut maps = Vec::new();
        // The clusters of the level last made.
        let mut finer_parts: Option<Vec<Part>> = None;
        for (level, contraction) in contractions.iter().enumerate() {
            let group_bound = contractions.get(level + 1).map_or(contraction.len(), |next| next.len());
            let numbered = match &finer_parts {
                None => {
                    let parts = contraction.iter().zip(top.labels()).map(|(&group, &top)| Part { group, top });
                    number_parts(parts, group_bound)
                }
                Some(finer_parts) => {
                    let parts =
                        finer_parts.iter().map(|&part| Part { group: contraction[part.group as usize], ..part });
                    number_parts(parts, group_bound)
                }
            };
            maps.push(numbered.numbers);
            finer_parts = Some(numbered.distinct);
        }
        maps.push(match finer_parts {
            Some(parts) => parts.iter().map(|part| part.top).collect(),
            None => top.labels().to_vec(),
        });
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

    /// Returns the clustering on a level that exists.
    pub(crate) fn clustering_on(&self, level: usize) -> Clustering {
        let finest = &self.maps[0];
        let above = &self.maps[1..=level];
        let climb = |cluster: usize| above.iter().fold(cluster as u32, |cluster, map| map[cluster as usize]);
        let ancestors = filled(self.counts[0], climb);
        Clustering::from_labels(filled(finest.len(), |node| ancestors[finest[node] as usize]))
    }

    /// Returns, for each level, the numbers that its clusters have in [`Hierarchy::level`].
    pub(crate) fn numbers_by_size(&self) -> Vec<Vec<u32>> {
        let mut sizes = Sizes::of_nodes(&self.maps[0], self.counts[0]);
        let mut numbers = Vec::new();
        for (map, &count) in self.maps.iter().zip(&self.counts).skip(1) {
            let parts = sizes.in_order_met.iter().map(|&part| (map[part as usize], sizes.of_label[part as usize]));
            let coarser = Sizes::count(parts, count);
            numbers.push(std::mem::replace(&mut sizes, coarser).into_numbers());
        }
        numbers.push(sizes.into_numbers());
        numbers
    }

    /// The map to each level from the one below, or from the nodes.
    pub(crate) fn maps(&self) -> &[Vec<u32>] {
        &self.maps
    }

    /// The number of clusters on each level.
    pub(crate) fn counts(&self) -> &[usize] {
        &self.counts
    }
}

/// The nodes that one group of a contraction and one cluster of the top level have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Part {
    group: u32,
    top: u32,
}

/// A list of parts, in which equal ones have the same number.
struct NumberedParts {
    /// The number of each part of the list.
    numbers: Vec<u32>,
    /// The part that has each number.
    distinct: Vec<Part>,
}

/// The part of a group that was met first.
#[derive(Clone, Copy)]
struct FirstPart {
    top: u32,
    number: u32,
}

/// Numbers distinct parts as they are met.
///
/// Nearly every group has one part only, so the first of each is kept in an array and only the others are hashed.
fn number_parts(parts: impl ExactSizeIterator<Item = Part>, group_bound: usize) -> NumberedParts {
    let mut first_parts = vec![FirstPart { top: NO_NODE, number: NO_NODE }; group_bound];
    let mut other_parts = HashMap::new();
    let mut numbers = with_capacity(parts.len());
    let mut distinct = Vec::new();
    for part in parts {
        let mut new_number = || {
            distinct.push(part);
            distinct.len() as u32 - 1
        };
        let first = &mut first_parts[part.group as usize];
        if first.top == NO_NODE {
            *first = FirstPart { top: part.top, number: new_number() };
        }
        let number =
            if first.top == part.top { first.number } else { *other_parts.entry(part).or_insert_with(new_number) };
        numbers.push(number);
    }
    NumberedParts { numbers, distinct }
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
