"""Each object gives the graph or the clustering that its own library means by it, or an error."""

import collections
import io
import random

import igraph
import networkx as nx
import numpy as np
import orcagraph
import pandas as pd
import pytest
import scipy.sparse

SIMPLE = nx.les_miserables_graph()
MULTI = nx.MultiGraph(SIMPLE)
MULTI.add_weighted_edges_from((a, b, 5) for a, b in list(SIMPLE.edges)[::3])
GRAPHS = [SIMPLE, MULTI, nx.DiGraph(list(SIMPLE.edges(data=True))), nx.MultiDiGraph()]
GRAPHS[-1].add_edges_from(MULTI.edges(data=True))
KARATE = igraph.Graph.Famous("Zachary")
BEST = igraph.VertexClustering(KARATE, orcagraph.cluster(KARATE, resolution=1).membership.tolist())


def summed(edges):
    weights = collections.Counter()
    for a, b, weight in edges:
        weights[frozenset([str(a), str(b)])] += weight
    return dict(weights)


def unweighted(graph):
    return dict.fromkeys(summed(graph.edges(data="weight", default=1)), 1)


@pytest.fixture
def edges_of(tmp_path):
    def read(graph, **options):
        orcagraph.export(graph, tmp_path / "g.gml", **options)
        return summed(nx.read_gml(tmp_path / "g.gml").edges(data="weight", default=1))

    return read


@pytest.mark.parametrize("graph", GRAPHS, ids=lambda graph: type(graph).__name__)
def test_every_view_of_networkx_is_its_graph(graph, edges_of):
    plain = [graph.edges, graph.edges(), graph.edges(list(graph)), graph.edges(data="none")]
    weighted = [graph.edges(data=True), graph.edges.data("weight"), graph.adj, graph.adjacency()]
    weighted += [dict(graph.edges), graph.edges.items(), nx.to_dict_of_dicts(graph)]
    weighted += [nx.get_edge_attributes(graph, "weight")]
    if graph.is_directed():
        plain += [graph.in_edges, graph.out_edges]
        weighted += [graph.in_edges(data="weight"), graph.pred]
    if graph.is_multigraph():
        plain += [graph.edges(keys=True), graph.edges(list(graph), keys=True)]
        weighted += [graph.edges(keys=True, data=data) for data in (True, "weight")]
    for view in plain:
        assert edges_of(view) == unweighted(graph), type(view)
    for view in weighted:
        assert edges_of(view) == summed(graph.edges(data="weight")), type(view)
    assert edges_of(graph.edges, weight="weight") == summed(graph.edges(data="weight"))


def test_nodes_that_are_tuples_stay_nodes(edges_of):
    grid = nx.grid_2d_graph(3, 3)
    for form in [grid.edges, grid.adj, nx.to_dict_of_lists(grid), dict(grid.edges), [*grid.edges]]:
        assert edges_of(form) == unweighted(grid)


def test_counted_pairs_and_rows_of_a_table_are_edges(edges_of):
    pairs = [("a", "b"), ("b", "c"), ("a", "b"), ("c", "d")]
    table = pd.DataFrame(pairs, columns=["x", "y"])
    counts = collections.Counter(pairs)
    for form in [counts, counts.items(), table.value_counts()]:
        assert edges_of(form) == summed((*pair, 1) for pair in pairs)
    assert edges_of(table.itertuples()) == unweighted(nx.Graph(pairs))


@pytest.mark.parametrize(
    "graph",
    [
        SIMPLE.nodes,
        SIMPLE.nodes(data=True),
        SIMPLE.degree,
        SIMPLE["Valjean"],
        list(MULTI.edges),
        KARATE.es,
        ["ab", "bc"],
        [{"source": 1, "target": 2}],
        [(("a", "b"), 2)],
        {"weight": [1, 1], "Source": [5, 6], "Target": [6, 7]},
        {("page", 1): {"word": 2}},
        np.array([[1, 0.5, 0.2], [0.5, 1, 0.1], [0.2, 0.1, 1]]),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_what_only_looks_like_a_graph_is_refused(graph):
    with pytest.raises((TypeError, ValueError), match=r"pass|DataFrame"):
        orcagraph.cluster(graph)


@pytest.mark.parametrize("kind", ["matrix", "array"])
@pytest.mark.parametrize("format", ["coo", "csr", "csc", "dok", "lil", "dia", "bsr"])
@pytest.mark.parametrize("value", [1, 100])
def test_the_repeats_of_a_sparse_matrix_add_up(kind, format, value, edges_of):
    rows, columns = [0, 0, 0, 1, 2, 3], [1, 1, 1, 2, 3, 1]
    data = np.full(6, value, np.int8 if format == "coo" else float)
    listed = getattr(scipy.sparse, f"coo_{kind}")((data, (rows, columns)), (4, 4))
    expected = summed((a, b, value) for a, b in zip(rows, columns, strict=True))
    assert edges_of(listed.asformat(format)) == expected
    assert format != "coo" or listed.nnz == 6
    # It is symmetric only once the repeats are added.
    mirrored = scipy.sparse.coo_array(([1, 1, 2], ([0, 0, 1], [1, 1, 0])))
    assert edges_of(mirrored.asformat(format)) == summed([(0, 1, 2)])


def test_what_is_masked_is_absent(edges_of):
    full = nx.to_numpy_array(SIMPLE)
    assert edges_of(np.ma.masked_less(full, 3)) == edges_of(np.where(full < 3, 0, full))
    rows = np.ma.masked_equal([[1, 2, 3], [2, 3, -1], [-1, 4, 1], [4, 5, 2]], -1)
    assert edges_of(rows) == summed([(1, 2, 3), (4, 5, 2)])
    assert len(edges_of(rows, weight=None)) == len(edges_of(rows[:, :2].T)) == 3
    labels = np.ma.masked_equal([0, 0, 1, 9], 9)
    assert orcagraph.evaluate([(1, 2), (3, 4)], [0, 0, 1, 1], truth=labels).ari == 1
    with pytest.raises(ValueError, match="no cluster for 1"):
        orcagraph.evaluate([(1, 2), (3, 4)], labels)


def test_small_and_reread_matrices_are_matrices(edges_of):
    assert edges_of(np.array([[0, 2, 0], [2, 0, 5], [0, 5, 0]])) == summed([(0, 1, 2), (1, 2, 5)])
    club = nx.karate_club_graph()
    reread = pd.read_csv(io.StringIO(nx.to_pandas_adjacency(club).to_csv()), index_col=0)
    assert edges_of(reread) == summed(club.edges(data="weight"))


@pytest.mark.parametrize("ending", ["graphml", "gml", "net", "edges"])
def test_igraph_s_clustering_is_matched_to_the_file_that_it_wrote(ending, tmp_path):
    path = tmp_path / f"g.{ending}"
    KARATE.write(str(path))
    assert orcagraph.evaluate(path, BEST).modularity == pytest.approx(0.4198, abs=1e-4)
    orcagraph.export(path, tmp_path / "c.labels", BEST)
    assert orcagraph.evaluate(path, tmp_path / "c.labels").modularity == pytest.approx(BEST.q)


@pytest.mark.parametrize("ending", ["graphml", "gml", "pajek"])
@pytest.mark.parametrize("name", [int, "v{}".format])
def test_igraph_s_clustering_is_matched_to_the_file_that_it_read(ending, name, tmp_path):
    order = random.Random(1).sample(range(34), 34)
    graph = nx.empty_graph(map(name, order))
    graph.add_edges_from((name(a), name(b)) for a, b in KARATE.get_edgelist())
    getattr(nx, f"write_{ending}")(graph, tmp_path / "g")
    read = igraph.Graph.Read(str(tmp_path / "g"), ending)
    found = igraph.VertexClustering(read, [BEST.membership[vertex] for vertex in order])
    for same in (tmp_path / "g", graph, read):
        assert orcagraph.evaluate(same, found).modularity == pytest.approx(BEST.q)


def test_a_clustering_that_could_be_matched_two_ways_is_refused():
    shuffled = nx.Graph(random.Random(1).sample(KARATE.get_edgelist(), 78))
    for graph in (shuffled, nx.relabel_nodes(shuffled, "v{}".format)):
        with pytest.raises(ValueError, match="membership"):
            orcagraph.evaluate(graph, BEST)
    converted = igraph.Graph.from_networkx(shuffled).community_multilevel()
    with pytest.raises(ValueError, match="membership"):
        orcagraph.evaluate(nx.to_scipy_sparse_array(shuffled), converted)
    with pytest.raises(ValueError, match="only numbers its rows"):
        orcagraph.evaluate([(1, 2), (3, 4)], [0, 0, 1, 1], truth=pd.Series([0, 0, 1, 1]))
    with pytest.raises(ValueError, match="listed twice"):
        orcagraph.evaluate([(1, 2)], pd.Series([0, 0, 1], index=[1, 2, 2]))


def test_every_clustering_that_knows_its_nodes_is_matched_by_them():
    club = nx.karate_club_graph()
    sides = club.nodes(data="club")
    groups = list(nx.utils.groups(dict(sides)).values())
    expected = pytest.approx(nx.community.modularity(club, groups))
    forms = [sides, list(sides)[::-1], dict(sides).items(), iter(groups), list(map(list, groups))]
    for form in [*forms, set(map(frozenset, groups))]:
        assert orcagraph.evaluate(list(club.edges(data=True)), form).modularity == expected


def test_two_kinds_of_node_in_a_frame_are_kept_apart(edges_of):
    ratings = pd.DataFrame({"userId": [1, 1, 2, 3], "movieId": [1, 2, 2, 1]})
    with pytest.raises(ValueError, match="--bipartite"):
        orcagraph.cluster(ratings)
    expected = summed((f"left:{a}", f"right:{b}", 1) for a, b in ratings.to_numpy())
    assert edges_of(ratings, bipartite=True) == expected
    assert orcagraph.cluster(ratings, bipartite=True, objective="bipartite").objective_value > 0


def test_a_frame_s_third_column_is_judged_as_in_a_file(edges_of):
    rows = [("a", "b", 30), ("b", "c", 2), ("c", "a", 7)]
    roads = pd.DataFrame(rows, columns=["source", "target", "km"])
    with pytest.raises(ValueError, match=r"--weight km.*--weight none"):
        orcagraph.cluster(roads)
    assert set(edges_of(roads, weight=None).values()) == {1}
    assert edges_of(roads, weight="km") == summed(rows)
    for name in [2, "w", "value", "count", "Weight"]:
        assert edges_of(roads.rename(columns={"km": name})) == summed(rows)
    assert edges_of(pd.DataFrame(rows)) == summed(rows)
