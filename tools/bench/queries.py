"""Times keyword queries as whole processes, against Dijkstra's search of the whole graph in scipy.

Each query has 2 to 4 words of 3 to 300 matches. Every second one draws them evenly from the
vocabulary, where rare words abound, and the others by how often they occur.
"""

import argparse
import csv
import json
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csgraph, csr_matrix

from bench import search

MIN_MATCHES = 3
MAX_MATCHES = 300
BY_DISTANCE = ("--rank", "distance")
HEADER = (
    "| Queries | Count | scipy ms | `search` ms | Ratio | Worst ratio | Cold ms | `near` ms "
    "| Relevance ms | % of bytes |\n|---|" + "---:|" * 9
)


@dataclass(frozen=True)
class Baseline:
    """The whole graph in memory, with the lengths of `--lengths hubs`."""

    lengths: csr_matrix
    ids: pd.Index

    def best_score(self, matches: list[list[str]]) -> tuple[float, float]:
        """Returns the least summed distance to a match of each word, and the seconds it took."""
        sources = [self.ids.get_indexer(ids) for ids in matches]
        started = time.perf_counter()
        scores = np.zeros(len(self.ids))
        for own in sources:
            linked = own[own >= 0]
            if len(linked) == 0:
                return np.inf, time.perf_counter() - started
            scores += csgraph.dijkstra(self.lengths, indices=linked, min_only=True)
        return float(scores.min()), time.perf_counter() - started


@dataclass(frozen=True)
class Timing:
    """One query's seconds in each way of asking it."""

    words: int
    answers: int
    baseline: float
    warm: float
    cold: float
    near: float
    relevance: float
    share_of_bytes: float


def draw_queries(texts: Iterable[str], count: int, seed: int) -> list[list[str]]:
    holders: Counter[str] = Counter()
    for text in texts:
        holders.update(set(re.findall(r"[^\W_]+", text.lower())))
    words = sorted(word for word, nodes in holders.items() if MIN_MATCHES <= nodes <= MAX_MATCHES)
    frequencies = [holders[word] for word in words]
    chance = random.Random(seed)
    queries: list[list[str]] = []
    while len(queries) < count:
        weights = frequencies if len(queries) % 2 else None
        query = chance.choices(words, weights, k=2 + len(queries) % 3)
        if len(set(query)) == len(query):
            queries.append(query)
    return queries


def load_baseline(binary: Path, source: str, folder: Path) -> Baseline:
    table = folder / "edges.tsv"
    if not table.exists():
        subprocess.run([binary, "export", source, "-o", table, "--quiet"], check=True)
    with table.open(newline="") as file:
        rows = csv.reader(file, delimiter="\t")
        next(rows)
        numbers, ids = pd.factorize(np.array([end for row in rows for end in row[:2]], object))
    degrees = np.bincount(numbers)
    other_ends = numbers.reshape(-1, 2)[:, ::-1].ravel()
    lengths = np.log2(1 + np.maximum(degrees[numbers], degrees[other_ends]))
    return Baseline(csr_matrix((lengths, (numbers, other_ends))), pd.Index(ids, dtype=object))


def _ask(binary: Path, *arguments: str | Path) -> tuple[Any, float]:
    """Returns a command's JSON and its seconds."""
    started = time.perf_counter()
    output = subprocess.check_output([binary, *arguments, "--json", "--quiet"])
    seconds = time.perf_counter() - started
    return json.loads(output), seconds


def time_query(binary: Path, store: Path, baseline: Baseline, query: list[str]) -> Timing:
    def median_seconds(command: str, *flags: str) -> float:
        return statistics.median(_ask(binary, command, store, *query, *flags)[1] for _ in range(5))

    matches = []
    for word in query:
        flags = [*BY_DISTANCE, "--top", str(2 * MAX_MATCHES)]
        holders, _ = _ask(binary, "search", store, word, *flags)
        matches.append([answer["root"] for answer in holders["answers"]])
    best_score, baseline_seconds = baseline.best_score(matches)
    search.drop_from_page_cache(store)
    found, cold_seconds = _ask(binary, "search", store, *query, *BY_DISTANCE)
    if np.isfinite(best_score) and abs(found["answers"][0]["score"] - best_score) > 1e-6:
        raise SystemExit(f"the best score of {query} is not scipy's {best_score}")
    search.load_into_page_cache(store)
    return Timing(
        words=len(query),
        answers=len(found["answers"]),
        baseline=baseline_seconds,
        warm=median_seconds("search", *BY_DISTANCE),
        cold=cold_seconds,
        near=median_seconds("near"),
        relevance=median_seconds("search", "--rank", "relevance"),
        share_of_bytes=found["bytes_read"] / store.stat().st_size,
    )


def rows(timings: list[Timing]) -> list[str]:
    """Returns a row of medians for all queries, and one for each kind of them."""
    kinds = {f"{n} words": [one for one in timings if one.words == n] for n in (2, 3, 4)}
    kinds["Under 10 answers"] = [one for one in timings if one.answers < 10]
    return [_row(name, own) for name, own in {"All": timings, **kinds}.items() if own]


def _row(name: str, timings: list[Timing]) -> str:
    def median(field: str) -> float:
        return float(statistics.median(getattr(timing, field) for timing in timings))

    ratios = [timing.baseline / timing.warm for timing in timings]
    return (
        f"| {name} | {len(timings)} | {1e3 * median('baseline'):.0f} | {1e3 * median('warm'):.1f} "
        f"| {statistics.median(ratios):.0f} | {min(ratios):.1f} | {1e3 * median('cold'):.0f} "
        f"| {1e3 * median('near'):.1f} | {1e3 * median('relevance'):.1f} "
        f"| {100 * median('share_of_bytes'):.1f} |"
    )


def known_item_rows(binary: Path, store: Path, table: Path) -> list[str]:
    """Mean reciprocal ranks of the answer whose matches are the nodes that a query meant."""
    with table.open(newline="") as file:
        items = list(csv.DictReader(file, delimiter="\t"))
    lines = ["| Ranking | Words | Queries | Mean reciprocal rank |", "|---|---:|---:|---:|"]
    for ranking in ("distance", "relevance"):
        by_length: dict[int, list[float]] = {}
        for item in items:
            words = item["query"].split()
            found, _ = _ask(binary, "search", store, *words, "--rank", ranking)
            matches = [[path[-1] for path in answer["paths"]] for answer in found["answers"]]
            meant = item["meant"].split()
            rank = matches.index(meant) + 1 if meant in matches else np.inf
            by_length.setdefault(len(words), []).append(1 / rank)
        for length, ranks in by_length.items():
            lines.append(f"| {ranking} | {length} | {len(ranks)} | {statistics.mean(ranks):.3f} |")
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark queries", description=__doc__)
    parser.add_argument("corpus", help="DATABASE or GRAPH:TEXTS")
    parser.add_argument("--queries", type=int, default=30, metavar="N")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--known-items", type=Path, help="a table with columns query and meant")
    parser.add_argument("--cache", type=Path, help="keep this corpus's store and edges here")
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    binary = arguments.binary
    source, _, table = arguments.corpus.partition(":")
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.cache or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        store = folder / "store.ocs"
        if not store.exists():
            text_flags = ["--text", table] if table else []
            info, seconds = _ask(binary, "index", source, *text_flags, "-o", store)
            print(f"Indexed {info['nodes']} nodes in {seconds:.1f} s, to {info['bytes']} bytes.\n")
        if arguments.known_items:
            print("\n".join(known_item_rows(binary, store, arguments.known_items)), end="\n\n")
        texts = search.table_texts(Path(table)) if table else search.database_texts(Path(source))
        queries = draw_queries(texts.values(), arguments.queries, arguments.seed)
        baseline = load_baseline(binary, source, folder)
        timings = [time_query(binary, store, baseline, query) for query in queries]
    print("\n".join([HEADER, *rows(timings)]))


if __name__ == "__main__":
    main()
