//! Reads a SQLite database as a graph: a node for each row, and an edge for each foreign key.

mod connection;
mod schema;

use std::borrow::Cow;
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};

use self::connection::{database_error, in_one_line, is_unsupported};
use self::schema::{ForeignKey, Table, quoted};
use super::job::Import;
use crate::context::Context;
use crate::error::{Error, Place, Result, counted, excerpt};
use crate::graph::{Builder, EdgeBatch, Graph, Numbering, TextWriter};

/// An open database, whose rows and references are read into a graph.
struct Database<'a> {
    connection: Connection,
    path: &'a Path,
    context: &'a Context,
}

/// Reads the database at `path` as an unweighted graph, and gives each row's text to `texts`.
pub(super) fn read(path: &Path, mut texts: Option<&mut TextWriter>, import: &Import) -> Result<Graph> {
    let context = import.context;
    let database = Database { connection: connection::open(path)?, path, context };
    let tables = database.readable_tables()?;
    if tables.iter().all(|table| table.foreign_keys.is_empty()) {
        context.notice(format!("{}: no table declares a foreign key, so there are no edges", path.display()));
    }
    let mut builder = import.unweighted_builder(Numbering::Named);
    for table in &tables {
        database.add_rows(table, &mut builder, texts.as_deref_mut())?;
        for key in &table.foreign_keys {
            database.add_references(table, key, &tables, &mut builder)?;
        }
    }
    import.finish(builder)
}

/// Returns the value in a column of a row, if it is text.
fn text_at<'a>(row: &'a Row, column: usize) -> Option<Cow<'a, str>> {
    match row.get_ref(column) {
        Ok(ValueRef::Text(text)) => Some(String::from_utf8_lossy(text)),
        _ => None,
    }
}

/// Spells a key's literals as UTF-8. Any other byte stands in a text, where it becomes a literal of its own.
fn spelled(key: &[u8]) -> String {
    let mut text = String::new();
    for chunk in key.utf8_chunks() {
        text += chunk.valid();
        for byte in chunk.invalid() {
            text += &format!("'||X'{byte:02X}'||'");
        }
    }
    text
}

impl Database<'_> {
    /// Reads the tables' definitions, and tells the user of those that cannot be read without their application.
    fn readable_tables(&self) -> Result<Vec<Table>> {
        let mut tables = Vec::new();
        for (name, table) in schema::tables(&self.connection).map_err(|cause| database_error(self.path, &cause))? {
            tables
                .extend(self.unless_unsupported(table, || format!("skipped the table {}", excerpt(name.as_bytes())))?);
        }
        Ok(tables)
    }

    /// Turns the lack of a function or a collation into a notice that starts with `consequence`.
    fn unless_unsupported<T>(
        &self,
        result: rusqlite::Result<T>,
        consequence: impl FnOnce() -> String,
    ) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(cause) if is_unsupported(&cause) => {
                self.context.notice(format!("{}: {}: {}", self.path.display(), consequence(), in_one_line(&cause)));
                Ok(None)
            }
            Err(cause) => Err(database_error(self.path, &cause)),
        }
    }

    /// Whether a query can run. If not, a notice that starts with `consequence` says why.
    fn can_run(&self, sql: &str, consequence: impl FnOnce() -> String) -> Result<bool> {
        Ok(self.unless_unsupported(self.connection.prepare(sql), consequence)?.is_some())
    }

    /// Runs a query and visits its rows, reporting each as progress.
    fn for_each_row(&self, sql: &str, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let fault = |cause| database_error(self.path, &cause);
        let mut statement = self.connection.prepare(sql).map_err(fault)?;
        let mut rows = statement.query([]).map_err(fault)?;
        while let Some(row) = rows.next().map_err(fault)? {
            visit(row)?;
            self.context.advance(1)?;
        }
        Ok(())
    }

    /// Returns the error for a table whose rows cannot be given ids.
    fn no_key_error(&self, table: &Table) -> Error {
        let cause =
            format!("a row of {} has no primary key, and columns hide its number", excerpt(table.name.as_bytes()));
        Error::bad_file(self.path, Place::File, cause)
    }

    /// Returns the SQL expression for the key of a row of `table`, which the query calls `alias`.
    fn key_of(&self, table: &Table, alias: &str) -> Result<String> {
        table.key_of(alias).ok_or_else(|| self.no_key_error(table))
    }

    /// Returns the node id, `TABLE:KEY`, for the key in a column of a query's row.
    fn id_at(&self, table: &Table, row: &Row, column: usize) -> Result<String> {
        match row.get_ref(column) {
            Ok(ValueRef::Text(key)) => Ok(format!("{}:{}", table.name, spelled(key))),
            _ => Err(self.no_key_error(table)),
        }
    }

    /// Adds a node for each row of a table. A row's text is those of its values that are text and not foreign keys.
    fn add_rows(&self, table: &Table, builder: &mut Builder, mut texts: Option<&mut TextWriter>) -> Result<()> {
        self.context.phase(&format!("Reading {}", excerpt(table.name.as_bytes())), None, "rows");
        let mut selected = vec![self.key_of(table, "t")?];
        for column in table.own_columns().filter(|_| texts.is_some()) {
            let value = format!("t.{}", quoted(column));
            let consequence =
                || format!("skipped the column {} of {}", excerpt(column.as_bytes()), excerpt(table.name.as_bytes()));
            if self.can_run(&table.selection(&value), consequence)? {
                selected.push(value);
            }
        }
        let sql = table.selection(&selected.join(", "));
        let mut batch = EdgeBatch::default();
        self.for_each_row(&sql, |row| {
            let id = self.id_at(table, row, 0)?;
            batch.name_node(id.as_bytes());
            if let Some(texts) = &mut texts {
                let values: Vec<_> = (1..selected.len())
                    .filter_map(|column| text_at(row, column))
                    .filter(|text| !text.is_empty())
                    .collect();
                texts.push(&id, &table.name, &values.join(" | "))?;
            }
            builder.add_if_full(&mut batch)
        })?;
        builder.add(batch)
    }

    /// Adds an edge from each row of `child` to the row that its foreign `key` refers to.
    fn add_references(&self, child: &Table, key: &ForeignKey, tables: &[Table], builder: &mut Builder) -> Result<()> {
        let from = excerpt(child.name.as_bytes());
        let to = excerpt(key.parent.as_bytes());
        let Some(parent) = key.find_parent(tables) else {
            self.context.notice(format!("skipped a foreign key of {from}: {to} is missing, or has no such key"));
            return Ok(());
        };
        let mut sql = self.references_query(child, key, parent, None)?;
        if !self.can_run(&sql, || format!("the keys from {from} to {to} are compared by their bytes"))? {
            sql = self.references_query(child, key, parent, Some("BINARY"))?;
            if !self.can_run(&sql, || format!("skipped a foreign key of {from}"))? {
                return Ok(());
            }
        }
        let mut batch = EdgeBatch::default();
        let mut dangling = 0;
        self.for_each_row(&sql, |row| {
            if text_at(row, 1).is_some() {
                let child_id = self.id_at(child, row, 0)?;
                let parent_id = self.id_at(parent, row, 1)?;
                batch.push_named([child_id.as_bytes(), parent_id.as_bytes()], None);
            } else {
                dangling += 1;
            }
            builder.add_if_full(&mut batch)
        })?;
        if dangling > 0 {
            let references = counted(dangling, "reference");
            self.context.notice(format!("skipped {references} from {from} to a row that {to} lacks"));
        }
        builder.add(batch)
    }

    /// Returns the query for the key of each child row and that of its parent row, which is NULL if there is none.
    /// As in SQLite, a foreign key with a NULL in it refers to nothing, and values are compared as the parent's key
    /// compares them, unless a `collation` is given.
    fn references_query(
        &self,
        child: &Table,
        key: &ForeignKey,
        parent: &Table,
        collation: Option<&str>,
    ) -> Result<String> {
        let mut are_equal = Vec::new();
        let mut are_present = Vec::new();
        for (column, parent_column) in key.columns.iter().zip(key.referenced_columns(parent)) {
            let of_key =
                parent.key_collation(parent_column).filter(|_| parent.is_keyed_by(key.referenced_columns(parent)));
            let collate = collation.or(of_key).map_or(String::new(), |name| format!(" COLLATE {}", quoted(name)));
            // The plus sign takes away the child column's affinity.
            are_equal.push(format!("p.{}{collate} = +c.{}", quoted(parent_column), quoted(column)));
            are_present.push(format!("c.{} NOTNULL", quoted(column)));
        }
        Ok(format!(
            "SELECT {}, {} FROM main.{} AS c LEFT JOIN main.{} AS p ON {} WHERE {}",
            self.key_of(child, "c")?,
            self.key_of(parent, "p")?,
            quoted(&child.name),
            quoted(&parent.name),
            are_equal.join(" AND "),
            are_present.join(" AND "),
        ))
    }
}
