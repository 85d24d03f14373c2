//! Reads a Parquet file as the text of a tab-separated table, so that every reader of tables takes it.

mod columns;
mod index;
mod look_up;
mod mapped_file;

use std::io::{self, Cursor, Read};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use crossbeam::channel::{Receiver, Sender, bounded};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::reader::{FileReader, SerializedFileReader};

use self::columns::{ColumnText, put_text};
use self::index::{Index, RangeIndex};
pub(crate) use self::look_up::look_up;
use self::mapped_file::MappedFile;
use crate::context::Context;
use crate::error::{IoContext, Result, excerpt};
use crate::graph::{Names, Record};
use crate::import::input::{Annex, Source};
use crate::import::options::Compression;
use crate::storage::{Bytes, CHANGED};

/// How many values, over all columns, are decoded into one piece of text.
const VALUES_PER_PIECE: usize = 1 << 15;
/// The usual size of a piece of long values.
const PIECE_BYTES: usize = 512 << 10;
/// The greatest number of columns that are no lists.
const MAX_COLUMNS: usize = 1 << 12;

/// What the decoding thread sends: some whole lines, or why there are no more.
type Piece = io::Result<Vec<u8>>;

/// Sends the header and the rows of a file as pieces of text. Returns early if nobody listens any more.
///
/// The plain columns come first, then the fields of structures, and last an index that is not stored. Lists are left
/// out.
fn decode(file: Arc<Bytes>, annex: &OnceLock<Annex>, sender: &Sender<Piece>) -> ParquetResult<()> {
    let file = SerializedFileReader::new(bytes::Bytes::from_owner(MappedFile(file)))?;
    let metadata = file.metadata().file_metadata();
    let schema = metadata.schema_descr();
    let is_nested = |&column: &usize| schema.column(column).path().parts().len() > 1;
    let mut stored =
        Vec::from_iter((0..schema.num_columns()).filter(|&column| schema.column(column).max_rep_level() == 0));
    if !(1..=MAX_COLUMNS).contains(&stored.len()) {
        return Err(ParquetError::General(format!("a table has 1 to {MAX_COLUMNS} columns that are no lists")));
    }
    stored.sort_by_key(is_nested);
    let Index { stored: mut index_names, range } = Index::of(metadata);
    let mut names = Vec::from_iter(stored.iter().map(|&column| schema.column(column).path().string()));
    let range = range.filter(|range| !names.contains(&range.name));
    names.extend(range.iter().map(|range| range.name.clone()));
    index_names.extend(range.iter().map(|range| range.name.clone()));
    let index = index_names.iter().filter_map(|level| names.iter().position(|name| name == level)).collect();
    let own_width = stored.iter().position(is_nested).filter(|&width| width >= 2).unwrap_or(stored.len());
    let lists = schema.columns().iter().filter(|column| column.max_rep_level() > 0);
    let lists = lists.map(|column| column.path().parts()[0].clone()).collect();
    let entry = metadata.key_value_metadata().into_iter().flatten().find(|entry| entry.key == Record::KEY);
    let record = entry.and_then(|entry| entry.value.as_deref()).map(Record::parse).unwrap_or_default();
    annex.get_or_init(|| Annex { index, own_width: Some(own_width), lists, partition: Vec::new(), record });

    let mut text = Vec::new();
    for (name, number) in names.iter().zip(1..) {
        put_text(&mut text, name.as_bytes());
        text.push(if number == names.len() { b'\n' } else { b'\t' });
    }
    let is_from_polars = metadata.created_by().is_some_and(|maker| maker.starts_with("Polars"));
    let mut first_row = 0;
    let mut rows_per_piece = 1;
    for group in 0..file.num_row_groups() {
        let group = file.get_row_group(group)?;
        let open = |&column: &usize| {
            Ok(ColumnText::new(group.get_column_reader(column)?, schema.column(column), is_from_polars))
        };
        let mut columns: Vec<ColumnText> = stored.iter().map(open).collect::<ParquetResult<_>>()?;
        let mut rows_left = usize::try_from(group.metadata().num_rows())?;
        while rows_left > 0 {
            let rows = rows_left.min(rows_per_piece);
            let fields: Vec<Names> =
                columns.iter_mut().map(|column| column.read(rows)).collect::<ParquetResult<_>>()?;
            put_rows(&mut text, &fields, range.as_ref(), first_row..first_row + rows as i64);
            first_row += rows as i64;
            rows_left -= rows;
            // Pieces start small and grow slowly, since a value may be a long text.
            let fitting_rows = (rows * PIECE_BYTES / text.len()).min(VALUES_PER_PIECE / stored.len());
            rows_per_piece = fitting_rows.clamp(1, 2 * rows_per_piece);
            if sender.send(Ok(std::mem::take(&mut text))).is_err() {
                return Ok(());
            }
        }
    }
    let _ = sender.send(Ok(text));
    Ok(())
}

/// Appends a line for each of the file's `rows`, whose fields the columns hold.
fn put_rows(text: &mut Vec<u8>, columns: &[Names], index: Option<&RangeIndex>, rows: Range<i64>) {
    for (place, row) in rows.enumerate() {
        for column in columns {
            text.extend_from_slice(column.get(place as u32));
            text.push(b'\t');
        }
        match index {
            Some(index) => text.extend_from_slice(itoa::Buffer::new().format(index.value(row)).as_bytes()),
            None => _ = text.pop(),
        }
        text.push(b'\n');
    }
}

/// Runs `decode`, and sends any failure as the last piece.
fn decode_or_report(file: Arc<Bytes>, annex: &OnceLock<Annex>, sender: &Sender<Piece>) {
    const DAMAGED: &str = "this Parquet file is truncated, damaged or of an unsupported kind";
    // The `parquet` crate panics on some damage.
    let cause = match catch_unwind(AssertUnwindSafe(|| decode(file.clone(), annex, sender))) {
        _ if file.check_unchanged().is_err() => CHANGED.to_owned(),
        Ok(Ok(())) => return,
        Ok(Err(ParquetError::General(cause) | ParquetError::NYI(cause))) => {
            format!("{DAMAGED}: {}", excerpt(cause.as_bytes()))
        }
        _ => DAMAGED.to_owned(),
    };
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
    // Neither the size nor the compression of the stored bytes describes the text.
    let mut origin = source.origin.clone();
    origin.compression = Compression::None;
    origin.len = None;
    let file = Arc::new(source.into_bytes(context)?);
    let annex = Arc::new(OnceLock::new());
    let decoded_annex = annex.clone();
    let (sender, receiver) = bounded(2);
    std::thread::Builder::new()
        .name("orcagraph-parquet".into())
        .spawn(move || decode_or_report(file, &decoded_annex, &sender))
        .while_trying("start a thread to read", &origin.name)?;
    let reader = Box::new(PieceReader { receiver, piece: Cursor::default() });
    let mut source = Source::new(reader, origin)?;
    source.has_exact_header = true;
    source.annex = annex.get().cloned().unwrap_or_default();
    Ok(source)
}
