"""The jobs that answer with a data frame of pandas."""

from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np

from orcagraph._loaded import NO_LABEL, Loaded, is_path, typed
from orcagraph._options import as_keywords, for_job, for_reading

_REALS = {"weight_inside", "weight_leaving", "density", "conductance", "bits_saved"}
_REALS |= {"pagerank", "confidence"}


def describe(graph: Any, clustering: Any, *, nodes: bool = False, **options: Any) -> Any:
    """Returns a row for each cluster, largest first, or with `nodes` for each node.

    `clustering` has any form that `evaluate` takes. A cluster's `leaders` are a list of nodes.
    With `keep_directions`, PageRank follows the directions, and nodes get both their degrees.

    >>> describe([(1, 2), (2, 3), (1, 3), (3, 4)], [0, 0, 0, 1])["leaders"].tolist()
    [[1, 2, 3], [4]]
    """
    import pandas

    loaded = Loaded(graph, for_reading(options))
    coded, labels = loaded.labels(clustering, whole=True)
    found = loaded.mapped.describe(coded, nodes, as_keywords(for_job(options)))
    names = typed(found.pop("names"))
    names = names if labels is None else [labels[number] for number in names]
    columns: dict[str, Any] = {
        name: np.frombuffer(numbers, np.float64 if name in _REALS else np.int64)
        for name, numbers in found.items()
    }
    if nodes:
        columns["cluster"] = _taken(names, columns["cluster"])
        columns["runner_up"] = _taken(names, columns["runner_up"], may_lack=True)
        return pandas.DataFrame({"node": pandas.Series(loaded.nodes)} | columns, copy=False)
    leaders = columns["leaders"].reshape(-1, 3).tolist()
    columns["leaders"] = [[loaded.nodes[at] for at in row if at >= 0] for row in leaders]
    return pandas.DataFrame({"cluster": pandas.Series(names)} | columns, copy=False)


def neighbours(
    graph: Any,
    nodes: Iterable[Hashable] | str | int,
    direction: Literal["in", "out", "both"] = "both",
    *,
    clusters: Any = None,
    **options: Any,
) -> Any:
    """Returns a row for each edge at these nodes. Of a graph file it reads only their rows.

    `clusters`, in any form that `evaluate` takes, adds each neighbour's `cluster`.

    >>> neighbours([("a", "b"), ("c", "b"), ("b", "d")], "b", "in")["neighbour"].tolist()
    ['a', 'c']
    """
    import pandas

    loaded = Loaded(graph, for_reading(options) | {"directed": direction != "both"})
    wanted = [nodes] if isinstance(nodes, str) or not isinstance(nodes, Iterable) else list(nodes)
    coded, labels = (None, None) if clusters is None else loaded.labels(clusters, whole=False)
    keywords = as_keywords(for_job(options) | {"direction": direction})
    path = coded if is_path(coded) else None
    found = loaded.mapped.neighbours(loaded.ids_of(wanted), path, keywords)
    counts = np.frombuffer(found["counts"], np.int64)
    columns = {
        "node": _taken(wanted, np.repeat(np.arange(len(wanted)), counts)),
        "neighbour": pandas.Series(loaded.nodes_of(found["neighbour"], next(iter(wanted), ""))),
        "weight": np.frombuffer(found["weight"]),
    }
    if isinstance(coded, bytes) and labels is not None:
        places = np.frombuffer(coded, np.uint32)[np.frombuffer(found["number"], np.int64)]
        columns["cluster"] = _taken(labels, np.where(places == NO_LABEL, -1, places.astype(int)))
    elif path is not None:
        places, names = pandas.factorize(pandas.Series([it or None for it in found["cluster"]]))
        columns["cluster"] = _taken(typed(list(names)), places)
    return pandas.DataFrame(columns)


def _taken(values: list[Any], places: Any, may_lack: bool = False) -> Any:
    """The values at some places. -1 is none, beside which integers stay integers."""
    import pandas

    column = pandas.Series(values)
    if column.dtype.kind == "i" and (may_lack or (places < 0).any()):
        column = column.astype("Int64")
    return column.array.take(places, allow_fill=True)
