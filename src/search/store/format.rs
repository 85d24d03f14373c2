//! The sections of a store, and those of its contents that have a fixed layout.

use bytemuck::{Pod, Zeroable};

use crate::graph::lengths::Lengths;
use crate::storage::{Format, Tag};

pub(super) const FORMAT: Format =
    Format { magic: *b"\x89OCS\r\n\x1a\n", version: 3, name: "search store", maker: "index" };

pub(super) const SUMMARY: &Tag = b"summary ";
pub(super) const GRAPH: &Tag = b"graph   ";
pub(super) const GRAPH_SUMS: &Tag = b"sums    ";
pub(super) const LAYOUT: &Tag = b"layout  ";
pub(super) const EXTRAS: &Tag = b"extras  ";
pub(super) const FRAMES: &Tag = b"frames  ";
pub(super) const OFFSETS: &Tag = b"offsets ";
pub(super) const WORD_KEYS: &Tag = b"wordkeys";
pub(super) const UNICODE: &Tag = b"unicode ";
pub(super) const TYPES: &Tag = b"types   ";
pub(super) const SCHEMA: &Tag = b"schema  ";
pub(super) const DIRECTORY: &Tag = b"arrays  ";

/// The kinds of lengths, as numbered in the file.
pub(super) const LENGTHS: [Lengths; 3] = [Lengths::Hubs, Lengths::Unit, Lengths::Weight];

/// The summary section.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Summary {
    pub(super) nodes: u64,
    pub(super) edges: u64,
    pub(super) blocks: u64,
    pub(super) largest: u64,
    pub(super) superedges: u64,
    pub(super) words: u64,
    /// The nodes' frames come first, then in version 1 the supernode graph's, then the words' and the vocabulary's.
    pub(super) first_supernode_frame: u64,
    pub(super) first_word_frame: u64,
    pub(super) frames: u64,
    pub(super) lengths: u32,
    pub(super) length_exponent: i32,
}

/// Where a table of rows lies in the graph section.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct TableLayout {
    /// The offset of its groups of rows.
    pub(super) groups: u64,
    /// The offset of its array of each group's start, counted from `groups`.
    pub(super) starts: u64,
}

/// The layout section: what the graph section holds, and where.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Layout {
    pub(super) core_nodes: u64,
    /// The mean length of an edge, in units and rounded down.
    pub(super) mean_length: u64,
    pub(super) core_arcs: TableLayout,
    pub(super) folded_neighbours: TableLayout,
    pub(super) folded_rows: TableLayout,
    /// The offset of the array with each core node's delay, and the index of its degree.
    pub(super) core_entries: u64,
    /// The offset of the array of the degrees in the core, each with its base length.
    pub(super) degrees: u64,
}

/// Where the directory's arrays lie in the graph section.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DirectoryLayout {
    /// The offsets of the rank and of the type at each position, and of the position of each rank.
    pub(super) ranks: u64,
    pub(super) types: u64,
    pub(super) positions: u64,
    /// The number of postings in the keyword index.
    pub(super) postings: u64,
}
