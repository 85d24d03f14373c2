"""Other tools read what orcagraph writes, and orcagraph reads what they write."""

import datetime
import decimal
import subprocess

import igraph
import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io

AWKWARD = ["a, b", 'say "hi"', "<b>&amp;</b>", "tab\there", "two\nlines", "é ü", "=1", "07", "a\\"]


@pytest.fixture
def run(binary, tmp_path):
    def run(*arguments):
        command = [binary, *arguments, "--quiet"]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout

    return run


def edges_of(graph):
    return {frozenset(map(str, (a, b))): w for a, b, w in graph.edges(data="weight", default=1)}


def awkward_graph():
    graph = nx.relabel_nodes(nx.cycle_graph(len(AWKWARD)), dict(enumerate(AWKWARD)))
    for at, edge in enumerate(graph.edges):
        graph.edges[edge]["weight"] = 0.3 * 1e-3**at
    graph.add_node("alone")
    return graph


def plain_graph():
    return nx.relabel_nodes(nx.karate_club_graph(), lambda node: f"n{node}")


@pytest.fixture
def read_back(run, tmp_path):
    def read_back(*arguments):
        run("export", *arguments, "-o", "back.gml")
        return nx.read_gml(tmp_path / "back.gml")

    return read_back


def assert_same(found, expected):
    assert set(map(str, found)) == set(map(str, expected))
    assert edges_of(found) == edges_of(expected)


def test_networkx_and_igraph_read_graphml_and_gml_with_clusters(run, tmp_path):
    graph = awkward_graph()
    nx.write_gml(graph, tmp_path / "in.gml")
    run("cluster", "in.gml", "-o", "c.parquet")
    clusters = dict(zip(*pq.read_table(tmp_path / "c.parquet").to_pydict().values(), strict=True))
    for name, read in [("g.graphml", nx.read_graphml), ("g.gml", nx.read_gml)]:
        run("export", "in.gml", "--clusters", "c.parquet", "-o", name)
        found = read(tmp_path / name)
        assert_same(found, graph)
        assert dict(found.nodes(data="cluster")) == clusters
    found = igraph.Graph.Read_GraphML(str(tmp_path / "g.graphml"))
    assert sorted(found.es["weight"]) == sorted(edges_of(graph).values())
    assert found.vcount() == len(graph)


def test_scipy_and_arrow_read_matrices_and_tables(run, tmp_path):
    graph = awkward_graph()
    nx.write_gml(graph, tmp_path / "in.gml")
    run("export", "in.gml", "-o", "g.mtx")
    expected = nx.to_numpy_array(graph, sorted(graph, key=str.encode))
    assert np.array_equal(scipy.io.mmread(tmp_path / "g.mtx").toarray(), expected)
    run("export", "in.gml", "-o", "g.parquet")
    rows = pq.read_table(tmp_path / "g.parquet").to_pylist()
    assert {frozenset((r["source"], r["target"])): r["weight"] for r in rows} == edges_of(graph)


def test_networkx_reads_edge_lists(run, tmp_path):
    graph = plain_graph()
    nx.write_gml(graph, tmp_path / "in.gml")
    run("export", "in.gml", "-o", "g.edgelist.gz")
    assert_same(nx.read_weighted_edgelist(tmp_path / "g.edgelist.gz"), graph)


@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_pajek, nx.write_edgelist]
)
def test_networkx_files_are_read(write, read_back, tmp_path):
    graph = awkward_graph() if write in (nx.write_gml, nx.write_graphml) else plain_graph()
    write(graph, tmp_path / "in")
    assert_same(read_back("in"), graph)


def test_networkx_adjacency_lists_are_read(read_back, tmp_path):
    graph = nx.gnm_random_graph(60, 70, seed=1)
    nx.write_adjlist(graph, tmp_path / "in")
    assert_same(read_back("in"), graph)


@pytest.mark.parametrize("kind", ["gml", "graphml", "pajek", "ncol"])
def test_igraph_files_are_read(kind, read_back, tmp_path):
    graph = plain_graph()
    theirs = igraph.Graph.TupleList(graph.edges(data="weight"), weights=True)
    theirs.write(str(tmp_path / "in"), format=kind)
    assert_same(read_back("in"), graph)


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("convert", [nx.to_scipy_sparse_array, nx.to_numpy_array])
def test_scipy_matrices_are_read(symmetry, convert, read_back, tmp_path):
    graph = nx.convert_node_labels_to_integers(plain_graph(), first_label=1)
    scipy.io.mmwrite(tmp_path / "in.mtx", convert(graph), symmetry=symmetry)
    assert_same(read_back("in.mtx"), graph)


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "zstd", "lz4"])
def test_parquet_of_any_types_is_read(compression, read_back, tmp_path):
    columns = {
        "seen": [datetime.datetime(2020, 1, 1)] * 3,
        "tags": [[1], [], None],
        "dst": pa.array([2**64 - 1, 2, 3], pa.uint64()),
        "src": pa.array([1.0, 3.0, 1.0], pa.float32()),
        "weight": [decimal.Decimal("1.50"), decimal.Decimal("0.25"), decimal.Decimal(2)],
        "note": pa.array(["a\tb\n", None, '"'], pa.string()).dictionary_encode(),
    }
    pq.write_table(pa.table(columns), tmp_path / "in", compression=compression, row_group_size=2)
    expected = nx.Graph()
    expected.add_weighted_edges_from([(1, 2**64 - 1, 1.5), (3, 2, 0.25), (1, 3, 2)])
    assert_same(read_back("in"), expected)


@pytest.mark.parametrize("kind", [pa.float16(), pa.decimal256(50, 3), pa.decimal128(30, 3)])
def test_parquet_weights_of_unusual_types(read_back, tmp_path, kind):
    # As a half float, the first is the text "12".
    values = (
        ["0.1934814453125", "128", "200.5"] if kind == pa.float16() else ["0.125", "128", "200.5"]
    )
    weights = pa.array(map(float if kind == pa.float16() else decimal.Decimal, values)).cast(kind)
    table = pa.table({"source": [1, 2, 3], "target": [2, 3, 4], "weight": weights})
    pq.write_table(table, tmp_path / "g.parquet")
    assert sorted(edges_of(read_back("g.parquet")).values()) == list(map(float, values))
