//! Each of Nibble's policies changes the result as the paper says.

use crate::support::*;

/// Lists the edges of a path through the nodes.
fn path(nodes: std::ops::Range<u32>) -> impl Iterator<Item = (u32, u32)> {
    nodes.skip(1).map(|node| (node - 1, node))
}

/// Makes a sandbox whose graph is cliques of 6 in a row, each joined to the next by one edge.
fn chain_of_cliques(count: u32) -> Sandbox {
    let bridges = (1..count).map(|index| (6 * index - 1, 6 * index));
    Sandbox::with("g", edge_list((0..count).flat_map(|index| clique(6 * index..6 * index + 6)).chain(bridges)))
}

/// The measures of a local cluster.
#[derive(Debug)]
struct Measures {
    size: u64,
    conductance: f64,
    visited: u64,
}

/// Measures the cluster around node 0, found with the paper's settings but for `flags`.
fn around_first(sandbox: &Sandbox, flags: &str) -> Measures {
    let cluster = &sandbox.json(&format!("local g 0 --algorithm nibble --paper {flags}"))["clusters"][0];
    Measures {
        size: cluster["size"].as_u64().unwrap(),
        conductance: cluster["conductance"].as_f64().unwrap(),
        visited: cluster["visited"].as_u64().unwrap(),
    }
}

/// Returns each node's cluster, found with the paper's settings but for `flags`.
fn labels(sandbox: &Sandbox, flags: &str) -> Vec<u32> {
    column(&sandbox.run(&format!("cluster g --algorithm nibble --paper {flags}")).stdout, 1)
}

#[test]
fn the_papers_settings_are_table_1() {
    let sandbox = Sandbox::with("g", edge_list(planted(1000)));
    let table = "--start-node max-degree --spread all --spread-probability 0.5 --batch-series 2,7,1.5 --max-steps 60 \
        --active-factor 500 --at-bound stop --compaction naive --abandoned avoid --least-probability 0";
    assert_eq!(labels(&sandbox, "--max-size 60"), labels(&sandbox, &format!("--max-size 60 {table}")));
    sandbox.write("truth", planted_truth(1000));
    assert!(sandbox.measure("cluster g --algorithm nibble --paper --max-size 60 -o c.tsv", "largest") <= 60.0);
    assert!(sandbox.measure("evaluate g c.tsv --truth truth", "nmi") > 0.95);
}

#[test]
fn p1_the_first_cluster_grows_from_the_highest_or_the_lowest_degree() {
    let sandbox = Sandbox::with("g", edge_list(path(0..4).chain([(3, 4), (3, 5), (4, 5)])));
    let from = |start| labels(&sandbox, &format!("--max-size 2 --abandoned leave --start-node {start}"));
    assert_eq!(from("min-degree"), [0, 0, 1, 1, 2, 2]);
    assert_eq!(from("max-degree")[3], from("max-degree")[4]);
}

#[test]
fn p2_a_single_spreading_node_reaches_less_in_as_many_steps() {
    let legs = (0..4).flat_map(|leg| path(1 + 50 * leg..51 + 50 * leg).chain([(0, 1 + 50 * leg)]));
    let sandbox = Sandbox::with("g", edge_list(legs));
    let size = |spread| around_first(&sandbox, &format!("--max-steps 3 --spread {spread}")).size;
    assert_eq!(size("all"), 13);
    assert_eq!(size("single"), 7);
}

#[test]
fn p3_a_higher_spread_probability_leads_further_from_the_start() {
    let sandbox = Sandbox::with("g", edge_list(path(0..200)));
    let flags = "--batch-series 20,0,1 --max-steps 40 --least-probability 0.001 --spread-probability";
    let sizes = [0.1, 0.5, 0.9].map(|spread| around_first(&sandbox, &format!("{flags} {spread}")).size);
    assert!(sizes.is_sorted_by(|a, b| a < b), "{sizes:?}");
}

#[test]
fn p4_longer_batches_walk_past_the_first_good_cut() {
    let sandbox = chain_of_cliques(20);
    let size = |series| around_first(&sandbox, &format!("--max-size 20 --batch-series {series}")).size;
    assert_eq!(size("0.5,1,1"), 6);
    assert_eq!(size("10,7,1.5"), 18);
}

#[test]
fn p5_a_walk_reaches_no_further_than_its_steps() {
    let sandbox = Sandbox::with("g", edge_list(path(0..200)));
    assert_eq!([3, 30].map(|steps| around_first(&sandbox, &format!("--max-steps {steps}")).size), [4, 31]);
}

#[test]
fn p6_and_p7_the_bound_ends_the_walk_or_confines_it() {
    let sandbox = Sandbox::with("g", edge_list(planted(4000)));
    let free = around_first(&sandbox, "--max-size 45");
    assert_eq!(free.visited, 4000);
    let stopped = around_first(&sandbox, "--max-size 45 --active-factor 3");
    assert!(stopped.visited < 1000 && stopped.conductance > free.conductance, "{stopped:?} {free:?}");
    let confined = around_first(&sandbox, "--max-size 45 --active-factor 3 --at-bound confine");
    assert!(confined.visited < free.visited, "{confined:?}");
    assert_eq!(confined.size, 40);
    assert_eq!(confined.conductance, free.conductance);
}

#[test]
fn p8_bundles_only_the_clusters_that_no_edge_leaves() {
    let pairs = (0..6).map(|pair| (20 + 2 * pair, 21 + 2 * pair));
    let sandbox = Sandbox::with("g", edge_list(clique(0..3).chain(clique(3..7)).chain([(2, 3)]).chain(pairs)));
    let with_rule =
        |rule| sandbox.json(&format!("cluster g --algorithm nibble --paper --max-size 6 --compaction {rule}"));
    let apart = with_rule("none");
    let bundled = with_rule("naive");
    assert_eq!(apart["clusters"], 8);
    assert_eq!(bundled["clusters"], 4);
    assert_eq!(apart["superedges"], bundled["superedges"]);
    assert_eq!(apart["coverage"], bundled["coverage"]);
}

#[test]
fn p9_co_cited_hubs_share_a_cluster_and_so_their_superedges() {
    let citations = (3..63).flat_map(|citer| (0..3).map(move |hub| (hub, citer)));
    let sandbox =
        Sandbox::with("g", edge_list(citations.chain((0..10).flat_map(|index| clique(3 + 6 * index..9 + 6 * index)))));
    assert!(matches!(labels(&sandbox, "--max-size 6 --co-citation 20")[..3], [a, b, c] if a == b && b == c));
    let superedges =
        |flags| sandbox.measure(&format!("cluster g --algorithm nibble --paper --max-size 6 {flags}"), "superedges");
    assert!(superedges("--co-citation 20") == 10.0 && superedges("") > 10.0);
}

#[test]
fn p10_abandoned_nodes_are_left_adopted_past_the_cap_or_avoided() {
    // Node 0 has two leaves, and its neighbour 3 has five.
    let sandbox = Sandbox::with(
        "g",
        edge_list(
            [(0, 1), (0, 2), (0, 3), (3, 9)].into_iter().chain((4..9).map(|leaf| (3, leaf))).chain(clique(9..20)),
        ),
    );
    let nodes = |rule: &str| {
        let Printed { stdout: table, stderr: notices } =
            sandbox.run(&format!("local g 0 --algorithm nibble --paper --max-size 8 --abandoned {rule}"));
        assert_eq!(notices.contains("past the size cap of 8, up to 9 nodes"), rule == "adopt", "{notices}");
        column(&table, 1)
    };
    assert_eq!(nodes("leave"), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(nodes("adopt"), [0, 1, 2, 3, 4, 5, 6, 7, 8]);
    assert_eq!(nodes("avoid"), [0, 1, 2]);
    let notices = sandbox.run("cluster g --algorithm nibble --objective none --max-size 3 --abandoned adopt").stderr;
    assert!(notices.contains("past the size cap of 3"), "{notices}");
}

#[test]
fn walks_follow_the_weights_at_any_scale() {
    for scale in ["e-300", "", "e300"] {
        let edge = |(a, b): (u32, u32)| format!("{a} {b} {}{scale}\n", if a % 2 == b % 2 { 9 } else { 1 });
        let sandbox = Sandbox::with("g", clique(0..8).map(edge).collect::<String>());
        assert_eq!(labels(&sandbox, "--max-size 5"), [0, 1, 0, 1, 0, 1, 0, 1]);
        assert_eq!(column(&sandbox.run("local g 3 --algorithm nibble").stdout, 1), [1, 3, 5, 7]);
    }
}
