"""What the jobs return."""

import dataclasses
import html
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas

Labels = NDArray[np.int64]
T = TypeVar("T")


def from_summary(kind: Callable[..., T], summary: Mapping[str, Any], **more: Any) -> T:
    """The keys of the command's JSON that `kind` has as fields."""
    names = {one.name for one in dataclasses.fields(kind)} & summary.keys()  # type: ignore[arg-type]
    return kind(**{name: summary[name] for name in names} | more)


@dataclass(frozen=True, eq=False, kw_only=True)
class Measures:
    """A clustering's measures. Undefined ones are None, as are the last four without a truth."""

    clusters: int
    largest: int
    disconnected: int
    modularity: float | None
    coverage: float | None
    performance: float | None
    inter_cluster_conductance: float | None
    normalized_association: float | None
    superedges: int
    edge_compression: float | None
    bits_saved: float | None = None
    """What the clusters shorten the graph's description by, for each edge."""
    beats_chance: bool = False
    """False if a graph with the same degrees and no structure would score as well."""
    codelength: float | None = None
    """The map equation's bits for a step, with one codebook for each cluster."""
    nested_codelength: float | None = None
    """With `nested`, those of the whole tree."""
    bipartite_modularity: float | None = None
    """Barber's, for that objective or for a graph that was read as bipartite."""
    objective_value: float | None = None
    """The value of the objective, at its resolution."""
    nmi: float | None = None
    ari: float | None = None
    jaccard: float | None = None
    f1: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Level:
    """One of the nested clusterings of a run."""

    clusters: int
    modularity: float | None
    coverage: float | None
    performance: float | None
    inter_cluster_conductance: float | None
    recommended: bool
    _membership: Callable[[], Labels] = field(repr=False)

    @cached_property
    def membership(self) -> Labels:
        """The cluster of each node on this level."""
        return self._membership()


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Clustering(Measures):
    """What `cluster` found."""

    membership: Labels
    """The cluster of each of `nodes`: from 0, largest first, or as `initial` or `fixed` has it."""
    algorithm: str
    record: str = ""
    """The options, and the highest number used so far, which `initial` takes over."""
    heaviest: float | None = None
    """With `node_weights`, the greatest weight of a cluster."""
    levels: list[Level]
    """Finest first."""
    linkage: NDArray[np.float64] | None
    """GANC's merges, for `scipy.cluster.hierarchy`."""
    curvature_peaks: list[dict[str, float]] = field(default_factory=list)
    """GANC's best numbers of clusters, best first."""
    _nodes: Callable[[], list[Hashable]]

    @cached_property
    def nodes(self) -> list[Hashable]:
        """The caller's own objects, in the graph's order; those of a table or a file sorted."""
        return self._nodes()

    def communities(self) -> list[set[Hashable]]:
        """The nodes of each cluster, largest first, as networkx has them."""
        found: dict[Any, set[Hashable]] = {}
        for node, label in zip(self.nodes, self.membership.tolist(), strict=True):
            found.setdefault(label, set()).add(node)
        return sorted(found.values(), key=len, reverse=True)

    def to_pandas(self) -> "pandas.DataFrame":
        """The columns `node` and `cluster`."""
        import pandas

        return pandas.DataFrame({"node": self.nodes, "cluster": self.membership})

    def categorical(self) -> "pandas.Categorical":
        """The cluster of each of `nodes` as a text, as scanpy keeps it in `obs`."""
        import pandas

        codes, labels = pandas.factorize(self.membership, sort=self.membership.dtype != object)
        return pandas.Categorical.from_codes(codes, list(map(str, labels)))

    def __repr__(self) -> str:
        quality = "" if self.modularity is None else f", modularity {self.modularity:.4f}"
        return f"<Clustering of {len(self.membership)} nodes: {self.clusters} clusters{quality}>"

    def __getstate__(self) -> dict[str, Any]:
        """What is read on demand is read now, so that a result can go to another process."""
        levels = [dataclasses.replace(one, _membership=one.membership.copy) for one in self.levels]
        return self.__dict__ | {"levels": levels, "_nodes": self.nodes.copy}


@dataclass(frozen=True, kw_only=True)
class Resolution:
    """What the runs at one resolution gave."""

    resolution: float
    clusters: int
    objective_value: float | None
    stability: float
    """The agreement between the seeds, from 0 to 1."""
    persistence: float | None
    """The agreement with the next higher resolution."""
    codelength: float | None


@dataclass(frozen=True)
class Plateau:
    """A range of resolutions that give nearly the same clustering."""

    lowest: float
    highest: float
    clusters: int


@dataclass(frozen=True, kw_only=True)
class Resolutions:
    """What `resolutions` found, lowest first."""

    resolutions: list[Resolution]
    plateaus: list[Plateau]
    suggested: float

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each resolution."""
        import pandas

        return pandas.DataFrame(map(dataclasses.asdict, self.resolutions))


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """A page that needs no network. A notebook shows it."""

    html: str

    def _repr_html_(self) -> str:
        """A frame keeps the page's style and script apart from the notebook's."""
        style = "width: 100%; height: 800px; border: 0"
        frame = f'sandbox="allow-scripts allow-downloads" style="{style}"'
        return f'<iframe title="Report" {frame} srcdoc="{html.escape(self.html)}"></iframe>'


@dataclass(frozen=True, kw_only=True)
class LocalCluster:
    """The cluster around one seed."""

    seed: Hashable
    nodes: list[Hashable]
    fitness: float | None
    conductance: float | None
    visited: int


@dataclass(frozen=True, kw_only=True)
class Answer:
    """A root with its path to each term's match; or, from `near`, a node without paths."""

    node: str
    score: float
    paths: list[list[str]]
    reading: list[dict[str, str]]
    """How each word was taken, as in the command's JSON."""

    @property
    def root(self) -> str:
        """The same as `node`."""
        return self.node


@dataclass(frozen=True, kw_only=True)
class Found:
    """What a query found, best first."""

    answers: list[Answer]
    texts: dict[str, str]
    """Those of the nodes in the answers."""
    types: dict[str, str | None]
    fields: dict[str, dict[str, str | float]]
    """Their values by column."""
    reading: list[dict[str, str]]
    """That of the first answer."""
    complete: bool
    """Whether the answers are proven to be the best. Only `time_limit` makes it False."""
    unmatched: dict[str, list[str]]
    """The words that no node holds, each with near spellings."""
    blocks: int
    blocks_read: int
    bytes_read: int
