//! `--initial` from day to day: what moves, what splits, and what a number means.

use crate::support::*;

const OBJECTIVES: [&str; 6] = [
    "--objective planted",
    "--objective modularity --resolution 2",
    "--objective cpm --resolution 0.05",
    "--objective map",
    "--objective map --nested",
    "--objective superedges --max-size 100",
];

/// A graph with groups of many sizes that are hard to tell apart.
fn with_groups() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("generate lfr --nodes 6000 --mean-degree 10 --mixing 0.45 -o 0.ocg");
    sandbox
}

#[test]
fn few_nodes_move_on_a_day_and_the_options_come_from_the_file() {
    let sandbox = with_groups();
    let edges = sandbox.run("export 0.ocg -o -").stdout;
    sandbox.write("gone", String::from_iter(edges.lines().step_by(333).map(|line| format!("{line}\n"))));
    sandbox.write("new", edge_list((0..300).map(|turn| (turn * 37 % 6050, turn * 91 % 6000 + 1))));
    sandbox.run("convert 0.ocg --remove gone --add new -o 1.ocg");
    for flags in OBJECTIVES {
        let first = sandbox.json(&format!("cluster 0.ocg {flags} -o 0.parquet"));
        for (graph, most) in [("0.ocg", 0.01), ("1.ocg", 0.04)] {
            let next = sandbox.json(&format!("cluster {graph} --initial 0.parquet -o 1.parquet"));
            assert!(["objective", "max_size", "resolution"].iter().all(|key| next[key] == first[key]), "{flags}");
            let moved = sandbox.measure("compare 0.parquet 1.parquet", "moved_share");
            assert!(moved <= most, "{flags} on {graph}: {moved}");
        }
    }
}

#[test]
fn a_cluster_that_has_come_apart_is_split() {
    let ring = (0..60).flat_map(|at| clique(12 * at..12 * at + 12).chain([(12 * at, (12 * at + 13) % 720)]));
    let sandbox = Sandbox::with("g", edge_list(ring));
    sandbox.write("old", String::from_iter((0..720).map(|node| format!("{node} {}\n", (node / 12).max(1)))));
    for flags in &OBJECTIVES[..5] {
        let labels = column(&sandbox.run(&format!("cluster g {flags} --initial old")).stdout, 1);
        let mut first_two = [labels[0], labels[12]];
        first_two.sort_unstable();
        assert_eq!(first_two, [1, 60], "{flags}");
        assert!((24..720).all(|node| labels[node] == node as u32 / 12), "{flags}");
    }
}

#[test]
fn a_number_is_never_used_again() {
    let cliques =
        |starts: [u32; 2]| edge_list(clique(0..9).chain(starts.into_iter().flat_map(|at| clique(at..at + 6))));
    let sandbox = Sandbox::with("0", cliques([10, 20]));
    sandbox.write("1", cliques([10, 10]));
    sandbox.write("2", cliques([10, 30]));
    sandbox.run("cluster 0 -o 0.parquet");
    sandbox.run("cluster 1 --initial 0.parquet -o 1.parquet");
    assert!(
        sandbox
            .run("cluster 2 --initial 1.parquet")
            .stdout
            .ends_with("15\t1\n30\t3\n31\t3\n32\t3\n33\t3\n34\t3\n35\t3\n")
    );
}

#[test]
fn a_tree_keeps_its_levels_and_their_numbers() {
    let sandbox = Sandbox::with("g", edge_list(teams_in_fields(8000)));
    for flags in ["--objective map --nested", "--objective planted"] {
        let first = sandbox.json(&format!("cluster g {flags} --hierarchy old.tsv -o result.tsv"));
        assert!(first["levels"].as_array().unwrap().len() > 1, "{flags}");
        sandbox.run(&format!("cluster g {flags} --initial old.tsv --hierarchy new.tsv -o again.tsv"));
        assert!(sandbox.read("old.tsv") == sandbox.read("new.tsv"), "{flags}");
        assert!(sandbox.read("result.tsv") == sandbox.read("again.tsv"), "{flags}");
    }
}

#[test]
fn an_upheaval_is_refused_where_the_objective_may_have_been_forgotten() {
    let sandbox = with_groups();
    for (flags, likely) in [
        ("--objective modularity --resolution 0.5", "made with --objective modularity"),
        ("--objective superedges --max-size 300", "made with --objective superedges --max-size 300"),
    ] {
        sandbox.run(&format!("cluster 0.ocg {flags} -o old.tsv"));
        sandbox.fails("cluster 0.ocg --initial old.tsv -o new.tsv", 1, likely);
        assert!(!sandbox.path("new.tsv").exists());
        assert!(sandbox.run("cluster 0.ocg --initial old.tsv --objective planted").stderr.contains("--initial turns"));
    }
}

#[test]
fn recorded_options_give_way_to_flags_and_weights_must_be_given_again() {
    let sandbox = with_groups();
    sandbox.run("cluster 0.ocg --objective superedges --node-weights degree --max-size 900 -o old.parquet");
    assert!(sandbox.measure("cluster 0.ocg --initial old.parquet", "heaviest") > 800.0);
    assert!(
        sandbox.measure("cluster 0.ocg --initial old.parquet --max-size 500 --cut-weight 0.1", "heaviest") <= 500.0
    );
    assert!(sandbox.json("cluster 0.ocg --initial old.parquet --objective map")["max_size"].is_null());
    sandbox.write("w", "2\n".repeat(6000));
    sandbox.run("cluster 0.ocg --node-weights w --max-size 900 -o old.parquet");
    sandbox.fails("cluster 0.ocg --initial old.parquet", 2, "--node-weights");
}
