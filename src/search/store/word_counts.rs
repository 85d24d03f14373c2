//! Lists a store's keyword index by block, for a search engine that begins on the supernode graph.
//!
//! Memory: 4 bytes a node. The words and their counts are sorted in mapped temporary files.

use bytemuck::{Pod, Zeroable};
use itertools::Itertools;
use rayon::prelude::*;

use super::{Reader, Store};
use crate::context::Context;
use crate::error::{Result, require};
use crate::export::{Holds, WordCount, write_word_counts};
use crate::storage::leb128::{Decoder, put};
use crate::storage::{Budget, Bytes, Output, Spill, SpillingVec};

/// The counts on the heap take at most one in this many parts of the budget.
const PARTS_OF_BUDGET: u64 = 16;

/// Some of the nodes of a block that hold a word.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// The word's first bytes, which settle most comparisons.
    prefix: u64,
    /// Where the word starts among all words, with its length first.
    start: u64,
    block: u32,
    nodes: u32,
}

/// Writes a table with a row for each word and each block that has it, and commits the output.
///
/// The columns are `word`, folded as a query's words are; `cluster`, the block as [`Store::unpack`] numbers it; and
/// `nodes`, how many of its nodes hold the word. Rows are sorted by the word's bytes, and then by block.
pub fn write_words(store: &Store, mut output: Output, context: &Context) -> Result<()> {
    require(Holds::of(&output, None)? == Holds::Columns, "--words writes a table; use .tsv, .csv or .parquet")?;
    output.inherit(store.file.provenance());
    context.require_memory_for(store.summary.nodes)?;
    let present = store.in_present_format(context)?;
    context.run(|| {
        let (words, mut entries) = present.reading_in_order(|| collect(present, context))?;
        let word_of = |entry: &Entry| Decoder::new(&words[entry.start as usize..]).bytes().unwrap_or_default();
        entries.par_sort_unstable_by(|a, b| {
            a.prefix.cmp(&b.prefix).then_with(|| word_of(a).cmp(word_of(b))).then(a.block.cmp(&b.block))
        });
        let parts = entries.iter().map(|it| WordCount { word: word_of(it), cluster: it.block, nodes: it.nodes });
        let counts = parts.coalesce(|a, b| match a.cluster == b.cluster && a.word == b.word {
            true => Ok(WordCount { nodes: a.nodes.saturating_add(b.nodes), ..a }),
            false => Err((a, b)),
        });
        write_word_counts(counts, &mut output, context)
    })?;
    output.commit()
}

/// Returns the words, and an entry for each run of a word's postings that lie in one block.
fn collect(store: &Store, context: &Context) -> Result<(Bytes, SpillingVec<Entry>)> {
    let Reader { graph, mut dictionary, .. } = Reader::new(store, 0, context)?;
    let positions = (0..graph.nodes).inspect(|&position| store.passed(position as usize));
    let blocks: Vec<u32> = positions.map(|position| graph.block(position)).try_collect()?;
    let budget = Budget { heap_bytes: context.memory_share(PARTS_OF_BUDGET), folder: context.spill_path() };
    let mut posting_count = 0;
    for frame in 0..dictionary.keys.len() {
        dictionary.read_frame(frame, |_, postings| {
            posting_count += postings.count();
            Some(())
        })?;
    }
    let mut entries = SpillingVec::new(posting_count, budget);
    let mut words = Spill::new(context.spill_path());
    context.phase("Reading the keyword index", dictionary.keys.len() as u64, "frames");
    for frame in 0..dictionary.keys.len() {
        let mut new_words = Vec::new();
        let mut new_entries = Vec::<Entry>::new();
        dictionary.read_frame(frame, |word, postings| {
            let prefix = u64::from_be_bytes(std::array::from_fn(|at| word.as_bytes().get(at).copied().unwrap_or(0)));
            let start = words.len() + new_words.len() as u64;
            put(&mut new_words, word.len() as u64);
            new_words.extend_from_slice(word.as_bytes());
            postings.for_each_checked(&mut 0, graph.nodes, |posting| {
                let block = blocks[posting.position as usize];
                match new_entries.last_mut() {
                    Some(last) if (last.start, last.block) == (start, block) => last.nodes += 1,
                    _ => new_entries.push(Entry { prefix, start, block, nodes: 1 }),
                }
            })
        })?;
        words.append(&new_words)?;
        for entry in new_entries {
            entries.push(entry)?;
            store.passed(entries.len());
        }
        context.advance(1)?;
    }
    Ok((words.into_bytes()?, entries))
}
