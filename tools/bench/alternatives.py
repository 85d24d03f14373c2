"""What a user would take instead of each job, from an edge list or a scipy matrix."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import igraph
import networkit
import numpy as np
import pandas
import scipy.sparse


def as_igraph(matrix: Any) -> Any:
    upper = scipy.sparse.triu(matrix, 1)
    return igraph.Graph(matrix.shape[0], np.column_stack([upper.row, upper.col]))


def as_networkit(matrix: Any) -> Any:
    upper = scipy.sparse.triu(matrix, 1)
    ends = (upper.row.astype(np.uint64), upper.col.astype(np.uint64))
    return networkit.GraphFromCoo(ends, n=matrix.shape[0])


def convert(edge_list: Path, output: Path) -> None:
    graph = networkit.graphio.EdgeListReader("\t", 0).read(str(edge_list))
    networkit.graphio.NetworkitBinaryWriter().write(graph, str(output))


def cluster(matrix: Any, resolutions: Sequence[float] = (1.0,)) -> None:
    graph = as_networkit(matrix)
    for resolution in resolutions:
        networkit.community.PLM(graph, gamma=resolution).run().getPartition().getVector()


def evaluate(matrix: Any, labels: Any) -> None:
    graph = as_networkit(matrix)
    partition = networkit.Partition(len(labels), labels.tolist())
    for measure in (networkit.community.Modularity, networkit.community.Coverage):
        measure().getQuality(partition, graph)


def compare(old: Path, new: Path) -> None:
    tables = [pandas.read_csv(path, sep="\t") for path in (old, new)]
    tables[0].merge(tables[1], on="node", how="outer").value_counts(["cluster_x", "cluster_y"])


def pagerank(matrix: Any) -> None:
    networkit.centrality.PageRank(as_networkit(matrix)).run().scores()


def local(matrix: Any, seeds: Sequence[int]) -> None:
    networkit.scd.PageRankNibble(as_networkit(matrix), 0.1, 1e-5).run(seeds)


def draw(matrix: Any, labels: Any, output: Path) -> None:
    """Draws the graph of the largest clusters."""
    import matplotlib.figure

    graph = as_igraph(matrix)
    graph.contract_vertices(labels.tolist())
    largest = graph.simplify().subgraph(np.argsort(-np.bincount(labels))[:200].tolist())
    figure = matplotlib.figure.Figure()
    igraph.plot(largest, target=figure.subplots(), layout="fr")
    figure.savefig(output)


def export(matrix: Any, output: Path) -> None:
    as_igraph(matrix).write_graphml(str(output))


def generate(nodes: int, output: Path) -> None:
    generator = networkit.generators.LFRGenerator(nodes)
    generator.generatePowerlawDegreeSequence(20, 50, -2)
    generator.generatePowerlawCommunitySizeSequence(20, 100, -1)
    generator.setMu(0.3)
    networkit.graphio.EdgeListWriter("\t", 0).write(generator.generate(), str(output))


def index(edges: Any, texts: Sequence[str], output: Path) -> None:
    """Stores the texts and the edges in SQLite, with an index for each."""
    output.unlink(missing_ok=True)
    with closing(sqlite3.connect(output)) as database, database:
        database.execute("CREATE VIRTUAL TABLE texts USING fts5(text)")
        database.executemany("INSERT INTO texts(rowid, text) VALUES (?, ?)", enumerate(texts))
        database.execute("CREATE TABLE edges(source, target)")
        database.executemany("INSERT INTO edges VALUES (?, ?)", edges.tolist())
        for column in ("source", "target"):
            database.execute(f"CREATE INDEX by_{column} ON edges({column})")


def search(matrix: Any, store: Path, words: Sequence[str]) -> None:
    """Finds each word's nodes in what `index` stored, and the node that is nearest to all."""
    with closing(sqlite3.connect(store)) as database:
        query = "SELECT rowid FROM texts WHERE texts MATCH ?"
        matches = [[node for (node,) in database.execute(query, [word])] for word in words]
    distances = [scipy.sparse.csgraph.dijkstra(matrix, indices=m, min_only=True) for m in matches]
    np.argmin(np.sum(distances, axis=0))
