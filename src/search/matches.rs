//! The nodes that match one term of a query, at about three bytes each.

use super::store::coding::{Decoder, put_step};
use super::store::{Address, Reader};
use super::words::words;
use crate::error::Result;

#[derive(Default)]
pub(super) struct Matches {
    /// Each block that has any, ascending, with the place where they start in `coded`.
    blocks: Vec<(u32, usize)>,
    /// The offset and the rank of each, as steps from the one before in its block.
    coded: Vec<u8>,
    last: [u32; 2],
    count: u64,
}

impl Matches {
    /// The nodes that hold every word of the term. `lacking` hears of each word that no node holds.
    pub(super) fn of_term(term: &str, reader: &mut Reader, mut lacking: impl FnMut(String)) -> Result<Matches> {
        let mut all: Option<Matches> = None;
        for word in words(term).map(|word| word.folded) {
            let mut found = Matches::default();
            reader.for_each_posting_of(&word, |address, rank| found.push(address, rank))?;
            if found.count == 0 {
                lacking(word);
            }
            all = Some(match all {
                Some(earlier) => earlier.common_with(&found),
                None => found,
            });
        }
        Ok(all.unwrap_or_default())
    }

    fn push(&mut self, address: Address, rank: u32) {
        if self.blocks.last().is_none_or(|last| last.0 != address.block) {
            self.blocks.push((address.block, self.coded.len()));
            self.last = [0; 2];
        }
        put_step(&mut self.coded, &mut self.last[0], address.offset);
        put_step(&mut self.coded, &mut self.last[1], rank);
        self.count += 1;
    }

    pub(super) fn common_with(&self, other: &Matches) -> Matches {
        let mut common = Matches::default();
        for block in self.blocks() {
            let mut others = other.in_block(block).peekable();
            for (address, rank) in self.in_block(block) {
                while others.next_if(|next| next.0 < address).is_some() {}
                if others.peek().is_some_and(|next| next.0 == address) {
                    common.push(address, rank);
                }
            }
        }
        common
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = u32> {
        self.blocks.iter().map(|entry| entry.0)
    }

    /// Each with its rank.
    pub(super) fn in_block(&self, block: u32) -> impl Iterator<Item = (Address, u32)> {
        let start_of = |at: usize| self.blocks.get(at).map_or(self.coded.len(), |entry| entry.1);
        let found = self.blocks.binary_search_by_key(&block, |entry| entry.0);
        let mut coded = Decoder::new(found.map_or(&[], |at| &self.coded[start_of(at)..start_of(at + 1)]));
        let mut offset = 0;
        let mut rank = 0;
        std::iter::from_fn(move || Some((Address { block, offset: coded.step(&mut offset)? }, coded.step(&mut rank)?)))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Address, u32)> {
        self.blocks().flat_map(|block| self.in_block(block))
    }
}
