//! Writes a table as Parquet, a row group at a time.

use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as PhysicalType};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::items::Items;
use super::rows::{Column, Rows, ValueType};
use super::text;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Names, Record, parse_natural};
use crate::storage::Output;

/// A row group ends once its values take this many bytes. The memory budget has no say, since the file's bytes must
/// not depend on it.
const ROW_GROUP_BYTES: usize = 3 << 20;

/// Encodes a file into a buffer, which is emptied into the output after each row group.
type FileWriter = SerializedFileWriter<Vec<u8>>;

/// The values of one column. Only the field for its type is used.
#[derive(Default)]
struct Values {
    integers: Vec<i64>,
    reals: Vec<f64>,
    texts: Names,
    /// The rows that have no value.
    missing: Vec<usize>,
}

impl Values {
    fn row_count(&self) -> usize {
        self.integers.len() + self.reals.len() + self.texts.len() + self.missing.len()
    }

    /// Parquet's definition level of each row: 1 if it has a value.
    fn definitions(&self) -> Vec<i16> {
        let mut levels = vec![1; self.row_count()];
        self.missing.iter().for_each(|&row| levels[row] = 0);
        levels
    }
}

/// Consecutive rows of a table, by column. Fields are added from left to right.
struct Batch<'a> {
    columns: &'a [Column<'a>],
    values: Vec<Values>,
    /// The size of all values, before compression.
    bytes: usize,
    /// The column that takes the next field.
    next: usize,
}

impl Batch<'_> {
    /// Returns the column that takes the next field, and moves past it.
    fn advance(&mut self) -> &mut Values {
        let column = self.next;
        self.next = if column + 1 == self.columns.len() { 0 } else { column + 1 };
        self.bytes += size_of::<u64>();
        &mut self.values[column]
    }
}

impl Rows for Batch<'_> {
    /// Adds a text, or in a column of integers the number that it spells.
    fn add_text(&mut self, field: &[u8]) {
        if self.columns[self.next].1 == ValueType::Integer {
            self.advance().integers.extend(parse_natural(field).map(|number| number as i64));
        } else {
            self.bytes += field.len();
            self.advance().texts.push_unindexed(field);
        }
    }

    fn add_integer(&mut self, number: u64) {
        self.advance().integers.push(number as i64);
    }

    fn add_real(&mut self, number: f64) {
        self.advance().reals.push(number);
    }

    fn add_missing(&mut self) {
        let values = self.advance();
        values.missing.push(values.row_count());
    }
}

/// Writes a row for each item, whose fields `fill` adds, and any `record` among the metadata. Only the column that is
/// named `optional` may lack values.
pub(super) fn write<T: Copy + Send + Sync>(
    output: &mut Output,
    columns: &[Column],
    optional: &str,
    record: String,
    items: Items<T>,
    fill: impl Fn(&mut dyn Rows, T) + Sync,
    context: &Context,
) -> Result<()> {
    let failed = |cause| Error::Impossible(format!("cannot write Parquet: {cause}"));
    let mut writer = start_file(columns, optional).map_err(failed)?;
    if !record.is_empty() {
        writer.append_key_value_metadata(KeyValue::new(Record::KEY.into(), record));
    }
    let mut pending = Vec::new();
    let mut pending_bytes = 0;
    let batch_of = |piece: &[T]| {
        let mut batch =
            Batch { columns, values: columns.iter().map(|_| Values::default()).collect(), bytes: 0, next: 0 };
        piece.iter().for_each(|&item| fill(&mut batch, item));
        batch
    };
    let add_batch = |batch: Batch| {
        pending_bytes += batch.bytes;
        pending.push(batch.values);
        if pending_bytes >= ROW_GROUP_BYTES {
            pending_bytes = 0;
            write_row_group(&mut writer, columns, optional, std::mem::take(&mut pending)).map_err(failed)?;
            text::write(output, std::mem::take(writer.inner_mut()))?;
        }
        Ok(())
    };
    items.in_pieces(batch_of, add_batch, context)?;
    if pending_bytes > 0 {
        write_row_group(&mut writer, columns, optional, pending).map_err(failed)?;
    }
    text::write(output, writer.into_inner().map_err(failed)?)
}

/// Starts a zstd-compressed file with these columns.
fn start_file(columns: &[Column], optional: &str) -> ParquetResult<FileWriter> {
    let fields =
        columns.iter().map(|column| schema_field(column, column.0 == optional)).collect::<ParquetResult<_>>()?;
    let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
    let properties = WriterProperties::builder().set_compression(Compression::ZSTD(Default::default())).build();
    FileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))
}

/// Describes a column in Parquet's terms.
fn schema_field(&(name, value_type): &Column, is_optional: bool) -> ParquetResult<Arc<Type>> {
    let of_type = |physical_type| Type::primitive_type_builder(name, physical_type);
    let builder = match value_type {
        ValueType::Text => of_type(PhysicalType::BYTE_ARRAY).with_logical_type(Some(LogicalType::String)),
        ValueType::Integer => of_type(PhysicalType::INT64),
        ValueType::Real => of_type(PhysicalType::DOUBLE),
    };
    let repetition = if is_optional { Repetition::OPTIONAL } else { Repetition::REQUIRED };
    Ok(Arc::new(builder.with_repetition(repetition).build()?))
}

/// Writes the batches as one row group, and frees each column's values as it goes.
fn write_row_group(
    writer: &mut FileWriter,
    columns: &[Column],
    optional: &str,
    mut batches: Vec<Vec<Values>>,
) -> ParquetResult<()> {
    let mut group = writer.next_row_group()?;
    for (index, &(name, value_type)) in columns.iter().enumerate() {
        let Some(mut column) = group.next_column()? else { break };
        for values in batches.iter_mut().map(|batch| std::mem::take(&mut batch[index])) {
            let texts = Vec::from_iter(values.texts.iter().map(ByteArray::from));
            let levels = (name == optional).then(|| values.definitions());
            let levels = levels.as_deref();
            match value_type {
                ValueType::Integer => column.typed::<Int64Type>().write_batch(&values.integers, levels, None)?,
                ValueType::Real => column.typed::<DoubleType>().write_batch(&values.reals, levels, None)?,
                ValueType::Text => column.typed::<ByteArrayType>().write_batch(&texts, levels, None)?,
            };
        }
        column.close()?;
    }
    group.close().map(drop)
}
