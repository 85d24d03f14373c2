//! Tells a node's rank and type without reading its page, and finds a node by its rank.

use std::sync::Arc;

use super::format::{DIRECTORY, DirectoryLayout};
use super::{FoldedGraph, Store};
use crate::error::Result;

/// Returns the bytes that an entry takes in an array of numbers under `count`.
pub(super) fn entry_bytes(count: usize) -> usize {
    (count.max(2) - 1).ilog2() as usize / 8 + 1
}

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

    /// Reads an entry of the array of numbers under `count` that starts at `offset`.
    #[inline]
    fn entry(&self, offset: u64, index: u32, count: usize) -> Result<u32> {
        let len = entry_bytes(count);
        let start = offset as usize + index as usize * len;
        let number =
            self.graph.sectors.get(start..start + len)?.iter().rfold(0, |high, &low| high << 8 | u32::from(low));
        if (number as usize) < count { Ok(number) } else { Err(self.graph.damaged("the directory is out of range")) }
    }

    /// Returns a node's place in id order.
    #[inline]
    pub(crate) fn rank(&self, position: u32) -> Result<u32> {
        self.entry(self.layout.ranks, position, self.graph.nodes as usize)
    }

    #[inline]
    pub(crate) fn type_number(&self, position: u32) -> Result<u32> {
        self.entry(self.layout.types, position, self.types)
    }

    pub(crate) fn position(&self, rank: u32) -> Result<u32> {
        self.entry(self.layout.positions, rank, self.graph.nodes as usize)
    }
}
