//! Stores lists of numbered names in a spill, and reads them back for a merge.

use std::cmp::Ordering;
use std::ops::Range;

use crate::error::Result;
use crate::graph::Names;
use crate::graph::format::ids::IdKind;
use crate::storage::{Spill, SpillReader};

/// The size of a compressed frame's contents. It is small because a merge holds one frame of each list.
const FRAME_BYTES: usize = 32 << 10;
/// The size of what precedes each name: its number and its length.
const HEADER_BYTES: usize = size_of::<[u32; 2]>();

/// Appends the names with the numbers in `order` to `spill`, and returns where they lie.
pub(super) fn write_names(spill: &mut Spill, names: &Names, order: impl Iterator<Item = u32>) -> Result<Range<u64>> {
    let start = spill.len();
    let mut frame = Vec::new();
    let mut order = order.peekable();
    while let Some(number) = order.next() {
        let name = names.get(number);
        frame.extend_from_slice(bytemuck::bytes_of(&[number, name.len() as u32]));
        frame.extend_from_slice(name);
        if frame.len() >= FRAME_BYTES || order.peek().is_none() {
            spill.append_compressed(&frame)?;
            frame.clear();
        }
    }
    Ok(start..spill.len())
}

/// Reads what [`write_names`] wrote. Cursors are ordered in reverse, so a heap has the lowest name on top.
pub(super) struct NameCursor<'a> {
    reader: SpillReader<'a>,
    kind: IdKind,
    /// The dictionary's epoch that the names belong to.
    pub(super) epoch: usize,
    frame: Vec<u8>,
    /// Where the current name lies in `frame`.
    name: Range<usize>,
    /// The number of the current name.
    pub(super) number: u32,
}

impl<'a> NameCursor<'a> {
    /// Makes a cursor that stands before the first name.
    pub(super) fn new(reader: SpillReader<'a>, kind: IdKind, epoch: usize) -> Self {
        NameCursor { reader, kind, epoch, frame: Vec::new(), name: 0..0, number: 0 }
    }

    pub(super) fn name(&self) -> &[u8] {
        &self.frame[self.name.clone()]
    }

    /// Moves to the next name, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        let mut position = self.name.end;
        if position == self.frame.len() {
            let Some(frame) = self.reader.next_bytes()? else { return Ok(false) };
            self.frame = frame;
            position = 0;
        }
        let name_start = position + HEADER_BYTES;
        let [number, len]: [u32; 2] = bytemuck::pod_read_unaligned(&self.frame[position..name_start]);
        self.number = number;
        self.name = name_start..name_start + len as usize;
        Ok(true)
    }
}

impl Ord for NameCursor<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.kind.compare(other.name(), self.name())
    }
}

impl PartialOrd for NameCursor<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for NameCursor<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for NameCursor<'_> {}
