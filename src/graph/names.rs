//! Numbers distinct byte strings in the order in which they are first met.

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

use crate::storage::Audience;

/// A string interner: it maps names to numbers from 0, and back.
#[derive(Debug, Clone, Default)]
pub(crate) struct Names {
    /// The names, one after another.
    bytes: Vec<u8>,
    /// Where each name ends in `bytes`.
    ends: Vec<usize>,
    /// The index from names to numbers.
    table: HashTable<Entry>,
    /// Who may read the file that the names come from.
    pub(crate) audience: Audience,
}

/// A name's number, with enough of its hash to grow the table without reading the name.
#[derive(Debug, Clone)]
struct Entry {
    number: u32,
    hash: u32,
}

/// Repeats a hash in both halves of a word, since the table uses its highest bits as well as its lowest.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Names {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Returns the name that has this number.
    #[inline]
    pub(crate) fn get(&self, number: u32) -> &[u8] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.bytes[start..self.ends[number as usize]]
    }

    /// Iterates over the names, by number.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len() as u32).map(|number| self.get(number))
    }

    /// Returns the number after the highest that is among the names.
    pub(crate) fn next_number(&self) -> u64 {
        self.iter().filter_map(crate::graph::parse_natural).max().map_or(0, |highest| highest + 1)
    }

    /// Returns the number of a name, and gives it the next one if it is new.
    #[inline]
    pub(crate) fn number(&mut self, name: &[u8]) -> u32 {
        let hash = xxh3_64(name) as u32;
        let is_match = |entry: &Entry| entry.hash == hash && self.get(entry.number) == name;
        if let Some(entry) = self.table.find(widen(hash), is_match) {
            return entry.number;
        }
        let number = self.len() as u32;
        self.table.insert_unique(widen(hash), Entry { number, hash }, |entry| widen(entry.hash));
        self.push_unindexed(name);
        number
    }

    /// Adds a name that is known to be new, and that `number` will not be asked for.
    pub(crate) fn push_unindexed(&mut self, name: &[u8]) {
        self.bytes.extend_from_slice(name);
        self.ends.push(self.bytes.len());
    }

    /// Frees the index. The names can then be read, but not looked up.
    pub(crate) fn without_index(self) -> Names {
        Names { table: HashTable::new(), ..self }
    }

    /// The memory that is allocated.
    pub(crate) fn heap_bytes(&self) -> usize {
        self.bytes.capacity() + size_of::<usize>() * self.ends.capacity() + self.table.allocation_size()
    }
}
