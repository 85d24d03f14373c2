"""The one routine that judges every contestant. It shares no code with any of them."""

import numpy as np
from numpy.typing import NDArray

from bench.graphs import Edges, Weights


def modularity(edges: Edges, weights: Weights, labels: NDArray[np.int64]) -> float:
    weights = np.ones(len(edges)) if weights is None else weights
    ends = np.unique(labels, return_inverse=True)[1][edges]
    total = weights.sum()
    volumes = np.bincount(ends.ravel(), weights=np.repeat(weights, 2))
    inside = weights[ends[:, 0] == ends[:, 1]].sum()
    return float(inside / total - np.square(volumes / (2 * total)).sum())
