//! Reads the definitions of a SQLite database's tables.

use itertools::Itertools;
use rusqlite::{Connection, Result};

use crate::import::database::schema::{ForeignKey, Table};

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
            tables.push((shown_name, row.get(0).and_then(|name| read_table(database, name, lacks_rowid))));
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

/// Reads the definition of the table `name`. It `lacks_rowid` if it was declared `WITHOUT ROWID`.
fn read_table(database: &Connection, name: String, lacks_rowid: bool) -> Result<Table> {
    let names =
        |sql: &str| -> Result<Vec<String>> { database.prepare(sql)?.query_map([&name], |row| row.get(0))?.collect() };
    let mut table =
        Table::new(name.clone(), names("SELECT name FROM pragma_table_xinfo(?) WHERE hidden != 1 ORDER BY cid")?);
    table.primary_key = names("SELECT name FROM pragma_table_xinfo(?) WHERE pk > 0 ORDER BY pk")?;
    table.rowid = table.rowid.filter(|_| !lacks_rowid);
    table.foreign_keys = foreign_keys(database, &name)?;
    let listing = "SELECT part.name, part.coll FROM pragma_index_list(?) AS list, pragma_index_xinfo(list.name) AS part
        WHERE list.origin = 'pk' AND part.key";
    table.key_collations = database.prepare(listing)?.query_map([&name], |row| row.try_into())?.try_collect()?;
    database.prepare(&table.selection(&table.key_of("t")))?;
    Ok(table)
}
