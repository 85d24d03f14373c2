"""Typing and clicking on the page of `serve`, in headless Chromium."""

import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

LEAGUE = Path(__file__).parents[2] / "formats" / "fixtures" / "store-3" / "league.sql"
MARKUP = "<img src=x onerror=alert(1)></script><b>bold</b> &amp; #?x=1"


@pytest.fixture(scope="module")
def url(binary, tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with closing(sqlite3.connect(folder / "d.db")) as database, database:
        database.executescript(LEAGUE.read_text())
        database.execute('CREATE TABLE "<i>note" (name TEXT PRIMARY KEY, "<u>long" TEXT)')
        database.execute('INSERT INTO "<i>note" VALUES (?, ?)', [MARKUP, "x" * 300])
    subprocess.check_call([binary, "index", "d.db", "-o", "s.ocs", "--quiet"], cwd=folder)
    command = [binary, "serve", "s.ocs", "--listen", "0"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().strip()
        server.terminate()


@pytest.fixture
def page(browser, url):
    """A page of a phone's size that must ask no other server, and raise no error or dialog."""
    events = []
    page = browser.new_page(viewport={"width": 360, "height": 640})
    page.on("request", lambda request: request.url.startswith(url) or events.append(request))
    for kind in ("pageerror", "console", "dialog"):
        page.on(kind, lambda event: events.append(event))
    page.goto(url)
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert events == []


def test_it_answers_as_one_types_and_walks_by_keyboard(page, url):
    page.keyboard.type("teams of alma tra")
    first = page.locator(".answer").first
    expect(first.locator("mark")).to_have_text(["Alma", "Trask"])
    expect(first.locator("a").first).to_have_text("Tigers")
    expect(page.locator(".reading").first).to_contain_text("“tra” as “trask”")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Tigers")
    assert page.url == f"{url}?row=team%3A1"
    expect(page.locator(".neighbours > li")).to_have_count(10)
    page.get_by_role("button", name="Show more").click()
    expect(page.locator(".neighbours > li")).to_have_count(19)
    page.keyboard.press("Enter")
    expect(page.locator("dt")).to_have_text(["id", "year"])
    page.go_back()
    page.go_back()
    expect(page.locator("#q")).to_have_value("teams of alma tra")
    page.reload()
    expect(first.locator("a").first).to_have_text("Tigers")


def test_texts_that_look_like_markup_stay_text(page):
    page.keyboard.type("<b>bold")
    link = page.locator(".answer a").first
    expect(link).to_have_text(MARKUP)
    link.click()
    page.reload()
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator("dt")).to_have_text(["name", "<u>long"])
    assert page.locator("main img, main b, main i, main u").count() == 0


def test_a_miss_is_plain(page):
    page.keyboard.type("zzyzx")
    expect(page.locator("#status")).to_have_text("No answer. Nothing holds “zzyzx”.")
