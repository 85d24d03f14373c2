//! Tests the walk and the sweep cut against dense matrices, on a remainder from which some nodes are taken.

use super::options::{Abandoned, Spread, StartNode};
use super::policies::{Policies, Truncation, Usage};
use super::remainder::Remainder;
use super::start_nodes::StartNodes;
use super::subgraph::Subgraph;
use super::sweep_cut::{SweepCut, SweepCutFinder};
use super::walk::Walk;
use crate::testing::*;

type Matrix = Vec<Vec<f64>>;

fn of_paper(max_size: u32) -> Policies {
    Policies::new(&Default::default(), Usage::Paper, max_size)
}

/// Calls `check` with a random remainder, its matrix and its node of highest degree, if it has an edge.
fn on_remainder(seed: u64, nodes: u32, weighted: bool, check: impl FnOnce(&Remainder, &Matrix, u32)) {
    let mut edges = random_edges(seed, nodes, weighted);
    let (graph, context) = graph_and_context(nodes, &edges, 1);
    let adjacency = graph.adjacency(&context).unwrap();
    let taken: Vec<u32> = (0..nodes).filter(|&node| scramble(seed ^ u64::from(node)).is_multiple_of(5)).collect();
    let mut remainder = Remainder::new(&adjacency);
    for cluster in taken.chunks(3) {
        remainder.take(cluster, |_, _| ());
    }
    edges.retain(|(a, b, _)| !taken.contains(a) && !taken.contains(b));
    let mut starts = StartNodes::new(StartNode::MaxDegree, remainder.neighbour_counts(), 1);
    if let Some(&start) = starts.next_wave(remainder.neighbour_counts()).first() {
        check(&remainder, &matrix(nodes, &edges), start);
    }
}

/// A walk after some steps, with the subgraph that it has reached.
struct Walked {
    walk: Walk,
    subgraph: Subgraph,
}

impl Walked {
    fn new(remainder: &Remainder, start: u32, steps: u32, policies: &Policies) -> Walked {
        let mut subgraph = Subgraph::default();
        subgraph.reset(start, remainder).unwrap();
        let mut walk = Walk::default();
        walk.reset(policies);
        for _ in 0..steps {
            walk.step(&mut subgraph, remainder, policies).unwrap();
        }
        Walked { walk, subgraph }
    }

    /// The probability of each node of the graph.
    fn probabilities(&self, nodes: usize) -> Vec<f64> {
        let mut probabilities = vec![0.0; nodes];
        for (&node, &probability) in self.subgraph.nodes.iter().zip(&self.walk.probabilities) {
            probabilities[node as usize] = probability;
        }
        probabilities
    }

    /// The members of a set, as nodes of the graph.
    fn nodes_of(&self, set: &SweepCut) -> Vec<usize> {
        set.members.iter().map(|&local| self.subgraph.nodes[local as usize] as usize).collect()
    }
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

/// Extends a set by the nodes whose edges all lead into it.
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
    fn a_walk_is_a_power_of_the_lazy_transition_matrix(
        seed: u64, nodes in 2..70usize, weighted: bool, steps in 1..12u32, spread in 0.1..=1.0,
    ) {
        on_remainder(seed, nodes as u32, weighted, |remainder, matrix, start| {
            let mut expected: Vec<f64> = (0..nodes).map(|node| f64::from(node == start as usize)).collect();
            for _ in 0..steps {
                let arriving = |to: usize| {
                    let neighbours = (0..nodes).filter(|&from| matrix[from][to] > 0.0);
                    neighbours.map(|from| expected[from] * matrix[from][to] / volume(matrix, from)).sum::<f64>()
                };
                expected = (0..nodes).map(|node| (1.0 - spread) * expected[node] + spread * arriving(node)).collect();
            }
            let policies = Policies { spread_probability: spread, ..of_paper(400) };
            let probabilities = Walked::new(remainder, start, steps, &policies).probabilities(nodes);
            assert!(probabilities.iter().zip(&expected).all(|(actual, expected)| (actual - expected).abs() < 1e-12));
        });
    }

    #[test]
    fn spreading_from_single_nodes_loses_nothing_and_truncation_only_takes_away(
        seed: u64, nodes in 2..70usize, weighted: bool, steps in 1..30u32,
    ) {
        on_remainder(seed, nodes as u32, weighted, |remainder, _, start| {
            let probabilities = |policies| Walked::new(remainder, start, steps, &policies).probabilities(nodes);
            let paper = of_paper(400);
            let total: f64 = probabilities(Policies { spread: Spread::Single, ..paper }).iter().sum();
            assert!((total - 1.0).abs() < 1e-12);

            let whole = probabilities(paper);
            let truncated = probabilities(Policies { truncation: Truncation::Fixed(0.002), ..paper });
            for (node, &probability) in truncated.iter().enumerate() {
                let threshold = 0.002 * f64::from(remainder.neighbour_counts()[node]);
                assert!(probability <= whole[node] + 1e-15);
                assert!(probability == 0.0 || node == start as usize || probability >= threshold);
            }
        });
    }

    #[test]
    fn the_sweep_cut_is_the_prefix_of_least_conductance(
        seed: u64, nodes in 2..70usize, weighted: bool, steps in 1..9u32, max_size in 1..50usize, avoids: bool,
    ) {
        on_remainder(seed, nodes as u32, weighted, |remainder, matrix, start| {
            let abandoned = if avoids { Abandoned::Avoid } else { Abandoned::Leave };
            let policies = Policies { abandoned, ..of_paper(max_size as u32) };
            let mut walked = Walked::new(remainder, start, steps, &policies);
            let probabilities = walked.probabilities(nodes);
            let rank = |node: usize| {
                if node == start as usize { f64::INFINITY } else { probabilities[node] / volume(matrix, node) }
            };
            let mut order: Vec<usize> = (0..nodes).filter(|&node| probabilities[node] > 0.0).collect();
            order.sort_by(|&a, &b| rank(b).total_cmp(&rank(a)));
            let prefix = |len| if avoids { with_abandoned(matrix, &order[..len]) } else { order[..len].to_vec() };
            let candidates = (1..=order.len()).map(prefix).filter(|set| set.len() <= max_size);
            let min_conductance = candidates.map(|set| conductance(matrix, &set)).reduce(f64::min);

            let mut finder = SweepCutFinder::default();
            let best = finder.best_cut(&walked.walk, &mut walked.subgraph, remainder, &policies).unwrap();
            let best_nodes = walked.nodes_of(&best);
            assert!(best_nodes.len() <= max_size);
            assert!(min_conductance.is_none_or(|min| min == best.conductance));
            assert_eq!(best.conductance, conductance(matrix, &best_nodes));

            let extended = finder.adopt_abandoned(&best, &mut walked.subgraph, remainder).unwrap();
            let mut extended_nodes = walked.nodes_of(&extended);
            assert_eq!(extended.conductance, conductance(matrix, &extended_nodes));
            extended_nodes.sort_unstable();
            assert_eq!(extended_nodes, with_abandoned(matrix, &best_nodes));
        });
    }
}
