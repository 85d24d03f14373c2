//! Size caps, the superedges objective and the supernode graph.

use itertools::Itertools;

use crate::support::*;

/// Flags for each way of clustering under a size cap.
const CAPPED: [&str; 7] = [
    "--algorithm nibble",
    "--algorithm nibble --paper",
    "--algorithm nibble --objective none --start-node min-degree",
    "--algorithm ebfs",
    "--algorithm leiden --objective superedges",
    "--objective superedges --effort fast",
    "--objective modularity",
];

#[test]
fn the_finish_thins_the_superedges_of_every_start() {
    let sandbox = Sandbox::with("g", edge_list(planted(20_000).filter(|(a, b)| a / 40 == b / 40 || a % 4 == 0)));
    let superedges = |flags: &str| {
        let summary = sandbox.json(&format!("cluster g --max-size 100 {flags}"));
        assert!(summary["largest"].as_u64().unwrap() <= 100, "{flags}");
        summary["superedges"].as_u64().unwrap()
    };
    let searched = superedges("--algorithm ebfs");
    let walked = superedges("--algorithm nibble --objective none");
    let for_modularity = superedges("");
    assert!(walked < searched);
    for start in ["orca", "leiden", "nibble", "ebfs"] {
        let thinned = superedges(&format!("--algorithm {start} --objective superedges"));
        assert!(thinned < walked.min(for_modularity), "{start}: {thinned}, {walked}, {for_modularity}");
    }
    assert!(superedges("--algorithm nibble --effort best") < superedges("--algorithm nibble --effort fast"));
}

#[test]
fn the_cut_weight_trades_superedges_for_cut() {
    let sandbox = Sandbox::with("g", edge_list(planted(20_000)));
    let at = |weight: &str| {
        let summary = sandbox.json(&format!("cluster g --objective superedges --max-size 100 {weight}"));
        ["superedges", "coverage"].map(|key| summary[key].as_f64().unwrap())
    };
    let [few_superedges, low_coverage] = at("--cut-weight 0");
    let [many_superedges, high_coverage] = at("--cut-weight 1");
    assert!(few_superedges < many_superedges && low_coverage < high_coverage);
    assert_eq!(at(""), at("--cut-weight 0.02"));
    for wrong in ["1.5", "-1", "nan"] {
        sandbox.fails(&format!("cluster g --objective superedges --cut-weight {wrong}"), 2, "from 0 to 1");
    }
    sandbox.fails("cluster g --cut-weight 0.5", 2, "--objective superedges only");
}

#[test]
fn the_cut_counts_weights_at_any_scale() {
    for scale in [1e-12, 1.0, 1e12] {
        let rails = (0..11).filter(|&node| node != 5).map(|node| format!("{node} {} {}\n", node + 1, 12.0 * scale));
        let rungs = (0..6).map(|node| format!("{node} {} {scale}\n", node + 6));
        let sandbox = Sandbox::with("ladder", String::from_iter(rails.chain(rungs)));
        for start in ["orca", "leiden", "nibble"] {
            let flags = format!("--algorithm {start} --objective superedges --cut-weight 1 -k 2 --max-size 6");
            let coverage = sandbox.measure(&format!("cluster ladder {flags}"), "coverage");
            assert!((coverage - 120.0 / 126.0).abs() < 1e-9, "{scale} {start}: {coverage}");
        }
    }
}

#[test]
fn heavy_edges_stay_inside_where_the_light_ones_have_other_groups() {
    let light = planted(4000).map(|(a, b)| format!("{a} {b} 1\n"));
    let heavy = (0..4000).map(|node| format!("{node} {} 100\n", (node + 100) % 4000));
    let sandbox = Sandbox::with("g", String::from_iter(light.chain(heavy)));
    let summary = sandbox.json("cluster g --objective superedges --cut-weight 1 --max-size 40");
    assert!(summary["coverage"].as_f64().unwrap() > 400_000.0 / sandbox.measure("info g", "total_weight") - 0.05);
}

#[test]
fn degrees_cap_the_edges_of_a_block_and_a_hub_above_the_cap_is_alone() {
    let edges = Vec::from_iter(planted(4000).chain((0..900).map(|leaf| (4000, 4 * leaf))));
    let sandbox = Sandbox::with("g", edge_list(edges));
    sandbox.write("whole", "0\n".repeat(4001));
    let sources = column(&sandbox.run("export g --clusters whole --order clusters -o -").stdout, 0);
    for setting in ["--objective superedges", "--objective modularity", "--objective superedges --effort best"] {
        let printed = sandbox.run(&format!("cluster g {setting} --node-weights degree --max-size 600"));
        assert!(printed.stderr.contains("left 1 node with more edges than the cap of 600 alone"), "{}", printed.stderr);
        let labels = column(&printed.stdout, 1);
        let mut ends = sources.iter().counts_by(|&node| labels[node as usize]);
        assert_eq!(ends.remove(&labels[4000]), Some(900));
        assert!(ends.values().all(|&count| count <= 600), "{setting}");
        assert!(setting.contains("modularity") || ends.len() < sources.len() / 500, "{setting}: {}", ends.len());
    }
    let store = sandbox.json("index g --node-weights degree --max-size 600 -o s.ocs");
    assert!(store["blocks"].as_u64() >= Some(sources.len() as u64 / 600));
}

#[test]
fn communities_larger_than_the_cap_keep_their_edges_inside_nearly_full_blocks() {
    let sandbox = Sandbox::with_karate();
    let model = "--mean-degree 30 --max-degree 1500 --size 20,3000 --size-exponent 2 --mixing 0.4";
    sandbox.run(&format!("generate lfr --nodes 40000 {model} -o g.ocg"));
    let cluster = |flags: &str| sandbox.json(&format!("cluster g.ocg --max-size 100 {flags}"));
    let for_modularity = cluster("");
    let summary = cluster("--objective superedges --threads 1 -o one.tsv");
    let ratio = |key: &str| summary[key].as_f64().unwrap() / for_modularity[key].as_f64().unwrap();
    assert!(ratio("edge_compression") > 1.2 && ratio("coverage") > 0.8, "{summary} {for_modularity}");
    assert!(summary["largest"] == 100 && summary["clusters"].as_u64() <= Some(440), "{summary}");
    cluster("--objective superedges --threads 3 --memory 18M -o three.tsv");
    assert!(sandbox.text("one.tsv") == sandbox.text("three.tsv"));
}

#[test]
fn a_cap_that_the_groups_fit_under_costs_no_modularity() {
    let sandbox = Sandbox::with("g", edge_list(planted(4000)));
    sandbox.write("truth", planted_truth(4000));
    for start in ["orca", "leiden", "nibble", "ebfs"] {
        let summary =
            sandbox.json(&format!("cluster g --algorithm {start} --objective modularity --max-size 45 -o c.tsv"));
        assert!(summary["largest"].as_u64() <= Some(45) && summary["disconnected"] == 0);
        assert!(sandbox.measure("evaluate g c.tsv --truth truth", "nmi") > 0.98, "{start}");
    }
}

#[test]
fn extreme_caps_work_and_a_cap_of_0_is_wrong_usage() {
    let sandbox = Sandbox::with_karate();
    for setting in CAPPED {
        let clusters =
            |cap: &str| sandbox.measure(&format!("cluster karate.tsv {setting} --max-size {cap}"), "clusters");
        assert_eq!(clusters("1"), 34.0, "{setting}");
        let expected = if setting.contains("modularity") { 4.0 } else { 1.0 };
        assert_eq!([clusters("35"), clusters("99999999999")], [expected; 2], "{setting}");
        sandbox.fails(&format!("cluster karate.tsv {setting} --max-size 0"), 2, "--max-size");
    }
    sandbox.fails("local karate.tsv 1 --max-size 0", 2, "--max-size");
}

#[test]
fn a_hub_with_more_leaves_than_the_cap_works() {
    let sandbox = Sandbox::with("g", edge_list((1..=200_000).map(|leaf| (0, leaf))));
    for setting in CAPPED {
        let summary = sandbox.json(&format!("cluster g {setting} --max-size 400"));
        assert_eq!(summary["largest"], 400, "{setting}");
        if summary["objective"] == "superedges" {
            assert!(summary["superedges"].as_u64() <= Some(510), "{setting}: {}", summary["superedges"]);
        }
    }
}

#[test]
fn a_million_isolated_nodes_work() {
    let sandbox = Sandbox::with("g.gr", "p tw 1000000 0\n");
    for setting in CAPPED {
        let is_bundled = !setting.contains("ebfs") && !setting.contains("modularity");
        let clusters = sandbox.measure(&format!("cluster g.gr {setting} --max-size 400"), "clusters");
        assert_eq!(clusters, if is_bundled { 2500.0 } else { 1e6 }, "{setting}");
    }
}

#[test]
fn the_cap_holds_when_time_is_up() {
    let sandbox = Sandbox::with("g", edge_list(planted(20_000)));
    let summary = sandbox.json("cluster g --algorithm nibble --effort best --time-limit 0 --max-size 50");
    assert!(summary["largest"].as_u64() <= Some(50) && summary["max_size"] == 50);
}

#[test]
fn the_quotient_has_the_clusters_labels_sizes_and_summed_weights() {
    let sandbox = Sandbox::with("g", "1 2 1\n2 3 0.5\n1 3 0.25\n3 4 2\n4 5 7\n1 5 3\n6 7 1\n");
    sandbox.write("c.csv", "node,cluster\n1,b\n2,b\n3,=a\n4,=a\n5,c\n6,d\n7,d\n");
    let with_edges = "\"source\"\ttarget\tweight\tsource_size\ttarget_size\tedges\n=a\tb\t0.75\t2\t2\t2\n=a\tc\t7\t2\t1\t1\nb\tc\t3\t2\t1\t1\nd\td\t0\t2\t2\t0\n";
    let table = "\"source\"\ttarget\tweight\tsource_size\ttarget_size\n=a\tb\t0.75\t2\t2\n=a\tc\t7\t2\t1\nb\tc\t3\t2\t1\nd\td\t0\t2\t2\n";
    assert_eq!(sandbox.run("export g --clusters c.csv --quotient -o -").stdout, with_edges);
    for name in ["q.ocg", "q.tsv.gz"] {
        assert_eq!(counts(&sandbox.json(&format!("export g --clusters c.csv --quotient -o {name}"))), (4, 3));
        assert_eq!(counts(&sandbox.json(&format!("info {name}"))), (4, 3));
        assert_eq!(sandbox.measure(&format!("info {name}"), "total_weight"), 10.75);
    }
    sandbox.run("convert q.ocg -o plain.ocg --layout plain");
    sandbox.run("verify plain.ocg");
    assert_eq!(sandbox.run("export plain.ocg -o -").stdout, table);
    sandbox.run("export q.ocg -o q.csv");
    assert!(sandbox.text("q.csv").contains("\n'=a,b,0.75,2,2\n"));
}

#[test]
fn the_quotients_edges_are_the_superedges_and_weigh_the_cut() {
    let sandbox = Sandbox::with("g", edge_list(planted(20_000)));
    let summary = sandbox.json("cluster g --algorithm nibble -o c.tsv");
    let quotient = sandbox.json("export g --clusters c.tsv --quotient -o q.ocg");
    assert_eq!(quotient["nodes"], summary["clusters"]);
    assert_eq!(quotient["edges"], summary["superedges"]);
    let cut = (1.0 - summary["coverage"].as_f64().unwrap()) * summary["edges"].as_f64().unwrap();
    assert_eq!(quotient["total_weight"], cut.round());
}

#[test]
fn export_refuses_what_it_cannot_write() {
    let sandbox = Sandbox::with_karate();
    sandbox.fails("export karate.tsv -o out.xyz", 2, "no format has this ending");
    sandbox.fails("export karate.tsv -o karate.tsv", 2, "also an input");
}
