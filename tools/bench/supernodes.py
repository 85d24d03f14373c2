"""Races for the sparsest supernode graph under a size cap, against METIS and KaMinPar."""

import json
import statistics
import sys
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench import process
from bench.graphs import Edges, Prepared

OURS = {
    "ebfs": ["--algorithm", "ebfs"],
    "walks": ["--algorithm", "nibble", "--objective", "none"],
    "nibble": ["--algorithm", "nibble"],
    "superedges": ["--algorithm", "leiden", "--objective", "superedges"],
    "superedges-best": ["--algorithm", "leiden", "--objective", "superedges", "--effort", "best"],
}
CUT_WEIGHTS = [0.0, 0.1, 0.3, 1.0]
OURS |= {f"cut-{w:g}": [*OURS["superedges"], "--cut-weight", str(w)] for w in CUT_WEIGHTS}
PEERS = ["metis", "kaminpar"]
HEADER = (
    "| Graph | Cap | Contestant | Compression | Cut % | Clusters | Largest | Kernel s | Peak MB |\n"
    "|---|---:|---|---:|---:|---:|---:|---:|---:|"
)


@dataclass(frozen=True)
class Turn:
    compression: float
    cut_percent: float
    clusters: int
    largest: int
    kernel_seconds: float
    peak_megabytes: float


def superedges_and_cut(edges: Edges, labels: NDArray[np.int64]) -> tuple[int, int]:
    ends = np.sort(labels[edges], axis=1)
    between = ends[ends[:, 0] != ends[:, 1]]
    return len(np.unique(between[:, 0] << 32 | between[:, 1])), len(between)


def partition(
    binary: Path, contestant: str, edge_list: Path, flags: list[str], labels: Path
) -> tuple[float, int]:
    """Writes the labels, and returns the kernel's seconds and the process's peak bytes."""
    if contestant in OURS:
        ours = [*OURS[contestant], *flags, "-o", str(labels), "--json", "--quiet"]
        done = process.run([binary, "cluster", edge_list, *ours])
        return json.loads(done.output)["seconds"]["cluster"], done.peak_bytes
    peer = [sys.executable, "-m", "bench.partitioners", contestant]
    done = process.run([*peer, edge_list, labels, *flags])
    return float(done.output.split()[-1]), done.peak_bytes


def race(
    binary: Path,
    graph: Prepared,
    cap: int,
    names: list[str],
    threads: int,
    turns: int,
    folder: Path,
) -> dict[str, Turn]:
    taken: dict[str, list[Turn]] = {name: [] for name in [*OURS, *PEERS] if name in names}
    file = folder / "labels.tsv"
    for seed in range(turns):
        for name, own in taken.items():
            flags = ["--max-size", str(cap), "--threads", str(threads), "--seed", str(seed)]
            seconds, peak = partition(binary, name, graph.edge_list, flags, file)
            labels = np.loadtxt(file, dtype=np.int64, skiprows=1, ndmin=2)[:, -1]
            superedges, cut = superedges_and_cut(graph.edges, labels)
            edges, sizes = len(graph.edges), np.unique_counts(labels).counts
            quality = (edges / max(superedges, 1), 100 * cut / edges, len(sizes), sizes.max())
            own.append(Turn(*quality, seconds, peak / 1e6))
    columns = {name: zip(*map(astuple, own), strict=True) for name, own in taken.items()}
    return {name: Turn(*map(statistics.median, figures)) for name, figures in columns.items()}


def row(graph: str, cap: int, contestant: str, turn: Turn) -> str:
    line = "| {} | {} | {} | {:.1f} | {:.1f} | {:.0f} | {:.0f} | {:.2f} | {:.0f} |"
    return line.format(graph, cap, contestant, *astuple(turn))


def chart(results: dict[str, dict[str, Turn]], path: Path) -> None:
    """Edge compression against cut, a panel for each race. A line joins our cut weights."""
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "font.size": 9})
    size = (3.4 * len(results), 3)
    figure, panels = plt.subplots(
        1, len(results), figsize=size, squeeze=False, layout="constrained"
    )
    weights = {f"cut-{weight:g}": weight for weight in CUT_WEIGHTS} | {"superedges": 0.02}
    for panel, (title, turns) in zip(panels.flat, results.items(), strict=True):
        line = [turns[name] for name in sorted(weights, key=lambda n: weights[n]) if name in turns]
        panel.plot([t.cut_percent for t in line], [t.compression for t in line], color="#0072b2")
        for name, turn in turns.items():
            point = (turn.cut_percent, turn.compression)
            if name in weights:
                panel.scatter(*point, color="#0072b2")
                panel.annotate(f"{weights[name]:g}", point, (-4, 6), textcoords="offset points")
            elif name in PEERS:
                panel.scatter(*point, color="#d55e00", marker="x+"[PEERS.index(name)], label=name)
        panel.legend(loc="lower right", frameon=False)
        panel.set(title=title, xlabel="% of edges cut", ylabel="edge compression")
        panel.margins(0.15)
        panel.grid(alpha=0.3)
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
