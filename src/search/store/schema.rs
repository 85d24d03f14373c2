//! What a store knows of its types and columns as wholes.
//!
//! Columns are numbered through all types. Each type first has one without a name, for texts that come whole, and
//! these have their types' numbers. A database's columns follow.

use super::format::SCHEMA;
use super::{Posting, Store};
use crate::error::Result;
use crate::graph::ColumnOfType;
use crate::storage::leb128::{Decoder, put, put_text};

/// With more types than this, a store does not say which are joined.
pub(super) const MAX_JOINED_TYPES: usize = 512;

/// The nodes of one type.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct TypeExtent {
    pub(crate) nodes: u32,
    pub(crate) first_rank: u32,
}

/// What the values of a column add up to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ColumnCounts {
    /// The values that have a word.
    pub(crate) values: u64,
    pub(crate) words: u64,
    /// The words that have a letter.
    pub(crate) lettered_words: u64,
    pub(crate) distinct_words: u64,
}

/// Two types that an edge joins, with the least length of such an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Join {
    pub(crate) types: [u32; 2],
    pub(crate) min_length: u64,
}

/// The types and the columns of a store.
#[derive(Debug, Default)]
pub(crate) struct Schema {
    pub(crate) extents: Vec<TypeExtent>,
    pub(crate) columns: Vec<ColumnOfType>,
    pub(crate) counts: Vec<ColumnCounts>,
    pub(crate) joins: Vec<Join>,
}

impl Schema {
    /// Starts the schema of so many types and these named columns, with nothing counted.
    pub(super) fn new(types: usize, named: &[ColumnOfType]) -> Schema {
        let unnamed = (0..types as u32).map(|type_number| ColumnOfType { type_number, ..ColumnOfType::default() });
        let columns = Vec::from_iter(unnamed.chain(named.iter().cloned()));
        let counts = vec![ColumnCounts::default(); columns.len()];
        Schema { extents: vec![TypeExtent::default(); types], columns, counts, joins: Vec::new() }
    }

    /// Returns the columns of a database, which the nodes' records number from 0.
    pub(crate) fn named_columns(&self) -> &[ColumnOfType] {
        &self.columns[self.extents.len()..]
    }

    /// Tells whether `joins` lists all pairs of types that an edge joins.
    pub(crate) fn has_joins(&self) -> bool {
        self.extents.len() <= MAX_JOINED_TYPES
    }

    pub(super) fn count_node(&mut self, type_number: u32, rank: u32) {
        let extent = &mut self.extents[type_number as usize];
        extent.first_rank = if extent.nodes == 0 { rank } else { extent.first_rank.min(rank) };
        extent.nodes += 1;
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        put(&mut bytes, self.named_columns().len() as u64);
        for column in self.named_columns() {
            put_text(&mut bytes, column.name.as_bytes());
            [column.type_number, column.is_key.into(), column.refers_to].into_iter().for_each(|it| put(&mut bytes, it));
        }
        let extents = self.extents.iter().flat_map(|it| [it.nodes, it.first_rank].map(u64::from));
        let counts = self.counts.iter().flat_map(|it| [it.values, it.words, it.lettered_words, it.distinct_words]);
        let joins = self.joins.iter().flat_map(|it| [it.types[0].into(), it.types[1].into(), it.min_length]);
        extents.chain(counts).chain(joins).for_each(|number| put(&mut bytes, number));
        bytes
    }

    fn decode(bytes: &[u8], types: usize) -> Option<Schema> {
        let mut decoder = Decoder::new(bytes);
        let type_number = |decoder: &mut Decoder| decoder.u32().filter(|&number| (number as usize) < types);
        let mut named = Vec::new();
        for _ in 0..decoder.u32()? {
            named.push(ColumnOfType {
                name: decoder.text()?.into(),
                type_number: type_number(&mut decoder)?,
                is_key: decoder.u32()? == 1,
                refers_to: type_number(&mut decoder)?,
            });
        }
        let mut schema = Schema::new(types, &named);
        for extent in &mut schema.extents {
            *extent = TypeExtent { nodes: decoder.u32()?, first_rank: decoder.u32()? };
        }
        for ColumnCounts { values, words, lettered_words, distinct_words } in &mut schema.counts {
            for count in [values, words, lettered_words, distinct_words] {
                *count = decoder.u64()?;
            }
        }
        while !decoder.is_empty() {
            let types = [type_number(&mut decoder)?, type_number(&mut decoder)?];
            schema.joins.push(Join { types, min_length: decoder.u64().filter(|&length| length > 0)? });
        }
        Some(schema)
    }
}

impl Store {
    /// Reads the schema. That of an earlier version has no named columns, and no counts.
    pub(super) fn schema(&self) -> Result<Schema> {
        let types = self.types()?.len();
        if self.is_outdated() {
            return Ok(Schema::new(types, &[]));
        }
        let section = self.file.checked_section(SCHEMA)?;
        Schema::decode(section, types).ok_or_else(|| self.file.damaged(section, "the schema cannot be decoded"))
    }
}

/// Counts the words of each column, from postings that come in the order of the keyword index.
pub(super) struct ColumnCounter {
    pub(super) counts: Vec<ColumnCounts>,
    /// For each column, the hash of the last word that was counted in it.
    last_keys: Vec<Option<u64>>,
}

impl ColumnCounter {
    pub(super) fn new(columns: usize) -> ColumnCounter {
        ColumnCounter { counts: vec![ColumnCounts::default(); columns], last_keys: vec![None; columns] }
    }

    pub(super) fn add(&mut self, key: u64, word: &str, posting: Posting) {
        if posting.joined_words() > 0 {
            return;
        }
        let counts = &mut self.counts[posting.column as usize];
        counts.values += u64::from(posting.place == 0);
        counts.words += 1;
        counts.lettered_words += u64::from(word.contains(char::is_alphabetic));
        counts.distinct_words += u64::from(self.last_keys[posting.column as usize].replace(key) != Some(key));
    }
}
