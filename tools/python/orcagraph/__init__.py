"""Out-of-core, parallel and reproducible graph clustering.

`cluster` is the main job. Keyword arguments are the command's flags, with `_` for `-`.
The engine's messages name the flag: `--max-size 400` there is `max_size=400` here.
"""

from typing import TYPE_CHECKING

from orcagraph._native import __version__

__all__ = [
    "Answer",
    "Clustering",
    "Found",
    "Level",
    "LocalCluster",
    "Measures",
    "Plateau",
    "Report",
    "Resolution",
    "Resolutions",
    "Store",
    "__version__",
    "cluster",
    "compare",
    "convert",
    "describe",
    "evaluate",
    "export",
    "generate",
    "index",
    "local",
    "near",
    "neighbours",
    "report",
    "resolutions",
    "search",
]

if TYPE_CHECKING:
    from orcagraph._api import cluster, evaluate, local, resolutions
    from orcagraph._files import compare, convert, export, generate, index, report
    from orcagraph._results import (
        Answer,
        Clustering,
        Found,
        Level,
        LocalCluster,
        Measures,
        Plateau,
        Report,
        Resolution,
        Resolutions,
    )
    from orcagraph._search import Store, near, search
    from orcagraph._tables import describe, neighbours
else:

    def __getattr__(name: str) -> object:
        """The command starts without waiting for numpy."""
        if name not in __all__:
            raise AttributeError(f"module 'orcagraph' has no attribute {name!r}")
        from orcagraph import _api, _files, _results, _search, _tables

        modules = (_api, _files, _results, _search, _tables)
        return next(getattr(module, name) for module in modules if hasattr(module, name))

    def __dir__() -> list[str]:
        return __all__
