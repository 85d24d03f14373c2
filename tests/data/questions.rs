//! Questions as people type them, on five databases. Their right answers are model-labelled.

use std::collections::BTreeSet;

use crate::sandbox;
use crate::support::*;

/// Unpacks a database as `d.db`, and opens it.
pub fn unpack(sandbox: &Sandbox, name: &str) -> rusqlite::Connection {
    let packed = format!("search/{name}.sqlite.zst");
    match sandbox.path(&packed).exists() {
        true => sandbox.write("d.db", zstd::decode_all(&sandbox.read(&packed)[..]).unwrap()),
        false => sandbox.write("d.db", sandbox.read(&format!("search/{name}.sqlite"))),
    };
    rusqlite::Connection::open(sandbox.path("d.db")).unwrap()
}

/// Indexes a database as `s.ocs`, and returns its questions whose first answer is wrong.
fn wrongly_answered(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let database = unpack(sandbox, name);
    sandbox.run("index d.db -o s.ocs");
    let mut wrong = Vec::new();
    for line in sandbox.text(&format!("search/{name}.questions.tsv")).lines().skip(1) {
        let [question, most_rows, sql] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let found = sandbox.json(&format!("search s.ocs {question}"));
        let paths = found["answers"][0]["paths"].as_array().into_iter().flatten();
        let nodes = BTreeSet::from_iter(paths.flat_map(|path| path.as_array().unwrap()).map(|id| id.as_str().unwrap()));
        let mut statement = database.prepare(sql).unwrap();
        let width = statement.column_count();
        let is_held =
            |row: &rusqlite::Row| Ok((0..width).all(|column| nodes.contains(&*row.get::<_, String>(column).unwrap())));
        if nodes.len() > most_rows.parse().unwrap() || !statement.query_map([], is_held).unwrap().any(Result::unwrap) {
            wrong.push(question.to_owned());
        }
    }
    wrong
}

#[test]
fn the_first_answer_is_right_on_the_small_databases() {
    let wrong = ["chinook", "northwind", "sakila"].map(|name| wrongly_answered(&sandbox(), name)).concat();
    assert!(wrong.len() <= 2, "{wrong:?}");
}

#[test]
fn the_first_answer_is_right_on_genes_and_the_store_stays_small() {
    let sandbox = sandbox();
    let wrong = wrongly_answered(&sandbox, "genes");
    assert!(wrong.len() <= 1, "{wrong:?}");
    assert!(sandbox.measure("info s.ocs", "bytes") <= 140e6);
    for line in sandbox.text("search/genes.known-items.tsv").lines().skip(1) {
        let (query, meant) = line.split_once('\t').unwrap();
        let found = sandbox.json(&format!("search s.ocs {query}"));
        let ends = Vec::from_iter(
            found["answers"][0]["paths"]
                .as_array()
                .unwrap()
                .iter()
                .map(|path| path.as_array().unwrap().last().unwrap()),
        );
        assert!(meant.split([' ', ',']).all(|id| ends.contains(&&serde_json::json!(id))), "{query}");
    }
}

#[test]
fn the_first_answer_is_right_on_a_database_that_declares_no_key() {
    let wrong = wrongly_answered(&sandbox(), "pokedex");
    assert!(wrong.len() <= 1, "{wrong:?}");
}
