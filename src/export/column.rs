//! Describes the columns of a table.

use crate::graph::{Ids, parse_natural};

/// The type of a column's values, for the formats that have types.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ValueType {
    Text,
    Integer,
    Real,
}

impl ValueType {
    /// Returns the type that holds every one of the node ids.
    pub(super) fn of_ids(ids: Ids) -> ValueType {
        if ids.are_natural_numbers() { ValueType::Integer } else { ValueType::Text }
    }

    /// Returns the type that holds every one of the clusters' names. GML's integers have 32 bits.
    pub(super) fn of_names(mut names: impl Iterator<Item = String>) -> ValueType {
        let is_integer = |name: String| parse_natural(name.as_bytes()).is_some_and(|number| number < 1 << 31);
        if names.all(is_integer) { ValueType::Integer } else { ValueType::Text }
    }
}

/// The name and the type of a column.
pub(super) struct Column<'a> {
    pub(super) name: &'a str,
    #[cfg_attr(not(feature = "parquet"), expect(dead_code, reason = "TSV and CSV have no types"))]
    pub(super) value_type: ValueType,
}

impl<'a> Column<'a> {
    pub(super) fn new(name: &'a str, value_type: ValueType) -> Self {
        Column { name, value_type }
    }
}
