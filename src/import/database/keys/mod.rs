//! The foreign keys that a database does not declare: those that the user gives, and those that are inferred.

mod inference;
mod names;

pub(super) use self::inference::infer;
use super::schema::{ForeignKey, Table};
use super::selection::unknown_name;
use crate::error::{Error, Result, excerpt};

/// Finds `TABLE.COLUMN`, or `TABLE.COLUMN,COLUMN` for a key of several. Returns the table's number and the columns.
fn find_columns(tables: &[Table], text: &str) -> Result<(usize, Vec<String>)> {
    let in_table = |(number, table): (usize, &Table)| {
        let (name, rest) = text.split_at_checked(table.name.len())?;
        let names = rest.strip_prefix('.').filter(|_| name.eq_ignore_ascii_case(&table.name))?;
        let column = |name: &str| Some(table.columns[table.index_of(name)?].name.clone());
        Some((number, column(names).map(|only| vec![only]).or_else(|| names.split(',').map(column).collect())?))
    };
    tables.iter().enumerate().find_map(in_table).ok_or_else(|| unknown_name("--key", text, "TABLE.COLUMN", tables))
}

/// Applies each `--key CHILD.COLUMN=PARENT.COLUMN`, which replaces the keys of that column; without a parent, by none.
///
/// Returns the columns that were spoken of, by the numbers of their tables.
pub(super) fn apply_given(tables: &mut [Table], given: &[String]) -> Result<Vec<(usize, String)>> {
    let mut settled = Vec::new();
    for text in given {
        let wrong = |cause: &str| Error::BadOptions(format!("--key {} {cause}", excerpt(text.as_bytes())));
        let (child, parent) = text.split_once('=').ok_or_else(|| wrong("is not CHILD.COLUMN=PARENT.COLUMN"))?;
        let (child, columns) = find_columns(tables, child)?;
        let is_replaced = |name: &String| {
            columns.iter().any(|own| own.eq_ignore_ascii_case(name) && !settled.contains(&(child, own.clone())))
        };
        tables[child].foreign_keys.retain(|key| !key.columns.iter().all(is_replaced));
        settled.extend(columns.iter().map(|column| (child, column.clone())));
        if !parent.is_empty() {
            let (parent, parent_columns) = find_columns(tables, parent)?;
            if parent_columns.len() != columns.len() {
                return Err(wrong("has not as many columns on both sides"));
            }
            let key = ForeignKey { parent: tables[parent].name.clone(), columns, parent_columns };
            tables[child].foreign_keys.push(key);
        }
    }
    Ok(settled)
}
