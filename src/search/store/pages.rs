//! Pages: the frames with the ids, types and texts of a few nodes. They are apart from the edges, and small,
//! since a search needs them only for the nodes that it shows.

use std::ops::Range;
use std::path::Path;

use super::coding::{Decoder, put, put_step};
use super::format::Version;
use super::frames::{FrameCompressor, MAX_HELD_BYTES};
use crate::error::Result;
use crate::storage::{Bytes, Spill};

/// The most nodes in a page.
pub(super) const PAGE_NODES: u32 = 32;

/// What a store knows of a node, but for its edges.
pub(in crate::search) struct Record<T> {
    /// Its place in id order.
    pub(in crate::search) rank: u32,
    pub(in crate::search) type_number: u32,
    pub(in crate::search) id: T,
    pub(in crate::search) text: T,
}

/// Codes and compresses a page whose first node lies in `block`. Its ids and texts are not copied on the way.
pub(super) fn encode(
    block: u32,
    records: &[Record<&[u8]>],
    compressor: &mut FrameCompressor,
    folder: &Path,
) -> Result<Spill> {
    let mut bytes = Vec::new();
    put(&mut bytes, block);
    let mut previous_rank = 0;
    for record in records {
        put_step(&mut bytes, &mut previous_rank, record.rank);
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
pub(super) struct PageShape {
    pub(super) version: Version,
    /// The nodes in the page.
    pub(super) records: u32,
    /// The nodes and the types in the store.
    pub(super) nodes: u32,
    pub(super) types: usize,
}

/// A decoded page.
pub(super) struct Page {
    /// The block of its first node. Version 1 does not store it.
    pub(super) block: Option<u32>,
    /// The ids and texts are ranges of `bytes`, and are UTF-8.
    records: Vec<Record<Range<usize>>>,
    bytes: Bytes,
}

impl Page {
    /// Decodes a page, or gives `None` if it is malformed.
    pub(super) fn decode(bytes: Bytes, shape: PageShape) -> Option<Page> {
        let mut decoder = Decoder::new(&bytes);
        let block = match shape.version {
            Version::One => None,
            Version::Two => Some(decoder.u32()?),
        };
        let mut records = Vec::with_capacity(shape.records as usize);
        let mut previous_rank = 0;
        for _ in 0..shape.records {
            let rank = decoder.step(&mut previous_rank).filter(|&rank| rank < shape.nodes)?;
            records.push(Record { rank, type_number: 0, id: 0..0, text: 0..0 });
        }
        for record in &mut records {
            record.type_number = decoder.u32().filter(|&number| (number as usize) < shape.types)?;
        }
        let mut next_string = || Some(bytes.range_of(decoder.text()?.as_bytes()));
        for record in &mut records {
            record.id = next_string()?;
        }
        for record in &mut records {
            record.text = next_string()?;
        }
        decoder.is_empty().then_some(Page { block, records, bytes })
    }

    pub(super) fn record(&self, index: u32) -> Record<&[u8]> {
        let record = &self.records[index as usize];
        Record {
            rank: record.rank,
            type_number: record.type_number,
            id: &self.bytes[record.id.clone()],
            text: &self.bytes[record.text.clone()],
        }
    }

    /// A page in a temporary file counts as the longest on the heap, which bounds the number of such files.
    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&self.records[..]) + self.bytes.len().min(MAX_HELD_BYTES)
    }
}
