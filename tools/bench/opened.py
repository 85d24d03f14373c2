"""How many blocks the example's search of the supernode graph opens, by the store's clustering."""

import runpy
import statistics
import subprocess
from pathlib import Path

from bench import search

EXAMPLE = Path(__file__).parents[2] / "examples" / "supernode_search.py"
HEADER = (
    "| Data | Cap | Blocks by | Blocks | Superedges | Mean blocks opened | Median |\n"
    "|---|---:|---|---:|---:|---:|---:|"
)
TABLES = {
    "supernodes.tsv": ["--quotient"],
    "rows.tsv": ["--order", "clusters"],
    "nodes.tsv": ["--order", "clusters", "--nodes"],
    "words.tsv": ["--words"],
}


def export_tables(binary: Path, store: Path, folder: Path) -> None:
    for name, flags in TABLES.items():
        subprocess.check_call([binary, "export", store, *flags, "-o", folder / name, "--quiet"])


def row(
    binary: Path, corpus: search.Corpus, cap: int, name: str, threads: int, folder: Path
) -> str:
    """Asks for the first two words of each query."""
    store = folder / "store.ocs"
    info = search.build(binary, corpus, name, cap, threads, store)
    export_tables(binary, store, folder)
    example = runpy.run_path(str(EXAMPLE))
    engine = example["Engine"](folder)
    queries = (example["words_of"](" ".join(query))[:2] for query in corpus.queries)
    counts = [engine.search(query)["blocks_opened"] for query in queries]
    return (
        f"| {corpus.name} | {cap} | {name} | {info['blocks']} | {info['superedges']} "
        f"| {statistics.mean(counts):.1f} | {statistics.median(counts):.1f} |"
    )
