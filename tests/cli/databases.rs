//! SQLite databases as graphs.

use orcagraph::{Context, Graph, Output, Store};

use crate::support::*;

/// Makes a sandbox with the database `d.db`, built by `sql`.
pub fn database(sql: &str) -> Sandbox {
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
    let answers = sandbox.run("search s.ocs bjork debut --rank distance").stdout;
    assert!(answers.starts_with("1. score 1.000\n   album:1  «Debut»\n   → artist:1  «Björk»\n"), "{answers}");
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

/// Lists the node ids of `d.db`, read with some flags.
fn ids(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    sandbox.run(&format!("cluster d.db {flags} -o c.tsv"));
    Vec::from_iter(sandbox.text("c.tsv").lines().skip(1).map(|line| line.split('\t').next().unwrap().to_owned()))
}

/// Returns the root of the first answer from `s.ocs`.
fn top(sandbox: &Sandbox, words: &str) -> Option<String> {
    sandbox.json(&format!("search s.ocs {words}"))["answers"][0]["root"].as_str().map(String::from)
}

const ACCOUNTS: &str = "CREATE TABLE user (id INTEGER PRIMARY KEY, name TEXT, PasswordHash TEXT);
    CREATE TABLE login (token TEXT PRIMARY KEY, user REFERENCES user, device TEXT) WITHOUT ROWID;
    CREATE TABLE visit (login REFERENCES login, page TEXT, PRIMARY KEY (login, page));
    INSERT INTO user VALUES (4, 'Ann', 'hush1');
    INSERT INTO login VALUES ('hush3', 4, 'phone'), ('hush2', 4, 'laptop');
    INSERT INTO visit VALUES ('hush3', 'home'), ('hush4', 'lost');";

#[test]
fn secrets_and_their_copies_reach_neither_texts_nor_ids() {
    let sandbox = database(ACCOUNTS);
    let notices = sandbox.run("index d.db -o s.ocs").stderr;
    assert!(notices.contains(r#""login.token", "user.PasswordHash", "visit.login"; --include"#), "{notices}");
    assert_eq!(ids(&sandbox, ""), ["login:#1", "login:#2", "user:4", "visit:#1", "visit:#2"]);
    let found = sandbox.json("search s.ocs ann home");
    assert_eq!(found["nodes"]["login:#2"]["text"], "phone");
    for secret in ["hush1", "hush2", "hush3", "hush4"] {
        assert_eq!(top(&sandbox, secret), None);
    }
}

#[test]
fn tables_and_columns_are_included_and_excluded_by_name() {
    let sandbox = database(ACCOUNTS);
    sandbox.run("index d.db -o s.ocs --include user.passwordhash --exclude login.device");
    assert_eq!([top(&sandbox, "hush1"), top(&sandbox, "phone")], [Some("user:4".into()), None]);
    sandbox.run("index d.db -o s.ocs --include user --include visit.page");
    assert_eq!([top(&sandbox, "hush1"), top(&sandbox, "lost")], [None, Some("visit:#2".into())]);
    assert_eq!(ids(&sandbox, "--include user --exclude user.id"), ["user:#1"]);
    assert_eq!(ids(&sandbox, "--include login --include login.token"), ["login:'hush2'", "login:'hush3'"]);
    assert_eq!(counts(&sandbox.json("info d.db --exclude visit")), (3, 2));
    assert_eq!(counts(&sandbox.json("info d.db --exclude login.user")), (5, 1));
    sandbox.fails("index d.db -o x.ocs --exclude user.nmae", 2, "the nearest is \"user.name\"");
    sandbox.fails("index d.db -o x.ocs --exclude user --include USER", 2, "both included and excluded");
    sandbox.write("g", TWO_TRIANGLES);
    sandbox.fails("info g --exclude user", 2, "--exclude does not apply");
}

#[test]
fn a_key_on_a_column_that_calls_a_maths_function_gives_edges() {
    let sandbox = database(
        "CREATE TABLE decade (start INTEGER PRIMARY KEY);
        CREATE TABLE film (year INT, decade INT AS (sign(year / 10.0) * 10) REFERENCES decade);
        INSERT INTO decade VALUES (1980), (1990); INSERT INTO film VALUES (1984), (1999);
        PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 'sign', 'floor');",
    );
    assert!(sandbox.run("export d.db -o -").stdout.ends_with("decade:1980\tfilm:1\ndecade:1990\tfilm:2\n"));
}

#[test]
fn a_full_text_table_is_read_if_it_keeps_its_texts_and_the_tables_that_it_made_are_not() {
    let sandbox = database(
        "CREATE TABLE post_content (id INTEGER PRIMARY KEY, body); INSERT INTO post_content VALUES (1, 'x');
        CREATE VIRTUAL TABLE post USING fts5(body, content = 'post_content', content_rowid = 'id');
        CREATE TABLE old_content (body); INSERT INTO old_content VALUES ('x');
        CREATE VIRTUAL TABLE old USING fts4(content='old_content');
        CREATE VIRTUAL TABLE note USING fts5(body, columnsize = 0); INSERT INTO note VALUES ('y');
        CREATE TABLE note_docsize (bytes); INSERT INTO note_docsize VALUES (1);
        CREATE VIRTUAL TABLE map_box USING rtree(id, low, high); INSERT INTO map_box VALUES (1, 0, 1);",
    );
    assert_eq!(ids(&sandbox, ""), ["note:1", "note_docsize:1", "old_content:1", "post_content:1"]);
}

#[test]
fn a_key_is_text_just_where_it_gives_no_edge() {
    let sandbox = database(
        "CREATE TABLE region (country TEXT, name TEXT, code TEXT COLLATE NOCASE UNIQUE, PRIMARY KEY (country, name));
        CREATE TABLE shop (country, region, code REFERENCES region (code), owner REFERENCES nowhere,
            FOREIGN KEY (country, region) REFERENCES region);
        INSERT INTO region VALUES ('Austria', 'Tyrol', 'at7');
        INSERT INTO shop VALUES ('Austria', 'Tyrol', 'AT7', 'Ann'), ('Monaco', NULL, 'mc', NULL), ('Italy', 'Elba', NULL, NULL);",
    );
    sandbox.run("index d.db -o s.ocs");
    for (word, id, text) in
        [("ann", "shop:1", "Ann"), ("monaco", "shop:2", "Monaco | mc"), ("elba", "shop:3", "Italy | Elba")]
    {
        assert_eq!(sandbox.json(&format!("search s.ocs {word}"))["nodes"][id]["text"], text);
    }
}

/// Runs SQL on `d.db` in another process, which gives up at once if it meets a lock. Tells whether that succeeded.
fn runs_elsewhere(sandbox: &Sandbox, sql: &str) -> bool {
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    command.args(["--ignored", "databases::second_process"]).env("SQL", sql).current_dir(sandbox.path(""));
    command.output().unwrap().status.success()
}

#[test]
#[ignore = "it is a part of other tests"]
fn second_process() {
    let Ok(sql) = std::env::var("SQL") else { return };
    let connection = rusqlite::Connection::open("d.db").unwrap();
    connection.busy_timeout(std::time::Duration::ZERO).unwrap();
    connection.execute_batch(&sql).unwrap();
}

/// Names the files of `d.db` to the library in every role, from two threads at once.
fn use_in_every_way(sandbox: &Sandbox, rows: u64) {
    let context = Context::new(Default::default()).unwrap();
    let database = sandbox.path("d.db");
    let use_all = || {
        let corpus = orcagraph::read_corpus(&database, None, &Default::default(), &context).unwrap();
        assert_eq!(corpus.graph().info().nodes, rows);
        for file in ["d.db", "d.db-shm", "d.db-wal", "d.db-journal"].map(|name| sandbox.path(name)) {
            assert!(!Store::is_at(&file) && Store::open(&file).is_err() && Graph::open(&file).is_err());
            assert!(Output::file(&file).is_err());
            assert!(orcagraph::read_clustering(&file, corpus.graph(), &context).is_err());
            let _ = orcagraph::read_graph(&file, &Default::default(), &context);
        }
        let _ = orcagraph::read_graph(sandbox.path(""), &Default::default(), &context);
    };
    std::thread::scope(|scope| {
        scope.spawn(use_all);
        use_all();
    });
}

#[test]
fn a_caller_keeps_its_locks_and_its_rows() {
    for journal in ["WAL", "DELETE"] {
        let sandbox = database(&format!("PRAGMA journal_mode = {journal}; CREATE TABLE t (a)"));
        let caller = rusqlite::Connection::open(sandbox.path("d.db")).unwrap();
        caller.execute_batch("INSERT INTO t VALUES (1); BEGIN IMMEDIATE; INSERT INTO t VALUES (2)").unwrap();
        use_in_every_way(&sandbox, 1);
        assert!(!runs_elsewhere(&sandbox, "BEGIN IMMEDIATE"), "{journal}");
        caller.execute_batch("COMMIT").unwrap();
        use_in_every_way(&sandbox, 2);
        // A process that took itself for the last user would delete the log, and the caller's next row with it.
        assert!(runs_elsewhere(&sandbox, "INSERT INTO t VALUES (3)"), "{journal}");
        caller.execute_batch("INSERT INTO t VALUES (4)").unwrap();
        assert_eq!(sandbox.json("info d.db")["nodes"], 4, "{journal}");
    }
}

#[test]
fn arrays_refuse_a_choice_of_tables() {
    let mut options = orcagraph::ReadOptions::default();
    options.exclude = vec!["user".into()];
    let context = orcagraph::Context::new(Default::default()).unwrap();
    let error = orcagraph::build_graph(&orcagraph::EdgeArrays::new(2, &[0], &[1]), None, &options, &context);
    assert!(error.unwrap_err().to_string().starts_with("--exclude does not apply"));
}
