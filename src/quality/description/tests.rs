//! The descriptions against sums over the arcs, the power method, and planted groups.

use std::collections::BTreeMap;

use crate::testing::*;
use crate::{Clustering, describe, evaluate};

/// PageRank by the power method. A dead end jumps.
fn plain_pagerank(nodes: usize, arcs: &BTreeMap<[usize; 2], f64>) -> Vec<f64> {
    let mut out_weights = vec![0.0; nodes];
    arcs.iter().for_each(|([from, _], weight)| out_weights[*from] += weight);
    (0..200).fold(vec![1.0 / nodes as f64; nodes], |ranks, _| {
        let mut next = vec![0.0; nodes];
        arcs.iter().for_each(|(&[from, to], weight)| next[to] += 0.85 * ranks[from] * weight / out_weights[from]);
        let jumping = 1.0 - next.iter().sum::<f64>();
        next.into_iter().map(|rank| rank + jumping / nodes as f64).collect()
    })
}

proptest! {
    #![proptest_config(seeded(48))]
    #[test]
    fn figures_are_those_of_the_arcs(seed: u64, nodes in 2..60u32, clusters in 1..12u64, weighted: bool) {
        let context = context(2);
        let listed = random_arcs(seed, nodes, weighted);
        let graph = directed_graph(nodes, &listed, &context);
        let mut arcs = BTreeMap::new();
        let mut edges = BTreeMap::new();
        for &(from, to, weight) in &listed {
            let add = |sum: &mut f64| *sum = if weighted { *sum + weight } else { 1.0 };
            add(arcs.entry([from as usize, to as usize]).or_default());
            add(edges.entry([from.min(to) as usize, from.max(to) as usize]).or_default());
        }
        let clustering = Clustering::from_labels((0..nodes).map(|node| (scramble(seed ^ u64::from(node)) % clusters) as u32).collect());
        let description = describe(&graph, &clustering, &context).unwrap();
        let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-8 * (1.0 + b.abs());

        let total: f64 = edges.values().sum();
        let mut bits_saved = 0.0;
        for cluster in 0..clustering.cluster_count() as u32 {
            let ends_inside = |ends: &[usize; 2]| ends.iter().filter(|&&end| clustering.labels()[end] == cluster).count();
            let with_ends = |count| edges.iter().filter(move |(ends, _)| ends_inside(ends) == count);
            let [leaving, inside] = [1, 2].map(|count| with_ends(count).map(|(_, weight)| weight).sum::<f64>());
            let facts = description.cluster(cluster);
            prop_assert!(is_close(facts.weight_inside, inside) && is_close(facts.weight_leaving, leaving));
            let pairs = f64::from(facts.size * (facts.size - 1) / 2).max(1.0);
            prop_assert!(is_close(facts.density, with_ends(2).filter(|([a, b], _)| a != b).count() as f64 / pairs));
            let lesser = (2.0 * inside + leaving).min(2.0 * (total - inside) - leaving);
            prop_assert_eq!(facts.conductance.is_some(), lesser > 1e-9);
            prop_assert!(facts.conductance.is_none_or(|conductance| is_close(conductance, leaving / lesser)));
            bits_saved += facts.bits_saved;
        }
        prop_assert!(is_close(bits_saved, evaluate(&graph, &clustering, &context).unwrap().bits_saved.unwrap_or(0.0)));

        let table = description.nodes(&context).unwrap();
        let both_ways = edges.iter().flat_map(|(&[a, b], &weight)| [([a, b], weight), ([b, a], weight)]).collect();
        let undirected = context.run(|| crate::flow::pagerank(&graph, false, &context)).unwrap();
        let expected = [&arcs, &both_ways].map(|arcs| plain_pagerank(nodes as usize, arcs));
        for node in 0..nodes as usize {
            let facts = table.get(node as u32);
            prop_assert!(is_close(facts.pagerank, expected[0][node]) && is_close(undirected[node], expected[1][node]));
            let count = |end: usize| arcs.keys().filter(|ends| ends[end] == node).count() as u32;
            prop_assert_eq!(facts.in_and_out_degree, Some([count(1), count(0)]));
            prop_assert_eq!(facts.degree as usize, edges.keys().flatten().filter(|&&end| end == node).count());
            prop_assert!((0.0..=1.0).contains(&facts.confidence) && facts.runner_up != Some(clustering.labels()[node]));
        }
    }
}
