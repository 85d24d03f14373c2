"""Finds the shortest path between two words from a store's exported tables (docs/supernodes.md).

    python supernode_search.py FOLDER WORD WORD

It searches the supernode graph, in which crossing a block is free and a superedge is as long as its
shortest edge. So no path is longer there than it really is. It opens the blocks on the best path,
puts their nodes in their place, and searches again, until that path has only nodes.
"""

import csv
import heapq
import itertools
import json
import re
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

Row = dict[str, str]
Vertex = int | str
"""A block that is closed, by its number, or a node of an open one, by its id."""


def read(path: Path, start: int = 0) -> Iterator[tuple[int, Row]]:
    """Yields the rows of a table from a byte on, each with the byte at which it starts."""
    with path.open("rb") as file:
        names = file.readline().decode().replace('"', "").split()
        start = file.seek(start or file.tell())
        for fields in csv.reader((line.decode() for line in file), delimiter="\t"):
            yield start, dict(zip(names, fields, strict=True))
            start = file.tell()


class Blocks:
    """A table that lies block by block. Only where each block starts is kept in memory."""

    def __init__(self, path: Path, column: str) -> None:
        self.path, self.column = path, column
        self.starts: dict[int, int] = {}
        for start, row in read(path):
            self.starts.setdefault(int(row[column]), start)

    def rows(self, block: int) -> Iterator[Row]:
        if block in self.starts:
            rows = (row for _, row in read(self.path, self.starts[block]))
            yield from itertools.takewhile(lambda row: int(row[self.column]) == block, rows)


def words_of(text: str) -> list[str]:
    """Cuts and folds a text as `index` does, for letters whose marks are accents."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return re.findall(r"[^\W_]+", bare.casefold().translate(str.maketrans("øłđ", "old")))


def shortest_path(
    graph: dict[Vertex, dict[Vertex, float]], sources: set[Vertex], targets: set[Vertex]
) -> tuple[float | None, list[Vertex]]:
    """Dijkstra's search. Of equally short paths it prefers the one with fewer closed blocks."""
    ties = itertools.count()
    heap = [(0.0, int(isinstance(at, int)), next(ties), [at]) for at in sorted(sources, key=str)]
    heapq.heapify(heap)
    settled = set()
    while heap:
        distance, closed, _, path = heapq.heappop(heap)
        if path[-1] in targets:
            return distance, path
        if path[-1] not in settled:
            settled.add(path[-1])
            for other, length in graph[path[-1]].items():
                if other not in settled:
                    rank = (distance + length, closed + isinstance(other, int), next(ties))
                    heapq.heappush(heap, (*rank, [*path, other]))
    return None, []


class Engine:
    def __init__(self, folder: Path) -> None:
        self.superedges = [row for _, row in read(folder / "supernodes.tsv") if row["edges"] != "0"]
        self.edges = Blocks(folder / "rows.tsv", "source_cluster")
        self.nodes = Blocks(folder / "nodes.tsv", "cluster")
        self.blocks_of: dict[str, set[Vertex]] = defaultdict(set)
        for _, row in read(folder / "words.tsv"):
            self.blocks_of[row["word"]].add(int(row["cluster"]))

    def search(self, words: list[str]) -> dict[str, object]:
        graph: dict[Vertex, dict[Vertex, float]] = defaultdict(dict)

        def join(a: Vertex, b: Vertex, length: str) -> None:
            graph[a][b] = graph[b][a] = min(float(length), graph[a].get(b, float("inf")))

        for row in self.superedges:
            join(int(row["source"]), int(row["target"]), row["length"])
        matches = {word: set(self.blocks_of[word]) for word in words}
        opened: set[int] = set()
        while True:
            distance, path = shortest_path(graph, matches[words[0]], matches[words[1]])
            closed = [vertex for vertex in path if isinstance(vertex, int)]
            if not closed:
                return {"distance": distance, "path": path, "blocks_opened": len(opened)}
            for block in closed:
                opened.add(block)
                for neighbour in graph.pop(block, {}):
                    del graph[neighbour][block]
                for row in self.edges.rows(block):
                    far = int(row["target_cluster"])
                    join(row["source"], row["target"] if far in opened else far, row["length"])
                for word, found in matches.items():
                    if block in found:
                        found.remove(block)
                        nodes = self.nodes.rows(block)
                        found.update(row["node"] for row in nodes if word in words_of(row["text"]))


if __name__ == "__main__":
    query = words_of(" ".join(sys.argv[2:]))
    if len(query) != 2:
        sys.exit("usage: supernode_search.py FOLDER WORD WORD")
    csv.field_size_limit(sys.maxsize)
    print(json.dumps(Engine(Path(sys.argv[1])).search(query)))
