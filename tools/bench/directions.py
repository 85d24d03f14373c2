"""Races directed and bipartite modularity against leidenalg. The peer's kernel is timed alone."""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import igraph
import leidenalg


def ours(binary: str, edges: Path, flags: list[str], seed: int) -> tuple[float, float]:
    """Returns the seconds of the kernel, and the objective's value."""
    command = [binary, "cluster", str(edges), *flags, "--seed", str(seed), "--threads", "2"]
    summary = json.loads(subprocess.check_output([*command, "--json", "--quiet"]))
    return summary["seconds"]["cluster"], summary["objective_value"]


def peer(graph: igraph.Graph, seed: int) -> tuple[float, float]:
    """Runs leidenalg with its defaults, which are two iterations."""
    started = time.perf_counter()
    found = leidenalg.find_partition(graph, leidenalg.ModularityVertexPartition, seed=seed)
    return time.perf_counter() - started, found.quality()


def read_arcs(path: Path, has_two_sides: bool) -> igraph.Graph:
    """Reads a pair of ids from each line, without loops and repeats."""
    numbers: dict[tuple[str, bool], int] = {}
    arcs = set()
    for line in path.read_text().splitlines():
        source, target = line.split()
        keys = [(source, False), (target, has_two_sides)]
        arcs.add(tuple(numbers.setdefault(key, len(numbers)) for key in keys))
    return igraph.Graph(
        len(numbers), sorted(arc for arc in arcs if arc[0] != arc[1]), directed=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edges", type=Path, help="an arc on each line, without a header")
    parser.add_argument("--bipartite", action="store_true", help="the columns are two sides")
    parser.add_argument("--binary", default="target/release/orcagraph")
    parser.add_argument("--turns", type=int, default=5)
    arguments = parser.parse_args()
    graph = read_arcs(arguments.edges, arguments.bipartite)
    reading = "--bipartite" if arguments.bipartite else "--keep-directions"
    flags = ["--objective", "bipartite"] if arguments.bipartite else ["--directed"]
    runs: dict[str, list[tuple[float, float]]] = {"orcagraph": [], "leidenalg": []}
    with tempfile.TemporaryDirectory() as folder:
        converted = Path(folder) / "graph.ocg"
        command = [
            arguments.binary,
            "convert",
            arguments.edges,
            reading,
            "-o",
            converted,
            "--quiet",
        ]
        subprocess.run(command, check=True)
        for seed in range(arguments.turns):
            runs["orcagraph"].append(ours(arguments.binary, converted, flags, seed))
            runs["leidenalg"].append(peer(graph, seed))
    for name, results in runs.items():
        seconds, value = map(statistics.median, zip(*results, strict=True))
        print(f"{name:12}{seconds:10.3f} s{value:12.6f}")


if __name__ == "__main__":
    main()
