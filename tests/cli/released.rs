//! Programs that follow a release's manual keep working. Its examples are kept in `tests/released`.

#[path = "../released/api.rs"]
mod api;

use crate::support::*;

#[test]
#[cfg(unix)]
fn the_released_commands_still_run() {
    let sandbox = Sandbox::with("mails.csv", "day,sender,receiver,count\n1,ann,bo,3\n");
    sandbox.write("texts.tsv", "node\ttext\n1\tThe instructor\n");
    sandbox.write("old.ocs", std::fs::read(in_project("formats/fixtures/store-1/hubs.ocs")).unwrap());
    let rows = "CREATE TABLE Artist (name); INSERT INTO Artist VALUES ('Led Zeppelin plays jazz in Brazil')";
    for name in ["shop.sqlite", "chinook.sqlite", "music.sqlite"] {
        rusqlite::Connection::open(sandbox.path(name)).unwrap().execute_batch(rows).unwrap();
    }
    let script = std::fs::read_to_string(in_project("tests/released/commands.sh")).unwrap();
    let printed = succeeded(sandbox.shell(&format!("set -e; HOME=$PWD\n{script}"))).stdout;
    assert!(printed.contains("nmi") && printed.contains("«Trees»") && printed.contains("«Zeppelin»"), "{printed}");
}
