//! The set of numeric ids met, as a bitmap, and each id's rank in it.

/// The number of ids that a bitmap may cover however few edges there are.
const MIN_ID_LIMIT: u64 = 1 << 28;
/// The number of ids that a larger bitmap may cover for each edge read.
const IDS_PER_EDGE: u64 = 32;
/// The memory that a word of the bitmap takes, with the count that ranking adds to it.
const BYTES_PER_WORD: usize = size_of::<u64>() + size_of::<u32>();

/// A set of numeric ids, with a bit for each number up to the highest.
#[derive(Default)]
pub(super) struct NumberSet {
    words: Vec<u64>,
}

impl NumberSet {
    /// Adds the ids; or returns false, and adds none, if they are too sparse for a bitmap.
    pub(super) fn insert_all(&mut self, ids: &[u32], edges_read: u64, memory: usize) -> bool {
        let Some(highest) = ids.iter().copied().reduce(u32::max) else { return true };
        let words = highest as usize / 64 + 1;
        if words > self.words.len() {
            if BYTES_PER_WORD * words > memory || u64::from(highest) >= MIN_ID_LIMIT.max(IDS_PER_EDGE * edges_read) {
                return false;
            }
            self.words.resize(words, 0);
        }
        let words = &mut self.words[..];
        for &id in ids {
            words[id as usize / 64] |= 1 << (id % 64);
        }
        true
    }

    /// Iterates over the ids in ascending order.
    pub(super) fn iter(&self) -> impl Iterator<Item = u32> {
        self.words.iter().zip(0u32..).flat_map(|(&word, index)| {
            let remainders = std::iter::successors(Some(word), |&bits| Some(bits & bits.checked_sub(1)?));
            remainders.take_while(|&bits| bits != 0).map(move |bits| index * 64 + bits.trailing_zeros())
        })
    }

    /// Returns the ids as a range, if they have no gaps.
    pub(super) fn as_range(&self) -> Option<std::ops::Range<u32>> {
        let first = self.iter().next().unwrap_or(0);
        let count: u32 = self.words.iter().map(|word| word.count_ones()).sum();
        let end = self.words.last().map_or(0, |last| 64 * self.words.len() as u64 - u64::from(last.leading_zeros()));
        (end - u64::from(first) == u64::from(count)).then(|| first..first + count)
    }

    /// Prepares the set for looking up ranks.
    pub(super) fn into_ranks(self) -> Ranks {
        if let Some(range) = self.as_range() {
            return Ranks::Consecutive { first: range.start };
        }
        let mut count = 0;
        let mut before = Vec::with_capacity(self.words.len());
        for word in &self.words {
            before.push(count);
            count += word.count_ones();
        }
        Ranks::Counted { words: self.words, before }
    }
}

/// Maps each id of a set to its rank, in constant time.
pub(super) enum Ranks {
    /// The ids have no gaps.
    Consecutive { first: u32 },
    /// The bitmap, with the number of ids before each of its words.
    Counted { words: Vec<u64>, before: Vec<u32> },
}

impl Ranks {
    /// The ranks of ids that are node numbers already.
    pub(super) const IDENTITY: Ranks = Ranks::Consecutive { first: 0 };

    /// Returns how many ids in the set are lower than `id`.
    #[inline(always)]
    pub(super) fn of(&self, id: u32) -> u32 {
        match self {
            Ranks::Consecutive { first } => id - first,
            Ranks::Counted { words, before } => {
                let word = id as usize / 64;
                before[word] + (words[word] & ((1 << (id % 64)) - 1)).count_ones()
            }
        }
    }
}
