//! Writes a store: the folded graph, then the pages, then the words from an external sort.

use std::borrow::Cow;
use std::ops::Range;

use super::coding::put_text;
use super::dictionary::{Details, DictionaryWriter, KEY_BITS, Posting, WrittenDictionary, key_of};
use super::file::Store;
use super::fold::Folding;
use super::format::{EXTRAS, FORMAT, LAYOUT, LENGTHS, SUMMARY, Summary, TYPES, UNICODE, Version, WORD_KEYS};
use super::frames::{FrameCompressor, FrameWriter};
use super::order::Order;
use super::pages::{self, PAGE_NODES, Record};
use super::write_graph::GraphWriter;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering};
use crate::parallel::in_order;
use crate::search::lengths::{Lengths, Scale};
use crate::search::words::{Fit, UNICODE_VERSIONS, distinct_words, words};
use crate::storage::{ContainerWriter, Output, Sorter, Spill};

/// The bytes of text that one task takes, rounded up to whole pages.
const TASK_BYTES: usize = 1 << 16;
/// What a node costs a task besides its text, in bytes of text.
const NODE_BYTES: usize = 16;

/// The ids, types and texts of the nodes to be stored, by rank.
pub(in crate::search) trait Texts: Sync {
    /// Returns the names of the types, of which the first is empty.
    fn types(&self) -> Vec<&[u8]>;
    fn type_number(&self, node: u32) -> u32;
    fn id(&self, node: u32) -> Cow<'_, str>;
    /// Returns UTF-8. It is not checked here, since a text is asked for once for each of its words.
    fn text(&self, node: u32) -> Cow<'_, [u8]>;
}

/// All that a store is made from.
pub(in crate::search) struct Source<'a> {
    pub(in crate::search) graph: &'a Adjacency<'a>,
    pub(in crate::search) texts: &'a dyn Texts,
    pub(in crate::search) blocks: &'a Clustering,
    pub(in crate::search) lengths: Lengths,
    /// Turns the store's units into the lengths that it reports.
    pub(in crate::search) scale: Scale,
    /// Turns the graph's weights into units.
    pub(in crate::search) weight_scale: Scale,
}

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
#[derive(Default)]
struct EncodedPages {
    frames: Vec<Vec<u8>>,
    occurrences: Vec<u128>,
}

impl Source<'_> {
    /// Writes the store and commits the output.
    pub(in crate::search) fn write(&self, output: Output, context: &Context) -> Result<Store> {
        let mut file = ContainerWriter::new(&FORMAT, Spill::for_output(Some(&output), context)?)?;
        let folding = Folding::new(self.graph, context)?;
        let mut order = Order::new(self.graph, self.blocks, &folding, context)?;
        let graph_writer = GraphWriter {
            graph: self.graph,
            folding: &folding,
            order: &order,
            blocks: self.blocks.labels(),
            lengths: self.lengths,
            weight_scale: self.weight_scale,
        };
        let extras = graph_writer.common_extras();
        let layout = graph_writer.write(&extras, &mut file, context)?;
        drop(folding);
        order.positions = Vec::new();

        let mut frames = FrameWriter::new(file, context)?;
        let occurrences = self.write_pages(&order.nodes, &mut frames, context)?;
        let page_count = frames.count();
        let dictionary = self.write_words(&order.nodes, occurrences, &mut frames, context)?;
        let summary = Summary {
            nodes: self.graph.node_count() as u64,
            edges: self.graph.arc_count() / 2,
            blocks: self.blocks.cluster_count() as u64,
            largest: self.blocks.sizes().into_iter().max().unwrap_or(0).into(),
            superedges: order.superedges,
            words: dictionary.words,
            first_supernode_frame: page_count,
            first_word_frame: page_count,
            frames: frames.count(),
            lengths: LENGTHS.iter().take_while(|&&known| known != self.lengths).count() as u32,
            length_exponent: self.scale.exponent,
        };

        let mut file = frames.finish()?;
        let mut types = Vec::new();
        for name in self.texts.types() {
            put_text(&mut types, name);
        }
        file.section_from(WORD_KEYS, &dictionary.keys)?;
        file.section(TYPES, &types)?;
        file.section(UNICODE, &UNICODE_VERSIONS)?;
        file.section(EXTRAS, &extras.lengths)?;
        file.section(LAYOUT, &[layout])?;
        file.section(SUMMARY, &[summary])?;
        let store = Store::from_container(file.finish(output.name())?, Version::Two)?;
        output.commit_container(&store.file)?;
        Ok(store)
    }

    /// Cuts the positions into runs of whole pages with about equal amounts of text.
    fn page_tasks(&self, nodes: &[u32]) -> Vec<Range<usize>> {
        let mut tasks = Vec::new();
        let mut start = 0;
        let mut end = 0;
        let mut bytes = 0;
        for page in nodes.chunks(PAGE_NODES as usize) {
            bytes += page.iter().map(|&node| NODE_BYTES + self.texts.text(node).len()).sum::<usize>();
            end += page.len();
            if bytes >= TASK_BYTES || end == nodes.len() {
                tasks.push(start..end);
                start = end;
                bytes = 0;
            }
        }
        tasks
    }

    /// Writes the pages of `nodes`, which are in the order of their positions, and returns their words.
    fn write_pages<'c>(
        &self,
        nodes: &[u32],
        frames: &mut FrameWriter,
        context: &'c Context,
    ) -> Result<Sorter<'c, u128>> {
        let mut occurrences = Sorter::new(context, context.memory_share(4));
        let encode = |compressor: &mut FrameCompressor, positions: &Range<usize>| {
            let mut encoded = EncodedPages::default();
            for start in positions.clone().step_by(PAGE_NODES as usize) {
                let page = &nodes[start..positions.end.min(start + PAGE_NODES as usize)];
                self.encode_page(page, start as u32, compressor, &mut encoded);
            }
            encoded
        };
        context.phase("Writing the texts", nodes.len() as u64, "nodes");
        in_order(&self.page_tasks(nodes), encode, |positions, encoded| {
            for frame in &encoded.frames {
                frames.append(frame)?;
            }
            occurrences.extend(&encoded.occurrences)?;
            context.advance(positions.len() as u64)
        })?;
        Ok(occurrences)
    }

    fn encode_page(
        &self,
        nodes: &[u32],
        first_position: u32,
        compressor: &mut FrameCompressor,
        encoded: &mut EncodedPages,
    ) {
        let texts: Vec<Cow<[u8]>> = nodes.iter().map(|&node| self.texts.text(node)).collect();
        let mut records = Vec::with_capacity(nodes.len());
        for ((&node, text), position) in nodes.iter().zip(&texts).zip(first_position..) {
            let text = String::from_utf8_lossy(text);
            for word in distinct_words(&text) {
                let key = key_of(&word.folded, Version::Two);
                let occurrence = Occurrence { key, position, fit: word.fit, start: word.start as u32 };
                encoded.occurrences.push(occurrence.to_number());
            }
            records.push(Record {
                rank: node,
                type_number: self.texts.type_number(node),
                id: self.texts.id(node),
                text,
            });
        }
        let block = self.blocks.labels()[nodes[0] as usize];
        encoded.frames.push(compressor.compress(&pages::encode(block, &records)));
    }

    /// Writes the keyword index. Each word is read from its text again, so that two with one key stay apart.
    fn write_words(
        &self,
        nodes: &[u32],
        occurrences: Sorter<u128>,
        frames: &mut FrameWriter,
        context: &Context,
    ) -> Result<WrittenDictionary> {
        context.phase("Writing the keyword index", occurrences.len(), "words");
        let mut dictionary = DictionaryWriter::new(frames, Spill::new(context.spill_path()));
        occurrences.finish(|window| {
            for &number in window {
                let Occurrence { key, position, fit, start } = Occurrence::from_number(number);
                let rank = nodes[position as usize];
                let details = Some(Details { fit, degree: self.graph.degree(rank) as u32 });
                let word = first_word(&self.texts.text(rank)[start as usize..]);
                dictionary.push(key, word, Posting { position, rank, details })?;
            }
            Ok(())
        })?;
        dictionary.finish()
    }
}

/// Returns the folded word at the start of a text, without checking all of a long text's encoding.
fn first_word(text: &[u8]) -> String {
    let end = text.iter().position(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric()).unwrap_or(text.len());
    let start_of_text = str::from_utf8(&text[..end]).unwrap_or_default();
    words(start_of_text).next().map(|word| word.folded).unwrap_or_default()
}
