//! SQLite databases as graphs.

use crate::support::*;

/// Makes a sandbox with the database `d.db`, built by `sql`.
fn database(sql: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    rusqlite::Connection::open(sandbox.path("d.db"))
        .unwrap()
        .execute_batch(&format!("PRAGMA foreign_keys = OFF; {sql}"))
        .unwrap();
    sandbox
}

#[test]
fn every_kind_of_key_gives_its_edges() {
    let sandbox = database(
        r#"CREATE TABLE "odd ""name""; --" (a INT, b TEXT COLLATE NOCASE, note, PRIMARY KEY (b, a)) WITHOUT ROWID;
        INSERT INTO "odd ""name""; --" VALUES (1, 'x', 'first'), (2, 'it''s', 'second');
        CREATE TABLE [order] (id INTEGER PRIMARY KEY, code TEXT UNIQUE, boss REFERENCES [ORDER], b, a,
            FOREIGN KEY (b, a) REFERENCES "odd ""name""; --");
        INSERT INTO [order] VALUES (5, 'five', 5, 'X', '1'), (6, 'six', 5, 'it''s', NULL), (7, NULL, 99, 'it''s', 2);
        CREATE TABLE keyless (rowid, code REFERENCES [order] (code), lost REFERENCES nowhere (id));
        INSERT INTO keyless VALUES ('same', 'six', 1), ('same', NULL, 1);
        CREATE TABLE loose (k TEXT PRIMARY KEY, id REFERENCES [order]);
        INSERT INTO loose VALUES (NULL, 7), (NULL, 7);
        CREATE VIEW seen AS SELECT * FROM loose;"#,
    );
    let Printed { stdout: edges, stderr: notices } = sandbox.run("export d.db -o -");
    let expected = [
        "# orcagraph: source\ttarget",
        "keyless:1\torder:6",
        "loose:#1\torder:7",
        "loose:#2\torder:7",
        "\"odd \"\"name\"\"; --:'it''s',2\"\torder:7",
        "\"odd \"\"name\"\"; --:'x',1\"\torder:5",
        "order:5\torder:6",
    ];
    assert_eq!(edges.lines().collect::<Vec<_>>(), expected);
    for notice in ["skipped 1 reference from \"order\"", "\"nowhere\" is missing", "dropped 1 loop"] {
        assert!(notices.contains(notice), "{notices}");
    }
    assert_eq!(counts(&sandbox.json("cluster d.db")), (9, 6));
    assert_eq!(counts(&sandbox.json("convert d.db -o g.ocg")), (9, 6));
}

#[test]
fn rows_are_searched_by_their_text_and_the_database_is_left_as_it_was() {
    let sandbox = database(
        "CREATE TABLE artist (id INTEGER PRIMARY KEY, name TEXT, born INT, photo BLOB);
        CREATE TABLE album (title TEXT, note TEXT, artist REFERENCES artist);
        INSERT INTO artist VALUES (1, 'Björk', 1965, x'626c6f62'), (2, CAST(x'41ff' AS TEXT), NULL, NULL);
        INSERT INTO album VALUES ('Debut', 'first', 1);",
    );
    let before = sandbox.read("d.db");
    assert_eq!(counts(&sandbox.json("index d.db -o s.ocs")), (3, 1));
    assert!(sandbox.read("d.db") == before && sandbox.files_in(".") == ["d.db", "s.ocs"]);
    let answers = sandbox.run("search s.ocs bjork debut").stdout;
    assert!(answers.starts_with("1. score 1.000\n   album:1  «Debut» | first\n   → artist:1  «Björk»\n"), "{answers}");
    assert_eq!(sandbox.json("near s.ocs debut --type artist")["answers"][0]["node"], "artist:1");
    assert_eq!(sandbox.json("search s.ocs blob")["unmatched"][0]["word"], "blob");
}

#[test]
fn a_database_that_cannot_be_read_in_place_or_is_damaged_is_refused() {
    let sandbox = database(
        "CREATE TABLE t (a, b REFERENCES t (a));
        WITH n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n LIMIT 5000) INSERT INTO t SELECT i, 1 FROM n;",
    );
    failed(sandbox.piped("index - -o s.ocs", sandbox.read("d.db")), 1, "read in place");
    sandbox.fails("index d.db --text t.tsv -o s.ocs", 2, "--text do not apply");
    sandbox.fails("cluster d.db --separator ,", 2, "--separator");
    sandbox.write("cut.db", &sandbox.read("d.db")[..20_000]);
    sandbox.fails("index cut.db -o s.ocs", 1, "cannot read the database");
}

#[test]
fn a_write_ahead_log_is_read_and_is_not_needed_where_none_can_be_made() {
    let sandbox = database(
        "PRAGMA journal_mode = WAL; CREATE TABLE t (a, b REFERENCES t (a));
        INSERT INTO t VALUES (1, 2), (2, NULL);",
    );
    // The name leaves no room for the log's, which bars even root as a read-only folder would bar others.
    let cramped = format!("{}?%41 #", "d".repeat(247));
    sandbox.write(&cramped, sandbox.read("d.db"));
    assert_eq!(succeeded(sandbox.command("info --json").arg(cramped).output().unwrap()).json()["edges"], 1);

    let writer = rusqlite::Connection::open(sandbox.path("d.db")).unwrap();
    writer.execute_batch("PRAGMA foreign_keys = OFF; INSERT INTO t VALUES (3, 1)").unwrap();
    assert_eq!(counts(&sandbox.json("info d.db")), (3, 2));
}
