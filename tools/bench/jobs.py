"""Times each command and each Python call, beside what a user would take instead.

A command is a whole process that starts from the graph file. Our call and the alternative start
from a scipy matrix, with their modules loaded. All three convert from the same edge list.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import networkit
import numpy as np
import orcagraph
import scipy.sparse

from bench import alternatives, process
from bench.graphs import Prepared, prepare

# What takes longer than this is timed once.
_SLOW_SECONDS = 10.0
_NODES_PER_WORD = 20
# NetworKit's generator takes quadratic time.
_MAX_GENERATED_NODES = 100_000


@dataclass(frozen=True)
class Job:
    """`words` follow the command's name. A job without a call or an alternative has `None`."""

    name: str
    words: list[Any]
    call: Callable[..., Any] | None = None
    alternative: str = ""
    run_alternative: Callable[[], Any] | None = None


def jobs(graph: Prepared, folder: Path) -> list[Job]:
    """Each job may read what those before it wrote."""
    stored, clusters, store = folder / "g.ocg", folder / "clusters.tsv", folder / "g.ocs"
    arcs = np.concatenate([graph.edges, graph.edges[:, ::-1]]).astype(np.int32)
    matrix = scipy.sparse.csr_array((np.ones(len(arcs)), (arcs[:, 0], arcs[:, 1])))
    labels = orcagraph.cluster(matrix).membership
    random = np.random.default_rng(1)
    seeds = random.choice(graph.nodes, 10, replace=False).tolist()
    texts = [
        f"w{n}" for n in random.integers(max(graph.nodes // _NODES_PER_WORD, 2), size=graph.nodes)
    ]
    table = folder / "texts.tsv"
    table.write_text("node\ttext\n" + "".join(f"{n}\t{text}\n" for n, text in enumerate(texts)))
    query = sorted(set(texts))[:2]
    ladder = [row.resolution for row in orcagraph.resolutions(matrix, seeds=2).resolutions]
    page, graphml, made, database = (folder / n for n in ("p.html", "g.graphml", "m.tsv", "g.db"))
    nodes = min(max(graph.nodes, 1000), _MAX_GENERATED_NODES)
    return [
        Job(
            "convert",
            [graph.edge_list, "-o", stored],
            partial(orcagraph.convert, graph.edge_list, stored),
            "NetworKit's reader and writer",
            partial(alternatives.convert, graph.edge_list, folder / "g.nkb"),
        ),
        Job("info", [stored]),
        Job("verify", [stored]),
        Job(
            "cluster",
            [stored, "-o", clusters],
            partial(orcagraph.cluster, matrix),
            "NetworKit's PLM",
            partial(alternatives.cluster, matrix),
        ),
        Job(
            "resolutions",
            [stored],
            partial(orcagraph.resolutions, matrix),
            "PLM at each, with one seed",
            partial(alternatives.cluster, matrix, ladder),
        ),
        Job(
            "evaluate",
            [stored, clusters],
            partial(orcagraph.evaluate, matrix, labels),
            "NetworKit's modularity and coverage",
            partial(alternatives.evaluate, matrix, labels),
        ),
        Job(
            "compare",
            [clusters, clusters],
            partial(orcagraph.compare, clusters, clusters),
            "pandas' join and count",
            partial(alternatives.compare, clusters, clusters),
        ),
        Job(
            "describe",
            [stored, clusters, "--nodes", made],
            partial(orcagraph.describe, matrix, labels, nodes=True),
            "NetworKit's PageRank alone",
            partial(alternatives.pagerank, matrix),
        ),
        Job(
            "neighbours",
            [stored, *seeds, "--clusters", clusters],
            partial(orcagraph.neighbours, stored, seeds, clusters=clusters),
        ),
        Job(
            "local",
            [stored, *seeds],
            partial(orcagraph.local, matrix, seeds),
            "NetworKit's PageRank-Nibble",
            partial(alternatives.local, matrix, seeds),
        ),
        Job(
            "report",
            [stored, clusters, "-o", page],
            partial(orcagraph.report, matrix, labels, page),
            "igraph's plot of the clusters",
            partial(alternatives.draw, matrix, labels, folder / "p.svg"),
        ),
        Job(
            "export",
            [stored, "-o", graphml],
            partial(orcagraph.export, matrix, graphml),
            "igraph's GraphML",
            partial(alternatives.export, matrix, graphml),
        ),
        Job(
            "generate",
            ["lfr", "--nodes", nodes, "-o", made],
            partial(orcagraph.generate, "lfr", made, nodes=nodes),
            "NetworKit's LFR",
            partial(alternatives.generate, nodes, made),
        ),
        Job(
            "index",
            [stored, "--text", table, "-o", store],
            partial(orcagraph.index, matrix, store, dict(enumerate(texts))),
            "SQLite's FTS5 and indexes",
            partial(alternatives.index, graph.edges, texts, database),
        ),
        Job(
            "search",
            [store, *query, "--rank", "distance"],
            partial(orcagraph.search, store, query, rank="distance"),
            "FTS5 and scipy's Dijkstra",
            partial(alternatives.search, matrix, database, query),
        ),
        Job(
            "near",
            [store, query[0]],
            partial(orcagraph.near, store, query[:1]),
            "FTS5 and scipy's Dijkstra",
            partial(alternatives.search, matrix, database, query[:1]),
        ),
    ]


def _seconds_of(call: Callable[[], Any]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def race(job: Job, binary: Path, threads: int, turns: int) -> list[float | None]:
    """The median seconds of the command, the call and the alternative."""
    command: list[str | Path] = [
        binary,
        job.name,
        *map(str, job.words),
        "--quiet",
        "--threads",
        str(threads),
    ]
    timers = [
        lambda: process.run(command).seconds,
        job.call and partial(_seconds_of, partial(job.call, threads=threads)),
        job.run_alternative and partial(_seconds_of, job.run_alternative),
    ]
    taken: list[list[float]] = [[] for _ in timers]
    for _ in range(turns):
        for timer, own in zip(timers, taken, strict=True):
            if timer and max(own, default=0.0) < _SLOW_SECONDS:
                own.append(timer())
    return [statistics.median(own) if own else None for own in taken]


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark jobs", description=__doc__)
    parser.add_argument(
        "graphs",
        nargs="*",
        default=["lfr:5000", "lfr:500000"],
        metavar="GRAPH",
        help="as for the main race; weights are ignored (default: lfr:5000 lfr:500000)",
    )
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    networkit.setNumberOfThreads(arguments.threads)
    print("| Graph | Job | Command s | Python s | Alternative s | Alternative |")
    print("|---|---|---:|---:|---:|---|")
    for spec in arguments.graphs:
        with tempfile.TemporaryDirectory() as folder:
            graph = prepare(spec, arguments.binary, Path(folder))
            for job in jobs(graph, Path(folder)):
                medians = race(job, arguments.binary, arguments.threads, arguments.turns)
                cells = ["" if seconds is None else f"{seconds:.3g}" for seconds in medians]
                print(
                    "|",
                    " | ".join([graph.name, job.name, *cells, job.alternative]),
                    "|",
                    flush=True,
                )


if __name__ == "__main__":
    main()
