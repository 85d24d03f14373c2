//! The settings of the builder.

use crate::graph::Layout;

/// What becomes of the weights of a pair that is listed more than once.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Duplicates {
    /// They add up.
    #[default]
    Sum,
    /// The greatest counts.
    Max,
    /// The least counts.
    Min,
    /// A repeated pair, in either direction, is an error.
    Error,
}

/// What becomes of an edge from a node to itself. The node stays in any case.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Loops {
    /// It is left out.
    #[default]
    Drop,
    /// It is kept, and adds twice its weight to the node's degree.
    Keep,
}

/// How a graph is built and stored.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct BuildOptions {
    pub(crate) layout: Layout,
    /// Whether every edge comes with a weight.
    pub(crate) weighted: bool,
    /// Whether edges that come without weights weigh 1 each, so that repeats add up.
    pub(crate) counts_repeats: bool,
    pub(crate) duplicates: Duplicates,
    pub(crate) loops: Loops,
    /// Whether the file records which way each edge was listed.
    pub(crate) keeps_directions: bool,
    /// Whether a weighted graph's directions have no weights of their own, as in version 1 of the file.
    pub(crate) omits_direction_weights: bool,
}

impl BuildOptions {
    /// Whether the graph has weights, given or counted.
    pub(super) fn stores_weights(self) -> bool {
        self.weighted || self.counts_repeats
    }
}

/// Which nodes a graph has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numbering {
    /// `count` nodes, with ids from `first`. Edges count them from 0.
    Declared { first: u64, count: u32 },
    /// Exactly those that the edges name.
    Named,
}
