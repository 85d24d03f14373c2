//! Pages: the frames with the ids, types and texts of a few nodes. They are apart from the edges, and small,
//! since a search needs them only for the nodes that it shows.

use std::ops::Range;

use super::coding::{Decoder, put, put_step, put_text};
use super::format::Version;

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

/// Codes a page whose first node lies in `block`.
pub(super) fn encode(block: u32, records: &[Record<impl AsRef<str>>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    put(&mut bytes, block);
    let mut previous_rank = 0;
    for record in records {
        put_step(&mut bytes, &mut previous_rank, record.rank);
    }
    for record in records {
        put(&mut bytes, record.type_number);
    }
    for record in records {
        put_text(&mut bytes, record.id.as_ref().as_bytes());
    }
    for record in records {
        put_text(&mut bytes, record.text.as_ref().as_bytes());
    }
    bytes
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
    /// The ids and texts are ranges of `strings`.
    records: Vec<Record<Range<usize>>>,
    strings: String,
}

impl Page {
    /// Decodes a page, or gives `None` if it is malformed.
    pub(super) fn decode(bytes: &[u8], shape: PageShape) -> Option<Page> {
        let mut decoder = Decoder::new(bytes);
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
        let mut strings = String::with_capacity(bytes.len());
        let mut next_string = || {
            let start = strings.len();
            strings.push_str(decoder.text()?);
            Some(start..strings.len())
        };
        for record in &mut records {
            record.id = next_string()?;
        }
        for record in &mut records {
            record.text = next_string()?;
        }
        decoder.is_empty().then_some(Page { block, records, strings })
    }

    pub(super) fn record(&self, index: u32) -> Record<&str> {
        let record = &self.records[index as usize];
        Record {
            rank: record.rank,
            type_number: record.type_number,
            id: &self.strings[record.id.clone()],
            text: &self.strings[record.text.clone()],
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&self.records[..]) + self.strings.capacity()
    }
}
