"""Prepares each graph in the forms that the contestants read."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Edges = NDArray[np.int64]
Weights = NDArray[np.float64] | None


@dataclass(frozen=True)
class Prepared:
    """One graph, its nodes numbered from 0 and none of them isolated."""

    name: str
    edges: Edges
    weights: Weights
    edge_list: Path
    matrix_market: Path

    @property
    def nodes(self) -> int:
        return int(self.edges.max()) + 1


def read_edges(binary: Path, source: Path, copies: int, folder: Path) -> tuple[Edges, Weights]:
    """Reads any format that orcagraph does, by way of a lift written as an edge list."""
    text = folder / "lift.tsv"
    command = [
        str(word) for word in (binary, "generate", "lift", source, "--copies", copies, "-o", text)
    ]
    summary = subprocess.run([*command, "--json", "--quiet"], check=True, stdout=subprocess.PIPE)
    table = np.loadtxt(text, ndmin=2)
    text.unlink()
    weighted = json.loads(summary.stdout)["weighted"]
    return table[:, :2].astype(np.int64), table[:, 2].copy() if weighted else None


def lfr_edges(nodes: int) -> Edges:
    """An LFR graph of mixing 0.3, with about ten edges a node."""
    import networkit

    networkit.setSeed(1, False)
    networkit.setNumberOfThreads(1)
    generator = networkit.generators.LFRGenerator(nodes)
    generator.generatePowerlawDegreeSequence(20, 200, -2)
    generator.generatePowerlawCommunitySizeSequence(20, 1000, -1)
    generator.setMu(0.3)
    return np.array(list(generator.generate().iterEdges()), dtype=np.int64)


def prepare(spec: str, binary: Path, folder: Path) -> Prepared:
    """`spec` is `lfr:NODES`, `FILE`, `FILE:xCOPIES` for a lift, or `FILE:shuffled`.

    A graph that was prepared in `folder` under the same name is taken as it is.
    """
    source, _, change = spec.partition(":")
    name = "-".join(filter(None, [Path(source).name.split(".")[0], change]))
    stored = folder / f"{name}.npz"
    texts = folder / f"{name}.tsv", folder / f"{name}.mtx"
    if stored.exists():
        with np.load(stored) as arrays:
            return Prepared(name, arrays["edges"], arrays.get("weights"), *texts)
    if source == "lfr":
        edges, weights = lfr_edges(int(change)), None
    else:
        copies = int(change[1:]) if change.startswith("x") else 1
        edges, weights = read_edges(binary, Path(source), copies, folder)
    # An edge list has no isolated nodes, so nobody gets any.
    is_named = np.bincount(edges.ravel()) > 0
    numbers = np.cumsum(is_named) - 1
    if change == "shuffled":
        numbers = np.random.default_rng(1).permutation(int(is_named.sum()))[numbers]
    edges = np.sort(numbers[edges], axis=1)
    order = np.lexsort((edges[:, 1], edges[:, 0]))
    weights = None if weights is None else weights[order]
    graph = Prepared(name, edges[order], weights, *texts)

    write_rows(graph.edge_list, "", graph.edges, weights)
    field = "pattern" if weights is None else "real"
    banner = f"%%MatrixMarket matrix coordinate {field} symmetric\n"
    sizes = f"{graph.nodes} {graph.nodes} {len(edges)}\n"
    write_rows(graph.matrix_market, banner + sizes, graph.edges[:, ::-1] + 1, weights)
    if weights is None:
        np.savez(stored, edges=graph.edges)
    else:
        np.savez(stored, edges=graph.edges, weights=weights)
    return graph


def write_rows(path: Path, header: str, edges: Edges, weights: Weights) -> None:
    rows_at_once = 1 << 20
    with path.open("w") as file:
        file.write(header)
        for start in range(0, len(edges), rows_at_once):
            rows = slice(start, start + rows_at_once)
            if weights is None:
                file.write("%d\t%d\n" * len(edges[rows]) % tuple(edges[rows].ravel().tolist()))
            else:
                weighted = zip(edges[rows].tolist(), weights[rows].tolist(), strict=True)
                file.writelines(f"{a}\t{b}\t{weight!r}\n" for (a, b), weight in weighted)
