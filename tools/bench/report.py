"""The results of a race, as a table and as a chart."""

import statistics
from dataclasses import replace
from pathlib import Path

from bench.contestants import OURS, Turn

Results = dict[str, dict[str, Turn]]


def median(turns: list[Turn]) -> Turn:
    scores = [turn.modularity for turn in turns if turn.modularity is not None]
    return replace(
        turns[0],
        kernel_seconds=statistics.median(turn.kernel_seconds for turn in turns),
        process_seconds=statistics.median(turn.process_seconds for turn in turns),
        peak_bytes=statistics.median_high(turn.peak_bytes for turn in turns),
        modularity=statistics.median(scores) if scores else None,
    )


HEADER = (
    "| Graph | Contestant | Kernel s | Process s | Peak MB | Modularity |\n"
    "|---|---|---:|---:|---:|---:|"
)


def row(graph: str, contestant: str, turn: Turn) -> str:
    score = "" if turn.modularity is None else f"{turn.modularity:.6f}"
    score += " (its own figure)" if turn.is_self_reported else ""
    times = f"{turn.kernel_seconds:.3f} | {turn.process_seconds:.2f}"
    return f"| {graph} | {contestant} | {times} | {turn.peak_bytes / 1e6:.0f} | {score} |"


def chart(results: Results, path: Path) -> None:
    """Modularity against kernel time, a panel for each graph."""
    import matplotlib.pyplot as plt
    from matplotlib.ticker import LogLocator, NullLocator

    plt.rcParams.update({"svg.fonttype": "none", "font.size": 9})
    columns = min(3, len(results))
    rows = -(-len(results) // columns)
    figure, panels = plt.subplots(
        rows, columns, figsize=(3.8 * columns, 3 * rows + 0.5), squeeze=False, layout="constrained"
    )
    markers = dict(
        zip(
            dict.fromkeys(n for turns in results.values() for n in turns),
            "os^DvP<X>*h",
            strict=False,
        )
    )
    legend = {}
    for panel, (graph, turns) in zip(panels.flat, results.items(), strict=False):
        for name, turn in turns.items():
            # ORCA as published optimises nothing, and would squeeze the others into one line.
            if turn.modularity is not None and name != "paper":
                colour, label = (
                    ("#0072b2", f"orcagraph {name}") if name in OURS else ("#d55e00", name)
                )
                legend[label] = panel.scatter(
                    turn.kernel_seconds, turn.modularity, 45, colour, marker=markers[name]
                )
        panel.set(title=graph, xscale="log", xlabel="kernel seconds", ylabel="modularity")
        panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        panel.xaxis.set_major_formatter("{x:g}")
        panel.xaxis.set_minor_locator(NullLocator())
        panel.ticklabel_format(axis="y", useOffset=False)
        panel.margins(0.12)
        panel.grid(alpha=0.3)
    for panel in panels.flat[len(results) :]:
        panel.set_visible(False)
    figure.legend(
        legend.values(),
        legend.keys(),
        loc="outside lower center",
        ncols=2 * columns + 1,
        frameon=False,
    )
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
