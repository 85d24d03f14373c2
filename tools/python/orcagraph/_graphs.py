"""Turns other libraries' graphs into arrays, without importing those libraries."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orcagraph._frames import DETECT, Frame, as_frame, is_from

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


def as_arrays(graph: Any, options: dict[str, Any]) -> tuple[Nodes, Arrays]:
    """Takes the options that it has used out of `options`."""
    weight = options.pop("weight", DETECT)
    weight = None if weight is False or weight == "none" else weight
    if isinstance(graph, Arrays):
        return range(graph.nodes), graph
    if _is_labelled_matrix(graph) and "source" not in options and "target" not in options:
        return _of_labelled_matrix(graph, weight)
    if (frame := as_frame(graph)) is not None:
        return _of_table(frame, options.pop("source", None), options.pop("target", None), weight)
    if is_from(graph, "networkx", "Graph"):
        return _of_networkx(graph, weight)
    if is_from(graph, "igraph", "Graph"):
        return _of_igraph(graph, weight)
    if isinstance(graph, Mapping):
        return _of_neighbours(graph, weight)
    if isinstance(graph, Iterable) and not hasattr(graph, "shape"):
        graph = list(graph)
        if graph and all(len(edge) > 2 and isinstance(edge[-1], Mapping) for edge in graph):
            return _of_attributed_edges(graph, weight)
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
        f"a graph is a path, a table or a list of edges, a matrix, a dict of neighbours, "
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
    distinct = dict.fromkeys(ends, 0) if ends.dtype == object else {}
    has_nan = ends.dtype != object and (ends != ends).any()
    if has_nan or any(end is None or end != end for end in distinct):
        raise ValueError("a node is missing from an edge")
    if ends.dtype.kind == "f" and (np.abs(ends) <= 2**53).all() and (ends == ends.round()).all():
        ends = ends.astype(np.int64)
    nodes: Nodes
    if ends.dtype == object:
        nodes = _sorted_if_possible(list(distinct))
        distinct.update(zip(nodes, range(len(nodes)), strict=True))
        numbers = np.fromiter(map(distinct.__getitem__, ends), np.uint32, len(ends))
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


def _is_labelled_matrix(table: Any) -> bool:
    """pandas numbers the rows and columns of any table alike, so three such edges are no matrix."""
    if not is_from(table, "pandas", "DataFrame") or table.shape[0] != table.shape[1]:
        return False
    is_numbered = is_from(table.columns, "pandas", "RangeIndex")
    has_same_labels = table.index.is_unique and set(table.index) == set(table.columns)
    return bool(has_same_labels and len(table) > (3 if is_numbered else 0))


def _of_labelled_matrix(table: Any, weight: Any) -> tuple[Nodes, Arrays]:
    if weight is not DETECT and weight is not None and weight is not True:
        raise ValueError("a matrix has no named weights; `weight` can only be None")
    places = table.columns.get_indexer(table.index)
    values = table.to_numpy(np.float64, na_value=0.0)[:, places]
    rows, columns = values.nonzero()
    _, arrays = _of_matrix(values.shape, rows, columns, values[rows, columns], weight)
    return table.index.tolist(), arrays


def _of_table(frame: Frame, source: Any, target: Any, weight: Any) -> tuple[Nodes, Arrays]:
    ends = frame.choose_ends(source, target, weight)
    sources, targets = (frame.column(end, None) for end in ends)
    # numpy would make floats of signed integers beside unsigned ones.
    are_alike = sources.dtype.kind == targets.dtype.kind
    both = np.empty(2 * len(sources), np.result_type(sources, targets) if are_alike else object)
    both[0::2], both[1::2] = sources, targets
    weight_column = frame.choose_weight(weight, ends)
    return _of_ends(both, None if weight_column is None else frame.column(weight_column, None))


def _weights_in(attributes: list[Any], weight: Any) -> list[Any] | None:
    """Each edge has a dict of attributes, or else its weight or None."""
    name = "weight" if weight is DETECT else weight
    values = [one.get(name) if isinstance(one, Mapping) else one for one in attributes]
    return None if weight is None else _attribute(weight, values)


def _of_attributed_edges(edges: list[Any], weight: Any) -> tuple[Nodes, Arrays]:
    """Takes what networkx's `edges(data=True)` yields."""
    ends = _rows_as_array([edge[:2] for edge in edges]).ravel()
    return _of_ends(ends, _weights_in([edge[-1] for edge in edges], weight))


def _of_neighbours(graph: Mapping[Any, Any], weight: Any) -> tuple[Nodes, Arrays]:
    """Each node has a collection of neighbours, or a dict from those to weights or attributes."""
    number_of = {node: number for number, node in enumerate(graph)}
    sources, targets, attributes = [], [], []
    for node, neighbours in graph.items():
        if not isinstance(neighbours, Iterable) or isinstance(neighbours, str | bytes):
            raise TypeError(f"the neighbours of {node!r} are no collection")
        for other in neighbours:
            sources.append(number_of[node])
            targets.append(number_of.setdefault(other, len(number_of)))
            attributes.append(neighbours[other] if isinstance(neighbours, Mapping) else None)
    if list(graph)[:2] in (["source", "target"], ["src", "dst"], ["from", "to"]):
        raise ValueError("this dict has columns, not neighbours; make a DataFrame of it")
    weights = _weights_in(attributes, weight)
    return list(number_of), _arrays(len(number_of), (sources, targets), weights, is_matrix=True)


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


def as_weighted_arrays(graph: Any, weight: Any) -> Arrays:
    """Takes a graph of networkx, in which an edge without the attribute weighs 1."""
    has_weights = any(weight in attributes for *_, attributes in graph.edges(data=True))
    _, arrays = _of_networkx(graph, weight if has_weights else None)
    if has_weights or not graph.is_multigraph():
        return arrays
    return replace(arrays, weights=np.ones(graph.number_of_edges()).tobytes())


def nodes_of_igraph(graph: Any) -> Nodes:
    """The vertices' names if they all differ, and else their numbers."""
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else []
    return names if len(set(names)) == graph.vcount() else range(graph.vcount())


def _of_igraph(graph: Any, weight: Any) -> tuple[Nodes, Arrays]:
    name, count = "weight" if weight is DETECT else weight, graph.vcount()
    values = graph.es[name] if name in graph.edge_attributes() else [None][: graph.ecount()]
    weights = None if weight is None else _attribute(weight, values)
    ends = np.array(graph.get_edgelist(), dtype=np.uint32).reshape(-1, 2)
    nodes = nodes_of_igraph(graph)
    arrays = _arrays(count, (ends[:, 0], ends[:, 1]), weights)
    return nodes, replace(arrays, is_undirected=not graph.is_directed())
