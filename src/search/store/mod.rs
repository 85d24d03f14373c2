//! The search store (`formats/store.md`).

pub(super) mod coding;
mod dictionary;
mod edges;
mod frames;
mod order;
mod pages;
mod reader;
mod supernodes;
mod verify;
mod write;

use std::io::Read;
use std::path::Path;

use bytemuck::{Pod, Zeroable};

pub(super) use self::edges::Edges;
pub(super) use self::reader::Reader;
pub use self::reader::Reads;
pub(super) use self::supernodes::{Address, Supernodes};
pub(super) use self::write::write;
use super::lengths::{Lengths, Scale};
use crate::context::Context;
use crate::error::Result;
use crate::graph::MAX_NODES;
use crate::storage::{Container, Format, Tag};

const FORMAT: Format = Format { magic: *b"\x89OCS\r\n\x1a\n", version: 1, name: "search store", maker: "index" };
const SUMMARY: &Tag = b"summary ";
const FRAMES: &Tag = b"frames  ";
const OFFSETS: &Tag = b"offsets ";
const WORD_KEYS: &Tag = b"wordkeys";
const UNICODE: &Tag = b"unicode ";
const TYPES: &Tag = b"types   ";
/// As numbered in the file.
const LENGTHS: [Lengths; 3] = [Lengths::Hubs, Lengths::Unit, Lengths::Weight];

/// The summary section, as stored.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Summary {
    nodes: u64,
    edges: u64,
    blocks: u64,
    largest: u64,
    superedges: u64,
    words: u64,
    /// The blocks' frames come first, then the supernode graph's, then the words'.
    first_supernode_frame: u64,
    first_word_frame: u64,
    frames: u64,
    lengths: u32,
    length_exponent: i32,
}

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
    file: Container,
    summary: Summary,
}

impl Store {
    /// Maps a store, in constant time. Each part is checked when it is read.
    ///
    /// The file must not be changed in place while it is open; replacing or removing it is fine.
    pub fn open(path: impl AsRef<Path>) -> Result<Store> {
        Store::from_container(Container::open(path.as_ref(), &FORMAT)?)
    }

    /// Whether the file at `path` is meant to be a store, by its first bytes or else by its name.
    #[doc(hidden)]
    pub fn is_at(path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        let mut magic = [0; 8];
        let is_read =
            path.is_file() && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok();
        let is_other_kind = is_read && magic[..3] == FORMAT.magic[..3] && magic[3] != FORMAT.magic[3];
        (is_read && magic == FORMAT.magic) || (!is_other_kind && path.extension().is_some_and(|ending| ending == "ocs"))
    }

    fn from_container(file: Container) -> Result<Store> {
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
        Ok(Store { file, summary })
    }

    /// The counts stored in the file.
    pub fn info(&self) -> StoreInfo {
        let Summary { nodes, edges, blocks, largest, superedges, words, lengths, .. } = self.summary;
        let lengths = LENGTHS[lengths as usize];
        let bytes = self.file.bytes().len() as u64;
        StoreInfo { nodes, edges, blocks, largest, superedges, words, lengths, bytes, format_version: FORMAT.version }
    }

    /// Checks every checksum and every invariant.
    pub fn verify(&self, context: &Context) -> Result<()> {
        self.file.bytes().expect_scattered_reads(self.file.bytes(), false);
        let checked = context.run(|| self.file.check_all(context)).and_then(|()| verify::check(self, context));
        self.file.bytes().expect_scattered_reads(self.file.bytes(), true);
        checked
    }

    pub(super) fn scale(&self) -> Scale {
        Scale { exponent: self.summary.length_exponent }
    }
}
