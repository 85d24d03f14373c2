//! Stores lists of numbered names in a spill, and reads them back for a merge.

use std::iter::from_fn;
use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;

use crate::error::Result;
use crate::graph::Names;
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

/// A name that has been read back. It shares its frame with the others there, which spares a copy.
pub(super) struct StoredName {
    frame: Rc<Vec<u8>>,
    place: Range<usize>,
    pub(super) number: u32,
}

impl StoredName {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.frame[self.place.clone()]
    }
}

/// Reads what [`write_names`] wrote to a part of a spill.
pub(super) fn read_names(spill: &Spill, part: Range<u64>) -> impl Iterator<Item = Result<StoredName>> {
    let mut reader = SpillReader::new(spill, part);
    let names_in = |frame: Vec<u8>| {
        let frame = Rc::new(frame);
        let mut end = 0;
        from_fn(move || {
            let start = end + HEADER_BYTES;
            let [number, len]: [u32; 2] = bytemuck::pod_read_unaligned(frame.get(end..start)?);
            end = start + len as usize;
            Some(StoredName { frame: frame.clone(), place: start..end, number })
        })
    };
    from_fn(move || reader.next_bytes().transpose()).map_ok(names_in).flatten_ok()
}
