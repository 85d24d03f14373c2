//! Tests the annealing search against the definition of its fitness, on directed and undirected graphs.

use super::annealer::anneal;
use super::candidate::Candidate;
use super::options::{AnnealingOptions, Schedule};
use super::search_graph::SearchGraph;
use crate::graph::{BuildOptions, LazyGraph};
use crate::testing::*;

/// Turns a third of the edges round. In a directed graph, another third go both ways.
fn with_directions(edges: Vec<Edge>, weighted: bool, directed: bool) -> Vec<Edge> {
    let mut arcs = Vec::new();
    for (a, b, weight) in edges {
        let share = |share: f64| if weighted { share * weight } else { 1.0 };
        match scramble(u64::from(a * 61 + b)) % 3 {
            0 if directed => arcs.extend([(a, b, share(0.25)), (b, a, share(0.75))]),
            1 => arcs.push((b, a, weight)),
            _ => arcs.push((a, b, weight)),
        }
    }
    arcs
}

/// Computes equation 5.
fn fitness(arcs: &[Edge], cluster: &[u32], directed: bool) -> f64 {
    let mut internal = 0.0;
    let mut external = 0.0;
    for (source, target, weight) in arcs {
        let has_source = cluster.contains(source);
        let has_target = cluster.contains(target);
        if has_source && has_target {
            internal += weight;
        } else if has_source || (has_target && !directed) {
            external += weight;
        }
    }
    let size = cluster.len() as f64;
    let pairs = size * (size - 1.0) / if directed { 1.0 } else { 2.0 };
    if internal > 0.0 { internal / pairs * internal / (internal + external) } else { 0.0 }
}

/// Whether every node of the cluster can be reached from its first, within it and ignoring directions.
fn is_connected(arcs: &[Edge], cluster: &[u32]) -> bool {
    let mut reached = vec![cluster[0]];
    for _ in cluster {
        for (a, b) in arcs.iter().flat_map(|&(a, b, _)| [(a, b), (b, a)]) {
            if reached.contains(&a) && cluster.contains(&b) && !reached.contains(&b) {
                reached.push(b);
            }
        }
    }
    reached.len() == cluster.len()
}

proptest! {
    #![proptest_config(seeded(96))]
    #[test]
    fn the_cluster_is_connected_and_has_the_fitness_of_equation_5(
        seed: u64, nodes in 1..60u32, (weighted, directed, paper) in any::<(bool, bool, bool)>(), max_size in 1..30u32,
    ) {
        let context = context(1);
        let arcs = with_directions(random_edges(seed, nodes, weighted), weighted, directed);

        let options = BuildOptions { weighted, keeps_directions: directed, ..BuildOptions::default() };
        let graph = graph_with(nodes, &arcs, options, &context);

        let lazy_graph = LazyGraph::new(&graph).unwrap();
        let start = (seed % u64::from(nodes)) as u32;
        let short = AnnealingOptions { restarts: Some(2), steps: Some(50) };
        let schedule = Schedule::new(&short, false, max_size, seed, paper);
        let mut candidate = Candidate::default();
        anneal(&mut candidate, start, &SearchGraph::whole(&lazy_graph), &schedule, &context).unwrap();

        let cluster = candidate.nodes();
        let expected = fitness(&arcs, &cluster, directed);
        prop_assert!((candidate.fitness() - expected).abs() < 1e-9, "{} {expected}", candidate.fitness());
        prop_assert_eq!(cluster[0], start);
        prop_assert!(cluster.len() <= max_size as usize);
        prop_assert!(is_connected(&arcs, &cluster));
    }
}

#[test]
fn hubs_are_covered_first_so_that_no_other_search_reads_their_rows() {
    // Each lane begins with a leaf of the hub. The first of them has a neighbour of its own to take.
    const HUB: u32 = 9000;
    let edges = Vec::from_iter((0..HUB).map(|leaf| (leaf, HUB, 1.0)).chain([(0, HUB + 1, 1.0)]));
    let (graph, context) = graph_and_context(HUB + 2, &edges, 2);
    let schedule = Schedule::new(&AnnealingOptions::default(), true, 2, 0, false);
    let labels = super::cover::cover(&graph, &schedule, &context).unwrap();
    assert_eq!(labels[HUB as usize], 1, "the hub chooses its first leaf, and not the second lane's seed the hub");
}
