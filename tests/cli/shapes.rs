//! Graphs at the edges of what the papers consider.

use crate::support::*;

/// What clustering a graph must give.
struct Expected {
    clusters: std::ops::RangeInclusive<u64>,
    min_modularity: f64,
    /// The floor for ORCA alone, which optimises nothing.
    min_paper_modularity: f64,
}

/// Asserts that every way of clustering keeps all nodes, in connected clusters that are as expected.
fn check(edges: impl IntoIterator<Item = (u32, u32)>, expected: Expected) {
    let sandbox = Sandbox::with("g", edge_list(edges));
    let (nodes, edge_count) = counts(&sandbox.json("convert g -o g.ocg"));
    // The default divides as modularity does where that is clear, and a tree or a ring not at all.
    let by_default = sandbox.connected_clustering("g.ocg", "");
    if expected.clusters.start() == expected.clusters.end() {
        assert_eq!(by_default["clusters"], *expected.clusters.start());
    } else {
        assert_eq!(by_default["clusters"] == 1, edge_count <= nodes || *expected.clusters.start() == 1);
    }
    for (setting, floor) in [
        ("--objective modularity", expected.min_modularity),
        ("--algorithm leiden", expected.min_modularity),
        ("--algorithm leiden --effort fast", expected.min_modularity),
        ("--paper", expected.min_paper_modularity),
    ] {
        let summary = sandbox.connected_clustering("g.ocg", setting);
        assert_eq!(column(&sandbox.text("c.tsv"), 1).len() as u64, nodes);
        let clusters = summary["clusters"].as_u64().unwrap();
        assert!(expected.clusters.contains(&clusters), "{setting}: {clusters}");
        assert!(summary["modularity"].as_f64().unwrap() >= floor - 1e-12, "{setting}: {}", summary["modularity"]);
    }
}

#[test]
fn no_edges() {
    for setting in ["", "--algorithm leiden --effort fast", "--effort best", "--paper", "--objective cpm"] {
        let sandbox = Sandbox::with("g.gr", "p tw 3 0\n");
        assert_eq!(sandbox.run(&format!("cluster g.gr {setting}")).stdout, "node\tcluster\n1\t0\n2\t1\n3\t2\n");
        assert!(sandbox.json(&format!("cluster g.gr {setting}"))["modularity"].is_null());
        sandbox.write("g.gr", "p tw 0 0\n");
        assert_eq!(sandbox.run(&format!("cluster g.gr {setting}")).stdout, "node\tcluster\n");
    }
}

#[test]
fn no_nodes_under_a_cap() {
    let sandbox = Sandbox::with("g.gr", "p tw 0 0\n");
    for setting in [
        "--algorithm nibble",
        "--algorithm nibble --paper",
        "--algorithm ebfs",
        "--objective superedges",
        "--max-size 2",
    ] {
        assert_eq!(sandbox.run(&format!("cluster g.gr {setting}")).stdout, "node\tcluster\n");
    }
    sandbox.write("c.tsv", "node\tcluster\n");
    assert_eq!(counts(&sandbox.json("export g.gr --clusters c.tsv --quotient -o q.ocg")), (0, 0));
}

#[test]
fn one_edge() {
    let edges = [(1, 2)];
    check(edges, Expected { clusters: 1..=1, min_modularity: 0.0, min_paper_modularity: 0.0 });
}

#[test]
fn a_path() {
    let edges = (0..200_000).map(|node| (node, node + 1));
    check(edges, Expected { clusters: 200..=1500, min_modularity: 0.995, min_paper_modularity: 0.99 });
}

#[test]
fn a_ring() {
    let edges = (0..50_000).map(|node| (node, (node + 1) % 50_000));
    check(edges, Expected { clusters: 100..=800, min_modularity: 0.99, min_paper_modularity: 0.98 });
}

#[test]
fn a_star_with_a_million_leaves() {
    let edges = (1..=1_000_000).map(|leaf| (0, leaf));
    check(edges, Expected { clusters: 1..=1, min_modularity: 0.0, min_paper_modularity: 0.0 });
}

#[test]
fn a_tree() {
    let edges = (1..200_000).map(|node| ((node - 1) / 3, node));
    check(edges, Expected { clusters: 150..=1500, min_modularity: 0.99, min_paper_modularity: 0.98 });
}

#[test]
fn a_clique_in_which_every_node_is_a_hub() {
    let edges = clique(0..1000);
    check(edges, Expected { clusters: 1..=1, min_modularity: 0.0, min_paper_modularity: 0.0 });
}

#[test]
fn two_cliques_of_hubs() {
    let edges = clique(0..200).chain(clique(200..400)).chain([(7, 207)]);
    check(edges, Expected { clusters: 2..=2, min_modularity: 0.499, min_paper_modularity: 0.49 });
}

#[test]
fn a_grid() {
    let node = |row: u32, column: u32| 300 * row + column;
    let edges = (0..300).flat_map(|line| {
        (0..299)
            .flat_map(move |step| [(node(line, step), node(line, step + 1)), (node(step, line), node(step + 1, line))])
    });
    check(edges, Expected { clusters: 20..=250, min_modularity: 0.93, min_paper_modularity: 0.88 });
}

#[test]
fn a_complete_bipartite_graph() {
    let edges = (0..40).flat_map(|a| (40..3000).map(move |b| (a, b)));
    check(edges, Expected { clusters: 1..=40, min_modularity: -1e-3, min_paper_modularity: -0.05 });
}

#[test]
fn many_tiny_components() {
    let component =
        |index: u32| [(0, 1), (1, 2), (3, 4), (5, 6), (6, 7), (5, 7)].map(|(a, b)| (8 * index + a, 8 * index + b));
    let edges = (0..50_000).flat_map(component);
    check(edges, Expected { clusters: 150_000..=150_000, min_modularity: 0.9999, min_paper_modularity: 0.9999 });
}

#[test]
fn very_light_parts_are_clustered_like_heavy_ones_up_to_the_limit() {
    let with_light_triangle = |exponent: u32| {
        let light = ["4 5", "4 6", "5 6"].map(|ends| format!("{ends} 1e-{exponent}\n")).concat();
        Sandbox::with("g", format!("a b weight\n1 2 1\n1 3 1\n2 3 1\n{light}"))
    };
    for exponent in [5, 12, 14, 15, 16, 17, 20, 30, 37] {
        let sandbox = with_light_triangle(exponent);
        for flags in ["", "--algorithm leiden", "--objective map", "--objective map --nested", "--algorithm ganc -k 2"]
        {
            let table = sandbox.run(&format!("cluster g {flags}")).stdout;
            assert_eq!(column(&table, 1), [0, 0, 0, 1, 1, 1], "1e-{exponent} {flags}");
        }
    }
    with_light_triangle(60).fails("cluster g -q", 1, "the node \"4\" weigh under 1e-38");
}
