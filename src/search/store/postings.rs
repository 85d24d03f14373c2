//! The places where a word stands, as the keyword index keeps them.

use bytemuck::{Pod, Zeroable};

use crate::graph::NodeRecord;
use crate::search::text::{Entry, for_each_entry};
use crate::storage::leb128::{Decoder, put, put_step};

/// One occurrence of a word. A word's postings ascend by position, column and place.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Posting {
    pub(crate) position: u32,
    pub(crate) rank: u32,
    /// The column's number in the store's schema.
    pub(crate) column: u32,
    /// The number of words before it in its field.
    pub(crate) place: u32,
    /// The words in its item and in its whole field, up to 255.
    pub(crate) item_words: u8,
    pub(crate) field_words: u8,
    /// log₂(1 + the node's degree), in eighths.
    pub(crate) prestige: u8,
    /// 1 in a number, plus twice the words that a joined form stands for.
    kind: u8,
}

impl Posting {
    /// Starts the postings of a node.
    pub(crate) fn at_node(position: u32, rank: u32, degree: u32) -> Posting {
        let prestige = (libm::log2(f64::from(degree) + 1.0) * 8.0).round() as u8;
        Posting { position, rank, prestige, ..Posting::default() }
    }

    /// Visits each word of this posting's node with its own posting, in a store of so many `types`.
    pub(super) fn for_each_in<E>(
        self,
        record: &NodeRecord,
        types: usize,
        mut visit: impl FnMut(&str, Posting) -> Result<(), E>,
    ) -> Result<(), E> {
        record.fields().try_for_each(|field| {
            let column = field.column.map_or(record.type_number, |index| types as u32 + index);
            for_each_entry(field.value, |word, entry| {
                let kind = entry.joined_words << 1 | u8::from(field.is_number);
                let Entry { place, item_words, field_words, .. } = entry;
                visit(word, Posting { column, place, item_words, field_words, kind, ..self })
            })
        })
    }

    pub(crate) fn is_in_number(self) -> bool {
        self.kind & 1 == 1
    }

    /// Returns the number of words that a joined form stands for, or 0 for a word as it is written.
    pub(crate) fn joined_words(self) -> u8 {
        self.kind >> 1
    }

    /// Returns what postings are ordered by.
    #[inline]
    pub(crate) fn order(self) -> (u32, u32, u32) {
        (self.position, self.column, self.place)
    }
}

/// A coded list of postings, in which each is given by its steps from the one before.
#[derive(Default)]
pub(super) struct PostingList {
    pub(super) bytes: Vec<u8>,
    last: Posting,
}

impl PostingList {
    pub(super) fn push(&mut self, posting: Posting) {
        put_step(&mut self.bytes, &mut self.last.position, posting.position);
        put_step(&mut self.bytes, &mut self.last.rank, posting.rank);
        put(&mut self.bytes, posting.column);
        put(&mut self.bytes, posting.place);
        self.bytes.extend([posting.item_words, posting.field_words, posting.prestige, posting.kind]);
    }
}

/// The bounds that the postings of one word keep to, through all pieces of its list.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) nodes: u32,
    pub(super) columns: u32,
    pub(super) last: Option<(u32, u32, u32)>,
}

/// Appends the postings of a coded list, or gives `None` unless they ascend and stay within the bounds.
pub(super) fn decode(bytes: &[u8], bounds: &mut Bounds, postings: &mut Vec<Posting>) -> Option<()> {
    let mut decoder = Decoder::new(bytes);
    let mut position = 0;
    let mut rank = 0;
    while !decoder.is_empty() {
        decoder.step(&mut position)?;
        decoder.step(&mut rank)?;
        let column = decoder.u32()?;
        let place = decoder.u32()?;
        let [item_words, field_words, prestige, kind] = decoder.plain()?;
        let posting = Posting { position, rank, column, place, item_words, field_words, prestige, kind };
        let ascends = bounds.last.replace(posting.order()) < Some(posting.order());
        (ascends && position.max(rank) < bounds.nodes && column < bounds.columns).then_some(())?;
        postings.push(posting);
    }
    Some(())
}
