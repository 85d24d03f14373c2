//! Nested clusterings.

use super::labels::{Extent, numbers_by_size};
use super::parts::{Parts, number_parts};
use crate::error::{Error, Result};
use crate::graph::{Clustering, Names, Record, fold_by_label, label_bound};
use crate::storage::{Audience, filled};

/// Clusterings of the same nodes, finest first, each cluster lying within one of the next level.
#[derive(Debug, Clone, derive_more::PartialEq, derive_more::Eq)]
pub struct Hierarchy {
    /// A map for each level. The first takes nodes to the finest clusters; each other takes a level's clusters to the
    /// next's.
    maps: Vec<Vec<u32>>,
    /// The number of clusters on each level.
    counts: Vec<usize>,
    /// What each level's clusters are called, by their numbers in its map. A level that has no names goes by numbers.
    #[partial_eq(skip)]
    names: Vec<Option<Names>>,
    #[partial_eq(skip)]
    pub(crate) record: Record,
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
        Hierarchy { names: vec![None; maps.len()], maps, counts, record: Record::default() }
    }

    /// Works as [`Hierarchy::from_maps`], with the names of each level's clusters.
    pub(crate) fn from_named_maps(maps: Vec<Vec<u32>>, mut names: Vec<Names>) -> Hierarchy {
        // Of levels that are equal, the numbers of the last remain.
        names.reverse();
        names.dedup_by_key(|level| level.len());
        let names = names.into_iter().rev().map(|level| Some(level.without_index())).collect();
        Hierarchy { names, ..Hierarchy::from_maps(maps) }
    }

    /// Makes the hierarchy that ends in `top`. Below it are the groups of a chain of contractions, each cut where it
    /// straddles clusters of `top`.
    pub(crate) fn below(top: &Clustering, contractions: &[&[u32]]) -> Hierarchy {
        let mut maps = Vec::new();
        // The clusters of the level last made. At first they are the nodes.
        let mut finer: Option<Parts> = None;
        for contraction in contractions {
            let (map, parts) = match &finer {
                None => number_parts(contraction, top.labels()),
                Some(Parts { groups, clusters }) => {
                    number_parts(&filled(groups.len(), |part| contraction[groups[part] as usize]), clusters)
                }
            };
            maps.push(map);
            finer = Some(parts);
        }
        maps.push(finer.map_or_else(|| top.labels().to_vec(), |parts| parts.clusters));
        Hierarchy::from_maps(maps)
    }

    /// Gives the level that is `clustering` its names, if it has any, and takes its record over.
    pub(crate) fn with_names_of(mut self, clustering: &Clustering) -> Hierarchy {
        let used = [self.record.next_number, clustering.record.next_number, self.counts[0] as u64];
        self.record = Record { next_number: used.into_iter().fold(0, u64::max), ..clustering.record.clone() };
        let level = self.counts.iter().position(|&count| count == clustering.cluster_count());
        if let Some(level) = level.filter(|_| clustering.has_names()) {
            let mut names = Names::default();
            names.audience = clustering.audience();
            for &number in &self.numbers_by_size()[level] {
                names.push_unindexed(clustering.name(number).as_bytes());
            }
            self.names[level] = Some(names);
        }
        self
    }

    /// The number of levels, which is at least 1.
    pub fn level_count(&self) -> usize {
        self.maps.len()
    }

    /// The clustering on a level, counted from 0, or `None` past the last.
    pub fn level(&self, level: usize) -> Option<Clustering> {
        (level < self.maps.len()).then(|| self.clustering_on(level))
    }

    /// Labels each node with its cluster's number in the map of a level that exists.
    fn labels_on(&self, level: usize) -> Vec<u32> {
        let finest = &self.maps[0];
        let above = &self.maps[1..=level];
        let climb = |cluster: usize| above.iter().fold(cluster as u32, |cluster, map| map[cluster as usize]);
        let ancestors = filled(self.counts[0], climb);
        filled(finest.len(), |node| ancestors[finest[node] as usize])
    }

    /// Returns the clustering on a level that exists, with its names.
    pub(crate) fn clustering_on(&self, level: usize) -> Clustering {
        match &self.names[level] {
            Some(names) => Clustering::named(self.labels_on(level), names.clone()),
            None => Clustering::from_labels(self.labels_on(level)),
        }
    }

    /// Who may read the clusters' names.
    pub(crate) fn audience(&self) -> Audience {
        self.names.iter().flatten().fold(Audience::default(), |audience, names| audience.and(names.audience))
    }

    /// Returns what a cluster is called, if its level has names. It goes by its number in the level's map.
    pub(crate) fn name(&self, level: usize, cluster: u32) -> Option<String> {
        Some(String::from_utf8_lossy(self.names.get(level)?.as_ref()?.get(cluster)).into_owned())
    }

    /// Returns, for each level, the numbers that its clusters have in [`Hierarchy::level`].
    pub(crate) fn numbers_by_size(&self) -> Vec<Vec<u32>> {
        let mut extents = Extent::of_clusters(&self.maps[0]);
        let mut numbers = vec![numbers_by_size(&extents)];
        for map in &self.maps[1..] {
            extents = fold_by_label(map, |cluster| extents[cluster as usize], Extent::union);
            numbers.push(numbers_by_size(&extents));
        }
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
