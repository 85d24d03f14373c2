//! The nodes' original ids. Nodes are numbered in id order, so a binary search finds an id.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

use crate::storage::Ascending;

/// The bound below which ids are stored as numbers.
pub(super) const NUMBER_LIMIT: u64 = 1 << 56;
/// The number of decimal digits of [`NUMBER_LIMIT`].
const MAX_DIGITS: usize = 17;

/// How ids are stored, as numbered in the file. Each kind can hold the ids of those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::graph) enum IdKind {
    /// Consecutive numbers, which need no table.
    Range = 0,
    /// Natural numbers below [`NUMBER_LIMIT`].
    Numbers = 1,
    /// Integers that are negative or long: stored as text, ordered by value.
    Integers = 2,
    /// Any UTF-8 text, ordered by its bytes.
    Text = 3,
}

impl IdKind {
    /// The kinds, indexed by their numbers.
    pub(crate) const ALL: [IdKind; 4] = [IdKind::Range, IdKind::Numbers, IdKind::Integers, IdKind::Text];

    /// Returns the narrowest kind that holds the ids of this one, and `id` too.
    #[inline]
    pub(crate) fn widened_for(self, id: &[u8]) -> IdKind {
        match self {
            IdKind::Numbers if parse_natural(id).is_some() => self,
            IdKind::Numbers | IdKind::Integers if is_integer(id) => IdKind::Integers,
            _ => IdKind::Text,
        }
    }

    /// Compares two ids of this kind: text by its bytes, and integers by value.
    pub(crate) fn compare(self, a: &[u8], b: &[u8]) -> Ordering {
        if self == IdKind::Text {
            return a.cmp(b);
        }
        // Without leading zeros, the longer spelling has the greater magnitude.
        let by_magnitude = (a.len(), a).cmp(&(b.len(), b));
        match (a.starts_with(b"-"), b.starts_with(b"-")) {
            (false, false) => by_magnitude,
            (true, true) => by_magnitude.reverse(),
            (a_is_negative, b_is_negative) => b_is_negative.cmp(&a_is_negative),
        }
    }
}

/// Compares two ids of a graph whose ids all `are_integers`, or not.
pub(crate) fn compare_ids(a: &[u8], b: &[u8], are_integers: bool) -> Ordering {
    if are_integers { IdKind::Integers } else { IdKind::Text }.compare(a, b)
}

/// Whether `id` is an integer in its one plain spelling: no plus sign, no leading zero, no "-0".
pub(crate) fn is_integer(id: &[u8]) -> bool {
    let digits = id.strip_prefix(b"-").unwrap_or(id);
    id == b"0" || (digits.first().is_some_and(|&first| first != b'0') && digits.iter().all(u8::is_ascii_digit))
}

/// Returns the value of an id, if it is one that can be stored as a number.
#[inline]
pub(crate) fn parse_natural(id: &[u8]) -> Option<u64> {
    if id.len() > MAX_DIGITS || id.starts_with(b"-") || !is_integer(id) {
        return None;
    }
    let value = id.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0'));
    (value < NUMBER_LIMIT).then_some(value)
}

/// The stored ids of a graph.
#[derive(Clone, Copy)]
pub(in crate::graph) enum IdTable<'a> {
    /// Consecutive numbers, from `first`.
    Range { first: u64 },
    /// A number for each node.
    Numbers(Ascending<'a>),
    /// The ids' bytes one after another, and where each starts.
    Text { starts: Ascending<'a>, bytes: &'a [u8] },
}

/// The ids of a graph's nodes, which can be looked up in both directions.
#[derive(Clone, Copy)]
pub(crate) struct Ids<'a> {
    pub(in crate::graph) kind: IdKind,
    pub(in crate::graph) table: IdTable<'a>,
    pub(crate) count: usize,
}

impl<'a> Ids<'a> {
    /// No ids, of no particular kind.
    pub(crate) const NONE: Self = Ids { kind: IdKind::Text, table: IdTable::Range { first: 0 }, count: 0 };

    /// Returns a node's id as it was typed. A number is spelled into `digits`.
    #[inline]
    pub(crate) fn get<'b>(&self, node: usize, digits: &'b mut itoa::Buffer) -> &'b [u8]
    where
        'a: 'b,
    {
        match self.table {
            IdTable::Range { first } => digits.format(first + node as u64).as_bytes(),
            IdTable::Numbers(numbers) => digits.format(numbers.get(node)).as_bytes(),
            IdTable::Text { .. } => self.stored_text(node).unwrap_or_default(),
        }
    }

    /// Returns a node's id where it lies, unless it is stored as a number.
    #[inline]
    pub(crate) fn stored_text(&self, node: usize) -> Option<&'a [u8]> {
        let IdTable::Text { starts, bytes } = self.table else { return None };
        Some(&bytes[starts.get(node) as usize..starts.get(node + 1) as usize])
    }

    /// Whether every id is an integer, of any sign and length.
    pub(crate) fn are_integers(&self) -> bool {
        self.kind != IdKind::Text
    }

    /// Whether every id is stored as a number.
    pub(crate) fn are_natural_numbers(&self) -> bool {
        matches!(self.kind, IdKind::Range | IdKind::Numbers)
    }

    /// Returns a node's id as a string.
    pub(crate) fn text(&self, node: usize) -> String {
        String::from_utf8_lossy(self.get(node, &mut itoa::Buffer::new())).into_owned()
    }

    /// Returns the node that has an id. `guess` is tried first, which makes a list in id order cheap.
    pub(crate) fn find(&self, id: &[u8], guess: usize) -> Option<u32> {
        match self.table {
            IdTable::Range { first } => {
                let node = parse_natural(id)?.checked_sub(first)?;
                (node < self.count as u64).then_some(node as u32)
            }
            IdTable::Numbers(numbers) => {
                let number = parse_natural(id)?;
                self.search(guess, |node| numbers.get(node).cmp(&number)).ok()
            }
            IdTable::Text { .. } => {
                self.search(guess, |node| self.kind.compare(self.get(node, &mut itoa::Buffer::new()), id)).ok()
            }
        }
    }

    /// Works as [`Ids::find`] for an id from another file, which may store an accent apart from its letter, or not.
    pub(crate) fn find_in_any_form(&self, id: &[u8], guess: usize) -> Option<u32> {
        self.find(id, guess).or_else(|| {
            let text = str::from_utf8(id).ok().filter(|text| !text.is_ascii())?;
            let normal_forms: [String; 2] = [text.nfc().collect(), text.nfd().collect()];
            normal_forms.iter().find_map(|form| self.find(form.as_bytes(), guess))
        })
    }

    /// Runs a binary search that starts at `guess`. `compare` orders a node's id against the one sought.
    ///
    /// The error is the node that the id would come before.
    pub(crate) fn search(&self, guess: usize, compare: impl Fn(usize) -> Ordering) -> Result<u32, u32> {
        let mut low = 0;
        let mut high = self.count;
        let mut probe = guess.min(self.count.saturating_sub(1));
        while low < high {
            match compare(probe) {
                Ordering::Equal => return Ok(probe as u32),
                Ordering::Less => low = probe + 1,
                Ordering::Greater => high = probe,
            }
            probe = low.midpoint(high);
        }
        Err(low as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn only_the_plain_spelling_is_an_integer() {
        for id in ["0", "7", "-3", "100000000000000000000001"] {
            assert!(is_integer(id.as_bytes()), "{id}");
        }
        for id in ["", "-", "-0", "07", "+7", "7.0", "1e3", " 7"] {
            assert!(!is_integer(id.as_bytes()), "{id}");
        }
    }

    proptest! {
        #![proptest_config(seeded(512))]
        #[test]
        fn integers_are_ordered_by_value(a: i128, b: i128, shifts: [u8; 2]) {
            let a = a >> (shifts[0] % 128);
            let b = b >> (shifts[1] % 128);
            prop_assert_eq!(IdKind::Integers.compare(a.to_string().as_bytes(), b.to_string().as_bytes()), a.cmp(&b));
        }
    }
}
