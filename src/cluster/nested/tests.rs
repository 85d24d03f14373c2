//! Trees and their code lengths against the definition.

use crate::cluster::{ClusterOptions, Effort, Objective, cluster};
use crate::graph::{Hierarchy, Layout};
use crate::quality::{CodelengthOptions, codelength, evaluate, nested_codelength};
use crate::testing::*;

/// The labels of the nodes on each level, coarsest first.
fn levels_of(hierarchy: &Hierarchy) -> Vec<Vec<u32>> {
    (0..hierarchy.level_count()).rev().map(|level| hierarchy.clustering_on(level).into_labels()).collect()
}

/// Cliques of 4, in groups of 4 that are joined in pairs, in a ring of `groups`. Then a clique of 9 that touches each group.
fn uneven_groups(groups: u32) -> Vec<Edge> {
    let clique = |first: u32, size: u32| (0..size).flat_map(move |a| (0..a).map(move |b| (first + a, first + b, 1.0)));
    let mut edges: Vec<Edge> = (0..4 * groups).flat_map(|number| clique(4 * number, 4)).collect();
    for first in (0..groups).map(|group| 16 * group) {
        edges.extend(clique(0, 4).map(|(a, b, _)| (first + 4 * a + b, first + 4 * b + a, 0.5)));
        edges.push((first, (first + 21) % (16 * groups), 0.125));
    }
    edges.extend(clique(16 * groups, 9));
    edges.extend((0..groups).map(|group| (16 * group + 2, 16 * groups + group, 0.125)));
    edges
}

#[test]
fn a_shallow_branch_repeats_its_cluster_on_the_finer_levels() {
    let (graph, context) = graph_and_context(16 * 3 + 9, &uneven_groups(3), 2);
    let options = ClusterOptions { objective: Some(Objective::Map), nested: true, ..Default::default() };
    let clustered = cluster(&graph, &options, &context).unwrap();
    let hierarchy = clustered.hierarchy().unwrap();
    let sizes: Vec<Vec<u32>> =
        (0..hierarchy.level_count()).map(|level| hierarchy.clustering_on(level).sizes()).collect();
    assert_eq!(sizes, [[vec![9], vec![4; 12]].concat(), vec![16, 16, 16, 9]]);
}

proptest! {
    #![proptest_config(seeded(40))]
    #[test]
    fn the_tree_is_no_longer_than_the_flat_code_and_both_are_measured_by_their_definition(
        seed: u64,
        groups in 1..4u32,
        (weighted, directed) in any::<(bool, bool)>(),
        resolution in prop_oneof![Just(1.0), 0.4..3.0f64],
        max_size in prop::option::of(2..20u64),
    ) {
        let context = context(2);
        let planted_nodes = 16 * groups + 9;
        let nodes = planted_nodes + 25;
        let mut edges = uneven_groups(groups);
        edges.extend(random_arcs(seed, 25, weighted).into_iter().map(|(a, b, weight)| (a + planted_nodes, b + planted_nodes, weight)));
        edges.sort_by_key(|&(a, b, _)| (a, b));
        edges.dedup_by_key(|&mut (a, b, _)| (a, b));
        let graph = if directed { directed_graph(nodes, &edges, &context) } else { graph(nodes, &edges, Layout::Packed, &context) };
        let flows = walk_flows(nodes, &edges, directed);
        let walk = CodelengthOptions { directed, resolution: Some(resolution) };
        let mut options = ClusterOptions {
            objective: Some(Objective::Map),
            effort: Some(if seed.is_multiple_of(2) { Effort::Fast } else { Effort::Normal }),
            resolution: Some(resolution),
            directed,
            max_size,
            seed,
            ..Default::default()
        };

        let flat = cluster(&graph, &options, &context).unwrap();
        let flat_levels = [flat.clustering().labels().to_vec()];
        let flat_bits = codelength(&graph, flat.clustering(), &walk, &context).unwrap().unwrap();
        prop_assert!((flat_bits - slow_codelength(&flows, &flat_levels, resolution.recip())).abs() < 1e-6);
        let undirected_bits = slow_codelength(&walk_flows(nodes, &edges, false), &flat_levels, 1.0);
        prop_assert!((evaluate(&graph, flat.clustering(), &context).unwrap().codelength.unwrap() - undirected_bits).abs() < 1e-9);

        options.nested = true;
        let nested = cluster(&graph, &options, &context).unwrap();
        let tree = nested.hierarchy().unwrap();
        let nested_bits = nested_codelength(&graph, tree, &walk, &context).unwrap().unwrap();
        prop_assert!((nested_bits - slow_codelength(&flows, &levels_of(tree), resolution.recip())).abs() < 1e-6);
        prop_assert!(nested_bits <= flat_bits + 1e-6, "{nested_bits} {flat_bits}");
        prop_assert_eq!(nested.clustering(), &tree.clustering_on(0));
        prop_assert!(u64::from(nested.clustering().sizes()[0]) <= max_size.unwrap_or(u64::MAX));
        prop_assert_eq!(evaluate(&graph, nested.clustering(), &context).unwrap().disconnected, 0);
    }
}
