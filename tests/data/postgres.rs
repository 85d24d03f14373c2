//! `index postgres://…`, against the server that `.ci/postgres` starts.

use std::os::unix::fs::PermissionsExt;
use std::process::Output;

use postgres::{Client, NoTls};

use crate::sandbox;
use crate::support::*;

const PASSWORD: &str = "open/sesame";

fn setting(name: &str) -> String {
    std::env::var(format!("ORCAGRAPH_POSTGRES_{name}"))
        .expect("`.ci/postgres COMMAND` starts the server for these tests")
}

/// Returns the URL of a database, with the password in it.
fn url_of(database: &str) -> String {
    format!("postgres://tester:open%2Fsesame@localhost:{}/{database}", setting("PORT"))
}

/// Makes a database anew, and connects to it.
fn database(name: &str, sql: &str) -> Client {
    let mut server = Client::connect(&url_of("postgres"), NoTls).unwrap();
    server.batch_execute(&format!("DROP DATABASE IF EXISTS {name}")).unwrap();
    server.batch_execute(&format!("CREATE DATABASE {name}")).unwrap();
    let mut client = Client::connect(&url_of(name), NoTls).unwrap();
    client.batch_execute(sql).unwrap();
    client
}

fn index(sandbox: &Sandbox, url: &str, variables: &[(&str, &str)]) -> Output {
    let mut command = sandbox.command(&format!("index {url} -o s.ocs --json"));
    let output = command.env("HOME", sandbox.path("")).envs(variables.iter().copied()).output().unwrap();
    assert!(
        ![&output.stdout, &output.stderr].iter().any(|printed| String::from_utf8_lossy(printed).contains("sesame"))
    );
    output
}

#[test]
fn chinook_gives_the_same_answers_from_a_file_a_folder_and_a_server() {
    let sandbox = sandbox();
    let file = rusqlite::Connection::open_with_flags(
        sandbox.path("search/chinook.sqlite"),
        rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY,
    )
    .unwrap();
    let list = |sql: String| -> Vec<String> {
        file.prepare(&sql).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    };
    let mut client = database("chinook", "");
    let mut constraints = Vec::new();
    for (table, text) in crate::keys::write_folder(&file, &sandbox, "folder") {
        let kind = "CASE WHEN type LIKE 'INT%' THEN 'int' WHEN type LIKE 'NUM%' THEN 'numeric(10, 2)' ELSE 'text' END";
        let columns =
            list(format!("SELECT printf('\"%w\" %s', name, {kind}) FROM pragma_table_info('{table}')")).join(", ");
        let key = list(format!("SELECT printf('\"%w\"', name) FROM pragma_table_info('{table}') WHERE pk ORDER BY pk"))
            .join(", ");
        client.batch_execute(&format!("CREATE TABLE \"{table}\" ({columns}, PRIMARY KEY ({key}))")).unwrap();
        let mut copy = client.copy_in(&format!("COPY \"{table}\" FROM STDIN (FORMAT csv, HEADER)")).unwrap();
        std::io::Write::write_all(&mut copy, text.as_bytes()).unwrap();
        copy.finish().unwrap();
        let template = format!("ALTER TABLE \"{table}\" ADD FOREIGN KEY (\"%w\") REFERENCES \"%w\"");
        constraints.extend(list(format!(
            "SELECT printf('{template}', \"from\", \"table\") FROM pragma_foreign_key_list('{table}')"
        )));
    }
    client.batch_execute(&constraints.join(";")).unwrap();

    let questions = sandbox.text("search/chinook.questions.tsv");
    sandbox.write(
        "questions",
        Vec::from_iter(questions.lines().skip(1).map(|line| line.split('\t').next().unwrap())).join("\n"),
    );
    let answers_from = |source: &str| {
        assert_eq!(counts(&sandbox.json(&format!("index {source} -o s.ocs"))), (15_607, 33_244), "{source}");
        let batch = sandbox.json("search s.ocs --queries questions");
        Vec::from_iter(batch["queries"].as_array().unwrap().iter().map(|query| query["answers"].clone()))
    };
    let expected = answers_from("search/chinook.sqlite");
    assert!(answers_from(&url_of("chinook")) == expected);
    assert!(answers_from("folder --key Customer.SupportRepId=Employee.EmployeeId") == expected);
}

#[test]
fn schemas_composite_keys_and_partitions_are_read_and_secrets_are_not() {
    database(
        "kinds",
        "CREATE TABLE region (country char(4), name text, picture bytea, PRIMARY KEY (country, name));
        CREATE SCHEMA sales;
        CREATE TABLE sales.shop (id int, opened date, country char(4), region text, password text, notes jsonb, PRIMARY KEY (id, opened),
            FOREIGN KEY (country, region) REFERENCES region) PARTITION BY RANGE (opened);
        CREATE TABLE sales.early PARTITION OF sales.shop FOR VALUES FROM (MINVALUE) TO ('2020-01-01');
        CREATE TABLE sales.late PARTITION OF sales.shop DEFAULT;
        CREATE TABLE sales.sale (shop int, opened date, amount numeric(8, 2), FOREIGN KEY (shop, opened) REFERENCES sales.shop);
        CREATE VIEW seen AS SELECT * FROM region;
        INSERT INTO region VALUES ('AT', 'Tyrol', 'blob');
        INSERT INTO sales.shop VALUES (1, '2019-05-01', 'AT', 'Tyrol', 'hush', '{\"town\": \"Kitzb\\u00fchel\"}'), (2, '2021-06-02', 'AT', 'Tyrol', NULL, NULL);
        INSERT INTO sales.sale VALUES (2, '2021-06-02', 12.50)",
    );
    let sandbox = Sandbox::new();
    assert_eq!(counts(&sandbox.json(&format!("index {} -o s.ocs", url_of("kinds")))), (4, 3));
    assert_eq!(std::fs::metadata(sandbox.path("s.ocs")).unwrap().permissions().mode() & 0o077, 0);
    let path = ["sales.sale:1", "sales.shop:2,'2021-06-02'", "region:'AT','Tyrol'", "sales.shop:1,'2019-05-01'"];
    assert_eq!(sandbox.json("search s.ocs sale kitzbühel")["answers"][0]["paths"][1], serde_json::json!(path));
    assert_eq!(sandbox.json("search s.ocs 12.5")["answers"][0]["root"], "sales.sale:1");
    assert_eq!(sandbox.json("search s.ocs hush blob")["unmatched"].as_array().unwrap().len(), 2);
    assert_eq!(
        counts(&sandbox.json(&format!("index {} -o s.ocs --schema sales --exclude sale", url_of("kinds")))),
        (2, 0)
    );
    sandbox.fails(&format!("index {} -o s.ocs --schema lost", url_of("kinds")), 1, "names no schema");
}

#[test]
fn the_password_comes_as_for_libpq_and_reaches_no_message_and_tls_is_checked_as_asked() {
    database("guarded", "CREATE TABLE t (a text); INSERT INTO t VALUES ('x')");
    let sandbox = Sandbox::new();
    let whole = url_of("guarded");
    let bare = whole.replace(":open%2Fsesame", "");
    failed(index(&sandbox, &bare, &[]), 1, "set PGPASSWORD");
    succeeded(index(&sandbox, &bare, &[("PGPASSWORD", PASSWORD)]));
    succeeded(index(&sandbox, &format!("{bare}?password=open%2Fsesame&sslmode=require"), &[]));
    sandbox.write(".pgpass", format!("*:*:other:*:no\nlocalhost:*:guarded:tester:{PASSWORD}\n"));
    std::fs::set_permissions(sandbox.path(".pgpass"), PermissionsExt::from_mode(0o600)).unwrap();
    succeeded(index(&sandbox, &bare, &[]));
    failed(index(&sandbox, &whole.replace("open", "wrong"), &[]), 1, "password authentication failed");
    failed(index(&sandbox, &format!("{whole}_lost"), &[]), 1, "does not exist");
    failed(index(&sandbox, &whole.replace("%2F", "/"), &[]), 2, "percent-encoded");
    for misplaced in [format!("cluster {whole}"), format!("search {whole} x"), format!("info a {whole}")] {
        let output = sandbox.command(&misplaced).output().unwrap();
        assert!(!output.status.success() && !String::from_utf8_lossy(&output.stderr).contains("sesame"), "{misplaced}");
    }

    let trusting = format!("{whole}?sslrootcert={}&sslmode=verify", setting("CERTIFICATE"));
    succeeded(index(&sandbox, &format!("{trusting}-full"), &[]));
    let by_address = trusting.replace("localhost", "127.0.0.1");
    succeeded(index(&sandbox, &format!("{by_address}-ca"), &[]));
    failed(index(&sandbox, &format!("{by_address}-full"), &[]), 1, "certificate");
    failed(index(&sandbox, &whole, &[("PGSSLMODE", "verify-full")]), 1, "certificate");
}

#[test]
fn one_snapshot_is_streamed_within_the_budget_while_another_client_writes() {
    let mut writer = database(
        "busy",
        "CREATE TABLE a_parent (id int PRIMARY KEY, body text); CREATE TABLE z_child (parent int REFERENCES a_parent);
        INSERT INTO a_parent SELECT i, repeat('x', 10000) FROM generate_series(1, 12000) AS i;
        INSERT INTO z_child SELECT id FROM a_parent",
    );
    let sandbox = Sandbox::new();
    std::thread::scope(|scope| {
        let indexing = scope.spawn(|| sandbox.fits(&format!("index {} -o s.ocs --json", url_of("busy")), 48));
        for id in (20_000..).take_while(|_| !indexing.is_finished()) {
            writer
                .batch_execute(&format!(
                    "INSERT INTO a_parent VALUES ({id}); INSERT INTO z_child VALUES ({id}); SELECT pg_sleep(0.005)"
                ))
                .unwrap();
        }
        let printed = indexing.join().unwrap();
        let (nodes, edges) = counts(&printed.json());
        assert!(nodes == 2 * edges && edges >= 12_000 && !printed.stderr.contains("lacks"), "{nodes} {edges}");
    });
}
