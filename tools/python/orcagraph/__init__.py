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
    "Store",
    "__version__",
    "cluster",
    "convert",
    "evaluate",
    "index",
    "local",
    "near",
    "search",
]

if TYPE_CHECKING:
    from orcagraph._api import Store, cluster, convert, evaluate, index, local, near, search
    from orcagraph._results import Answer, Clustering, Found, Level, LocalCluster, Measures
else:

    def __getattr__(name: str) -> object:
        """The command starts without waiting for numpy."""
        if name not in __all__:
            raise AttributeError(f"module 'orcagraph' has no attribute {name!r}")
        from orcagraph import _api, _results

        return getattr(_api if hasattr(_api, name) else _results, name)

    def __dir__() -> list[str]:
        return __all__
