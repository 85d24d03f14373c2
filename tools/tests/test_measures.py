"""`evaluate` against networkx, igraph and scikit-learn, with weights, loops and isolated nodes."""

import json
import random
import subprocess

import igraph
import networkx as nx
import numpy as np
import pytest
from sklearn import metrics

from bench.modularity import modularity

NODES = 120


def close(value):
    return pytest.approx(value, rel=0, abs=1e-9)


def random_graph(seed, weighted, loops):
    choose = random.Random(seed)
    graph = nx.gnm_random_graph(NODES - 7, 500, seed)
    graph.add_nodes_from(range(NODES))
    graph.add_edges_from((node, node) for node in range(0, NODES, 9) if loops)
    for _, _, data in graph.edges(data=True):
        data["weight"] = choose.lognormvariate(0, 2) if weighted else 1
    return graph, [[choose.randrange(count) for _ in graph] for count in (6, 4)]


def evaluate(binary, folder, graph, labels, truth, weighted):
    # METIS, because an edge list cannot hold isolated nodes.
    lines = [f"{NODES} {graph.number_of_edges()} {int(weighted)}"]
    for node in range(NODES):
        arcs = [(other + 1, data["weight"]) for other, data in graph[node].items()]
        lines.append(" ".join(f"{to} {weight!r}" if weighted else str(to) for to, weight in arcs))
    for name, rows in [("g.graph", lines), ("labels", labels), ("truth", truth)]:
        (folder / name).write_text("".join(f"{row}\n" for row in rows))
    flags = ["--truth", "truth", "--loops", "keep", "--json"]
    output = subprocess.check_output([binary, "evaluate", "g.graph", "labels", *flags], cwd=folder)
    return json.loads(output)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("loops", [False, True])
def test_measures_agree_with_other_libraries(binary, tmp_path, seed, weighted, loops):
    graph, (labels, truth) = random_graph(seed, weighted, loops)
    found = evaluate(binary, tmp_path, graph, labels, truth, weighted)
    clusters = [{node for node in graph if labels[node] == label} for label in set(labels)]
    edges = list(graph.edges)
    weights = [graph.edges[edge]["weight"] for edge in edges]

    assert found["modularity"] == close(nx.community.modularity(graph, clusters))
    assert found["modularity"] == close(igraph.Graph(NODES, edges).modularity(labels, weights))
    assert found["modularity"] == close(
        modularity(np.array(edges), np.array(weights), np.array(labels))
    )
    cuts = np.array([nx.cut_size(graph, cluster, weight="weight") for cluster in clusters])
    volumes = np.array([nx.volume(graph, cluster, weight="weight") for cluster in clusters])
    assert found["coverage"] == close(1 - cuts.sum() / volumes.sum())
    assert found["normalized_association"] == close(np.mean(1 - cuts / volumes))
    conductance = max(nx.conductance(graph, cluster, weight="weight") for cluster in clusters)
    assert found["inter_cluster_conductance"] == close(1 - conductance)
    if not weighted:
        quality = nx.community.partition_quality(graph, clusters)
        assert (found["coverage"], found["performance"]) == close(quality)
    assert found["disconnected"] == sum(not nx.is_connected(graph.subgraph(c)) for c in clusters)
    assert found["superedges"] == nx.quotient_graph(graph, clusters).number_of_edges()

    assert found["nmi"] == close(igraph.compare_communities(labels, truth, "nmi"))
    assert found["ari"] == close(igraph.compare_communities(labels, truth, "adjusted_rand"))
    pairs = metrics.cluster.pair_confusion_matrix(truth, labels)
    assert found["jaccard"] == close(pairs[1, 1] / (pairs.sum() - pairs[0, 0]))
