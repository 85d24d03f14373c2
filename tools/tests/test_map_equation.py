"""The map equation against Infomap: its scores, flat, nested and directed, and what it finds."""

import random
from collections import Counter

import infomap
import networkx as nx
import orcagraph
import pandas as pd
import pytest

NODES = 360
every_walk = pytest.mark.parametrize("directed", [False, True])
every_kind = pytest.mark.parametrize(("weighted", "loops"), [(False, False), (True, True)])


def close(bits):
    return pytest.approx(bits, rel=0, abs=1e-6)


def teams_in_fields(directed, weighted, loops):
    """Teams of 10 in fields of 90, and a clique that is in none. Some nodes have no arc out."""
    choose = random.Random(1)
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(range(NODES))
    for node in (node for node in range(NODES) if node % 13):
        for reach in choose.choices([10, 90, NODES], [90, 10, 0.5], k=12):
            graph.add_edge(node, node // reach * reach + choose.randrange(reach))
    graph.add_edges_from(nx.complete_graph(range(NODES, NODES + 8), nx.DiGraph).edges)
    if not loops:
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    for _, _, data in graph.edges(data=True):
        data["weight"] = choose.lognormvariate(0, 0.7) if weighted else 1
    return graph


def run_infomap(graph, **options):
    flow_model = "directed" if graph.is_directed() else "undirected"
    links = list(graph.edges(data="weight"))
    return infomap.run(links, options=infomap.Options(flow_model=flow_model, **options))


def score_of_infomap(graph, levels, folder, **options):
    """Scores a tree. `levels` has the labels of the nodes in order, finest first."""
    sizes = [Counter(labels) for labels in levels]
    lines = []
    for node in graph:
        # A cluster that is the same on two levels is one module.
        modules = {
            size[labels[node]]: labels[node] + 1 for labels, size in zip(levels, sizes, strict=True)
        }
        path = [*reversed(modules.values()), node + 1]
        lines.append(f'{":".join(map(str, path))} 0 "{node}" {node}\n')
    tree = folder / "clusters.tree"
    tree.write_text("".join(lines))
    return run_infomap(graph, no_infomap=True, cluster_data=str(tree), **options).codelength


@every_walk
@every_kind
def test_any_clustering_and_tree_score_as_in_infomap(tmp_path, directed, weighted, loops):
    graph = teams_in_fields(directed, weighted, loops)
    choose = random.Random(2)
    leaves = [choose.randrange(24) for _ in graph]
    levels = [leaves, [leaf // 3 for leaf in leaves], [leaf // 12 for leaf in leaves]]
    found = orcagraph.evaluate(graph, levels, nested=True, directed=directed, loops="keep")
    assert found.codelength == close(score_of_infomap(graph, [leaves], tmp_path))
    assert found.nested_codelength == close(score_of_infomap(graph, levels, tmp_path))
    flat = orcagraph.evaluate(graph, leaves, directed=directed, loops="keep")
    assert (flat.codelength, flat.nested_codelength) == (found.codelength, None)


@every_walk
@every_kind
@pytest.mark.parametrize("nested", [False, True])
def test_each_scores_the_others_result_and_ours_is_as_short(
    tmp_path, directed, weighted, loops, nested
):
    graph = teams_in_fields(directed, weighted, loops)
    form = {"nested": nested, "directed": directed, "loops": "keep"}
    ours = orcagraph.cluster(graph, objective="map", **form)
    levels = [level.membership for level in ours.levels] if nested else [ours.membership]
    assert len(levels) == 1 + nested
    assert ours.objective_value == (ours.nested_codelength if nested else ours.codelength)
    assert ours.objective_value == close(score_of_infomap(graph, levels, tmp_path))

    theirs = run_infomap(graph, two_level=not nested, num_trials=3)
    their_levels = [theirs.modules(level) for level in range(theirs.num_levels - 1, 0, -1)]
    measured = orcagraph.evaluate(graph, their_levels if nested else their_levels[0], **form)
    assert (measured.nested_codelength or measured.codelength) == close(theirs.codelength)
    assert ours.objective_value <= 1.001 * theirs.codelength


@every_walk
def test_resolution_is_one_over_the_markov_time(tmp_path, directed):
    graph = teams_in_fields(directed, weighted=True, loops=False)
    found = orcagraph.cluster(graph, objective="map", resolution=0.25, directed=directed)
    levels = [found.membership]
    assert found.objective_value == close(score_of_infomap(graph, levels, tmp_path, markov_time=4))
    assert found.codelength == close(score_of_infomap(graph, levels, tmp_path))


def test_a_tree_is_taken_in_every_form(tmp_path):
    graph = teams_in_fields(directed=True, weighted=False, loops=False)
    form = {"nested": True, "directed": True}
    found = orcagraph.cluster(graph, objective="map", **form)
    teams, fields = (level.membership for level in found.levels)
    table = pd.DataFrame({"node": found.nodes, "team": teams, "field": fields})
    for tree in (found, table.sample(frac=1, random_state=0), [found, fields]):
        assert orcagraph.evaluate(graph, tree, **form).nested_codelength == close(
            found.nested_codelength
        )
    nx.write_edgelist(graph, tmp_path / "g.txt", data=False)
    table.to_csv(tmp_path / "tree.csv", index=False)
    from_files = orcagraph.evaluate(tmp_path / "g.txt", tmp_path / "tree.csv", **form)
    assert from_files.nested_codelength == close(found.nested_codelength)

    with pytest.raises(ValueError, match="do not nest"):
        orcagraph.evaluate(graph, [fields, teams], nested=True)
    with pytest.raises(TypeError, match="list of clusterings"):
        orcagraph.evaluate(graph, found.communities(), nested=True)
    with pytest.raises(ValueError, match="--objective planted and map only"):
        orcagraph.cluster(graph, objective="modularity", nested=True)


def test_an_undirected_graph_is_followed_both_ways():
    graph = nx.Graph(nx.karate_club_graph().edges)
    found = orcagraph.cluster(graph, objective="map", directed=True)
    assert found.codelength == close(orcagraph.evaluate(graph, found).codelength)
    matrix = nx.to_scipy_sparse_array(graph)
    assert orcagraph.evaluate(matrix, found.membership, directed=True).codelength == close(
        found.codelength
    )
