//! Collects rows of a table column by column, as Parquet stores them.

use super::column::{Column, ValueType};
use crate::graph::parse_natural;

/// The values of one column. Only the fields for its type are used.
pub(super) struct ColumnValues {
    pub(super) value_type: ValueType,
    pub(super) integers: Vec<i64>,
    pub(super) reals: Vec<f64>,
    /// All texts, one after another.
    pub(super) text: Vec<u8>,
    /// The offset in `text` at which each one ends.
    pub(super) text_ends: Vec<usize>,
}

impl ColumnValues {
    fn new(value_type: ValueType) -> Self {
        ColumnValues { value_type, integers: Vec::new(), reals: Vec::new(), text: Vec::new(), text_ends: Vec::new() }
    }

    fn size_in_bytes(&self) -> usize {
        8 * (self.integers.len() + self.reals.len() + self.text_ends.len()) + self.text.len()
    }
}

/// Consecutive rows of a table, stored by column. The fields of each row are added from left to right.
pub(super) struct ColumnBatch {
    columns: Vec<ColumnValues>,
    /// The column that takes the next field.
    next_column: usize,
}

impl ColumnBatch {
    pub(super) fn new(columns: &[Column]) -> Self {
        let columns = columns.iter().map(|column| ColumnValues::new(column.value_type)).collect();
        ColumnBatch { columns, next_column: 0 }
    }

    /// Returns the column that takes the next field, and moves past it.
    fn advance(&mut self) -> &mut ColumnValues {
        let column = self.next_column;
        self.next_column = if column + 1 == self.columns.len() { 0 } else { column + 1 };
        &mut self.columns[column]
    }

    /// Adds a text, or in a column of integers the number that it spells.
    pub(super) fn add_text(&mut self, field: &[u8]) {
        let column = self.advance();
        if column.value_type != ValueType::Integer {
            column.text.extend_from_slice(field);
            column.text_ends.push(column.text.len());
        } else if let Some(number) = parse_natural(field) {
            column.integers.push(number as i64);
        }
    }

    pub(super) fn add_integer(&mut self, number: u32) {
        self.advance().integers.push(i64::from(number));
    }

    pub(super) fn add_real(&mut self, number: f64) {
        self.advance().reals.push(number);
    }

    /// Returns the size of all values, before compression.
    pub(super) fn size_in_bytes(&self) -> usize {
        self.columns.iter().map(ColumnValues::size_in_bytes).sum()
    }

    /// Moves the values of one column out of the batch.
    pub(super) fn take_column(&mut self, index: usize) -> ColumnValues {
        let column = &mut self.columns[index];
        std::mem::replace(column, ColumnValues::new(column.value_type))
    }
}
