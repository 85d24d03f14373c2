//! Lists a store's keyword index by block, for a search engine that begins on the supernode graph.
//!
//! Memory: 4 bytes a node. The words and their counts are sorted in mapped temporary files.

use itertools::Itertools;

use super::sorted_words::WordSorter;
use super::{Reader, Store, postings};
use crate::context::Context;
use crate::error::{Result, require};
use crate::export::{Holds, WordCount, write_word_counts};
use crate::storage::Output;

/// Reading a frame counts as this many steps through the file.
const STEPS_PER_FRAME: usize = 256;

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
        present.reading_in_order(|| collect(present, context))?.finish(|entries| {
            let parts = entries.map(|(word, it)| WordCount { word, cluster: (it >> 32) as u32, nodes: it as u32 });
            let counts = parts.coalesce(|a, b| match a.cluster == b.cluster && a.word == b.word {
                true => Ok(WordCount { nodes: a.nodes.saturating_add(b.nodes), ..a }),
                false => Err((a, b)),
            });
            write_word_counts(counts, &mut output, context)
        })
    })?;
    output.commit()
}

/// Collects the words of the texts. Each run of a word's nodes in one block gives a number: the block, then the count.
fn collect(store: &Store, context: &Context) -> Result<WordSorter> {
    let Reader { graph, mut dictionary, directory, .. } = Reader::new(store, 0, context)?;
    let positions = (0..graph.nodes).inspect(|&position| store.passed(position as usize));
    let blocks: Vec<u32> = positions.map(|position| graph.block(position)).try_collect()?;
    let mut sorter = WordSorter::new(directory.postings(), context);
    let bounds = dictionary.bounds;
    // A long list comes in pieces, and one node's postings may lie in two.
    let mut last_counted = (String::new(), 0);
    context.phase("Reading the keyword index", dictionary.keys.len() as u64, "frames");
    for frame in 0..dictionary.keys.len() {
        let mut lists = Vec::new();
        dictionary.read_frame(frame, |word, coded| {
            let mut list = Vec::new();
            postings::decode(coded, &mut { bounds }, &mut list).map(|()| lists.push((word.to_owned(), list)))
        })?;
        for (word, list) in lists {
            let written = list.iter().filter(|it| it.joined_words() == 0 && !it.is_in_number());
            let is_new = |&position: &u32| last_counted.1 != position || last_counted.0 != word;
            let nodes = Vec::from_iter(written.map(|it| it.position).dedup().filter(is_new));
            let Some(&last) = nodes.last() else { continue };
            let runs = nodes.iter().map(|&position| blocks[position as usize]).dedup_with_count();
            sorter.push(&word, runs.map(|(count, block)| u64::from(block) << 32 | count as u64))?;
            last_counted = (word, last);
        }
        (frame * STEPS_PER_FRAME..(frame + 1) * STEPS_PER_FRAME).for_each(|step| store.passed(step));
        context.advance(1)?;
    }
    Ok(sorter)
}
