//! Reads the nodes and edges of a store of version 1. Its keyword index is made anew from the texts.

use std::ops::Range;

use super::contents::Contents;
use crate::context::Context;
use crate::error::Result;
use crate::graph::lengths::{Lengths, MAX_LENGTH};
use crate::search::store::file::Store;
use crate::search::store::format::Summary;
use crate::search::store::frames::FrameReader;
use crate::search::store::pages::{PAGE_NODES, Page};
use crate::storage::leb128::Decoder;

/// A node of the supernode graph.
struct Block {
    positions: Range<u32>,
    /// The number of the frame with its edges. Its pages follow.
    frame: u64,
    /// The other blocks that its edges lead to, ascending.
    neighbours: Vec<u32>,
}

/// Checks the checksums, and reads the store into `contents`.
pub(super) fn read(store: &Store, contents: &mut Contents, context: &Context) -> Result<()> {
    store.file.check_all(context)?;
    let summary = &store.summary;
    let mut frames = FrameReader::new(store, context)?;
    let mut coded = Vec::new();
    for frame in summary.first_supernode_frame..summary.first_word_frame {
        coded.extend_from_slice(&frames.read(frame, Some)?);
    }
    let blocks =
        decode_blocks(&coded, summary).ok_or_else(|| store.damaged("the supernode graph cannot be decoded"))?;
    let types = store.types()?.len();
    for (Block { positions, frame, .. }, number) in blocks.iter().zip(0..) {
        for (first, frame) in positions.clone().step_by(PAGE_NODES as usize).zip(frame + 1..) {
            let len = PAGE_NODES.min(positions.end - first) as usize;
            let page = Page::read(&mut frames, frame, len, types)?;
            (0..len).try_for_each(|index| contents.add_node(number, page.get(index)))?;
        }
    }
    let has_lengths = store.info().lengths == Lengths::Weight;
    for block in &blocks {
        for (ends, length) in frames.read(block.frame, |bytes| decode_edges(&bytes, block, &blocks, has_lengths))? {
            // An edge between blocks is stored in both.
            if ends[0] > ends[1] {
                contents.add_edge(ends, length)?;
            }
        }
    }
    Ok(())
}

/// Decodes the supernode graph, or gives `None` if it is malformed.
fn decode_blocks(bytes: &[u8], summary: &Summary) -> Option<Vec<Block>> {
    let mut decoder = Decoder::new(bytes);
    let mut blocks = Vec::new();
    let mut position = 0u32;
    let mut frame = 0;
    for _ in 0..summary.blocks {
        let size = decoder.u32().filter(|&size| size > 0)?;
        let count = decoder.u32()? as usize;
        let mut neighbours = decoder.numbers(count)?;
        for index in 1..count {
            neighbours[index] = neighbours[index].checked_add(neighbours[index - 1])?.checked_add(1)?;
        }
        let _least_lengths = decoder.numbers(count)?;
        blocks.push(Block { positions: position..position.checked_add(size)?, frame, neighbours });
        position += size;
        frame += 1 + u64::from(size.div_ceil(PAGE_NODES));
    }
    (decoder.is_empty() && u64::from(position) == summary.nodes).then_some(blocks)
}

/// Decodes a block's edges: the positions of their ends, its own first, and the length if that is stored.
fn decode_edges(bytes: &[u8], block: &Block, blocks: &[Block], has_lengths: bool) -> Option<Vec<([u32; 2], u64)>> {
    let mut decoder = Decoder::new(bytes);
    let inner_counts = decoder.numbers(block.positions.len())?;
    let outer_counts = decoder.numbers(block.positions.len())?;
    let mut edges = Vec::new();
    let mut add = |position: u32, other: &Block, offset: u32| {
        edges.push(([position, other.positions.clone().nth(offset as usize)?], 0));
        Some(())
    };
    let mut last_first = 0;
    for (&count, position) in inner_counts.iter().zip(block.positions.clone()) {
        let mut offset = 0u32;
        for turn in 0..count {
            offset =
                if turn == 0 { decoder.step(&mut last_first)? } else { (offset + 1).checked_add(decoder.u32()?)? };
            add(position, block, offset)?;
        }
    }
    let mut steps = decoder.numbers(outer_counts.iter().map(|&count| count as usize).sum())?.into_iter();
    for (&count, position) in outer_counts.iter().zip(block.positions.clone()) {
        let mut neighbour = 0;
        let mut next_offset = 0u32;
        for step in steps.by_ref().take(count as usize) {
            neighbour += step as usize;
            let offset = decoder.u32()?.checked_add(if step == 0 { next_offset } else { 0 })?;
            add(position, blocks.get(*block.neighbours.get(neighbour)? as usize)?, offset)?;
            next_offset = offset + 1;
        }
    }
    // Other lengths follow from the degrees.
    for (_, length) in edges.iter_mut().filter(|_| has_lengths) {
        *length = decoder.u64().filter(|length| (1..=MAX_LENGTH).contains(length))?;
    }
    Some(edges)
}
