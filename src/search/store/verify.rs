//! Verifies a store. What is stored twice is compared by sums of hashes, in which the two cancel.

use super::dictionary::{Details, Posting, key_of};
use super::file::Store;
use super::fold::MAX_TREE_HEIGHT;
use super::folded::FoldedGraph;
use super::format::{UNICODE, Version};
use super::reader::{Reader, StoredGraph};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::scramble;
use crate::search::lengths::{HubLengths, Lengths, MAX_LENGTH};
use crate::search::words::{UNICODE_VERSIONS, distinct_words, hash_of};

/// Enough cache for the edges and the page of the node at hand.
const CACHE_BYTES: usize = 4 << 20;
/// What a block takes in the lists of runs, and in the set of one block's neighbours.
const BYTES_PER_BLOCK: u64 = 96;

impl Store {
    /// Checks every checksum and every invariant.
    pub fn verify(&self, context: &Context) -> Result<()> {
        context.require_memory_with(0, self.table_bytes().saturating_add(BYTES_PER_BLOCK * self.summary.blocks))?;
        self.reading_in_order(|| {
            context.run(|| self.file.check_all(context))?;
            Verifier::new(self, context)?.check()
        })
    }
}

/// A sum of hashes, which is zero when all that was added has been removed again.
#[derive(Default)]
struct Balance {
    sum: u64,
}

impl Balance {
    fn hash(parts: &[u64]) -> u64 {
        parts.iter().fold(0, |hash, part| scramble(hash ^ part))
    }

    fn add(&mut self, parts: &[u64]) {
        self.sum = self.sum.wrapping_add(Balance::hash(parts));
    }

    fn remove(&mut self, parts: &[u64]) {
        self.sum = self.sum.wrapping_sub(Balance::hash(parts));
    }

    fn is_even(&self) -> bool {
        self.sum == 0
    }
}

/// Returns all that the keyword index says of a word in a node.
fn posting_parts(key: u64, posting: Posting) -> [u64; 4] {
    let details = posting.details.map_or(0, |Details { fit, degree }| {
        u64::from(degree) << 16 | u64::from(fit.field_words) << 8 | u64::from(fit.text_words)
    });
    [key, posting.position.into(), posting.rank.into(), details]
}

/// Positions that follow one another in one block.
struct Run {
    first_position: u32,
    end: u32,
    block: u32,
}

struct Verifier<'a> {
    store: &'a Store,
    reader: Reader<'a>,
    context: &'a Context,
    hub_lengths: HubLengths,
    arcs: u64,
    total_length: u128,
    superedges: u64,
    largest: u64,
    words: u64,
    edges: Balance,
    ranks: Balance,
    postings: Balance,
}

impl<'a> Verifier<'a> {
    fn new(store: &'a Store, context: &'a Context) -> Result<Self> {
        Ok(Verifier {
            store,
            reader: Reader::new(store, CACHE_BYTES, context)?,
            context,
            hub_lengths: HubLengths::default(),
            arcs: 0,
            total_length: 0,
            superedges: 0,
            largest: 0,
            words: 0,
            edges: Balance::default(),
            ranks: Balance::default(),
            postings: Balance::default(),
        })
    }

    fn require(&self, holds: bool, cause: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.reader.damaged(cause)) }
    }

    fn check(mut self) -> Result<()> {
        let summary = self.store.summary;
        if let StoredGraph::Folded(graph) = &self.reader.graph {
            graph.check_sectors(self.context)?;
        }
        let blocks = self.check_blocks()?;
        self.check_words()?;
        let has_our_words = self.store.file.section::<u8>(UNICODE)? == UNICODE_VERSIONS;
        if !has_our_words && !self.postings.is_even() {
            self.context.notice("the store was built with another version of Unicode, and its texts now have other words; `index` renews them");
        }
        self.require(self.edges.is_even(), "an edge differs between its two ends")?;
        self.require(self.ranks.is_even(), "the nodes' ranks are not each used once")?;
        self.require(self.postings.is_even() || !has_our_words, "the keyword index disagrees with the texts")?;
        let counted = [blocks, self.arcs / 2, self.superedges, self.largest, self.words];
        let stated = [summary.blocks, summary.edges, summary.superedges, summary.largest, summary.words];
        self.require(counted == stated, "the summary disagrees with the blocks")?;
        if let StoredGraph::Folded(graph) = &self.reader.graph {
            let mean_length = self.total_length / u128::from(self.arcs.max(1));
            self.require(mean_length == graph.mean_length().into(), "the layout disagrees with the edges")?;
        }
        Ok(())
    }

    /// Returns the runs of all positions, in order. A block has one, or in version 2 two.
    fn runs(&self) -> Result<Vec<Run>> {
        let mut runs = Vec::<Run>::new();
        for position in 0..self.reader.node_count() {
            self.context.check_cancelled()?;
            let block = self.reader.block(position)?;
            match runs.last_mut() {
                Some(run) if run.block == block => run.end += 1,
                _ => runs.push(Run { first_position: position, end: position + 1, block }),
            }
        }
        Ok(runs)
    }

    /// Checks every node, and returns the number of blocks.
    fn check_blocks(&mut self) -> Result<u64> {
        let runs = self.runs()?;
        let mut runs_by_block: Vec<&Run> = runs.iter().collect();
        runs_by_block.sort_by_key(|run| run.block);
        let mut blocks = 0;
        self.context.phase("Checking blocks", self.store.summary.blocks, "blocks");
        for own_runs in runs_by_block.chunk_by(|a, b| a.block == b.block) {
            let block = own_runs[0].block;
            let mut other_blocks = hashbrown::HashSet::new();
            let mut size = 0;
            for position in own_runs.iter().flat_map(|run| run.first_position..run.end) {
                self.context.check_cancelled()?;
                self.check_node(position, |neighbour| {
                    if !own_runs.iter().any(|run| (run.first_position..run.end).contains(&neighbour)) {
                        other_blocks.insert(runs[runs.partition_point(|run| run.end <= neighbour)].block);
                    }
                })?;
                size += 1;
            }
            if let StoredGraph::Blocks(supernodes) = self.reader.graph.clone() {
                let is_sound =
                    self.reader.block_edges(&supernodes, block)?.superedges(block) == supernodes.superedges(block);
                self.require(is_sound, &format!("block {block} disagrees with the supernode graph"))?;
            }
            self.superedges += other_blocks.iter().filter(|&&other| other > block).count() as u64;
            self.largest = self.largest.max(size);
            blocks += 1;
            self.context.advance(1)?;
        }
        Ok(blocks)
    }

    /// Checks a node, and shows the position of each neighbour to `visit`.
    fn check_node(&mut self, position: u32, mut visit: impl FnMut(u32)) -> Result<()> {
        let mut degree = 0u32;
        let mut min_length = u64::MAX;
        let mut are_sound = true;
        self.reader.for_each_edge(position, |other, length| {
            are_sound &= other != position && length <= MAX_LENGTH;
            if position < other {
                self.edges.add(&[position.into(), other.into(), length]);
            } else {
                self.edges.remove(&[other.into(), position.into(), length]);
            }
            degree = degree.saturating_add(1);
            min_length = min_length.min(length);
            self.total_length += u128::from(length);
            visit(other);
        })?;
        self.require(are_sound, "an edge is a loop, or is too long")?;
        self.arcs += u64::from(degree);
        if let StoredGraph::Folded(graph) = &self.reader.graph {
            let is_sound = if graph.is_core(position) {
                let lengths = self.store.info().lengths;
                is_sound_core_node(graph, position, degree, min_length, lengths, &self.hub_lengths)?
            } else {
                is_sound_folded_node(graph, position)?
            };
            self.require(is_sound, "the folded graph disagrees with the edges")?;
        }
        let version = self.store.version;
        self.reader.with_record(position, |record| {
            self.ranks.add(&[position.into()]);
            self.ranks.remove(&[record.rank.into()]);
            for word in distinct_words(str::from_utf8(record.text).unwrap_or_default()) {
                let details = (version != Version::One).then_some(Details { fit: word.fit, degree });
                let posting = Posting { position, rank: record.rank, details };
                self.postings.add(&posting_parts(key_of(word.hash, version), posting));
            }
        })
    }

    fn check_words(&mut self) -> Result<()> {
        let keys = self.reader.word_keys()?;
        let nodes = self.reader.node_count();
        let version = self.store.version;
        let mut last_key = 0;
        // The words of the last key, each with its last position.
        let mut open_words = hashbrown::HashMap::<String, Option<u32>>::new();
        self.context.phase("Checking the keyword index", keys.len() as u64, "frames");
        for (index, &first_key) in keys.iter().enumerate() {
            let mut expected_key = Some(first_key);
            self.reader.read_word_frame(index, |entry| {
                let key = key_of(hash_of(entry.word), version);
                let mut is_sound = key >= last_key && expected_key.take().is_none_or(|expected| expected == key);
                if key != last_key {
                    open_words.clear();
                    last_key = key;
                }
                self.words += u64::from(!open_words.contains_key(entry.word));
                let last_position = open_words.entry(entry.word.into()).or_default();
                entry.for_each_posting(version, nodes, |posting| {
                    is_sound &= last_position.replace(posting.position) < Some(posting.position);
                    self.postings.remove(&posting_parts(key, posting));
                })?;
                is_sound.then_some(())
            })?;
            self.context.advance(1)?;
        }
        Ok(())
    }
}

/// Tells whether a core node's base length, delay and chains are what its edges make them.
fn is_sound_core_node(
    graph: &FoldedGraph,
    position: u32,
    degree: u32,
    min_length: u64,
    lengths: Lengths,
    hub_lengths: &HubLengths,
) -> Result<bool> {
    let node = graph.core_node(position)?;
    let mut is_sound = node.degree == degree
        && node.base_length == hub_lengths.base_length(lengths, node.degree)
        && node.delay < min_length;
    let mut has_core_edges = false;
    let mut folded_neighbours = graph.folded_neighbours(position)?;
    graph.for_each_core_arc(position, |arc| -> Result<()> {
        let far_node = graph.core_node(arc.target)?;
        let length = arc.length(node.base_length, far_node.base_length);
        is_sound &= node.delay + far_node.delay <= length;
        if !arc.is_chain {
            has_core_edges = true;
            is_sound &= !arc.is_bare;
        } else if let Some(first) = folded_neighbours.next().transpose()? {
            let chain = graph.chain(position, first)?;
            is_sound &= chain.end.position == arc.target
                && chain.end.offset == length
                && arc.is_bare == (chain.inner.len() == 1 && graph.degree(first)? == 2);
        } else {
            is_sound = false;
        }
        Ok(())
    })?;
    is_sound &= node.has_core_edges == has_core_edges;
    for child in folded_neighbours {
        is_sound &= parent(graph, child?)? == Some(position);
    }
    Ok(is_sound)
}

/// Tells whether a folded node's links soon lead to the core or a top, and all its other edges to its children.
fn is_sound_folded_node(graph: &FoldedGraph, position: u32) -> Result<bool> {
    let row = graph.folded_row(position)?;
    if row.is_in_chain() {
        graph.chain_through(position)?;
    }
    for child in &row.arcs()[row.links().len()..] {
        if parent(graph, child.target)? != Some(position) {
            return Ok(false);
        }
    }
    let mut ancestor = position;
    for _ in 0..=MAX_TREE_HEIGHT {
        match parent(graph, ancestor)? {
            Some(next) => ancestor = next,
            None => return Ok(true),
        }
    }
    Ok(false)
}

/// Returns the node that a node of a tree hangs from.
fn parent(graph: &FoldedGraph, position: u32) -> Result<Option<u32>> {
    if graph.is_core(position) {
        return Ok(None);
    }
    match graph.folded_row(position)?.links() {
        [link] => Ok(Some(link.target)),
        _ => Ok(None),
    }
}
