"""The jobs. Their further keyword arguments are the command's flags, with `_` for `-`."""

import csv
import dataclasses
import functools
import json
import os
import tempfile
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from orcagraph import _native
from orcagraph._frames import is_from
from orcagraph._graphs import as_arrays
from orcagraph._loaded import Loaded, Path, as_mapping, is_path, typed
from orcagraph._options import as_keywords, for_job, for_reading
from orcagraph._results import (
    Answer,
    Clustering,
    Found,
    Labels,
    Level,
    LocalCluster,
    Measures,
    from_summary,
)

Algorithm = Literal["orca", "leiden", "nibble", "ebfs", "ganc", "annealing"]


def cluster(
    graph: Any,
    algorithm: Algorithm = "orca",
    *,
    objective: Literal["modularity", "cpm", "map", "superedges", "none"] | None = None,
    effort: Literal["fast", "normal", "best"] | None = None,
    resolution: float | None = None,
    nested: bool = False,
    directed: bool = False,
    k: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    initial: Any = None,
    seed: int = 0,
    **options: Any,
) -> Clustering:
    """Clusters a graph.

    `graph` is a path; edges in an array, an iterable or a table of pandas, Arrow or Polars; a
    matrix; a dict of neighbours; or a networkx or igraph graph. `weight` names a column or an
    attribute, and None ignores weights. `initial` is an earlier clustering, in any form that
    `evaluate` takes, whose labels are kept. With
    `objective="map"`, `nested` finds the best tree, which is the result's `levels`, and `directed`
    follows the edges' directions.

    >>> cluster([("a", "b"), ("b", "c"), ("x", "y")]).membership.tolist()
    [0, 0, 0, 1, 1]
    """
    options |= {"algorithm": algorithm, "objective": objective, "effort": effort, "seed": seed}
    options |= {"resolution": resolution, "k": k, "min_size": min_size, "max_size": max_size}
    options |= {"nested": nested, "directed": directed}
    loaded = Loaded(graph, for_reading(options) | {"directed": directed})
    start, labels = (None, None) if initial is None else loaded.labels(initial, whole=False)
    found = loaded.mapped.cluster(start, as_keywords(for_job(options)))
    summary = json.loads(found.summary)
    linkage = found.linkage()
    membership = _labels(found.labels())
    if initial is not None:
        membership = _kept_labels(found.names(), labels)[membership]

    def on_level(level: int) -> Labels:
        return _labels(found.level(level) or b"")

    levels = [
        from_summary(Level, level, _membership=functools.partial(on_level, position))
        for position, level in enumerate(summary["levels"])
    ]
    return from_summary(
        Clustering,
        summary,
        membership=membership,
        levels=levels,
        linkage=None if linkage is None else np.frombuffer(linkage).reshape(-1, 4).copy(),
        _nodes=lambda: loaded.nodes,
    )


def _labels(coded: bytes) -> Labels:
    return np.frombuffer(coded, np.uint32).astype(np.int64)


def _kept_labels(names: list[str], labels: list[Any] | None) -> Any:
    """The engine names a cluster by its label's place in `labels`, or past them if it is new."""
    kept = typed(names)
    if labels is not None:
        numbers = (label for label in labels if isinstance(label, int | np.integer))
        first_new = max(numbers, default=-1) + 1 - len(labels)
        kept = [labels[at] if at < len(labels) else first_new + at for at in kept]
    are_numbers = all(isinstance(label, int | np.integer) for label in kept)
    return np.fromiter(kept, np.int64 if are_numbers else object, len(kept))


def evaluate(
    graph: Any,
    clustering: Any,
    truth: Any = None,
    *,
    nested: bool = False,
    directed: bool = False,
    **options: Any,
) -> Measures:
    """Measures any tool's clustering, and compares it with a truth, which may leave nodes out.

    Each is a `Clustering`, a label for each node in the graph's order, a mapping or a Series from
    node to label, a DataFrame with `node` and `cluster`, a list of sets of nodes, igraph's
    `VertexClustering`, or a path.
    A truth may also be groups that overlap: a list of collections of nodes, or a file with one a
    line. `truth_format`, "clustering" or "groups", says which it is where that is not plain.

    With `nested`, `clustering` is a tree: a result, the path of a hierarchy, a DataFrame with
    `node` and a column for each level, or a list of clusterings, finest first. With `directed`,
    the code lengths follow the edges' directions.

    >>> evaluate([(1, 2), (3, 4)], [{1, 2}, {3, 4}]).modularity
    0.5
    """
    options |= {"nested": nested, "directed": directed}
    loaded = Loaded(graph, for_reading(options) | {"directed": directed})
    recorded = None if truth is None else loaded.truth(truth, options.get("truth_format"))
    levels = loaded.levels(clustering) if nested else [loaded.labels(clustering, whole=True)[0]]
    summary = loaded.mapped.evaluate(levels, recorded, as_keywords(for_job(options)))
    return from_summary(Measures, json.loads(summary))


def local(
    graph: Any,
    seeds: Iterable[Hashable] | str | int,
    algorithm: Literal["annealing", "nibble"] = "annealing",
    **options: Any,
) -> list[LocalCluster]:
    """Finds the cluster around each seed. Of a graph file it reads only what it reaches.

    >>> local([(1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (5, 6), (4, 6)], [1])[0].nodes
    [1, 2, 3]
    """
    options |= {"algorithm": algorithm}
    loaded = Loaded(graph, for_reading(options))
    wanted = [seeds] if isinstance(seeds, str) or not isinstance(seeds, Iterable) else list(seeds)
    found = json.loads(loaded.mapped.local(loaded.ids_of(wanted), as_keywords(for_job(options))))[
        "clusters"
    ]
    return [
        from_summary(LocalCluster, one, seed=seed, nodes=loaded.nodes_of(one["nodes"], seed))
        for seed, one in zip(wanted, found, strict=True)
    ]


def _refuse_overwriting(output: Path, inputs: Iterable[Any]) -> None:
    files = [path for path in inputs if is_path(path) and os.path.exists(path)]
    if os.path.exists(output) and any(os.path.samefile(output, path) for path in files):
        raise ValueError(f"{output} is also an input, and would be overwritten")


def convert(graph: Any, output: Path, **options: Any) -> dict[str, Any]:
    """Writes a graph file, from any graph or from a list of shards, and returns its counts.

    The nodes of a graph in memory get `str(node)` as their ids.

    >>> convert([(1, 2), (2, 3)], "path.ocg")["edges"]
    2
    """
    shards = [graph] if is_path(graph) else graph
    if isinstance(shards, list) and shards and all(map(is_path, shards)):
        _refuse_overwriting(output, [*shards, options.get("labels")])
        mapped = _native.read(shards, output, as_keywords(options))
    else:
        nodes, arrays = as_arrays(graph, options)
        ids = None if isinstance(nodes, range) else list(map(str, nodes))
        mapped = _native.read(dataclasses.replace(arrays, ids=ids), output, as_keywords(options))
    summary: dict[str, Any] = json.loads(mapped.summary())
    return summary


def index(
    graph: Any, output: Path, text: Any = None, clusters: Any = None, **options: Any
) -> dict[str, Any]:
    """Builds a store for keyword search from a SQLite database or a graph, and returns its counts.

    `text` is a mapping from node to text, or a DataFrame or a file with the columns `node`, `text`
    and maybe `type`. `clusters` gives the blocks, in a form of `evaluate` that names the nodes.
    If `graph` is the path of a store, that is written again in the present format.

    >>> index([(1, 2)], "pair.ocs", text={1: "Ann Lee", 2: "On graphs"})["words"]
    4
    """
    _refuse_overwriting(output, [graph, text, clusters])
    beside = os.path.dirname(os.path.abspath(output))
    with tempfile.TemporaryDirectory(prefix=".orcagraph-", dir=beside) as folder:
        if not is_path(graph):
            convert(graph, os.path.join(folder, "graph.ocg"), **for_reading(options))
            graph = os.path.join(folder, "graph.ocg")
            options = for_job(options)
        if text is not None and not is_path(text):
            text = _write_texts(text, os.path.join(folder, "texts.csv"))
        if clusters is not None and not is_path(clusters):
            clusters = _write_clusters(clusters, os.path.join(folder, "clusters.csv"))
        found = _native.index(graph, output, text, clusters, as_keywords(options))
    summary: dict[str, Any] = json.loads(found)
    return summary


def _write_texts(texts: Any, path: str) -> str:
    if is_from(texts, "pandas", "DataFrame"):
        texts.to_csv(path, index=False, quoting=csv.QUOTE_ALL)
    elif isinstance(texts, Mapping) or is_from(texts, "pandas", "Series"):
        _write_pairs("text", texts, path)
    else:
        raise TypeError(f"`text` is a path, a mapping or a DataFrame, not {type(texts).__name__}")
    return path


def _write_clusters(clusters: Any, path: str) -> str:
    label_of = as_mapping(clusters)
    if label_of is None:
        raise TypeError("`clusters` must name the nodes, as a result, a mapping or sets do")
    _write_pairs("cluster", label_of, path)
    return path


def _write_pairs(column: str, values: Any, path: str) -> None:
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([("node", column), *values.items()])


class Store:
    """A search store that stays open, and so mapped into memory, from query to query.

    Its methods take the arguments of `search` and `near`. Several threads may call them at once.

    >>> _ = index([(1, 2)], "pair.ocs", text={1: "Ann Lee", 2: "On graphs"})
    >>> with Store("pair.ocs") as store:
    ...     store.search("ann graphs", rank="relevance").answers[0].paths
    [['1'], ['1', '2']]
    """

    def __init__(self, path: Path) -> None:
        self._mapped: _native.MappedStore | None = _native.MappedStore(path)

    @property
    def info(self) -> dict[str, Any]:
        """The counts that `index` returns."""
        summary: dict[str, Any] = json.loads(_mapped(self).summary())
        return summary

    def search(self, words: str | Sequence[str], **options: Any) -> Found:
        """Finds how the nodes that hold some words are connected."""
        return search(self, words, **options)

    def near(self, words: str | Sequence[str], **options: Any) -> Found:
        """Finds the nodes of a type that are near to those that hold some words."""
        return near(self, words, **options)

    def close(self) -> None:
        """Lets go of the file, once the queries that are running have ended."""
        self._mapped = None

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _mapped(store: Path | Store) -> _native.MappedStore:
    if not isinstance(store, Store):
        return _native.MappedStore(store)
    if store._mapped is None:
        raise ValueError("the store is closed")
    return store._mapped


def search(
    store: Path | Store,
    words: str | Sequence[str],
    *,
    top: int | None = None,
    rank: Literal["distance", "relevance"] = "distance",
    time_limit: float | None = None,
    cache: int | str | None = None,
    **options: Any,
) -> Found:
    """Finds how the nodes that hold some words are connected.

    `words` is a list of terms, each of which matches the nodes that hold all of its words, or a
    text with one word for each term. `rank="relevance"` prefers matches that fit their term well.
    After `time_limit` seconds it gives the best answers so far, and `complete` is False.

    >>> _ = index([(1, 2)], "pair.ocs", text={1: "Ann Lee", 2: "On graphs"})
    >>> search("pair.ocs", ["ann lee", "graphs"]).answers[0].paths
    [['1'], ['1', '2']]
    """
    options |= {"top": top, "rank": rank, "time_limit": time_limit, "cache": cache}
    return _found(_mapped(store).search(_terms(words), as_keywords(options)), node_key="root")


def near(
    store: Path | Store,
    words: str | Sequence[str],
    *,
    type: str | None = None,
    top: int | None = None,
    cutoff: float | None = None,
    time_limit: float | None = None,
    cache: int | str | None = None,
    **options: Any,
) -> Found:
    """Finds the nodes of a type that are near to those that hold some words.

    >>> _ = index([(1, 2)], "pair.ocs", text={1: "Ann Lee", 2: "On graphs"})
    >>> [answer.node for answer in near("pair.ocs", "graphs").answers]
    ['2', '1']
    """
    options |= {
        "type": type,
        "top": top,
        "cutoff": cutoff,
        "time_limit": time_limit,
        "cache": cache,
    }
    return _found(_mapped(store).near(_terms(words), as_keywords(options)), node_key="node")


def _terms(words: str | Sequence[str]) -> list[str]:
    return words.split() if isinstance(words, str) else list(words)


def _found(summary: str, node_key: str) -> Found:
    """Reads the JSON of a query, in which `node_key` is the key of each answer's node."""
    found = json.loads(summary)
    return from_summary(
        Found,
        found,
        answers=[
            Answer(node=one[node_key], score=one["score"], paths=one.get("paths", []))
            for one in found["answers"]
        ],
        texts={node: about["text"] for node, about in found["nodes"].items()},
        types={node: about["type"] for node, about in found["nodes"].items()},
        unmatched={one["word"]: one["near_spellings"] for one in found["unmatched"]},
    )
