//! Writes a table as Parquet, a row group at a time.

use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as PhysicalType};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::Result as ParquetResult;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::items::Items;
use super::rows::{Column, ColumnBatch, ColumnValues, Rows, ValueType};
use super::text;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::storage::Output;

/// A row group ends once its values take this many bytes. The memory budget has no say, since the file's bytes must
/// not depend on it.
const ROW_GROUP_BYTES: usize = 3 << 20;

/// Encodes a file into a buffer, which is emptied into the output after each row group.
type FileWriter = SerializedFileWriter<Vec<u8>>;

/// Writes a row for each item, whose fields `fill` adds.
pub(super) fn write<T: Send + Sync>(
    output: &mut Output,
    columns: &[Column],
    items: Items<T>,
    fill: impl Fn(&mut Rows, &T) + Sync,
    context: &Context,
) -> Result<()> {
    let failed = |cause| Error::Impossible(format!("cannot write Parquet: {cause}"));
    let mut writer = start_file(columns).map_err(failed)?;
    let mut pending = Vec::new();
    let mut pending_bytes = 0;
    let batch_of = |piece: &[T]| {
        let mut batch = ColumnBatch::new(columns);
        piece.iter().for_each(|item| fill(&mut Rows::Columnar(&mut batch), item));
        batch
    };
    let add_batch = |batch: ColumnBatch| {
        pending_bytes += batch.bytes;
        pending.push(batch);
        if pending_bytes >= ROW_GROUP_BYTES {
            pending_bytes = 0;
            write_row_group(&mut writer, std::mem::take(&mut pending)).map_err(failed)?;
            text::write(output, std::mem::take(writer.inner_mut()))?;
        }
        Ok(())
    };
    items.in_pieces(batch_of, add_batch, context)?;
    if pending_bytes > 0 {
        write_row_group(&mut writer, pending).map_err(failed)?;
    }
    text::write(output, writer.into_inner().map_err(failed)?)
}

/// Starts a zstd-compressed file with these columns.
fn start_file(columns: &[Column]) -> ParquetResult<FileWriter> {
    let fields = columns.iter().map(schema_field).collect::<ParquetResult<_>>()?;
    let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
    let properties = WriterProperties::builder().set_compression(Compression::ZSTD(Default::default())).build();
    FileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))
}

/// Describes a column in Parquet's terms. No column holds nulls.
fn schema_field(&(name, value_type): &Column) -> ParquetResult<Arc<Type>> {
    let of_type = |physical_type| Type::primitive_type_builder(name, physical_type);
    let builder = match value_type {
        ValueType::Text => of_type(PhysicalType::BYTE_ARRAY).with_logical_type(Some(LogicalType::String)),
        ValueType::Integer => of_type(PhysicalType::INT64),
        ValueType::Real => of_type(PhysicalType::DOUBLE),
    };
    Ok(Arc::new(builder.with_repetition(Repetition::REQUIRED).build()?))
}

/// Writes the batches as one row group, and frees each column's values as it goes.
fn write_row_group(writer: &mut FileWriter, mut batches: Vec<ColumnBatch>) -> ParquetResult<()> {
    let mut group = writer.next_row_group()?;
    let mut index = 0;
    while let Some(mut column) = group.next_column()? {
        for batch in &mut batches {
            let (value_type, values) = &mut batch.columns[index];
            write_values(&mut column, *value_type, std::mem::take(values))?;
        }
        column.close()?;
        index += 1;
    }
    group.close()?;
    Ok(())
}

/// Appends values to the open column of a row group.
fn write_values(column: &mut SerializedColumnWriter, value_type: ValueType, values: ColumnValues) -> ParquetResult<()> {
    match value_type {
        ValueType::Integer => column.typed::<Int64Type>().write_batch(&values.integers, None, None)?,
        ValueType::Real => column.typed::<DoubleType>().write_batch(&values.reals, None, None)?,
        ValueType::Text => {
            let texts = Vec::from_iter(values.texts.iter().map(ByteArray::from));
            column.typed::<ByteArrayType>().write_batch(&texts, None, None)?
        }
    };
    Ok(())
}
