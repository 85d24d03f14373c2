"""How well the default, modularity and the map equation find known groups."""

import argparse
import statistics
import subprocess
import tempfile
from pathlib import Path

from bench.papers import Shell

OBJECTIVES = ["planted", "modularity", "map"]
MODELS = {
    "Many small groups": "lfr --nodes 50000 --mixing 0.7",
    "Groups of all sizes": "lfr --nodes 50000 --mixing 0.4 --mean-degree 20 --max-degree 1000"
    " --size 20,5000 --size-exponent 2",
    "A few large, weak groups": "lfr --nodes 50000 --mixing 0.55 --mean-degree 20 --size 2000,8000",
}
# Runs in a Python that has graph-tool, and prints each node's block.
GRAPH_TOOL = """
import sys, graph_tool.all as gt
gt.seed_rng(1)
graph = gt.load_graph(sys.argv[1])
blocks = gt.minimize_blockmodel_dl(graph, state=gt.PPBlockState).get_blocks()
print(*(blocks[node] for node in graph.vertices()), sep="\\n")
"""


def row(shell: Shell, graph: str, truth: str, peer: Path | None) -> list[tuple[float, float, int]]:
    """Each one's ARI, NMI and number of clusters. Where groups overlap, F1 stands for both."""
    found = [shell.agreement(graph, truth, f"--objective {name}") for name in OBJECTIVES]
    if peer:
        shell.run(f"export {graph} -o peer.graphml")
        labels = subprocess.check_output([peer, "-c", GRAPH_TOOL, shell.folder / "peer.graphml"])
        (shell.folder / "peer.labels").write_bytes(labels)
        found.append(shell.run(f"evaluate {graph} peer.labels --truth {truth}"))
    overlap = found[0]["ari"] is None
    keys = ("f1", "f1") if overlap else ("ari", "nmi")
    return [(one[keys[0]], one[keys[1]], one["clusters"]) for one in found]


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark groups", description=__doc__)
    parser.add_argument("graphs", nargs="*", metavar="GRAPH=TRUTH", help="default: generated ones")
    parser.add_argument("--graph-tool", type=Path, metavar="PYTHON", help="race PPBlockState too")
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    names = OBJECTIVES + (["graph-tool"] if arguments.graph_tool else [])
    print(f"| ARI, NMI (clusters) | {' | '.join(names)} |\n|---|{'---|' * len(names)}")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        shell = Shell(arguments.binary.resolve(), Path(folder))
        for name in arguments.graphs or MODELS:
            if arguments.graphs:
                graph, truth = (str(Path(path).resolve()) for path in name.split("="))
            else:
                stem = shell.generate(MODELS[name], 0)[0]
                graph, truth = f"{stem}.ocg", f"{stem}.truth"
            rows.append(row(shell, graph, truth, arguments.graph_tool))
            cells = (f"{ari:.3f}, {nmi:.3f} ({clusters})" for ari, nmi, clusters in rows[-1])
            print(f"| {Path(name.split('=')[0]).name} | {' | '.join(cells)} |", flush=True)
    means = (
        ", ".join(f"{statistics.fmean(cell[at] for cell in column):.3f}" for at in (0, 1))
        for column in zip(*rows, strict=True)
    )
    print(f"| Mean | {' | '.join(means)} |")


if __name__ == "__main__":
    main()
