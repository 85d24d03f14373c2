"""The report, in headless Chromium."""

import json
import subprocess
from pathlib import Path

import networkx as nx
import pytest

PROJECT = Path(__file__).parents[2]
KARATE = PROJECT / "samples" / "karate.tsv"


@pytest.fixture
def show(browser, binary, tmp_path):
    """Opens the report of a run, which must ask for no other file and raise no error or dialog."""
    events = []

    def show(graph, *flags, **screen):
        file = tmp_path / "report.html"
        command = [binary, "cluster", graph, *flags, "--report", file, "--json", "--quiet"]
        summary = json.loads(subprocess.check_output(command))
        assert file.stat().st_size < 3e6
        page = browser.new_page(**screen)
        page.on("request", lambda request: request.url == file.as_uri() or events.append(request))
        for kind in ("pageerror", "console", "dialog"):
            page.on(kind, lambda event: events.append(event))
        page.goto(file.as_uri())
        page.wait_for_selector("#view h2")
        # Parts that are out of view are otherwise not laid out, and have no text.
        page.add_style_tag(content="* { content-visibility: visible !important }")
        return page, summary

    yield show
    assert events == []


def column(page, number):
    return page.locator(f"tbody tr:visible td:nth-child({number})").all_inner_texts()


def test_a_small_graph_has_every_figure_and_the_measures_of_the_run(show):
    page, summary = show(KARATE, "--paper")
    figures = page.eval_on_selector_all("figure", "all => all.map(figure => figure.id)")
    assert figures == ["graph", "map", "matrix", "sizes", "levels"]
    assert f"{summary['modularity']:.4f}" in page.inner_text("#measures")
    assert "The clusters are real" in page.inner_text("#verdict")
    assert "by chance: " in page.inner_text("#measures")
    assert page.locator("#graph g .disc").count() == 34
    assert page.locator("#map .disc").count() == summary["clusters"]
    assert "the clusters" in page.locator("#levels svg").text_content()
    assert show(KARATE, "--algorithm", "ganc")[0].locator("#curvature polygon").count() > 0


def test_the_table_sorts_and_searches(show):
    page, _ = show(KARATE, "--objective", "modularity")
    assert column(page, 2) == ["12", "11", "6", "5"]
    page.get_by_role("button", name="Nodes").click()
    assert column(page, 2) == ["5", "6", "11", "12"]
    for _ in range(2):
        page.get_by_role("button", name="Conductance").click()
    assert column(page, 4) == sorted(column(page, 4), reverse=True)
    page.fill("#clusters input", "34")
    assert (column(page, 2), page.inner_text("output")) == (["12"], "1 of 4")


def test_ids_stay_text(show, tmp_path):
    ids = ["</script>", "<b>bold</b>", "=1+1", "<img src=x onerror=alert(1)>", "&amp;", "</title>"]
    graph = tmp_path / "<i>.tsv"
    triangles = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]
    graph.write_text("source\ttarget\n" + "".join(f"{ids[a]}\t{ids[b]}\n" for a, b in triangles))
    page, _ = show(graph)
    assert sorted(page.locator("td:last-child bdi").all_inner_texts()) == sorted(ids)
    assert page.title() == page.inner_text("h1") == "<i>.tsv"
    assert page.locator("img, h1 *, bdi :not(wbr)").count() == 0


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_it_fits_a_phone_and_follows_the_theme(show, scheme):
    page, _ = show(KARATE, viewport={"width": 360, "height": 740}, color_scheme=scheme)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    style = "getComputedStyle(document.body)"
    ink, paper = (
        int(page.evaluate(f"{style}.{name}").split(",")[1]) for name in ("color", "backgroundColor")
    )
    assert (paper - ink) * (1 if scheme == "light" else -1) > 180


@pytest.mark.parametrize("width", [400, 1280])
def test_labels_can_be_read_and_tiles_have_their_first_name_whole(show, tmp_path, width):
    graph = nx.relabel_nodes(nx.ring_of_cliques(60, 5), "organisation/repository-{}".format)
    nx.write_edgelist(graph, tmp_path / "g.tsv", data=False)
    page, _ = show(tmp_path / "g.tsv", viewport={"width": width, "height": 800})
    fits = """tile => tile.querySelector("bdi").textContent.startsWith("organisation/repository-")
        && tile.scrollWidth <= tile.clientWidth && tile.scrollHeight <= tile.clientHeight"""
    assert page.eval_on_selector_all(".treemap a", f"all => all.length > 20 && all.every({fits})")
    page.locator(".treemap a").first.click()
    page.wait_for_selector(".network text")
    pixels = """text => parseFloat(getComputedStyle(text).fontSize)
        * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b)"""
    assert min(page.eval_on_selector_all("svg text:visible", f"all => all.map({pixels})")) >= 9.5


def test_a_large_graph_says_what_is_left_out(show, binary, tmp_path):
    graph = tmp_path / "g.ocg"
    subprocess.check_call([binary, "generate", "lfr", "--nodes", "80000", "-o", graph, "--quiet"])
    page, summary = show(graph, "--max-size", "40", "--effort", "fast")
    clusters = f"{summary['clusters']:,} clusters"
    assert f"600 largest of {clusters}" in page.inner_text("#map figcaption")
    assert "≤" in page.locator("#map svg").text_content()
    assert "left out" in page.inner_text("#map figcaption")
    assert f"1,000 largest of {clusters}" in page.inner_text("#clusters")
    assert page.locator("#graph").count() == 0
