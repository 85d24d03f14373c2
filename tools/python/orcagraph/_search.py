"""Keyword search in a store."""

import json
from collections.abc import Sequence
from typing import Any, Literal

from orcagraph import _native
from orcagraph._loaded import Path
from orcagraph._options import as_keywords
from orcagraph._results import Answer, Found, from_summary


class Store:
    """A search store that stays open, and so mapped into memory, from query to query.

    Its methods take the arguments of `search` and `near`. Several threads may call them at once.

    >>> from orcagraph import index
    >>> _ = index([(1, 2)], "pair.ocs", text={1: "Ann Lee", 2: "On graphs"})
    >>> with Store("pair.ocs") as store:
    ...     store.search("ann graphs", rank="relevance").answers[0].paths
    [['1'], ['1', '2']]
    """

    def __init__(self, path: Path) -> None:
        self._mapped: _native.MappedStore | None = _native.MappedStore(path)

    @property
    def info(self) -> dict[str, Any]:
        """The counts that `index` returns."""
        summary: dict[str, Any] = json.loads(_mapped(self).summary())
        return summary

    def search(self, words: str | Sequence[str], **options: Any) -> Found:
        """Finds how the nodes that hold some words are connected."""
        return search(self, words, **options)

    def near(self, words: str | Sequence[str], **options: Any) -> Found:
        """Finds the nodes of a type that are near to those that hold some words."""
        return near(self, words, **options)

    def close(self) -> None:
        """Lets go of the file, once the queries that are running have ended."""
        self._mapped = None

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _mapped(store: Path | Store) -> _native.MappedStore:
    if not isinstance(store, Store):
        return _native.MappedStore(store)
    if store._mapped is None:
        raise ValueError("the store is closed")
    return store._mapped


def search(
    store: Path | Store,
    words: str | Sequence[str],
    *,
    top: int | None = None,
    rank: Literal["distance", "relevance"] = "relevance",
    without: str | Sequence[str] = (),
    time_limit: float | None = None,
    cache: int | str | None = None,
    **options: Any,
) -> Found:
    """Finds how the nodes that hold some words are connected.

    `words` is a question, or a list of terms of which each goes together in one node. Its words may
    name tables and columns, and be misspelled or unfinished; `reading` says how each was taken.
    `rank="distance"` takes them as typed. No answer holds a word of `without`.
    After `time_limit` seconds it gives the best answers so far, and `complete` is False.

    >>> from orcagraph import index
    >>> _ = index([(1, 2)], "pair.ocs", text={1: "Ann Lee", 2: "On graphs"})
    >>> search("pair.ocs", ["ann lee", "graphs"]).answers[0].paths
    [['1'], ['1', '2']]
    """
    options |= {"top": top, "rank": rank, "time_limit": time_limit, "cache": cache}
    options["without"] = _terms(without)
    return _found(_mapped(store).search(_terms(words), as_keywords(options)), node_key="root")


def near(
    store: Path | Store,
    words: str | Sequence[str],
    *,
    type: str | None = None,
    top: int | None = None,
    cutoff: float | None = None,
    time_limit: float | None = None,
    cache: int | str | None = None,
    **options: Any,
) -> Found:
    """Finds the nodes of a type that are near to those that hold some words.

    >>> from orcagraph import index
    >>> _ = index([(1, 2)], "pair.ocs", text={1: "Ann Lee", 2: "On graphs"})
    >>> [answer.node for answer in near("pair.ocs", "graphs").answers]
    ['2', '1']
    """
    options |= {
        "type": type,
        "top": top,
        "cutoff": cutoff,
        "time_limit": time_limit,
        "cache": cache,
    }
    return _found(_mapped(store).near(_terms(words), as_keywords(options)), node_key="node")


def _terms(words: str | Sequence[str]) -> list[str]:
    return words.split() if isinstance(words, str) else list(words)


def _found(summary: bytes, node_key: str) -> Found:
    """Reads the JSON of a query, in which `node_key` is the key of each answer's node."""
    found = json.loads(summary)
    return from_summary(
        Found,
        found,
        answers=[
            Answer(
                node=one[node_key],
                score=one["score"],
                paths=one.get("paths", []),
                reading=one.get("reading", []),
            )
            for one in found["answers"]
        ],
        texts={node: about["text"] for node, about in found["nodes"].items()},
        types={node: about["type"] for node, about in found["nodes"].items()},
        fields={node: about["fields"] for node, about in found["nodes"].items()},
        unmatched={one["word"]: one["near_spellings"] for one in found["unmatched"]},
    )
