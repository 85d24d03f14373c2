//! Builds the upper levels of a hierarchy from each node's labels, and checks that the levels nest.

use crate::error::excerpt;
use crate::graph::{Hierarchy, Names};

/// The levels above the finest, as far as they have been read.
#[derive(Default)]
pub(super) struct Nesting {
    levels: Vec<UpperLevel>,
}

/// One level above the finest.
#[derive(Default)]
struct UpperLevel {
    /// The labels of this level's clusters.
    names: Names,
    /// The cluster on this level of each cluster of the level below, once one of its nodes has been read.
    parents: Vec<Option<u32>>,
}

impl Nesting {
    /// Starts `count` empty levels.
    pub(super) fn new(count: usize) -> Nesting {
        Nesting { levels: (0..count).map(|_| UpperLevel::default()).collect() }
    }

    /// Takes one node's finest cluster, as a number in `finest_names`, and its label on each level above.
    pub(super) fn add<'a>(
        &mut self,
        finest: u32,
        finest_names: &Names,
        labels: impl Iterator<Item = &'a [u8]>,
    ) -> Result<(), String> {
        let mut child = finest;
        let mut child_names = finest_names;
        for ((level, label), number) in self.levels.iter_mut().zip(labels).zip(2..) {
            if label.is_empty() {
                return Err(format!("no cluster on level {number}; a shallow branch repeats its cluster"));
            }
            let parent = level.names.number(label);
            level.parents.resize(child_names.len(), None);
            let first_parent = *level.parents[child as usize].get_or_insert(parent);
            if first_parent != parent {
                return Err(format!(
                    "the levels do not nest: cluster {} of level {} has nodes in {} and in {} of level {number}; the \
                     finest level comes first",
                    excerpt(child_names.get(child)),
                    number - 1,
                    excerpt(level.names.get(first_parent)),
                    excerpt(label),
                ));
            }
            child = parent;
            child_names = &level.names;
        }
        Ok(())
    }

    /// Puts the levels above each node's finest cluster. Every cluster must have had a node added.
    pub(super) fn into_hierarchy(self, finest: Vec<u32>, finest_names: Names) -> Hierarchy {
        let mut maps = vec![finest];
        let mut names = vec![finest_names];
        for level in self.levels {
            maps.push(level.parents.into_iter().flatten().collect());
            names.push(level.names);
        }
        Hierarchy::from_named_maps(maps, names)
    }
}
