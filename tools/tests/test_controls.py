"""Directed and bipartite modularity against leidenalg and networkx, and the controls in Python."""

import random

import igraph
import leidenalg
import networkx as nx
import numpy as np
import orcagraph
import pandas as pd
import pytest
import scipy.sparse

KARATE = nx.karate_club_graph()


def directed_groups(seed, weighted):
    graph = nx.planted_partition_graph(6, 25, 0.25, 0.03, seed=seed, directed=True)
    draws = random.Random(seed)
    if weighted:
        nx.set_edge_attributes(
            graph, {edge: draws.uniform(0.5, 3) for edge in graph.edges}, "weight"
        )
    return graph


@pytest.mark.parametrize("weighted", [False, True])
def test_directed_modularity_is_networkx_s_and_reaches_leidenalg_s(weighted):
    graph = directed_groups(1, weighted)
    found = orcagraph.cluster(graph, directed=True)
    assert found.modularity == pytest.approx(nx.community.modularity(graph, found.communities()))
    assert found.objective_value == pytest.approx(found.modularity)
    assert orcagraph.evaluate(graph, found, directed=True).modularity == found.modularity
    peer = leidenalg.find_partition(
        igraph.Graph.from_networkx(graph),
        leidenalg.ModularityVertexPartition,
        weights="weight" if weighted else None,
        seed=1,
    )
    assert found.modularity >= peer.quality() - 1e-9


def test_bipartite_modularity_is_the_directed_one_from_left_to_right():
    graph = nx.davis_southern_women_graph()
    arcs = nx.DiGraph((woman, event) for woman in graph.graph["top"] for event in graph[woman])
    found = orcagraph.cluster(graph, objective="bipartite", effort="best")
    assert found.objective_value == pytest.approx(
        nx.community.modularity(arcs, found.communities())
    )
    assert found.bipartite_modularity == pytest.approx(0.3455, abs=1e-4)
    measured = orcagraph.evaluate(graph, found, objective="bipartite", resolution=2)
    assert measured.objective_value == pytest.approx(
        nx.community.modularity(arcs, found.communities(), resolution=2)
    )
    with pytest.raises(ValueError, match="no two sides"):
        orcagraph.cluster(KARATE, objective="bipartite")


def test_fixed_within_and_node_weights():
    known = orcagraph.cluster(KARATE, fixed={0: "teacher", 33: "officer"}, k=2)
    assert (known.membership[1], known.membership[32]) == ("teacher", "officer")
    labels = np.full(34, -1)
    labels[[0, 1]] = 5, 9
    assert orcagraph.cluster(KARATE, fixed=labels).membership[:2].tolist() == [5, 9]
    finer = orcagraph.cluster(KARATE, objective="modularity", within=known)
    assert finer.clusters > 2
    assert all(any(part <= whole for whole in known.communities()) for part in finer.communities())
    capped = orcagraph.cluster(KARATE, node_weights=dict(KARATE.degree), max_size=30)
    assert capped.heaviest == max(nx.volume(KARATE, part) for part in capped.communities()) <= 30


def test_cpm_with_node_weights_is_leidenalg_s():
    sizes = [1 + node % 3 for node in KARATE]
    found = orcagraph.cluster(KARATE, objective="cpm", resolution=0.05, node_weights=sizes)
    peer = leidenalg.CPMVertexPartition(
        igraph.Graph.from_networkx(KARATE),
        found.membership.tolist(),
        weights="weight",
        node_sizes=sizes,
        resolution_parameter=0.05,
    )
    assert 2 * found.objective_value == pytest.approx(peer.quality())


def test_a_matrix_of_neighbours_becomes_a_categorical_column():
    connectivities = scipy.sparse.csr_matrix(nx.to_scipy_sparse_array(nx.ring_of_cliques(12, 6)))
    cells = pd.DataFrame(index=[f"cell-{number}" for number in range(72)])
    cells["cluster"] = orcagraph.cluster(connectivities.astype(np.float32)).categorical()
    assert list(cells["cluster"].cat.categories) == [str(number) for number in range(12)]
    assert cells["cluster"].value_counts().tolist() == [6] * 12


def test_report_export_generate_and_resolutions(tmp_path):
    counts = orcagraph.generate("hierarchy", tmp_path / "g.ocg", tmp_path / "truth.tsv", size=12)
    assert (counts["nodes"], counts["clusters"]) == (192, 16)
    scan = orcagraph.resolutions(tmp_path / "g.ocg", chart=tmp_path / "c.svg", seeds=2)
    assert 16 in [plateau.clusters for plateau in scan.plateaus]
    assert scan.suggested in scan.to_pandas()["resolution"].tolist()
    assert orcagraph.generate("lift", tmp_path / "l.ocg", graph=KARATE, copies=3)["nodes"] == 102
    with pytest.raises(TypeError, match="mixing"):
        orcagraph.generate("caveman", tmp_path / "c.ocg", mixing=0.1)

    graph = nx.les_miserables_graph()
    found = orcagraph.cluster(graph)
    orcagraph.export(graph, tmp_path / "g.graphml", found.membership)
    written = nx.get_node_attributes(nx.read_graphml(tmp_path / "g.graphml"), "cluster")
    assert written == dict(zip(found.nodes, found.membership.tolist(), strict=True))
    page = orcagraph.report(graph, found, tmp_path / "r.html", title="Novel")
    assert page.html == (tmp_path / "r.html").read_text()
    assert page._repr_html_().startswith("<iframe") and "<script" not in page._repr_html_()
    assert [path.name for path in tmp_path.iterdir() if path.name.startswith(".")] == []


def test_the_default_gives_a_tree_on_request_and_divides_only_the_listed_nodes():
    teams = [range(6 * team, 6 * team + 6) for team in range(9)]
    edges = [(a, b) for team in teams for a in team for b in team if a < b]
    edges += [
        (a, b) for a in range(54) for b in range(a + 6, 54, 6) if a // 18 == b // 18 and a % 2
    ]
    edges += [(0, 20), (22, 40)]
    found = orcagraph.cluster(edges, nested=True)
    assert found.beats_chance and found.objective_value == found.bits_saved > 0
    assert [level.clusters for level in found.levels] == [9, 3]
    within = orcagraph.cluster(edges, within=dict.fromkeys(range(12), "first two"))
    assert sorted(map(len, within.communities())) == [6, 6, 42]
