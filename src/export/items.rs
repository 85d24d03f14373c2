//! Cuts what is to be written into pieces of bounded size, however wide a row or long an id is.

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

/// Takes the next item, with the length of the ids and names that will be written for it.
pub(super) type Push<'a, T> = &'a mut dyn FnMut(T, usize) -> Result<()>;
type List<'a, T> = Box<dyn FnOnce(Push<T>) -> Result<()> + Send + 'a>;

/// A sequence of things to write, such as nodes or edges.
pub(super) struct Items<'a, T> {
    /// How many there are, if that is known.
    count: Option<u64>,
    list: List<'a, T>,
}

impl<'a, T: Send + Sync> Items<'a, T> {
    pub(super) fn new(count: Option<u64>, list: impl FnOnce(Push<T>) -> Result<()> + Send + 'a) -> Self {
        Items { count, list: Box::new(list) }
    }

    /// Takes the items of an iterator. `text_bytes` gives the length of an item's ids and names.
    pub(super) fn of(
        mut items: impl Iterator<Item = T> + Send + 'a,
        text_bytes: impl Fn(&T) -> usize + Send + 'a,
    ) -> Self {
        Items::new(items.size_hint().1.map(|count| count as u64), move |push| {
            items.try_for_each(|item| {
                let bytes = text_bytes(&item);
                push(item, bytes)
            })
        })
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
        let encode = |(): &mut (), piece: &Vec<T>| encode(piece);
        let mut flush = |pieces: Vec<Vec<T>>| {
            in_order(&pieces, encode, |piece, encoded| {
                commit(encoded)?;
                context.advance(piece.len() as u64)
            })
        };
        context.run(|| {
            let mut pieces = Vec::new();
            let mut piece = Vec::new();
            let mut bytes = 0;
            (self.list)(&mut |item, text_bytes| {
                piece.push(item);
                bytes += ITEM_BYTES + text_bytes;
                if bytes >= PIECE_BYTES {
                    bytes = 0;
                    pieces.push(std::mem::take(&mut piece));
                }
                if pieces.len() == max_pieces { flush(std::mem::take(&mut pieces)) } else { Ok(()) }
            })?;
            pieces.extend((!piece.is_empty()).then_some(piece));
            flush(pieces)
        })
    }
}
