//! Writes a table in parallel: as TSV, CSV or Parquet, by the output's name.

use std::ops::Range;

use super::column::Column;
use super::rows::Rows;
use super::text;
use crate::context::Context;
use crate::conventions::{FileKind, HEADER_MARK};
use crate::error::Result;
use crate::storage::Output;

/// How many rows make a piece, where all rows cost about the same.
pub(super) const ROWS_PER_PIECE: usize = 1 << 14;

/// How TSV or CSV shows the names of its columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Header {
    /// As the first row.
    Row,
    /// In a comment, which other tools skip.
    Comment,
    /// Not at all.
    None,
}

/// The shape of a table that is to be written.
pub(super) struct Table<'a> {
    pub(super) columns: &'a [Column<'a>],
    pub(super) header: Header,
    /// Consecutive ranges of the items that the rows are made from, mostly nodes. Each range is one task.
    pub(super) pieces: Vec<Range<usize>>,
}

impl Table<'_> {
    /// Writes the rows that `fill` adds for each piece, in the order of the pieces.
    pub(super) fn write(
        &self,
        output: &mut Output,
        fill: impl Fn(Range<usize>, &mut Rows) + Sync,
        context: &Context,
    ) -> Result<()> {
        let separator = match FileKind::of(output.name()) {
            #[cfg(feature = "parquet")]
            FileKind::Parquet => return super::parquet::write(output, self.columns, &self.pieces, fill, context),
            #[cfg(not(feature = "parquet"))]
            FileKind::Parquet => {
                return Err(crate::error::Error::Impossible("this build lacks the feature `parquet`".into()));
            }
            FileKind::Csv => b',',
            _ => b'\t',
        };
        text::write(output, self.header_line(separator))?;
        let text_of = |piece: Range<usize>| {
            let mut rows = Rows::Delimited { text: Vec::with_capacity(16 * piece.len()), separator };
            fill(piece, &mut rows);
            match rows {
                Rows::Delimited { text, .. } => text,
                #[cfg(feature = "parquet")]
                Rows::Columnar(_) => Vec::new(),
            }
        };
        text::write_pieces(output, &self.pieces, text_of, context)
    }

    /// Returns the line that names the columns, or nothing for a table without a header.
    fn header_line(&self, separator: u8) -> String {
        let names: Vec<&str> = self.columns.iter().map(|column| column.name).collect();
        let line = names.join(&char::from(separator).to_string());
        match self.header {
            Header::Row => format!("{line}\n"),
            Header::Comment => format!("{HEADER_MARK}{line}\n"),
            Header::None => String::new(),
        }
    }
}
