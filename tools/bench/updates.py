"""Races `--initial` against a fresh run, after a share of a graph's edges has changed."""

import argparse
import json
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from bench.graphs import Edges, prepare

HEADER = (
    "| Graph | Fresh s | `--initial` s | Fresh modularity | With `--initial` | % kept |\n"
    "|---|---:|---:|---:|---:|---:|"
)


def changed(edges: Edges, share: float) -> Edges:
    """Half of the share is removed, and as many edges are added between random nodes."""
    chance, count = np.random.default_rng(1), int(len(edges) * share / 2)
    added = chance.integers(0, edges.max() + 1, (count, 2))
    return np.concatenate([chance.permutation(edges)[count:], added])


def race(binary: Path, spec: str, turns: int, folder: Path) -> str:
    def run(*arguments: str | Path) -> Any:
        command = [binary, *arguments, "--json", "--quiet"]
        return json.loads(subprocess.check_output(command, cwd=folder))

    graph = prepare(spec, binary, folder)
    np.savetxt(folder / "after.tsv", changed(graph.edges, 0.01), fmt="%d")
    run("convert", "after.tsv", "-o", "after.ocg")
    fresh = ["--objective", "modularity"]
    run("cluster", graph.edge_list, *fresh, "-o", "old.tsv")
    settings = [fresh, [*fresh, "--initial", "old.tsv", "-o", "new.tsv"]]
    taken = [[run("cluster", "after.ocg", *flags) for flags in settings] for _ in range(turns)]
    seconds = [statistics.median(turn[at]["seconds"]["cluster"] for turn in taken) for at in (0, 1)]
    old, new = (np.loadtxt(folder / name, int, skiprows=1) for name in ("old.tsv", "new.tsv"))
    kept = np.mean(old[new[:, 0], 1] == new[:, 1])
    figures = [f"{value:.3f}" for value in seconds] + [
        f"{one['modularity']:.5f}" for one in taken[0]
    ]
    return f"| {graph.name} | {' | '.join(figures)} | {100 * kept:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark updates", description=__doc__)
    parser.add_argument("graphs", nargs="+", metavar="GRAPH")
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    print(HEADER)
    for spec in arguments.graphs:
        with tempfile.TemporaryDirectory() as folder:
            print(race(arguments.binary.resolve(), spec, arguments.turns, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
