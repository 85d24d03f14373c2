//! The graph file: stored versions, layouts, and damage.

use orcagraph::cluster::{LocalAlgorithm, LocalOptions};
use orcagraph::{ClusterOptions, Context, ContextOptions, Graph};

use crate::support::*;

/// A stored graph file, with the source and the flags that it was made from. Its name starts with its layout.
struct Fixture {
    name: &'static str,
    source: &'static str,
    flags: &'static str,
}

const FIXTURES: [Fixture; 5] = [
    Fixture { name: "packed-text-ids.ocg", source: "named.tsv", flags: "--loops keep" },
    Fixture { name: "plain-text-ids.ocg", source: "named.tsv", flags: "--loops keep --layout plain" },
    Fixture { name: "packed-number-ids.ocg", source: "numbered.tsv", flags: "" },
    Fixture { name: "plain-range-ids.ocg", source: "range.gr", flags: "--layout plain" },
    Fixture { name: "packed-arrows.ocg", source: "directed.tsv", flags: "--keep-directions" },
];

/// The fixtures of version 2.
const DIRECTED_FIXTURES: [Fixture; 2] = [
    Fixture { name: "packed-directions.ocg", source: "flows.tsv", flags: "--keep-directions --loops keep" },
    Fixture { name: "plain-directions.ocg", source: "flows.tsv", flags: "--keep-directions --duplicates min" },
];

/// A fixture with many blocks of checksums and of each table, runs, and tokens of up to 3 bytes.
const LARGE_FIXTURE: Fixture = Fixture { name: "packed-large.ocg", source: "large.tsv.zst", flags: "" };

fn fixture(name: &str) -> Vec<u8> {
    let paths = ["graph-1", "graph-2"].map(|folder| in_project("formats/fixtures").join(folder).join(name));
    std::fs::read(paths.iter().find(|path| path.exists()).expect(name)).unwrap()
}

#[test]
fn files_of_version_1_open_whole() {
    assert_open_whole(FIXTURES.into_iter().chain([LARGE_FIXTURE]), 1);
}

#[test]
fn files_of_version_2_open_whole() {
    assert_open_whole(DIRECTED_FIXTURES, 2);
}

/// Asserts that each fixture verifies, and holds the same as a fresh conversion of its source.
fn assert_open_whole(fixtures: impl IntoIterator<Item = Fixture>, version: u32) {
    for Fixture { name, source, flags } in fixtures {
        let sandbox = Sandbox::with("stored.ocg", fixture(name));
        sandbox.write(source, fixture(source));
        let summary = sandbox.json("verify stored.ocg");
        assert_eq!(summary["format_version"], version);
        assert!(name.starts_with(summary["layout"].as_str().unwrap()), "{name}");
        sandbox.run(&format!("convert {source} -o fresh.ocg {flags}"));
        let in_plain_layout = |name| {
            sandbox.run(&format!("convert {name} -o plain.ocg --layout plain"));
            sandbox.read("plain.ocg")
        };
        assert!(in_plain_layout("stored.ocg") == in_plain_layout("fresh.ocg"), "{name}");
    }
}

#[test]
fn a_weighted_file_of_version_1_with_arrows_opens_whole_and_gains_no_weights() {
    let sandbox = Sandbox::with("old.ocg", fixture("packed-weighted-arrows.ocg"));
    sandbox.write("new.ocg", fixture("packed-directions.ocg"));
    sandbox.write("names", "d\nc\nb\na\n");
    for (name, version) in [("old.ocg", 1), ("new.ocg", 2)] {
        sandbox.run(&format!("convert {name} -o plain.ocg --layout plain"));
        sandbox.run("convert plain.ocg -o packed.ocg");
        sandbox.run("export packed.ocg -o copy.ocg");
        assert!(sandbox.read("copy.ocg") == sandbox.read(name), "{name}");
        sandbox.run(&format!("convert {name} -o renamed.ocg --labels names"));
        let summary = sandbox.json("verify renamed.ocg");
        assert_eq!(summary["format_version"], version);
        assert_eq!(summary["directed"], true);
    }
    let exported = sandbox.run("export old.ocg -o -");
    assert_eq!(exported.stdout, sandbox.run("export new.ocg --undirected -o -").stdout);
    assert!(exported.stderr.contains("the directions are left out"), "{}", exported.stderr);
}

#[test]
fn wrong_weights_of_directions_are_damage_even_behind_right_checksums() {
    let whole = fixture("plain-directions.ocg");
    let entry = whole.windows(8).position(|name| name == b"dweights").unwrap();
    let start = u64::from_le_bytes(whole[entry + 8..][..8].try_into().unwrap()) as usize;
    // The first node's first edge leads both ways, and its second only inward.
    let stored = Vec::from_iter(whole[start..][..32].as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)));
    assert_eq!(stored, [0.5, 3.0, 0.0, 7.0]);
    let faults = [
        (0, 0.75, "differs between its two ends"),
        (0, 0.0, "disagrees with the arrows"),
        (2, 1.0, "disagrees with the arrows"),
        (2, -1.0, "out of range"),
        (2, f64::NAN, "out of range"),
        (1, f64::INFINITY, "out of range"),
    ];
    for (index, weight, expected) in faults {
        let mut file = whole.clone();
        file[start + 8 * index..][..8].copy_from_slice(&f64::to_le_bytes(weight));
        reseal(&mut file);
        Sandbox::with("g.ocg", file).fails("verify g.ocg", 1, expected);
    }
}

#[test]
fn a_file_must_have_the_version_of_its_sections() {
    for (name, version) in [(FIXTURES[0].name, 2), (DIRECTED_FIXTURES[0].name, 1)] {
        let mut file = fixture(name);
        file[8] = version;
        reseal(&mut file);
        Sandbox::with("g.ocg", file).fails("info g.ocg", 1, "damaged");
    }
}

#[test]
fn a_supernode_graph_of_version_1_keeps_its_sizes() {
    let table = Sandbox::with("stored.ocg", fixture("packed-sizes.ocg")).run("export stored.ocg -o -").stdout;
    assert_eq!(table.as_bytes(), fixture("sizes.tsv"));
}

#[test]
fn changing_the_layout_and_back_changes_nothing() {
    let sandbox = Sandbox::with("g", edge_list(planted(4000)));
    assert!(sandbox.measure("convert g -o packed.ocg --loops keep", "loops") > 0.0);
    sandbox.run("convert packed.ocg -o plain.ocg --layout plain");
    assert_eq!(sandbox.json("verify plain.ocg")["layout"], "plain");
    succeeded(sandbox.piped("convert - -o again.ocg", sandbox.read("plain.ocg")));
    assert!(sandbox.read("again.ocg") == sandbox.read("packed.ocg"));
}

#[test]
fn damage_is_one_line_that_names_the_place() {
    let sandbox = Sandbox::with("g", edge_list(planted(20_000)));
    sandbox.run("convert g -o g.ocg");
    let whole = sandbox.read("g.ocg");
    for len in [3, 100, 512, whole.len() / 2, whole.len() - 1] {
        sandbox.write("bad.ocg", &whole[..len]);
        for command in ["info bad.ocg", "verify bad.ocg", "cluster bad.ocg -o c.tsv"] {
            sandbox.fails(command, 1, &format!("bad.ocg: offset {len}: truncated"));
        }
    }
    for (position, named_offset) in [(0, 0), (40, 0), (600, 512), (70_000, 512 + 65_536)] {
        let mut flipped = whole.clone();
        flipped[position] ^= 4;
        sandbox.write("bad.ocg", flipped);
        for command in ["verify bad.ocg", "cluster bad.ocg -o c.tsv", "convert bad.ocg -o copy.ocg"] {
            sandbox.fails(command, 1, &format!("bad.ocg: offset {named_offset}: "));
        }
    }
}

#[test]
fn every_flipped_bit_is_noticed_and_none_panics_even_behind_right_checksums() {
    let sandbox = Sandbox::new();
    let mut options = ContextOptions::default();
    options.threads = Some(1);
    let context = Context::new(options).unwrap();
    let cluster = |bytes: &[u8]| {
        sandbox.write("g.ocg", bytes);
        let graph = Graph::open(sandbox.path("g.ocg"))?;
        let clustered = orcagraph::cluster(&graph, &ClusterOptions::default(), &context)?;
        orcagraph::evaluate(&graph, clustered.clustering(), &context)?;
        Ok::<_, orcagraph::Error>((graph.info().edges, graph.node_ids(&context)?.count()))
    };
    for Fixture { name, .. } in FIXTURES.into_iter().chain(DIRECTED_FIXTURES) {
        let whole = fixture(name);
        let original = cluster(&whole).unwrap();
        for bit in 0..8 * whole.len() {
            let mut file = whole.clone();
            file[bit / 8] ^= 1 << (bit % 8);
            assert!(cluster(&file).is_err(), "{name}, bit {bit}");
            reseal(&mut file);
            // Padding, or another id that keeps the order, makes a sound file of the same edges.
            assert_eq!(cluster(&file).unwrap_or(original), original, "{name}, bit {bit}");
        }
    }
}

#[test]
fn local_never_misreads_a_flipped_bit_and_never_panics_behind_right_checksums() {
    let sandbox = Sandbox::new();
    let context = Context::new(ContextOptions::default()).unwrap();
    let mut annealing = LocalOptions::default();
    annealing.annealing.restarts = Some(1);
    annealing.annealing.steps = Some(30);
    let mut nibble = LocalOptions::default();
    nibble.algorithm = LocalAlgorithm::Nibble;
    for Fixture { name, .. } in FIXTURES.into_iter().chain(DIRECTED_FIXTURES) {
        let whole = fixture(name);
        sandbox.write("g.ocg", &whole);
        let seeds: Vec<String> =
            Graph::open(sandbox.path("g.ocg")).unwrap().node_ids(&context).unwrap().take(3).collect();
        let local = |bytes: &[u8]| {
            sandbox.write("g.ocg", bytes);
            let graph = Graph::open(sandbox.path("g.ocg"))?;
            let annealed = orcagraph::local(&graph, &seeds, &annealing, &context);
            orcagraph::local(&graph, &seeds, &nibble, &context).or(annealed)
        };
        for bit in 0..8 * whole.len() {
            let mut file = whole.clone();
            file[bit / 8] ^= 1 << (bit % 8);
            assert!(local(&file).is_err(), "{name}, bit {bit}");
            reseal(&mut file);
            assert!(local(&file).ok().is_none_or(|clusters| clusters.len() == seeds.len()), "{name}, bit {bit}");
        }
    }
}

#[test]
fn a_later_version_asks_for_an_upgrade() {
    let mut file = fixture(FIXTURES[0].name);
    file[8] = 3;
    reseal(&mut file);
    Sandbox::with("g.ocg", file).fails("info g.ocg", 1, "version 3, and this program reads versions 1 to 2");
}
