//! What became of each cluster between two clusterings, whose nodes may differ.

use std::cmp::Reverse;

use super::comparison::Comparison;
use crate::graph::{NO_NODE, Names};
use crate::storage::Audience;

/// A cluster is still *kept* if less than one part in this many of it splits off, or merges into it.
const MINOR_PART: u64 = 10;

/// What happened to the nodes that one old and one new cluster have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// Each of the two clusters has more nodes in the other than in any third.
    Kept,
    /// The new cluster comes mostly from the old, and so does another.
    Split,
    /// The old cluster went mostly to the new, and so did another.
    Merged,
    /// They are the main part of neither.
    Moved,
    /// The old clustering lacks them.
    New,
    /// The new clustering lacks them.
    Gone,
}

impl Event {
    /// Every event, in the order of the variants.
    pub const ALL: [Event; 6] = [Event::Kept, Event::Split, Event::Merged, Event::Moved, Event::New, Event::Gone];

    /// The name in lower case.
    pub fn word(self) -> &'static str {
        ["kept", "split", "merged", "moved", "new", "gone"][self as usize]
    }
}

/// The nodes that one old and one new cluster have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change<'a> {
    /// The old cluster's label, or `None` for new nodes.
    pub old: Option<&'a str>,
    /// The new cluster's label, or `None` for nodes that are gone.
    pub new: Option<&'a str>,
    /// How many they are.
    pub nodes: u32,
    /// What happened to them.
    pub event: Event,
}

/// A cell of the contingency table: an old and a new cluster, either of which may be `NO_NODE`, and their nodes.
pub(crate) type Cell = ([u32; 2], u32);

/// The differences between two clusterings, from [`read_changes`](crate::import::read_changes).
#[derive(Debug)]
pub struct Changes {
    /// The agreement on the nodes that both have.
    pub comparison: Comparison,
    /// The number of those nodes.
    pub common: u64,
    /// How many of them left the main part of their cluster, or went with it into a larger one.
    pub moved: u64,
    cells: Vec<Cell>,
    events: Vec<Event>,
    names: [Names; 2],
}

impl Changes {
    /// Takes the cells that have nodes, and the labels that their numbers stand for.
    pub(crate) fn new(mut cells: Vec<Cell>, names: [Names; 2]) -> Changes {
        let label = |side: usize, clusters: [u32; 2]| {
            Some(clusters[side]).filter(|&it| it != NO_NODE).map(|it| names[side].get(it))
        };
        // Numbers are in order this way, and the order of the files' lines does not show.
        let key =
            |clusters| [0, 1].map(|side| label(side, clusters).map_or((usize::MAX, &[][..]), |it| (it.len(), it)));
        cells.sort_unstable_by_key(|&(clusters, _)| key(clusters));
        let common = || cells.iter().copied().filter(|(clusters, _)| !clusters.contains(&NO_NODE));

        // For each cluster its size, and the cluster on the other side that has most of it.
        let mut sizes = [0, 1].map(|side| vec![0u64; names[side].len()]);
        let mut main_parts = [0, 1].map(|side| vec![(0, false, Reverse(NO_NODE), NO_NODE); names[side].len()]);
        for ((clusters, nodes), place) in common().zip(0..) {
            let has_same_label = label(0, clusters) == label(1, clusters);
            for side in [0, 1] {
                sizes[side][clusters[side] as usize] += u64::from(nodes);
                let best = &mut main_parts[side][clusters[side] as usize];
                *best = (*best).max((nodes, has_same_label, Reverse(place), clusters[1 - side]));
            }
        }
        let is_main =
            |clusters: [u32; 2]| [0, 1].map(|side| main_parts[side][clusters[side] as usize].3 == clusters[1 - side]);
        // The nodes that split off each old cluster, and that merge into each new one.
        let mut shifted = [0, 1].map(|side| vec![0u64; names[side].len()]);
        for (clusters, nodes) in common() {
            match is_main(clusters) {
                [false, true] => shifted[0][clusters[0] as usize] += u64::from(nodes),
                [true, false] => shifted[1][clusters[1] as usize] += u64::from(nodes),
                _ => {}
            }
        }
        let event_of = |&(clusters, nodes): &Cell| match clusters {
            [NO_NODE, _] => Event::New,
            [_, NO_NODE] => Event::Gone,
            _ => match (is_main(clusters), [0, 1].map(|side| shifted[side][clusters[side] as usize])) {
                ([true, true], [split, merged]) if split.max(merged) * (MINOR_PART - 1) < nodes.into() => Event::Kept,
                ([true, true], [split, merged]) if split >= merged => Event::Split,
                ([true, _], _) => Event::Merged,
                ([false, true], _) => Event::Split,
                ([false, false], _) => Event::Moved,
            },
        };
        let events = cells.iter().map(event_of).collect();
        let moved =
            common().filter(|&(clusters, _)| is_main(clusters) != [true; 2]).map(|(_, nodes)| u64::from(nodes)).sum();
        let comparison = Comparison::of_sizes(common().map(|(_, nodes)| nodes.into()), &sizes);
        Changes { comparison, common: sizes[0].iter().sum(), moved, cells, events, names }
    }

    /// Lists the changes by old label, and then by new label.
    pub fn iter(&self) -> impl Iterator<Item = Change<'_>> {
        self.cells.iter().zip(&self.events).map(|(&(clusters, nodes), &event)| {
            let label = |side: usize| str::from_utf8(self.names[side].get(clusters[side])).unwrap_or_default();
            let [old, new] = [0, 1].map(|side| (clusters[side] != NO_NODE).then(|| label(side)));
            Change { old, new, nodes, event }
        })
    }

    /// Who may read the labels.
    pub(crate) fn audience(&self) -> Audience {
        self.names[0].audience.and(self.names[1].audience)
    }
}
