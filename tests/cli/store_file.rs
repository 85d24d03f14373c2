//! The store's file: stored versions, and damage.

use orcagraph::{Context, ContextOptions, Searcher, Store};

use crate::support::*;

fn fixture(version: u32, name: &str) -> Vec<u8> {
    std::fs::read(in_project(&format!("formats/fixtures/store-{version}")).join(name)).unwrap()
}

const VERSIONS: [u32; 3] = [1, 2, 3];

/// Asserts that the stored and the fresh store give the same answers to a query, in which `{}` is the store.
fn assert_answered_alike(sandbox: &Sandbox, query: &str) {
    let stored = sandbox.json(&query.replace("{}", "stored.ocs"));
    let fresh = sandbox.json(&query.replace("{}", "fresh.ocs"));
    if let Some(top) = flag_value(query, "--top") {
        assert_eq!(stored["answers"].as_array().unwrap().len() as u64, top, "{query}");
    }
    assert!(stored["answers"][0].is_object(), "{query}");
    assert!(stored["answers"] == fresh["answers"] && stored["nodes"] == fresh["nodes"], "{query}");
}

/// Upgrades the stored store, and asserts that it stays the same but for its version and size.
fn upgrade(sandbox: &Sandbox) {
    let mut expected = sandbox.json("info stored.ocs");
    let upgraded = sandbox.json("index stored.ocs -o fresh.ocs");
    expected["format_version"] = 3.into();
    expected["bytes"] = upgraded["bytes"].clone();
    assert_eq!(upgraded, expected);
    sandbox.run("verify fresh.ocs");
}

#[test]
fn stores_of_every_version_open_whole_and_upgrade() {
    let queries = ["search {} koln river", "search {} lake town river --rank distance", "near {} rhine --type town"];
    for version in VERSIONS {
        for lengths in ["hubs", "unit", "weight"] {
            let sandbox = Sandbox::with("stored.ocs", fixture(version, &format!("{lengths}.ocs")));
            for name in ["edges.tsv", "texts.tsv"] {
                sandbox.write(name, fixture(version, name));
            }
            let summary = sandbox.json("verify stored.ocs");
            assert_eq!(summary["format_version"], version);
            assert_eq!(summary["lengths"], lengths);
            sandbox.run(&format!("index edges.tsv --text texts.tsv --lengths {lengths} -o fresh.ocs"));
            for query in queries {
                assert_answered_alike(&sandbox, query);
            }
            assert_answered_alike(&sandbox, "search {} aare lake --rank relevance");
            upgrade(&sandbox);
            for query in queries {
                assert_answered_alike(&sandbox, query);
            }
        }
    }
}

/// The database's stores were made from `league.sql`.
#[test]
fn a_databases_store_opens_whole_and_an_earlier_one_says_what_it_lacks() {
    let sandbox = crate::databases::database(&String::from_utf8(fixture(3, "league.sql")).unwrap());
    sandbox.run("index d.db -o fresh.ocs");
    sandbox.write("stored.ocs", fixture(3, "league.ocs"));
    sandbox.run("verify stored.ocs");
    for _ in 0..2 {
        assert_answered_alike(&sandbox, "search {} height of playrs in season 7");
        upgrade(&sandbox);
    }
    sandbox.write("old.ocs", fixture(2, "league.ocs"));
    for command in ["search old.ocs teams of trask --json", "index old.ocs -o new.ocs"] {
        assert!(sandbox.run(command).stderr.contains("only indexing the source again adds them"));
    }
    assert_eq!(sandbox.json("search new.ocs teams of trask")["answers"][0]["root"], "team:1");
    let by_distance =
        |store: &str| sandbox.json(&format!("search {store} trask salem --rank distance"))["answers"].clone();
    assert_eq!(by_distance("old.ocs"), by_distance("fresh.ocs"));
}

#[test]
fn a_store_of_version_1_is_migrated_once_for_a_batch_and_an_upgrade_takes_no_settings() {
    let sandbox = Sandbox::with("old.ocs", fixture(1, "large.ocs"));
    let notices = succeeded(sandbox.piped("search old.ocs --queries -", "w7 w300\nw8\n")).stderr;
    assert_eq!(notices.matches("`index OLD.ocs -o NEW.ocs` upgrades").count(), 1, "{notices}");
    for flag in ["--lengths hubs", "--max-size 9", "--seed 0", "--text texts.tsv", "--clusters c.tsv", "--loops keep"] {
        sandbox.fails(&format!("index old.ocs -o new.ocs {flag}"), 2, "do not apply");
    }
    sandbox.fails("index old.ocs -o old.ocs", 2, "also an input");
    assert_eq!(sandbox.files_in("."), ["old.ocs"]);
    assert_eq!(sandbox.json("search old.ocs w7 w300 --time-limit 0")["complete"], false);
}

/// The large store has blocks of several pages, and a word whose list takes several frames.
#[test]
fn large_stores_of_every_version_open_whole_and_upgrade() {
    let sandbox = Sandbox::new();
    let shortcuts = (0..9000).step_by(10).map(|node| (node, (node + 3001) % 9000));
    sandbox.write("edges", edge_list((0..8999).map(|node| (node, node + 1)).chain(shortcuts)));
    let texts = String::from_iter((0..9000).map(|node| format!("{node}\tall w{}\n", node / 15)));
    sandbox.write("texts", format!("node\ttext\n{texts}"));
    for version in VERSIONS {
        sandbox.write("stored.ocs", fixture(version, "large.ocs"));
        assert_eq!(counts(&sandbox.json("verify stored.ocs")), (9000, 9899));
        sandbox.run("index edges --text texts -o fresh.ocs");
        for query in ["search {} all --top 9000", "search {} w7 w300 w555", "near {} w7 w8"] {
            assert_answered_alike(&sandbox, query);
        }
        upgrade(&sandbox);
        assert_answered_alike(&sandbox, "search {} w7 w300 w555");
    }
}

#[test]
fn another_version_of_unicode_excuses_other_words_and_nothing_else_does() {
    let sandbox = Sandbox::with("g", "1 2\n");
    sandbox.write("texts", "node,text\n1,Lake Thun\n");
    sandbox.run("index g --text texts -o s.ocs");
    let mut file = sandbox.read("s.ocs");
    let position = file.windows(9).position(|text| text == b"Lake Thun").expect("this page is not compressed");
    file[position] = b'N';
    reseal_frames(&mut file, &sandbox.read("s.ocs"));
    let versions = section(&file, b"unicode ").unwrap().start;
    let verify = |stored: &[u8]| {
        let mut file = file.clone();
        file[versions..][..stored.len()].copy_from_slice(stored);
        reseal(&mut file);
        let sandbox = Sandbox::with("s.ocs", file);
        sandbox.command("verify s.ocs").output().unwrap()
    };
    let current = [char::UNICODE_VERSION, unicode_normalization::UNICODE_VERSION].map(<[u8; 3]>::from);
    failed(verify(current.as_flattened()), 1, "disagrees with the texts");
    assert!(succeeded(verify(&[9; 12])).stderr.contains("another version of Unicode"));
}

#[test]
fn a_flipped_bit_is_an_error_or_changes_no_answer_and_none_panics_behind_right_checksums() {
    let sandbox = Sandbox::new();
    let context = Context::new(ContextOptions::default()).unwrap();
    let ask = |bytes: &[u8]| {
        sandbox.write("s.ocs", bytes);
        let store = Store::open(sandbox.path("s.ocs"))?;
        let mut searcher = Searcher::new(&store, &Default::default(), &context)?;
        let trees = searcher.search(&["lake", "town", "river"], &Default::default())?;
        let mut near = orcagraph::NearOptions::default();
        near.cutoff = Some(0.01);
        let near_nodes = searcher.near(&["koln", "aare"], &near)?;
        Ok::<_, orcagraph::Error>((trees.answers, near_nodes.answers, searcher.near(&["rihne"], &near)?.unmatched))
    };
    let verify = || Store::open(sandbox.path("s.ocs")).and_then(|store| store.verify(&context));
    for version in VERSIONS {
        let whole = fixture(version, "hubs.ocs");
        let original = ask(&whole).unwrap();
        // Later versions share their header and frames with version 1, so there every bit counts in the graph alone.
        let graph = section(&whole, b"graph   ").unwrap_or(0..whole.len());
        for bit in (0..8 * whole.len()).filter(|bit| graph.contains(&(bit / 8)) || bit % 5 == 0) {
            let mut file = whole.clone();
            file[bit / 8] ^= 1 << (bit % 8);
            assert!(ask(&file).ok().is_none_or(|answers| answers == original) && verify().is_err(), "bit {bit}");
            reseal_frames(&mut file, &whole);
            assert!(ask(&file).is_ok() || verify().is_err(), "bit {bit}");
        }
    }
}

/// Returns where a section lies in a file.
fn section(file: &[u8], name: &[u8; 8]) -> Option<std::ops::Range<usize>> {
    let entry = file[32..512].chunks(24).find(|entry| entry.starts_with(name))?;
    let number = |start: usize| u64::from_le_bytes(entry[start..start + 8].try_into().unwrap()) as usize;
    Some(number(8)..number(8) + number(16))
}

/// Makes the checksums of `file` right again, for frames that lie where those of the undamaged `whole` do.
///
/// Each frame is a checksum and then a zstd frame. A graph section must be of one sector.
fn reseal_frames(file: &mut [u8], whole: &[u8]) {
    if let Some(graph) = section(whole, b"graph   ") {
        let checksum = xxhash_rust::xxh3::xxh3_64_with_seed(&file[graph], 0) as u32;
        file[section(whole, b"sums    ").unwrap()].copy_from_slice(&checksum.to_le_bytes());
    }
    let mut start = section(whole, b"frames  ").unwrap().start;
    let mut number = 0;
    while let Ok(len) = zstd::zstd_safe::find_frame_compressed_size(&whole[start + 4..]) {
        let checksum = xxhash_rust::xxh3::xxh3_64_with_seed(&file[start + 4..][..len], number) as u32;
        file[start..start + 4].copy_from_slice(&checksum.to_le_bytes());
        start += 4 + len;
        number += 1;
    }
    assert!(number > 1);
    reseal(file);
}

#[test]
fn a_damaged_block_of_a_large_store_is_named() {
    let sandbox = Sandbox::with("g", edge_list(planted(40_000)));
    sandbox.run("index g -o s.ocs");
    let mut bytes = sandbox.read("s.ocs");
    bytes[600] ^= 1;
    sandbox.write("s.ocs", &bytes);
    sandbox.fails("near s.ocs 7 --cutoff 1e-7", 1, "offset 512: damaged: sector 0 does not match its checksum");
    sandbox.fails("verify s.ocs", 1, "offset 512: damaged");
    sandbox.write("s.ocs", &bytes[..bytes.len() / 2]);
    sandbox.fails("info s.ocs", 1, "truncated");
}
