//! Tests on public graphs, which the project does not ship: `cargo test --test data`.
//!
//! `ORCAGRAPH_DATA` names their folder. Without it these tests fail; they never skip.
#![cfg(unix)]

mod blocks;
mod keys;
mod planted;
mod postgres;
mod questions;
mod search;
#[path = "../support/mod.rs"]
mod support;

use std::collections::HashMap;

use support::*;

/// Makes a sandbox in which `graphs`, `corpus`, `formats` and `search` are the folders of the data.
fn sandbox() -> Sandbox {
    let data = std::env::var("ORCAGRAPH_DATA").expect("ORCAGRAPH_DATA must name the folder of the test data");
    let data = std::fs::canonicalize(data).expect("the folder ORCAGRAPH_DATA");
    let sandbox = Sandbox::new();
    for folder in ["graphs", "corpus", "formats", "search"] {
        std::os::unix::fs::symlink(data.join(folder), sandbox.path(folder)).unwrap();
    }
    sandbox
}

/// Makes a sandbox with the graph converted to `g.ocg`.
fn sandbox_with(graph: &str) -> Sandbox {
    let sandbox = sandbox();
    sandbox.run(&format!("convert graphs/{graph} -o g.ocg"));
    sandbox
}

/// Asserts that a setting gives connected clusters with a modularity of at least `floor`.
#[track_caller]
fn assert_reaches(sandbox: &Sandbox, setting: &str, floor: f64) {
    let summary = sandbox.connected_clustering("g.ocg", &format!("--objective modularity {setting}"));
    assert!(summary["modularity"].as_f64().unwrap() >= floor, "{setting}: {} is below {floor}", summary["modularity"]);
}

#[test]
fn every_graph_converts_to_its_published_counts() {
    let graphs = [
        ("graphs/cnr-2000.graph", 325_557, 2_738_969),
        ("graphs/com-dblp.csv.gz", 317_080, 1_049_866),
        ("graphs/FLA.gr.xz", 1_070_376, 1_343_951),
        ("graphs/NY.gr.xz", 264_346, 365_050),
        ("graphs/cond-mat-2005.tsv.gz", 36_458, 171_736),
        ("graphs/as-22july06.graph", 22_963, 48_436),
        ("graphs/astro-ph.graph", 16_706, 121_251),
        ("graphs/PGPgiantcompo.graph", 10_680, 24_316),
        ("graphs/power.graph", 4_941, 6_594),
        ("graphs/polblogs.graph", 1_490, 16_715),
        ("graphs/eu-core.tsv", 986, 16_064),
        ("graphs/football.tsv", 115, 613),
        ("graphs/polbooks.tsv", 105, 441),
        ("graphs/dolphins.tsv", 62, 159),
        ("graphs/karate.graph", 34, 78),
    ];
    let sandbox = sandbox();
    for (name, nodes, edges) in graphs {
        sandbox.run(&format!("convert {name} -o g.ocg"));
        assert_eq!(counts(&sandbox.json("verify g.ocg")), (nodes, edges), "{name}");
    }
}

#[test]
fn each_sample_of_a_format_has_the_counts_that_other_readers_find() {
    let sandbox = sandbox();
    let expected = sandbox.text("formats/expected.tsv");
    assert!(expected.lines().count() > 20);
    for row in expected.lines().skip(1) {
        let [name, nodes, edges, flags] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        sandbox.run(&format!("convert formats/{name} {flags} -o g.ocg"));
        assert_eq!(counts(&sandbox.json("verify g.ocg")), (nodes.parse().unwrap(), edges.parse().unwrap()), "{name}");
    }
}

#[test]
fn the_four_codings_of_cnr_2000_give_one_file() {
    let sandbox = sandbox_with("cnr-2000.graph");
    for variant in ["t", "hc", "le"] {
        sandbox.run(&format!("convert formats/cnr-2000-{variant}.graph -o variant.ocg --memory 32M"));
        assert!(sandbox.read("variant.ocg") == sandbox.read("g.ocg"), "{variant}");
    }
}

#[test]
fn packed_files_are_small() {
    for (graph, bytes_per_edge) in [("cnr-2000.graph", 2.0), ("com-dblp.csv.gz", 6.0)] {
        let sandbox = sandbox_with(graph);
        assert!(
            sandbox.measure("info g.ocg", "bytes") <= bytes_per_edge * sandbox.measure("info g.ocg", "edges"),
            "{graph}"
        );
    }
}

#[test]
fn modularity_meets_its_floors() {
    let floors = [
        ("cnr-2000.graph", 0.9130),
        ("com-dblp.csv.gz", 0.8340),
        ("FLA.gr.xz", 0.9950),
        ("cond-mat-2005.tsv.gz", 0.7935),
        ("astro-ph.graph", 0.7400),
        ("as-22july06.graph", 0.6750),
        ("PGPgiantcompo.graph", 0.8850),
    ];
    for (graph, floor) in floors {
        let sandbox = sandbox_with(graph);
        for seed in 0..3 {
            assert_reaches(&sandbox, &format!("--seed {seed}"), floor);
        }
    }
}

#[test]
fn fast_is_no_worse_than_gve_leiden() {
    for (graph, floor) in [("cnr-2000.graph", 0.9128), ("com-dblp.csv.gz", 0.8262), ("FLA.gr.xz", 0.9947)] {
        assert_reaches(&sandbox_with(graph), "--algorithm leiden --effort fast", floor);
    }
}

#[test]
fn normal_effort_ends_above_fast_and_near_best_in_any_order_of_the_nodes() {
    let sandbox = sandbox();
    let mean_modularity = |graph: &str, flags: &str| {
        let of_seed = |seed| sandbox.measure(&format!("cluster {graph} {flags} --seed {seed}"), "modularity");
        (0..5).map(of_seed).sum::<f64>() / 5.0
    };
    for name in ["cit-hepph", "countries", "facebook", "movielens", "panama", "slashdot"] {
        sandbox.run(&format!("convert corpus/{name}.txt.gz -o g.ocg"));
        let best = sandbox.measure("cluster g.ocg --objective modularity --effort best -o c.tsv", "modularity");
        let normal = mean_modularity("g.ocg", "--objective modularity");
        let fast = mean_modularity("g.ocg", "--algorithm leiden --effort fast");
        assert!(fast <= normal && best - normal < 0.008, "{name}: {fast} {normal} {best}");

        let clusters = sandbox.text("c.tsv");
        let mut by_cluster = Vec::from_iter(column(&clusters, 1).into_iter().zip(column(&clusters, 0)));
        by_cluster.sort_unstable();
        let numbers: HashMap<u32, u32> = by_cluster.into_iter().map(|(_, node)| node).zip(0..).collect();
        sandbox.run("export g.ocg -o edges.tsv");
        let edges = sandbox.text("edges.tsv");
        let ends = column(&edges, 0).into_iter().zip(column(&edges, 1));
        sandbox.write("sorted.tsv", edge_list(ends.map(|(a, b)| (numbers[&a], numbers[&b]))));
        let sorted = mean_modularity("sorted.tsv", "--objective modularity");
        assert!(normal - sorted < 0.003, "{name}: {normal} {sorted}");
    }
}

#[test]
fn best_finds_the_proven_optima() {
    for (graph, optimum) in [("karate.graph", 0.419_790), ("football.tsv", 0.604_570), ("polbooks.tsv", 0.527_237)] {
        let sandbox = sandbox_with(graph);
        for seed in 0..5 {
            assert_reaches(&sandbox, &format!("--effort best --seed {seed}"), optimum - 5e-7);
        }
    }
}

#[test]
fn a_number_of_clusters_with_a_least_size_keeps_its_modularity_among_hubs() {
    let flags = "--objective modularity -k 100 --min-size 114 --effort fast";
    assert!(sandbox_with("as-22july06.graph").measure(&format!("cluster g.ocg {flags}"), "modularity") > 0.4);
}

#[test]
fn orca_as_published_keeps_its_quality() {
    for (graph, papers_figure) in [("cnr-2000.graph", 0.8567), ("FLA.gr.xz", 0.9866)] {
        let modularity = sandbox_with(graph).measure("cluster g.ocg --paper", "modularity");
        assert!(modularity >= papers_figure, "{graph}: {modularity}");
    }
}

#[test]
fn supernode_graphs_are_sparser_than_the_targets_and_walks_beat_breadth_first_search() {
    let graphs = [
        ("cnr-2000.graph", "21.6", 450.0),
        ("com-dblp.csv.gz", "7.5", 21.0),
        ("FLA.gr.xz", "37.8", 205.0),
        ("../search/wordnet.edges.tsv.gz", "3.7", 20.0),
    ];
    for (graph, of_ebfs, target) in graphs {
        let sandbox = sandbox_with(graph);
        let compression = |setting: &str| {
            let summary = sandbox.json(&format!("cluster g.ocg {setting}"));
            assert!(summary["largest"].as_u64() <= Some(400), "{graph} {setting}");
            summary["edge_compression"].as_f64().unwrap()
        };
        let searched = compression("--algorithm ebfs");
        assert_eq!(format!("{searched:.1}"), of_ebfs);
        assert!(compression("--algorithm nibble --objective none") > 1.1 * searched, "{graph}");
        for setting in ["--algorithm nibble", "--algorithm leiden --objective superedges"] {
            assert!(compression(setting) >= target, "{graph} {setting}");
        }
    }
}

#[test]
fn karates_recorded_factions_have_the_known_modularity() {
    let modularity = sandbox().measure("evaluate graphs/karate.graph graphs/karate.truth.tsv", "modularity");
    assert_eq!(format!("{modularity:.6}"), "0.371466");
}

#[test]
fn dblps_overlapping_groups_are_matched_badly_by_modularity_and_well_at_a_higher_resolution() {
    let sandbox = sandbox_with("com-dblp.csv.gz");
    let f1_at = |resolution: u32| {
        sandbox.run(&format!("cluster g.ocg --resolution {resolution} -o c.tsv"));
        let summary = sandbox.json("evaluate g.ocg c.tsv --truth graphs/com-dblp.groups.txt.gz");
        assert_eq!(summary["truth_groups"], 13_477);
        assert_eq!(summary["truth_nodes"], 260_998);
        assert!(summary["nmi"].is_null());
        summary["f1"].as_f64().unwrap()
    };
    assert!((0.01..0.03).contains(&f1_at(1)));
    assert!(f1_at(1000) > 0.2);
}

/// Asserts that the map equation gives connected clusters, and a code that is no longer than `ceiling`.
#[track_caller]
fn assert_code_within(sandbox: &Sandbox, form: &str, ceiling: f64) {
    let summary = sandbox.connected_clustering("g.ocg", &format!("--objective map {form}"));
    let bits = summary["objective_value"].as_f64().unwrap();
    assert!(bits <= ceiling, "{form}: {bits} is above {ceiling}");
}

#[test]
fn flat_codes_are_within_a_thousandth_of_infomaps() {
    for (graph, of_infomap) in [("cora.tsv.gz", 9.1646), ("epinions.txt.gz", 11.9575), ("cnr-2000.graph", 9.4950)] {
        assert_code_within(&sandbox_with(graph), "", 1.001 * of_infomap);
    }
}

#[test]
fn on_dblp_the_map_equation_matches_infomaps_codes_and_finds_the_recorded_groups() {
    let sandbox = sandbox_with("com-dblp.csv.gz");
    assert_code_within(&sandbox, "", 1.001 * 8.9130);
    let f1 = sandbox.measure("evaluate g.ocg c.tsv --truth graphs/com-dblp.groups.txt.gz", "f1");
    assert!(f1 >= 0.34, "{f1}");
    assert_code_within(&sandbox, "--nested", 1.002 * 8.4579);
}

#[test]
fn a_web_graph_clusters_to_the_same_bytes_for_any_threads_and_layout() {
    let sandbox = sandbox_with("cnr-2000.graph");
    assert_eq!(sandbox.json("convert g.ocg -o plain.ocg --layout plain")["layout"], "plain");
    for setting in ["", "--objective modularity", "--algorithm leiden --effort fast", "--paper", "--algorithm nibble"] {
        let ways = ["g.ocg --threads 1", "g.ocg --threads 2", "g.ocg --threads 7", "plain.ocg --threads 2"];
        let results = ways.map(|way| sandbox.run(&format!("cluster {way} {setting} --quiet")).stdout);
        assert!(results.iter().all(|result| *result == results[0]), "{setting}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_tenfold_lift_clusters_in_40_bytes_a_node_and_256_mib() {
    let sandbox = sandbox();
    let (nodes, edges) = counts(&sandbox.json("generate lift graphs/cnr-2000.graph --copies 10 -o g.ocg"));
    assert_eq!(nodes, 3_255_570);
    assert_eq!(edges, 27_389_690);
    for (setting, floor) in [
        ("", 0.8),
        ("--threads 64", 0.8),
        ("--objective modularity", 0.9819),
        ("--objective modularity --threads 64", 0.9819),
        ("--algorithm leiden --effort fast", 0.9819),
        ("--paper", 0.8),
        ("--algorithm nibble --effort fast", 0.4),
    ] {
        let command =
            format!("prlimit --data={} orcagraph cluster g.ocg {setting} -o c.tsv --json", 40 * nodes + (256 << 20));
        let summary = succeeded(sandbox.shell(&command)).json();
        assert!(summary["modularity"].as_f64().unwrap() >= floor, "{setting}: {}", summary["modularity"]);
    }
}

#[test]
fn ganc_has_the_association_and_the_peaks_of_its_paper() {
    let figures = [
        ("karate.graph", 2, 0.8715),
        ("polbooks.tsv", 3, 0.88),
        ("football.tsv", 11, 0.687),
        ("cond-mat-2005.tsv.gz", 2121, 0.7835),
        ("cond-mat-2005.tsv.gz", 526, 0.901),
        ("cond-mat-2005.tsv.gz", 82, 0.9565),
        ("cond-mat-2005.tsv.gz", 37, 0.9695),
    ];
    let sandbox = sandbox();
    for (graph, clusters, floor) in figures {
        let summary = sandbox.json(&format!("cluster graphs/{graph} --algorithm ganc -k {clusters}"));
        assert_eq!(summary["clusters"], clusters, "{graph}");
        let association = summary["normalized_association"].as_f64().unwrap();
        assert!(association >= floor, "{graph} {clusters}: {association}");
    }
    for (graph, clusters) in [("karate.graph", 3), ("football.tsv", 13), ("polbooks.tsv", 2)] {
        assert_eq!(sandbox.json(&format!("cluster graphs/{graph} --algorithm ganc"))["clusters"], clusters, "{graph}");
    }
}
