//! Pages: the frames with the ids, types and texts of a few nodes. They are apart from the edges, and small,
//! since a search needs them only for the nodes that it shows.

use std::ops::Range;
use std::path::Path;

use super::frames::{FrameCompressor, MAX_HELD_BYTES};
use crate::error::Result;
use crate::graph::NodeRecord;
use crate::storage::leb128::{Decoder, put, put_step};
use crate::storage::{Bytes, Spill};

/// The most nodes in a page.
pub(super) const PAGE_NODES: u32 = 32;
/// What a cache takes for each page besides its contents.
const BYTES_PER_PAGE: usize = 192;

/// Codes and compresses a page whose first node lies in `block`. Its ids and texts are not copied on the way.
pub(super) fn encode(
    block: u32,
    ranks: &[u32],
    records: &[NodeRecord],
    compressor: &mut FrameCompressor,
    folder: &Path,
) -> Result<Spill> {
    let mut bytes = Vec::new();
    put(&mut bytes, block);
    let mut previous_rank = 0;
    for &rank in ranks {
        put_step(&mut bytes, &mut previous_rank, rank);
    }
    for record in records {
        put(&mut bytes, record.type_number);
    }
    let strings = records.iter().map(|record| record.id).chain(records.iter().map(|record| record.text));
    let mut ends = Vec::new();
    for string in strings.clone() {
        put(&mut bytes, string.len() as u64);
        ends.push(bytes.len());
    }
    let mut start = 0;
    let parts = ends
        .into_iter()
        .zip(strings)
        .flat_map(|(end, string)| [&bytes[std::mem::replace(&mut start, end)..end], string]);
    compressor.compress(&Vec::from_iter(parts), folder)
}

/// What a page must agree with.
#[derive(Clone, Copy)]
pub(super) struct PageShape {
    /// Whether it starts with its block, which it does since version 2.
    pub(super) has_block: bool,
    /// The nodes in this page and in those that follow it.
    pub(super) rest: u32,
    /// The nodes and the types in the store.
    pub(super) nodes: u32,
    pub(super) types: usize,
}

impl PageShape {
    pub(super) fn len(self) -> usize {
        self.rest.min(PAGE_NODES) as usize
    }
}

/// A decoded page.
pub(super) struct Page {
    /// The block of its first node.
    pub(super) block: u32,
    ranks: Vec<u32>,
    type_numbers: Vec<u32>,
    /// All ids and then all texts, as ranges of `bytes`. They are UTF-8.
    strings: Vec<Range<usize>>,
    bytes: Bytes,
}

impl Page {
    /// Decodes a page, or gives `None` if it is malformed.
    pub(super) fn decode(bytes: Bytes, shape: PageShape) -> Option<Page> {
        let mut decoder = Decoder::new(&bytes);
        let block = if shape.has_block { decoder.u32()? } else { 0 };
        let mut rank = 0;
        let ranks: Vec<u32> = (0..shape.len()).map(|_| decoder.step(&mut rank)).collect::<Option<_>>()?;
        let type_numbers = decoder.numbers(shape.len())?;
        let strings =
            (0..2 * shape.len()).map(|_| Some(bytes.range_of(decoder.text()?.as_bytes()))).collect::<Option<_>>()?;
        let is_sound = decoder.is_empty()
            && ranks.iter().all(|&rank| rank < shape.nodes)
            && type_numbers.iter().all(|&number| (number as usize) < shape.types);
        is_sound.then_some(Page { block, ranks, type_numbers, strings, bytes })
    }

    /// Returns a node's rank and its record.
    pub(super) fn get(&self, index: usize) -> (u32, NodeRecord<'_>) {
        let [id, text] = [index, self.ranks.len() + index].map(|string| &self.bytes[self.strings[string].clone()]);
        (self.ranks[index], NodeRecord { id, text, type_number: self.type_numbers[index] })
    }

    /// A page in a temporary file counts as the longest on the heap, which bounds the number of such files.
    pub(super) fn heap_bytes(&self) -> usize {
        BYTES_PER_PAGE
            + 2 * size_of_val(&self.ranks[..])
            + size_of_val(&self.strings[..])
            + self.bytes.len().min(MAX_HELD_BYTES)
    }
}
