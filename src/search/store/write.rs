//! Writes a store: the blocks in parallel, then the supernode graph, then the words from an external sort.

use std::borrow::Cow;
use std::ops::Range;

use super::coding::put_text;
use super::dictionary::{DictionaryWriter, Posting, key_of};
use super::edges::{Arc, Edges};
use super::frames::{FrameCompressor, FrameWriter};
use super::order::Order;
use super::pages::{self, PAGE_NODES, Record};
use super::supernodes::{self, Address, superedges_of};
use super::{FORMAT, LENGTHS, SUMMARY, Store, Summary, TYPES, UNICODE, WORD_KEYS};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering, Corpus, Ids, RowBuffer};
use crate::parallel::in_order;
use crate::search::lengths::{HubLengths, Lengths, Scale, UNIT_LENGTH};
use crate::search::words::{UNICODE_VERSIONS, words};
use crate::storage::{ContainerWriter, Output, Record as _, Sorter, Spill};

/// The arcs and bytes of text that one task takes, rounded up to whole blocks.
const TASK_WORK: u64 = 1 << 15;

struct Source<'a> {
    corpus: &'a Corpus,
    graph: Adjacency<'a>,
    ids: Ids<'a>,
    order: Order<'a>,
    lengths: Lengths,
    scale: Scale,
}

#[derive(Default)]
struct Scratch {
    compressor: FrameCompressor,
    buffer: RowBuffer,
    stored_arcs: Vec<(u32, f64)>,
    hub_lengths: HubLengths,
}

#[derive(Default)]
struct Encoded {
    frames: Vec<Vec<u8>>,
    supernodes: Vec<u8>,
    superedges: u64,
    /// Each word's key, with the position of a node and the word's place in that node's text.
    postings: Vec<u128>,
}

/// Writes the store and commits the output.
pub(in crate::search) fn write(
    corpus: &Corpus,
    clustering: &Clustering,
    lengths: Lengths,
    output: Output,
    context: &Context,
) -> Result<Store> {
    let graph = corpus.graph().adjacency(context)?;
    let ids = corpus.graph().ids(context)?;
    let order = Order::new(&graph, clustering, context)?;
    let scale = Scale::new(lengths, corpus.graph().max_weight());
    let source = Source { corpus, graph, ids, order, lengths, scale };
    let mut frames =
        FrameWriter::new(ContainerWriter::new(&FORMAT, Spill::for_output(Some(&output), context)?)?, context)?;
    let mut postings = Sorter::<u128>::new(context, context.memory_share(4));
    let mut summary = source.summary();

    let (supernodes, superedges) = source.write_blocks(&mut frames, &mut postings, context)?;
    summary.first_supernode_frame = frames.count();
    summary.superedges = superedges / 2;
    let mut compressor = FrameCompressor::default();
    supernodes.for_each_piece(|piece| frames.append(&compressor.compress(piece)))?;
    summary.first_word_frame = frames.count();
    let keys;
    (keys, summary.words) = source.write_words(&mut frames, postings, context)?;
    summary.frames = frames.count();

    let mut file = frames.finish()?;
    let mut types = Vec::new();
    corpus.types().for_each(|name| put_text(&mut types, name));
    file.section_from(WORD_KEYS, &keys)?;
    file.section(TYPES, &types)?;
    file.section(UNICODE, &UNICODE_VERSIONS)?;
    file.section(SUMMARY, &[summary])?;
    let store = Store::from_container(file.finish(output.name())?)?;
    output.commit_container(&store.file).map(|()| store)
}

impl Source<'_> {
    fn summary(&self) -> Summary {
        let blocks = self.order.block_count();
        Summary {
            nodes: self.graph.node_count() as u64,
            edges: self.graph.arc_count() / 2,
            blocks: blocks.into(),
            largest: (0..blocks).map(|block| self.order.members(block).len() as u64).max().unwrap_or(0),
            lengths: LENGTHS.iter().take_while(|&&known| known != self.lengths).count() as u32,
            length_exponent: self.scale.exponent,
            ..Summary::default()
        }
    }

    /// Without texts, a node's id is its text.
    fn type_and_text(&self, node: u32) -> (u32, Cow<'_, str>) {
        match self.corpus.type_and_text(node) {
            Some((type_number, text)) => (type_number, String::from_utf8_lossy(text)),
            None => (0, self.ids.text(node as usize).into()),
        }
    }

    fn tasks(&self) -> Vec<Range<u32>> {
        let work_at = |&node: &u32| {
            self.graph.work_at(node) + self.corpus.type_and_text(node).map_or(0, |found| found.1.len() as u64)
        };
        let mut tasks = Vec::new();
        let mut first = 0;
        let mut work = 0;
        for block in 0..self.order.block_count() {
            work += self.order.members(block).iter().map(work_at).sum::<u64>();
            if work >= TASK_WORK || block + 1 == self.order.block_count() {
                tasks.push(first..block + 1);
                first = block + 1;
                work = 0;
            }
        }
        tasks
    }

    /// Returns the coded supernode graph, and its number of superedges.
    fn write_blocks(
        &self,
        frames: &mut FrameWriter,
        postings: &mut Sorter<u128>,
        context: &Context,
    ) -> Result<(Spill, u64)> {
        let mut supernodes = Spill::new(context.spill_path());
        let mut superedges = 0;
        let encode = |scratch: &mut Scratch, blocks: &Range<u32>| {
            let mut encoded = Encoded::default();
            for block in blocks.clone() {
                self.encode_edges(block, scratch, &mut encoded);
                self.encode_pages(block, &mut scratch.compressor, &mut encoded);
            }
            encoded
        };
        context.phase("Writing blocks", u64::from(self.order.block_count()), "blocks");
        in_order(&self.tasks(), encode, |blocks, encoded| {
            encoded.frames.iter().try_for_each(|frame| frames.append(frame))?;
            supernodes.append(&encoded.supernodes)?;
            superedges += encoded.superedges;
            postings.extend(&encoded.postings)?;
            context.advance(blocks.len() as u64)
        })?;
        Ok((supernodes, superedges))
    }

    fn encode_edges(&self, block: u32, scratch: &mut Scratch, encoded: &mut Encoded) {
        let Scratch { compressor, buffer, stored_arcs, hub_lengths } = scratch;
        let mut edges = Edges::default();
        for &node in self.order.members(block) {
            self.graph.row(node, buffer).list_as_stored(node, &[], stored_arcs);
            let start = edges.arcs.len();
            edges.arcs.extend(stored_arcs.iter().map(|&(other, weight)| {
                let length = match self.lengths {
                    Lengths::Hubs => hub_lengths.of_degree(self.graph.degree(other).max(stored_arcs.len()) as u32),
                    Lengths::Unit => UNIT_LENGTH,
                    Lengths::Weight => self.scale.units(weight),
                };
                Arc { to: self.order.address(other), length }
            }));
            edges.arcs[start..].sort_unstable_by_key(|arc| arc.to);
            edges.ends.push(edges.arcs.len());
        }
        let superedges = superedges_of(block, &edges.arcs);
        let degree_of =
            |address: Address| self.graph.degree(self.order.members(address.block)[address.offset as usize]) as u32;
        encoded.frames.push(compressor.compress(&edges.encode(block, &superedges, self.lengths, degree_of)));
        supernodes::encode(edges.ends.len() as u32, &superedges, &mut encoded.supernodes);
        encoded.superedges += superedges.len() as u64;
    }

    fn encode_pages(&self, block: u32, compressor: &mut FrameCompressor, encoded: &mut Encoded) {
        let record = |&rank: &u32| {
            let (type_number, text) = self.type_and_text(rank);
            Record { rank, type_number, id: self.ids.text(rank as usize).into(), text }
        };
        let mut positions = self.order.positions(block);
        for page in self.order.members(block).chunks(PAGE_NODES as usize) {
            let records: Vec<_> = page.iter().map(record).collect();
            encoded.frames.push(compressor.compress(&pages::encode(&records)));
            for (record, position) in records.iter().zip(&mut positions) {
                let posting =
                    |(word, start): (String, usize)| u128::new(key_of(&word), u64::from(position) << 32 | start as u64);
                encoded.postings.extend(distinct_words(&record.text).into_iter().map(posting));
            }
        }
    }

    /// Each posting's word is read from the text again, so that two words with one key stay apart.
    fn write_words(&self, frames: &mut FrameWriter, postings: Sorter<u128>, context: &Context) -> Result<(Spill, u64)> {
        context.phase("Writing the keyword index", postings.len(), "words");
        let mut dictionary = DictionaryWriter::new(frames, Spill::new(context.spill_path()));
        postings.finish(|window| {
            window.iter().try_for_each(|posting| {
                let position = (posting.payload() >> 32) as u32;
                let start = posting.payload() as u32 as usize;
                let rank = self.order.nodes[position as usize];
                dictionary.push(posting.key(), self.word_at(rank, start), Posting { position, rank })
            })
        })?;
        dictionary.finish()
    }

    fn word_at(&self, node: u32, start: usize) -> String {
        let first_word = |text: &str| words(text).next().map(|word| word.folded).unwrap_or_default();
        match self.corpus.type_and_text(node) {
            Some((_, text)) => first_word(up_to_a_blank(&text[start..])),
            None => first_word(&self.ids.text(node as usize)[start..]),
        }
    }
}

/// Spares checking all of a long text's encoding for each of its words.
fn up_to_a_blank(text: &[u8]) -> &str {
    let end = text.iter().position(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric());
    str::from_utf8(&text[..end.unwrap_or(text.len())]).unwrap_or_default()
}

/// Each word once, with the place where it first starts.
pub(super) fn distinct_words(text: &str) -> Vec<(String, usize)> {
    let mut found: Vec<(String, usize)> = words(text).map(|word| (word.folded, word.span.start)).collect();
    found.sort_unstable();
    found.dedup_by(|later, earlier| later.0 == earlier.0);
    found
}
