//! Checks the measures against their definitions, computed the slow way.

use std::collections::BTreeSet;

use super::*;
use crate::graph::{Grouping, Level, NodeLoads, RowAccess};
use crate::storage::Steps;
use crate::testing::*;

/// Computes modularity, coverage, performance, conductance and association straight from their definitions.
fn by_definition(edges: &[Edge], clustering: &Clustering) -> [Option<f64>; 5] {
    let labels = clustering.labels();
    let clusters = 0..clustering.cluster_count() as u32;
    let weight_of = |&(_, _, weight): &Edge| weight;
    let ends_in = |&(a, b, _): &Edge, cluster| [a, b].iter().filter(|&&end| labels[end as usize] == cluster).count();
    let weight_with =
        |ends, cluster| edges.iter().filter(|edge| ends_in(edge, cluster) == ends).map(weight_of).sum::<f64>();
    let volume = |cluster| 2.0 * weight_with(2, cluster) + weight_with(1, cluster);
    let total: f64 = edges.iter().map(weight_of).sum();
    let inner: f64 = clusters.clone().map(|cluster| weight_with(2, cluster)).sum();
    let expected: f64 = clusters.clone().map(|cluster| (volume(cluster) / 2.0 / total).powi(2)).sum();
    let pairs: Vec<(usize, usize)> = (0..labels.len()).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
    let is_joined = |a, b| edges.iter().any(|&(low, high, _)| low as usize == a && high as usize == b);
    let unjoined = pairs.iter().filter(|&&(a, b)| labels[a] != labels[b] && !is_joined(a, b)).count();
    let heaviest = edges.iter().map(weight_of).reduce(f64::max).unwrap_or(1.0);
    let conductances =
        clusters.clone().map(|cluster| weight_with(1, cluster) / volume(cluster).min(2.0 * total - volume(cluster)));
    let associations = clusters.clone().map(|cluster| 2.0 * weight_with(2, cluster) / volume(cluster));
    [
        inner / total - expected,
        inner / total,
        (inner / heaviest + unjoined as f64) / pairs.len() as f64,
        1.0 - conductances.fold(f64::NAN, f64::max),
        associations.filter(|share| !share.is_nan()).reduce(|a, b| a + b).unwrap_or(f64::NAN) / clusters.len() as f64,
    ]
    .map(|value| value.is_finite().then_some(value))
}

/// Asserts that the same measures are defined, and that they agree up to rounding.
fn assert_close(measured: &[Option<f64>], expected: &[Option<f64>]) {
    let agree = |(a, b): (&Option<f64>, &Option<f64>)| a.zip(*b).map_or(a == b, |(a, b)| (a - b).abs() < 1e-12);
    assert!(measured.iter().zip(expected).all(agree), "{measured:?} against {expected:?}");
}

/// Puts each two consecutive nodes in one of at most `clusters` clusters.
fn random_clustering(seed: u64, nodes: u32, clusters: u64) -> Clustering {
    Clustering::from_labels((0..nodes).map(|node| (scramble(seed ^ u64::from(node / 2)) % clusters) as u32).collect())
}

proptest! {
    #![proptest_config(seeded(128))]
    #[test]
    fn every_level_agrees_with_the_definitions(
        seed: u64,
        nodes in 1..50u32,
        clusters in 1..6u64,
        weighted: bool,
        loops: bool,
    ) {
        let mut edges = random_edges(seed, nodes, weighted);
        if loops {
            edges.extend((0..nodes).step_by(7).map(|node| (node, node, if weighted { 3.5 } else { 1.0 })));
        }
        let (graph, context) = graph_and_context(nodes, &edges, 2);
        let top = random_clustering(seed, nodes, clusters);
        let thirds = |len: u32| (0..len).map(|node| node / 3).collect::<Vec<_>>();
        let hierarchy = Hierarchy::below(&top, &[&thirds(nodes), &thirds(nodes.div_ceil(3))]);
        let levels = evaluate_levels(&graph, &hierarchy, &context).unwrap();
        prop_assert_eq!(levels.len(), hierarchy.level_count());
        for (level, indices) in levels.into_iter().enumerate() {
            let clustering = hierarchy.level(level).unwrap();
            prop_assert_eq!(indices.largest, u64::from(clustering.sizes()[0]));
            let Indices { modularity, coverage, performance, inter_cluster_conductance, normalized_association, .. } =
                indices;
            let measured = [modularity, coverage, performance, inter_cluster_conductance, normalized_association];
            assert_close(&measured, &by_definition(&edges, &clustering));
        }
        let joined = edges.iter().map(|&(a, b, _)| BTreeSet::from([a, b].map(|end| top.labels()[end as usize])));
        let superedges = joined.filter(|ends| ends.len() == 2).collect::<BTreeSet<_>>().len();
        prop_assert_eq!(evaluate(&graph, &top, &context).unwrap().superedges, superedges as u64);
    }

    #[test]
    fn a_contraction_gives_the_measures_that_the_input_does(seed: u64, nodes in 40..900u32, moved in 0..30u64) {
        let weighted = false;
        let (graph, context) = graph_and_context(nodes, &random_edges(seed, nodes, weighted), 2);
        let input = graph.adjacency(&context).unwrap();
        let groups = Vec::from_iter((0..nodes).map(|node| node / 9));
        let parents = Vec::from_iter((0..nodes.div_ceil(9)).map(|group| group / 2));
        let mut labels = Vec::from_iter(groups.iter().map(|group| group / 4));
        for random in (0..moved).map(|turn| scramble(seed ^ turn)) {
            labels[random as usize % nodes as usize] = (random >> 32) as u32 % 5;
        }
        let weights = NodeLoads { load_of: |_| 1.0, sizes: None, with_cuts: false };
        let steps = &mut Steps::transient(&context);
        let level = Level::contract(&input, Grouping::of(&groups), weights, RowAccess::ByChunk, steps, &context).unwrap();
        let top = Clustering::from_labels(labels);
        let hierarchy = Hierarchy::below(&top, &[&groups, &parents]);
        let maps = Vec::from_iter(hierarchy.maps().iter().map(Vec::as_slice));
        prop_assert!(contraction::CorrectedContraction::new(&input, &level, maps[0]).unwrap().is_some());

        let known = Known::of_maps(&maps, hierarchy.counts());
        let expected = evaluate_with_levels(&graph, &top, known, &context).unwrap();
        let found = evaluate_with_levels(&graph, &top, Known { first_contraction: Some(&level), ..known }, &context);
        let found = found.unwrap();
        prop_assert_eq!(found.measures, expected.measures);
        prop_assert_eq!(found.levels, expected.levels);
    }

    #[test]
    fn pair_counts_agree_with_visiting_every_pair(seed: u64, nodes in 12..60u32, clusters in 2..6u64) {
        let first = random_clustering(seed, nodes, clusters);
        let second = random_clustering(!seed, nodes, 4);
        prop_assume!(first != second);
        let mut table = [[0.0; 2]; 2];
        for (a, b) in (0..nodes as usize).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let together = |clustering: &Clustering| usize::from(clustering.labels()[a] == clustering.labels()[b]);
            table[together(&first)][together(&second)] += 1.0;
        }
        let [[neither, only_second], [only_first, both]] = table;
        let ari = 2.0 * (both * neither - only_first * only_second)
            / ((both + only_first) * (only_first + neither) + (both + only_second) * (only_second + neither));
        let measured = compare(&first, &second, &context(1)).unwrap();
        assert_close(&[measured.ari, measured.jaccard], &[Some(ari), Some(both / (both + only_first + only_second))]);
    }
}
