//! Opens a store's file, of either version.

use std::path::Path;

use super::format::{FORMAT, FORMAT_1, LENGTHS, SUMMARY, Summary, Version};
use super::sectors::SECTOR_BYTES;
use crate::error::Result;
use crate::graph::MAX_NODES;
use crate::search::lengths::{Lengths, Scale};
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
    pub(super) version: Version,
    pub(super) summary: Summary,
}

impl Store {
    /// Maps a store, in constant time. Each part is checked when it is read.
    ///
    /// Once the file is changed in place, every job on it fails. Replacing or removing it is fine.
    pub fn open(path: impl AsRef<Path>) -> Result<Store> {
        let path = path.as_ref();
        if first_bytes::<12>(path).is_some_and(|start| start[8..] == FORMAT_1.version.to_le_bytes()) {
            Store::from_container(Container::open(path, &FORMAT_1)?, Version::One)
        } else {
            Store::from_container(Container::open(path, &FORMAT)?, Version::Two)
        }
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

    pub(super) fn from_container(file: Container, version: Version) -> Result<Store> {
        file.bytes().expect_scattered_reads(file.bytes(), true);
        let stored: &[u8] = file.section(SUMMARY)?;
        file.check_part(stored)?;
        let summary = bytemuck::try_pod_read_unaligned::<Summary>(stored).ok().filter(|summary| {
            [summary.blocks, summary.nodes, MAX_NODES].is_sorted()
                && [summary.first_supernode_frame, summary.first_word_frame, summary.frames].is_sorted()
                && (summary.lengths as usize) < LENGTHS.len()
                && summary.length_exponent.unsigned_abs() < 1100
        });
        let summary = summary.ok_or_else(|| file.damaged(stored, "the summary is out of range"))?;
        Ok(Store { file, version, summary })
    }

    /// The counts stored in the file.
    pub fn info(&self) -> StoreInfo {
        let Summary { nodes, edges, blocks, largest, superedges, words, lengths, .. } = self.summary;
        let lengths = LENGTHS[lengths as usize];
        let bytes = self.file.bytes().len() as u64;
        StoreInfo {
            nodes,
            edges,
            blocks,
            largest,
            superedges,
            words,
            lengths,
            bytes,
            format_version: self.version as u32,
        }
    }

    /// Runs a job that reads the file, and fails if that changes.
    pub(in crate::search) fn guard<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        self.file.provenance().guard(job)
    }

    /// Runs a job that reads much of the file, for which the system should read ahead.
    pub(super) fn reading_in_order<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        self.file.bytes().expect_scattered_reads(self.file.bytes(), false);
        let result = self.guard(job);
        self.file.bytes().expect_scattered_reads(self.file.bytes(), true);
        result
    }

    /// Returns the most heap that a reader and a query take for tables whose size depends on the store alone.
    pub(in crate::search) fn table_bytes(&self) -> u64 {
        let Summary { nodes, edges, blocks, superedges, .. } = self.summary;
        let node_index = nodes / 16;
        match self.version {
            // The supernode graph, coded and decoded.
            Version::One => superedges.min(edges).saturating_mul(40).saturating_add(blocks * 128 + node_index),
            // A count for each block, and a bit for each sector.
            Version::Two => blocks * 4 + self.file.bytes().len() as u64 / (8 * SECTOR_BYTES as u64) + node_index,
        }
    }

    pub(in crate::search) fn scale(&self) -> Scale {
        Scale { exponent: self.summary.length_exponent }
    }
}
