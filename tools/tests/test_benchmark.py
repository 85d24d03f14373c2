"""The benchmark, run whole on a tiny graph."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

TOOLS = Path(__file__).parents[1]


def test_every_contestant_is_timed_and_judged(binary, tmp_path):
    # Stands in for GVE-Leiden: its line of output, and no labels.
    gve = tmp_path / "gve"
    gve.write_text("#!/bin/sh\necho '{0012.5ms, 0.410000 modularity, 0/4} leidenStaticOmp'\n")
    gve.chmod(0o755)
    graph, chart = TOOLS.parent / "samples" / "karate.tsv", tmp_path / "chart.svg"
    flags = ["--binary", binary, "--gve", gve, "--turns", "1", "--chart", chart]
    command = [sys.executable, "-m", "bench", f"{graph}:shuffled", *flags]
    table = subprocess.check_output(command, cwd=TOOLS, text=True).splitlines()[2:]
    rows = {cells[1]: cells[2:] for cells in (row.strip("| ").split(" | ") for row in table)}

    assert rows.pop("gve-leiden")[3] == "0.410000 (its own figure)"
    assert set(rows) == {
        "fast",
        "normal",
        "networkit-plm",
        "networkit-leiden",
        "igraph-leiden",
        "libreville",
    }
    for kernel, process, peak, modularity in rows.values():
        assert float(kernel) <= float(process) + 0.01 and int(peak) > 0
        assert float(modularity) == pytest.approx(0.41, abs=0.04)
    assert "igraph-leiden" in chart.read_text()


def test_scale_is_timed_on_two_lifts_and_on_one_thread(binary):
    graph = TOOLS.parent / "samples" / "karate.tsv"
    flags = ["--binary", binary, "--turns", "1", "--scale", "2", "5", "--only", "fast"]
    table = subprocess.check_output([sys.executable, "-m", "bench", graph, *flags], cwd=TOOLS)
    rows = [row.strip("| ").split(" | ") for row in table.decode().splitlines()[2:]]
    assert [row[1:3] for row in rows] == [["2", "1"], ["2", "2"], ["5", "2"]]
    assert all(float(row[6]) > 0 for row in rows)


def test_partitioners_race_under_a_cap(binary):
    graph = TOOLS.parent / "samples" / "karate.tsv"
    flags = ["--binary", binary, "--turns", "1", "--caps", "10"]
    table = subprocess.check_output([sys.executable, "-m", "bench", graph, *flags], cwd=TOOLS)
    rows = [row.strip("| ").split(" | ") for row in table.decode().splitlines()[2:]]
    compression = {row[2]: float(row[3]) for row in rows}
    assert {"metis", "kaminpar", "ebfs", "nibble"} < set(compression)
    assert compression["superedges-best"] == max(compression.values())
    assert all(int(row[5]) >= 4 and int(row[6]) <= 10 for row in rows)


def test_stores_race_on_seeded_queries(binary):
    folder = TOOLS.parent / "formats" / "fixtures" / "store-1"
    data = f"{folder / 'edges.tsv'}:{folder / 'texts.tsv'}"
    flags = ["--binary", binary, "--caps", "4", "--queries", "3", "--only", "index", "metis"]
    table = subprocess.check_output([sys.executable, "-m", "bench", data, *flags], cwd=TOOLS)
    lines = table.decode().splitlines()[2:]
    *rows, loading = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    assert [row[2] for row in rows] == ["index", "metis"]
    assert (loading[2], float(loading[-1]) > 0) == ("loading it all", True)
    assert all(0 < float(row[4]) <= int(row[3]) for row in rows)


def test_the_blocks_that_the_example_opens_are_counted(binary):
    folder = TOOLS.parent / "formats" / "fixtures" / "store-1"
    data = f"{folder / 'edges.tsv'}:{folder / 'texts.tsv'}"
    flags = ["--binary", binary, "--caps", "4", "--queries", "3", "--opened", "--only", "ebfs"]
    table = subprocess.check_output([sys.executable, "-m", "bench", data, *flags], cwd=TOOLS)
    cells = table.decode().splitlines()[2].split(" | ")
    assert cells[2] == "ebfs" and 0 < float(cells[5]) <= int(cells[3])


def test_days_are_run_for_every_objective(binary):
    command = [sys.executable, "-m", "bench.updates", "lfr:2000", "--binary", binary, "--days", "2"]
    rows = subprocess.check_output(command, cwd=TOOLS, text=True).splitlines()[2:]
    ratios = [float(row.split("|")[-2]) for row in rows]
    assert ratios == pytest.approx([1] * 5, abs=0.1)


def map_equation_rows(binary, *arguments):
    command = [sys.executable, "-m", "bench.map_equation", "--binary", binary, "--turns", "1"]
    lines = subprocess.check_output([*command, *arguments], cwd=TOOLS, text=True).splitlines()[2:]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def test_the_map_equation_races_infomap(binary, tmp_path):
    graph = tmp_path / "g.tsv"
    truth = tmp_path / "truth.tsv"
    subprocess.check_output([binary, "generate", "hierarchy", "-o", graph, "--truth", truth])
    rows = map_equation_rows(binary, f"{graph}={truth}", "--forms", "best", "nested-directed")
    assert [row[2] for row in rows] == ["orcagraph", "infomap"] * 2
    assert rows[0][6:] == rows[1][6:] and rows[0][7:] == ["16", "1.000", "1.000", "1.000"]
    assert float(rows[2][6]) == pytest.approx(float(rows[3][6]), rel=0.01)

    rows = map_equation_rows(binary, graph, "--copies", "3", "--forms", "flat", "directed")
    assert [row[1] for row in rows] == ["default", "flat", "directed"]
    assert rows[1][6] == "48"


def test_known_groups_are_scored_for_each_objective(binary, tmp_path):
    graph, truth = tmp_path / "ring.ocg", tmp_path / "truth.tsv"
    model = ["ring", "--cliques", "60", "--size", "5", "-o", graph, "--truth", truth, "--quiet"]
    subprocess.check_call([binary, "generate", *model])
    command = [sys.executable, "-m", "bench.groups", f"{graph}={truth}", "--binary", binary]
    row = subprocess.check_output(command, cwd=TOOLS, text=True).splitlines()[2]
    _, planted, modularity, by_map = row.strip("| ").split(" | ")
    assert planted == by_map == "1.000, 1.000 (60)" != modularity


def test_each_command_and_call_is_timed_beside_an_alternative(binary):
    graph = TOOLS.parent / "samples" / "karate.tsv"
    command = [sys.executable, "-m", "bench.jobs", graph, "--binary", binary, "--turns", "1"]
    table = subprocess.check_output(command, cwd=TOOLS, text=True).splitlines()[2:]
    rows = {cells[2].strip(): cells[3:6] for cells in (row.split("|") for row in table)}
    listed = subprocess.check_output([binary, "--help"], text=True).split("\n\n")[2]
    commands = set(re.findall(r"^  (\w+)", listed, re.MULTILINE))
    assert set(rows) == commands - {"completions", "manual", "help", "serve"}
    for name, seconds in rows.items():
        timed = {"info": 1, "verify": 1, "neighbours": 2}.get(name, 3)
        assert all(float(cell) > 0 for cell in seconds[:timed])
