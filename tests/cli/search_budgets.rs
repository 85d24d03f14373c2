//! `index`, `search`, `near`, `info` and `verify` keep to their budget, on the widest rows and the longest texts.

use crate::support::budget::star;
use crate::support::*;

/// The default budget under a data limit of 80 MiB.
const MIB: u64 = 60;
const LEAVES: u32 = 900_000;

/// Runs every command that reads the store `s.ocs` within `mib` MiB, and checks that `terms` have answers.
fn read_within(sandbox: &Sandbox, terms: &str, mib: u64) {
    sandbox.fits("info s.ocs", 16);
    for command in ["search", "near"] {
        assert!(sandbox.fits(&format!("{command} s.ocs {terms} --json"), mib).json()["answers"][0].is_object());
        sandbox.fits(&format!("{command} s.ocs {terms}"), mib);
    }
}

#[test]
fn a_hub_of_very_many_leaves_each_in_a_block_of_its_own() {
    let sandbox = Sandbox::with("g", edge_list(star(LEAVES)));
    sandbox.write("blocks", String::from_iter((0..=LEAVES).map(|node| format!("{node}\n"))));
    sandbox.run("convert g -o g.ocg");
    sandbox.fits_or_names_its_need("index g.ocg --clusters blocks -o s.ocs", MIB);
    read_within(&sandbox, "0 77", 24);
    sandbox.fits_or_names_its_need("verify s.ocs", 16);
}

#[test]
fn a_hub_whose_very_many_leaves_all_match() {
    let sandbox = Sandbox::with("g", edge_list(star(LEAVES)));
    let texts = (1..=LEAVES).map(|node| format!("{node},leaf {}\n", node % 2));
    sandbox.write("texts", "node,text\n".to_owned() + &String::from_iter(texts));
    sandbox.write("blocks", String::from_iter((0..=LEAVES).map(|node| format!("{}\n", node / 1600))));
    sandbox.fits("index g --text texts --clusters blocks -o s.ocs", MIB);
    read_within(&sandbox, "0 1", 32);
    sandbox.fits("verify s.ocs", 17);
}

/// Makes a sandbox with `d.db`: a chain of rows that hold "row", their number, and then a text of their own.
fn long_rows(texts: impl Iterator<Item = String>) -> Sandbox {
    let sandbox = Sandbox::new();
    let database = rusqlite::Connection::open(sandbox.path("d.db")).unwrap();
    database.execute_batch("CREATE TABLE t (id INTEGER PRIMARY KEY, parent REFERENCES t, body); BEGIN").unwrap();
    for (text, id) in texts.zip(1i64..) {
        let row = (id, (id > 1).then_some(id - 1), format!("row{id} {text}"));
        database.execute("INSERT INTO t VALUES (?, ?, ?)", row).unwrap();
    }
    database.execute_batch("COMMIT").unwrap();
    sandbox
}

#[test]
fn very_long_texts_and_words() {
    // Many distinct words, one word again and again, a single word, and words without any ASCII between them.
    let text = |row: usize| match row % 10 {
        0 => String::from_iter((0..130_000).map(|word| format!("w{word} "))),
        1 => String::from_iter(
            (0..100_000).flat_map(|word| [word / 500, word % 500].map(ideograph).into_iter().chain(['。'])),
        ),
        2 => "again ".repeat(170_000),
        _ => format!("{row:04}").repeat(250_000),
    };
    let sandbox = long_rows((0..80).map(text));
    sandbox.fits("index d.db -o s.ocs", 32);
    read_within(&sandbox, "row31 row35 --top 3", 32);
    sandbox.fits("search s.ocs again --json", MIB);
    sandbox.fits("verify s.ocs", 17);
}

fn ideograph(number: u32) -> char {
    char::from_u32(0x4e00 + number).unwrap()
}

#[test]
fn a_text_too_long_for_the_budget_is_refused_with_the_figure_for_the_longest() {
    let sandbox = long_rows([3, 6].into_iter().map(|mib| "a b c d ".repeat(mib << 17)));
    assert!((17..=70).contains(&sandbox.fits_or_names_its_need("index d.db -o s.ocs", 16)));
    assert_eq!(sandbox.json("search s.ocs row2 d")["answers"][0]["root"], "t:2");
}

#[test]
fn the_cache_and_the_time_limit_cover_the_printing_of_long_answers() {
    let sandbox = long_rows((0..100).map(|row| format!("again {}", format!("{row:04}").repeat(100_000))));
    sandbox.run("index d.db -o s.ocs");
    let all = sandbox.fits("search s.ocs again --top 100 --json --cache 1M", 32);
    assert!(all.stdout.len() > 80_000_000 && !all.stderr.contains("--memory"), "{}", all.stderr);
    let some = sandbox.json("search s.ocs again --top 100 --time-limit 0.05");
    assert!(some["complete"] == false && some["answers"].as_array().unwrap().len() < 100);
}
