//! Tables of rows of bytes, one for each node of a range. Rows lie in small groups, each behind a header with
//! their lengths and their blocks, so that a row is found in constant time for about a byte and a half.

use super::format::TableLayout;
use super::sectors::Sectors;
use crate::context::Context;
use crate::error::Result;
use crate::storage::Spill;
use crate::storage::leb128::{Decoder, put};

/// The rows in a group. Their header then has fewer than 256 bytes.
const GROUP_ROWS: u32 = 16;

/// A row of a table, not yet decoded.
pub(super) struct StoredRow<'a> {
    pub(super) bytes: &'a [u8],
    /// The block of its node.
    pub(super) block: u32,
}

/// Reads one row of a table.
#[inline]
pub(super) fn read_row<'a>(sectors: &Sectors<'a>, table: TableLayout, index: u32) -> Result<StoredRow<'a>> {
    let malformed = || sectors.damaged("a group of rows cannot be decoded");
    let start: u64 = sectors.entry(table.starts, (index / GROUP_ROWS) as usize)?;
    let start = table.groups.saturating_add(start).min(sectors.len() as u64) as usize;
    let header_end = start + 1 + usize::from(sectors.get(start..start + 1)?[0]);
    let mut header = Decoder::new(sectors.get(start + 1..header_end)?);
    let mut row = header_end..header_end;
    let mut block = 0u32;
    for _ in 0..=index % GROUP_ROWS {
        let code = header.u64().ok_or_else(malformed)?;
        if code & 1 == 1 {
            block = block.wrapping_add(header.u32().ok_or_else(malformed)?);
        }
        row = row.end..row.end.saturating_add((code >> 1) as usize);
    }
    Ok(StoredRow { bytes: sectors.get(row)?, block })
}

/// Collects the rows of a table, in order.
#[derive(Default)]
pub(super) struct TableWriter {
    groups: Spill,
    starts: Spill,
    /// The header, the rows, the number of rows and the last block of the open group.
    header: Vec<u8>,
    rows: Vec<u8>,
    row_count: u32,
    block: u32,
}

impl TableWriter {
    pub(super) fn new(context: &Context) -> Self {
        let [groups, starts] = [context.spill_path(); 2].map(Spill::new);
        TableWriter { groups, starts, ..TableWriter::default() }
    }

    /// Appends a row. Blocks must not descend.
    pub(super) fn push(&mut self, row: StoredRow) -> Result<()> {
        let is_new_block = row.block != self.block;
        put(&mut self.header, (row.bytes.len() as u64) << 1 | u64::from(is_new_block));
        if is_new_block {
            put(&mut self.header, row.block - self.block);
            self.block = row.block;
        }
        self.rows.extend_from_slice(row.bytes);
        self.row_count += 1;
        if self.row_count == GROUP_ROWS { self.close_group() } else { Ok(()) }
    }

    fn close_group(&mut self) -> Result<()> {
        self.starts.append(&self.groups.len().to_le_bytes())?;
        self.groups.append(&[self.header.len() as u8])?;
        self.groups.append(&self.header)?;
        self.groups.append(&self.rows)?;
        self.header.clear();
        self.rows.clear();
        self.row_count = 0;
        self.block = 0;
        Ok(())
    }

    /// Hands the table's parts to `place`, which returns the offset of each in the graph section.
    pub(super) fn finish(mut self, mut place: impl FnMut(Spill) -> u64) -> Result<TableLayout> {
        if self.row_count > 0 {
            self.close_group()?;
        }
        Ok(TableLayout { groups: place(self.groups), starts: place(self.starts) })
    }
}
