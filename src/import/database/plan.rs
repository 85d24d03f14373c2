//! Decides what is read of a database: its tables, columns and keys. It tells the user what it decides unasked.

use std::path::Path;

use rusqlite::Connection;

use super::faults::database_error;
use super::keys;
use super::schema::{Table, Use};
use super::selection::{hide_copies, select};
use super::source::Database;
use crate::error::{Result, counted, excerpt};
use crate::import::options::{Keys, ReadOptions};

/// A database that is ready to be scanned.
pub(super) struct Plan {
    pub(super) connection: Connection,
    pub(super) tables: Vec<Table>,
    pub(super) notices: Vec<String>,
}

/// Tells whether a column is part of its table's primary key, or of either side of a foreign key.
pub(super) fn is_in_a_key(tables: &[Table], number: usize, column: usize) -> bool {
    let table = &tables[number];
    let to_it =
        tables.iter().flat_map(|child| &child.foreign_keys).filter(|key| key.parent.eq_ignore_ascii_case(&table.name));
    let referenced = to_it.flat_map(|key| &key.parent_columns);
    let own = table.foreign_keys.iter().flat_map(|key| &key.columns);
    table.primary_key.iter().chain(own).chain(referenced).any(|name| table.index_of(name) == Some(column))
}

impl Plan {
    /// Plans to read a database that messages call `name`, with its texts or without.
    pub(super) fn new(
        mut database: Box<dyn Database + '_>,
        name: &Path,
        options: &ReadOptions,
        wants_texts: bool,
    ) -> Result<Plan> {
        let mut notices = Vec::new();
        let mut tables = database.tables(&mut notices)?;
        select(&mut tables, options)?;
        let declares_none = tables.iter().all(|table| table.foreign_keys.is_empty());
        let infers = options.keys.map_or(declares_none, |keys| keys == Keys::Inferred);
        let settled = keys::apply_given(&mut tables, &options.key)?;
        let sets_primary_keys = database.lacks_declarations();
        let is_needed = |table: usize, column: usize| match tables[table].columns[column].usage {
            Use::Text | Use::Included => true,
            usage => (infers && usage != Use::Excluded) || is_in_a_key(&tables, table, column),
        };
        let connection = database.into_rows(&tables, &is_needed)?;
        if infers {
            let inferred = keys::infer(&connection, &mut tables, &settled, sets_primary_keys);
            let inferred = inferred.map_err(|cause| database_error(name, &cause))?;
            if !inferred.is_empty() {
                let count = counted(inferred.len() as u64, "foreign key");
                let list = inferred.join(", ").replace(char::is_control, " ");
                notices.push(format!("inferred {count}: {list}; --key CHILD.COLUMN=PARENT.COLUMN changes one, --key CHILD.COLUMN= drops it"));
            }
        }
        hide_copies(&mut tables);

        let read = || tables.iter().filter(|table| table.is_read);
        let mut secrets = Vec::new();
        for table in read() {
            let is_wanted = |name| wants_texts || table.primary_key.contains(name);
            let own = table.columns.iter().filter(|column| column.usage == Use::Secret && is_wanted(&column.name));
            secrets.extend(own.map(|column| excerpt(format!("{}.{}", table.name, column.name).as_bytes())));
        }
        if !secrets.is_empty() {
            notices
                .push(format!("left out what may be secret: {}; --include TABLE.COLUMN reads one", secrets.join(", ")));
        }
        if read().all(|table| table.foreign_keys.is_empty()) {
            notices.push(
                "no table declares a foreign key and none was inferred, so there are no edges; --key gives one".into(),
            );
        }
        Ok(Plan { connection, tables, notices })
    }
}
