"""Clicking and typing in the report's explorer, in headless Chromium."""

import subprocess
from pathlib import Path

import networkx as nx
import orcagraph
import pytest
from playwright.sync_api import expect

KARATE = Path(__file__).parents[2] / "samples" / "karate.tsv"
MARKUP = ["</script>", "<b>bold</b>", "<!--", "<img src=x onerror=alert(1)>", "&amp;", "(a+[İ\\"]


@pytest.fixture
def page(browser):
    """A page that must ask for no other file, and raise no error or dialog."""
    events = []
    page = browser.new_page()
    page.on("request", lambda request: request.url.startswith("file:") or events.append(request))
    for kind in ("pageerror", "console", "dialog"):
        page.on(kind, lambda event: events.append(event))
    yield page
    assert events == []


@pytest.fixture
def run(page, binary, tmp_path):
    """Runs a command in a folder of its own, and opens `report.html` if it names that."""

    def run(*words):
        subprocess.check_call([binary, *map(str, words), "--quiet"], cwd=tmp_path)
        if "report.html" in words:
            page.goto((tmp_path / "report.html").as_uri())
            page.wait_for_selector("#view h2")

    return run


@pytest.fixture
def cliques(run, tmp_path):
    """Four cliques, of 6, 5, 4 and 3 nodes, in a path, and in two halves."""
    graph = nx.Graph()
    for team, size in zip("abcd", [6, 5, 4, 3], strict=True):
        graph.update(nx.complete_graph([f"{team}{number}" for number in range(size)]))
    graph.add_edges_from([("a5", "b4"), ("a4", "b4"), ("b0", "c3"), ("c2", "d2")])
    nx.write_edgelist(graph, tmp_path / "edges.tsv", data=False)
    half = {"a": "west", "b": "west", "c": "east", "d": "east"}
    levels = "".join(f"{node},team {node[0]},{half[node[0]]}\n" for node in graph)
    (tmp_path / "levels.csv").write_text(f"node,level_1,level_2\n{levels}")
    (tmp_path / "texts.csv").write_text("node,text\nb4,Bo Stone\nd1,Stonehenge\n")
    flags = ["--cluster-column", "level_2", "--hierarchy", "levels.csv", "--text", "texts.csv"]
    run("report", "edges.tsv", "levels.csv", *flags, "-o", "report.html")


def links(page, part):
    page.wait_for_selector(f"#{part} .items")
    return page.locator(f"#{part} .items > li > a").all_inner_texts()


def facts(page):
    return page.inner_text("#view > p")


def heading(page):
    return page.locator("#view h2")


def test_a_cluster_opens_into_its_parts_and_then_its_nodes(page, cliques):
    assert links(page, "parts") == ["a4 · a5 · Bo Stone", "c2 · c0 · c1"]
    page.locator(".treemap a").first.click()
    expect(page.locator("#view")).to_contain_text("Cluster west. It has 11 nodes")
    assert links(page, "parts") == ["a0 · a1 · a2", "b0 · b1 · b2"]
    page.locator("#parts a").nth(1).click()
    assert "Part team b (level 1) of cluster west. It has 5 nodes, and 13%" in facts(page)
    assert links(page, "neighbours") == ["a0 · a1 · a2", "c2 · c0 · c1"]
    assert page.locator("#neighbours span").all_inner_texts() == ["67%", "33%"]
    assert [page.locator(f".network {shape}").count() for shape in ("circle", "line")] == [5, 10]
    page.locator(".network circle").nth(3).click()
    expect(heading(page)).to_have_text("Bo Stone")
    assert sorted(links(page, "edges")) == ["a4", "a5", "b0", "b1", "b2", "b3"]
    assert page.locator(".network circle.other, #edges span").count() == 0
    page.get_by_text("↑ Up").click()
    expect(heading(page)).to_have_text("b0 · b1 · b2")
    page.go_back()
    expect(heading(page)).to_have_text("Bo Stone")
    page.reload()
    expect(heading(page)).to_have_text("Bo Stone")


def test_the_keyboard_finds_a_node_and_climbs_its_path(page, cliques):
    page.keyboard.type("/STONE")
    expect(page.locator("#match-count")).to_have_text("2 nodes")
    assert links(page, "matches") == ["Bo Stone", "Stonehenge"]
    assert page.locator(".trail").first.inner_text() == "in a4 (cluster west) › b0"  # noqa: RUF001
    for key in ["ArrowDown", "ArrowDown", "Enter"]:
        page.keyboard.press(key)
    assert links(page, "path") == ["c2 · c0 · c1", "d0 · Stonehenge · d2"]
    for name in ["d0 · Stonehenge · d2", "c2 · c0 · c1", "2 clusters"]:
        page.keyboard.press("Escape")
        expect(heading(page)).to_have_text(name)
    for key in ["Tab", "Tab", "Enter"]:
        page.keyboard.press(key)
    expect(heading(page)).to_have_text("c2 · c0 · c1")


def test_back_returns_to_the_view_and_the_matches_before(page, cliques):
    page.fill("#query", "stone")
    page.locator("#matches a").first.click()
    page.locator("#path a").last.click()
    page.locator("#neighbours a").last.click()
    expect(heading(page)).to_have_text("c2 · c0 · c1")
    for name in ["b0 · b1 · b2", "Bo Stone"]:
        page.get_by_text("← Back").click()
        expect(heading(page)).to_have_text(name)
    page.go_back()
    assert links(page, "matches") == ["Bo Stone", "Stonehenge"]
    assert page.get_by_text("← Back").count() == 0


def test_the_first_view_has_the_clusters_of_the_file_and_others_are_called_so(page, run, cliques):
    run("report", "edges.tsv", "levels.csv", "-o", "report.html")
    expect(heading(page)).to_have_text("4 clusters")
    assert page.locator("#parts .tag").all_inner_texts() == [f"cluster team {it}" for it in "abcd"]
    page.locator("tbody a").nth(1).click()
    expect(page.locator("#view > p")).to_contain_text("Cluster team b. It has 5 nodes")
    tags = page.locator("#neighbours .tag").all_inner_texts()
    assert tags == ["cluster team a", "cluster team c"]
    page.keyboard.press("Escape")
    expect(page.locator("#view > p")).to_contain_text("Broader group west (level 2). It has 11")
    page.keyboard.press("Escape")
    page.get_by_text("See the broader groups").click()
    expect(heading(page)).to_have_text("2 broader groups of the clusters")


def test_a_clusters_ids_can_be_copied_and_saved(page, cliques):
    page.locator("#parts a").last.click()
    with page.expect_download() as download:
        page.get_by_text("Save ids").click()
    assert download.value.suggested_filename == "cluster-east.txt"
    saved = download.value.path().read_text()
    assert sorted(saved.split()) == ["c0", "c1", "c2", "c3", "d0", "d1", "d2"]
    page.get_by_text("Copy ids").click()
    page.focus("#query")
    page.keyboard.press("Control+V")
    assert page.input_value("#query").split() == saved.split()


def test_whole_names_and_central_nodes_come_first_and_a_miss_is_plain(page, run, tmp_path):
    ranked = ["big/react", "small/react", "hub/react-ui", "hub/reactor", "hub/preact"]
    graph = nx.Graph()
    for name, followers in zip(ranked, [3, 2, 10, 20, 30], strict=True):
        nx.add_star(graph, [name, *(f"user{number}" for number in range(followers))])
    nx.write_edgelist(graph, tmp_path / "edges.tsv", data=False)
    run("cluster", "edges.tsv", "--header", "no", "-o", "c.tsv", "--report", "report.html")
    page.fill("#query", "React")
    assert links(page, "matches") == ranked
    for query, said in [("eact", "No node has the word"), ("vue", "No node has “vue” in its id")]:
        page.fill("#query", query)
        expect(page.locator("#match-count")).to_contain_text(said)


def test_the_map_and_the_table_open_clusters(page, run):
    run(
        "cluster",
        KARATE,
        "--objective",
        "modularity",
        "-o",
        "clusters.tsv",
        "--report",
        "report.html",
    )
    page.locator("#map .disc").nth(1).click()
    expect(page.locator("#view")).to_contain_text("It has 11 nodes")
    page.locator("tbody a").nth(3).click()
    assert "It has 5 nodes" in page.inner_text("#view")


def test_ids_texts_and_labels_that_look_like_markup_stay_text(page, run, tmp_path):
    edges = "".join(f"{a}\t{b}\n" for a, b in nx.cycle_graph(MARKUP).edges)
    (tmp_path / "edges.tsv").write_text(f"source\ttarget\n{edges}")
    rows = "".join(f"{node}\t<i>{place // 3}\n" for place, node in enumerate(MARKUP))
    (tmp_path / "clusters.tsv").write_text(f"node\tcluster\n{rows}")
    (tmp_path / "texts.tsv").write_text("node\ttext\n&amp;\t<u>&lt;</u>\n")
    run("report", "edges.tsv", "clusters.tsv", "--text", "texts.tsv", "-o", "report.html")
    for node in MARKUP:
        page.fill("#query", node)
        page.keyboard.press("Enter")
        expect(heading(page)).to_have_text("<u>&lt;</u>" if node == "&amp;" else node)
        page.keyboard.press("Escape")
        assert "Cluster <i>" in page.inner_text("#view")
        assert page.locator("#explorer :is(img, b, i, u, script)").count() == 0


def test_a_graph_too_large_for_the_page_keeps_its_leading_members(page, run, tmp_path):
    run("generate", "ring-of-cliques", "--cliques", 400_000, "--size", 4, "-o", "ring.ocg")
    flags = ["--objective", "modularity", "--effort", "fast"]
    run("cluster", "ring.ocg", *flags, "-o", "c.labels", "--report", "report.html")
    assert (tmp_path / "report.html").stat().st_size < 20e6
    assert "leading members" in page.inner_text("#omissions")
    page.locator("#parts a").first.click()
    assert "leading members" in page.inner_text("#members h3")


def test_a_notebook_shows_a_report_that_can_be_explored(page):
    graph = nx.les_miserables_graph()
    report = orcagraph.report(graph, orcagraph.cluster(graph), text={"Myriel": "The bishop"})
    page.set_content(report._repr_html_())
    frame = page.frame_locator("iframe")
    frame.locator("#query").fill("bishop")
    frame.locator("#matches a").first.click()
    expect(frame.locator("#view h2")).to_have_text("The bishop")
    assert frame.locator("#path a").count() >= 1
    frame.get_by_text("← Back").click()
    expect(frame.locator("#match-count")).to_have_text("1 node")
