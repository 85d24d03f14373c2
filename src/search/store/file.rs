//! Opens a store's file.

use std::path::Path;
use std::sync::OnceLock;

use super::format::{FORMAT, LENGTHS, SUMMARY, Summary, TYPES};
use super::sectors::SECTOR_BYTES;
use crate::error::{Error, Result};
use crate::graph::MAX_NODES;
use crate::graph::lengths::{Lengths, Scale};
use crate::storage::leb128::Decoder;
use crate::storage::{Container, first_bytes};

/// What a store says of itself.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StoreInfo {
    /// The number of nodes.
    pub nodes: u64,
    /// The number of edges.
    pub edges: u64,
    /// The number of blocks, each of which holds one cluster.
    pub blocks: u64,
    /// The most nodes in a block.
    pub largest: u64,
    /// The number of pairs of blocks that an edge joins.
    pub superedges: u64,
    /// The number of distinct words.
    pub words: u64,
    /// How long the edges are.
    pub lengths: Lengths,
    /// The size of the file.
    pub bytes: u64,
    /// The version of the file format.
    pub format_version: u32,
}

/// A graph with texts, in blocks on disk. A [`Searcher`](crate::Searcher) answers queries from it.
#[derive(Debug)]
pub struct Store {
    pub(super) file: Container,
    pub(super) summary: Summary,
    /// Of a store of an earlier version, the copy that is searched.
    pub(super) migrated: OnceLock<Box<Store>>,
}

impl Store {
    /// Maps a store, in constant time. Each part is checked when it is read.
    ///
    /// Once the file is changed in place, every job on it fails. Replacing or removing it is fine.
    pub fn open(path: impl AsRef<Path>) -> Result<Store> {
        Store::from_container(Container::open(path.as_ref(), &FORMAT)?)
    }

    /// Whether the file at `path` is meant to be a store, by its first bytes or else by its name.
    #[doc(hidden)]
    pub fn is_at(path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        match first_bytes::<8>(path) {
            Some(magic) if magic == FORMAT.magic => true,
            Some(magic) if magic[..3] == FORMAT.magic[..3] && magic[3] != FORMAT.magic[3] => false,
            _ => path.extension().is_some_and(|ending| ending == "ocs"),
        }
    }

    pub(super) fn from_container(file: Container) -> Result<Store> {
        file.bytes().expect_scattered_reads(file.bytes(), true);
        let summary = file.record(SUMMARY, |summary: &Summary| {
            [summary.blocks, summary.nodes, MAX_NODES].is_sorted()
                && [summary.first_supernode_frame, summary.first_word_frame, summary.frames].is_sorted()
                && (summary.lengths as usize) < LENGTHS.len()
                && summary.length_exponent.unsigned_abs() < 1100
        })?;
        Ok(Store { file, summary, migrated: OnceLock::new() })
    }

    /// The counts stored in the file.
    pub fn info(&self) -> StoreInfo {
        let Summary { nodes, edges, blocks, largest, superedges, words, lengths, .. } = self.summary;
        let lengths = LENGTHS[lengths as usize];
        let bytes = self.file.bytes().len() as u64;
        let format_version = self.file.version();
        StoreInfo { nodes, edges, blocks, largest, superedges, words, lengths, bytes, format_version }
    }

    /// Returns the names of the types.
    pub(super) fn types(&self) -> Result<Vec<&str>> {
        let section = self.file.checked_section(TYPES)?;
        let mut names = Decoder::new(section);
        let types: Option<_> = std::iter::from_fn(|| (!names.is_empty()).then(|| names.text())).collect();
        types.ok_or_else(|| self.file.damaged(section, "the types cannot be decoded"))
    }

    /// Makes the error for parts that disagree.
    pub(super) fn damaged(&self, cause: &str) -> Error {
        self.file.damaged(self.file.bytes(), cause)
    }

    pub(super) fn require(&self, holds: bool, cause: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.damaged(cause)) }
    }

    /// Runs a job that reads the file, and fails if that changes.
    pub(crate) fn guard<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        self.file.provenance().guard(job)
    }

    /// Runs a job that reads much of the file, for which the system should read ahead.
    pub(super) fn reading_in_order<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        self.file.bytes().expect_scattered_reads(self.file.bytes(), false);
        let result = self.guard(job);
        self.file.bytes().expect_scattered_reads(self.file.bytes(), true);
        result
    }

    /// Notes that a job which reads all of the file has come to its `step`, such as a node. Now and then that takes
    /// what it has read out of resident memory.
    pub(super) fn passed(&self, step: usize) {
        const STEPS_BETWEEN_RELEASES: usize = 1 << 20;
        if step % STEPS_BETWEEN_RELEASES == STEPS_BETWEEN_RELEASES - 1 {
            self.file.bytes().done_with(self.file.bytes());
        }
    }

    /// Returns the most heap that a reader and a query take for tables whose size depends on the store alone.
    pub(crate) fn table_bytes(&self) -> u64 {
        // A count for each block, a bit for each sector, and a query's index of the nodes.
        self.summary.blocks * 4 + self.file.bytes().len() as u64 / (8 * SECTOR_BYTES as u64) + self.summary.nodes / 16
    }

    pub(crate) fn scale(&self) -> Scale {
        Scale { exponent: self.summary.length_exponent }
    }
}
