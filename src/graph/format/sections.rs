//! The tags of a graph file's sections, and the records that are stored in them.

use bytemuck::{Pod, Zeroable};

use super::ids::{IdKind, NUMBER_LIMIT};
use crate::graph::MAX_NODES;
use crate::storage::{Format, Tag};

/// What tells a graph file from other containers.
pub(crate) const FORMAT: Format =
    Format { magic: *b"\x89OCG\r\n\x1a\n", version: 2, name: "graph file", maker: "convert" };

/// One [`Summary`].
pub(in crate::graph) const SUMMARY: &Tag = b"summary ";
/// The targets of all arcs, row after row.
pub(in crate::graph) const ROWS: &Tag = b"rows    ";
/// The number of arcs before each row.
pub(in crate::graph) const ARC_STARTS: &Tag = b"arcstart";
/// The number of bytes before each packed row.
pub(in crate::graph) const BYTE_STARTS: &Tag = b"rowstart";
/// The weight of each arc.
pub(in crate::graph) const WEIGHTS: &Tag = b"weights ";
/// The [`Loop`]s, in node order.
pub(in crate::graph) const LOOPS: &Tag = b"loops   ";
/// Each node's numeric id, or where its id starts in [`ID_TEXT`].
pub(in crate::graph) const ID_TABLE: &Tag = b"idtable ";
/// The ids that are stored as text, one after another.
pub(in crate::graph) const ID_TEXT: &Tag = b"idtext  ";
/// The direction of each arc.
pub(in crate::graph) const ARROWS: &Tag = b"arrows  ";
/// The weights of both directions of each arc.
pub(in crate::graph) const DIRECTION_WEIGHTS: &Tag = b"dweights";
/// The number of original nodes that each supernode stands for.
pub(in crate::graph) const SIZES: &Tag = b"sizes   ";

/// How a graph file stores its rows. Results are the same for both.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Layout {
    /// Gaps and runs of neighbours, a few bytes or less for each.
    #[default]
    Packed,
    /// Arrays of 32-bit neighbours and 64-bit positions, read without decoding.
    Plain,
}

/// A graph's counts and flags, as stored. A flag is 0 or 1.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(in crate::graph) struct Summary {
    pub(crate) nodes: u64,
    /// Two for each edge that is not a loop.
    pub(crate) arcs: u64,
    pub(crate) loops: u64,
    pub(crate) max_degree: u64,
    pub(crate) isolated: u64,
    pub(crate) total_weight: f64,
    pub(crate) max_weight: f64,
    /// The id of node 0, if the ids are consecutive numbers.
    pub(crate) first_id: u64,
    pub(crate) is_packed: u8,
    pub(crate) is_weighted: u8,
    /// An [`IdKind`].
    pub(crate) id_kind: u8,
    pub(crate) has_sizes: u8,
    pub(crate) has_arrows: u8,
    pub(crate) has_direction_weights: u8,
    pub(crate) reserved: [u8; 2],
}

impl Summary {
    /// Whether every field has a value that the format allows.
    pub(super) fn is_in_range(&self) -> bool {
        self.nodes <= MAX_NODES
            && self.loops <= self.nodes
            && self.first_id < NUMBER_LIMIT
            && self.is_packed <= 1
            && self.is_weighted <= 1
            && usize::from(self.id_kind) < IdKind::ALL.len()
            && self.has_sizes <= 1
            && self.has_arrows <= 1
            && self.has_direction_weights <= self.is_weighted.min(self.has_arrows)
            && self.reserved == [0; 2]
    }

    /// The version of the file: the earliest that has all of its sections.
    pub(crate) fn version(&self) -> u32 {
        if self.has_direction_weights == 1 { 2 } else { 1 }
    }

    /// The factor that brings the largest weight to 1.
    pub(crate) fn weight_scale(&self) -> f64 {
        if self.max_weight > 0.0 { self.max_weight.recip().min(f64::MAX) } else { 1.0 }
    }

    pub(crate) fn layout(&self) -> Layout {
        if self.is_packed == 1 { Layout::Packed } else { Layout::Plain }
    }
}

/// An edge from a node to itself, as stored.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Loop {
    pub(crate) node: u64,
    pub(crate) weight: f64,
}

/// Finds the stored weight of a node's loop among all `loops`.
#[inline]
pub(crate) fn loop_weight_at(loops: &[Loop], node: u32) -> Option<f64> {
    Some(loops[loops.binary_search_by_key(&u64::from(node), |edge| edge.node).ok()?].weight)
}
