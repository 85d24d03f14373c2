//! Verifies a store. What is stored twice is compared by sums of hashes, in which the two cancel.

use super::dictionary::{for_each_posting, key_of};
use super::supernodes::{Address, superedges_of};
use super::write::distinct_words;
use super::{Reader, Store, UNICODE};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::scramble;
use crate::search::words::UNICODE_VERSIONS;

/// Zero when all that was added has been taken away again.
#[derive(Default)]
struct Balance(u64);

impl Balance {
    fn change(&mut self, is_added: bool, parts: [u64; 3]) {
        let hash = parts.into_iter().fold(0, |hash, part| scramble(hash ^ part));
        self.0 = if is_added { self.0.wrapping_add(hash) } else { self.0.wrapping_sub(hash) };
    }
}

#[derive(Default)]
struct Totals {
    arcs: u64,
    superedges: u64,
    largest: u64,
    words: u64,
    edges: Balance,
    ranks: Balance,
    postings: Balance,
}

pub(super) fn check(store: &Store, context: &Context) -> Result<()> {
    let mut reader = Reader::new(store, 0)?;
    let mut totals = Totals::default();
    let summary = store.summary;
    context.phase("Checking blocks", summary.blocks, "blocks");
    for block in 0..summary.blocks as u32 {
        check_block(&mut reader, block, &mut totals)?;
        context.advance(1)?;
    }
    check_words(&mut reader, &mut totals, context)?;
    let has_our_words = store.file.section::<u8>(UNICODE)? == UNICODE_VERSIONS;
    if !has_our_words && totals.postings.0 != 0 {
        context.notice("the store was built with another version of Unicode, and its texts now have other words; `index` renews them");
    }
    let counted = [totals.arcs / 2, totals.superedges / 2, totals.largest, totals.words];
    let rules = [
        (totals.edges.0 == 0, "an edge differs between its two ends"),
        (totals.ranks.0 == 0, "the nodes' ranks are not each used once"),
        (totals.postings.0 == 0 || !has_our_words, "the keyword index disagrees with the texts"),
        (
            counted == [summary.edges, summary.superedges, summary.largest, summary.words],
            "the summary disagrees with the blocks",
        ),
    ];
    rules.into_iter().try_for_each(|(holds, cause)| if holds { Ok(()) } else { Err(reader.damaged(cause)) })
}

fn check_block(reader: &mut Reader, block: u32, totals: &mut Totals) -> Result<()> {
    let edges = reader.edges(block)?;
    let supernodes = reader.supernodes.clone();

    if superedges_of(block, &edges.arcs) != supernodes.superedges(block) {
        return Err(reader.damaged(&format!("block {block} disagrees with the supernode graph")));
    }
    totals.arcs += edges.arcs.len() as u64;
    totals.superedges += supernodes.superedges(block).len() as u64;
    totals.largest = totals.largest.max(supernodes.size(block).into());
    for address in (0..supernodes.size(block)).map(|offset| Address { block, offset }) {
        let own = u64::from(supernodes.position(address));
        for arc in edges.row(address.offset) {
            let other = u64::from(supernodes.position(arc.to));
            totals.edges.change(own < other, [own.min(other), own.max(other), arc.length]);
        }
        let rank = u64::from(reader.rank(address)?);
        let words = reader.with_record(address, |record| distinct_words(&record.text))?;
        totals.ranks.change(true, [own, 0, 0]);
        totals.ranks.change(false, [rank, 0, 0]);
        words.iter().for_each(|(word, _)| totals.postings.change(true, [key_of(word), own, rank]));
    }
    Ok(())
}

fn check_words(reader: &mut Reader, totals: &mut Totals, context: &Context) -> Result<()> {
    let keys = reader.word_keys()?;
    let nodes = reader.supernodes.node_count();
    // The words of the last key, each with its last position.
    let mut last_key = 0;
    let mut open = Vec::<(String, Option<u32>)>::new();
    context.phase("Checking the keyword index", keys.len() as u64, "frames");
    for (at, &first_key) in keys.iter().enumerate() {
        let mut expected = Some(first_key);
        reader.word_frame(at, |word, list| {
            let key = key_of(word);
            let mut is_sound = key >= last_key && expected.take().is_none_or(|first| first == key);
            if std::mem::replace(&mut last_key, key) != key {
                open.clear();
            }
            if open.iter().all(|known| known.0 != word) {
                open.push((word.into(), None));
                totals.words += 1;
            }
            let (_, last) = open.iter_mut().find(|known| known.0 == word)?;
            for_each_posting(list, nodes, |posting| {
                is_sound &= last.replace(posting.position) < Some(posting.position);
                totals.postings.change(false, [key, posting.position.into(), posting.rank.into()]);
            })?;
            is_sound.then_some(())
        })?;
        context.advance(1)?;
    }
    Ok(())
}
