//! Reads the tables and foreign keys of a database, and writes the SQL that names their rows.

use itertools::Itertools;
use rusqlite::{Connection, Result};

/// The names by which SQL can ask for a row's number, unless a column has taken them.
const ROWID_NAMES: [&str; 3] = ["rowid", "_rowid_", "oid"];
/// What the rows of a table without numbers are counted as, where their key must not be shown.
const COUNTED_ROW: &str = "\"orcagraph row\"";

/// How the values of a column are used.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// In ids, edges and texts.
    Text,
    /// Likewise, because the user has said so.
    Included,
    /// In ids and edges.
    KeyOnly,
    /// In edges.
    Secret,
    Excluded,
}

impl Use {
    pub(super) fn is_hidden(self) -> bool {
        matches!(self, Use::Secret | Use::Excluded)
    }
}

pub(super) struct Column {
    pub(super) name: String,
    pub(super) usage: Use,
}

/// The definition of one table.
pub(super) struct Table {
    pub(super) name: String,
    /// Whether its rows become nodes.
    pub(super) is_read: bool,
    pub(super) columns: Vec<Column>,
    pub(super) primary_key: Vec<String>,
    /// The columns of the primary key's index, each with the collation by which it is compared.
    key_collations: Vec<(String, String)>,
    /// A name for the row's number that no column has taken, if rows have numbers.
    rowid: Option<&'static str>,
    pub(super) foreign_keys: Vec<ForeignKey>,
}

/// Columns of a table that together refer to a row of a parent table.
pub(super) struct ForeignKey {
    pub(super) parent: String,
    pub(super) columns: Vec<String>,
    /// The parent's columns that are referred to; empty if they are its primary key.
    pub(super) parent_columns: Vec<String>,
}

impl ForeignKey {
    /// Returns the columns of `parent` that the key refers to.
    pub(super) fn referenced_columns<'a>(&'a self, parent: &'a Table) -> &'a [String] {
        if self.parent_columns.is_empty() { &parent.primary_key } else { &self.parent_columns }
    }

    /// Returns the table that the key refers to, if it exists and has the columns for it.
    pub(super) fn find_parent<'a>(&self, tables: &'a [Table]) -> Option<&'a Table> {
        let parent = tables.iter().find(|table| table.name.eq_ignore_ascii_case(&self.parent))?;
        let columns = self.referenced_columns(parent);
        let fits = columns.len() == self.columns.len() && columns.iter().all(|name| parent.index_of(name).is_some());
        fits.then_some(parent)
    }
}

/// Quotes the name of a table or a column for SQL.
pub(super) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// Reads the tables that hold rows of their own, each with its name: no views, indexes or tables of SQLite's.
pub(super) fn tables(database: &Connection) -> Result<Vec<(String, Result<Table>)>> {
    let listing = r"SELECT name, wr, type FROM pragma_table_list
        WHERE schema = 'main' AND type != 'view' AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name";
    let mut statement = database.prepare(listing)?;
    let mut rows = statement.query([])?;
    let mut tables = Vec::new();
    while let Some(row) = rows.next()? {
        let shown_name = String::from_utf8_lossy(row.get_ref(0)?.as_bytes()?).into_owned();
        let has_own_rows = match row.get_ref(2)?.as_str()? {
            "shadow" => !is_shadow(database, &shown_name)?,
            "virtual" => holds_its_texts(database, &shown_name)?,
            _ => true,
        };
        if has_own_rows {
            let lacks_rowid = row.get(1)?;
            tables.push((shown_name, row.get(0).and_then(|name| Table::read(database, name, lacks_rowid))));
        }
    }
    Ok(tables)
}

/// Tells whether a virtual table is one for full-text search that keeps its texts, and does not index another table's.
fn holds_its_texts(database: &Connection, name: &str) -> Result<bool> {
    let content = format!("{name}_content");
    let is_listed = database.prepare("SELECT 1 FROM pragma_table_list(?) WHERE type = 'shadow'")?.exists([&content])?;
    Ok(is_listed && is_shadow(database, &content)?)
}

/// Tells whether a table that is named like a virtual table's own was made by that, and not by the user.
///
/// SQLite goes by the name alone. So the virtual table is made anew in memory, to see which tables it brings.
fn is_shadow(database: &Connection, name: &str) -> Result<bool> {
    const DEFINITION: &str = "SELECT sql FROM sqlite_schema WHERE type = 'table' AND name = ? COLLATE NOCASE";
    let (owner, _) = name.rsplit_once('_').unwrap_or_default();
    let Some(sql) = database.query_row(DEFINITION, [owner], |row| row.get::<_, String>(0)).ok() else {
        return Ok(true);
    };
    let trial = Connection::open_in_memory()?;
    Ok(match trial.execute(&sql, []) {
        Ok(_) => trial.prepare(DEFINITION)?.exists([name])?,
        // It needs its application or its table of contents. It mentions only a table that is the user's.
        Err(_) => !sql.to_ascii_lowercase().contains(&name.to_ascii_lowercase()),
    })
}

/// Reads the foreign keys of a table.
fn foreign_keys(database: &Connection, table: &str) -> Result<Vec<ForeignKey>> {
    let listing = r#"SELECT seq, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id, seq"#;
    let mut keys: Vec<ForeignKey> = Vec::new();
    // Each row is one column of a key, and `seq` counts a key's columns from 0.
    for row in database.prepare(listing)?.query_map([table], |row| row.try_into())? {
        let (place, parent, column, parent_column): (i64, _, _, Option<String>) = row?;
        if place == 0 {
            keys.push(ForeignKey { parent, columns: Vec::new(), parent_columns: Vec::new() });
        }
        if let Some(key) = keys.last_mut() {
            key.columns.push(column);
            key.parent_columns.extend(parent_column);
        }
    }
    Ok(keys)
}

impl Table {
    /// Reads the definition of the table `name`. It `lacks_rowid` if it was declared `WITHOUT ROWID`.
    fn read(database: &Connection, name: String, lacks_rowid: bool) -> Result<Table> {
        let names = |sql: &str| -> Result<Vec<String>> {
            database.prepare(sql)?.query_map([&name], |row| row.get(0))?.collect()
        };
        let columns = names("SELECT name FROM pragma_table_xinfo(?) WHERE hidden != 1 ORDER BY cid")?;
        let primary_key = names("SELECT name FROM pragma_table_xinfo(?) WHERE pk > 0 ORDER BY pk")?;
        let is_free = |rowid: &&str| !lacks_rowid && !columns.iter().any(|column| column.eq_ignore_ascii_case(rowid));
        let rowid = ROWID_NAMES.into_iter().find(is_free);
        let foreign_keys = foreign_keys(database, &name)?;
        let listing =
            "SELECT part.name, part.coll FROM pragma_index_list(?) AS list, pragma_index_xinfo(list.name) AS part
            WHERE list.origin = 'pk' AND part.key";
        let key_collations = database.prepare(listing)?.query_map([&name], |row| row.try_into())?.try_collect()?;
        let columns = columns.into_iter().map(|name| Column { name, usage: Use::Text }).collect();
        let table = Table { name, is_read: true, columns, primary_key, key_collations, rowid, foreign_keys };
        database.prepare(&table.selection(&table.key_of("t")))?;
        Ok(table)
    }

    /// Returns the name of the row's number, unless that is the value of a hidden column.
    fn shown_rowid(&self) -> Option<&str> {
        let is_the_key = self.key_collations.is_empty();
        self.rowid.filter(|_| !(is_the_key && self.has_hidden_key()))
    }

    fn has_hidden_key(&self) -> bool {
        self.primary_key.iter().any(|column| self.usage(column).is_hidden())
    }

    /// Returns what a query selects the rows from.
    pub(super) fn source(&self) -> String {
        let table = format!("main.{}", quoted(&self.name));
        if self.shown_rowid().is_some() || !self.has_hidden_key() {
            return table;
        }
        let order = Vec::from_iter(self.primary_key.iter().map(|column| format!("{} COLLATE BINARY", quoted(column))));
        format!("(SELECT *, row_number() OVER (ORDER BY {}) AS {COUNTED_ROW} FROM {table})", order.join(", "))
    }

    /// Returns the query for some expressions on each row, which it calls `t`.
    pub(super) fn selection(&self, expressions: &str) -> String {
        format!("SELECT {expressions} FROM {} AS t", self.source())
    }

    /// The collation by which the primary key compares a column, which may differ from the column's own.
    pub(super) fn key_collation(&self, column: &str) -> Option<&str> {
        let (_, collation) = self.key_collations.iter().find(|(name, _)| name.eq_ignore_ascii_case(column))?;
        Some(collation)
    }

    /// Whether `columns` are those of the primary key.
    pub(super) fn is_keyed_by(&self, columns: &[String]) -> bool {
        columns.len() == self.key_collations.len() && columns.iter().all(|column| self.key_collation(column).is_some())
    }

    pub(super) fn index_of(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|own| own.name.eq_ignore_ascii_case(column))
    }

    pub(super) fn usage(&self, column: &str) -> Use {
        self.index_of(column).map_or(Use::Excluded, |index| self.columns[index].usage)
    }

    /// Returns an SQL expression that tells a row of `alias` from the others: its primary key as literals or, where
    /// that is missing or hidden, its number. It is NULL where an outer join found no row, or rows have neither.
    pub(super) fn key_of(&self, alias: &str) -> String {
        if self.primary_key.is_empty() {
            return self.rowid.map_or("NULL".into(), |rowid| format!("CAST({alias}.{rowid} AS TEXT)"));
        }
        if self.has_hidden_key() {
            return format!("'#' || {alias}.{}", self.shown_rowid().unwrap_or(COUNTED_ROW));
        }
        let columns = || self.primary_key.iter().map(|column| format!("{alias}.{}", quoted(column)));
        // `quote` stops at a zero in a text.
        let literal = |column: String| {
            format!(
                "CASE WHEN typeof({column}) = 'text' AND instr({column}, char(0)) \
                 THEN 'CAST(' || quote(CAST({column} AS BLOB)) || ' AS TEXT)' ELSE quote({column}) END"
            )
        };
        let key = columns().map(literal).join(" || ',' || ");
        let is_whole = columns().map(|column| column + " NOTNULL").join(" AND ");
        match self.rowid {
            Some(rowid) => format!("CASE WHEN {is_whole} THEN {key} ELSE '#' || {alias}.{rowid} END"),
            None => format!("CASE WHEN {is_whole} THEN {key} END"),
        }
    }
}
