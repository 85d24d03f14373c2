"""Races orcagraph against its peers. Turns alternate, and each figure is their median."""

import argparse
import itertools
import tempfile
from pathlib import Path

from bench import opened, report, scale, search, supernodes
from bench.contestants import OURS, PEERS, READERS, Arena, Turn
from bench.graphs import Prepared, prepare

USUAL = ["fast", "normal", "networkit-plm", "networkit-leiden", "igraph-leiden", "libreville"]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument(
        "graphs",
        nargs="*",
        default=["lfr:100000"],
        metavar="GRAPH",
        help="FILE, FILE:xCOPIES for a lift, FILE:shuffled, or lfr:NODES (default: lfr:100000)",
    )
    everyone = [*OURS, *PEERS, *READERS, *search.CONTESTANTS]
    parser.add_argument("--only", nargs="+", choices=everyone, help="who races")
    parser.add_argument(
        "--caps", nargs="+", type=int, metavar="N", help="race for few superedges under these caps"
    )
    parser.add_argument(
        "--queries",
        type=int,
        metavar="N",
        help="with --caps: search stores of each DATABASE or GRAPH:TEXTS with this many queries",
    )
    parser.add_argument(
        "--opened",
        action="store_true",
        help="with --queries: count the blocks that examples/supernode_search.py opens",
    )
    parser.add_argument("--gve", type=Path, help="the path of GVE-Leiden's binary")
    parser.add_argument(
        "--scale",
        nargs=2,
        type=int,
        metavar="COPIES",
        help="race no peer: time our settings on these two lifts of each FILE, and on one thread",
    )
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--chart", type=Path, help="also draw the results, as SVG or PNG")
    parser.add_argument("--cache", type=Path, help="keep the prepared graphs in this folder")
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    usual = USUAL + (["gve-leiden"] if arguments.gve else [])
    if arguments.queries and not arguments.caps:
        parser.error("--queries needs --caps")
    if arguments.opened and not arguments.queries:
        parser.error("--opened needs --queries")
    for_caps = search.CONTESTANTS if arguments.queries else [*supernodes.OURS, *supernodes.PEERS]
    arguments.only = arguments.only or (for_caps if arguments.caps else usual)
    if any((name in for_caps) != bool(arguments.caps) for name in arguments.only):
        parser.error(f"these and no others race under --caps: {' '.join(for_caps)}")
    if "gve-leiden" in arguments.only and not arguments.gve:
        parser.error("gve-leiden needs --gve")
    if "vieclus" in arguments.only and "best" not in arguments.only:
        parser.error("vieclus gets the time that best takes, so best must race too")
    return arguments


def race(arena: Arena, graph: Prepared, contestants: list[str], turns: int) -> dict[str, Turn]:
    names = [name for name in [*OURS, *PEERS, *READERS] if name in contestants]
    # VieClus takes whole-number weights only.
    taken: dict[str, list[Turn]] = {n: [] for n in names if n != "vieclus" or graph.weights is None}
    for seed in range(turns):
        for name, own in taken.items():
            time_given = taken["best"][-1].kernel_seconds if name == "vieclus" else 0.0
            own.append(arena.turn(name, graph, seed, time_given))
    return {name: report.median(own) for name, own in taken.items()}


def _race_scale(arguments: argparse.Namespace) -> None:
    settings = [name for name in OURS if name in arguments.only]
    print(scale.HEADER)
    for graph in arguments.graphs:
        with tempfile.TemporaryDirectory() as folder:
            sizes = (arguments.binary, Path(graph), tuple(arguments.scale))
            rows = scale.race(*sizes, settings, arguments.threads, arguments.turns, Path(folder))
        print("\n".join(rows))


def _race_supernodes(arguments: argparse.Namespace) -> None:
    results = {}
    print(supernodes.HEADER)
    for spec in arguments.graphs:
        with tempfile.TemporaryDirectory() as name:
            graph = prepare(spec, arguments.binary, arguments.cache or Path(name))
            for cap in arguments.caps:
                settings = (arguments.only, arguments.threads, arguments.turns, Path(name))
                turns = supernodes.race(arguments.binary, graph, cap, *settings)
                results[f"{graph.name}, cap {cap}"] = turns
                for contestant, turn in turns.items():
                    print(supernodes.row(graph.name, cap, contestant, turn), flush=True)
    if arguments.chart:
        supernodes.chart(results, arguments.chart)


def _race_stores(arguments: argparse.Namespace) -> None:
    print(opened.HEADER if arguments.opened else search.HEADER)
    for spec in arguments.graphs:
        with tempfile.TemporaryDirectory(dir=arguments.cache) as name:
            corpus = search.prepare(spec, arguments.binary, arguments.queries, Path(name))
            if arguments.opened:
                for setting in itertools.product(arguments.caps, arguments.only):
                    row = opened.row(
                        arguments.binary, corpus, *setting, arguments.threads, Path(name)
                    )
                    print(row, flush=True)
                continue
            settings = (arguments.caps, arguments.only, arguments.threads, Path(name))
            print("\n".join(search.race(arguments.binary, corpus, *settings)), flush=True)
            loading = search.load_seconds(arguments.binary, corpus, arguments.turns)
            print(f"| {corpus.name} | | loading it all | | | | | {1e3 * loading:.1f} |", flush=True)


def _race_communities(arguments: argparse.Namespace) -> None:
    results: report.Results = {}
    print(report.HEADER)
    for spec in arguments.graphs:
        with tempfile.TemporaryDirectory() as folder:
            arena = Arena(arguments.binary, arguments.gve, arguments.threads, Path(folder))
            graph = prepare(spec, arena.binary, arguments.cache or arena.folder)
            results[graph.name] = race(arena, graph, arguments.only, arguments.turns)
        for name, turn in results[graph.name].items():
            print(report.row(graph.name, name, turn), flush=True)
    if arguments.chart:
        report.chart(results, arguments.chart)


def main() -> None:
    arguments = _arguments()
    if arguments.cache:
        arguments.cache.mkdir(parents=True, exist_ok=True)
    if arguments.scale:
        _race_scale(arguments)
    elif arguments.queries:
        _race_stores(arguments)
    elif arguments.caps:
        _race_supernodes(arguments)
    else:
        _race_communities(arguments)


if __name__ == "__main__":
    main()
