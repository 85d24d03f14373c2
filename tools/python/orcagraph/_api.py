"""The jobs that cluster and measure. Further keywords are the flags, with `_` for `-`."""

import functools
import json
from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np

from orcagraph import _native
from orcagraph._clusterings import listed
from orcagraph._files import refuse_overwriting
from orcagraph._loaded import NO_LABEL, Loaded, Path, is_path, typed
from orcagraph._options import as_keywords, for_job, for_reading
from orcagraph._results import (
    Clustering,
    Labels,
    Level,
    LocalCluster,
    Measures,
    Plateau,
    Resolution,
    Resolutions,
    from_summary,
)

Objective = Literal["planted", "modularity", "cpm", "map", "bipartite", "superedges", "none"]
Algorithm = Literal["orca", "leiden", "nibble", "ebfs", "ganc", "annealing"]


def cluster(
    graph: Any,
    algorithm: Algorithm = "orca",
    *,
    objective: Objective | None = None,
    effort: Literal["fast", "normal", "best"] | None = None,
    resolution: float | None = None,
    nested: bool = False,
    directed: bool = False,
    k: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    initial: Any = None,
    fixed: Any = None,
    within: Any = None,
    node_weights: Any = None,
    seed: int = 0,
    **options: Any,
) -> Clustering:
    """Clusters a graph.

    `graph` is a path; edges in an array, an iterable or a table of pandas, Arrow or Polars; a
    matrix; a dict of neighbours; or a networkx or igraph graph. `weight` names a column or an
    attribute, and None ignores weights. `directed` follows the edges' directions.

    The default objective is the planted partition, which leaves a graph whole if chance explains
    its clusters. With a `resolution` or `directed` it is modularity. `nested` makes the result's
    `levels` a tree: broader and finer ones around it, or with `objective="map"` the best tree.

    Three arguments are clusterings, in any form that `evaluate` takes. `initial` is an earlier
    result to go on from, and `fixed` has the nodes whose clusters are known; both keep their
    labels. A result as `initial` also brings its options, and no number that it or an earlier
    one has used is used again. Each cluster of `within` is clustered as a graph of its own.
    All may leave nodes out, and those that `within` leaves out stay together.
    `node_weights` are what sizes count: numbers in node order, a mapping, a path or "degree".

    >>> cluster([("a", "b"), ("b", "c"), ("x", "y")]).membership.tolist()
    [0, 0, 0, 1, 1]
    """
    options |= {"algorithm": algorithm, "objective": objective, "effort": effort, "seed": seed}
    options |= {"resolution": resolution, "k": k, "min_size": min_size, "max_size": max_size}
    options |= {"nested": nested, "directed": directed}
    record = _record_of(initial)
    if "directed=true" in record and (objective is None or f"objective={objective}" in record):
        directed = True
    loaded = Loaded(graph, for_reading(options) | {"directed": directed})
    controls: dict[str, object] = {"initial": [], "record": record, "fixed": None, "within": None}
    labels = None
    if initial is not None:
        controls["initial"], labels = _earlier_levels(loaded, initial)
    if fixed is not None:
        controls["fixed"], labels = loaded.labels(_without_negatives(fixed), whole=False)
    if within is not None:
        controls["within"] = loaded.labels(within, whole=False)[0]
    controls["node_weights"] = loaded.weights(node_weights)
    found = loaded.mapped.cluster(controls, as_keywords(for_job(options)))
    summary = json.loads(found.summary)
    linkage = found.linkage()
    membership = _labels(found.labels())
    if initial is not None or fixed is not None:
        membership = _kept_labels(found.names(), labels)[membership]

    def on_level(level: int) -> Labels:
        is_result = summary["levels"][level]["recommended"]
        if is_result:
            return membership.copy()
        coded, names = found.level(level) or (b"", [])
        numbers: Labels = _labels(coded)
        return numbers if initial is None else _kept_labels(names, None)[numbers]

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
        record=found.record(),
        _nodes=lambda: loaded.nodes,
    )


def _record_of(initial: Any) -> str:
    if isinstance(initial, Clustering):
        return initial.record
    return _native.record_at(initial) if is_path(initial) else ""


def _earlier_levels(loaded: Loaded, initial: Any) -> tuple[list[bytes | Path], list[Any] | None]:
    """The levels to go on from, and what their numbers stand for. A result's are its own."""
    if not isinstance(initial, Clustering) or not _has_small_numbers(initial.membership):
        coded, labels = loaded.labels(initial, whole=False)
        return [coded], labels
    is_tree = "nested=true" in initial.record or "objective=planted" in initial.record
    memberships = [level.membership for level in initial.levels if is_tree] or [initial.membership]
    places = loaded.places_among(initial.nodes)
    levels = (np.where(places < 0, NO_LABEL, labels[places]) for labels in memberships)
    return [level.astype(np.uint32).tobytes() for level in levels], None


def _has_small_numbers(labels: Labels) -> bool:
    return labels.dtype.kind == "i" and bool(((labels >= 0) & (labels < NO_LABEL)).all())


def _without_negatives(labels: Any) -> Any:
    """Among labels in the graph's order, a negative number is none, as for scikit-learn."""
    labels = listed(labels)
    if not isinstance(labels, np.ndarray | list):
        return labels
    labels = labels.tolist() if isinstance(labels, np.ndarray) else labels
    return [
        None if isinstance(label, int | np.integer) and label < 0 else label for label in labels
    ]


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
    the modularity and the code lengths follow the edges' directions. `objective` and `resolution`
    give an `objective_value`.

    >>> evaluate([(1, 2), (3, 4)], [{1, 2}, {3, 4}]).modularity
    0.5
    """
    options |= {"nested": nested, "directed": directed}
    loaded = Loaded(graph, for_reading(options) | {"directed": directed})
    recorded = None if truth is None else loaded.truth(truth, options.get("truth_format"))
    levels = loaded.levels(clustering) if nested else [loaded.labels(clustering, whole=True)[0]]
    summary = loaded.mapped.evaluate(levels, recorded, as_keywords(for_job(options)))
    return from_summary(Measures, json.loads(summary))


def resolutions(
    graph: Any,
    output: Path | None = None,
    *,
    objective: Literal["modularity", "cpm", "map", "bipartite"] | None = None,
    directed: bool = False,
    chart: Path | None = None,
    **options: Any,
) -> Resolutions:
    """Clusters at a range of resolutions, each with several `seeds`, and suggests one.

    The table also goes to `output`, and an SVG image to `chart`.

    >>> triangles = [(1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (5, 6), (4, 6)]
    >>> cluster(triangles, resolution=resolutions(triangles).suggested).clusters
    2
    """
    for path in filter(None, [output, chart]):
        refuse_overwriting(path, [graph, options.get("labels")])
    options |= {"objective": objective, "directed": directed}
    loaded = Loaded(graph, for_reading(options) | {"directed": directed})
    scan = json.loads(loaded.mapped.resolutions(output, chart, as_keywords(for_job(options))))
    return Resolutions(
        resolutions=[from_summary(Resolution, row) for row in scan["resolutions"]],
        plateaus=[Plateau(one["from"], one["to"], one["clusters"]) for one in scan["plateaus"]],
        suggested=scan["suggested"],
    )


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
