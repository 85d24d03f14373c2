"""What programs may rely on is listed in promises.txt. Nothing there is ever removed."""

import dataclasses
import inspect
import json
import os
import re
import subprocess
from pathlib import Path

import orcagraph

PROJECT = Path(__file__).parents[2]
LISTING = Path(__file__).with_name("promises.txt")
SUMMARIES = [
    "convert karate.tsv -o g.ocg",
    "info g.ocg",
    "verify g.ocg",
    "cluster g.ocg --algorithm ganc -o c.tsv",
    "evaluate g.ocg c.tsv --truth c.tsv",
    "cluster g.ocg --objective map --nested --hierarchy h.tsv",
    "evaluate g.ocg h.tsv --nested",
    "resolutions g.ocg",
    "cluster rivers.tsv --bipartite --objective bipartite",
    "evaluate g.ocg c.tsv --objective cpm",
    "export g.ocg --clusters c.tsv --quotient -o q.ocg",
    "cluster q.ocg --objective cpm --node-weights stored",
    "report g.ocg c.tsv -o r.html",
    "local g.ocg 1",
    "export g.ocg -o g.gml",
    "generate caveman -o caves.ocg",
    "index rivers.tsv --text rivers-texts.tsv -o s.ocs",
    "info s.ocs",
    "search s.ocs koln bern",
    "search s.ocs rhein",
    "search s.ocs --queries rivers.tsv",
    "near s.ocs lake",
]


def output_of(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def rust_names():
    strict = os.environ | {"RUSTDOCFLAGS": "-D warnings"}
    output_of("cargo", "doc", "--lib", "--no-deps", "--all-features", cwd=PROJECT, env=strict)
    target = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target"))
    for page in (target / "doc" / "orcagraph").glob("*.*.html"):
        item = page.name.split(".")[1]
        own = re.split(
            'id="(?:trait-implementations|synthetic-implementations)"', page.read_text()
        )[0]
        members = re.findall(r'id="(?:structfield|variant|method)\.([\w.]+)(?<!fields)"', own)
        yield from (f"rust {item} {name}" for name in ["self", *members])


def flags(binary, *command):
    text = output_of(binary, *command, "--help")
    for entry in re.split(r"\n(?= {2,6}-)", text)[1:]:
        names = re.match(r" *((?:-[\w-]+,? ?)+)", entry)[1].replace(",", " ").split()
        values = re.search(r"\[possible\s+values:([^]]*)]", entry)
        choices = [f"{names[-1]}={v}" for v in re.findall(r"[\w-]+", values[1])] if values else []
        yield from (f"flag {' '.join(command) or 'orcagraph'} {name}" for name in names + choices)
    listed = re.search(r"^(?:Commands|Models):\n(.*?)\n\n", text, re.M | re.S)
    for name in re.findall(r"^  (\S+)", listed[1] if listed else "", re.M):
        if name != "help":
            yield from flags(binary, *command, name)


def keys(value, path=""):
    for item in value if isinstance(value, list) else []:
        yield from keys(item, path)
    for key, inner in value.items() if isinstance(value, dict) else []:
        # Under `nodes`, the keys are ids.
        name = path + ("*" if path.endswith("nodes.") else key)
        yield from [name, *keys(inner, f"{name}.")]


def json_keys(binary, folder):
    for sample in (PROJECT / "samples").iterdir():
        (folder / sample.name).write_bytes(sample.read_bytes())
    for words in map(str.split, SUMMARIES):
        summary = json.loads(output_of(binary, *words, "--json", cwd=folder))
        yield from (f"json {words[0]} {key}" for key in keys(summary))


def python_names():
    for name in set(orcagraph.__all__) - {"__version__"}:
        item = getattr(orcagraph, name)
        if dataclasses.is_dataclass(item):
            members = [*dir(item), *(field.name for field in dataclasses.fields(item))]
        elif inspect.isclass(item):
            members = [*dir(item), *inspect.signature(item).parameters]
        else:
            members = inspect.signature(item).parameters
        yield from (f"python {name} {member}" for member in members if member[0] != "_")


def listed():
    lines = (line.split(": ") for line in LISTING.read_text().splitlines())
    return {f"{place} {name}" for place, names in lines for name in names.split()}


def test_all_that_was_promised_is_there_and_nothing_else_is_public(binary, tmp_path):
    found = {*rust_names(), *flags(binary), *json_keys(binary, tmp_path), *python_names()}
    promised = listed()
    assert sorted(promised - found) == [], "this breaks programs"
    assert sorted(found - promised) == [], "add these to promises.txt, if they are to stay for good"
