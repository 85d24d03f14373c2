"""Turns other libraries' graphs into arrays, without importing those libraries."""

import logging
import sys
from collections.abc import Hashable, ItemsView, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orcagraph import _edges
from orcagraph._frames import DETECT, Frame, as_frame, is_from

Nodes = Sequence[Hashable] | NDArray[Any]
COLUMNS = ({"source", "target"}, {"src", "dst"}, {"from", "to"})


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
    is_bipartite = options.pop("bipartite", False)
    nodes, arrays = _as_one_kind(graph, options, is_bipartite)
    return _as_two_kinds(nodes, arrays) if is_bipartite else (nodes, arrays)


def _as_two_kinds(nodes: Nodes, arrays: Arrays) -> tuple[Nodes, Arrays]:
    """Makes the sources `left:ID` and the targets `right:ID`, as in a file."""
    if arrays.is_matrix or arrays.is_undirected:
        raise ValueError("`bipartite` applies to a table or a list of edges, with one kind first")
    ends = np.empty(len(arrays.sources) // 2, object)
    for place, (side, numbers) in enumerate([("left", arrays.sources), ("right", arrays.targets)]):
        names = np.array([f"{side}:{node}" for node in nodes], object)
        ends[place::2] = names[np.frombuffer(numbers, np.uint32)]
    return _of_ends(ends, None if arrays.weights is None else np.frombuffer(arrays.weights))


def _as_one_kind(graph: Any, options: dict[str, Any], is_bipartite: bool) -> tuple[Nodes, Arrays]:
    weight = options.pop("weight", DETECT)
    weight = None if weight is False or weight == "none" else weight
    weight = DETECT if weight is True else weight
    _edges.refuse_parts_of_graphs(graph)
    if isinstance(graph, Arrays):
        return range(graph.nodes), graph
    if _is_labelled_matrix(graph) and "source" not in options and "target" not in options:
        return _of_labelled_matrix(graph, weight)
    if (frame := as_frame(graph)) is not None:
        given = options.pop("source", None), options.pop("target", None)
        return _of_table(frame, frame.choose_ends(*given, weight, is_bipartite), weight)
    if is_from(graph, "networkx", "Graph"):
        return _of_networkx(graph, weight)
    if is_from(graph, "igraph", "Graph"):
        return _of_igraph(graph, weight)
    # A DOK matrix and a view of edges are mappings too.
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        return _of_sparse(graph, weight)
    if (edges := _edges.of_edge_view(graph, with_attributes=weight is not DETECT)) is not None:
        nodes, arrays = _of_attributed_edges(edges, weight)
        return nodes, replace(arrays, is_undirected=_edges.is_undirected_view(graph))
    if isinstance(graph, Mapping):
        return _of_mapping(graph, weight)
    if is_from(graph, "pandas", "Series") and graph.index.nlevels == 2:
        return _of_attributed_edges([(*ends, value) for ends, value in graph.items()], weight)
    if isinstance(graph, np.ndarray):
        return _of_array(graph, weight)
    if isinstance(graph, Iterable) and not hasattr(graph, "shape"):
        return _of_iterable(graph, weight)
    raise TypeError(
        f"a graph is a path, a table or a list of edges, a matrix, a dict of neighbours, "
        f"or a networkx or igraph graph, not {type(graph).__name__}"
    )


def _attribute_name(weight: Any) -> Any:
    return "weight" if weight is DETECT or weight is None else weight


def _of_mapping(graph: Mapping[Any, Any], weight: Any) -> tuple[Nodes, Arrays]:
    edges = _edges.of_keyed_edges(graph, _attribute_name(weight))
    return _of_neighbours(graph, weight) if edges is None else _of_attributed_edges(edges, weight)


def _of_iterable(graph: Iterable[Any], weight: Any) -> tuple[Nodes, Arrays]:
    rows = _edges.as_rows(graph)
    if rows and all(len(row) > 2 and isinstance(row[-1], Mapping) for row in map(tuple, rows)):
        return _of_attributed_edges(rows, weight)
    # The items of a mapping, such as networkx's `adjacency()`.
    if rows and all(len(row) == 2 and isinstance(row[1], Mapping) for row in map(tuple, rows)):
        return _of_mapping(dict(rows), weight)
    if isinstance(graph, ItemsView) and (edges := _edges.of_keyed_edges(dict(rows), "weight")):
        return _of_attributed_edges(edges, weight)
    _edges.refuse_lookalikes(rows, has_weights=weight is not None)
    return _of_array(_rows_as_array(rows), weight)


def _refuse_named(weight: Any) -> None:
    if weight is not DETECT and weight is not None:
        raise ValueError("an array or a matrix has no named weights; `weight` can only be None")


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"an adjacency matrix is square, and this one is {shape}")


def _of_sparse(matrix: Any, weight: Any) -> tuple[Nodes, Arrays]:
    """An entry is the sum of its repeats. They are added in a copy, and cannot overflow there."""
    _refuse_named(weight)
    _require_square(matrix.shape)
    listed = matrix.tocoo()
    values = listed.data.astype(np.float64) if listed.dtype.kind in "iuf" else listed.data
    entries = type(listed)((values, (listed.row, listed.col)), matrix.shape).tocsr().tocoo()
    return _of_matrix(matrix.shape, entries.row, entries.col, entries.data, weight)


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


def _is_matrix(array: NDArray[Any]) -> bool:
    """Three rows of three may be weighted edges, but then the last would not weigh 0."""
    if array.ndim != 2 or array.shape[0] != array.shape[1] or len(array) < 3:
        return False
    if len(array) > 3 or (array.diagonal() == 0).all():
        return True
    if (array == array.T).all():
        raise ValueError("this may be a matrix or three edges; pass a scipy matrix or a DataFrame")
    return False


def _of_array(given: NDArray[Any], weight: Any) -> tuple[Nodes, Arrays]:
    """What is masked is no edge."""
    _refuse_named(weight)
    array = np.asarray(np.ma.filled(given, 0))
    if _is_matrix(array):
        entries = array.nonzero()
        return _of_matrix(array.shape, entries[0], entries[1], array[entries], weight)
    if array.ndim == 2 and array.shape[0] == 2 and array.shape[1] > 3:
        array, given = array.T, given.T
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise ValueError(f"an array of edges has 2 or 3 columns, and this one is {array.shape}")
    if np.ma.is_masked(given):
        is_masked = np.ma.getmaskarray(given)[:, : 2 if weight is None else 3].any(axis=1)
        logging.getLogger("orcagraph").warning("left out %d masked edges", is_masked.sum())
        array = array[~is_masked]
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
    # `read_csv` makes numbers of the index, and leaves the same labels as texts above the columns.
    labels = set(map(str, table.index))
    has_same_labels = len(labels) == len(table) and labels == set(map(str, table.columns))
    return bool(has_same_labels and len(table) > (3 if is_numbered else 0))


def _of_labelled_matrix(table: Any, weight: Any) -> tuple[Nodes, Arrays]:
    _refuse_named(weight)
    places = table.columns.map(str).get_indexer(table.index.map(str))
    values = table.to_numpy(np.float64, na_value=0.0)[:, places]
    rows, columns = values.nonzero()
    _, arrays = _of_matrix(values.shape, rows, columns, values[rows, columns], weight)
    return table.index.tolist(), arrays


def _of_table(frame: Frame, ends: list[int], weight: Any) -> tuple[Nodes, Arrays]:
    sources, targets = (frame.column(end, None) for end in ends)
    # numpy would make floats of signed integers beside unsigned ones.
    are_alike = sources.dtype.kind == targets.dtype.kind
    both = np.empty(2 * len(sources), np.result_type(sources, targets) if are_alike else object)
    both[0::2], both[1::2] = sources, targets
    weight_column = frame.choose_weight(weight, ends)
    return _of_ends(both, None if weight_column is None else frame.column(weight_column, None))


def _weights_in(attributes: list[Any], weight: Any) -> list[Any] | None:
    """Each edge has a dict of attributes, or else its weight or None."""
    name = _attribute_name(weight)
    values = [one.get(name) if isinstance(one, Mapping) else one for one in attributes]
    return None if weight is None else _attribute(weight, values)


def _of_attributed_edges(edges: list[Any], weight: Any) -> tuple[Nodes, Arrays]:
    """Takes rows that start with the ends, and end with the attributes or the weight."""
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
    if any(names <= {str(key).lower() for key in graph} for names in COLUMNS) and _is_table(graph):
        raise ValueError("this dict has columns, not neighbours; make a DataFrame of it")
    parallel = [_edges.parallel_edges(one) for one in attributes]
    weights = _weights_in([edge for edges in parallel for edge in edges], weight)
    if weights is not None:
        in_turn = iter(weights)
        weights = [sum(next(in_turn) for _ in edges) for edges in parallel]
    return list(number_of), _arrays(len(number_of), (sources, targets), weights, is_matrix=True)


def _is_table(columns: Mapping[Any, Any]) -> bool:
    """Tells equally long columns from the neighbours of nodes that are named like columns."""
    is_even = len({len(list(column)) for column in columns.values()}) == 1
    return is_even and not any(value in columns for column in columns.values() for value in column)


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
    edges = list(graph.edges(data=_attribute_name(weight)))
    columns = list(zip(*edges, strict=True)) or [(), (), ()]
    ends = [np.fromiter(map(number_of, column), np.uint32, len(edges)) for column in columns[:2]]
    weights = None if weight is None else _attribute(weight, list(columns[2]))
    arrays = _arrays(len(nodes), ends, weights)
    return nodes, replace(arrays, is_undirected=not graph.is_directed())


def as_weighted_arrays(graph: Any, weight: Any) -> Arrays:
    """Takes a graph of networkx, in which an edge without the attribute weighs 1."""
    has_weights = any(weight in attributes for *_, attributes in graph.edges(data=True))
    _, arrays = _of_networkx(graph, weight if has_weights else None)
    if has_weights or not (graph.is_multigraph() or graph.is_directed()):
        return arrays
    return replace(arrays, weights=np.ones(graph.number_of_edges()).tobytes())


def _nodes_of_igraph(graph: Any) -> Nodes:
    """The vertices' names if they all differ, and else their numbers."""
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else []
    return names if len(set(names)) == graph.vcount() else range(graph.vcount())


def _of_igraph(graph: Any, weight: Any) -> tuple[Nodes, Arrays]:
    name, count = "weight" if weight is DETECT else weight, graph.vcount()
    values = graph.es[name] if name in graph.edge_attributes() else [None][: graph.ecount()]
    weights = None if weight is None else _attribute(weight, values)
    ends = np.array(graph.get_edgelist(), dtype=np.uint32).reshape(-1, 2)
    nodes = _nodes_of_igraph(graph)
    arrays = _arrays(count, (ends[:, 0], ends[:, 1]), weights)
    return nodes, replace(arrays, is_undirected=not graph.is_directed())
