//! Reads the three parts of a store for one searcher, and counts what it reads.

use std::mem::take;
use std::sync::Arc;

use super::{Dictionary, FoldedGraph, PageCache, Store};
use crate::context::Context;
use crate::error::Result;

/// What a query read from the store. What its searcher had read before, and still has, does not count.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reads {
    /// The blocks that any part was read of. One that the cache had dropped counts again.
    pub blocks: u64,
    /// The stored bytes of the edges, the texts and the keyword index that were read.
    pub bytes: u64,
}

/// The edges, the nodes and the words of a store in the present format.
pub(crate) struct Reader<'a> {
    pub(crate) graph: Arc<FoldedGraph<'a>>,
    pub(crate) pages: PageCache<'a>,
    pub(crate) dictionary: Dictionary<'a>,
}

impl<'a> Reader<'a> {
    /// Starts reading, in constant time. `cache_bytes` is the room for decoded pages.
    pub(crate) fn new(store: &'a Store, cache_bytes: usize, context: &'a Context) -> Result<Self> {
        let graph = Arc::new(FoldedGraph::new(&store.file, &store.summary)?);
        let pages = PageCache::new(store, graph.clone(), cache_bytes, context)?;
        Ok(Reader { graph, pages, dictionary: Dictionary::new(store, context)? })
    }

    /// Returns what was read since the last call.
    pub(crate) fn take_reads(&mut self) -> Reads {
        let frame_bytes = take(&mut self.pages.frames.bytes_read) + take(&mut self.dictionary.frames.bytes_read);
        Reads { blocks: self.graph.take_blocks_read(), bytes: frame_bytes + self.graph.sectors.take_bytes_read() }
    }
}
