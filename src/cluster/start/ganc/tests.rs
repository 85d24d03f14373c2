//! Tests GANC against its definition, on a dense matrix.

use super::{Cut, GancOptions, ganc, merge_nodes};
use crate::graph::label_bound;
use crate::storage::Steps;
use crate::testing::*;

/// Computes the normalized association of a clustering.
fn association(matrix: &[Vec<f64>], labels: &[u32]) -> f64 {
    let mut inner_weights = vec![0.0; label_bound(labels)];
    let mut volumes = inner_weights.clone();
    for (row, &own) in matrix.iter().zip(labels) {
        for (&weight, &other) in row.iter().zip(labels) {
            volumes[own as usize] += weight;
            if other == own {
                inner_weights[own as usize] += weight;
            }
        }
    }
    inner_weights.iter().zip(volumes).filter(|&(_, volume)| volume > 0.0).map(|(inner, volume)| inner / volume).sum()
}

/// The labels after the clusters of two nodes merge, or `None` if they are in the same.
fn merged(labels: &[u32], a: u32, b: u32) -> Option<Vec<u32>> {
    let kept = labels[a as usize];
    let absorbed = labels[b as usize];
    (kept != absorbed).then(|| labels.iter().map(|&label| if label == absorbed { kept } else { label }).collect())
}

proptest! {
    #![proptest_config(seeded(48))]
    #[test]
    fn each_merge_is_the_best_and_no_move_gains_after_the_refinement(
        seed: u64, nodes in 2..36u32, weighted: bool, has_loops: bool,
    ) {
        let mut edges = random_edges(seed, nodes, weighted);
        let mut weights = matrix(nodes, &edges);
        if has_loops {
            for node in (0..nodes).step_by(3) {
                edges.push((node, node, 1.0));
                weights[node as usize][node as usize] = 2.0;
            }
        }
        let (graph, context) = graph_and_context(nodes, &edges, 1);
        let follows_paper = false;
        let mut steps = Steps::transient(&context);
        let clustered = ganc(&graph, &GancOptions::default(), None, follows_paper, &mut steps, &context).unwrap();

        let dendrogram = clustered.dendrogram.unwrap();
        let cuts: Vec<Cut> = dendrogram.cuts().collect();
        for (coarser, finer) in cuts.iter().zip(&cuts[1..]) {
            let labels = dendrogram.labels(finer.clusters);
            let merges = edges.iter().filter_map(|&(a, b, _)| merged(&labels, a, b));
            let best = merges.map(|labels| association(&weights, &labels)).fold(f64::MIN, f64::max);
            prop_assert!((association(&weights, &dendrogram.labels(coarser.clusters)) - best).abs() < 1e-9);
            prop_assert!((coarser.normalized_association * coarser.clusters as f64 - best).abs() < 1e-9);
        }

        let refined = clustered.labels;
        for (node, neighbour) in edges.iter().flat_map(|&(a, b, _)| [(a, b), (b, a)]) {
            let mut moved = refined.clone();
            moved[node as usize] = refined[neighbour as usize];
            let empties_cluster = !moved.contains(&refined[node as usize]);
            prop_assert!(empties_cluster || association(&weights, &moved) < association(&weights, &refined) + 1e-9);
        }
    }

    #[test]
    fn with_hubs_the_totals_stay_true_and_merging_ends_at_the_components(seed: u64, nodes in 400..700u32) {
        // Two hubs are joined to all these nodes, and a last node to none.
        let mut edges = random_edges(seed, nodes, true);
        edges.extend((0..nodes).flat_map(|node| [(node, nodes, 1.0), (node, nodes + 1, 0.5)]));
        let (graph, context) = graph_and_context(nodes + 3, &edges, 1);
        let adjacency = graph.adjacency(&context).unwrap();
        let volumes = graph.volumes(&context).unwrap();
        let dendrogram = merge_nodes(&adjacency, &volumes, None, &context).unwrap();
        prop_assert_eq!(dendrogram.cuts().next().unwrap().clusters, 2);

        let weights = matrix(nodes + 3, &edges);
        for cut in dendrogram.cuts().step_by(97) {
            let expected = association(&weights, &dendrogram.labels(cut.clusters)) / cut.clusters as f64;
            prop_assert!((cut.normalized_association - expected).abs() < 1e-9);
        }
    }
}
