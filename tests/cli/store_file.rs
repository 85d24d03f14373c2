//! The store's file: stored versions, and damage.

use orcagraph::{Context, ContextOptions, Searcher, Store};

use crate::support::*;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(in_project("formats/fixtures/store-1").join(name)).unwrap()
}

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

#[test]
fn stores_of_version_1_open_whole() {
    for lengths in ["hubs", "unit", "weight"] {
        let sandbox = Sandbox::with("stored.ocs", fixture(&format!("{lengths}.ocs")));
        for name in ["edges.tsv", "texts.tsv"] {
            sandbox.write(name, fixture(name));
        }
        let summary = sandbox.json("verify stored.ocs");
        assert_eq!(summary["format_version"], 1);
        assert_eq!(summary["lengths"], lengths);
        sandbox.run(&format!("index edges.tsv --text texts.tsv --lengths {lengths} -o fresh.ocs"));
        for query in ["search {} koln river", "search {} lake town river", "near {} rhine --type town"] {
            assert_answered_alike(&sandbox, query);
        }
    }
}

/// The large store has blocks of several pages, and a word whose list takes several frames.
#[test]
fn a_large_store_of_version_1_opens_whole() {
    let sandbox = Sandbox::with("stored.ocs", fixture("large.ocs"));
    assert_eq!(counts(&sandbox.json("verify stored.ocs")), (9000, 9899));
    let shortcuts = (0..9000).step_by(10).map(|node| (node, (node + 3001) % 9000));
    sandbox.write("edges", edge_list((0..8999).map(|node| (node, node + 1)).chain(shortcuts)));
    let texts = String::from_iter((0..9000).map(|node| format!("{node}\tall w{}\n", node / 15)));
    sandbox.write("texts", format!("node\ttext\n{texts}"));
    sandbox.run("index edges --text texts -o fresh.ocs");
    for query in ["search {} all --top 9000", "search {} w7 w300 w555"] {
        assert_answered_alike(&sandbox, query);
    }
}

#[test]
fn another_version_of_unicode_excuses_other_words_and_nothing_else_does() {
    let mut file = fixture("hubs.ocs");
    let position = file.windows(9).position(|text| text == b"Lake Thun").expect("this page is not compressed");
    file[position] = b'N';
    reseal_frames(&mut file, &fixture("hubs.ocs"));
    let entry = file.windows(8).position(|name| name == b"unicode ").unwrap();
    let versions = u64::from_le_bytes(file[entry + 8..][..8].try_into().unwrap()) as usize;
    let verify = |stored: &[u8]| {
        let mut file = file.clone();
        file[versions..][..6].copy_from_slice(stored);
        reseal(&mut file);
        let sandbox = Sandbox::with("s.ocs", file);
        sandbox.command("verify s.ocs").output().unwrap()
    };
    let current = [char::UNICODE_VERSION, unicode_normalization::UNICODE_VERSION].map(<[u8; 3]>::from);
    failed(verify(current.as_flattened()), 1, "disagrees with the texts");
    assert!(succeeded(verify(&[9; 6])).stderr.contains("another version of Unicode"));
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
        Ok::<_, orcagraph::Error>((trees.answers, searcher.near(&["koln", "rihne"], &Default::default())?.unmatched))
    };
    let verify = || Store::open(sandbox.path("s.ocs")).and_then(|store| store.verify(&context));
    let whole = fixture("hubs.ocs");
    let original = ask(&whole).unwrap();
    for bit in 0..8 * whole.len() {
        let mut file = whole.clone();
        file[bit / 8] ^= 1 << (bit % 8);
        assert!(ask(&file).ok().is_none_or(|answers| answers == original) && verify().is_err(), "bit {bit}");
        reseal(&mut file);
        reseal_frames(&mut file, &whole);
        assert!(ask(&file).is_ok() || verify().is_err(), "bit {bit}");
    }
}

/// Makes the checksums of `file` right again, for frames that lie where those of the undamaged `whole` do.
///
/// The frames start at byte 512, each with a checksum and then a zstd frame.
fn reseal_frames(file: &mut [u8], whole: &[u8]) {
    let mut start = 512;
    let mut number = 0;
    while let Ok(len) = zstd::zstd_safe::find_frame_compressed_size(&whole[start + 4..]) {
        let checksum = xxhash_rust::xxh3::xxh3_64_with_seed(&file[start + 4..][..len], number) as u32;
        file[start..start + 4].copy_from_slice(&checksum.to_le_bytes());
        start += 4 + len;
        number += 1;
    }
    assert!(number > 5);
    reseal(file);
}

#[test]
fn a_damaged_block_of_a_large_store_is_named() {
    let sandbox = Sandbox::with("g", edge_list(planted(40_000)));
    sandbox.run("index g -o s.ocs");
    let mut bytes = sandbox.read("s.ocs");
    bytes[600] ^= 1;
    sandbox.write("s.ocs", &bytes);
    sandbox.fails("near s.ocs 7 --cutoff 1e-7", 1, "offset 512: damaged: frame 0 does not match its checksum");
    sandbox.fails("verify s.ocs", 1, "offset 512: damaged");
    sandbox.write("s.ocs", &bytes[..bytes.len() / 2]);
    sandbox.fails("info s.ocs", 1, "truncated");
}
