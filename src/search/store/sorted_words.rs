//! Sorts words by their bytes, each with a number. Past a share of the budget they lie in mapped temporary files.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::context::Context;
use crate::error::Result;
use crate::storage::leb128::{Decoder, put_text};
use crate::storage::{Budget, Spill, SpillingVec};

/// The entries on the heap take at most one in this many parts of the budget.
const PARTS_OF_BUDGET: u64 = 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// The word's first bytes, which settle most comparisons.
    prefix: u64,
    /// Where the word starts among all words, with its length first.
    start: u64,
    number: u64,
}

/// Words in any order.
pub(super) struct WordSorter {
    words: Spill,
    entries: SpillingVec<Entry>,
    coded: Vec<u8>,
}

impl WordSorter {
    pub(super) fn new(max_len: usize, context: &Context) -> WordSorter {
        let budget = Budget { heap_bytes: context.memory_share(PARTS_OF_BUDGET), folder: context.spill_path() };
        WordSorter { words: Spill::new(budget.folder), entries: SpillingVec::new(max_len, budget), coded: Vec::new() }
    }

    /// Adds a word once with each of the numbers.
    pub(super) fn push(&mut self, word: &str, numbers: impl IntoIterator<Item = u64>) -> Result<()> {
        let prefix = u64::from_be_bytes(std::array::from_fn(|at| word.as_bytes().get(at).copied().unwrap_or(0)));
        let start = self.words.len();
        self.coded.clear();
        put_text(&mut self.coded, word.as_bytes());
        self.words.append(&self.coded)?;
        numbers.into_iter().try_for_each(|number| self.entries.push(Entry { prefix, start, number }))
    }

    /// Hands the words to `consume`, ascending by word and then by number.
    pub(super) fn finish(
        self,
        consume: impl FnOnce(&mut (dyn Iterator<Item = (&[u8], u64)> + Send)) -> Result<()>,
    ) -> Result<()> {
        let WordSorter { words, mut entries, .. } = self;
        let words = words.into_bytes()?;
        let word_of = |entry: &Entry| Decoder::new(&words[entry.start as usize..]).bytes().unwrap_or_default();
        entries.par_sort_unstable_by(|a, b| {
            a.prefix.cmp(&b.prefix).then_with(|| word_of(a).cmp(word_of(b))).then(a.number.cmp(&b.number))
        });
        consume(&mut entries.iter().map(|entry| (word_of(entry), entry.number)))
    }
}
