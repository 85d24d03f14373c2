//! Reads a store of either version through a cache of bounded size, and counts what it reads.

use std::sync::Arc;

use hashbrown::HashSet;
use lru::LruCache;

use super::coding::Decoder;
use super::dictionary::{Posting, WordEntry, for_each_entry, key_of};
use super::file::Store;
use super::folded::FoldedGraph;
use super::format::{LENGTHS, TYPES, Version, WORD_KEYS};
use super::frames::FrameReader;
use super::pages::{PAGE_NODES, Page, PageShape, Record};
use super::v1::{Edges, Supernodes};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::search::lengths::HubLengths;
use crate::search::limit::{Limit, Step};
use crate::search::words::hash_of;
use crate::storage::Bytes;

/// What the cache takes for each frame besides its contents.
const BYTES_PER_CACHED_FRAME: usize = 192;

/// What a query read from the store. What its searcher had read before, and still has, does not count.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reads {
    /// The blocks that any part was read of. One that the cache had dropped counts again.
    pub blocks: u64,
    /// The stored bytes of the edges, the texts and the keyword index that were read.
    pub bytes: u64,
}

/// The way to a store's edges, which depends on its version.
#[derive(Clone)]
pub(in crate::search) enum StoredGraph<'a> {
    /// Version 1: whole blocks are decoded by [`Reader::block_edges`].
    Blocks(Arc<Supernodes>),
    Folded(Arc<FoldedGraph<'a>>),
}

/// A decoded frame.
#[derive(Clone)]
enum Decoded {
    Edges(Arc<Edges>),
    Page(Arc<Page>),
}

impl Decoded {
    fn heap_bytes(&self) -> usize {
        let contents = match self {
            Decoded::Edges(edges) => edges.heap_bytes(),
            Decoded::Page(page) => page.heap_bytes(),
        };
        contents + BYTES_PER_CACHED_FRAME
    }
}

/// Reads the nodes, the edges and the words of a store.
pub(in crate::search) struct Reader<'a> {
    store: &'a Store,
    frames: FrameReader<'a>,
    pub(in crate::search) graph: StoredGraph<'a>,
    /// The names of the types. The first is empty, for nodes without a type.
    pub(in crate::search) types: Arc<[&'a str]>,
    /// Decoded frames, by their numbers.
    cache: LruCache<u64, Decoded>,
    cached_bytes: usize,
    max_cached_bytes: usize,
    hub_lengths: HubLengths,
    /// In version 1, the query's count of blocks read, and the distinct ones.
    blocks_read: u64,
    counted_blocks: HashSet<u32>,
}

impl<'a> Reader<'a> {
    /// Starts reading. However small `cache_bytes` is, the last frame is kept.
    pub(in crate::search) fn new(store: &'a Store, cache_bytes: usize, context: &'a Context) -> Result<Self> {
        let summary = &store.summary;
        let mut frames = FrameReader::new(&store.file, summary.frames, context.spill_path())?;
        let graph = match store.version {
            Version::One => StoredGraph::Blocks(Arc::new(Supernodes::read(&mut frames, summary)?)),
            Version::Two => StoredGraph::Folded(Arc::new(FoldedGraph::new(&store.file, summary)?)),
        };
        // Version 2 caches only texts, and leaves more room to the state of a query.
        let max_cached_bytes = if store.version == Version::One { cache_bytes } else { cache_bytes / 4 };
        let mut names = Decoder::new(frames.tables.checked(store.file.section(TYPES)?)?);
        let mut types = Vec::new();
        while !names.is_empty() {
            types.push(names.text().ok_or_else(|| frames.damaged("the types cannot be decoded"))?);
        }
        Ok(Reader {
            store,
            frames,
            graph,
            types: types.into(),
            cache: LruCache::unbounded(),
            cached_bytes: 0,
            max_cached_bytes,
            hub_lengths: HubLengths::default(),
            blocks_read: 0,
            counted_blocks: HashSet::new(),
        })
    }

    pub(in crate::search) fn node_count(&self) -> u32 {
        self.store.summary.nodes as u32
    }

    /// Tells whether the blocks read since `take_reads` were mostly ones that the cache had dropped.
    pub(in crate::search) fn has_outgrown_cache(&self) -> bool {
        self.blocks_read > 3 * self.counted_blocks.len() as u64 + 100
    }

    /// Returns what was read since the last call.
    pub(in crate::search) fn take_reads(&mut self) -> Reads {
        self.counted_blocks.clear();
        let mut reads =
            Reads { blocks: std::mem::take(&mut self.blocks_read), bytes: std::mem::take(&mut self.frames.bytes_read) };
        if let StoredGraph::Folded(graph) = &self.graph {
            reads.blocks += graph.take_blocks_read();
            reads.bytes += graph.take_bytes_read();
        }
        reads
    }

    pub(in crate::search) fn damaged(&self, cause: &str) -> Error {
        self.frames.damaged(cause)
    }

    /// Returns the edges of a block of version 1.
    pub(in crate::search) fn block_edges(&mut self, supernodes: &Supernodes, block: u32) -> Result<Arc<Edges>> {
        let frame = supernodes.first_frame(block);
        if let Some(Decoded::Edges(edges)) = self.cache.get(&frame) {
            return Ok(edges.clone());
        }
        let lengths = LENGTHS[self.store.summary.lengths as usize];
        let decode = |bytes: Bytes| Edges::decode(&bytes, block, supernodes, lengths, &self.hub_lengths);
        let edges = Arc::new(self.frames.read(frame, decode)?);
        self.counted_blocks.insert(block);
        self.blocks_read += 1;
        self.keep(frame, Decoded::Edges(edges.clone()));
        Ok(edges)
    }

    /// Visits a node's edges, unfolded: the position of the other end, and the length.
    pub(super) fn for_each_edge(&mut self, position: u32, mut visit: impl FnMut(u32, u64)) -> Result<()> {
        match self.graph.clone() {
            StoredGraph::Blocks(supernodes) => {
                let address = supernodes.address(position);
                for arc in self.block_edges(&supernodes, address.block)?.row(address.offset) {
                    visit(supernodes.position(arc.to), arc.length);
                }
                Ok(())
            }
            StoredGraph::Folded(graph) => graph.for_each_edge(position, visit),
        }
    }

    /// Returns the block of a node.
    pub(super) fn block(&self, position: u32) -> Result<u32> {
        let block = match &self.graph {
            StoredGraph::Blocks(supernodes) => supernodes.address(position).block,
            StoredGraph::Folded(graph) => graph.block(position)?,
        };
        if u64::from(block) < self.store.summary.blocks {
            Ok(block)
        } else {
            Err(self.damaged("a block is out of range"))
        }
    }

    /// Shows a node's id, type and text to `read`.
    pub(in crate::search) fn with_record<T>(
        &mut self,
        position: u32,
        read: impl FnOnce(Record<&[u8]>) -> T,
    ) -> Result<T> {
        // Pages start anew with each block in version 1, and run on in version 2.
        let mut first_frame = 0;
        let mut index = position;
        let mut paged_nodes = self.node_count();
        if let StoredGraph::Blocks(supernodes) = &self.graph {
            let address = supernodes.address(position);
            first_frame = supernodes.first_frame(address.block) + 1;
            index = address.offset;
            paged_nodes = supernodes.size(address.block);
        }
        let frame = first_frame + u64::from(index / PAGE_NODES);
        if let Some(Decoded::Page(page)) = self.cache.get(&frame) {
            return Ok(read(page.record(index % PAGE_NODES)));
        }
        let shape = PageShape {
            version: self.store.version,
            records: (paged_nodes - index / PAGE_NODES * PAGE_NODES).min(PAGE_NODES),
            nodes: self.node_count(),
            types: self.types.len(),
        };
        let page = Arc::new(self.frames.read(frame, |bytes| Page::decode(bytes, shape))?);
        match &self.graph {
            StoredGraph::Blocks(supernodes) => {
                self.blocks_read += u64::from(self.counted_blocks.insert(supernodes.address(position).block));
            }
            StoredGraph::Folded(graph) => graph.count_block(page.block.unwrap_or_default())?,
        }
        self.keep(frame, Decoded::Page(page.clone()));
        Ok(read(page.record(index % PAGE_NODES)))
    }

    /// Returns a node's place in id order.
    pub(in crate::search) fn rank(&mut self, position: u32) -> Result<u32> {
        self.with_record(position, |record| record.rank)
    }

    /// Caches a frame, and drops those used longest ago until the rest fit.
    fn keep(&mut self, frame: u64, decoded: Decoded) {
        self.cached_bytes += decoded.heap_bytes();
        self.cache.put(frame, decoded);
        while self.cached_bytes > self.max_cached_bytes
            && self.cache.len() > 1
            && let Some((_, dropped)) = self.cache.pop_lru()
        {
            self.cached_bytes -= dropped.heap_bytes();
        }
    }

    /// Returns the key of the first word in each frame of the index, not yet checked.
    pub(super) fn word_keys(&self) -> Result<&'a [u64]> {
        let keys = self.store.file.section::<u64>(WORD_KEYS)?;
        let summary = &self.store.summary;
        let is_whole = keys.len() as u64 == summary.frames - summary.first_word_frame;
        if is_whole { Ok(keys) } else { Err(self.damaged("the keyword index disagrees with the summary")) }
    }

    /// Visits the entries in one frame of the index. `visit` gives `None` for a malformed one.
    pub(super) fn read_word_frame(&mut self, index: usize, visit: impl FnMut(WordEntry) -> Option<()>) -> Result<()> {
        self.frames.read(self.store.summary.first_word_frame + index as u64, |bytes| for_each_entry(&bytes, visit))
    }

    /// Visits the nodes that hold a folded word, in the order of their positions.
    pub(in crate::search) fn for_each_posting_of(
        &mut self,
        word: &str,
        limit: &mut Limit,
        mut visit: impl FnMut(Posting),
    ) -> Step {
        let version = self.store.version;
        let nodes = self.node_count();
        let keys = self.word_keys()?;
        let key = key_of(hash_of(word), version);
        let mut low = 0;
        let mut high = keys.len();
        while low < high {
            let middle = low.midpoint(high);
            if self.frames.tables.checked(&keys[middle..=middle])?[0] < key { low = middle + 1 } else { high = middle }
        }
        let mut last_position = None;
        let mut is_ordered = true;
        let mut visit_in_order = |posting: Posting| {
            is_ordered &= last_position.replace(posting.position) < Some(posting.position);
            if is_ordered {
                visit(posting);
            }
        };
        for index in low.saturating_sub(1)..keys.len() {
            if self.frames.tables.checked(&keys[index..=index])?[0] > key {
                break;
            }
            limit.check()?;
            self.read_word_frame(index, |entry| {
                if entry.word == word { entry.for_each_posting(version, nodes, &mut visit_in_order) } else { Some(()) }
            })?;
        }
        if is_ordered { Ok(()) } else { Err(self.damaged("the keyword index is out of order").into()) }
    }

    /// Visits every word, a common one several times, with the bytes of a piece of its list.
    pub(in crate::search) fn for_each_word(&mut self, limit: &mut Limit, mut visit: impl FnMut(&str, usize)) -> Step {
        for index in 0..self.word_keys()?.len() {
            limit.check()?;
            self.read_word_frame(index, |entry| {
                visit(entry.word, entry.list.len());
                Some(())
            })?;
        }
        Ok(())
    }
}
