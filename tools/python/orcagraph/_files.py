"""The jobs that write files. A graph or a clustering in memory goes through a temporary file."""

import contextlib
import csv
import dataclasses
import json
import os
import tempfile
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Literal

from orcagraph import _native
from orcagraph._clusterings import as_mapping, listed
from orcagraph._frames import as_frame, is_from
from orcagraph._graphs import as_arrays
from orcagraph._loaded import Loaded, Path, is_path
from orcagraph._options import as_keywords, for_job, for_reading
from orcagraph._results import Clustering, Report


def refuse_overwriting(output: Path, inputs: list[Any]) -> None:
    files = [path for path in inputs if is_path(path) and os.path.exists(path)]
    if os.path.exists(output) and any(os.path.samefile(output, path) for path in files):
        raise ValueError(f"{output} is also an input, and would be overwritten")


def convert(
    graph: Any, output: Path, *, add: Any = None, remove: Any = None, **options: Any
) -> dict[str, Any]:
    """Writes a graph file, from any graph or from a list of shards, and returns its counts.

    The nodes of a graph in memory get `str(node)` as their ids. With `add` or `remove`, `graph` is
    a graph file that loses the edges of one graph and then gains those of another.

    >>> convert([(1, 2), (2, 3)], "path.ocg")["edges"]
    2
    """
    if add is not None or remove is not None:
        return _update(graph, output, {"remove": remove, "add": add}, options)
    shards = [graph] if is_path(graph) else graph
    if isinstance(shards, list) and shards and all(map(is_path, shards)):
        refuse_overwriting(output, [*shards, options.get("labels")])
        mapped = _native.read(shards, output, as_keywords(options))
    else:
        nodes, arrays = as_arrays(graph, options)
        ids = None if isinstance(nodes, range) else list(map(str, nodes))
        mapped = _native.read(dataclasses.replace(arrays, ids=ids), output, as_keywords(options))
    summary: dict[str, Any] = json.loads(mapped.summary())
    return summary


def _update(
    graph: Path, output: Path, changes: dict[str, Any], options: dict[str, Any]
) -> dict[str, Any]:
    """Edges in memory go through graph files, which need no flags for reading."""
    given = {name: edges for name, edges in changes.items() if edges is not None}
    if all(map(is_path, given.values())):
        return _run(["convert"], [graph], options | given | {"output": output})
    refuse_overwriting(output, list(given.values()))
    info = json.loads(_native.read([graph], None, {}).summary())
    reading = for_reading(options) | {"keep_directions": info["directed"]}
    reading.setdefault("loops", "keep" if info["loops"] else None)
    with _staged(graph, output, options) as staged:
        for name, edges in given.items():
            given[name] = os.path.join(staged.folder, f"{name}.ocg")
            own = {"weight": None, "duplicates": None, "loops": "keep"} if name == "remove" else {}
            convert(edges, given[name], **reading | own)
        merging = {"duplicates": options.get("duplicates"), "output": output}
        return _run(["convert"], [graph], for_job(options) | given | merging)


def compare(old: Any, new: Any, output: Path | None = None, **options: Any) -> dict[str, Any]:
    """Compares two clusterings, and writes a row for each change to `output`.

    Each is a result of `cluster`, a mapping from node to cluster, a DataFrame with the columns
    `node` and `cluster`, or a path.

    >>> compare({"a": 0, "b": 0, "c": 1}, {"a": 5, "b": 5, "c": 5})["moved"]
    1
    """
    with _staged(os.curdir, output, options) as staged:
        paths = [staged.by_own_nodes(name, given) for name, given in [("old", old), ("new", new)]]
        return _run(["compare"], paths, options | {"output": output})


class _Staging:
    """A graph as a file, and a folder for the other inputs of its job."""

    def __init__(self, graph: Any, options: dict[str, Any], folder: str) -> None:
        self.folder = folder
        self.source = list(graph) if isinstance(graph, Iterator) else graph
        self._reading = for_reading(options)
        self.has_own_ids = options.get("node_ids") == "own"
        self.graph: Path = graph
        self.options = options
        if not is_path(graph):
            self.graph = os.path.join(folder, "graph.ocg")
            directions = {"keep_directions": True} if options.get("directed") else {}
            convert(self.source, self.graph, **self._reading | directions)
            self.options = for_job(options)

    @cached_property
    def nodes(self) -> list[Hashable]:
        return Loaded(self.source, dict(self._reading)).nodes

    def _write(self, name: str, header: list[str], rows: Any) -> str:
        path = os.path.join(self.folder, name)
        with open(path, "w", encoding="utf-8", newline="") as file:
            csv.writer(file, quoting=csv.QUOTE_ALL).writerows([header, *rows])
        return path

    def by_node(self, column: str, values: Any) -> Any:
        """Writes a value for each node, unless there are none or they are in a file."""
        if values is None or is_path(values):
            return values
        values = listed(values)
        value_of = as_mapping(values, self, column)
        if value_of is None:
            value_of = dict(zip(self.nodes, values, strict=True))
        return self._write(f"{column}.csv", ["node", column], value_of.items())

    def by_own_nodes(self, name: str, given: Any) -> Any:
        """Writes a clustering that names its nodes itself, unless it is in a file."""
        if is_path(given):
            return given
        if isinstance(given, Clustering) or as_frame(given) is not None:
            given = as_mapping(given, self) or {}
        return self._write(f"{name}.csv", ["node", "cluster"], given.items())

    def some_nodes(self, nodes: Any) -> Any:
        if nodes is None or is_path(nodes):
            return nodes
        return self._write("nodes.csv", ["node", "wanted"], ([node, 1] for node in _some(nodes)))

    def levels(self, result: Clustering) -> str:
        """Writes the levels of a result, finest first."""
        names = [f"level_{number + 1}" for number in range(len(result.levels))]
        columns = [level.membership.tolist() for level in result.levels]
        return self._write("levels.csv", ["node", *names], zip(result.nodes, *columns, strict=True))

    def texts(self, texts: Any) -> Any:
        if texts is None or is_path(texts):
            return texts
        if (frame := as_frame(texts)) is not None:
            columns = [frame.column(place, None).tolist() for place in range(len(frame.names))]
            return self._write("text.csv", list(map(str, frame.names)), zip(*columns, strict=True))
        if not isinstance(texts, Mapping) and not is_from(texts, "pandas", "Series"):
            kind = type(texts).__name__
            raise TypeError(f"`text` is a path, a mapping or a DataFrame, not {kind}")
        return self.by_node("text", texts)


def _some(values: Any) -> list[Any]:
    """Lists the values of a collection, or a single one."""
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    some = [values] if is_one else list(values)
    if not some:
        raise ValueError("a subgraph needs at least one cluster or node")
    return some


@contextlib.contextmanager
def _staged(graph: Any, output: Path | None, options: dict[str, Any]) -> Iterator[_Staging]:
    beside = None if output is None else os.path.dirname(os.path.abspath(output))
    with tempfile.TemporaryDirectory(prefix=".orcagraph-", dir=beside) as folder:
        yield _Staging(graph, options, folder)


def _run(names: list[str], inputs: list[Path], options: dict[str, Any]) -> dict[str, Any]:
    found = _native.run_command(names, [os.fspath(path) for path in inputs], as_keywords(options))
    summary: dict[str, Any] = json.loads(found)
    return summary


def index(
    graph: Any,
    output: Path,
    text: Any = None,
    clusters: Any = None,
    *,
    node_weights: Any = None,
    **options: Any,
) -> dict[str, Any]:
    """Builds a store for keyword search from a database or a graph, and returns its counts.

    A database is a SQLite file, a folder of tables, or a `postgres://` URL.
    `text` is a mapping from node to text, or a DataFrame or a file with the columns `node`, `text`
    and maybe `type`. `clusters` gives the blocks, in any form that `evaluate` takes, or else
    `max_size` caps their nodes or their `node_weights`. If `graph` is the path of a store, that is
    written again in the present format.

    >>> index([(1, 2)], "pair.ocs", text={1: "Ann Lee", 2: "On graphs"})["words"]
    4
    """
    with _staged(graph, output, options) as staged:
        own = {"output": output, "text": staged.texts(text)}
        own["clusters"] = staged.by_node("cluster", clusters)
        own["node_weights"] = staged.by_node("weight", node_weights)
        return _run(["index"], [staged.graph], staged.options | own)


def report(
    graph: Any, clustering: Any, output: Path | None = None, *, text: Any = None, **options: Any
) -> Report:
    """Makes an HTML page on which to explore a clustering, and writes it to `output`.

    A notebook shows the result. The clusters of a result of `cluster` open into its levels. `text`
    names the nodes, in any form that `index` takes.

    >>> "<svg" in report([(1, 2), (3, 4)], [0, 0, 1, 1], title="Pairs").html
    True
    """
    if not is_path(graph):
        options.setdefault("title", "Clustering")
    with _staged(graph, output, options) as staged, tempfile.TemporaryDirectory() as folder:
        page = os.path.join(folder, "report.html") if output is None else output
        inputs = [staged.graph, staged.by_node("cluster", clustering)]
        own = {"output": page, "text": staged.texts(text)}
        if isinstance(clustering, Clustering) and len(clustering.levels) > 1:
            own["hierarchy"] = staged.levels(clustering)
        _run(["report"], inputs, own | staged.options)
        with open(page, encoding="utf-8") as file:
            return Report(html=file.read())


def export(
    graph: Any,
    output: Path,
    clusters: Any = None,
    *,
    quotient: bool = False,
    only_clusters: Any = None,
    only_nodes: Any = None,
    **options: Any,
) -> dict[str, Any]:
    """Writes a graph in the format that the ending of `output` names, and returns its counts.

    `clusters` are written with the nodes, or with `quotient` become the nodes. The directions of a
    graph file, or those kept with `keep_directions`, are written too, unless `undirected`. A
    store brings its own clusters, lengths and texts. `only_clusters` lists the labels of the
    clusters to keep, and `only_nodes` is a collection of nodes or a path. `to`, `group_by`,
    `lengths`, `order`, `nodes` and `words` are as the command's flags.

    >>> export([(1, 2), (2, 3), (3, 4)], "supernodes.gml", [0, 0, 1, 1], quotient=True)["edges"]
    1
    """
    with _staged(graph, output, options) as staged:
        own = {"output": output, "clusters": staged.by_node("cluster", clusters)}
        own["only_nodes"] = staged.some_nodes(only_nodes)
        own["only_clusters"] = None if only_clusters is None else _some(only_clusters)
        return _run(["export"], [staged.graph], staged.options | own | {"quotient": quotient})


Model = Literal["attractor", "gaussian", "hierarchy", "caveman", "ring-of-cliques", "lfr", "lift"]


def generate(
    model: Model, output: Path, truth: Path | None = None, *, graph: Any = None, **options: Any
) -> dict[str, Any]:
    """Writes a benchmark graph and maybe its planted clusters, and returns its counts.

    The model "lift" makes copies of `graph`.

    >>> generate("lfr", "lfr.ocg", "planted.tsv", nodes=500, mixing=0.3)["nodes"]
    500
    """
    if (graph is None) == (model == "lift"):
        raise TypeError('`graph` goes with the model "lift", and with no other')
    names = ["generate", model.replace("_", "-")]
    files = {"output": output, "truth": truth}
    if graph is None:
        return _run(names, [], options | files)
    with _staged(graph, output, options) as staged:
        return _run(names, [staged.graph], staged.options | files)
