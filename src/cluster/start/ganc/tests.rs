//! GANC against its definition, on a matrix.

use proptest::prelude::*;

use super::*;
use crate::cluster::Algorithm;
use crate::graph::{Layout, label_bound};
use crate::testing::{context, graph, matrix, random_edges, seeded};

fn association(matrix: &[Vec<f64>], labels: &[u32]) -> f64 {
    let mut sums = vec![(0.0, 0.0); label_bound(labels)];
    for (row, &label) in matrix.iter().zip(labels) {
        sums[label as usize].0 += row.iter().zip(labels).filter(|arc| *arc.1 == label).map(|arc| arc.0).sum::<f64>();
        sums[label as usize].1 += row.iter().sum::<f64>();
    }
    sums.into_iter().filter(|sums| sums.1 > 0.0).map(|(inner, volume)| inner / volume).sum()
}

proptest! {
    #![proptest_config(seeded(48))]
    #[test]
    fn each_merge_is_the_best_and_no_move_gains_after_the_refinement(seed: u64, nodes in 2..36u32, weighted: bool, has_loops: bool) {
        let (context, mut edges) = (context(1), random_edges(seed, nodes, weighted));
        let mut weights = matrix(nodes, &edges);
        for node in (0..nodes).step_by(3).filter(|_| has_loops) {
            edges.push((node, node, 1.0));
            weights[node as usize][node as usize] = 2.0;
        }
        let options = ClusterOptions { algorithm: Algorithm::Ganc, ..ClusterOptions::default() };
        let graph = graph(nodes, &edges, Layout::Packed, &context);
        let (refined, dendrogram) = ganc(&graph, &options, &mut Steps::unkept(&context), &context).unwrap();
        let cuts: Vec<Cut> = dendrogram.cuts().collect();
        for pair in cuts.windows(2) {
            let labels = dendrogram.labels(pair[1].clusters);
            let merged = |&(a, b, _): &(u32, u32, f64)| {
                let [a, b] = [a, b].map(|end| labels[end as usize]);
                (a != b).then(|| association(&weights, &Vec::from_iter(labels.iter().map(|&own| if own == b { a } else { own }))))
            };
            let best = edges.iter().filter_map(merged).fold(f64::MIN, f64::max);
            prop_assert!((association(&weights, &dendrogram.labels(pair[0].clusters)) - best).abs() < 1e-9);
            prop_assert!((pair[0].normalized_association * pair[0].clusters as f64 - best).abs() < 1e-9);
        }
        for (a, b) in edges.iter().flat_map(|&(a, b, _)| [(a as usize, b as usize), (b as usize, a as usize)]) {
            let mut moved = refined.clone();
            moved[a] = refined[b];
            prop_assert!(!moved.contains(&refined[a]) || association(&weights, &moved) < association(&weights, &refined) + 1e-9);
        }
    }

    #[test]
    fn with_hubs_the_totals_stay_true_and_merging_ends_at_the_components(seed: u64, nodes in 400..700u32) {
        let (context, mut edges) = (context(1), random_edges(seed, nodes, true));
        edges.extend((0..nodes).flat_map(|node| [(node, nodes, 1.0), (node, nodes + 1, 0.5)]));
        let graph = graph(nodes + 3, &edges, Layout::Packed, &context);
        let (adjacency, volumes) = (graph.adjacency(&context).unwrap(), graph.volumes(&context).unwrap());
        let (dendrogram, weights) = (agglomerate(&adjacency, &volumes, None, &context).unwrap(), matrix(nodes + 3, &edges));
        prop_assert_eq!(dendrogram.cuts().next().unwrap().clusters, 2);
        for cut in dendrogram.cuts().step_by(97) {
            let expected = association(&weights, &dendrogram.labels(cut.clusters)) / cut.clusters as f64;
            prop_assert!((cut.normalized_association - expected).abs() < 1e-9);
        }
    }
}
