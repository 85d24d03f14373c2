//! The nodes' original ids. Nodes are numbered in id order, so a binary search finds an id.

use std::cmp::Ordering;

use crate::storage::Ascending;

/// Ids below this are stored as numbers.
pub(crate) const NUMBER_LIMIT: u64 = 1 << 56;

/// How ids are stored, as numbered in the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum IdKind {
    /// Consecutive numbers, which need no table.
    Range = 0,
    Numbers = 1,
    /// Integers that are negative or long: stored as text, ordered by value.
    Integers = 2,
    Text = 3,
}

impl IdKind {
    pub(crate) const ALL: [IdKind; 4] = [IdKind::Range, IdKind::Numbers, IdKind::Integers, IdKind::Text];

    /// The kind that holds the ids of this one, and `id` too.
    #[inline]
    pub(crate) fn admitting(self, id: &[u8]) -> IdKind {
        match self {
            IdKind::Numbers if parse_natural(id).is_some() => self,
            IdKind::Numbers | IdKind::Integers if is_integer(id) => IdKind::Integers,
            _ => IdKind::Text,
        }
    }

    pub(crate) fn compare(self, a: &[u8], b: &[u8]) -> Ordering {
        if self == IdKind::Text {
            return a.cmp(b);
        }
        let by_size = (a.len(), a).cmp(&(b.len(), b));
        match (a.starts_with(b"-"), b.starts_with(b"-")) {
            (false, false) => by_size,
            (true, true) => by_size.reverse(),
            (a_is_negative, b_is_negative) => b_is_negative.cmp(&a_is_negative),
        }
    }
}

/// Whether `id` is an integer in its one plain spelling: no plus sign, no leading zero, no "-0".
pub(crate) fn is_integer(id: &[u8]) -> bool {
    let digits = id.strip_prefix(b"-").unwrap_or(id);
    id == b"0" || (digits.first().is_some_and(|&first| first != b'0') && digits.iter().all(u8::is_ascii_digit))
}

/// The value of an id that is stored as a number.
#[inline]
pub(crate) fn parse_natural(id: &[u8]) -> Option<u64> {
    if id.len() > 17 || id.starts_with(b"-") || !is_integer(id) {
        return None;
    }
    Some(id.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0'))).filter(|&value| value < NUMBER_LIMIT)
}

#[derive(Clone, Copy)]
pub(crate) enum Table<'a> {
    Range { first: u64 },
    Numbers(Ascending<'a>),
    Text { starts: Ascending<'a>, bytes: &'a [u8] },
}

#[derive(Clone, Copy)]
pub(crate) struct Ids<'a> {
    pub(crate) kind: IdKind,
    pub(crate) table: Table<'a>,
    pub(crate) count: usize,
}

impl<'a> Ids<'a> {
    /// The id as it was typed. A number is spelled into `digits`.
    #[inline]
    pub(crate) fn get<'b>(&self, node: usize, digits: &'b mut itoa::Buffer) -> &'b [u8]
    where
        'a: 'b,
    {
        match self.table {
            Table::Range { first } => digits.format(first + node as u64).as_bytes(),
            Table::Numbers(numbers) => digits.format(numbers.get(node)).as_bytes(),
            Table::Text { starts, bytes } => &bytes[starts.get(node) as usize..starts.get(node + 1) as usize],
        }
    }

    pub(crate) fn are_integers(&self) -> bool {
        self.kind != IdKind::Text
    }

    pub(crate) fn are_natural_numbers(&self) -> bool {
        matches!(self.kind, IdKind::Range | IdKind::Numbers)
    }

    pub(crate) fn text(&self, node: usize) -> String {
        String::from_utf8_lossy(self.get(node, &mut itoa::Buffer::new())).into_owned()
    }

    /// The node of an id. `guess` is tried first, which makes a list in id order cheap.
    pub(crate) fn find(&self, id: &[u8], guess: usize) -> Option<u32> {
        match self.table {
            Table::Range { first } => {
                parse_natural(id)?.checked_sub(first).filter(|&node| node < self.count as u64).map(|node| node as u32)
            }
            Table::Numbers(numbers) => {
                let number = parse_natural(id)?;
                self.search(guess, |node| numbers.get(node).cmp(&number))
            }
            Table::Text { .. } => {
                self.search(guess, |node| self.kind.compare(self.get(node, &mut itoa::Buffer::new()), id))
            }
        }
    }

    fn search(&self, guess: usize, compare: impl Fn(usize) -> Ordering) -> Option<u32> {
        let (mut low, mut high, mut probe) = (0, self.count, guess.min(self.count.checked_sub(1)?));
        while low < high {
            match compare(probe) {
                Ordering::Equal => return Some(probe as u32),
                Ordering::Less => low = probe + 1,
                Ordering::Greater => high = probe,
            }
            probe = low.midpoint(high);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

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
            let (a, b) = (a >> (shifts[0] % 128), b >> (shifts[1] % 128));
            prop_assert_eq!(IdKind::Integers.compare(a.to_string().as_bytes(), b.to_string().as_bytes()), a.cmp(&b));
        }
    }
}
