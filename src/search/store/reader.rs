//! Reads the parts of a store for one searcher, and counts what it reads.

use std::mem::take;
use std::sync::Arc;

use super::dictionary::partition_point;
use super::{Dictionary, Directory, FoldedGraph, PageCache, Schema, Store};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{compare_ids, is_integer};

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
    pub(crate) directory: Directory<'a>,
    pub(crate) schema: Arc<Schema>,
}

impl<'a> Reader<'a> {
    /// Starts reading, in a time that depends on the schema alone. `cache_bytes` is the room for decoded pages.
    pub(crate) fn new(store: &'a Store, cache_bytes: usize, context: &'a Context) -> Result<Self> {
        let graph = Arc::new(FoldedGraph::new(&store.file, &store.summary)?);
        let pages = PageCache::new(store, graph.clone(), cache_bytes, context)?;
        let schema = Arc::new(store.schema()?);
        let dictionary = Dictionary::new(store, schema.columns.len(), context)?;
        let directory = Directory::new(store, graph.clone(), schema.extents.len())?;
        Ok(Reader { graph, pages, dictionary, directory, schema })
    }

    /// Returns the position of the node that has exactly this id.
    pub(crate) fn find_id(&mut self, id: &str) -> Result<Option<u32>> {
        let nodes = self.graph.nodes as usize;
        // Ids are ordered by value if all are integers, and else by their bytes.
        for by_value in [true, false].into_iter().skip(usize::from(!is_integer(id.as_bytes()))) {
            let mut compare = |rank: usize| -> Result<_> {
                let (_, record) = self.pages.get(self.directory.position(rank as u32)?)?;
                Ok(compare_ids(record.id, id.as_bytes(), by_value))
            };
            let rank = partition_point(0..nodes, |rank| Ok(compare(rank)?.is_lt()))?;
            if rank < nodes && compare(rank)?.is_eq() {
                return self.directory.position(rank as u32).map(Some);
            }
        }
        Ok(None)
    }

    /// Returns what was read since the last call.
    pub(crate) fn take_reads(&mut self) -> Reads {
        let frame_bytes = take(&mut self.pages.frames.bytes_read) + take(&mut self.dictionary.frames.bytes_read);
        Reads { blocks: self.graph.take_blocks_read(), bytes: frame_bytes + self.graph.sectors.take_bytes_read() }
    }
}
