"""Infomap's whole job, from an edge list to a hierarchy. Prints the kernel's seconds and bits."""

import argparse
from pathlib import Path

import infomap

from bench.peers import timed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edge_list", type=Path)
    parser.add_argument("hierarchy", type=Path)
    parser.add_argument("--threads", type=int, required=True)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--trials", type=int, required=True)
    parser.add_argument("--nested", action="store_true")
    parser.add_argument("--directed", action="store_true")
    job = parser.parse_args()
    options = infomap.Options(
        two_level=not job.nested,
        flow_model="directed" if job.directed else "undirected",
        num_trials=job.trials,
        parallel_trials=job.trials > 1,
        num_threads=str(job.threads),
        # Its seeds start at 1.
        seed=job.seed + 1,
    )
    network = infomap.Network.from_file(str(job.edge_list))
    found = timed(lambda: infomap.run(network, options=options))
    print(found.codelength)

    # Its modules come coarsest first, and ours finest first.
    rows = [(node, *modules[::-1]) for node, modules in found.multilevel_modules().items()]
    levels = [f"level_{level}" for level in range(1, len(rows[0]))] if job.nested else ["cluster"]
    with job.hierarchy.open("w") as file:
        file.writelines("\t".join(map(str, row)) + "\n" for row in [("node", *levels), *rows])


if __name__ == "__main__":
    main()
