"""One peer's whole job, from an edge list to a file of labels. Prints the kernel's seconds."""

import argparse
import random
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any


def timed(kernel: Callable[[], Any]) -> Any:
    started = time.perf_counter()
    result = kernel()
    print(time.perf_counter() - started)
    return result


def _networkit(job: argparse.Namespace) -> Iterable[int]:
    import networkit

    networkit.setNumberOfThreads(job.threads)
    networkit.setSeed(job.seed, True)
    reader = networkit.graphio.EdgeListReader("\t", 0)
    if job.peer == "networkit-reader":
        timed(lambda: reader.read(str(job.edge_list)))
        return []
    graph = reader.read(str(job.edge_list))
    community = networkit.community
    algorithm = community.PLM if job.peer == "networkit-plm" else community.ParallelLeiden
    labels: list[int] = timed(lambda: algorithm(graph).run()).getPartition().getVector()
    return labels


def _igraph(job: argparse.Namespace) -> Iterable[int]:
    import igraph

    random.seed(job.seed)
    weights = None
    if job.weighted:
        import numpy as np

        table = np.loadtxt(job.edge_list)
        graph, weights = igraph.Graph(table[:, :2].astype(int).tolist()), table[:, 2].tolist()
    else:
        graph = igraph.Graph.Read_Edgelist(str(job.edge_list), directed=False)
    labels: list[int] = timed(lambda: graph.community_leiden("modularity", weights)).membership
    return labels


def _libreville(job: argparse.Namespace) -> Iterable[int]:
    import cluster_libreville
    import numpy as np
    import scipy.sparse

    table = np.loadtxt(job.edge_list, ndmin=2)
    sources, targets = table[:, :2].astype(np.int32).T
    weights = table[:, 2] if job.weighted else np.ones(len(table))
    arcs = (np.concatenate([sources, targets]), np.concatenate([targets, sources]))
    matrix = scipy.sparse.csr_matrix((np.tile(weights, 2), arcs))
    found = timed(lambda: cluster_libreville.leiden(matrix, seed=job.seed, threads=job.threads))
    labels: list[int] = found.tolist()
    return labels


def _vieclus(job: argparse.Namespace) -> Iterable[int]:
    import chszlablib
    import numpy as np
    import scipy.sparse

    sources, targets = np.loadtxt(job.edge_list, dtype=np.int64, usecols=(0, 1), unpack=True)
    arcs = (np.concatenate([sources, targets]), np.concatenate([targets, sources]))
    matrix = scipy.sparse.csr_array((np.ones(len(arcs[0])), arcs))
    graph = chszlablib.Graph.from_csr(matrix.indptr, matrix.indices)
    cluster = chszlablib.Decomposition.cluster
    found = timed(lambda: cluster(graph, time_limit=job.seconds, seed=job.seed))
    labels: list[int] = found.assignment.tolist()
    return labels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer")
    parser.add_argument("edge_list", type=Path)
    parser.add_argument("labels", type=Path)
    parser.add_argument("--threads", type=int, required=True)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--seconds", type=float, required=True)
    parser.add_argument("--weighted", action="store_true")
    job = parser.parse_args()
    peers = {
        "networkit": _networkit,
        "igraph": _igraph,
        "libreville": _libreville,
        "vieclus": _vieclus,
    }
    peer = peers[job.peer.split("-")[0]]
    job.labels.write_text("\n".join(map(str, peer(job))))


if __name__ == "__main__":
    main()
