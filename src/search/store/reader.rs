//! Reads a store's blocks through a cache of bounded size, and counts what it reads.

use std::sync::Arc;

use hashbrown::HashSet;
use lru::LruCache;

use super::coding::Decoder;
use super::dictionary::{self, Posting, key_of};
use super::edges::Edges;
use super::frames::FrameReader;
use super::pages::{self, PAGE_NODES, Record};
use super::supernodes::{Address, Supernodes};
use super::{LENGTHS, Store, TYPES, WORD_KEYS};
use crate::error::{Error, Result};
use crate::search::lengths::HubLengths;

/// What a query read from the store. The first query's bytes include the supernode graph.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reads {
    /// The blocks read. One that the cache had dropped counts again.
    pub blocks: u64,
    /// The stored bytes of those, and of the keyword index.
    pub bytes: u64,
}

pub(super) type Page = Vec<Record<String>>;

#[derive(Clone)]
enum Decoded {
    Edges(Arc<Edges>),
    Page(Arc<Page>),
}

pub(in crate::search) struct Reader<'a> {
    store: &'a Store,
    frames: FrameReader<'a>,
    pub(in crate::search) supernodes: Arc<Supernodes>,
    /// The first is the empty name, for nodes without a type.
    pub(in crate::search) types: Vec<&'a str>,
    /// By frame, each with its bytes.
    cache: LruCache<u64, (Decoded, usize)>,
    cached_bytes: usize,
    max_bytes: usize,
    hub_lengths: HubLengths,
    blocks_read: u64,
    counted_blocks: HashSet<u32>,
}

impl<'a> Reader<'a> {
    /// However small `cache_bytes` is, the last frame is kept.
    pub(in crate::search) fn new(store: &'a Store, cache_bytes: usize) -> Result<Self> {
        let mut frames = FrameReader::new(&store.file, store.summary.frames)?;
        let summary = store.summary;
        let mut coded = Vec::new();
        for frame in summary.first_supernode_frame..summary.first_word_frame {
            frames.read(frame, |bytes| coded.try_reserve(bytes.len()).map(|()| coded.extend_from_slice(bytes)).ok())?;
        }
        let supernodes = Supernodes::decode(&coded, summary.blocks as u32).filter(|found| {
            u64::from(found.node_count()) == summary.nodes
                && found.first_frame(summary.blocks as u32) == summary.first_supernode_frame
        });
        let supernodes = Arc::new(supernodes.ok_or_else(|| frames.damaged("the supernode graph cannot be decoded"))?);
        let mut names = Decoder::new(frames.tables.checked(store.file.section(TYPES)?)?);
        let mut types = Vec::new();
        while !names.is_empty() {
            types.push(names.text().ok_or_else(|| frames.damaged("the types cannot be decoded"))?);
        }
        Ok(Reader {
            store,
            frames,
            supernodes,
            types,
            cache: LruCache::unbounded(),
            cached_bytes: 0,
            max_bytes: cache_bytes,
            hub_lengths: HubLengths::default(),
            blocks_read: 0,
            counted_blocks: HashSet::new(),
        })
    }

    /// Whether the blocks read since `take_reads` were mostly ones that the cache had dropped.
    pub(in crate::search) fn has_outgrown_cache(&self) -> bool {
        self.blocks_read > 3 * self.counted_blocks.len() as u64 + 100
    }

    /// What was read since the last call.
    pub(in crate::search) fn take_reads(&mut self) -> Reads {
        self.counted_blocks.clear();
        Reads { blocks: std::mem::take(&mut self.blocks_read), bytes: std::mem::take(&mut self.frames.bytes_read) }
    }

    pub(in crate::search) fn damaged(&self, cause: &str) -> Error {
        self.frames.damaged(cause)
    }

    pub(in crate::search) fn edges(&mut self, block: u32) -> Result<Arc<Edges>> {
        let frame = self.supernodes.first_frame(block);
        let lengths = LENGTHS[self.store.summary.lengths as usize];
        if let Some((Decoded::Edges(edges), _)) = self.cache.get(&frame) {
            return Ok(edges.clone());
        }
        let decode = |bytes: &[u8]| Edges::decode(bytes, block, &self.supernodes, lengths, &mut self.hub_lengths);
        let edges = Arc::new(self.frames.read(frame, decode)?);
        self.counted_blocks.insert(block);
        self.blocks_read += 1;
        self.keep(frame, Decoded::Edges(edges.clone()), edges.heap_bytes());
        Ok(edges)
    }

    pub(in crate::search) fn with_record<T>(
        &mut self,
        address: Address,
        read: impl FnOnce(&Record<String>) -> T,
    ) -> Result<T> {
        Ok(read(&self.page(address)?[(address.offset % PAGE_NODES) as usize]))
    }

    pub(in crate::search) fn rank(&mut self, address: Address) -> Result<u32> {
        self.with_record(address, |record| record.rank)
    }

    fn page(&mut self, Address { block, offset }: Address) -> Result<Arc<Page>> {
        let frame = self.supernodes.first_frame(block) + 1 + u64::from(offset / PAGE_NODES);
        if let Some((Decoded::Page(page), _)) = self.cache.get(&frame) {
            return Ok(page.clone());
        }
        let count = (self.supernodes.size(block) - offset / PAGE_NODES * PAGE_NODES).min(PAGE_NODES);
        let nodes = self.supernodes.node_count();
        let types = self.types.len();
        let page = Arc::new(self.frames.read(frame, |bytes| pages::decode(bytes, count, nodes, types))?);
        self.blocks_read += u64::from(self.counted_blocks.insert(block));
        let bytes = page.iter().map(|record| 2 * size_of_val(record) + record.id.len() + record.text.len()).sum();
        self.keep(frame, Decoded::Page(page.clone()), bytes);
        Ok(page)
    }

    fn keep(&mut self, frame: u64, decoded: Decoded, bytes: usize) {
        const BOOKKEEPING: usize = 192;
        self.cache.put(frame, (decoded, bytes + BOOKKEEPING));
        self.cached_bytes += bytes + BOOKKEEPING;
        while self.cached_bytes > self.max_bytes && self.cache.len() > 1 {
            self.cached_bytes -= self.cache.pop_lru().map_or(0, |(_, (_, bytes))| bytes);
        }
    }

    /// The key of the first word in each frame of the index, not yet checked.
    pub(super) fn word_keys(&self) -> Result<&'a [u64]> {
        let keys = self.store.file.section::<u64>(WORD_KEYS)?;
        let summary = self.store.summary;
        let is_whole = keys.len() as u64 == summary.frames - summary.first_word_frame;
        if is_whole { Ok(keys) } else { Err(self.damaged("the keyword index disagrees with the summary")) }
    }

    /// Visits the words in one frame of the index, each with its coded postings.
    pub(super) fn word_frame(&mut self, at: usize, mut visit: impl FnMut(&str, &[u8]) -> Option<()>) -> Result<()> {
        let decode =
            |bytes: &[u8]| dictionary::entries(bytes)?.into_iter().try_for_each(|(word, list)| visit(word, list));
        self.frames.read(self.store.summary.first_word_frame + at as u64, decode)
    }

    /// Visits the nodes that hold a folded word, in the order of their addresses, with their ranks.
    pub(in crate::search) fn for_each_posting_of(
        &mut self,
        word: &str,
        mut visit: impl FnMut(Address, u32),
    ) -> Result<()> {
        let keys = self.word_keys()?;
        let key = key_of(word);
        let supernodes = self.supernodes.clone();
        let mut low = 0;
        let mut high = keys.len();
        while low < high {
            let middle = low.midpoint(high);
            if self.frames.tables.checked(&keys[middle..=middle])?[0] < key { low = middle + 1 } else { high = middle }
        }
        let mut last = None::<Address>;
        let mut is_ordered = true;
        let mut take = |Posting { position, rank }| {
            let address = supernodes.address(position, last.map_or(0, |last| last.block));
            is_ordered &= last.replace(address) < Some(address);
            if is_ordered {
                visit(address, rank);
            }
        };
        for at in low.saturating_sub(1)..keys.len() {
            if self.frames.tables.checked(&keys[at..=at])?[0] > key {
                break;
            }
            self.word_frame(at, |found, list| match found == word {
                true => dictionary::for_each_posting(list, supernodes.node_count(), &mut take),
                false => Some(()),
            })?;
        }
        if is_ordered { Ok(()) } else { Err(self.damaged("the keyword index is out of order")) }
    }

    /// Visits every word, a common one several times, with the size of a piece of its list.
    pub(in crate::search) fn for_each_word(
        &mut self,
        mut visit: impl FnMut(&str, usize),
        context: &crate::Context,
    ) -> Result<()> {
        (0..self.word_keys()?.len()).try_for_each(|at| {
            context.check_cancelled()?;
            self.word_frame(at, |word, list| {
                visit(word, list.len());
                Some(())
            })
        })
    }
}
