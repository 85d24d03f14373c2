//! Reads the nodes' ids, types and texts, through a cache of bounded size.

use std::sync::Arc;

use lru::LruCache;

use super::frames::FrameReader;
use super::pages::{PAGE_NODES, Page};
use super::{FoldedGraph, Store};
use crate::context::Context;
use crate::error::Result;
use crate::graph::NodeRecord;

/// The pages that were used last.
pub(crate) struct PageCache<'a> {
    pub(super) frames: FrameReader<'a>,
    /// Counts the blocks that are read.
    graph: Arc<FoldedGraph<'a>>,
    /// The names of the types. The first is empty, for nodes without a type.
    pub(crate) types: Vec<&'a str>,
    /// The number of columns that records may refer to.
    columns: usize,
    pages: LruCache<u32, Page>,
    bytes: usize,
    max_bytes: usize,
}

impl<'a> PageCache<'a> {
    pub(super) fn new(
        store: &'a Store,
        graph: Arc<FoldedGraph<'a>>,
        max_bytes: usize,
        context: &'a Context,
    ) -> Result<Self> {
        let frames = FrameReader::new(store, context)?;
        let columns = store.schema()?.named_columns().len();
        Ok(PageCache {
            frames,
            graph,
            types: store.types()?,
            columns,
            pages: LruCache::unbounded(),
            bytes: 0,
            max_bytes,
        })
    }

    /// Returns a node's rank, which is its place in id order, and its record. The last page is always kept.
    pub(crate) fn get(&mut self, position: u32) -> Result<(u32, NodeRecord<'_>)> {
        while self.bytes > self.max_bytes
            && self.pages.len() > 1
            && let Some((_, dropped)) = self.pages.pop_lru()
        {
            self.bytes -= dropped.heap_bytes();
        }
        let number = position / PAGE_NODES;
        let page = self.pages.try_get_or_insert(number, || -> Result<Page> {
            let len = PAGE_NODES.min(self.graph.nodes - number * PAGE_NODES) as usize;
            let page = Page::read(&mut self.frames, number.into(), len, self.types.len())?;
            self.graph.count_block(page.block)?;
            self.bytes += page.heap_bytes();
            Ok(page)
        })?;
        let (rank, record) = page.get((position % PAGE_NODES) as usize);
        let is_known = |column: u32| (column as usize) < self.columns;
        if record.layout.is_empty() || record.fields().all(|field| field.column.is_some_and(is_known)) {
            return Ok((rank, record));
        }
        Err(self.graph.damaged("a column is missing"))
    }
}
