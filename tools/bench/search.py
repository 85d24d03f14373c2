"""What seeded queries read, and how long they take from a cold disk, by the store's clustering."""

import csv
import gzip
import json
import os
import random
import re
import sqlite3
import statistics
import subprocess
import time
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench import supernodes

DEFAULT = "index"
CONTESTANTS = [DEFAULT, *supernodes.OURS, *supernodes.PEERS]
HEADER = (
    "| Data | Cap | Blocks by | Blocks | Mean blocks read | Mean kB read | Median % of bytes "
    "| Median cold ms |\n|---|---:|---|---:|---:|---:|---:|---:|"
)


@dataclass(frozen=True)
class Corpus:
    name: str
    index_arguments: list[str]
    ids: list[str]
    """The nodes that have an edge, which `edge_list` numbers from 0."""
    isolated: list[str]
    edge_list: Path
    queries: list[list[str]]


def _run(binary: Path, *arguments: str | Path) -> str:
    return subprocess.check_output([binary, *arguments, "--quiet"], text=True)


def table_texts(path: Path) -> dict[str, str]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return {row["node"]: row["text"] for row in rows}


def database_texts(path: Path) -> dict[str, str]:
    """Returns the text of each row that has any, by its id."""
    texts = {}
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        for (table,) in tables:
            listing = "SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk"
            key = [f"quote({_quoted(name)})" for (name,) in database.execute(listing, [table])]
            key_as_text = " || ',' || ".join(key or ["rowid"])
            for row_key, *row in database.execute(f"SELECT {key_as_text}, * FROM {_quoted(table)}"):
                if text := " ".join(value for value in row if isinstance(value, str)):
                    texts[f"{table}:{row_key}"] = text
    return texts


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def drop_from_page_cache(path: Path) -> None:
    with path.open("rb") as file:
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def load_into_page_cache(path: Path) -> None:
    with path.open("rb") as file:
        while file.read(1 << 20):
            pass


def _queries(texts: dict[str, str], edges: list[list[str]], count: int) -> list[list[str]]:
    """2 to 4 words, each of another node. In every second query those are 1 to 3 steps apart."""
    chance, neighbours = random.Random(1), defaultdict(list)
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    words = {node: re.findall(r"[^\W_]+", texts.get(node, "")) for node in neighbours}
    with_words = [node for node, held in words.items() if held]
    queries: list[list[str]] = []
    while len(queries) < count:
        nodes = [chance.choice(with_words)]
        for _ in range(1 + len(queries) % 3):
            node = nodes[-1]
            for _ in range(chance.randint(1, 3)):
                node = chance.choice(neighbours[node] if len(queries) % 2 else with_words)
            nodes.append(node)
        query = [chance.choice(words[node]).lower() for node in nodes if words[node]]
        if len(set(query)) == len(nodes):
            queries.append(query)
    return queries


def prepare(spec: str, binary: Path, query_count: int, folder: Path) -> Corpus:
    """`spec` is `DATABASE` or `GRAPH:TEXTS`."""
    source, _, table = spec.partition(":")
    exported = _run(binary, "export", source, "--to", "tsv", "-o", "-").splitlines()
    edges = [row[:2] for row in csv.reader(exported[1:], delimiter="\t")]
    ids = sorted({node for edge in edges for node in edge})
    numbers, edge_list = {node: number for number, node in enumerate(ids)}, folder / "numbered.tsv"
    edge_list.write_text("".join(f"{numbers[a]}\t{numbers[b]}\n" for a, b in edges))
    texts = table_texts(Path(table)) if table else database_texts(Path(source))
    arguments = [source, "--text", table] if table else [source]
    name = Path(source).name.split(".")[0]
    listed = _run(binary, "cluster", source, "--algorithm", "ebfs").splitlines()[1:]
    isolated = [row[0] for row in csv.reader(listed, delimiter="\t") if row[0] not in numbers]
    return Corpus(name, arguments, ids, isolated, edge_list, _queries(texts, edges, query_count))


def build(binary: Path, corpus: Corpus, name: str, cap: int, threads: int, store: Path) -> Any:
    flags = ["--max-size", str(cap), "--threads", str(threads), "--seed", "0"]
    if name != DEFAULT:
        labels = store.with_suffix(".tsv")
        supernodes.partition(binary, name, corpus.edge_list, flags, labels)
        clusters = [line.split()[1] for line in labels.read_text().splitlines()[1:]]
        clusters += [f"isolated-{at // cap}" for at in range(len(corpus.isolated))]
        with labels.open("w", newline="") as file:
            rows = zip(corpus.ids + corpus.isolated, clusters, strict=True)
            csv.writer(file, delimiter="\t").writerows([("node", "cluster"), *rows])
        flags = ["--clusters", str(labels)]
    return json.loads(_run(binary, "index", *corpus.index_arguments, *flags, "-o", store, "--json"))


def _ask_cold(binary: Path, store: Path, query: list[str]) -> tuple[int, int, float]:
    """A whole process, after the store is dropped from the page cache."""
    drop_from_page_cache(store)
    started = time.perf_counter()
    found = json.loads(_run(binary, "search", store, *query, "--rank", "distance", "--json"))
    return found["blocks_read"], found["bytes_read"], time.perf_counter() - started


def load_seconds(binary: Path, corpus: Corpus, turns: int) -> float:
    """What a search in memory would spend first, at least: our reader on the edges and texts."""
    seconds = []
    for _ in range(turns):
        started = time.perf_counter()
        _run(binary, "info", corpus.index_arguments[0])
        for table in corpus.index_arguments[2:]:
            with (gzip.open if table.endswith(".gz") else open)(table, "rb") as file:
                file.read()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def race(
    binary: Path, corpus: Corpus, caps: list[int], names: list[str], threads: int, folder: Path
) -> list[str]:
    """The stores of all caps take turns at each query."""
    settings = [(cap, name) for cap in caps for name in CONTESTANTS if name in names]
    stores = {(cap, name): folder / f"{name}-{cap}.ocs" for cap, name in settings}
    infos = [build(binary, corpus, name, cap, threads, stores[cap, name]) for cap, name in settings]
    turns = [[_ask_cold(binary, store, q) for store in stores.values()] for q in corpus.queries]
    rows = []
    for (cap, name), info, own in zip(settings, infos, zip(*turns, strict=True), strict=True):
        blocks, sizes, seconds = zip(*own, strict=True)
        rows.append(
            f"| {corpus.name} | {cap} | {name} | {info['blocks']} | {statistics.mean(blocks):.1f} "
            f"| {statistics.mean(sizes) / 1e3:.1f} "
            f"| {100 * statistics.median(sizes) / info['bytes']:.1f} "
            f"| {1e3 * statistics.median(seconds):.1f} |"
        )
    return rows
