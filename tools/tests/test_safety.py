"""No call loses its caller's rows, shows what is private, or ends the process."""

import contextlib
import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import orcagraph
import pytest

ELSEWHERE = """
import sqlite3, sys
database = sqlite3.connect(sys.argv[1], timeout=0, isolation_level=None)
print(database.execute(sys.argv[2]).fetchall())
database.close()
"""


def elsewhere(database: Path, sql: str) -> str:
    """Runs a statement in another process, and returns its rows or its error."""
    command = [sys.executable, "-c", ELSEWHERE, str(database), sql]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return (done.stdout + done.stderr).strip()


def use_in_every_way(database: Path, out: Path, rows: int) -> None:
    with ThreadPoolExecutor() as pool:
        stores = pool.map(lambda name: orcagraph.index(database, out / name), ["a.ocs", "b.ocs"])
        assert [store["nodes"] for store in stores] == [rows, rows]
    assert len(orcagraph.cluster(database).nodes) == rows
    # The folder stands for the database, unless a log lies beside that.
    with contextlib.suppress(ValueError):
        assert len(orcagraph.cluster(database.parent).nodes) == rows
    mistakes = [
        lambda file: orcagraph.Store(file),
        lambda file: orcagraph.evaluate(database, file),
        lambda file: orcagraph.index([(1, 2)], out / "c.ocs", text=file),
        lambda file: orcagraph.export([(1, 2)], file),
    ]
    for file in list(database.parent.iterdir()):
        for mistake in mistakes:
            with pytest.raises(ValueError, match=database.name):
                mistake(file)


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_a_caller_keeps_its_locks_and_its_rows(tmp_path: Path, journal: str) -> None:
    database = tmp_path / "data" / "app.db"
    database.parent.mkdir()
    with contextlib.closing(sqlite3.connect(database, isolation_level=None)) as caller:
        caller.executescript(
            f"PRAGMA journal_mode = {journal}; CREATE TABLE t (a); INSERT INTO t VALUES ('one')"
        )
        caller.execute("BEGIN IMMEDIATE")
        caller.execute("INSERT INTO t VALUES ('two')")
        use_in_every_way(database, tmp_path, rows=1)
        assert "database is locked" in elsewhere(database, "BEGIN IMMEDIATE")
        caller.execute("COMMIT")
        use_in_every_way(database, tmp_path, rows=2)
        # A process that took itself for the last user would delete the log, and so the next row.
        assert elsewhere(database, "INSERT INTO t VALUES ('three')") == "[]"
        caller.execute("INSERT INTO t VALUES ('four')")
        assert elsewhere(database, "SELECT count(*) FROM t") == "[(4,)]"


def test_secrets_are_indexed_only_when_they_are_asked_for(
    tmp_path: Path, caplog: pytest.LogCaptureFixture
) -> None:
    database, store = tmp_path / "staff.db", tmp_path / "staff.ocs"
    with contextlib.closing(sqlite3.connect(database)) as connection:
        connection.executescript(
            "CREATE TABLE staff (n, [a,b], api_token); INSERT INTO staff VALUES ('x', 'y', 'z')"
        )

    def text(**options: object) -> str:
        orcagraph.index(database, store, **options)
        return orcagraph.search(store, "x").texts["staff:1"]

    assert text() == "x | y"
    assert "staff.api_token" in caplog.text
    assert text(include="staff.api_token", exclude=["staff.a,b"]) == "x | z"
    with pytest.raises(ValueError, match="names no TABLE"):
        text(exclude=["staff.n", "stuff"])


def test_outputs_are_as_private_as_their_own_inputs(tmp_path: Path) -> None:
    edges = tmp_path / "edges.tsv"
    edges.write_text("1\t2\n2\t3\n")
    usual = edges.stat().st_mode & 0o777
    for mode in [0o600, usual]:
        edges.chmod(mode)
        out = tmp_path / oct(mode)
        out.mkdir(exist_ok=True)
        orcagraph.convert(edges, out / "graph.ocg")
        orcagraph.index(edges, out / "store.ocs")
        orcagraph.export(edges, out / "graph.gml")
        orcagraph.report(edges, orcagraph.cluster(edges), out / "report.html")
        assert {file.stat().st_mode & 0o777 for file in out.iterdir()} == {mode}


def test_a_store_that_shrinks_is_an_error(tmp_path: Path) -> None:
    path = tmp_path / "ring.ocs"
    orcagraph.index([(node, (node + 1) % 5000) for node in range(5000)], path)
    with orcagraph.Store(path) as store:
        assert store.search("1 9").answers
        os.truncate(path, 100)
        for query in [store.search, store.near]:
            with pytest.raises(ValueError, match="the file was changed"):
                query("1 4000")
