"""Matches the values of a clustering to a graph's nodes: by the nodes, wherever it knows them."""

from collections.abc import Hashable, ItemsView, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from orcagraph._edges import VIEWS
from orcagraph._frames import as_frame, is_from
from orcagraph._results import Clustering

NAMING_ATTRIBUTES = ("_nx_name", "name", "label", "id")
"""Where igraph keeps the ids of networkx and of the file formats, in our readers' order."""


class Graph(Protocol):
    """What matching needs to know of a graph. Only some forms make it list its nodes."""

    source: Any
    has_own_ids: bool

    @property
    def nodes(self) -> list[Hashable]: ...


def listed(given: Any) -> Any:
    """Makes a list of what can be read only once, and of a masked array, with None where masked."""
    if isinstance(given, np.ma.MaskedArray):
        return given.tolist()
    is_values = isinstance(given, type({}.values()))
    return list(given) if is_values or isinstance(given, Iterator) else given


def as_mapping(given: Any, graph: Graph, column: str = "cluster") -> Mapping[Any, Any] | None:
    """Returns each node's value, or None for values in the order of the nodes."""
    if isinstance(given, Clustering):
        return dict(zip(given.nodes, given.membership.tolist(), strict=True))
    if is_from(given, "igraph", "VertexClustering"):
        return dict(zip(_vertices(given.graph, graph), given.membership, strict=True))
    if (frame := as_frame(given)) is not None:
        columns = (frame.column(frame.find(name) or 0, None) for name in ("node", column))
        return _once_each(zip(*(column.tolist() for column in columns), strict=True))
    if is_from(given, "pandas", "Series"):
        return _of_series(given, graph)
    if isinstance(given, Mapping):
        return given
    if isinstance(given, ItemsView) or is_from(given, VIEWS, "NodeDataView"):
        return dict(iter(given))
    if isinstance(given, set | frozenset):
        given = list(given)
        if not all(isinstance(item, frozenset) for item in given):
            raise TypeError("a set has no order; pass a mapping from node to value")
    if not isinstance(given, list | tuple) or not given:
        return None
    if all(isinstance(item, set | frozenset | list) for item in given):
        label_of = {node: label for label, nodes in enumerate(given) for node in nodes}
        if len(label_of) < sum(map(len, given)):
            raise ValueError("the communities overlap")
        return label_of
    # As labels, pairs that start with each node in turn would all differ.
    are_pairs = all(isinstance(item, tuple) and len(item) == 2 for item in given)
    if are_pairs and len(dict(given)) == len(given) and _covers(dict(given), graph.nodes):
        return dict(given)
    return None


def _once_each(pairs: Iterable[tuple[Any, Any]]) -> Mapping[Any, Any]:
    value_of: dict[Any, Any] = {}
    for node, value in pairs:
        if value_of.setdefault(node, value) is not value and value_of[node] != value:
            raise ValueError(f"the node {node!r} is listed twice, with different values")
    return value_of


def _of_series(series: Any, graph: Graph) -> Mapping[Any, Any]:
    """pandas numbers the rows of any Series, so an index from 0 need not hold nodes."""
    if is_from(series.index, "pandas", "RangeIndex") and series.index.name is None:
        numbers = range(len(series))
        is_plain = series.index.start == 0 and series.index.step == 1
        if is_plain and len(graph.nodes) == len(series) and not _covers(numbers, graph.nodes):
            raise ValueError(
                "the index of this Series only numbers its rows; index it by node, "
                "or pass `.to_numpy()` if it is in the graph's order"
            )
    values = [None if absent else v for v, absent in zip(series, series.isna(), strict=True)]
    return _once_each(zip(series.index, values, strict=True))


def _covers(names: Iterable[Any], nodes: Sequence[Hashable]) -> bool:
    return set(map(str, names)) >= set(map(str, nodes))


def _namings(vertices: Any, attributes: Iterable[str]) -> Iterator[list[Any]]:
    """Lists the attributes that tell all vertices apart. igraph reads a number as a float."""
    for attribute in attributes:
        names = vertices.vs[attribute] if attribute in vertices.vertex_attributes() else []
        names = [int(n) if isinstance(n, float) and n.is_integer() else n for n in names]
        if names and len(set(map(str, names))) == len(names):
            yield names


def _vertices(vertices: Any, graph: Graph) -> Sequence[Any]:
    """Returns the node of the graph that each vertex of an igraph graph stands for."""
    nodes, count = graph.nodes, vertices.vcount()
    if vertices is graph.source:
        return nodes
    numbers = list(range(count))
    node_of = {str(node): node for node in nodes}
    namings = list(_namings(vertices, ["id"] if graph.has_own_ids else NAMING_ATTRIBUTES))
    # As igraph names them in the GraphML that it writes.
    namings.append([f"n{number}" for number in numbers])
    best = max(namings, key=lambda names: sum(str(name) in node_of for name in names))
    named = [node_of.get(str(name), name) for name in best]
    is_named = any(str(name) in node_of for name in best)
    # The rows of a matrix and another graph's vertices only have places.
    has_places = hasattr(graph.source, "tocoo") or isinstance(graph.source, np.ndarray)
    has_places = has_places or is_from(graph.source, "igraph", "Graph")
    if has_places and nodes == numbers:
        if not _covers(best, nodes) or named == numbers or _has_same_edges(vertices, graph.source):
            return numbers
    elif is_named:
        return named
    elif len(namings) == 1:
        texts = list(node_of)
        if texts == [str(number + 1) for number in numbers]:
            return nodes
        # Numbers are places too only if they ascend. An edge list lacks the isolated vertices.
        present = [str(number) for number in numbers if str(number) in node_of]
        if present and texts[: len(present)] == present and ("0" in node_of or present == texts):
            return [node_of.get(str(number), number) for number in numbers]
    raise ValueError(
        "it is not plain which node each of igraph's vertices is; give them the attribute `name`, "
        "or pass `.membership` if they are in the graph's order"
    )


def _has_same_edges(vertices: Any, other: Any) -> bool:
    return is_from(other, "igraph", "Graph") and vertices.get_edgelist() == other.get_edgelist()
