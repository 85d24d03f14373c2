"""The daily job through the package."""

import pickle

import networkx as nx
import orcagraph
import pandas as pd
import pytest


def cliques(*starts):
    return [(at + a, at + b) for at in starts for a in range(6) for b in range(a)]


def test_a_result_brings_its_options_and_no_number_is_used_again():
    first = orcagraph.cluster(cliques(0, 10, 20), objective="cpm", resolution=0.5)
    second = orcagraph.cluster(cliques(0, 10), initial=pickle.loads(pickle.dumps(first)))
    assert second.record == "objective=cpm resolution=0.5 highest=2"
    third = orcagraph.cluster(cliques(0, 10, 30), initial=second)
    assert third.membership.tolist() == [0] * 6 + [1] * 6 + [3] * 6


def test_a_result_brings_its_directions_and_its_tree():
    graph = nx.DiGraph(nx.ring_of_cliques(300, 4))
    first = orcagraph.cluster(graph, objective="map", nested=True, directed=True)
    again = orcagraph.cluster(graph, initial=first)
    assert again.record == first.record and len(first.levels) > 1
    for old, new in zip(first.levels, again.levels, strict=True):
        assert old.membership.tolist() == new.membership.tolist()


def test_edges_in_memory_and_in_files_update_a_graph_file(tmp_path):
    orcagraph.convert([("a", "b", 1), ("b", "c", 2)], tmp_path / "0.ocg", keep_directions=True)
    (tmp_path / "gone.csv").write_text("source,target\nb,c\nb,a\n")
    changes = {"add": [("b", "a", 4), ("d", "a", 3)], "remove": tmp_path / "gone.csv"}
    with pytest.raises(ValueError, match="also an input"):
        orcagraph.convert(tmp_path / "0.ocg", tmp_path / "gone.csv", **changes)
    counts = orcagraph.convert(tmp_path / "0.ocg", tmp_path / "1.ocg", **changes)
    assert (counts["removed"], counts["absent"], counts["new_nodes"]) == (1, 1, 1)
    orcagraph.export(tmp_path / "1.ocg", tmp_path / "1.csv")
    assert (tmp_path / "1.csv").read_text() == "source,target,weight\na,b,1\nb,a,4\nd,a,3\n"


def test_results_are_compared(tmp_path):
    old, new = (orcagraph.cluster(cliques(*starts)) for starts in [(0, 10), (10, 20)])
    assert orcagraph.compare(old, new, tmp_path / "changes.parquet")["ari"] == 1
    assert orcagraph.compare(old.to_pandas(), new)["common"] == 6
    assert pd.read_parquet(tmp_path / "changes.parquet")["event"].tolist() == [
        "gone",
        "kept",
        "new",
    ]
