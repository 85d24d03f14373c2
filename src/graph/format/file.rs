//! Typed views of the sections of a graph file, which need not have been verified.

use std::ops::Range;

use bytemuck::Pod;

use super::arrows::{ARCS_PER_BYTE, Directions};
use super::ids::{IdKind, IdTable, Ids};
use super::sections::{
    ARC_STARTS, ARROWS, BYTE_STARTS, DIRECTION_WEIGHTS, ID_TABLE, ID_TEXT, LOOPS, Layout, Loop, ROWS, SIZES, SUMMARY,
    Summary, WEIGHTS,
};
use crate::context::Context;
use crate::error::Result;
use crate::graph::access::adjacency::{Adjacency, Rows};
use crate::storage::{Ascending, Container, Tag};

/// A mapped graph file with its summary.
///
/// Its methods check that a section has the length that the summary implies, and nothing of what is in it.
#[derive(Debug)]
pub(in crate::graph) struct GraphFile {
    pub(crate) container: Container,
    pub(crate) summary: Summary,
}

impl GraphFile {
    /// Reads and checks the summary.
    pub(crate) fn new(container: Container) -> Result<GraphFile> {
        let is_sound = |summary: &Summary| summary.is_in_range() && summary.version() == container.version();
        Ok(GraphFile { summary: container.record(SUMMARY, is_sound)?, container })
    }

    /// Returns the rows, with their weights.
    pub(crate) fn adjacency(&self) -> Result<Adjacency<'_>> {
        let Summary { nodes, arcs, .. } = self.summary;
        let rows = match self.summary.layout() {
            Layout::Packed => Rows::Packed {
                arc_starts: Ascending::new(&self.container, ARC_STARTS, nodes + 1)?,
                byte_starts: Ascending::new(&self.container, BYTE_STARTS, nodes + 1)?,
                bytes: self.container.section(ROWS)?,
            },
            Layout::Plain => {
                Rows::Plain { arc_starts: self.array(ARC_STARTS, nodes + 1)?, targets: self.array(ROWS, arcs)? }
            }
        };
        let weights = self.optional_array(self.summary.is_weighted, WEIGHTS, arcs)?;
        let scale = self.summary.weight_scale();
        Ok(Adjacency { file: &self.container, nodes: nodes as usize, rows, weights, scale })
    }

    /// Returns the nodes' ids.
    pub(crate) fn ids(&self) -> Result<Ids<'_>> {
        let kind = IdKind::ALL[usize::from(self.summary.id_kind)];
        let nodes = self.summary.nodes;
        let table = match kind {
            IdKind::Range => IdTable::Range { first: self.summary.first_id },
            IdKind::Numbers => IdTable::Numbers(Ascending::new(&self.container, ID_TABLE, nodes)?),
            IdKind::Integers | IdKind::Text => IdTable::Text {
                starts: Ascending::new(&self.container, ID_TABLE, nodes + 1)?,
                bytes: self.container.section(ID_TEXT)?,
            },
        };
        Ok(Ids { kind, table, count: nodes as usize })
    }

    /// Returns the loops, with their weights as stored.
    pub(crate) fn loops(&self) -> Result<&[Loop]> {
        self.array(LOOPS, self.summary.loops)
    }

    /// Returns the sizes of the nodes, if they are supernodes.
    pub(crate) fn sizes(&self) -> Result<Option<&[u32]>> {
        self.optional_array(self.summary.has_sizes, SIZES, self.summary.nodes)
    }

    /// Returns the directions of all arcs, if the file keeps them.
    pub(crate) fn arrows(&self) -> Result<Option<&[u8]>> {
        self.optional_array(self.summary.has_arrows, ARROWS, self.summary.arcs.div_ceil(ARCS_PER_BYTE as u64))
    }

    /// Returns the same directions with their weights, if those are kept too.
    pub(crate) fn directions(&self) -> Result<Option<Directions<'_>>> {
        let weights = self.optional_array(self.summary.has_direction_weights, DIRECTION_WEIGHTS, self.summary.arcs)?;
        Ok(self.arrows()?.map(|arrows| Directions { arrows, weights }))
    }

    /// Takes a part of a section out of resident memory, if the file is too large to keep whole.
    pub(crate) fn done_with<T: Pod>(&self, part: &[T], context: &Context) {
        if self.container.is_streamed(context) {
            self.container.bytes().done_with(bytemuck::cast_slice(part));
        }
    }

    /// Returns a section that must hold exactly `len` values.
    fn array<T: Pod>(&self, tag: &Tag, len: u64) -> Result<&[T]> {
        let array: &[T] = self.container.section(tag)?;
        if array.len() as u64 != len {
            return Err(self.container.damaged(bytemuck::cast_slice(array), "this section disagrees with the summary"));
        }
        Ok(array)
    }

    /// Returns an array that is there only if its `flag` in the summary is set.
    fn optional_array<T: Pod>(&self, flag: u8, tag: &Tag, len: u64) -> Result<Option<&[T]>> {
        if flag == 1 { self.array(tag, len).map(Some) } else { Ok(None) }
    }
}

/// Returns the positions of the arcs of consecutive nodes among all arcs.
pub(in crate::graph) fn arcs_of_chunk(adjacency: &Adjacency, nodes: &Range<u32>) -> Range<usize> {
    adjacency.arc_start(nodes.start as usize) as usize..adjacency.arc_start(nodes.end as usize) as usize
}
