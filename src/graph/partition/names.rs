//! Numbers distinct byte strings in the order in which they are first met.

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

#[derive(Debug, Default)]
pub(crate) struct Names {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// Each name's number, with enough of its hash to grow the table without reading the name.
    table: HashTable<(u32, u32)>,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Names {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> &[u8] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.bytes[start..self.ends[number as usize]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len() as u32).map(|number| self.get(number))
    }

    #[inline]
    pub(crate) fn number(&mut self, name: &[u8]) -> u32 {
        let hash = xxh3_64(name) as u32;
        let same = |&(number, stored): &(u32, u32)| stored == hash && self.get(number) == name;
        if let Some(&(number, _)) = self.table.find(spread(hash), same) {
            return number;
        }
        let number = self.len() as u32;
        self.table.insert_unique(spread(hash), (number, hash), |&(_, hash)| spread(hash));
        self.push_unindexed(name);
        number
    }

    /// Adds a name that is known to be new, and that `number` will not be asked for.
    pub(crate) fn push_unindexed(&mut self, name: &[u8]) {
        self.bytes.extend_from_slice(name);
        self.ends.push(self.bytes.len());
    }

    /// For names that will only be read.
    pub(crate) fn without_index(self) -> Names {
        Names { table: HashTable::new(), ..self }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.bytes.capacity() + 8 * self.ends.capacity() + self.table.allocation_size()
    }
}
