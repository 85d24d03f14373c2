//! Cuts what is to be written into pieces of bounded size, however wide a row or long an id is.

use itertools::Itertools;

use crate::context::Context;
use crate::error::Result;
use crate::parallel::in_order;

/// What an item is reckoned to take beside its texts.
const ITEM_BYTES: usize = 32;
/// A piece ends once its items take this much. Each is compressed on its own, so the budget must have no say.
const PIECE_BYTES: usize = 256 << 10;
/// The pieces in memory are one in this many parts of the budget, which leaves room for escapes and markup.
const PARTS_OF_BUDGET: u64 = 32;
/// More pieces in memory would keep no more threads busy.
const MAX_PIECES: usize = 128;

/// A sequence of things to write, such as nodes or edges.
pub(super) struct Items<'a, T> {
    /// How many there are, if that is known.
    count: Option<u64>,
    /// Each item, with the length of the ids and names that will be written for it.
    list: Box<dyn Iterator<Item = (T, usize)> + Send + 'a>,
}

impl<'a, T: Copy + Send + Sync> Items<'a, T> {
    pub(super) fn new(count: Option<u64>, list: impl Iterator<Item = (T, usize)> + Send + 'a) -> Self {
        Items { count, list: Box::new(list) }
    }

    /// Takes the items of an iterator. `text_bytes` gives the length of an item's ids and names.
    pub(super) fn of(items: impl Iterator<Item = T> + Send + 'a, text_bytes: impl Fn(T) -> usize + Send + 'a) -> Self {
        Items::new(items.size_hint().1.map(|count| count as u64), items.map(move |item| (item, text_bytes(item))))
    }

    /// Runs `encode` on the pieces in parallel, and `commit` on its results in order.
    pub(super) fn in_pieces<E: Send>(
        self,
        encode: impl Fn(&[T]) -> E + Sync,
        mut commit: impl FnMut(E) -> Result<()> + Send,
        context: &Context,
    ) -> Result<()> {
        context.phase("Writing", self.count, "rows");
        let max_pieces = (context.memory_share(PARTS_OF_BUDGET) / PIECE_BYTES).clamp(1, MAX_PIECES);
        let mut pieces = self.list.batching(|list| {
            let mut bytes = 0;
            let piece = list.take_while_inclusive(|(_, text_bytes)| {
                bytes += ITEM_BYTES + text_bytes;
                bytes < PIECE_BYTES
            });
            Some(Vec::from_iter(piece.map(|(item, _)| item))).filter(|piece| !piece.is_empty())
        });
        let encode = |(): &mut (), piece: &Vec<T>| encode(piece);
        context.run(|| {
            while let wave @ [_, ..] = &Vec::from_iter(pieces.by_ref().take(max_pieces))[..] {
                in_order(wave, encode, |piece, text| commit(text).and_then(|()| context.advance(piece.len() as u64)))?;
            }
            Ok(())
        })
    }
}
