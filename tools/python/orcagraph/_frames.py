"""One view of the tables of pandas, Arrow and Polars, and the choice of their columns."""

import logging
import sys
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orcagraph import _native

DETECT: Any = object()
"""As the weight: the attribute `weight`, or the column that a file's reader would take."""

SAMPLE_ROWS = 2000


def is_from(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


@dataclass(frozen=True)
class Frame:
    """A table's columns, and after them the levels of its index."""

    names: list[Hashable]
    own_width: int
    """The number of columns that are not the index."""
    column: Callable[[int, int | None], NDArray[Any]]
    """Gives the first rows of a column, or with None all. A missing value is None or NaN."""

    def find(self, wanted: Any) -> int | None:
        """Finds a column by its name, or else by its number from 1."""
        if wanted is None or wanted is DETECT:
            return None
        if wanted in self.names:
            return self.names.index(wanted)
        has_numbers = any(isinstance(name, int) for name in self.names)
        if type(wanted) is int and 1 <= wanted <= len(self.names) and not has_numbers:
            return wanted - 1
        raise ValueError(f"there is no column {wanted!r}")

    @cached_property
    def _first_rows(self) -> list[list[str]]:
        columns = [self.column(place, SAMPLE_ROWS).tolist() for place in range(len(self.names))]
        return [list(map(_as_text, row)) for row in zip(*columns, strict=True)]

    def choose_ends(self, source: Any, target: Any, weight: Any, is_bipartite: bool) -> list[int]:
        """Completes the given ends, as the engine does for a file."""
        if len(self.names) < 2:
            raise ValueError("a table of edges needs two columns")
        # Two kinds of node share values only by chance, so the names alone decide.
        rows = [] if is_bipartite and self.own_width == len(self.names) else self._first_rows
        given = (self.find(source), self.find(target))
        names = list(map(str, self.names))
        ends, notice = _native.choose_ends(names, rows, self.own_width, given, self.find(weight))
        if notice is not None and ends != [0, 1]:
            logging.getLogger("orcagraph").warning("%s", notice)
        return ends

    def choose_weight(self, weight: Any, ends: list[int]) -> int | None:
        if weight is not DETECT:
            return self.find(weight)
        names = list(map(str, self.names))
        column, notice = _native.choose_weight(names, self._first_rows, self.own_width, ends)
        if notice is not None:
            logging.getLogger("orcagraph").warning("%s", notice)
        return column


def _as_text(value: Any) -> str:
    if value is None or (isinstance(value, float) and value != value):
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def as_frame(table: Any) -> Frame | None:
    """Returns None for anything but a table."""
    if is_from(table, "pandas", "DataFrame"):
        return _of_pandas(table)
    if is_from(table, "polars", "LazyFrame"):
        table = table.collect()
    if is_from(table, "polars", "DataFrame"):
        return Frame(
            table.columns, table.width, lambda place, rows: _of_polars(table[:rows, place])
        )
    if is_from(table, "pyarrow", "Table") or is_from(table, "pyarrow", "RecordBatch"):
        return Frame(
            table.column_names,
            table.num_columns,
            lambda place, rows: _of_arrow(table.column(place)[:rows]),
        )
    return None


def _of_pandas(table: Any) -> Frame:
    width, index = table.shape[1], table.index
    only_numbers_rows = index.names == [None] and index.dtype.kind in "iu"
    levels = [] if only_numbers_rows else list(index.names)
    names = [f"__index_level_{at}__" if name is None else name for at, name in enumerate(levels)]

    def column(place: int, rows: int | None) -> NDArray[Any]:
        is_own = place < width
        values = (
            table.iloc[:rows, place] if is_own else index[:rows].get_level_values(place - width)
        )
        is_plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf"
        array: NDArray[Any] = values.to_numpy() if is_plain else values.to_numpy(object, copy=True)
        if not is_plain:
            array[np.asarray(values.isna())] = None
        return array

    return Frame([*table.columns, *names], width, column)


def _of_polars(values: Any) -> NDArray[Any]:
    is_plain = values.dtype.is_float() or (
        values.dtype.is_integer() and "128" not in str(values.dtype)
    )
    return _as_array(values.to_numpy() if is_plain else values.to_list())


def _of_arrow(values: Any) -> NDArray[Any]:
    types = sys.modules["pyarrow"].types
    is_plain = types.is_integer(values.type) or types.is_floating(values.type)
    return _as_array(values.to_numpy(zero_copy_only=False) if is_plain else values.to_pylist())


def _as_array(values: Any) -> NDArray[Any]:
    return values if isinstance(values, np.ndarray) else np.fromiter(values, object, len(values))
