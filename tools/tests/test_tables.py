"""`describe` and `neighbours` against networkx, and our tables in pandas and DuckDB."""

import subprocess
from pathlib import Path

import duckdb
import networkx as nx
import orcagraph
import pandas as pd
import pytest

KARATE = Path(__file__).parents[2] / "samples" / "karate.tsv"
OF_CLUSTERS = "cluster size weight_inside weight_leaving density conductance bits_saved leaders"
OF_NODES = "node cluster degree pagerank confidence runner_up"


def test_the_clusters_figures_are_those_of_networkx():
    graph = nx.les_miserables_graph()
    groups = nx.community.louvain_communities(graph, seed=1)
    labels = {node: f"group {at}" for at, group in enumerate(groups) for node in group}
    table = orcagraph.describe(graph, labels)
    assert list(table) == OF_CLUSTERS.split()
    assert table["size"].is_monotonic_decreasing
    assert table["bits_saved"].sum() == pytest.approx(orcagraph.evaluate(graph, labels).bits_saved)
    for row in table.itertuples():
        part = graph.subgraph(node for node in graph if labels[node] == row.cluster)
        assert (row.size, row.weight_inside) == (len(part), part.size("weight"))
        assert row.weight_leaving == nx.cut_size(graph, part, weight="weight")
        assert row.density == pytest.approx(nx.density(part))
        assert row.conductance == pytest.approx(nx.conductance(graph, part, weight="weight"))
        inside = dict(part.degree(weight="weight"))
        assert [inside[node] for node in row.leaders] == sorted(inside.values())[::-1][:3]


@pytest.mark.parametrize("directed", [False, True])
def test_the_nodes_figures_and_neighbours_are_those_of_networkx(directed):
    graph = nx.gnm_random_graph(300, 700, seed=2, directed=directed)
    nx.set_edge_attributes(graph, {(a, b): 1 + (a + 2 * b) % 5 for a, b in graph.edges}, "weight")
    labels = {node: 10 * (node % 4) for node in graph}
    table = orcagraph.describe(graph, labels, nodes=True, keep_directions=directed)
    assert list(table) == OF_NODES.split() + ["in_degree", "out_degree"] * directed
    table = table.set_index("node")
    assert table["cluster"].to_dict() == labels
    assert table["pagerank"].to_dict() == pytest.approx(nx.pagerank(graph, tol=1e-12, max_iter=999))
    assert table["degree"].to_dict() == dict(graph.to_undirected().degree)
    for node, runner_up in table["runner_up"].items():
        others = {labels[other] for other in nx.all_neighbors(graph, node)} - {labels[node]}
        assert runner_up in others if others else pd.isna(runner_up)
    ways = {"in": graph.pred, "out": graph.succ} if directed else {"both": graph.adj}
    for direction, expected in ways.items():
        found = orcagraph.neighbours(graph, graph, direction, clusters=labels)
        rows = [(a, b, edge["weight"], labels[b]) for a in graph for b, edge in expected[a].items()]
        assert sorted(found.itertuples(index=False, name=None)) == sorted(rows)
        if directed:
            assert table[f"{direction}_degree"].to_dict() == {a: len(expected[a]) for a in graph}


def test_files_and_parts_keep_their_ids_and_labels(tmp_path):
    clusters, part = tmp_path / "clusters.csv", tmp_path / "part.csv"
    clusters.write_text("node,cluster\n6,x\n")
    around = orcagraph.neighbours(KARATE, 17, clusters=clusters)
    assert around["neighbour"].tolist() == [6, 7]
    assert around["cluster"].fillna("none").tolist() == ["x", "none"]
    found = orcagraph.cluster(KARATE)
    assert orcagraph.describe(KARATE, found)["leaders"][0] == [34, 33, 24]
    assert orcagraph.export(KARATE, part, found, only_clusters=1)["edges"] == 33
    assert orcagraph.export([("a b", "c"), ("c", "d")], part, only_nodes={"c", "a b"})["edges"] == 1


@pytest.mark.parametrize("ending", ["tsv", "csv", "parquet", "tsv.gz"])
def test_pandas_and_duckdb_read_every_table_with_its_names(binary, tmp_path, ending):
    def run(words):
        subprocess.check_call([binary, *words.split(), "--quiet"], cwd=tmp_path)

    graph = nx.relabel_nodes(nx.karate_club_graph(), "#é {},x".format)
    orcagraph.convert(graph, tmp_path / "g.ocg")
    (tmp_path / "k.tsv").write_bytes(KARATE.read_bytes())
    run("cluster g.ocg -o c.tsv")
    run("index g.ocg -o g.ocs")
    ends = "source target weight"
    for command, names in {
        "cluster g.ocg -o": "node cluster",
        "cluster k.tsv --paper -o p.tsv --hierarchy": "node level_1 level_2 level_3 level_4",
        "describe g.ocg c.tsv -o": OF_CLUSTERS,
        "describe g.ocg c.tsv --nodes": OF_NODES,
        "neighbours k.tsv 1 -o": "node neighbour weight",
        "local k.tsv 1 -o": "seed node",
        "compare c.tsv c.tsv -o": "old new nodes event",
        "export k.tsv -o": "source target",
        "export g.ocg -o": ends,
        "export g.ocg --clusters c.tsv -o": f"{ends} source_cluster target_cluster",
        "export g.ocg --clusters c.tsv --quotient -o": f"{ends} source_size target_size edges",
        "export g.ocs --nodes -o": "node cluster type text",
    }.items():
        run(f"{command} t.{ending}")
        path = str(tmp_path / f"t.{ending}")
        separator = "," if ending == "csv" else "\t"
        table = pd.read_parquet(path) if ending == "parquet" else pd.read_csv(path, sep=separator)
        assert list(table) == names.split(), command
        assert duckdb.sql(f"from '{path}'").columns == names.split(), command
        assert len(duckdb.sql(f"from '{path}'").fetchall()) == len(table), command
