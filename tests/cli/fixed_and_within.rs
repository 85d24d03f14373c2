//! `--fixed`, `--within` and `--node-weights`.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::support::*;

#[test]
fn known_nodes_keep_their_clusters_and_others_join_them() {
    let sandbox = Sandbox::with_karate();
    sandbox.write("known", "node,cluster\n1,teacher\n34,officer\n");
    let table = sandbox.run("cluster karate.tsv --fixed known -k 2").stdout;
    assert!(table.contains("\n1\tteacher\n2\tteacher\n") && table.ends_with("\n33\tofficer\n34\tofficer\n"), "{table}");
    assert!(sandbox.measure("cluster karate.tsv --fixed known -k 2", "modularity") > 0.371);
    assert!(sandbox.measure("cluster karate.tsv --fixed known --objective modularity", "modularity") > 0.419);

    // The two belong together, and at resolution 0 so does everything.
    sandbox.write("known", "33 7\n34 9\n17 9\n");
    let labels = column(&sandbox.run("cluster karate.tsv --fixed known --resolution 0").stdout, 1);
    assert_eq!([labels[32], labels[33], labels[16]], [7, 9, 9]);
    assert_eq!(BTreeSet::from_iter(labels).len(), 2);
    sandbox.fails("cluster karate.tsv --fixed known -k 1 --quiet", 1, "--fixed has 2 clusters");
    sandbox.fails("cluster karate.tsv --fixed known --max-size 1 --quiet", 1, "--max-size");
    sandbox.fails("cluster karate.tsv --fixed known --algorithm nibble", 2, "--fixed does not apply");
}

#[test]
fn each_cluster_is_split_as_a_graph_of_its_own() {
    // A ring of cliques, beside a part so large that modularity of the whole would take the ring for one cluster.
    let ring = (0..6).flat_map(|at| clique(5 * at..5 * at + 5).chain([(5 * at + 4, (5 * at + 5) % 30)]));
    let large = planted(4000).map(|(a, b)| (a + 30, b + 30));
    let sandbox = Sandbox::with("g", edge_list(ring.chain(large).chain([(0, 30), (7, 99)])));
    sandbox.write("parts", "0\n".repeat(30) + &"1\n".repeat(4000));
    let clusters_of_ring = |flags: &str| {
        let labels = column(&sandbox.run(&format!("cluster g {flags}")).stdout, 1);
        BTreeSet::from_iter(&labels[..30]).len()
    };
    assert_eq!(clusters_of_ring("--objective modularity"), 1);
    for objective in ["planted", "modularity", "modularity --directed", "cpm", "map", "modularity --algorithm nibble"] {
        assert_eq!(clusters_of_ring(&format!("--within parts --objective {objective}")), 6, "{objective}");
    }
    sandbox.fails("cluster g --within parts -k 9", 2, "--within");
}

#[test]
fn limits_count_the_weights_of_the_nodes() {
    let sandbox = Sandbox::with("g", edge_list(planted(4000)));
    let weight_of = |node: usize| 20 + node * node % 977;
    let mut table = String::from("node,kind,bytes\n");
    (0..4000).for_each(|node| writeln!(table, "{node},row,{}", weight_of(node)).unwrap());
    sandbox.write("bytes", table);
    let total: usize = (0..4000).map(weight_of).sum();
    for setting in ["--min-size 3000", "--objective map", "--objective superedges", "--algorithm nibble"] {
        let summary = sandbox.json(&format!("cluster g --node-weights bytes --max-size 8192 {setting} -o c.tsv"));
        let mut sizes = vec![0; summary["clusters"].as_u64().unwrap() as usize];
        for (node, cluster) in column(&sandbox.text("c.tsv"), 1).into_iter().enumerate() {
            sizes[cluster as usize] += weight_of(node);
        }
        assert_eq!(summary["heaviest"], *sizes.iter().max().unwrap() as f64);
        let least = flag_value(setting, "--min-size").unwrap_or(0) as usize;
        assert!(sizes.iter().all(|size| (least..=8192).contains(size)), "{setting}");
        assert!(
            summary["objective"] != "superedges" || sizes.len() < total / 8192 * 5 / 4,
            "{setting}: {}",
            sizes.len()
        );
    }
    let blocks = sandbox.measure("index g --node-weights bytes --max-size 8192 -o s.ocs", "blocks") as usize;
    assert!((total / 8192..total / 8192 * 5 / 4).contains(&blocks), "{blocks}");
    sandbox.fails("cluster g --node-weights bytes", 2, "--node-weights applies to");
    sandbox.fails("cluster g --node-weights bytes --max-size 500", 1, "above the cap");
    sandbox.write("bytes", "0 1\n1 2\n");
    sandbox.fails("cluster g --node-weights bytes --max-size 500", 1, "no weight for 3998");
}

#[test]
fn a_supernode_graph_is_clustered_as_what_it_stands_for() {
    let sandbox = Sandbox::with("g", edge_list(planted(4000)));
    sandbox.write("truth", planted_truth(4000));
    sandbox.write("eighths", String::from_iter((0..4000).map(|node| format!("{}\n", node / 5))));
    sandbox.run("export g --clusters eighths --quotient -o q.ocg");
    let summary = sandbox.json("cluster q.ocg --node-weights stored --objective cpm --resolution 0.05");
    assert_eq!((summary["clusters"].as_u64(), summary["heaviest"].as_f64()), (Some(100), Some(40.0)));
    assert!(sandbox.measure("cluster q.ocg --node-weights stored --max-size 20", "largest") <= 4.0);
    assert!(sandbox.run("cluster q.ocg --max-size 20").stderr.contains("--node-weights stored"));
    sandbox.fails("cluster g --node-weights stored --max-size 20", 1, "supernode graph");
}
