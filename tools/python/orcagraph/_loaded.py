"""A graph in the engine, with the way between its numbers and the caller's nodes."""

import logging
import os
from collections.abc import Collection, Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from orcagraph import _native
from orcagraph._clusterings import as_mapping, listed
from orcagraph._frames import is_from
from orcagraph._graphs import Nodes, as_arrays
from orcagraph._options import as_keywords
from orcagraph._results import Clustering

Path = str | os.PathLike[str]
NO_LABEL = 2**32 - 1


def is_path(value: object) -> TypeGuard[Path]:
    return isinstance(value, str | os.PathLike)


def is_group(value: object) -> bool:
    """Tells whether a value can be a collection of nodes."""
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def _is_level(value: object) -> bool:
    """Tells a clustering from a label and from one cluster's set of nodes."""
    if isinstance(value, set | frozenset):
        return False
    return isinstance(value, Clustering) or is_group(value)


def typed(ids: list[str]) -> list[Any]:
    """Ids are integers if every one is spelled as a plain one."""
    try:
        numbers = list(map(int, ids))
    except ValueError:
        return ids
    return numbers if list(map(str, numbers)) == ids else ids


class Loaded:
    def __init__(self, graph: Any, options: dict[str, Any]) -> None:
        self.source = graph
        self.has_own_ids = options.get("node_ids") == "own"
        self._given: Nodes | None = None
        if is_path(graph):
            self.mapped = _native.read([graph], None, as_keywords(options))
        else:
            self._given, arrays = as_arrays(graph, options)
            self.mapped = _native.read(arrays, None, as_keywords(options))

    @cached_property
    def nodes(self) -> list[Hashable]:
        if self._given is None:
            return typed(self.mapped.ids())
        return self._given.tolist() if isinstance(self._given, np.ndarray) else list(self._given)

    def ids_of(self, nodes: Iterable[Hashable]) -> list[str]:
        """What the engine calls these nodes."""
        if self._given is None:
            return list(map(str, nodes))
        number_of = dict(zip(self.nodes, range(len(self.nodes)), strict=True))
        try:
            return [str(number_of[node]) for node in nodes]
        except KeyError as error:
            raise ValueError(f"the graph has no node {error}") from None

    def nodes_of(self, ids: list[str], like: Hashable) -> list[Hashable]:
        """A file's other ids are not read, so its nodes have the type of the one asked about."""
        if self._given is not None:
            return [self.nodes[int(number)] for number in ids]
        return list(ids) if isinstance(like, str) else typed(ids)

    def labels(self, given: Any, whole: bool) -> tuple[bytes | Path, list[Any] | None]:
        """Each node's label as a number, and the labels that the numbers stand for."""
        if is_path(given):
            if self._given is not None:
                raise TypeError("a file of clusters goes with a graph in a file")
            return given, None
        given = listed(given)
        label_of = as_mapping(given, self)
        if label_of is None and isinstance(given, np.ndarray) and given.dtype.kind in "iu":
            distinct, numbers = np.unique(given, return_inverse=True)
            return numbers.astype(np.uint32).tobytes(), distinct.tolist()
        values = list(given) if label_of is None else self._look_up(label_of)
        known = [value for value in dict.fromkeys(values) if value is not None and value == value]
        number_of = dict(zip(known, range(len(known)), strict=True))
        coded = np.fromiter((number_of.get(value, NO_LABEL) for value in values), np.uint32)
        missing = np.flatnonzero(coded == NO_LABEL)
        if len(missing) and (whole or not known):
            example = self.nodes[missing[0]] if missing[0] < len(self.nodes) else int(missing[0])
            raise ValueError(f"no cluster for {len(missing)} of the nodes, such as {example!r}")
        return coded.tobytes(), known

    def places_among(self, nodes: list[Hashable]) -> NDArray[np.int64]:
        """Where each node is among those of an earlier graph, or -1."""
        places = self._look_up(dict(zip(nodes, range(len(nodes)), strict=True)))
        if nodes and places and all(place is None for place in places):
            raise ValueError(f"the result has none of the graph's nodes, such as {self.nodes[0]!r}")
        return np.array([-1 if place is None else place for place in places], np.int64)

    def weights(self, given: Any) -> bytes | Path | None:
        """Converts the nodes' weights to numbers in the graph's order."""
        if given is None or is_path(given):
            if given not in (None, "degree", "stored") and self._given is not None:
                raise TypeError("a file of weights goes with a graph in a file")
            return given
        given = listed(given)
        weight_of = as_mapping(given, self, "weight")
        values = list(given) if weight_of is None else self._look_up(weight_of)
        if None in values:
            raise ValueError(f"the node {self.nodes[values.index(None)]!r} has no weight")
        return np.array(values, np.float64).tobytes()

    def levels(self, given: Any) -> list[bytes | Path]:
        """Converts a tree to the labels of each level, finest first. A file holds them all."""
        if isinstance(given, Clustering):
            memberships = (level.membership.tolist() for level in given.levels)
            given = [dict(zip(given.nodes, labels, strict=True)) for labels in memberships]
        elif is_from(given, "pandas", "DataFrame"):
            given = [level for _, level in given.set_index("node").items()]
        elif is_path(given):
            given = [given]
        elif not isinstance(given, list | tuple) or not all(map(_is_level, given)):
            raise TypeError(
                "with `nested`, a clustering is a result, a path, a DataFrame, "
                "or a list of clusterings, finest first"
            )
        return [self.labels(level, whole=True)[0] for level in given]

    def truth(self, given: Any, truth_format: str | None) -> bytes | Path | list[bytes]:
        """Converts a truth to labels, or to the numbers of each group's nodes."""
        given = listed(given)
        if not is_path(given) and (
            truth_format == "groups" or (truth_format is None and self._are_groups(given))
        ):
            return self._groups(given)
        return self.labels(given, whole=False)[0]

    def _are_groups(self, given: Any) -> bool:
        """Tells groups from labels. Tuples are labels if there is one for each node."""
        if not isinstance(given, list | tuple) or not given or not all(map(is_group, given)):
            return False
        may_be_labels = all(isinstance(group, tuple | range) for group in given)
        return not may_be_labels or len(given) != len(self.nodes)

    def _groups(self, given: Iterable[Any]) -> list[bytes]:
        """Numbers the nodes of each group, and leaves out those that the graph lacks."""
        is_file = self._given is None
        keys: list[Any] = self.mapped.ids() if is_file else self.nodes
        number_of = dict(zip(keys, range(len(keys)), strict=True))
        groups = []
        unknown = []
        for group in given:
            if not is_group(group):
                raise TypeError(f"a group is a collection of nodes, not {type(group).__name__}")
            members = list(map(str, group) if is_file else group)
            unknown += [node for node in members if node not in number_of]
            numbers = [number_of[node] for node in members if node in number_of]
            groups.append(np.array(numbers, np.uint32).tobytes())
        if not any(groups):
            raise ValueError("no group of the truth has a node of the graph")
        if unknown:
            logging.getLogger("orcagraph").warning(
                "the graph lacks %d of the groups' members, such as %r", len(unknown), unknown[0]
            )
        return groups

    def _look_up(self, label_of: Mapping[Any, Any]) -> list[Any]:
        if self._given is None:
            return list(
                map({str(n): label for n, label in label_of.items()}.get, self.mapped.ids())
            )
        return list(map(label_of.get, self.nodes))
