"""Races the map equation against Infomap: flat, nested, directed, and at the best effort.

Both read the same edge list, and `orcagraph evaluate` measures both results. Each of Infomap's
turns checks that measure, since it must agree with Infomap's own.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bench import process
from bench.graph_file import read_plain
from bench.graphs import prepare, write_rows

FORMS = {
    "flat": [],
    "nested": ["--nested"],
    "directed": ["--directed"],
    "nested-directed": ["--nested", "--directed"],
    "best": [],
}
"""The flags that say which code is minimised. `best` is flat, against ten trials of Infomap."""
HEADER = (
    "| Graph | Form | Contestant | Kernel s | Process s | Peak MB | Bits | Clusters "
    "| ARI | NMI | F1 |\n|---|---|---|---:|---:|---:|---:|---:|---:|---:|---:|"
)
LIFT_HEADER = (
    "| Graph | Setting | Kernel s | Process s | Peak MB | Bits | Clusters |\n"
    "|---|---|---:|---:|---:|---:|---:|"
)


@dataclass(frozen=True)
class Turn:
    kernel_seconds: float
    process_seconds: float
    peak_megabytes: float
    bits: float
    clusters: int

    def cells(self) -> str:
        return "{:.3f} | {:.2f} | {:.0f} | {:.4f} | {:.0f}".format(*astuple(self))


def _median(turns: list[Turn]) -> Turn:
    return Turn(*map(statistics.median, zip(*map(astuple, turns), strict=True)))


def _bits(summary: Any) -> float:
    return float(summary.get("nested_codelength", summary["codelength"]))


@dataclass(frozen=True)
class Arena:
    """Runs the contestants in one folder, which holds one graph at a time."""

    binary: Path
    threads: int
    folder: Path

    @property
    def graph_file(self) -> Path:
        """The graph with its own ids, to which a truth refers."""
        return self.folder / "graph.ocg"

    @property
    def edge_list(self) -> Path:
        """The graph as the contestants read it, with its nodes numbered from 0."""
        return self.folder / "edges.tsv"

    @property
    def result(self) -> Path:
        """The last turn's result: each node, and its cluster on every level, finest first."""
        return self.folder / "result.tsv"

    def run(self, *arguments: str | Path) -> Any:
        return json.loads(subprocess.check_output([self.binary, *arguments, "--json", "--quiet"]))

    def load(self, source: Path, is_directed: bool) -> None:
        flags = ["--keep-directions"] if is_directed else []
        self.run("convert", source, "--layout", "plain", *flags, "-o", self.graph_file)
        write_rows(self.edge_list, "", *read_plain(self.graph_file))

    def cluster(self, graph: Path, flags: list[str], seed: int) -> Turn:
        general = ["--threads", str(self.threads), "--seed", str(seed), "--json", "--quiet"]
        output = "--hierarchy" if "--nested" in flags else "--output"
        done = process.run([self.binary, "cluster", graph, *flags, *general, output, self.result])
        summary = json.loads(done.output)
        return self._turn(summary["seconds"]["cluster"], done, summary)

    def ours(self, form: str, seed: int) -> Turn:
        effort = ["--effort", "best"] if form == "best" else []
        return self.cluster(self.edge_list, ["--objective", "map", *FORMS[form], *effort], seed)

    def infomap(self, form: str, seed: int) -> Turn:
        peer = [sys.executable, "-m", "bench.infomap_peer"]
        flags = ["--threads", str(self.threads), "--seed", str(seed), *FORMS[form]]
        flags += ["--trials", "10" if form == "best" else "1"]
        done = process.run([*peer, self.edge_list, self.result, *flags])
        kernel_seconds, own_bits = map(float, done.output.split()[-2:])
        summary = self.run("evaluate", self.edge_list, self.result, *FORMS[form])
        if not math.isclose(_bits(summary), own_bits, rel_tol=1e-6):
            raise ValueError(f"Infomap finds {own_bits} bits, and evaluate {_bits(summary)}")
        return self._turn(kernel_seconds, done, summary)

    def agreement(self, truth: Path) -> list[float | None]:
        """The ARI, NMI and F1 of the finest level of the last result."""
        nodes, clusters = np.loadtxt(self.result, np.int64, skiprows=1, usecols=(0, 1), unpack=True)
        # An edge list has no isolated nodes. Each is a cluster of its own.
        labels = clusters.max() + 1 + np.arange(self.run("info", self.graph_file)["nodes"])
        labels[nodes] = clusters
        in_id_order = self.folder / "result.labels"
        np.savetxt(in_id_order, labels, fmt="%d")
        summary = self.run("evaluate", self.graph_file, in_id_order, "--truth", truth)
        return [summary[key] for key in ("ari", "nmi", "f1")]

    @staticmethod
    def _turn(kernel_seconds: float, done: process.Finished, summary: Any) -> Turn:
        peak_megabytes = done.peak_bytes / 1e6
        return Turn(
            kernel_seconds, done.seconds, peak_megabytes, _bits(summary), summary["clusters"]
        )


def race(arena: Arena, form: str, truth: Path | None, turns: int, peer_turns: int) -> list[str]:
    """A row for each contestant, with the medians of its turns on the loaded graph."""
    contestants = {"orcagraph": (arena.ours, turns), "infomap": (arena.infomap, peer_turns)}
    taken: dict[str, list[Turn]] = {}
    agreements: dict[str, list[list[Any]]] = {}
    for seed in range(max(turns, peer_turns)):
        for name, (take_turn, own_turns) in contestants.items():
            if seed < own_turns:
                taken.setdefault(name, []).append(take_turn(form, seed))
                agreement = arena.agreement(truth) if truth else [None] * 3
                agreements.setdefault(name, []).append(agreement)
    rows = []
    for name, own in taken.items():
        columns = zip(*agreements[name], strict=True)
        scores = [
            "" if None in column else f"{statistics.median(column):.3f}" for column in columns
        ]
        rows.append(f"{form} | {name} | {_median(own).cells()} | {' | '.join(scores)}")
    return rows


def time_lift(arena: Arena, source: Path, copies: int, forms: list[str], turns: int) -> list[str]:
    """A row for the default and for each form, on a lift that is too large for the peer."""
    settings: dict[str, list[str]] = {"default": []}
    settings |= {form: ["--objective", "map", *FORMS[form]] for form in forms}
    lifts = {}
    for name, flags in settings.items():
        reading = ["--keep-directions"] if "--directed" in flags else []
        lifts[name] = arena.folder / f"lift{''.join(reading)}.ocg"
        if not lifts[name].exists():
            arena.run("generate", "lift", source, *reading, f"--copies={copies}", "-o", lifts[name])
    taken: dict[str, list[Turn]] = {name: [] for name in settings}
    for seed in range(turns):
        for name, flags in settings.items():
            taken[name].append(arena.cluster(lifts[name], flags, seed))
    return [f"{name} | {_median(own).cells()}" for name, own in taken.items()]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/benchmark map", description=__doc__)
    parser.add_argument(
        "graphs",
        nargs="+",
        metavar="GRAPH",
        help="FILE, FILE=TRUTH to compare with known groups, or, undirected, FILE:shuffled",
    )
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=["flat"])
    parser.add_argument(
        "--copies", type=int, help="race no peer: time the default and each form on this lift"
    )
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--peer-turns", type=int, help="Infomap's turns (default: as --turns)")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.copies and ("best" in arguments.forms or arguments.peer_turns is not None):
        parser.error("--copies races no peer, so it takes neither --peer-turns nor the form best")
    is_directed = any("--directed" in FORMS[form] for form in arguments.forms)
    if is_directed and any(":" in spec for spec in arguments.graphs):
        parser.error("a shuffled graph has no directions")
    if arguments.peer_turns is None:
        arguments.peer_turns = arguments.turns
    return arguments


def _print_rows(arena: Arena, spec: str, arguments: argparse.Namespace) -> None:
    graph, _, truth = spec.partition("=")
    source = Path(graph)
    if ":" in graph:
        source = prepare(graph, arena.binary, arena.folder).edge_list
    name = source.name.split(".")[0]
    if arguments.copies:
        for row in time_lift(arena, source, arguments.copies, arguments.forms, arguments.turns):
            print(f"| {name}-x{arguments.copies} | {row} |", flush=True)
        return
    for form in arguments.forms:
        arena.load(source, is_directed="--directed" in FORMS[form])
        known = Path(truth) if truth else None
        for row in race(arena, form, known, arguments.turns, arguments.peer_turns):
            print(f"| {name} | {row} |", flush=True)


def main() -> None:
    arguments = _arguments()
    print(LIFT_HEADER if arguments.copies else HEADER)
    for spec in arguments.graphs:
        with tempfile.TemporaryDirectory() as folder:
            _print_rows(Arena(arguments.binary, arguments.threads, Path(folder)), spec, arguments)


if __name__ == "__main__":
    main()
