"""Tables, databases and objects as other libraries make them."""

import decimal
import sqlite3
import subprocess
import uuid

import igraph
import networkx as nx
import orcagraph
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

GRAPH = nx.les_miserables_graph()
EDGES = nx.to_pandas_edgelist(GRAPH)
EXPECTED = orcagraph.cluster(GRAPH)


def assert_same_graph(graph, **options):
    assert set(orcagraph.cluster(graph, **options).nodes) == set(GRAPH)
    found = orcagraph.evaluate(graph, EXPECTED, **options)
    assert found.modularity == pytest.approx(EXPECTED.modularity)


@pytest.mark.parametrize(
    "graph",
    [
        nx.to_pandas_adjacency(GRAPH),
        nx.to_pandas_adjacency(GRAPH).iloc[::-1],
        nx.to_dict_of_dicts(GRAPH),
        {node: {other: edge["weight"] for other, edge in GRAPH[node].items()} for node in GRAPH},
        GRAPH.edges(data=True),
        GRAPH.edges(data="weight"),
        pa.Table.from_pandas(EDGES),
        pl.DataFrame(EDGES.to_dict("list")),
        pl.DataFrame(EDGES.to_dict("list")).lazy(),
        EDGES.set_index("source"),
        EDGES.set_axis(["he", "she", "weight"], axis=1).set_index(["he", "she"]),
        EDGES.assign(how="meets")[["source", "how", "target", "weight"]].set_axis(
            ["he", "how", "she", "weight"], axis=1
        ),
    ],
)
def test_every_form_of_a_graph_is_the_same_graph(graph):
    assert_same_graph(graph)


def test_iterators_and_lists_of_neighbours_are_unweighted_graphs():
    expected = orcagraph.evaluate(GRAPH, EXPECTED, weight=None).modularity
    for graph in [iter(GRAPH.edges), set(GRAPH.edges), nx.to_dict_of_lists(GRAPH)]:
        assert orcagraph.evaluate(graph, EXPECTED).modularity == pytest.approx(expected)
    assert orcagraph.cluster({1: [2], 3: []}).nodes == [1, 3, 2]
    with pytest.raises(ValueError, match="DataFrame"):
        orcagraph.cluster(EDGES.to_dict("list"))


def test_a_doubtful_frame_is_refused_with_advice_that_works():
    ends = [(node, (node + step) % 60) for node in range(60) for step in (1, 7)]
    frame = pd.DataFrame([(row, *edge) for row, edge in enumerate(ends)], columns=list("rab"))
    with pytest.raises(ValueError, match="--source 2 --target 3"):
        orcagraph.cluster(frame)
    assert len(orcagraph.cluster(frame, source=2, target=3).nodes) == 60


def test_clusterings_of_igraph_are_evaluated():
    unnamed = igraph.Graph.from_networkx(GRAPH)
    named = igraph.Graph.from_networkx(GRAPH, vertex_attr_hashable="name")
    for graph in (unnamed, named):
        found = graph.community_multilevel(weights="weight")
        for same in (graph, GRAPH, EDGES):
            assert orcagraph.evaluate(same, found).modularity == pytest.approx(found.modularity)


def test_parquet_keeps_ends_in_indexes_structures_and_folders(tmp_path):
    unknown = EDGES.set_axis(["he", "she", "count"], axis=1)
    unknown.set_index(["he", "she"]).to_parquet(tmp_path / "both", compression="brotli")
    unknown.set_index("he").to_parquet(tmp_path / "one")
    unknown.to_parquet(tmp_path / "folder", partition_cols=["he"])
    pq.write_table(pa.table({"edge": EDGES.to_dict("records")}), tmp_path / "structure")
    for name in ["both", "one", "folder", "structure"]:
        assert_same_graph(tmp_path / name)


def test_parquet_keeps_wide_ids_apart(tmp_path):
    path = tmp_path / "g.parquet"
    ids = [-3, 2**100, 2**100 + 1]
    pl.DataFrame(
        {"src": ids[:2], "dst": ids[1:]}, {"src": pl.Int128, "dst": pl.Int128}
    ).write_parquet(path)
    assert orcagraph.cluster(path).nodes == ids
    wide = pa.array([decimal.Decimal(10**60 + step) for step in range(3)], pa.decimal256(70, 2))
    pq.write_table(pa.table({"src": wide[:2], "dst": wide[1:]}), path)
    assert orcagraph.cluster(path).nodes == [10**60 + step for step in range(3)]
    raw = pa.array([uuid.UUID(int=step).bytes for step in range(3)], pa.binary(16))
    pq.write_table(pa.table({"src": raw[:2], "dst": raw[1:]}), path)
    assert orcagraph.cluster(path).nodes == [f"0x{step:032x}" for step in range(3)]


def test_a_locked_database_is_not_read_around_its_lock(binary, tmp_path):
    database = sqlite3.connect(tmp_path / "d", isolation_level=None)
    database.executescript(
        "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL;"
        "CREATE TABLE t(id INTEGER PRIMARY KEY, up REFERENCES t); INSERT INTO t VALUES (1, NULL);"
        "PRAGMA wal_checkpoint(TRUNCATE); BEGIN EXCLUSIVE"
    )
    result = subprocess.run([binary, "info", tmp_path / "d"], capture_output=True, text=True)
    assert (result.returncode, "locked" in result.stderr) == (1, True)


def test_keys_of_an_unknown_collation_are_compared_by_their_bytes(tmp_path, caplog):
    database = sqlite3.connect(tmp_path / "d")
    database.create_collation("LOCALIZED", lambda a, b: (a < b) - (a > b))
    database.executescript(
        "CREATE TABLE p(k TEXT COLLATE LOCALIZED PRIMARY KEY); CREATE TABLE c(k REFERENCES p);"
        "INSERT INTO p VALUES ('a'), ('b'), ('c'); INSERT INTO c VALUES ('a'), ('c')"
    )
    database.close()
    counts = orcagraph.convert(tmp_path / "d", tmp_path / "g.ocg")
    assert (counts["nodes"], counts["edges"]) == (5, 2)
    assert "by their bytes" in caplog.text


def test_igraph_reads_the_ids_of_exported_gml(binary, tmp_path):
    orcagraph.convert([("R&D", 'the "lab"')], tmp_path / "g.ocg")
    subprocess.run([binary, "export", "g.ocg", "-o", "g.gml"], cwd=tmp_path, check=True)
    assert igraph.Graph.Read_GML(str(tmp_path / "g.gml")).vs["label"] == ["R&D", 'the "lab"']


def test_metis_export_warns_of_a_sum_that_overflows(binary, tmp_path):
    orcagraph.convert([(1, 2, 2**30), (2, 3, 2**30)], tmp_path / "g.ocg")
    command = [binary, "export", "g.ocg", "-o", "g.graph"]
    assert (
        "sum to more"
        in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
    )
