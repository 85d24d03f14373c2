//! Writes a store: the folded graph, then the pages, then the words from an external sort.

use std::ops::Range;

use zstd::zstd_safe::CCtx;

use super::dictionary::{KEY_BITS, key_of};
use super::dictionary_writer::DictionaryWriter;
use super::fold::Folding;
use super::format::{EXTRAS, FORMAT, LAYOUT, LENGTHS, SUMMARY, Summary, TYPES, UNICODE, WORD_KEYS};
use super::frames::{FrameWriter, compress};
use super::order::Order;
use super::pages::{self, PAGE_NODES};
use super::write_graph::GraphWriter;
use super::{Details, Posting, Source, Store};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::{in_order, ranges_by_work};
use crate::search::text::{Fit, UNICODE_VERSIONS, distinct_words, first_word};
use crate::storage::leb128::put_text;
use crate::storage::{ContainerWriter, Output, Sorter, Spill};

/// The bytes of text that one task takes, rounded up to whole pages.
const TASK_BYTES: u64 = 1 << 15;
/// Each spill of a finished task may keep one part in this many of the budget, while it waits for its turn.
const BUDGET_PER_SPILL: u64 = 512;
/// What a node costs a task besides its text, in bytes of text.
const NODE_BYTES: usize = 16;

/// A word in a node's text. As a number, it sorts by the word's key and then by the node's position.
struct Occurrence {
    key: u64,
    position: u32,
    fit: Fit,
    /// Where the word starts in the text.
    start: u32,
}

impl Occurrence {
    fn to_number(&self) -> u128 {
        u128::from(self.key) << (u128::BITS - KEY_BITS)
            | u128::from(self.position) << 48
            | u128::from(self.fit.field_words) << 40
            | u128::from(self.fit.text_words) << 32
            | u128::from(self.start)
    }

    fn from_number(number: u128) -> Occurrence {
        Occurrence {
            key: (number >> (u128::BITS - KEY_BITS)) as u64,
            position: (number >> 48) as u32,
            fit: Fit { field_words: (number >> 40) as u8, text_words: (number >> 32) as u8 },
            start: number as u32,
        }
    }
}

/// What a task makes of some pages.
struct EncodedPages {
    frames: Vec<Spill>,
    occurrences: Spill,
}

impl Source<'_> {
    /// Writes the store and commits the output, or else writes it to a temporary file.
    pub(crate) fn write(&self, output: Option<Output>, context: &Context) -> Result<Store> {
        let mut file = ContainerWriter::new(&FORMAT, Spill::for_output(output.as_ref(), context)?)?;
        let folding = Folding::new(self.graph, context)?;
        let mut order = Order::new(self.graph, self.blocks, &folding, context)?;
        let graph_writer = GraphWriter { source: self, folding: &folding, order: &order };
        let extras = graph_writer.common_extras();
        let layout = graph_writer.write(&extras, &mut file, context)?;
        drop(folding);
        order.positions = Vec::new();

        let mut frames = FrameWriter::new(file, context)?;
        let occurrences = self.write_pages(&order.nodes, &mut frames, context)?;
        let page_count = frames.count();
        let (word_keys, words) = self.write_words(&order.nodes, occurrences, &mut frames, context)?;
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
    ) -> Result<Sorter<'c, u128>> {
        let mut occurrences = Sorter::new(context, context.memory_share(4));
        let encode =
            |zstd: &mut CCtx<'static>, positions: &Range<usize>| self.encode_pages(nodes, positions, zstd, context);
        context.phase("Writing the texts", nodes.len() as u64, "nodes");
        let bytes_at =
            |position: usize| (NODE_BYTES + self.text(nodes[position], &mut itoa::Buffer::new()).len()) as u64;
        let tasks = ranges_by_work(nodes.len(), PAGE_NODES as usize, TASK_BYTES, bytes_at);
        in_order(&tasks, encode, |positions, encoded| {
            let encoded = encoded?;
            encoded.frames.iter().try_for_each(|frame| frames.append(frame))?;
            encoded.occurrences.for_each_piece(|piece| occurrences.extend(&bytemuck::pod_collect_to_vec(piece)))?;
            context.advance(positions.len() as u64)
        })?;
        Ok(occurrences)
    }

    fn encode_pages(
        &self,
        nodes: &[u32],
        positions: &Range<usize>,
        zstd: &mut CCtx<'static>,
        context: &Context,
    ) -> Result<EncodedPages> {
        let mut frames = Vec::new();
        let mut occurrences = Spill::new(context.spill_path());
        let mut positions_left = positions.start as u32..;
        let mut digits = [itoa::Buffer::new(); PAGE_NODES as usize];
        for page in nodes[positions.clone()].chunks(PAGE_NODES as usize) {
            let records = Vec::from_iter(page.iter().zip(&mut digits).map(|(&node, digits)| self.record(node, digits)));
            for (record, position) in records.iter().zip(&mut positions_left) {
                context.check_cancelled()?;
                for word in distinct_words(str::from_utf8(record.text).unwrap_or_default()) {
                    let occurrence = Occurrence { key: key_of(word.hash), position, fit: word.fit, start: word.start };
                    occurrences.append(&occurrence.to_number().to_le_bytes())?;
                }
            }
            let block = self.blocks.labels()[page[0] as usize];
            frames.push(pages::encode(block, page, &records, |parts| compress(parts, zstd, context.spill_path()))?);
        }
        for spill in frames.iter_mut().chain([&mut occurrences]) {
            spill.shrink_to(context.memory_share(BUDGET_PER_SPILL))?;
        }
        Ok(EncodedPages { frames, occurrences })
    }

    /// Writes the keyword index. Each word is read from its text again, so that two with one key stay apart.
    fn write_words(
        &self,
        nodes: &[u32],
        occurrences: Sorter<u128>,
        frames: &mut FrameWriter,
        context: &Context,
    ) -> Result<(Spill, u64)> {
        context.phase("Writing the keyword index", occurrences.len(), "words");
        let mut dictionary = DictionaryWriter::new(frames);
        occurrences.finish(|window| {
            for &number in window {
                let Occurrence { key, position, fit, start } = Occurrence::from_number(number);
                let rank = nodes[position as usize];
                let details = Some(Details { fit, degree: self.graph.degree(rank) as u32 });
                let word = first_word(&self.text(rank, &mut itoa::Buffer::new())[start as usize..]);
                dictionary.push(key, word, Posting { position, rank, details }, frames)?;
            }
            Ok(())
        })?;
        dictionary.finish(frames)
    }
}
