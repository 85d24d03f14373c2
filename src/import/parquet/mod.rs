//! Reads a Parquet file as the text of a tab-separated table, so that every reader of tables takes it.

mod columns;

use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crossbeam::channel::{Receiver, Sender, bounded};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::reader::{FileReader, SerializedFileReader};

use self::columns::{ColumnText, put_text};
use super::compression::Stream;
use super::source::Source;
use crate::context::Context;
use crate::error::{IoContext, Result, excerpt};
use crate::storage::Bytes;

/// How many values, over all columns, are decoded into one piece of text.
const VALUES_PER_PIECE: usize = 1 << 15;
/// The greatest number of plain columns.
const MAX_COLUMNS: usize = 1 << 12;

/// What the decoding thread sends: some whole lines, or why there are no more.
type Piece = io::Result<Vec<u8>>;

/// The mapped file, in a form that the `bytes` crate can own.
struct MappedFile(Bytes);

impl AsRef<[u8]> for MappedFile {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// Sends the header and the rows of a file as pieces of text. Returns early if nobody listens any more.
fn decode(file: Bytes, sender: &Sender<Piece>) -> ParquetResult<()> {
    let file = SerializedFileReader::new(bytes::Bytes::from_owner(MappedFile(file)))?;
    let schema = file.metadata().file_metadata().schema_descr();
    // Lists and structures cannot be ids or weights.
    let is_plain = |&index: &usize| {
        let column = schema.column(index);
        column.max_rep_level() == 0 && column.path().parts().len() == 1
    };
    let plain_columns: Vec<usize> = (0..schema.num_columns()).filter(is_plain).collect();
    if !(1..=MAX_COLUMNS).contains(&plain_columns.len()) {
        return Err(ParquetError::General(format!("a table has 1 to {MAX_COLUMNS} plain columns")));
    }
    let mut text = Vec::new();
    for &index in &plain_columns {
        put_text(&mut text, schema.column(index).name().as_bytes());
        text.push(if Some(&index) == plain_columns.last() { b'\n' } else { b'\t' });
    }
    for group in 0..file.num_row_groups() {
        let group = file.get_row_group(group)?;
        let open = |&index: &usize| Ok(ColumnText::new(group.get_column_reader(index)?, schema.column(index)));
        let mut columns: Vec<ColumnText> = plain_columns.iter().map(open).collect::<ParquetResult<_>>()?;
        let mut rows_left = usize::try_from(group.metadata().num_rows())?;
        while rows_left > 0 {
            let rows = rows_left.min(VALUES_PER_PIECE / plain_columns.len());
            for column in &mut columns {
                column.read(rows)?;
            }
            put_rows(&mut text, &columns, rows);
            rows_left -= rows;
            if sender.send(Ok(std::mem::take(&mut text))).is_err() {
                return Ok(());
            }
        }
    }
    let _ = sender.send(Ok(text));
    Ok(())
}

/// Appends a line for each of the `rows` that the columns have just read.
fn put_rows(text: &mut Vec<u8>, columns: &[ColumnText], rows: usize) {
    for row in 0..rows {
        for column in columns {
            text.extend_from_slice(column.get(row));
            text.push(b'\t');
        }
        text.pop();
        text.push(b'\n');
    }
}

/// Runs `decode`, and sends any failure as the last piece.
fn decode_or_report(file: Bytes, sender: &Sender<Piece>) {
    // The `parquet` crate panics on some damage.
    let detail = match catch_unwind(AssertUnwindSafe(|| decode(file, sender))) {
        Ok(Ok(())) => return,
        Ok(Err(ParquetError::General(cause) | ParquetError::NYI(cause))) => format!(": {}", excerpt(cause.as_bytes())),
        _ => String::new(),
    };
    let cause = format!("this Parquet file is truncated, damaged or of an unsupported kind{detail}");
    let _ = sender.send(Err(io::Error::other(cause)));
}

/// Reads the pieces from the decoding thread as one stream.
struct PieceReader {
    receiver: Receiver<Piece>,
    piece: Cursor<Vec<u8>>,
}

impl Read for PieceReader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            let Ok(piece) = self.receiver.recv() else { return Ok(0) };
            self.piece = Cursor::new(piece?);
        }
        self.piece.read(into)
    }
}

/// Turns a Parquet source into a source of text, which a thread of its own decodes. The header is line 1, and each
/// row a line.
pub(super) fn into_text(source: Source, context: &Context) -> Result<Source> {
    let origin = source.origin.of_decoded();
    let file = source.into_bytes(context)?;
    let (sender, receiver) = bounded(2);
    std::thread::Builder::new()
        .name("orcagraph-parquet".into())
        .spawn(move || decode_or_report(file, &sender))
        .while_trying("start a thread to read", &origin.name)?;
    let reader = Box::new(PieceReader { receiver, piece: Cursor::default() });
    let mut source = Source::new(Stream { reader, origin })?;
    source.has_exact_header = true;
    Ok(source)
}
