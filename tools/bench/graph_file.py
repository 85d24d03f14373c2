"""Reads the edges of a graph file in the plain layout, which `formats/graph.md` describes.

No export keeps directions, so this is how a peer gets the arcs of any input.
"""

import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.graphs import Edges, Weights

SECTION_COUNT_OFFSET = 12
SECTION_TABLE_OFFSET = 32
SECTION_ENTRY = struct.Struct("<8sQQ")


def _sections(path: Path) -> dict[str, NDArray[np.uint8]]:
    data = np.fromfile(path, np.uint8)
    (count,) = struct.unpack_from("<I", data.data, SECTION_COUNT_OFFSET)
    table = data[SECTION_TABLE_OFFSET:][: count * SECTION_ENTRY.size].tobytes()
    entries = SECTION_ENTRY.iter_unpack(table)
    return {name.decode().strip(): data[start : start + length] for name, start, length in entries}


def read_plain(path: Path) -> tuple[Edges, Weights]:
    """Each edge once or, if the file keeps directions, each direction. Loops are left out."""
    sections = _sections(path)
    degrees = np.diff(sections["arcstart"].view("<i8"))
    sources = np.repeat(np.arange(len(degrees)), degrees)
    targets = sections["rows"].view("<u4")
    if "arrows" in sections:
        bits = np.unpackbits(sections["arrows"], bitorder="little")
        is_listed = bits[: 2 * len(targets) : 2] == 1
    else:
        is_listed = sources < targets
    weights = None
    if "dweights" in sections:
        weights = sections["dweights"].view("<f8")[::2][is_listed]
    elif "weights" in sections:
        weights = sections["weights"].view("<f8")[is_listed]
    return np.column_stack([sources[is_listed], targets[is_listed]]), weights
