"""The Python package, as installed."""

import doctest
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import orcagraph
import pandas as pd
import pytest
import scipy.cluster.hierarchy
import scipy.sparse

PROJECT = Path(__file__).parents[2]
KARATE = PROJECT / "samples" / "karate.tsv"
TRIANGLES = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (5, 6), (6, 4)]


def weighted_graph():
    graph = nx.empty_graph(60)
    graph.add_edges_from(nx.planted_partition_graph(5, 12, 0.6, 0.05, seed=1).edges)
    for at, edge in enumerate(graph.edges):
        graph.edges[edge]["weight"] = 1 + at % 3
    return graph


@pytest.mark.parametrize(
    "page", ["docs/python.md", "docs/describe.md", "tests/released/python.txt"]
)
def test_the_manual_and_the_released_one_hold(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual = (PROJECT / page).read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(manual, {}, page, None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 5) == (0, True)


def test_every_function_has_an_example_that_holds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in filter(str.islower, set(orcagraph.__all__) - {"__version__"}):
        (examples,) = doctest.DocTestFinder().find(getattr(orcagraph, name))
        failed, tried = doctest.DocTestRunner().run(examples)
        assert (failed, tried > 0) == (0, True), name


def test_every_kind_of_graph_gives_the_same_clustering(tmp_path):
    graph = weighted_graph()
    table, matrix = nx.to_pandas_edgelist(graph), nx.to_scipy_sparse_array(graph)
    table.to_csv(tmp_path / "g.csv")
    kinds = [
        tmp_path / "g.csv",
        table.to_numpy(float),
        table.sample(frac=1, random_state=1)[["weight", "target", "source"]],
        list(graph.edges(data="weight")),
        matrix,
        scipy.sparse.triu(matrix),
        matrix.toarray(),
        igraph.Graph.from_networkx(graph),
    ]
    expected = orcagraph.cluster(graph)
    assert expected.modularity == pytest.approx(
        nx.community.modularity(graph, expected.communities())
    )
    for kind in kinds:
        found = orcagraph.cluster(kind)
        assert found.nodes == list(range(60)), type(kind)
        assert np.array_equal(found.membership, expected.membership)
        assert found.modularity == pytest.approx(expected.modularity)
    plain = orcagraph.cluster(graph, weight=None)
    assert plain.modularity == pytest.approx(
        nx.community.modularity(graph, plain.communities(), weight=None)
    )


def test_nodes_are_the_callers_own_in_the_callers_order():
    names = {1: ("a", 1), 2: frozenset({2}), 3: "3", 4: 3, 5: object(), 6: -0.5}
    graph = nx.Graph()
    graph.add_nodes_from([*reversed(names.values()), "alone"])
    graph.add_edges_from((names[a], names[b]) for a, b in TRIANGLES)
    found = orcagraph.cluster(graph)
    assert all(a is b for a, b in zip(found.nodes, graph, strict=True))
    assert found.membership.tolist() == [0, 0, 0, 1, 1, 1, 2]
    assert found.to_pandas()["node"].tolist() == list(graph)
    assert orcagraph.local(graph, [("a", 1)])[0].nodes == ["3", frozenset({2}), ("a", 1)]
    assert orcagraph.cluster(list(graph.edges)).clusters == 2
    assert orcagraph.cluster(np.array(TRIANGLES) * 10**17).nodes[-1] == 6 * 10**17
    named = igraph.Graph.TupleList((f"n{9 - a}", f"n{9 - b}") for a, b in TRIANGLES)
    assert orcagraph.cluster(named).nodes == named.vs["name"]


def test_empty_graphs_and_isolated_nodes():
    for empty in (nx.Graph(), np.empty((0, 2), int), pd.DataFrame({"a": [], "b": []}), []):
        found = orcagraph.cluster(empty)
        assert (found.nodes, found.communities(), found.modularity) == ([], [], None)
    assert orcagraph.cluster(scipy.sparse.csr_array((3, 3))).membership.tolist() == [0, 1, 2]


def test_the_result_equals_that_of_the_command(binary):
    flags = ["--algorithm", "ganc", "--k-range", "2,9", "--json"]
    summary = json.loads(subprocess.check_output([binary, "cluster", KARATE, *flags]))
    found = pickle.loads(pickle.dumps(orcagraph.cluster(KARATE, "ganc", k_range=(2, 9), threads=1)))
    assert (found.modularity, found.curvature_peaks) == (
        summary["modularity"],
        summary["curvature_peaks"],
    )
    assert np.array_equal(found.levels[-1].membership, found.membership)
    cut = scipy.cluster.hierarchy.fcluster(found.linkage, 3, "maxclust")
    unrefined = orcagraph.cluster(KARATE, "ganc", k=3, refinement_passes=0)
    assert orcagraph.evaluate(KARATE, cut, truth=unrefined).ari == 1


def test_clusterings_are_taken_in_any_form(tmp_path):
    halves = {node: "left" if node < 4 else "right" for node in range(1, 7)}
    forms = [
        halves,
        pd.Series(halves),
        list(halves.values()),
        np.array([9, 9, 9, -1, -1, -1]),
        [{1, 2, 3}, {4, 5, 6}],
        orcagraph.cluster(TRIANGLES).to_pandas(),
    ]
    for form in forms:
        measures = orcagraph.evaluate(TRIANGLES, form, truth={1: 0, 2: 0, 6: 1, 99: 1})
        assert (measures.modularity, measures.ari) == (pytest.approx(5 / 14), 1)
    grown = [*TRIANGLES, (7, 8)]
    assert orcagraph.cluster(grown, initial={1: 7, 2: 7, 5: 3}).membership.tolist() == [
        *[7, 7, 7, 3, 3, 3, 8, 8]
    ]
    assert orcagraph.cluster(grown, initial=halves).membership[5] == "right"


def test_a_truth_may_be_groups_that_overlap(tmp_path):
    halves = [{1, 2, 3}, {4, 5, 6}]
    groups = [[1, 2, 3, 99], [2, 3, 4, 5], [4, 5]]
    expected = pytest.approx((1 + 4 / 7 + 0.8) / 3)
    for kind in (list, set, tuple, np.array):
        measures = orcagraph.evaluate(TRIANGLES, halves, truth=list(map(kind, groups)))
        assert (measures.f1, measures.nmi) == (expected, None)
    graph = tmp_path / "g.ocg"
    orcagraph.convert(TRIANGLES, graph)
    listed = tmp_path / "groups.txt"
    listed.write_text("1 2 3\n2 3 4 5\n4 5\n")
    for truth in (groups, listed):
        assert orcagraph.evaluate(graph, halves, truth=truth).f1 == expected
    listed.write_text("1 2 3\n4 5 6\n")
    assert orcagraph.evaluate(graph, halves, truth=listed, truth_format="groups").ari == 1
    tuples_as_labels = [("a", 1)] * 3 + [("b", 2)] * 3
    assert orcagraph.evaluate(TRIANGLES, halves, truth=tuples_as_labels).f1 == 1
    with pytest.raises(ValueError, match="no group"):
        orcagraph.evaluate(TRIANGLES, halves, truth=[[98, 99]])


def test_directions_in_memory_have_the_weights_that_a_file_gives(tmp_path):
    def stored(graph):
        path = tmp_path / "g.ocg"
        assert orcagraph.convert(graph, path, keep_directions=True)["format_version"] == 2
        return path.read_bytes()

    def listed(header, edges):
        path = tmp_path / "edges.txt"
        path.write_text(header + "".join(f"{a} {b} {weight}\n" for a, b, weight in edges))
        return stored(path)

    arcs = [(0, 1, 2.0), (1, 0, 3.0), (1, 2, 5.0), (2, 0, 7.0)]
    directed = nx.DiGraph()
    directed.add_weighted_edges_from(arcs)
    table = pd.DataFrame(arcs, columns=["source", "target", "weight"])
    table.to_parquet(tmp_path / "arcs.parquet")
    matrix = nx.to_scipy_sparse_array(directed)
    for form in (arcs, directed, matrix, table, tmp_path / "arcs.parquet"):
        assert stored(form) == listed("", arcs)
    undirected = nx.Graph()
    undirected.add_weighted_edges_from(arcs[1:])
    for form in (undirected, nx.to_scipy_sparse_array(undirected, nodelist=[0, 1, 2])):
        assert stored(form) == listed("% sym positive\n", arcs[1:])


@pytest.mark.parametrize(
    ("graph", "options", "kind", "text"),
    [
        ("no such file", {}, FileNotFoundError, "no such file"),
        (TRIANGLES, {"max_size": 0}, ValueError, "--max-size must be 1 or more"),
        (
            TRIANGLES,
            {"algorithm": "louvain"},
            ValueError,
            '"louvain" for `algorithm`.*orca, leiden',
        ),
        (TRIANGLES, {"max_size": -1}, ValueError, '"-1" for `max_size`: invalid digit'),
        (TRIANGLES, {"max_size": True}, ValueError, "`max_size` needs a value"),
        (TRIANGLES, {"paper": "yes"}, ValueError, "`paper`: expected true or false"),
        (TRIANGLES, {"k": "two"}, ValueError, '"two" for `k`'),
        (TRIANGLES, {"k": 2, "k_range": (2, 3)}, ValueError, "`k_range` cannot be used with `k`"),
        (TRIANGLES, {"work_dir": ""}, ValueError, "`work_dir` needs a value"),
        (TRIANGLES, {"colour": 1}, TypeError, "`colour`"),
        (TRIANGLES, {"k": 7}, ValueError, "-k 7 is impossible"),
        (TRIANGLES, {"memory": "1M"}, MemoryError, "--memory"),
        (TRIANGLES, {"separator": ";"}, ValueError, "in memory"),
        ([(1, 2, -1)], {}, ValueError, "--weight none"),
        ([(1, None)], {}, ValueError, "missing"),
        (np.array([[1.0, np.nan]]), {}, ValueError, "missing"),
        (np.zeros((5, 4)), {}, ValueError, "2 or 3 columns"),
        (scipy.sparse.csr_array((2, 3)), {}, ValueError, "square"),
        (nx.path_graph(3), {"weight": "cost"}, ValueError, "cost"),
        (3, {}, TypeError, "not int"),
    ],
)
def test_errors_are_ordinary_exceptions(graph, options, kind, text):
    with pytest.raises(kind, match=text):
        orcagraph.cluster(graph, **options)


def test_the_callers_own_text_is_quoted_as_it_is(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(FileNotFoundError, match="--max-size: cannot"):
        orcagraph.cluster("--max-size")
    with pytest.raises(ValueError, match='"--max-size" for `algorithm`'):
        orcagraph.cluster(TRIANGLES, "--max-size")


def test_an_input_is_not_overwritten_and_notices_are_logged(tmp_path, caplog):
    (tmp_path / "g").write_text("1 2\n2 2\n")
    with pytest.raises(ValueError, match="also an input"):
        orcagraph.convert(tmp_path / "g", tmp_path / "g")
    assert orcagraph.convert([tmp_path / "g"], tmp_path / "g.ocg", layout="plain")["edges"] == 1
    assert "dropped 1 loop (--loops keep" in caplog.text


def test_other_threads_run_and_ctrl_c_stops_the_work():
    # A background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    started = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        orcagraph.local(KARATE, 1, restarts=4_000_000_000)
    assert time.monotonic() - started < 20


def test_the_command_and_the_types_are_installed():
    command = Path(sys.executable).with_name("orcagraph")
    assert subprocess.check_output([command, "cluster", KARATE, "-q"]).startswith(b"node\tcluster")
    assert subprocess.run([command, "cluster", KARATE, "-k", "0"], check=False).returncode == 2
    assert Path(orcagraph.__file__).with_name("py.typed").exists()


def test_a_result_gives_a_store_its_blocks_and_a_missing_node_is_named(tmp_path):
    graph = nx.relabel_nodes(nx.karate_club_graph(), "n{}".format)
    found, store = orcagraph.cluster(graph), tmp_path / "s.ocs"
    assert orcagraph.index(graph, store, clusters=found)["blocks"] == found.clusters
    assert orcagraph.search(store, "n0 n1", threads=1).answers[0].paths[1][-1] == "n1"
    with pytest.raises(ValueError, match="such as 30"):
        orcagraph.evaluate(nx.path_graph([10, 20, 30]), [{10, 20}])


def test_a_store_stays_open_until_it_is_closed_and_an_old_one_is_upgraded(tmp_path):
    old = Path(__file__).parents[2] / "formats/fixtures/store-1/hubs.ocs"
    path = tmp_path / "s.ocs"
    with pytest.raises(ValueError, match="do not apply"):
        orcagraph.index(old, path, lengths="unit")
    assert orcagraph.index(old, path)["format_version"] == 3
    with orcagraph.Store(path) as store:
        path.unlink()
        assert store.info["nodes"] == 10
        assert store.search("koln thun").answers == orcagraph.search(old, "koln thun").answers
        assert store.search("thun", rank="relevance").answers[0].node == "thun"
        assert store.near("thun", type="water", top=1).answers[0].node == "thunersee"
        assert not store.search("koln thun", time_limit=0).complete
    with pytest.raises(ValueError, match="closed"):
        store.search("koln")


@pytest.mark.parametrize("labels", [(17, 4), ("left", "right")])
@pytest.mark.parametrize("control", ["initial", "fixed"])
def test_the_result_s_own_level_has_its_labels(control, labels):
    found = orcagraph.cluster(TRIANGLES, **{control: dict(zip([1, 6], labels, strict=True))})
    (level,) = (level for level in found.levels if level.recommended)
    assert level.membership.tolist() == found.membership.tolist() == [*np.repeat(labels, 3)]


def test_a_job_that_outgrows_a_limit_on_memory_does_not_end_python(tmp_path):
    star = np.stack([np.zeros(400_000, int), np.arange(1, 400_001)], axis=1)
    orcagraph.convert(star, tmp_path / "g.ocg")
    (tmp_path / "c").write_text("".join(f"{node}\n" for node in range(400_001)))
    script = """
import re, resource, orcagraph
export = orcagraph.export
used = int(re.search(r"VmData:\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10
resource.setrlimit(resource.RLIMIT_DATA, (used + (48 << 20),) * 2)
print(export("g.ocg", "q.ocg", "c", quotient=True, memory="32M", threads=2)["edges"])
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, timeout=60)
    assert printed == b"400000\n"
