//! `-k`, `--min-size` and `--initial`.

use std::collections::HashMap;

use crate::support::*;

/// Returns the size of each cluster in the table that `cluster` wrote.
fn sizes(table: &str) -> Vec<u32> {
    orcagraph::Clustering::from_labels(column(table, 1)).sizes()
}

#[test]
fn any_number_of_connected_clusters_can_be_had() {
    let sandbox = Sandbox::with_karate();
    for count in 1..=34 {
        let summary = sandbox.json(&format!("cluster karate.tsv -k {count}"));
        assert_eq!(summary["clusters"], count);
        assert_eq!(summary["disconnected"], 0);
    }
    // The best that two, three and four clusters can do.
    for (count, best) in [(2, 0.3717), (3, 0.4020), (4, 0.4197)] {
        assert!(
            sandbox.measure(&format!("cluster karate.tsv --objective modularity -k {count}"), "modularity") > best,
            "{count}"
        );
    }
    sandbox.run("generate caveman --caves 400 -o g.ocg --truth caves");
    sandbox.run("cluster g.ocg -k 400 -o c");
    assert_eq!(sandbox.measure("evaluate g.ocg c --truth caves", "ari"), 1.0);
}

#[test]
fn the_limits_hold_together() {
    let sandbox = Sandbox::with("g", edge_list(planted(2000)));
    let cases = [
        ("--min-size 90", None, 90, 2000),
        ("--min-size 50 --max-size 130 --resolution 4", None, 50, 130),
        ("-k 7 --max-size 290", Some(7), 1, 290),
        ("-k 80 --min-size 22", Some(80), 22, 2000),
        ("-k 20 --min-size 95 --max-size 105 --objective cpm", Some(20), 95, 105),
        ("-k 9 --algorithm nibble", Some(9), 1, 400),
        ("-k 70 --min-size 10 --algorithm ganc", Some(70), 10, 2000),
        ("--min-size 45 --algorithm annealing", None, 45, 2000),
    ];
    for (flags, count, min_size, max_size) in cases {
        let sizes = sizes(&sandbox.run(&format!("cluster g {flags}")).stdout);
        assert!(count.is_none_or(|count| sizes.len() == count), "{flags}: {sizes:?}");
        assert!(sizes.iter().all(|size| (min_size..=max_size).contains(size)), "{flags}: {sizes:?}");
    }
}

#[test]
fn what_cannot_hold_is_named() {
    let sandbox = Sandbox::with("g", format!("{TWO_TRIANGLES}7 8\n"));
    let refused = [
        ("-k 1", 1, "2 components"),
        ("-k 9", 1, "8 nodes"),
        ("-k 2 --max-size 3", 1, "--max-size allows 3"),
        ("-k 3 --min-size 3", 1, "--min-size asks 3"),
        ("--min-size 4 --max-size 3", 2, "above the size cap"),
        ("-k 0", 2, "-k must"),
        ("-k 2 --paper", 2, "-k applies to the finish"),
    ];
    for (flags, status, expected) in refused {
        sandbox.fails(&format!("cluster g {flags}"), status, expected);
    }
    assert!(sandbox.run("cluster g --min-size 3").stderr.contains("left 1 cluster below --min-size 3"));
    let Printed { stdout: table, stderr: notices } = sandbox.run("cluster g -k 2 --max-size 4");
    assert!(sizes(&table) == [4, 4] && notices.contains("not connected"), "{notices}");
}

#[test]
fn clusters_keep_their_labels_on_a_changed_graph() {
    let sandbox = Sandbox::with("g", format!("{TWO_TRIANGLES}7 4\n7 5\n7 6\n8 9\n"));
    sandbox.write("old", "node\tcluster\n1\t0\n2\t0\n3\t5\n4\t5\n5\t5\n6\t5\n99\t11\n");
    let Printed { stdout: table, stderr: notices } = sandbox.run("cluster g --initial old");
    assert_eq!(column(&table, 1), [0, 0, 0, 5, 5, 5, 5, 12, 12]);
    assert!(notices.contains("1 node that the graph lacks") && notices.contains("no cluster for 3"), "{notices}");
    sandbox.write("old", "1,left\n2,left\n5,right\n6,right\n");
    assert!(sandbox.run("cluster g --initial old").stdout.contains("3\tleft\n4\tright\n"));
    sandbox.write("old", "0\n".repeat(9));
    assert_eq!(sandbox.json("cluster g --initial old")["modularity"], sandbox.json("cluster g")["modularity"]);
    assert_eq!(sandbox.json("cluster g --initial old --max-size 2")["largest"], 2);
    sandbox.fails("cluster g --initial old --algorithm nibble", 2, "--initial");
    sandbox.fails("cluster g --initial old -o old", 2, "also an input");
}

#[test]
fn a_small_change_leaves_most_nodes_where_they_were() {
    let edges: Vec<(u32, u32)> = planted(8000).collect();
    let sandbox = Sandbox::with("before", edge_list(edges.iter().copied()));
    let mut changed = edges;
    for (_, target) in changed.iter_mut().step_by(100) {
        *target = (*target * 31 + 7) % 8100;
    }
    sandbox.write("after", edge_list(changed));
    sandbox.run("cluster before -o old");
    let updated = sandbox.measure("cluster after --initial old -o new", "modularity");
    assert!(updated > sandbox.measure("cluster after", "modularity") - 0.001);
    let old = sandbox.text("old");
    let new = sandbox.text("new");
    let new: HashMap<&str, &str> = new.lines().filter_map(|line| line.split_once('\t')).collect();
    let kept =
        old.lines().filter_map(|line| line.split_once('\t')).filter(|(node, cluster)| new.get(node) == Some(cluster));
    assert!(kept.count() >= 7600);
}

#[test]
fn a_work_folder_is_resumed_only_from_the_same_initial_clustering() {
    // Only a start that is far from the result leads to level files.
    let sandbox = Sandbox::with("g", edge_list(planted(4000)));
    sandbox.write("together", "0\n".repeat(4000));
    sandbox.write("apart", (0..4000).map(|node| format!("{node}\n")).collect::<String>());
    let resumed_from =
        |start| sandbox.measure(&format!("cluster g --initial {start} --work-dir kept"), "resumed_levels");
    assert_eq!(resumed_from("together"), 0.0);
    assert!(resumed_from("together") > 0.0);
    assert_eq!(resumed_from("apart"), 0.0);
}

#[test]
fn limits_on_sizes_hold_wherever_they_can() {
    let star = edge_list((1..=40).map(|leaf| (0, leaf)));
    let broom = edge_list((1..30).map(|leaf| (0, leaf)).chain((29..46).map(|node| (node, node + 1))));
    let karate = std::fs::read_to_string(in_project("samples/karate.tsv")).unwrap();
    for (graph, nodes) in [(star, 41u32), (broom, 47), (karate, 34)] {
        let sandbox = Sandbox::with("g", graph);
        for (min, max) in [(2, 3), (3, 4), (4, 8), (5, 6), (7, 8), (10, 12), (11, 16), (20, 24)] {
            let possible_counts = nodes.div_ceil(max)..=nodes / min;
            let exact = possible_counts.clone().take(2).map(|count| format!("-k {count}"));
            let free = ["", "--objective map", "--algorithm nibble"].map(String::from);
            for setting in exact.chain(free).filter(|_| !possible_counts.is_empty()) {
                let flags = format!("--min-size {min} --max-size {max} {setting}");
                let labels = column(&sandbox.run(&format!("cluster g {flags}")).stdout, 1);
                let sizes = orcagraph::Clustering::from_labels(labels).sizes();
                assert!(sizes.iter().all(|size| (min..=max).contains(size)), "{nodes} nodes, {flags}: {sizes:?}");
                assert!(flag_value(&flags, "-k").is_none_or(|count| sizes.len() as u64 == count), "{flags}");
            }
        }
    }
}
