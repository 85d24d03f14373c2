"""The backend that networkx calls for `louvain_communities` and `leiden_communities`.

networkx imports this module whenever it is imported itself, so numpy is left for later.
"""

import random
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

NAME = "orcagraph"


def backend_info() -> dict[str, Any]:
    louvain = {"additional_docs": "`threshold` is ignored. A directed graph's arcs are followed."}
    leiden = {"additional_docs": "`theta` is ignored."}
    return {
        "backend_name": NAME,
        "project": NAME,
        "package": NAME,
        "short_summary": "Out-of-core, parallel and reproducible graph clustering.",
        "functions": {"louvain_communities": louvain, "leiden_communities": leiden},
    }


@dataclass(frozen=True)
class BackendGraph:
    """A graph of networkx, which is read only once the weight's name is known."""

    graph: Any
    __networkx_backend__ = NAME

    def is_directed(self) -> bool:
        return bool(self.graph.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.graph.is_multigraph())


def _as_seed(seed: Any) -> int:
    """networkx passes a generator, whatever the caller gave."""
    if seed is None:
        return random.getrandbits(32)
    return seed % 2**64 if isinstance(seed, int) else int(seed.random() * 2**32)


def _communities(
    given: BackendGraph,
    weight: Any,
    resolution: float,
    max_level: int | None,
    seed: Any,
    metric: str,
) -> list[set[Hashable]]:
    from networkx import NetworkXError

    from orcagraph._api import cluster
    from orcagraph._graphs import as_weighted_arrays

    if max_level is not None and max_level <= 0:
        raise ValueError("max_level must be a positive integer or None")
    if metric not in ("cpm", "modularity"):
        raise NetworkXError(f'the metric is "cpm" or "modularity", not {metric!r}')
    graph = given.graph
    nodes = list(graph)
    if not nodes:
        return []
    # For networkx, parallel edges add up and loops count, whether there are weights or not.
    # Its CPM of a directed graph charges for both arcs that a pair of nodes could have.
    is_directed, is_cpm = graph.is_directed(), metric == "cpm"
    found = cluster(
        as_weighted_arrays(graph, weight),
        objective="cpm" if is_cpm else "modularity",
        resolution=2 * resolution if is_cpm and is_directed else resolution,
        directed=is_directed and not is_cpm,
        seed=_as_seed(seed),
        loops="keep",
    )
    is_cut_short = max_level is not None and max_level < len(found.levels)
    labels = (
        found.levels[max_level - 1].membership if max_level and is_cut_short else found.membership
    )
    communities: list[set[Hashable]] = [set() for _ in range(labels.max() + 1)]
    for node, label in zip(nodes, labels.tolist(), strict=True):
        communities[label].add(node)
    return communities


class Backend:
    """What networkx asks of a backend."""

    @staticmethod
    def convert_from_nx(graph: Any, *_: Any, **__: Any) -> BackendGraph:
        return BackendGraph(graph)

    @staticmethod
    def convert_to_nx(result: Any, **_: Any) -> Any:
        return result.graph if isinstance(result, BackendGraph) else result

    @staticmethod
    def louvain_communities(
        G: BackendGraph,
        weight: Any = "weight",
        resolution: float = 1,
        threshold: float = 1e-7,
        max_level: int | None = None,
        seed: Any = None,
    ) -> list[set[Hashable]]:
        return _communities(G, weight, resolution, max_level, seed, "modularity")

    @staticmethod
    def leiden_communities(
        G: BackendGraph,
        weight: Any = "weight",
        resolution: float = 1,
        max_level: int | None = None,
        seed: Any = None,
        metric: str = "modularity",
        theta: float = 0.01,
    ) -> list[set[Hashable]]:
        """networkx passes its own default `metric` from 3.7 on. Before, it had only modularity."""
        return _communities(G, weight, resolution, max_level, seed, metric)
