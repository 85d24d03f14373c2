//! A SQLite file as a database.
//!
//! It must be opened on a new thread, which is then isolated, so that it neither drops nor overlooks the locks of a
//! caller that has the database open. That thread can use no file of ours.

mod catalogue;
mod connection;
mod maths;
#[cfg(target_os = "linux")]
mod separate_inodes;

use std::path::{Path, PathBuf};

use rusqlite::Connection;

use super::faults::{database_error, in_one_line, is_unsupported};
use super::schema::Table;
use super::source::Database;
use crate::error::{Result, excerpt};

/// An open file.
pub(super) struct SqliteFile {
    connection: Connection,
    path: PathBuf,
}

impl SqliteFile {
    pub(super) fn open(path: &Path) -> Result<SqliteFile> {
        Ok(SqliteFile { connection: connection::open(path)?, path: path.to_owned() })
    }
}

impl Database for SqliteFile {
    fn tables(&mut self, notices: &mut Vec<String>) -> Result<Vec<Table>> {
        let mut tables = Vec::new();
        for (name, table) in catalogue::tables(&self.connection).map_err(|cause| database_error(&self.path, &cause))? {
            match table {
                Ok(table) => tables.push(table),
                Err(cause) if is_unsupported(&cause) => {
                    notices.push(format!("skipped the table {}: {}", excerpt(name.as_bytes()), in_one_line(&cause)))
                }
                Err(cause) => return Err(database_error(&self.path, &cause)),
            }
        }
        Ok(tables)
    }

    fn into_rows(self: Box<Self>, _: &[Table], _: &dyn Fn(usize, usize) -> bool) -> Result<Connection> {
        Ok(self.connection)
    }
}
