"""The example that searches a store's exported tables, held against `search`."""

import json
import random
import subprocess
import sys

import pytest

from bench import opened

WORDS = ["São", "Straße", "Łódź", *(f"w{number}" for number in range(60))]


def run(binary, *arguments):
    return subprocess.check_output([binary, *arguments, "--quiet"], text=True)


@pytest.mark.parametrize("lengths", ["hubs", "unit", "weight"])
def test_distances_are_those_of_search(binary, tmp_path, lengths):
    chance = random.Random(lengths)
    pairs = [(node, chance.randrange(max(node - 30, 0), node)) for node in range(1, 500)] + [
        (chance.randrange(500), chance.randrange(20)) for _ in range(80)
    ]
    edges = "".join(f"{a}\t{b}\t{chance.randint(1, 40) / 8}\n" for a, b in [*pairs, (600, 601)])
    (tmp_path / "g.tsv").write_text(edges)
    texts = {node: " ".join(chance.sample(WORDS, 2)) for node in chance.sample(range(500), 90)}
    texts |= {600: '"far\naway"', 700: "alone"}
    rows = "".join(f"{node}\t{text}\n" for node, text in texts.items())
    (tmp_path / "t.tsv").write_text("node\ttext\n" + rows)
    store = tmp_path / "s.ocs"
    flags = ["--text", tmp_path / "t.tsv", "--lengths", lengths, "--max-size", "20"]
    run(binary, "index", tmp_path / "g.tsv", *flags, "-o", store)
    opened.export_tables(binary, store, tmp_path)

    queries = [chance.sample(WORDS, 2) for _ in range(15)]
    queries += [WORDS[:2], WORDS[1:3], ["away", "w1"], ["far", "away"], ["alone", "absent"]]
    counts = []
    for query in queries:
        command = [sys.executable, opened.EXAMPLE, tmp_path, *query]
        found = json.loads(subprocess.check_output(command))
        answers = json.loads(run(binary, "search", store, *query, "--rank", "distance", "--json"))
        scores = [answer["score"] for answer in answers["answers"]]
        assert found["distance"] == (pytest.approx(scores[0]) if scores else None), query
        counts.append(found["blocks_opened"])
    assert 1 < sum(counts) / len(counts) < answers["blocks"] / 2
