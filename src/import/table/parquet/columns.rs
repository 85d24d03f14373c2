//! Formats the values of a Parquet column as the fields of a tab-separated table.

use std::fmt::Display;
use std::io::Write;

use chrono::{DateTime, NaiveDateTime};
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescPtr;

use crate::graph::Names;
use crate::import::table::adapter::put_text;

/// The widest decimal that tools write has 256 bits.
const MAX_DECIMAL_BYTES: usize = 32;
const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// What a column's stored numbers or bytes stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    /// A fixed-point number with this many decimal places.
    Decimal(usize),
    /// Days since 1970.
    Date,
    /// Ticks since midnight, with this many to a second.
    TimeOfDay(i128),
    /// Ticks since 1970, with this many to a second.
    Timestamp(i128),
    Uuid,
    HalfFloat,
    /// Polars' integer of 128 bits, which it stores as plain bytes, the lowest first.
    WideInteger,
    /// Bytes that are not declared to be text.
    Binary,
}

impl Meaning {
    /// Returns the meaning that a column's type annotations give its values.
    fn of(column: &ColumnDescPtr, is_from_polars: bool) -> Meaning {
        use ConvertedType::*;
        let ticks = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1000,
            TimeUnit::MICROS => 1_000_000,
            TimeUnit::NANOS => NANOS_PER_SECOND,
        };
        match (column.converted_type(), column.logical_type_ref()) {
            (UINT_8 | UINT_16 | UINT_32 | UINT_64, _) => Meaning::Unsigned,
            (DECIMAL, _) => Meaning::Decimal(column.type_scale().clamp(0, 76) as usize),
            (DATE, _) => Meaning::Date,
            (_, Some(LogicalType::Time(time))) => Meaning::TimeOfDay(ticks(&time.unit)),
            (_, Some(LogicalType::Timestamp(time))) => Meaning::Timestamp(ticks(&time.unit)),
            (TIME_MILLIS, _) => Meaning::TimeOfDay(ticks(&TimeUnit::MILLIS)),
            (TIME_MICROS, _) => Meaning::TimeOfDay(ticks(&TimeUnit::MICROS)),
            (TIMESTAMP_MILLIS, _) => Meaning::Timestamp(ticks(&TimeUnit::MILLIS)),
            (TIMESTAMP_MICROS, _) => Meaning::Timestamp(ticks(&TimeUnit::MICROS)),
            (_, Some(LogicalType::Uuid)) => Meaning::Uuid,
            (_, Some(LogicalType::Float16)) => Meaning::HalfFloat,
            (NONE, None) if is_from_polars && column.type_length() == 16 => Meaning::WideInteger,
            (NONE, None) => Meaning::Binary,
            _ => Meaning::Plain,
        }
    }

    /// Appends a stored integer, which is given in both its `signed` and its `unsigned` reading.
    fn put_integer(self, into: &mut Vec<u8>, signed: i128, unsigned: u64) {
        let mut digits = itoa::Buffer::new();
        match self {
            Meaning::Unsigned => into.extend_from_slice(digits.format(unsigned).as_bytes()),
            Meaning::Decimal(places @ 1..) => put_decimal(into, digits.format(signed), places),
            Meaning::Date => put_time(into, signed * 86_400, 1, |time| time.date()),
            Meaning::TimeOfDay(per_second) => put_time(into, signed, per_second, |time| time.time()),
            Meaning::Timestamp(per_second) => put_time(into, signed, per_second, |time| time),
            _ => match i64::try_from(signed) {
                Ok(short) => into.extend_from_slice(digits.format(short).as_bytes()),
                Err(_) => into.extend_from_slice(digits.format(signed).as_bytes()),
            },
        }
    }

    /// Appends a value that is stored as bytes.
    fn put_bytes(self, into: &mut Vec<u8>, mut bytes: &[u8]) {
        // A wide decimal mostly repeats its sign.
        while let (Meaning::Decimal(_), [0, 0..0x80, ..] | [0xff, 0x80..=0xff, ..]) = (self, bytes) {
            bytes = &bytes[1..];
        }
        match self {
            Meaning::HalfFloat if bytes.len() == 2 => {
                put_real(into, half::f16::from_le_bytes([bytes[0], bytes[1]]).to_f64())
            }
            Meaning::Decimal(_) if (1..=16).contains(&bytes.len()) => {
                let number =
                    bytes[1..].iter().fold(i128::from(bytes[0] as i8), |high, &byte| high << 8 | i128::from(byte));
                self.put_integer(into, number, 0);
            }
            Meaning::Decimal(places) if bytes.len() <= MAX_DECIMAL_BYTES => {
                put_decimal(into, &BigInt::from_signed_bytes_be(bytes).to_string(), places);
            }
            Meaning::WideInteger if bytes.len() == 16 => {
                self.put_integer(into, i128::from_le_bytes(bytemuck::pod_read_unaligned(bytes)), 0);
            }
            Meaning::Binary if bytes.contains(&0) || str::from_utf8(bytes).is_err() => {
                into.extend_from_slice(b"0x");
                bytes.iter().for_each(|byte| _ = write!(into, "{byte:02x}"));
            }
            Meaning::Uuid | Meaning::Decimal(_) => {
                for (index, byte) in bytes.iter().enumerate() {
                    // The groups of a UUID: 4, 2, 2, 2 and 6 bytes.
                    if matches!(index, 4 | 6 | 8 | 10) {
                        into.push(b'-');
                    }
                    _ = write!(into, "{byte:02x}");
                }
            }
            _ => put_text(into, bytes),
        }
    }
}

/// Appends the integer `digits` with its last `places` behind a point, and without zeros at the end of those.
fn put_decimal(into: &mut Vec<u8>, digits: &str, places: usize) {
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let padded = format!("{digits:0>width$}", width = places + 1);
    let (whole, decimals) = padded.split_at(padded.len() - places);
    let decimals = decimals.trim_end_matches('0');
    _ = write!(into, "{sign}{whole}{}{decimals}", if decimals.is_empty() { "" } else { "." });
}

/// Appends a `part` of a time. It is never a bare number, which would pass for a weight.
fn put_time<T: Display>(into: &mut Vec<u8>, ticks: i128, per_second: i128, part: fn(NaiveDateTime) -> T) {
    let nanos = (ticks.rem_euclid(per_second) * (NANOS_PER_SECOND / per_second)) as u32;
    let seconds = i64::try_from(ticks.div_euclid(per_second)).ok();
    _ = match seconds.and_then(|seconds| DateTime::from_timestamp(seconds, nanos)) {
        Some(time) => write!(into, "{}", part(time.naive_utc())),
        None => write!(into, "time:{ticks}"),
    };
}

/// Appends a floating-point number. Whole numbers get no point, since pandas makes floats of ids as soon as one is
/// missing.
fn put_real(into: &mut Vec<u8>, number: impl std::fmt::Debug) {
    _ = write!(into, "{number:?}");
    if into.ends_with(b".0") {
        into.truncate(into.len() - 2);
    }
}

/// The values of some rows of a column.
#[derive(Default)]
pub(super) struct Fields {
    pub(super) values: Names,
    /// Where each row's values begin, and at last their number. It is empty unless the column holds lists.
    pub(super) starts: Vec<u32>,
}

/// Returns the values of the next `rows` of a column, each formatted by `put`.
fn format<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    (rows, column): (usize, &ColumnDescPtr),
    put: impl Fn(&mut Vec<u8>, &T::T),
) -> Result<Fields> {
    let full_level = column.max_def_level();
    let is_list = column.max_rep_level() > 0;
    let mut values = Vec::new();
    let mut levels = Vec::new();
    let mut repeats = Vec::new();
    let (rows_read, _, count) = reader.read_records(
        rows,
        (full_level > 0).then_some(&mut levels),
        is_list.then_some(&mut repeats),
        &mut values,
    )?;
    if rows_read != rows {
        return Err(ParquetError::General("a column is shorter than its row group".into()));
    }
    let mut values = values.iter();
    let mut fields = Fields::default();
    let mut field = Vec::new();
    for place in 0..count {
        fields.starts.extend(repeats.get(place).filter(|&&repeat| repeat == 0).map(|_| fields.values.len() as u32));
        let level = levels.get(place).copied().unwrap_or(full_level);
        // Below this level there is no item at all, and not even a null.
        if !is_list || level >= column.repeated_ancestor_def_level() {
            field.clear();
            (level == full_level).then(|| values.next()).flatten().into_iter().for_each(|value| put(&mut field, value));
            fields.values.push_unindexed(&field);
        }
    }
    fields.starts.extend(is_list.then_some(fields.values.len() as u32));
    Ok(fields)
}

/// Reads one column of a row group as text, a batch of rows at a time. A null is an empty field.
pub(super) struct ColumnText {
    reader: ColumnReader,
    meaning: Meaning,
    column: ColumnDescPtr,
}

impl ColumnText {
    pub(super) fn new(reader: ColumnReader, column: ColumnDescPtr, is_from_polars: bool) -> ColumnText {
        ColumnText { reader, meaning: Meaning::of(&column, is_from_polars), column }
    }

    /// Reads and formats the next `rows` values.
    pub(super) fn read(&mut self, rows: usize) -> Result<Fields> {
        use ColumnReader::*;
        let meaning = self.meaning;
        let rows = (rows, &self.column);
        match &mut self.reader {
            BoolColumnReader(reader) => format(reader, rows, |into, value| _ = write!(into, "{value}")),
            Int32ColumnReader(reader) => {
                format(reader, rows, |into, &value| meaning.put_integer(into, value.into(), u64::from(value as u32)))
            }
            Int64ColumnReader(reader) => {
                format(reader, rows, |into, &value| meaning.put_integer(into, value.into(), value as u64))
            }
            Int96ColumnReader(reader) => format(reader, rows, |into, value| {
                Meaning::Timestamp(NANOS_PER_SECOND).put_integer(into, value.to_nanos().into(), 0)
            }),
            FloatColumnReader(reader) => format(reader, rows, |into, value| put_real(into, value)),
            DoubleColumnReader(reader) => format(reader, rows, |into, value| put_real(into, value)),
            ByteArrayColumnReader(reader) => format(reader, rows, |into, value| meaning.put_bytes(into, value.data())),
            FixedLenByteArrayColumnReader(reader) => {
                format(reader, rows, |into, value| meaning.put_bytes(into, value.data()))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_written_as_people_read_them() {
        let cases = [
            (Meaning::Date, 18_720, "2021-04-03"),
            (Meaning::Date, -1, "1969-12-31"),
            (Meaning::TimeOfDay(1000), 3_723_500, "01:02:03.500"),
            (Meaning::Timestamp(1_000_000), 1_617_444_000_000_000, "2021-04-03 10:00:00"),
            (Meaning::Timestamp(1000), -1, "1969-12-31 23:59:59.999"),
            (Meaning::Timestamp(1000), i64::MAX, "time:9223372036854775807"),
        ];
        for (meaning, stored, expected) in cases {
            let mut text = Vec::new();
            meaning.put_integer(&mut text, stored.into(), 0);
            assert_eq!(String::from_utf8(text).unwrap(), expected);
        }
    }
}
