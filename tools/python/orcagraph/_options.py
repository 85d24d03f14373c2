"""Prepares keyword arguments for the native module, which parses them as the command's flags."""

import os
from collections.abc import Mapping
from typing import Any

Keywords = dict[str, str | list[str] | None]
"""Each value as it would follow its flag. A list repeats the flag, and None turns on a switch."""

RESOURCES = {"threads", "memory", "work_dir"}
REPEATED = {"include", "exclude", "key", "member", "schema", "without"}
READING = {
    "key",
    "keys",
    "schema",
    "format",
    "compression",
    "member",
    "encoding",
    "separator",
    "quote",
    "header",
    "source",
    "target",
    "weight",
    "duplicates",
    "loops",
    "bipartite",
    "keep_directions",
    "labels",
    "node_ids",
    "include",
    "exclude",
}


def as_keywords(options: Mapping[str, Any]) -> Keywords:
    """Spells the values as text. False and None leave an option at its default."""
    keywords: Keywords = {}
    for name, value in options.items():
        if name == "header" and isinstance(value, bool):
            keywords[name] = "yes" if value else "no"
        elif name == "weight" and value is None:
            keywords[name] = "none"
        elif value is True:
            keywords[name] = None
        elif name in REPEATED and isinstance(value, tuple | list | set):
            keywords[name] = list(value)
        elif isinstance(value, tuple | list):
            keywords[name] = ",".join(map(str, value))
        elif value is not None and value is not False:
            keywords[name] = f"{os.fspath(value) if isinstance(value, os.PathLike) else value}"
    return keywords


def for_reading(options: Mapping[str, Any]) -> dict[str, Any]:
    """Selects the options that apply while the graph is read."""
    return {name: value for name, value in options.items() if name in READING | RESOURCES}


def for_job(options: Mapping[str, Any]) -> dict[str, Any]:
    """Selects the options that apply once the graph is read."""
    return {name: value for name, value in options.items() if name not in READING}
