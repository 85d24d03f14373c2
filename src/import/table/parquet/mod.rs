//! Reads a Parquet file as the text of a tab-separated table, so that every reader of tables takes it.

mod columns;
mod index;
mod look_up;

use std::io;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::reader::{FileReader, SerializedFileReader};

use self::columns::{ColumnText, Fields};
use self::index::{Index, RangeIndex};
pub(crate) use self::look_up::look_up;
use super::adapter::{self, are_used, header_of};
use crate::context::Context;
use crate::error::{Result, excerpt};
use crate::graph::Record;
use crate::import::input::{Annex, Pipe, SharedBytes, Source};
use crate::import::options::ReadOptions;
use crate::storage::{Bytes, CHANGED};

/// How many values, over all columns, are decoded into one piece of text.
const VALUES_PER_PIECE: usize = 1 << 15;
/// The usual size of a piece of long values.
const PIECE_BYTES: usize = 512 << 10;
/// The greatest number of columns.
const MAX_COLUMNS: usize = 1 << 12;

/// What writers call the groups that only wrap the items of a list.
const WRAPPERS: [&str; 6] = ["list", "element", "item", "bag", "array", "array_element"];

/// Sends the header and the rows of a file as pieces of text. Returns early if nobody listens any more.
///
/// The plain columns come first, then the fields of structures, the lists that are used, and last an index that is not
/// stored.
fn decode(file: Arc<Bytes>, options: &ReadOptions, annex: &OnceLock<Annex>, pipe: &Pipe) -> ParquetResult<()> {
    let file = SerializedFileReader::new(bytes::Bytes::from_owner(SharedBytes(file)))?;
    let metadata = file.metadata().file_metadata();
    let schema = metadata.schema_descr();
    if schema.num_columns() > MAX_COLUMNS {
        return Err(ParquetError::General(format!("a table has at most {MAX_COLUMNS} columns")));
    }
    let is_nested = |&column: &usize| schema.column(column).path().parts().len() > 1;
    let depth_of = |column: usize| schema.column(column).max_rep_level();
    let name_of = |&column: &usize| {
        let mut parts = schema.column(column).path().parts().to_vec();
        let inner = parts.split_off(parts.len().min(1));
        parts.extend(inner.into_iter().filter(|part| depth_of(column) == 0 || !WRAPPERS.contains(&part.as_str())));
        parts.join(".")
    };
    let mut stored = Vec::from_iter(0..schema.num_columns());
    stored.sort_by_key(|column| (depth_of(*column), is_nested(column)));
    let mut are_used = are_used(&Vec::from_iter(stored.iter().map(name_of)), options).into_iter();
    let is_left_out = |column: &mut usize| depth_of(*column) > i16::from(are_used.next() == Some(true));
    let lists = stored.extract_if(.., is_left_out).map(|column| name_of(&column)).collect();
    if stored.is_empty() {
        return Err(ParquetError::General("it has only lists, and no --source and --target".into()));
    }
    let has_lone_nodes = stored.iter().any(|&column| depth_of(column) > 0);
    let Index { stored: mut index_names, range } = Index::of(metadata);
    let mut names = Vec::from_iter(stored.iter().map(name_of));
    let range = range.filter(|range| !names.contains(&range.name));
    names.extend(range.iter().map(|range| range.name.clone()));
    index_names.extend(range.iter().map(|range| range.name.clone()));
    let index = index_names.iter().filter_map(|level| names.iter().position(|name| name == level)).collect();
    let own_width = stored.iter().position(is_nested).filter(|&width| width >= 2).unwrap_or(stored.len());
    let entry = metadata.key_value_metadata().into_iter().flatten().find(|entry| entry.key == Record::KEY);
    let record = entry.and_then(|entry| entry.value.as_deref()).map(Record::parse).unwrap_or_default();
    annex.get_or_init(|| Annex {
        index,
        own_width: Some(own_width),
        lists,
        has_lone_nodes,
        partition: Vec::new(),
        record,
    });

    let mut text = header_of(&names);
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
            let fields: Vec<Fields> =
                columns.iter_mut().map(|column| column.read(rows)).collect::<ParquetResult<_>>()?;
            put_rows(&mut text, &fields, range.as_ref(), first_row..first_row + rows as i64)
                .map_err(ParquetError::General)?;
            first_row += rows as i64;
            rows_left -= rows;
            // Pieces start small and grow slowly, since a value may be a long text.
            let fitting_rows = (rows * PIECE_BYTES / text.len()).min(VALUES_PER_PIECE / stored.len());
            rows_per_piece = fitting_rows.clamp(1, 2 * rows_per_piece);
            if !pipe.send(std::mem::take(&mut text)) {
                return Ok(());
            }
        }
    }
    pipe.send(text);
    Ok(())
}

/// Appends the lines for the file's `rows`, whose fields the columns hold.
fn put_rows(
    text: &mut Vec<u8>,
    columns: &[Fields],
    index: Option<&RangeIndex>,
    rows: Range<i64>,
) -> Result<(), String> {
    rows.enumerate().try_for_each(|(place, row)| {
        let list_of = |column: usize| columns.get(column)?.starts.get(place..place + 2);
        let put = |text: &mut Vec<u8>, column: usize, item: usize| {
            match columns.get(column) {
                Some(fields) => text.extend_from_slice(
                    fields.values.get(list_of(column).map_or(place as u32, |list| list[0] + item as u32)),
                ),
                None => index
                    .into_iter()
                    .for_each(|index| text.extend(itoa::Buffer::new().format(index.value(row)).bytes())),
            }
            Ok(())
        };
        let width = columns.len() + usize::from(index.is_some());
        adapter::put_rows(text, width, |column| list_of(column).map(|list| (list[1] - list[0]) as usize), put)
    })
}

/// Turns a Parquet source into a source of text, which a thread of its own decodes. The header is line 1, and each
/// row a line.
pub(super) fn into_text(source: Source, options: &ReadOptions, context: &Context) -> Result<Source> {
    const DAMAGED: &str = "this Parquet file is truncated, damaged or of an unsupported kind";
    let origin = source.origin.clone();
    let file = Arc::new(source.into_bytes(context)?);
    let annex = Arc::new(OnceLock::new());
    let decoded_annex = annex.clone();
    let options = options.clone();
    let fill = move |pipe: &Pipe| {
        // The `parquet` crate panics on some damage.
        let cause = match catch_unwind(AssertUnwindSafe(|| decode(file.clone(), &options, &decoded_annex, pipe))) {
            _ if file.check_unchanged().is_err() => CHANGED.to_owned(),
            Ok(Ok(())) => return Ok(()),
            Ok(Err(ParquetError::General(cause) | ParquetError::NYI(cause))) => {
                format!("{DAMAGED}: {}", excerpt(cause.as_bytes()))
            }
            _ => DAMAGED.to_owned(),
        };
        Err(io::Error::other(cause))
    };
    let mut source =
        Source::of_table(Pipe::from_thread("orcagraph-parquet", &origin, fill)?, origin, 1, Annex::default())?;
    source.annex = annex.get().cloned().unwrap_or_default();
    Ok(source)
}
