"""Repeats the papers' experiments, and compares the algorithms on graphs with known groups."""

import argparse
import itertools
import json
import random
import statistics
import subprocess
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

GANC_LFR = "lfr --mean-degree 25 --max-degree 30 --size 20,50"
MIXINGS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
OURS = ["orca", "orca --objective map", "leiden", "orca --paper", "ganc", "annealing"]


@dataclass(frozen=True)
class Shell:
    """Runs orcagraph in a folder of its own, in which `graphs` is the public data."""

    binary: Path
    folder: Path

    def run(self, arguments: str) -> Any:
        command = [str(self.binary), *arguments.split(), "--json", "--quiet", "--threads", "1"]
        return json.loads(subprocess.check_output(command, cwd=self.folder))

    def generate(self, model: str, seed: int) -> tuple[str, int]:
        """The stem of the graph's and the truth's names, and the number of planted clusters."""
        stem = f"{model.replace(' ', '')}-{seed}"
        made = self.run(f"generate {model} --seed {seed} -o {stem}.ocg --truth {stem}.truth")
        return stem, made["clusters"]

    def agreement(self, graph: str, truth: str, flags: str) -> Any:
        found = self.run(f"cluster {graph} {flags} -o {Path(graph).name}.found")
        return found | self.run(f"evaluate {graph} {Path(graph).name}.found --truth {truth}")


def _table(title: str, header: list[str], rows: Iterable[list[Any]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def _means(rows: Iterable[list[float]]) -> list[float]:
    return [statistics.fmean(column) for column in zip(*rows, strict=True)]


def _in_parallel(job: Any, items: Iterable[Any]) -> list[Any]:
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(job, items))


def ganc_on_real_graphs(shell: Shell) -> None:
    def row(graph: str, clusters: int) -> list[Any]:
        command = f"cluster graphs/{graph} --algorithm ganc"
        settings = [f"{command} -k {clusters} {flag}" for flag in ("--paper", "")]
        found = [f"{shell.run(setting)['normalized_association']:.4f}" for setting in settings]
        return [graph, clusters, *found, shell.run(command)["clusters"]]

    cases = [("karate.graph", 2), ("football.tsv", 11), ("polbooks.tsv", 3)]
    cases += [("cond-mat-2005.tsv.gz", clusters) for clusters in (2121, 526, 82, 37)]
    header = ["Graph", "k", "Association, `--paper`", "Default", "Curvature picks"]
    _table("GANC on real graphs", header, itertools.starmap(row, cases))


def ganc_on_lfr(shell: Shell, graphs: int) -> None:
    def trial(mixing: float, seed: int) -> list[float]:
        stem, planted = shell.generate(f"{GANC_LFR} --mixing {mixing}", seed)
        flags = f"--algorithm ganc -k {planted}"
        found = [
            shell.agreement(f"{stem}.ocg", f"{stem}.truth", f"{flags} {more}")
            for more in ("--refinement-passes 0", "--paper", "")
        ]
        peaks = [peak["clusters"] for peak in found[0]["curvature_peaks"]]
        return [*(one["jaccard"] for one in found), planted in peaks[:1], planted in peaks[:2]]

    def row(mixing: float) -> list[Any]:
        trials = _in_parallel(lambda seed: trial(mixing, seed), range(graphs))
        return [str(mixing), *_means(trials)]

    header = ["Mixing", "Jaccard, unrefined", "`--paper`", "Default", "Best peak", "Best two"]
    _table("GANC on LFR graphs", header, map(row, MIXINGS))


def caves(shell: Shell) -> None:
    def row(flags: str) -> list[Any]:
        stem, _ = shell.generate("caveman --caves 30 --size 20,80", 0)
        lines = (shell.folder / f"{stem}.truth").read_text().splitlines()[1:]
        cave_of = dict(line.split() for line in lines)
        (shell.folder / "seeds").write_text("\n".join(cave_of))
        found = shell.run(f"local {stem}.ocg --seed-nodes seeds {flags}")["clusters"]
        right = sum(
            set(one["nodes"]) == {n for n, cave in cave_of.items() if cave == cave_of[one["seed"]]}
            for one in found
        )
        return [flags or "default", f"{right} of {len(found)}"]

    _table("Caves", ["Setting", "Seeds that lead to their cave"], map(row, ["", "--paper"]))


def hierarchy(shell: Shell, graphs: int) -> None:
    def has_both(gamma: float, seed: int) -> bool:
        made = f"generate hierarchy --seed {seed} -o h.ocg --truth fine --coarse-truth coarse"
        shell.run(made)
        shell.run(f"cluster h.ocg --paper --gamma {gamma} --hierarchy levels")
        columns = [
            list(zip(*(line.split()[1:] for line in text.splitlines()[1:]), strict=True))
            for text in ((shell.folder / name).read_text() for name in ("levels", "fine", "coarse"))
        ]
        return all(truth in columns[0] for (truth,) in columns[1:])

    rows = (
        [str(gamma), f"{sum(has_both(gamma, seed) for seed in range(graphs))} of {graphs}"]
        for gamma in (1.5, 2)
    )
    _table("ORCA on the hierarchy graph", ["Gamma", "Graphs with both levels"], rows)


def orca_sweep(shell: Shell, models: list[str], title: str) -> None:
    import igraph

    stems = [shell.generate(model, seed)[0] for seed, model in enumerate(models)]

    def modularity(flags: str) -> float:
        found = _in_parallel(lambda stem: shell.run(f"cluster {stem}.ocg {flags}"), stems)
        return statistics.fmean(one["modularity"] or 0 for one in found)

    def baselines(stem: str) -> list[float]:
        shell.run(f"export {stem}.ocg -o {stem}.txt")
        graph = igraph.Graph.Read_Edgelist(str(shell.folder / f"{stem}.txt"), directed=False)
        greedy = graph.community_fastgreedy().as_clustering().modularity
        return [greedy, shell.run(f"evaluate {stem}.ocg {stem}.truth")["modularity"]]

    rows = (
        [
            gamma,
            *(modularity(f"--paper --gamma {gamma} --depth {depth}") for depth in (1, 2, 3)),
            modularity(f"--objective modularity --gamma {gamma}"),
        ]
        for gamma in (2, 3, 4, 6, 8, 10)
    )
    _table(title, ["Gamma", "Depth 1", "Depth 2", "Depth 3", "Depth 1 and the finish"], rows)
    greedy, planted = _means(map(baselines, stems))
    print(f"\nGreedy modularity has {greedy:.3f}, and the planted clusters {planted:.3f}.")


def choice(shell: Shell) -> None:
    import igraph

    def agreements(graph: str, truth: str, seed: int) -> list[float]:
        found = [shell.agreement(graph, truth, f"--algorithm {ours}")["nmi"] for ours in OURS]
        shell.run(f"export {graph} -o peer.graphml")
        theirs = igraph.Graph.Read_GraphML(str(shell.folder / "peer.graphml"))
        random.seed(seed)
        leiden = theirs.community_leiden("modularity", n_iterations=-1)
        for peer in (leiden, theirs.community_infomap()):
            (shell.folder / "peer.labels").write_text("".join(f"{c}\n" for c in peer.membership))
            found.append(shell.run(f"evaluate {graph} peer.labels --truth {truth}")["nmi"])
        return found

    def planted(model: str) -> list[Any]:
        stems = [shell.generate(model, seed)[0] for seed in range(3)]
        trials = (agreements(f"{s}.ocg", f"{s}.truth", seed) for seed, s in enumerate(stems))
        return [f"`{model}`", *_means(trials)]

    def recorded(graph: str) -> list[Any]:
        name = graph.split(".")[0]
        trials = (agreements(f"graphs/{graph}", f"graphs/{name}.truth.tsv", s) for s in range(3))
        return [name, *_means(trials)]

    models = [f"lfr --nodes 5000 --mixing {mixing}" for mixing in (0.3, 0.5, 0.6, 0.7)]
    models += ["caveman --caves 500", "gaussian --nodes 2000", "attractor --nodes 2000"]
    graphs = ["karate.graph", "dolphins.tsv", "football.tsv", "polbooks.tsv", "eu-core.tsv"]
    rows = itertools.chain(map(planted, models), map(recorded, graphs))
    _table("NMI against known groups", ["Graph", *OURS, "igraph Leiden", "Infomap"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark papers", description=__doc__)
    parser.add_argument("graphs", type=Path, help="the folder of the public graphs")
    parser.add_argument("--trials", type=int, default=100, help="graphs for each LFR setting")
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        shell = Shell(arguments.binary.resolve(), Path(folder))
        (shell.folder / "graphs").symlink_to(arguments.graphs.resolve())
        ganc_on_real_graphs(shell)
        ganc_on_lfr(shell, arguments.trials)
        caves(shell)
        hierarchy(shell, arguments.trials)
        densities = [f"attractor --density {tenths / 10}" for tenths in range(5, 26)]
        orca_sweep(shell, densities * 3, "Modularity of ORCA on attractor graphs")
        pairs = itertools.product(range(1, 8), range(10, 55, 5))
        models = [f"gaussian --density {p / 10} --ratio {ratio / 100}" for p, ratio in pairs]
        orca_sweep(shell, models, "Modularity of ORCA on significant Gaussian graphs")
        choice(shell)


if __name__ == "__main__":
    main()
