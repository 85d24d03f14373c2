//! Tells a node's rank and type without reading its page, and finds a node by its rank.

use std::sync::Arc;

use super::format::{DIRECTORY, DirectoryLayout};
use super::{FoldedGraph, Store};
use crate::error::Result;

/// Three arrays in the graph section.
#[derive(Clone)]
pub(crate) struct Directory<'a> {
    graph: Arc<FoldedGraph<'a>>,
    layout: DirectoryLayout,
    types: usize,
}

impl<'a> Directory<'a> {
    pub(super) fn new(store: &'a Store, graph: Arc<FoldedGraph<'a>>, types: usize) -> Result<Self> {
        let len = graph.sectors.len() as u64;
        let is_in_range = |it: &DirectoryLayout| it.ranks.max(it.types).max(it.positions) <= len;
        Ok(Directory { layout: store.file.record(DIRECTORY, is_in_range)?, graph, types })
    }

    /// Returns the number of postings in the keyword index, or as many as an array may be made for.
    pub(crate) fn postings(&self) -> usize {
        self.layout.postings.min(1 << 36) as usize
    }

    /// Returns a node's place in id order.
    #[inline]
    pub(crate) fn rank(&self, position: u32) -> Result<u32> {
        self.graph.sectors.entry(self.layout.ranks, position as usize)
    }

    #[inline]
    pub(crate) fn type_number(&self, position: u32) -> Result<u32> {
        let number: u16 = self.graph.sectors.entry(self.layout.types, position as usize)?;
        if usize::from(number) < self.types { Ok(number.into()) } else { Err(self.graph.damaged("a type is missing")) }
    }

    pub(crate) fn position(&self, rank: u32) -> Result<u32> {
        let position = self.graph.sectors.entry(self.layout.positions, rank as usize)?;
        if position < self.graph.nodes { Ok(position) } else { Err(self.graph.damaged("a position is out of range")) }
    }
}
