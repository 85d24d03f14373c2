"""Runs the daily job for some days, and holds its last result against a fresh one.

A day removes 0.3% of the edges, and adds 1% from edges that were held back at the start.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bench.graphs import prepare

HEADER = (
    "| Graph | Objective | % moved, unchanged | On the median day | On the worst "
    "| Value over a fresh run's |\n|---|---|---:|---:|---:|---:|"
)
OBJECTIVES = ["planted", "modularity", "map", "map --nested", "superedges"]


def race(binary: Path, spec: str, days: int, folder: Path) -> Iterator[str]:
    def run(arguments: str) -> Any:
        command: list[str | Path] = [binary, *arguments.split(), "--json", "--quiet"]
        return json.loads(subprocess.check_output(command, cwd=folder))

    def go_on(graph: int, old: str, new: str, tree: bool) -> float:
        """Returns the percentage of the nodes that move."""
        start = f"{old}.tree.parquet --hierarchy {new}.tree.parquet" if tree else f"{old}.parquet"
        values[new] = run(f"cluster {graph}.ocg --initial {start} -o {new}.parquet")
        return 100 * float(run(f"compare {old}.parquet {new}.parquet")["moved_share"])

    def value_of(name: str) -> float:
        """That of blocks is their cost."""
        if values[name]["objective"] != "superedges":
            return float(values[name]["objective_value"])
        run(f"export {days}.ocg --clusters {name}.parquet --quotient -o quotient.tsv")
        edges = np.loadtxt(folder / "quotient.tsv", skiprows=1, ndmin=2)[:, 5]
        return float(np.sum(0.98 * edges**0.25 + 0.02 * edges))

    graph, chance = prepare(spec, binary, folder), np.random.default_rng(1)
    daily = len(graph.edges) // (100 + days)
    held_back, edges = np.split(chance.permutation(graph.edges), [days * daily])
    np.savetxt(folder / "first.tsv", edges, fmt="%d")
    run("convert first.tsv -o 0.ocg")
    for day, added in enumerate(np.split(held_back, days)):
        removed, edges = np.split(chance.permutation(edges), [daily * 3 // 10])
        edges = np.concatenate([edges, added])
        np.savetxt(folder / "remove.tsv", removed, fmt="%d")
        np.savetxt(folder / "add.tsv", added, fmt="%d")
        run(f"convert {day}.ocg --remove remove.tsv --add add.tsv -o {day + 1}.ocg")

    for objective in OBJECTIVES:
        tree = "nested" in objective
        levels = "--hierarchy 0.tree.parquet" if tree else ""
        run(f"cluster 0.ocg --objective {objective} -o 0.parquet {levels}")
        values = {"fresh": run(f"cluster {days}.ocg --objective {objective} -o fresh.parquet")}
        unchanged = go_on(0, "0", "same", tree)
        moved = [go_on(day + 1, str(day), str(day + 1), tree) for day in range(days)]
        shares = " | ".join(f"{it:.1f}" for it in (unchanged, statistics.median(moved), max(moved)))
        ratio = value_of(str(days)) / value_of("fresh")
        yield f"| {graph.name} | {objective} | {shares} | {ratio:.3f} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark updates", description=__doc__)
    parser.add_argument("graphs", nargs="+", metavar="GRAPH")
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    print(HEADER)
    for spec in arguments.graphs:
        with tempfile.TemporaryDirectory() as folder:
            for row in race(arguments.binary.resolve(), spec, arguments.days, Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
