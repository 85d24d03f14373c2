//! Writes a table in parallel: as TSV, CSV or Parquet, by the output's name.

use super::column::Column;
use super::items::Items;
use super::rows::Rows;
use super::text;
use crate::context::Context;
use crate::conventions::{FileKind, HEADER_MARK};
use crate::error::Result;
use crate::storage::Output;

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
}

impl Table<'_> {
    /// Writes a row for each item, whose fields `fill` adds.
    pub(super) fn write<T: Send + Sync>(
        &self,
        output: &mut Output,
        items: Items<T>,
        fill: impl Fn(&mut Rows, &T) + Sync,
        context: &Context,
    ) -> Result<()> {
        let separator = match FileKind::of(output.name()) {
            #[cfg(feature = "parquet")]
            FileKind::Parquet => return super::parquet::write(output, self.columns, items, fill, context),
            #[cfg(not(feature = "parquet"))]
            FileKind::Parquet => {
                return Err(crate::error::Error::Impossible("this build lacks the feature `parquet`".into()));
            }
            FileKind::Csv => b',',
            _ => b'\t',
        };
        text::write(output, self.header_line(separator))?;
        let push_row = |text: &mut Vec<u8>, item: &T| {
            fill(&mut Rows::Delimited { text, separator }, item);
            if let Some(last_separator) = text.last_mut() {
                *last_separator = b'\n';
            }
        };
        text::write_each(output, items, push_row, context)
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
