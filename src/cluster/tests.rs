//! What holds of every start and objective.

use super::*;
use crate::graph::Layout;
use crate::testing::*;

pub(super) const ALGORITHMS: [Algorithm; 6] =
    [Algorithm::Orca, Algorithm::Leiden, Algorithm::Nibble, Algorithm::Ebfs, Algorithm::Ganc, Algorithm::Annealing];

/// Any start with any objective, but for those that take no size cap.
fn any_capped_setting() -> impl Strategy<Value = (Algorithm, Objective)> {
    let objectives = vec![
        Objective::Planted,
        Objective::Modularity,
        Objective::Cpm,
        Objective::Map,
        Objective::Superedges,
        Objective::None,
    ];
    (prop::sample::select(&ALGORITHMS[..]), prop::sample::select(objectives)).prop_filter("takes no cap", |setting| {
        !matches!(setting, (Algorithm::Orca | Algorithm::Leiden | Algorithm::Ganc, Objective::None))
    })
}

/// Random edges, and a hub with the number `nodes` that makes the graph connected.
fn connected_edges(seed: u64, nodes: u32, weighted: bool) -> Vec<Edge> {
    let mut edges = random_edges(seed, nodes, weighted);
    edges.extend((0..nodes).map(|node| (node, nodes, 1.0)));
    edges
}

fn any_finish() -> impl Strategy<Value = Objective> {
    prop::sample::select(vec![
        Objective::Planted,
        Objective::Modularity,
        Objective::Cpm,
        Objective::Map,
        Objective::Superedges,
    ])
}

proptest! {
    #![proptest_config(seeded(160))]
    #[test]
    fn every_node_has_one_cluster_and_none_passes_the_cap(
        seed: u64,
        nodes in 1..1500u32,
        (weighted, has_hub, is_thorough) in any::<(bool, bool, bool)>(),
        (algorithm, objective) in any_capped_setting(),
        max_size in prop_oneof![1..6u64, 6..120u64],
    ) {
        // The 40 further nodes are isolated, or leaves of the hub.
        let all_nodes = nodes + 40;
        let mut edges = random_edges(seed, nodes, weighted);
        if has_hub {
            edges.extend((0..all_nodes).step_by(2).filter(|&node| node != nodes).map(|node| (node, nodes, 1.0)));
        }
        let (graph, context) = graph_and_context(all_nodes, &edges, 2);
        let has_finish = objective != Objective::None;
        let options = ClusterOptions {
            algorithm,
            objective: Some(objective),
            max_size: Some(max_size),
            effort: has_finish.then_some(if is_thorough && nodes < 300 { Effort::Best } else { Effort::Fast }),
            paper: is_thorough && !has_finish && algorithm != Algorithm::Annealing,
            seed,
            ..Default::default()
        };
        let clustered = cluster(&graph, &options, &context).unwrap();
        let sizes = clustered.clustering().sizes();
        prop_assert_eq!(sizes.iter().sum::<u32>(), all_nodes);
        prop_assert!(sizes.iter().all(|&size| (1..=max_size).contains(&u64::from(size))));
        if has_finish && objective != Objective::Superedges {
            prop_assert_eq!(crate::quality::evaluate(&graph, clustered.clustering(), &context).unwrap().disconnected, 0);
        }
    }
}

proptest! {
    #![proptest_config(seeded(96))]
    #[test]
    fn the_number_of_clusters_and_both_limits_on_their_size_hold(
        seed: u64,
        nodes in 2..300u32,
        share in 0.0..1.0f64,
        slack in 0..20u64,
        min_size in 1..6u64,
        weighted: bool,
        objective in any_finish(),
    ) {
        let (context, notices) = context_with_notices(2);
        let graph = graph(nodes + 1, &connected_edges(seed, nodes, weighted), Layout::Packed, &context);
        let nodes = u64::from(nodes + 1);
        let count = 1 + (share.powi(3) * (nodes - 1) as f64) as u64;
        let max_size = nodes.div_ceil(count) + slack;
        let min_size = min_size.min(nodes / count);
        let options = ClusterOptions {
            k: Some(count),
            max_size: Some(max_size),
            min_size: Some(min_size),
            objective: Some(objective),
            seed,
            ..Default::default()
        };
        let sizes = cluster(&graph, &options, &context).unwrap().clustering().sizes();
        prop_assert_eq!(sizes.len() as u64, count);
        prop_assert!(u64::from(sizes[0]) <= max_size, "{sizes:?}");
        prop_assert!(u64::from(sizes[sizes.len() - 1]) >= min_size, "{sizes:?}");
        prop_assert!(notices.take().iter().all(|notice| !notice.contains("--min-size")));
    }

    #[test]
    fn no_cluster_of_a_connected_graph_is_below_the_least_size_without_a_cap(
        seed: u64, nodes in 8..300u32, min_size in 2..9u32, weighted: bool, objective in any_finish(),
    ) {
        let (graph, context) = graph_and_context(nodes + 1, &connected_edges(seed, nodes, weighted), 2);
        let options = ClusterOptions { min_size: Some(min_size.into()), objective: Some(objective), seed, ..Default::default() };
        let sizes = cluster(&graph, &options, &context).unwrap().clustering().sizes();
        prop_assert!(sizes.iter().all(|&size| size >= min_size), "{sizes:?}");
    }
}
