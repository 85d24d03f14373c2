//! Verifies a store. What is stored twice is compared by sums of hashes, in which the two cancel.

use std::num::Wrapping;

use hashbrown::HashMap;

use super::dictionary::is_in_vocabulary;
use super::fold::MAX_TREE_HEIGHT;
use super::format::UNICODE;
use super::schema::ColumnCounter;
use super::{FoldedGraph, Posting, Reader, Schema, Store, postings};
use crate::context::Context;
use crate::error::Result;
use crate::graph::lengths::MAX_LENGTH;
use crate::parallel::scramble;
use crate::search::text::{UNICODE_VERSIONS, hash_of};

/// Enough cache for the pages at hand: one of the core, and one of the folded nodes.
const CACHE_BYTES: usize = 1 << 20;

impl Store {
    /// Checks every checksum and every invariant of a store in the present format, by reading all that a query could.
    pub(super) fn check(&self, context: &Context) -> Result<()> {
        context.require_memory_with(0, 2 * self.table_bytes())?;
        context.run(|| self.file.check_all(context))?;
        let mut reader = Reader::new(self, CACHE_BYTES, context)?;
        let schema = reader.schema.clone();
        let mut tally = Tally { schema: Schema::new(schema.extents.len(), schema.named_columns()), ..Tally::default() };
        tally.add_blocks(self, &mut reader, context)?;
        tally.add_words(&mut reader, context)?;
        tally.add_vocabulary(self, &mut reader)?;
        let has_our_words = self.file.section::<u8>(UNICODE)? == UNICODE_VERSIONS;
        if !has_our_words && tally.postings.0 != 0 {
            context.notice("the store was built with another version of Unicode, and its texts now have other words; `index` renews them");
        }
        self.require(tally.edges.0 == 0, "an edge differs between its two ends")?;
        self.require(tally.ranks.0 == 0, "the nodes' ranks are not each used once")?;
        self.require(tally.postings.0 == 0 || !has_our_words, "the keyword index disagrees with the texts")?;
        self.require(tally.vocabulary.0 == 0 || !has_our_words, "the vocabulary disagrees with the keyword index")?;
        let joins = HashMap::from_iter(schema.joins.iter().map(|join| (join.types, join.min_length)));
        let is_schema_true =
            tally.schema.extents == schema.extents && tally.schema.counts == schema.counts && tally.joins == joins;
        self.require(
            is_schema_true && tally.posting_count == reader.directory.postings(),
            "the schema disagrees with the nodes",
        )?;
        let summary = &self.summary;
        let counted = [tally.arcs / 2, tally.superedges, tally.largest, tally.words];
        let stated = [summary.edges, summary.superedges, summary.largest, summary.words];
        self.require(counted == stated, "the summary disagrees with the blocks")?;
        let mean_length = tally.total_length / u128::from(tally.arcs.max(1));
        self.require(mean_length == reader.graph.mean_length().into(), "the layout disagrees with the edges")
    }
}

/// A sum of hashes, which is zero when all that was added has been subtracted again.
type Balance = Wrapping<u64>;

fn hash(parts: &[u64]) -> Balance {
    Wrapping(parts.iter().fold(0, |hash, part| scramble(hash ^ part)))
}

/// Hashes all that the keyword index says of a word in a node.
fn posting_hash(key: u64, posting: Posting) -> Balance {
    let parts: [u32; 5] = bytemuck::cast(posting);
    hash(&[key, hash(&parts.map(u64::from)).0])
}

/// What the parts of a store add up to.
#[derive(Default)]
struct Tally {
    /// For each block, the last of the earlier blocks that was seen to have an edge to it, plus 1.
    joined_with: Vec<u32>,
    arcs: u64,
    total_length: u128,
    superedges: u64,
    largest: u64,
    words: u64,
    edges: Balance,
    ranks: Balance,
    postings: Balance,
    posting_count: usize,
    /// Each word of the vocabulary, once for each of its postings.
    vocabulary: Balance,
    schema: Schema,
    joins: HashMap<[u32; 2], u64>,
}

impl Tally {
    /// Checks every node, block by block. The core and the folded nodes each have their blocks in order.
    fn add_blocks(&mut self, store: &Store, reader: &mut Reader, context: &Context) -> Result<()> {
        let blocks = store.summary.blocks;
        let mut unchecked = [0..reader.graph.core_nodes, reader.graph.core_nodes..reader.graph.nodes];
        self.joined_with = vec![0; blocks as usize];
        context.phase("Checking blocks", store.summary.nodes, "nodes");
        for block in 0..blocks as u32 {
            let mut size = 0;
            for positions in &mut unchecked {
                while positions.start < positions.end && reader.graph.block(positions.start)? == block {
                    self.add_node(positions.start, block, store, reader)?;
                    positions.start += 1;
                    size += 1;
                    context.advance(1)?;
                }
            }
            store.require(size > 0, "a block is empty")?;
            self.largest = self.largest.max(size);
        }
        store.require(unchecked.iter().all(|positions| positions.is_empty()), "a block is out of range")
    }

    fn add_node(&mut self, position: u32, block: u32, store: &Store, reader: &mut Reader) -> Result<()> {
        let graph = &reader.graph;
        let type_number = reader.directory.type_number(position)?;
        let mut degree = 0u32;
        let mut min_length = u64::MAX;
        graph.for_each_edge(position, |other, length| {
            store.require(other != position && length <= MAX_LENGTH, "an edge is a loop, or is too long")?;
            if position < other {
                self.edges += hash(&[position.into(), other.into(), length]);
            } else {
                self.edges -= hash(&[other.into(), position.into(), length]);
            }
            let other_block = graph.block(other)?;
            if let Some(last) = self.joined_with.get_mut(other_block as usize).filter(|_| other_block > block) {
                self.superedges += u64::from(std::mem::replace(last, block + 1) != block + 1);
            }
            let other_type = reader.directory.type_number(other)?;
            if type_number < other_type && reader.schema.has_joins() {
                let known = self.joins.entry([type_number, other_type]).or_insert(length);
                *known = length.min(*known);
            }
            degree = degree.saturating_add(1);
            min_length = min_length.min(length);
            self.total_length += u128::from(length);
            Ok(())
        })?;
        self.arcs += u64::from(degree);
        let is_sound = if graph.is_core(position) {
            let node = graph.core_node(position)?;
            let base_length = store.info().lengths.base_length(degree);
            (node.degree, node.base_length) == (degree, base_length)
                && node.delay < min_length
                && has_sound_arcs(graph, position)?
        } else {
            is_sound_folded_node(graph, position)?
        };
        store.require(is_sound, "the folded graph disagrees with the edges")?;
        let (rank, record) = reader.pages.get(position)?;
        self.ranks += hash(&[position.into()]);
        self.ranks -= hash(&[rank.into()]);
        let directory = &reader.directory;
        let is_listed = directory.rank(position)? == rank && directory.position(rank)? == position;
        store.require(is_listed && type_number == record.type_number, "the directory disagrees with the pages")?;
        self.schema.count_node(type_number, rank);
        Posting::at_node(position, rank, degree).for_each_in(&record, self.schema.extents.len(), |word, posting| {
            self.postings += posting_hash(hash_of(word), posting);
            Ok(())
        })
    }

    fn add_words(&mut self, Reader { dictionary, .. }: &mut Reader, context: &Context) -> Result<()> {
        let mut last_key = 0;
        // The words of the last key, each with the bounds of its further postings.
        let mut open_words = HashMap::new();
        let mut counter = ColumnCounter::new(self.schema.columns.len());
        let mut list = Vec::new();
        let first_bounds = dictionary.bounds;
        context.phase("Checking the keyword index", dictionary.keys.len() as u64, "frames");
        for (frame, &first_key) in dictionary.keys.iter().enumerate() {
            let mut expected_key = Some(first_key);
            dictionary.read_frame(frame, |word, coded| {
                let key = hash_of(word);
                (key >= last_key && expected_key.take().is_none_or(|expected| expected == key)).then_some(())?;
                if std::mem::replace(&mut last_key, key) != key {
                    open_words.clear();
                }
                self.words += u64::from(!open_words.contains_key(word));
                postings::decode(coded, open_words.entry(word.to_owned()).or_insert(first_bounds), &mut list)?;
                self.posting_count += list.len();
                if is_in_vocabulary(word) {
                    self.vocabulary += hash(&[key]) * Wrapping(list.len() as u64);
                }
                for posting in list.drain(..) {
                    self.postings -= posting_hash(key, posting);
                    counter.add(key, word, posting);
                }
                Some(())
            })?;
            context.advance(1)?;
        }
        self.schema.counts = counter.counts;
        Ok(())
    }

    fn add_vocabulary(&mut self, store: &Store, Reader { dictionary, .. }: &mut Reader) -> Result<()> {
        let mut last_word = String::new();
        let mut ascends = true;
        for frame in dictionary.vocabulary_frames() {
            dictionary.read_vocabulary(frame, |word, count| {
                ascends &= last_word.as_str() < word;
                word.clone_into(&mut last_word);
                self.vocabulary -= hash(&[hash_of(word)]) * Wrapping(count);
            })?;
        }
        store.require(ascends, "the vocabulary is out of order")
    }
}

/// Tells whether a core node's arcs agree with its delay, its chains and its children.
fn has_sound_arcs(graph: &FoldedGraph, position: u32) -> Result<bool> {
    let node = graph.core_node(position)?;
    let mut is_sound = true;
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
