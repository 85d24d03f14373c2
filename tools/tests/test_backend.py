"""The backend of networkx. These run on its oldest tested version and on its newest."""

import functools
import inspect

import networkx as nx
import pytest

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

KARATE = nx.karate_club_graph()
ARCS = nx.planted_partition_graph(5, 12, 0.5, 0.03, seed=2, directed=True)
WEIGHTED_ARCS = nx.DiGraph((a, b, {"weight": 1 + (a + 2 * b) % 3}) for a, b in ARCS.edges)
MULTIGRAPH = nx.MultiGraph([(1, 2), (1, 2), (2, 3), (3, 4), (4, 4)])
HAS_METRIC = "metric" in inspect.signature(nx.community.leiden_communities).parameters
needs_metric = pytest.mark.skipif(not HAS_METRIC, reason="`metric` came with networkx 3.7")


@pytest.mark.parametrize("name", ["louvain_communities", "leiden_communities"])
def test_networkx_dispatches_to_the_backend(name):
    find = getattr(nx.community, name)
    assert "orcagraph" in find.backends
    graphs = [KARATE, MULTIGRAPH]
    # Before it had a metric, networkx itself refused a directed graph for Leiden.
    if name == "louvain_communities" or HAS_METRIC:
        graphs += [ARCS, WEIGHTED_ARCS]
    if name == "leiden_communities" and HAS_METRIC:
        find = functools.partial(find, metric="modularity")
    for graph in graphs:
        for weight in ["weight", None]:
            found = find(graph, weight=weight, seed=3, backend="orcagraph")
            assert found == find(graph, weight=weight, seed=3, backend="orcagraph")
            own = nx.community.louvain_communities(graph, weight=weight, seed=3)
            values = [nx.community.modularity(graph, one, weight=weight) for one in (found, own)]
            assert values[0] >= values[1] - 1e-9
    assert len(find(KARATE, resolution=3, backend="orcagraph")) > 6
    assert len(find(KARATE, max_level=1, seed=1, backend="orcagraph")) > 4
    assert find(nx.Graph(), backend="orcagraph") == []


@needs_metric
@pytest.mark.parametrize("graph", [KARATE, MULTIGRAPH, ARCS, WEIGHTED_ARCS])
@pytest.mark.parametrize("resolution", [0.05, 0.3, 1])
def test_leiden_maximises_cpm_by_default_as_networkx_does(graph, resolution):
    def value(communities):
        pairs = (2 if graph.is_directed() else 1) / 2
        return sum(
            graph.subgraph(nodes).size("weight") - resolution * pairs * len(nodes) ** 2
            for nodes in communities
        )

    find = functools.partial(nx.community.leiden_communities, graph, resolution=resolution, seed=1)
    found = find(theta=0.1, backend="orcagraph")
    assert nx.community.is_partition(graph, found)
    assert value(found) >= value(find()) - 0.02 * abs(value(found))


@needs_metric
def test_an_unknown_metric_is_refused():
    with pytest.raises(nx.NetworkXError, match="metric"):
        nx.community.leiden_communities(KARATE, metric="surprise", backend="orcagraph")
