"""Turns other libraries' graphs into arrays, without importing those libraries."""

import logging
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

DETECT: Any = object()
"""As the weight: an attribute or column named `weight`, or a third column named like one."""

END_NAMES = [("source", "target"), ("src", "dst"), ("from", "to"), ("u", "v")]
Nodes = Sequence[Hashable] | NDArray[Any]


@dataclass(frozen=True)
class Arrays:
    """As the native module takes them."""

    nodes: int
    sources: bytes
    targets: bytes
    weights: bytes | None
    is_matrix: bool = False
    is_undirected: bool = False
    ids: list[str] | None = None


def is_from(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def as_arrays(graph: Any, options: dict[str, Any]) -> tuple[Nodes, Arrays]:
    """Takes the options that it has used out of `options`."""
    weight = options.pop("weight", DETECT)
    weight = None if weight is False or weight == "none" else weight
    if is_from(graph, "pandas", "DataFrame"):
        return _of_table(graph, options.pop("source", None), options.pop("target", None), weight)
    if is_from(graph, "networkx", "Graph"):
        return _of_networkx(graph, weight)
    if is_from(graph, "igraph", "Graph"):
        return _of_igraph(graph, weight)
    if weight is not DETECT and weight is not None and weight is not True:
        raise ValueError("an array has no named weights; `weight` can only be None")
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        entries = graph.tocoo()
        return _of_matrix(graph.shape, entries.row, entries.col, entries.data, weight)
    if isinstance(graph, np.ndarray):
        return _of_array(np.asarray(graph), weight)
    if isinstance(graph, list | tuple):
        return _of_array(_rows_as_array(graph), weight)
    raise TypeError(
        f"a graph is a path, an array or a DataFrame of edges, a sparse matrix, "
        f"or a networkx or igraph graph, not {type(graph).__name__}"
    )


def _arrays(count: int, ends: Sequence[Any], weights: Any, is_matrix: bool = False) -> Arrays:
    if count >= 2**32:
        raise ValueError(f"{count} nodes are more than the limit")
    if weights is not None and np.iscomplexobj(weights):
        raise ValueError("complex numbers are no weights; weight=None ignores them")
    sources, targets = (np.asarray(end).astype(np.uint32, copy=False).tobytes() for end in ends)
    values = None if weights is None else np.asarray(weights, dtype=np.float64).tobytes()
    return Arrays(count, sources, targets, values, is_matrix)


def _of_matrix(
    shape: tuple[int, ...], rows: Any, columns: Any, values: Any, weight: Any
) -> tuple[Nodes, Arrays]:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"an adjacency matrix is square, and this one is {shape}")
    if not values.all():
        rows, columns, values = (array[values != 0] for array in (rows, columns, values))
    weights = None if weight is None or (values == 1).all() else values
    return range(shape[0]), _arrays(shape[0], (rows, columns), weights, is_matrix=True)


def _rows_as_array(rows: Sequence[Sequence[Any]]) -> NDArray[Any]:
    """numpy would spell numbers beside texts, and take a node that is a tuple apart."""
    if len({len(row) for row in rows}) > 1:
        raise ValueError("every edge needs two nodes, and all or none a weight")
    values = np.fromiter((value for row in rows for value in row), dtype=object)
    return values.reshape(len(rows), -1 if rows else 2)


def _of_array(array: NDArray[Any], weight: Any) -> tuple[Nodes, Arrays]:
    if array.ndim == 2 and array.shape[0] == array.shape[1] > 3:
        entries = array.nonzero()
        return _of_matrix(array.shape, entries[0], entries[1], array[entries], weight)
    if array.ndim == 2 and array.shape[0] == 2 and array.shape[1] > 3:
        array = array.T
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise ValueError(f"an array of edges has 2 or 3 columns, and this one is {array.shape}")
    weights = array[:, 2] if array.shape[1] == 3 and weight is not None else None
    return _of_ends(array[:, :2].ravel(), weights)


def _of_ends(ends: NDArray[Any], weights: Any) -> tuple[Nodes, Arrays]:
    """`ends` has the two of each edge in turn. Nodes are sorted, if they can be compared."""
    if (ends != ends).any() or (ends.dtype == object and any(end is None for end in ends)):
        raise ValueError("a node is missing from an edge")
    if ends.dtype.kind == "f" and (np.abs(ends) <= 2**53).all() and (ends == ends.round()).all():
        ends = ends.astype(np.int64)
    nodes: Nodes
    if ends.dtype == object:
        numbers_of = dict.fromkeys(ends, 0)
        nodes = _sorted_if_possible(list(numbers_of))
        numbers_of.update(zip(nodes, range(len(nodes)), strict=True))
        numbers = np.fromiter(map(numbers_of.__getitem__, ends), np.uint32, len(ends))
    elif ends.dtype.kind in "iu" and len(ends) and ends.min() >= 0 and ends.max() <= len(ends):
        is_named = np.bincount(ends.astype(np.intp, copy=False)) > 0
        nodes, numbers = np.flatnonzero(is_named), (np.cumsum(is_named, dtype=np.uint32) - 1)[ends]
    else:
        nodes, inverse = np.unique(ends, return_inverse=True)
        numbers = inverse.astype(np.uint32)
    return nodes, _arrays(len(nodes), (numbers[0::2], numbers[1::2]), weights)


def _sorted_if_possible(nodes: list[Any]) -> list[Any]:
    try:
        return sorted(nodes)
    except TypeError:
        return nodes


def _of_table(table: Any, source: Any, target: Any, weight: Any) -> tuple[Nodes, Arrays]:
    by_name = {str(column).lower(): column for column in table.columns}
    for column in (source, target, weight):
        if column is not None and column is not DETECT and column not in table.columns:
            raise ValueError(f"there is no column {column!r}")
    named = next(([by_name[a], by_name[b]] for a, b in END_NAMES if {a, b} <= by_name.keys()), [])
    taken = (source, target, by_name.get("weight") if weight is DETECT else weight)
    free = iter(dict.fromkeys(c for c in [*named, *table.columns] if c not in taken))
    ends = [next(free, None) if given is None else given for given in (source, target)]
    if None in ends:
        raise ValueError("a table of edges needs two columns")
    if weight is DETECT:
        others = [column for column in table.columns if column not in ends]
        is_third = len(others) == 1 and str(others[0]).lower() in ("2", "w", "value", "count")
        weight = by_name.get("weight", others[0] if is_third else None)
        if weight is None and others:
            logging.getLogger("orcagraph").warning(
                "the columns %s are not used; `weight` chooses one as weights", others
            )
    pandas = sys.modules["pandas"]
    both = pandas.concat([table[end] for end in ends], ignore_index=True)
    if both.isna().any():
        raise ValueError("a node is missing from an edge")
    numbers, distinct = pandas.factorize(both)
    found = distinct.tolist()
    nodes = _sorted_if_possible(found)
    place_of = dict(zip(nodes, range(len(nodes)), strict=True))
    numbers = np.fromiter(map(place_of.__getitem__, found), np.uint32, len(found))[numbers]
    weights = None if weight is None else table[weight].to_numpy(np.float64, na_value=np.nan)
    return nodes, _arrays(len(nodes), np.split(numbers, 2), weights)


def _attribute(weight: Any, values: list[Any]) -> list[Any] | None:
    """An edge without the attribute weighs 1."""
    if any(value is not None for value in values):
        return [1 if value is None else value for value in values]
    if weight is not DETECT and values:
        raise ValueError(f"no edge has the attribute {weight!r}")
    return None


def _of_networkx(graph: Any, weight: Any) -> tuple[Nodes, Arrays]:
    nodes = list(graph)
    number_of = dict(zip(nodes, range(len(nodes)), strict=True)).__getitem__
    edges = list(graph.edges(data="weight" if weight in (DETECT, None) else weight))
    columns = list(zip(*edges, strict=True)) or [(), (), ()]
    ends = [np.fromiter(map(number_of, column), np.uint32, len(edges)) for column in columns[:2]]
    weights = None if weight is None else _attribute(weight, list(columns[2]))
    arrays = _arrays(len(nodes), ends, weights)
    return nodes, replace(arrays, is_undirected=not graph.is_directed())


def _of_igraph(graph: Any, weight: Any) -> tuple[Nodes, Arrays]:
    name, count = "weight" if weight is DETECT else weight, graph.vcount()
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else []
    values = graph.es[name] if name in graph.edge_attributes() else [None][: graph.ecount()]
    weights = None if weight is None else _attribute(weight, values)
    ends = np.array(graph.get_edgelist(), dtype=np.uint32).reshape(-1, 2)
    nodes = names if len(set(names)) == count else range(count)
    arrays = _arrays(count, (ends[:, 0], ends[:, 1]), weights)
    return nodes, replace(arrays, is_undirected=not graph.is_directed())
