//! The walk and the sweep against dense matrices, on a remainder from which some nodes are gone.

use proptest::prelude::*;

use super::policies::LeastProbability;
use super::reach::Reach;
use super::sweep::Sweep;
use super::walk::Walk;
use super::*;
use crate::graph::Layout;
use crate::parallel::scramble;
use crate::testing::{context, graph, matrix, random_edges, seeded};

type Matrix = Vec<Vec<f64>>;

/// Calls `check` with the remainder, its matrix and its node of highest degree, if it has an edge.
fn on_remainder(seed: u64, nodes: u32, weighted: bool, check: impl FnOnce(&Remainder, &Matrix, u32)) {
    let (context, mut edges) = (context(1), random_edges(seed, nodes, weighted));
    let graph = graph(nodes, &edges, Layout::Packed, &context);
    let adjacency = graph.adjacency(&context).unwrap();
    let gone: Vec<u32> = (0..nodes).filter(|&node| scramble(seed ^ u64::from(node)).is_multiple_of(5)).collect();
    let mut remainder = Remainder::new(&adjacency);
    gone.chunks(3).for_each(|cluster| remainder.take(cluster, |_, _| ()));
    edges.retain(|(a, b, _)| !gone.contains(a) && !gone.contains(b));
    if let Some(&start) =
        Starts::new(StartNode::MaxDegree, remainder.neighbours(), 1).next(remainder.neighbours()).first()
    {
        check(&remainder, &matrix(nodes, &edges), start);
    }
}

fn walked(remainder: &Remainder, start: u32, steps: u32, policies: &Policies) -> (Walk, Reach) {
    let (mut walk, mut reach) = (Walk::default(), Reach::default());
    reach.restart(start, remainder).unwrap();
    walk.restart(policies);
    (0..steps).for_each(|_| walk.step(&mut reach, remainder, policies, false).unwrap());
    (walk, reach)
}

fn by_node(walk: &Walk, reach: &Reach, nodes: usize) -> Vec<f64> {
    let mut probabilities = vec![0.0; nodes];
    reach.nodes.iter().zip(&walk.probabilities).for_each(|(&node, &found)| probabilities[node as usize] = found);
    probabilities
}

fn volume(matrix: &Matrix, node: usize) -> f64 {
    matrix[node].iter().sum()
}

fn conductance(matrix: &Matrix, set: &[usize]) -> f64 {
    let outside = || (0..matrix.len()).filter(|node| !set.contains(node));
    let cut: f64 = set.iter().flat_map(|&a| outside().map(move |b| matrix[a][b])).sum();
    let inner: f64 = set.iter().map(|&node| volume(matrix, node)).sum();
    if cut == 0.0 { 0.0 } else { cut / inner.min(outside().map(|node| volume(matrix, node)).sum()) }
}

fn with_abandoned(matrix: &Matrix, set: &[usize]) -> Vec<usize> {
    let is_abandoned = |node: usize| {
        volume(matrix, node) > 0.0
            && set.iter().map(|&member| matrix[node][member]).sum::<f64>() == volume(matrix, node)
    };
    (0..matrix.len()).filter(|node| set.contains(node) || is_abandoned(*node)).collect()
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn a_walk_is_a_power_of_the_lazy_transition_matrix(seed: u64, nodes in 2..70usize, weighted: bool, steps in 1..12u32, spread in 0.1..=1.0) {
        on_remainder(seed, nodes as u32, weighted, |remainder, matrix, start| {
            let mut expected: Vec<f64> = (0..nodes).map(|node| f64::from(node == start as usize)).collect();
            for _ in 0..steps {
                let arriving = |to: usize| (0..nodes).filter(|&from| matrix[from][to] > 0.0).map(|from| expected[from] * matrix[from][to] / volume(matrix, from)).sum::<f64>();
                expected = (0..nodes).map(|node| (1.0 - spread) * expected[node] + spread * arriving(node)).collect();
            }
            let (walk, reach) = walked(remainder, start, steps, &Policies { spread_probability: spread, ..Policies::of_paper(400) });
            assert!(by_node(&walk, &reach, nodes).iter().zip(&expected).all(|(found, expected)| (found - expected).abs() < 1e-12));
        });
    }

    #[test]
    fn spreading_from_single_nodes_loses_nothing_and_truncation_only_takes_away(seed: u64, nodes in 2..70usize, weighted: bool, steps in 1..30u32) {
        on_remainder(seed, nodes as u32, weighted, |remainder, _, start| {
            let probabilities = |policies| {
                let (walk, reach) = walked(remainder, start, steps, &policies);
                by_node(&walk, &reach, nodes)
            };
            let paper = Policies::of_paper(400);
            assert!((probabilities(Policies { spread: Spread::Single, ..paper }).iter().sum::<f64>() - 1.0).abs() < 1e-12);
            let truncated = probabilities(Policies { least_probability: LeastProbability::Fixed(0.002), ..paper });
            for (node, (less, whole)) in (0..).zip(truncated.into_iter().zip(probabilities(paper))) {
                assert!(less <= whole + 1e-15);
                assert!(less == 0.0 || node == start || less >= 0.002 * f64::from(remainder.neighbours()[node as usize]));
            }
        });
    }

    #[test]
    fn the_sweep_finds_the_prefix_of_least_conductance(seed: u64, nodes in 2..70usize, weighted: bool, steps in 1..9u32, cap in 1..50usize, avoids: bool) {
        on_remainder(seed, nodes as u32, weighted, |remainder, matrix, start| {
            let abandoned = if avoids { Abandoned::Avoid } else { Abandoned::Leave };
            let policies = Policies { abandoned, ..Policies::of_paper(cap as u32) };
            let (walk, mut reach) = walked(remainder, start, steps, &policies);
            let probabilities = by_node(&walk, &reach, nodes);
            let mut order: Vec<usize> = (0..nodes).filter(|&node| probabilities[node] > 0.0).collect();
            let rank = |node: usize| if node == start as usize { f64::INFINITY } else { probabilities[node] / volume(matrix, node) };
            order.sort_by(|&a, &b| rank(b).total_cmp(&rank(a)));
            let prefix = |len: usize| if avoids { with_abandoned(matrix, &order[..len]) } else { order[..len].to_vec() };
            let candidates = (1..=order.len()).map(prefix).filter(|set| set.len() <= cap);
            let least = candidates.map(|set| conductance(matrix, &set)).reduce(f64::min);

            let mut sweep = Sweep::default();
            let found = sweep.best(&walk, &mut reach, remainder, &policies).unwrap();
            let adopted = sweep.adopt(&found, &mut reach, remainder).unwrap();
            let [set, mut with_adopted] = [&found, &adopted].map(|found| found.spots.iter().map(|&spot| reach.nodes[spot as usize] as usize).collect::<Vec<_>>());
            assert!(set.len() <= cap && least.is_none_or(|least| least == found.conductance));
            assert_eq!((found.conductance, adopted.conductance), (conductance(matrix, &set), conductance(matrix, &with_adopted)));
            with_adopted.sort_unstable();
            assert_eq!(with_adopted, with_abandoned(matrix, &set));
        });
    }
}
