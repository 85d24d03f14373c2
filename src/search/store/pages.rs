//! The frames of a block's ids, types and texts. They are apart from its edges, and small, since a search
//! needs them only for the nodes that it shows.

use super::coding::{Decoder, put, put_step, put_text};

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

pub(super) fn encode(records: &[Record<impl AsRef<str>>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut previous = 0;
    for record in records {
        put_step(&mut bytes, &mut previous, record.rank);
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

pub(super) fn decode(bytes: &[u8], count: u32, nodes: u32, types: usize) -> Option<Vec<Record<String>>> {
    let mut coded = Decoder::new(bytes);
    let mut previous = 0;
    let ranks: Vec<u32> =
        (0..count).map(|_| coded.step(&mut previous).filter(|&rank| rank < nodes)).collect::<Option<_>>()?;
    let type_numbers =
        coded.numbers(count as usize).filter(|all| all.iter().all(|&number| (number as usize) < types))?;
    let ids: Vec<&str> = (0..count).map(|_| coded.text()).collect::<Option<_>>()?;
    let record = |at: usize| {
        Some(Record { rank: ranks[at], type_number: type_numbers[at], id: ids[at].into(), text: coded.text()?.into() })
    };
    (0..count as usize).map(record).collect::<Option<_>>().filter(|_| coded.is_empty())
}
