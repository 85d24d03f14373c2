//! `cluster`: results, options and reproducibility.

use std::collections::HashMap;

use crate::support::*;

/// Flags that between them take every path through clustering.
const SETTINGS: [&str; 12] = [
    "",
    "--objective modularity",
    "--objective modularity --effort best",
    "--objective modularity --max-size 30",
    "--algorithm leiden --effort fast",
    "--effort best",
    "--paper",
    "--objective cpm --resolution 0.05",
    "--depth 1.5 --gamma 4",
    "--max-size 30",
    "--algorithm nibble --max-size 100",
    "--algorithm ebfs",
];

#[test]
fn the_papers_karate_levels_are_reproduced() {
    let summary = Sandbox::with_karate().json("cluster karate.tsv --paper");
    let describe = |level: &serde_json::Value| {
        let coverage = level["coverage"].as_f64().unwrap();
        let performance = level["performance"].as_f64().unwrap();
        let conductance = level["inter_cluster_conductance"].as_f64().unwrap();
        let modularity = level["modularity"].as_f64().unwrap();
        format!("{} {coverage:.4} {performance:.2} {conductance:.2} {modularity:.4}", level["clusters"])
    };
    let levels: Vec<String> = summary["levels"].as_array().unwrap().iter().map(describe).collect();
    assert!(levels[0].starts_with("7 "));
    assert_eq!(levels[1..], ["5 0.7308 0.79 0.22 0.3944", "3 0.8205 0.71 0.75 0.4020", "2 0.8718 0.62 0.87 0.3718"]);
    assert_eq!(summary["clusters"], 3);
    assert_eq!(summary["levels"][2]["recommended"], true);
}

#[test]
fn best_finds_the_proven_optimum_of_karate() {
    for seed in 0..5 {
        let modularity = Sandbox::with_karate()
            .measure(&format!("cluster karate.tsv --objective modularity --effort best --seed {seed}"), "modularity");
        assert_eq!(format!("{modularity:.6}"), "0.419790");
    }
}

#[test]
fn the_result_is_a_table_in_id_order_with_the_largest_cluster_first() {
    let sandbox = Sandbox::with("g", format!("{TWO_TRIANGLES}10 4\n10 5\n"));
    let Printed { stdout: table, stderr: summary } = sandbox.run("cluster g");
    assert_eq!(table, "node\tcluster\n1\t1\n2\t1\n3\t1\n4\t0\n5\t0\n6\t0\n10\t0\n");
    assert!(summary.starts_with("2 clusters of 3 to 4 nodes.") && summary.contains("modularity"), "{summary}");
    assert!(Sandbox::with_karate().run("cluster karate.tsv --paper").stderr.contains("recommended"));
    let quiet = sandbox.run("cluster g --quiet");
    assert_eq!(quiet.stdout, table);
    assert_eq!(quiet.stderr, "");
}

#[test]
fn the_json_summary_has_the_promised_keys() {
    let summary = Sandbox::with_karate().json("cluster karate.tsv");
    let numbers = "nodes edges clusters largest disconnected modularity coverage performance inter_cluster_conductance \
        normalized_association superedges edge_compression resumed_levels seconds/read seconds/cluster seconds/measure \
        seconds/write levels/0/clusters levels/0/modularity levels/0/coverage levels/0/performance \
        levels/0/inter_cluster_conductance";
    for key in numbers.split(' ') {
        assert!(summary.pointer(&format!("/{key}")).is_some_and(|value| value.is_number()), "{key}");
    }
    assert_eq!(summary["algorithm"], "orca");
    assert_eq!(summary["peak_memory_bytes"].is_u64(), cfg!(target_os = "linux"));
}

#[test]
fn output_is_the_same_for_any_threads_memory_and_layout() {
    let weighted: String = planted(20_000).map(|(a, b)| format!("{a} {b} 0.{}\n", 1 + (a ^ b) % 13)).collect();
    for (text, is_weighted) in [(edge_list(planted(20_000)), false), (weighted, true)] {
        let sandbox = Sandbox::with("g", text);
        assert_eq!(sandbox.json("convert g -o packed.ocg")["weighted"], is_weighted);
        assert_eq!(sandbox.json("convert g -o plain.ocg --layout plain")["layout"], "plain");
        for setting in SETTINGS {
            let result_of = |way: &str| {
                let mut summary = sandbox.json(&format!("cluster {way} {setting} -o c.tsv --hierarchy h.tsv"));
                assert_within_max_size(&summary, setting);
                summary["seconds"].take();
                summary["peak_memory_bytes"].take();
                [sandbox.text("c.tsv"), sandbox.text("h.tsv"), summary.to_string()]
            };
            let expected = result_of("packed.ocg --threads 1");
            for way in ["plain.ocg --threads 2", "packed.ocg --threads 7 --memory 20M"] {
                assert!(result_of(way) == expected, "{way} {setting}");
            }
        }
    }
}

#[test]
fn levels_nest_and_are_what_the_summary_says() {
    let sandbox = Sandbox::with("g", edge_list(planted(4000)));
    for setting in SETTINGS {
        let summary = sandbox.json(&format!("cluster g {setting} -o c.tsv --hierarchy h.tsv"));
        assert_within_max_size(&summary, setting);
        let table = sandbox.text("h.tsv");
        let levels = summary["levels"].as_array().unwrap();
        assert_eq!(table.lines().next().unwrap().split('\t').count(), 1 + levels.len());
        for (level, number) in levels.iter().zip(1..) {
            let labels = column(&table, number);
            sandbox.write("level", labels.iter().map(|label| format!("{label}\n")).collect::<String>());
            let measured = sandbox.json("evaluate g level");
            assert_eq!(measured["clusters"], level["clusters"]);
            assert!((measured["modularity"].as_f64().unwrap() - level["modularity"].as_f64().unwrap()).abs() < 1e-12);
            assert_eq!(level["recommended"], labels == column(&sandbox.text("c.tsv"), 1), "{setting}");
            if number < levels.len() {
                let mut parents = HashMap::new();
                for (label, parent) in labels.iter().zip(column(&table, number + 1)) {
                    assert_eq!(*parents.entry(label).or_insert(parent), parent, "{setting}");
                }
            }
        }
    }
}

#[test]
fn planted_groups_are_found_and_resolution_sets_the_scale() {
    let sandbox = Sandbox::with("g", edge_list(planted(4000)));
    sandbox.write("truth", planted_truth(4000));
    for setting in ["--resolution 4", "--algorithm leiden --resolution 4", "--objective cpm --resolution 0.05"] {
        sandbox.connected_clustering("g", setting);
        assert!(sandbox.measure("evaluate g c.tsv --truth truth", "nmi") > 0.995, "{setting}");
    }
    let clusters = ["0", "0.5", "30", "1e300"]
        .map(|resolution| sandbox.measure(&format!("cluster g --resolution {resolution}"), "clusters"));
    assert!(clusters.is_sorted_by(|a, b| a < b) && clusters[0] == 1.0 && clusters[3] == 4000.0, "{clusters:?}");
    assert_eq!(sandbox.json("cluster g --objective cpm --resolution 1.5")["clusters"], 4000);
}

#[test]
fn weights_decide_at_any_scale() {
    for scale in ["e-300", "e-9", "", "e12", "e300"] {
        let heavy = |(a, b): (u32, u32)| format!("{a} {b} {}{scale}\n", if a % 2 == b % 2 { 9 } else { 1 });
        let sandbox = Sandbox::with("g", clique(0..8).map(heavy).collect::<String>());
        for setting in [String::new(), "--algorithm leiden".into(), format!("--objective cpm --resolution 4{scale}")] {
            assert_eq!(
                column(&sandbox.run(&format!("cluster g {setting}")).stdout, 1),
                [0, 1, 0, 1, 0, 1, 0, 1],
                "{scale} {setting}"
            );
        }
    }
}

#[test]
fn a_time_limit_still_gives_a_whole_connected_clustering() {
    let sandbox = Sandbox::with("g", edge_list(planted(20_000)));
    let summary = sandbox.connected_clustering("g", "--objective modularity --effort best --time-limit 0");
    assert_eq!(summary["nodes"], 20_000);
    let hurried = summary["modularity"].as_f64().unwrap();
    assert_eq!(sandbox.connected_clustering("g", "--effort best --time-limit 0 --hierarchy h.tsv")["nodes"], 20_000);
    assert!(
        hurried > 0.5 && hurried < sandbox.measure("cluster g --objective modularity --effort best", "modularity"),
        "{hurried}"
    );
}

#[test]
fn a_flag_that_does_not_apply_is_an_error() {
    let sandbox = Sandbox::with_karate();
    let refused = [
        ("--algorithm leiden --gamma 3", "--gamma"),
        ("--algorithm leiden --paper", "--paper"),
        ("--paper --effort best", "--effort"),
        ("--paper --objective cpm", "--objective"),
        ("--objective none --resolution 2", "--resolution"),
        ("--resolution -1", "--resolution"),
        ("--resolution nan", "--resolution"),
        ("--gamma 0", "--gamma"),
        ("--depth 0.5", "--depth"),
        ("--threads 0", "--threads"),
        ("--paper --max-size 9", "--max-size"),
        ("--start-node min-degree", "--start-node"),
        ("--algorithm ebfs --max-steps 3", "--max-steps"),
        ("--algorithm ebfs --effort best", "--effort"),
        ("--algorithm nibble --hub-degree 3", "--hub-degree"),
        ("--algorithm nibble --resolution 2", "--resolution"),
        ("--algorithm nibble --abandoned adopt", "--objective none"),
        ("--algorithm nibble --spread-probability 0", "--spread-probability"),
        ("--algorithm nibble --batch-series 1,nan,2", "--batch-series"),
        ("--algorithm nibble --max-steps 0", "--max-steps"),
        ("--algorithm nibble --active-factor nan", "--active-factor"),
        ("--algorithm nibble --least-probability 2", "--least-probability"),
    ];
    for (flags, named) in refused {
        sandbox.fails(&format!("cluster karate.tsv -o c.tsv {flags}"), 2, named);
    }
}

#[test]
fn a_budget_too_small_is_refused_with_a_figure_that_is_enough() {
    let sandbox = Sandbox::with("g.gr", "p tw 1000000 1\n1 2\n");
    sandbox.fails("cluster g.gr --memory 32M -o c.tsv", 1, "give --memory 78M or more");
    assert_eq!(sandbox.json("cluster g.gr --memory 78M")["clusters"], 999_999);
    sandbox.fails("cluster g.gr --objective modularity --memory 32M -o c.tsv", 1, "give --memory 55M or more");
    assert_eq!(sandbox.json("cluster g.gr --objective modularity --memory 55M")["clusters"], 999_999);
}
