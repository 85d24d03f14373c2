//! Keys are inferred for databases whose own have been removed.

use std::collections::BTreeSet;

use rusqlite::Connection;
use rusqlite::types::ValueRef;

use crate::questions::unpack;
use crate::sandbox;
use crate::support::*;

fn table_names(database: &Connection) -> Vec<String> {
    let mut listing =
        database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'").unwrap();
    listing.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// Writes each table of a database as CSV, and returns their names and texts.
pub fn write_folder(database: &Connection, sandbox: &Sandbox, folder: &str) -> Vec<(String, String)> {
    let spelled = |value: ValueRef| match value {
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => number.to_string(),
        ValueRef::Text(text) => format!("\"{}\"", String::from_utf8_lossy(text).replace('"', "\"\"")),
        _ => String::new(),
    };
    let write = |table: String| {
        let mut statement = database.prepare(&format!("SELECT * FROM \"{table}\"")).unwrap();
        let width = statement.column_count();
        let mut text = Vec::from_iter(statement.column_names()).join(",") + "\n";
        let line = |row: &rusqlite::Row| {
            Ok(Vec::from_iter((0..width).map(|column| spelled(row.get_ref_unwrap(column)))).join(",") + "\n")
        };
        text.extend(statement.query_map([], line).unwrap().map(Result::unwrap));
        sandbox.write(&format!("{folder}/{table}.csv"), &text);
        (table, text)
    };
    table_names(database).into_iter().map(write).collect()
}

#[test]
fn nearly_all_links_come_back_and_no_false_key() {
    for name in ["chinook", "northwind", "sakila"] {
        let sandbox = sandbox();
        let database = unpack(&sandbox, name);
        let all_links = counts(&sandbox.json("info d.db")).1;
        let listing = r#"SELECT lower(t.name || '.' || k."from" || '=' || k."table") FROM sqlite_schema AS t, pragma_foreign_key_list(t.name) AS k"#;
        let declared: BTreeSet<String> =
            database.prepare(listing).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect();
        write_folder(&database, &sandbox, "folder");
        database.execute("ATTACH ? AS bare", [sandbox.path("bare.db").to_str()]).unwrap();
        for table in table_names(&database) {
            database.execute(&format!("CREATE TABLE bare.\"{table}\" AS SELECT * FROM main.\"{table}\""), []).unwrap();
        }
        for source in ["bare.db", "folder"] {
            let printed = sandbox.run(&format!("index {source} -o s.ocs --json"));
            assert!(counts(&printed.json()).1 as f64 >= 0.95 * all_links as f64, "{name} {source}: {}", printed.stderr);
            let notice =
                printed.stderr.split("foreign keys: ").nth(1).unwrap().split(';').next().unwrap().to_lowercase();
            for key in notice.split(", ") {
                assert!(declared.contains(key.rsplit_once('.').unwrap().0), "{name} {source}: {key}");
            }
        }
    }
}
