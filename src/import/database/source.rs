//! What every kind of database gives: its tables, their keys, and their rows.

use rusqlite::Connection;

use super::schema::Table;
use crate::error::Result;

/// A database. The rows of all kinds are joined by SQLite, so that the same data give the same graph.
pub(super) trait Database {
    /// Returns the definitions of its tables, with the keys that it declares. `notices` hears of what is left out.
    fn tables(&mut self, notices: &mut Vec<String>) -> Result<Vec<Table>>;

    /// Returns a connection through which SQL can read the rows of those `tables` that are read. It need not have the
    /// values of columns that are not `is_needed`, by the numbers of table and column.
    fn into_rows(self: Box<Self>, tables: &[Table], is_needed: &dyn Fn(usize, usize) -> bool) -> Result<Connection>;

    /// Whether it has no way to declare a primary key, so that one which is found gives the rows their ids.
    fn lacks_declarations(&self) -> bool {
        false
    }
}
