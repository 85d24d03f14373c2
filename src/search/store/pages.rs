//! Pages: the frames with the ids, types and texts of a few nodes. They are apart from the edges, and small,
//! since a search needs them only for the nodes that it shows.

use std::ops::Range;

use super::frames::{FrameReader, MAX_HELD_BYTES};
use crate::error::Result;
use crate::graph::NodeRecord;
use crate::storage::Bytes;
use crate::storage::leb128::{Decoder, put, put_step};

/// The most nodes in a page.
pub(super) const PAGE_NODES: u32 = 32;
/// What a cache takes for each page besides its contents.
const BYTES_PER_PAGE: usize = 192;

/// Codes a page whose first node lies in `block`, and hands its parts to `compress`. Ids and texts are not copied.
pub(super) fn encode<T>(block: u32, ranks: &[u32], records: &[NodeRecord], compress: impl FnOnce(&[&[u8]]) -> T) -> T {
    let mut bytes = Vec::new();
    put(&mut bytes, block);
    let mut previous_rank = 0;
    for &rank in ranks {
        put_step(&mut bytes, &mut previous_rank, rank);
    }
    for record in records {
        put(&mut bytes, record.type_number);
    }
    let ids = records.iter().map(|record| record.id);
    let strings = ids.chain(records.iter().map(|record| record.text)).chain(records.iter().map(|record| record.layout));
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
    compress(&Vec::from_iter(parts))
}

/// A decoded page.
pub(super) struct Page {
    /// The block of its first node.
    pub(super) block: u32,
    ranks: Vec<u32>,
    type_numbers: Vec<u32>,
    /// All ids, all texts and all layouts, as ranges of `bytes`. The ids and texts are UTF-8.
    strings: Vec<Range<usize>>,
    bytes: Bytes,
}

impl Page {
    /// Reads the page of `len` nodes in frame `number`, of a store with so many `types`.
    pub(super) fn read(frames: &mut FrameReader, number: u64, len: usize, types: usize) -> Result<Page> {
        let store = frames.store;
        frames.read(number, |bytes| {
            let mut decoder = Decoder::new(&bytes);
            // A page starts with its block since version 2.
            let block = if store.file.version() >= 2 { decoder.u32()? } else { 0 };
            let mut rank = 0;
            let ranks: Vec<u32> = (0..len).map(|_| decoder.step(&mut rank)).collect::<Option<_>>()?;
            let type_numbers = decoder.numbers(len)?;
            let mut strings: Vec<_> =
                (0..2 * len).map(|_| Some(bytes.range_of(decoder.text()?.as_bytes()))).collect::<Option<_>>()?;
            for _ in 0..len {
                // Nodes have layouts since version 3.
                strings.push(if store.file.version() >= 3 { bytes.range_of(decoder.bytes()?) } else { 0..0 });
            }
            let is_sound = decoder.is_empty()
                && ranks.iter().all(|&rank| u64::from(rank) < store.summary.nodes)
                && type_numbers.iter().all(|&number| (number as usize) < types);
            is_sound.then_some(Page { block, ranks, type_numbers, strings, bytes })
        })
    }

    /// Returns a node's rank and its record.
    pub(super) fn get(&self, index: usize) -> (u32, NodeRecord<'_>) {
        let [id, text, layout] =
            [0, 1, 2].map(|part| &self.bytes[self.strings[part * self.ranks.len() + index].clone()]);
        (self.ranks[index], NodeRecord { id, text, layout, type_number: self.type_numbers[index] })
    }

    /// A page in a temporary file counts as the longest on the heap, which bounds the number of such files.
    pub(super) fn heap_bytes(&self) -> usize {
        BYTES_PER_PAGE
            + 2 * size_of_val(&self.ranks[..])
            + size_of_val(&self.strings[..])
            + self.bytes.len().min(MAX_HELD_BYTES)
    }
}
