"""Gives one contestant one turn, as a process of its own that goes from text to a file."""

import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench import process
from bench.graphs import Prepared
from bench.modularity import modularity

OURS = {
    "fast": ["--algorithm", "leiden", "--effort", "fast"],
    "normal": ["--objective", "modularity"],
    "best": ["--objective", "modularity", "--effort", "best"],
    "default": [],
    "paper": ["--paper"],
    "ganc": ["--algorithm", "ganc"],
    "annealing": ["--algorithm", "annealing"],
}
PEERS = [
    "gve-leiden",
    "networkit-plm",
    "networkit-leiden",
    "igraph-leiden",
    "libreville",
    "vieclus",
]
READERS = ["convert", "networkit-reader"]


@dataclass(frozen=True)
class Turn:
    kernel_seconds: float
    process_seconds: float
    peak_bytes: int
    modularity: float | None = None
    is_self_reported: bool = False


@dataclass(frozen=True)
class Arena:
    binary: Path
    gve_binary: Path | None
    threads: int
    folder: Path

    @property
    def _labels(self) -> Path:
        return self.folder / "labels.tsv"

    def turn(self, contestant: str, graph: Prepared, seed: int, time_given: float) -> Turn:
        """`time_given` is for VieClus, which runs until it is told to stop."""
        self._labels.unlink(missing_ok=True)
        if contestant == "gve-leiden":
            return self._gve(graph)
        general = ["--threads", str(self.threads), "--json", "--quiet"]
        if contestant == "convert":
            done = process.run(
                [self.binary, "convert", graph.edge_list, "-o", self.folder / "g.ocg", *general]
            )
            return Turn(done.seconds, done.seconds, done.peak_bytes)
        if contestant in OURS:
            flags = [*OURS[contestant], "--seed", str(seed), "-o", str(self._labels), *general]
            done = process.run([self.binary, "cluster", graph.edge_list, *flags])
            kernel = json.loads(done.output)["seconds"]["cluster"]
            return self._judged(graph, done, kernel, header_lines=1)
        flags = ["--threads", str(self.threads), "--seed", str(seed), "--seconds", str(time_given)]
        flags += [] if graph.weights is None else ["--weighted"]
        peer = [sys.executable, "-m", "bench.peers", contestant]
        done = process.run([*peer, graph.edge_list, self._labels, *flags])
        kernel = float(done.output.split()[-1])
        if contestant in READERS:
            return Turn(kernel, done.seconds, done.peak_bytes)
        return self._judged(graph, done, kernel)

    def _gve(self, graph: Prepared) -> Turn:
        if self.gve_binary is None:
            raise ValueError("gve-leiden needs --gve")
        is_weighted = "0" if graph.weights is None else "1"
        command: list[str | Path] = [self.gve_binary, graph.matrix_market, "1", is_weighted]
        done = process.run(command, {"LABELS_FILE": str(self._labels)})
        line = re.search(r"\{([\d.]+)ms.* ([\d.]+) modularity.* leidenStaticOmp", done.output)
        if line is None:
            raise ValueError(f"{self.gve_binary} printed no line for leidenStaticOmp")
        kernel = float(line[1]) / 1000
        if self._labels.exists():
            return self._judged(graph, done, kernel)
        return Turn(kernel, done.seconds, done.peak_bytes, float(line[2]), is_self_reported=True)

    def _judged(
        self, graph: Prepared, done: process.Finished, kernel: float, header_lines: int = 0
    ) -> Turn:
        labels = np.loadtxt(self._labels, dtype=np.int64, skiprows=header_lines, ndmin=2)[:, -1]
        if len(labels) != graph.nodes:
            raise ValueError(f"{len(labels)} labels for the {graph.nodes} nodes of {graph.name}")
        score = modularity(graph.edges, graph.weights, labels)
        return Turn(kernel, done.seconds, done.peak_bytes, score)
