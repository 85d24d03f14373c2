//! Tests both searches for dense regions against their definition, on a dense matrix.

use super::greedy_regions::regions_in_node_order;
use super::regions::{RegionSearch, dense_regions};
use crate::testing::*;

/// Finds each node's seed. Regions are taken densest first, or else in node order.
fn by_definition(matrix: &[Vec<f64>], takes_part: &[bool], gamma: f64, densest_first: bool) -> Vec<u32> {
    let nodes = || (0..matrix.len()).filter(|&node| takes_part[node]);
    let region = |seed: usize| {
        let neighbours: Vec<usize> = nodes().filter(|&other| matrix[seed][other] > 0.0).collect();
        let shared = |other: usize| neighbours.iter().filter(|&&third| matrix[other][third] > 0.0).count();
        let needed = (neighbours.len() as f64 / gamma).floor() as usize;
        let region: Vec<usize> =
            neighbours.iter().copied().filter(|&other| shared(other) >= needed).chain([seed]).collect();
        let weight: f64 = region.iter().flat_map(|&a| region.iter().map(move |&b| matrix[a][b] / 2.0)).sum();
        ((weight / region.len() as f64) as f32, seed, region)
    };
    let mut regions: Vec<_> = nodes().map(region).collect();
    if densest_first {
        regions.sort_by(|a, b| b.partial_cmp(a).unwrap());
    }
    let mut seeds = vec![None; matrix.len()];
    for (_, seed, mut region) in regions {
        region.retain(|&node| seeds[node].is_none());
        // In node order, a seed that gets no member stays free.
        if seeds[seed].is_none() && (densest_first || region.len() > 1) {
            region.into_iter().for_each(|node| seeds[node] = Some(seed as u32));
        }
    }
    seeds.iter().zip(0..).map(|(seed, node)| seed.unwrap_or(node)).collect()
}

proptest! {
    #![proptest_config(seeded(192))]
    #[test]
    fn regions_agree_with_the_definition(
        seed: u64, nodes in 1..200u32, weighted: bool, gamma in 0.8..6.0, twins in 0..80u32, densest_first: bool,
    ) {
        let twins = if densest_first { twins } else { 0 };
        let mut edges = random_edges(seed, nodes, weighted);
        // A clique of twins, and as many that share their neighbours only.
        for twin in nodes..nodes + 2 * twins {
            let clique = (nodes..twin).filter(|_| twin < nodes + twins);
            edges.extend((0..nodes.min(5)).chain(clique).map(|other| (other, twin, 1.0)));
        }
        let nodes = nodes + 2 * twins;
        let takes_part: Vec<bool> = (0..u64::from(nodes)).map(|node| !(seed ^ node).is_multiple_of(11)).collect();
        let (graph, context) = graph_and_context(nodes, &edges, 2);
        let adjacency = graph.adjacency(&context).unwrap();
        prop_assert!(densest_first || adjacency.chunks().len() == 1, "node order holds only within a chunk");
        let search = RegionSearch { graph: &adjacency, takes_part: Some(&takes_part), gamma, min_weights: None };
        let found = if densest_first { dense_regions(&search, &context) } else { regions_in_node_order(&search, &context) };
        prop_assert_eq!(found.unwrap(), by_definition(&matrix(nodes, &edges), &takes_part, gamma, densest_first));
    }
}
