"""Tells what the items of a plain collection stand for, and refuses what could be read two ways."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Number
from typing import Any

from orcagraph._frames import is_from

Attributed = list[tuple[Any, Any, Any]]
"""Each edge's ends, and then a dict of its attributes, its weight, or None."""

VIEWS = "networkx.classes.reportviews"
NO_GRAPHS = [
    *((VIEWS, name) for name in ("NodeView", "NodeDataView", "DiDegreeView")),
    ("igraph", "VertexSeq"),
    ("igraph", "EdgeSeq"),
]


def refuse_parts_of_graphs(graph: Any) -> None:
    """These look like pairs or like dicts of neighbours, and are neither."""
    views = "networkx.classes.coreviews"
    is_one_row = is_from(graph, views, "AtlasView") and not is_from(graph, views, "AdjacencyView")
    if is_one_row or any(is_from(graph, *kind) for kind in NO_GRAPHS):
        raise TypeError(f"a {type(graph).__name__} is no graph; pass the graph that it belongs to")


def of_edge_view(view: Any, with_attributes: bool) -> Attributed | None:
    """Lists a view of networkx's edges without their keys, or returns None for anything else."""
    if is_from(view, VIEWS, "OutEdgeView"):
        return [(*edge[:2], data if with_attributes else None) for edge, data in view.items()]
    if is_from(view, VIEWS, "OutEdgeDataView"):
        width = 3 if getattr(view, "keys", False) else 2
        return [(*edge[:2], edge[-1] if len(edge) > width else None) for edge in view]
    return None


def is_undirected_view(view: Any) -> bool:
    names = ("EdgeView", "EdgeDataView", "MultiEdgeView", "MultiEdgeDataView")
    return any(is_from(view, VIEWS, name) for name in names)


def _are_pairs(keys: Iterable[Any]) -> bool:
    """A multigraph's pairs have a key too."""
    return all(isinstance(key, tuple) and len(key) in (2, 3) for key in keys)


def of_keyed_edges(graph: Mapping[Any, Any], attribute: Any) -> Attributed | None:
    """Lists a mapping from edges to weights or attributes. A dict of neighbours gives None.

    Nodes may be tuples too, as in a grid, so the values decide.
    """
    if not graph or not _are_pairs(graph):
        return None
    values = list(graph.values())
    if all(isinstance(value, Mapping) for value in values):
        names = {name for value in values for name in value}
        if not all(isinstance(name, str) for name in names) or any(map(_has_dicts, values)):
            return None
        if names and attribute not in names:
            raise ValueError(
                "the keys of this dict may be edges or nodes; pass a list of edges, "
                "or name the attribute with `weight`"
            )
    elif any(isinstance(value, Iterable) for value in values):
        return None
    return [(*edge[:2], value) for edge, value in graph.items()]


def _has_dicts(value: Any) -> bool:
    """Tells a mapping to attributes, such as that of a multigraph's keys, from attributes."""
    if not isinstance(value, Mapping) or not value:
        return False
    return all(isinstance(inner, Mapping) for inner in value.values())


def parallel_edges(value: Any) -> list[Any]:
    """Lists the attributes of each edge to a neighbour. A multigraph has them under keys."""
    return list(value.values()) if _has_dicts(value) else [value]


def as_rows(graph: Iterable[Any]) -> list[Any]:
    """Lists the rows of an iterable, and refuses those that would come apart into no nodes."""
    rows = list(graph)
    for kind in set(map(type, rows)):
        if issubclass(kind, str | bytes | Mapping) or not issubclass(kind, Iterable):
            raise TypeError(
                f"an edge is a pair of nodes, not {kind.__name__}; records make a DataFrame"
            )
    # pandas' `itertuples` puts the number of the row first.
    if rows and getattr(rows[0], "_fields", ())[:1] == ("Index",):
        return [row[1:] for row in rows]
    return rows


def refuse_lookalikes(rows: list[Any], has_weights: bool) -> None:
    """Refuses rows that only look like two ends and maybe a weight."""
    if not rows or not all(isinstance(row, tuple) for row in rows):
        return
    if all(len(row) == 2 and isinstance(row[1], Number) and _are_pairs(row[:1]) for row in rows):
        raise ValueError(
            "these may be edges with their weights; pass them as a dict, or as triples"
        )
    if has_weights and all(len(row) == 3 and isinstance(row[2], Integral) for row in rows):
        first = {row[:2] for row in rows if row[2] == 0}
        if first and all(row[:2] in first for row in rows):
            raise ValueError(
                "every pair has a third value of 0, as the keys of a multigraph do; "
                "pass the multigraph, or weight=None"
            )
