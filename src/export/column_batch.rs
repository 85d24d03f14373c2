//! Collects rows of a table column by column, as Parquet stores them.

use super::column::{Column, ValueType};
use crate::graph::{Names, parse_natural};

/// The values of one column. Only the field for its type is used.
#[derive(Default)]
pub(super) struct ColumnValues {
    pub(super) integers: Vec<i64>,
    pub(super) reals: Vec<f64>,
    pub(super) texts: Names,
}

/// Consecutive rows of a table, stored by column. The fields of each row are added from left to right.
pub(super) struct ColumnBatch {
    pub(super) columns: Vec<(ValueType, ColumnValues)>,
    /// The size of all values, before compression.
    pub(super) bytes: usize,
    /// The column that takes the next field.
    next_column: usize,
}

impl ColumnBatch {
    pub(super) fn new(columns: &[Column]) -> Self {
        let columns = columns.iter().map(|column| (column.value_type, ColumnValues::default())).collect();
        ColumnBatch { columns, bytes: 0, next_column: 0 }
    }

    /// Returns the column that takes the next field, and moves past it.
    pub(super) fn advance(&mut self) -> &mut ColumnValues {
        let column = self.next_column;
        self.next_column = if column + 1 == self.columns.len() { 0 } else { column + 1 };
        self.bytes += size_of::<u64>();
        &mut self.columns[column].1
    }

    /// Adds a text, or in a column of integers the number that it spells.
    pub(super) fn add_text(&mut self, field: &[u8]) {
        if self.columns[self.next_column].0 == ValueType::Integer {
            self.advance().integers.extend(parse_natural(field).map(|number| number as i64));
        } else {
            self.bytes += field.len();
            self.advance().texts.push_unindexed(field);
        }
    }
}
