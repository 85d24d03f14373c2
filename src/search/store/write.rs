//! Writes a store: the folded graph, then the pages, then the words from an external sort.

use std::ops::Range;

use zstd::zstd_safe::CCtx;

use super::dictionary_writer::DictionaryWriter;
use super::fold::Folding;
use super::format::{DIRECTORY, EXTRAS, FORMAT, LAYOUT, LENGTHS, SCHEMA, SUMMARY, Summary, TYPES, UNICODE, WORD_KEYS};
use super::frames::{FrameWriter, compress};
use super::order::Order;
use super::pages::{self, PAGE_NODES};
use super::schema::{ColumnCounter, Schema};
use super::write_graph::GraphWriter;
use super::{Posting, Source, Store};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::{in_order, ranges_by_work};
use crate::search::text::{UNICODE_VERSIONS, hash_of};
use crate::storage::leb128::{Decoder, put_text};
use crate::storage::{ContainerWriter, Output, Record, Sorter, Spill, prefetch};

/// The bytes of text that one task takes, rounded up to whole pages.
const TASK_BYTES: u64 = 1 << 15;
/// Each spill of a finished task may keep one part in this many of the budget, while it waits for its turn.
const BUDGET_PER_SPILL: u64 = 512;
/// What a node costs a task besides its text, in bytes of text.
const NODE_BYTES: usize = 16;

/// What a task makes of some pages.
struct EncodedPages {
    frames: Vec<Spill>,
    /// Each occurrence of a word: its posting, and then the word.
    occurrences: Spill,
    /// For each of them, the word's hash and the occurrence's offset, which ascends as postings do.
    keys: Spill,
}

/// The occurrences of all words, as in [`EncodedPages`].
struct Occurrences<'a> {
    bytes: Spill,
    keys: Sorter<'a, u128>,
}

impl Source<'_> {
    /// Writes the store and commits the output, or else writes it to a temporary file.
    pub(crate) fn write(&self, output: Option<Output>, context: &Context) -> Result<Store> {
        let mut file = ContainerWriter::new(&FORMAT, Spill::for_output(output.as_ref(), context)?)?;
        let folding = Folding::new(self.graph, context)?;
        let mut order = Order::new(self.graph, self.blocks, &folding, context)?;
        let type_numbers = self.type_numbers();
        let graph_writer = GraphWriter { source: self, folding: &folding, order: &order, types: &type_numbers };
        let extras = graph_writer.common_extras();
        let (layout, mut directory) = graph_writer.write(&extras, &mut file, context)?;
        let mut schema = Schema { joins: graph_writer.joins()?, ..Schema::new(self.types.len(), self.columns) };
        type_numbers.into_iter().zip(0..).for_each(|(number, rank)| schema.count_node(number.into(), rank));
        drop(folding);
        order.positions = Vec::new();

        let mut frames = FrameWriter::new(file, context)?;
        let occurrences = self.write_pages(&order.nodes, &mut frames, context)?;
        let page_count = frames.count();
        directory.postings = occurrences.keys.len();
        let (word_keys, words) = write_words(occurrences, &mut schema, &mut frames, context)?;
        let summary = Summary {
            nodes: self.graph.node_count() as u64,
            edges: self.graph.arc_count() / 2,
            blocks: self.blocks.cluster_count() as u64,
            largest: self.blocks.sizes().into_iter().max().unwrap_or(0).into(),
            superedges: order.superedges,
            words,
            first_supernode_frame: page_count,
            first_word_frame: page_count,
            frames: frames.count(),
            lengths: LENGTHS.iter().take_while(|&&known| known != self.lengths).count() as u32,
            length_exponent: self.scale.exponent,
        };

        let mut file = frames.finish()?;
        let mut types = Vec::new();
        for name in &self.types {
            put_text(&mut types, name);
        }
        file.section_from(WORD_KEYS, &word_keys)?;
        file.section(TYPES, &types)?;
        file.section(SCHEMA, &schema.encode())?;
        file.section(DIRECTORY, &[directory])?;
        file.section(UNICODE, &UNICODE_VERSIONS)?;
        file.section(EXTRAS, &extras.lengths)?;
        file.section(LAYOUT, &[layout])?;
        file.section(SUMMARY, &[summary])?;
        let store = Store::from_container(file.finish(output.as_ref().map_or(context.spill_path(), Output::name))?)?;
        output.map_or(Ok(()), |output| output.commit_container(&store.file))?;
        Ok(store)
    }

    /// Writes the pages of `nodes`, which are in the order of their positions, and returns their words.
    fn write_pages<'c>(
        &self,
        nodes: &[u32],
        frames: &mut FrameWriter,
        context: &'c Context,
    ) -> Result<Occurrences<'c>> {
        let mut all = Occurrences {
            bytes: Spill::new(context.spill_path()),
            keys: Sorter::new(context, context.memory_share(4)),
        };
        let encode =
            |zstd: &mut CCtx<'static>, positions: &Range<usize>| self.encode_pages(nodes, positions, zstd, context);
        context.phase("Writing the texts", nodes.len() as u64, "nodes");
        let bytes_at = |position: usize| (NODE_BYTES + self.value_bytes(nodes[position])) as u64;
        let tasks = ranges_by_work(nodes.len(), PAGE_NODES as usize, TASK_BYTES, bytes_at);
        in_order(&tasks, encode, |positions, encoded| {
            let encoded = encoded?;
            encoded.frames.iter().try_for_each(|frame| frames.append(frame))?;
            let offset = u128::from(all.bytes.len());
            encoded.keys.for_each_piece(|piece| {
                let mut keys: Vec<u128> = bytemuck::pod_collect_to_vec(piece);
                keys.iter_mut().for_each(|key| *key += offset);
                all.keys.extend(&keys)
            })?;
            encoded.occurrences.for_each_piece(|piece| all.bytes.append(piece))?;
            context.advance(positions.len() as u64)
        })?;
        Ok(all)
    }

    fn encode_pages(
        &self,
        nodes: &[u32],
        positions: &Range<usize>,
        zstd: &mut CCtx<'static>,
        context: &Context,
    ) -> Result<EncodedPages> {
        let mut frames = Vec::new();
        let [mut occurrences, mut keys] = [context.spill_path(); 2].map(Spill::new);
        let mut coded = Vec::new();
        let mut positions_left = positions.start as u32..;
        let mut digits = [itoa::Buffer::new(); PAGE_NODES as usize];
        for page in nodes[positions.clone()].chunks(PAGE_NODES as usize) {
            let records = Vec::from_iter(page.iter().zip(&mut digits).map(|(&node, digits)| self.record(node, digits)));
            for ((record, &rank), position) in records.iter().zip(page).zip(&mut positions_left) {
                context.check_cancelled()?;
                let node = Posting::at_node(position, rank, self.graph.degree(rank) as u32);
                node.for_each_in(record, self.types.len(), |word, posting| {
                    keys.append(&u128::new(hash_of(word), occurrences.len()).to_le_bytes())?;
                    coded.clear();
                    coded.extend_from_slice(bytemuck::bytes_of(&posting));
                    put_text(&mut coded, word.as_bytes());
                    occurrences.append(&coded)
                })?;
            }
            let block = self.blocks.labels()[page[0] as usize];
            frames.push(pages::encode(block, page, &records, |parts| compress(parts, zstd, context.spill_path()))?);
        }
        for spill in frames.iter_mut().chain([&mut occurrences, &mut keys]) {
            spill.shrink_to(context.memory_share(BUDGET_PER_SPILL))?;
        }
        Ok(EncodedPages { frames, occurrences, keys })
    }
}

/// Writes the keyword index and the vocabulary, and counts the words of the schema's columns.
fn write_words(
    occurrences: Occurrences,
    schema: &mut Schema,
    frames: &mut FrameWriter,
    context: &Context,
) -> Result<(Spill, u64)> {
    /// How far ahead an occurrence is fetched into the processor's cache.
    const LOOK_AHEAD: usize = 16;
    let Occurrences { bytes, keys } = occurrences;
    let bytes = bytes.into_bytes()?;
    context.phase("Writing the keyword index", keys.len(), "words");
    let mut dictionary = DictionaryWriter::new(keys.len() as usize, context);
    let mut counter = ColumnCounter::new(schema.columns.len());
    keys.finish(|window| {
        for (index, entry) in window.iter().enumerate() {
            window.get(index + LOOK_AHEAD).inspect(|later| prefetch(&bytes, later.payload() as usize));
            let mut decoder = Decoder::new(&bytes[entry.payload() as usize..]);
            let posting = decoder.plain().unwrap_or_default();
            let word = decoder.text().unwrap_or_default();
            counter.add(entry.key(), word, posting);
            dictionary.push(entry.key(), word, posting, frames)?;
        }
        Ok(())
    })?;
    schema.counts = counter.counts;
    dictionary.finish(frames)
}
