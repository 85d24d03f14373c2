//! Every objective's gains against its score, and the map equation's score against its definition.

use super::*;
use crate::cluster::multilevel::Problem;
use crate::context::Context;
use crate::flow::Walk;
use crate::graph::RowBuffer;
use crate::storage::Steps;
use crate::testing::*;

fn random_labels(seed: u64, nodes: u32, count: u32) -> Vec<u32> {
    (0..nodes).map(|node| scramble(seed ^ u64::from(node / 3)) as u32 % count).collect()
}

/// Makes random moves. Checks each one's gain against the score, and returns the labels with their score after each.
fn check_moves<O: ObjectiveFunction>(
    instance: &Instance<O>,
    seed: u64,
    has_strict_bound: bool,
    context: &Context,
) -> Result<Vec<(Vec<u32>, f64)>, TestCaseError> {
    let problem = Problem::new(instance, u32::MAX);
    let objective = problem.objective;
    let nodes = problem.node_count() as u32;
    let mut labels = random_labels(seed, nodes, 6);
    let mut history = vec![(labels.clone(), problem.score(&labels, context).unwrap())];
    for random in (0..12).map(|turn| scramble(!seed ^ turn)) {
        let node = random as u32 % nodes;
        let from = labels[node as usize];
        let to = labels[(random >> 32) as usize % labels.len()];
        if from == to {
            continue;
        }
        let weight_towards = |cluster: u32| {
            let mut sum = 0.0;
            problem.graph.row(node, &mut RowBuffer::default()).for_each(|target, weight| {
                sum += if labels[target as usize] == cluster { weight } else { 0.0 };
            });
            sum
        };
        let totals = problem.cluster_totals(&labels, context).unwrap();
        let global = objective.global(&totals);
        let step = Move {
            node: problem.totals_of_node(node),
            from: totals[from as usize],
            to: totals[to as usize],
            weight_from: weight_towards(from),
            weight_to: weight_towards(to),
        };
        let join_gain = objective.join_gain(step.node, step.weight_from, &global);
        let joining = join_gain.of(step.to, step.weight_to);
        let staying = join_gain.of(O::without(step.from, step.node, step.weight_from), step.weight_from);
        prop_assert!(!has_strict_bound || joining <= join_gain.upper_bound(step.weight_to) + 1e-6);

        labels[node as usize] = to;
        let score = problem.score(&labels, context).unwrap();
        let rise = score - history[history.len() - 1].1;
        for gain in [objective.move_gain(&step, &global), joining - staying] {
            prop_assert!((gain / objective.gain_unit() - rise).abs() < 1e-6, "{} {rise}", gain / objective.gain_unit());
        }
        history.push((labels.clone(), score));
    }
    Ok(history)
}

/// Checks that the scores differ as the code lengths do. A unit of the score is 10 bits, at a Markov time of 1.
fn check_codelengths(history: &[(Vec<u32>, f64)], flows: &[Vec<f64>], resolution: f64) -> Result<(), TestCaseError> {
    let constant_of = |(labels, score): &(Vec<u32>, f64)| {
        resolution * slow_codelength(flows, std::slice::from_ref(labels), resolution.recip()) + 10.0 * score
    };
    let first = constant_of(&history[0]);
    for entry in history {
        prop_assert!((constant_of(entry) - first).abs() < 1e-5);
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(48))]
    #[test]
    fn gains_without_directions_are_differences_of_the_score(
        seed: u64, nodes in 2..50u32, weighted: bool, resolution in prop_oneof![Just(1.0), 0.2..4.0f64],
    ) {
        let mut edges = random_edges(seed, nodes, weighted);
        edges.push((1, 1, 1.0));
        let (graph, context) = graph_and_context(nodes, &edges, 1);
        check_moves(&modularity::on(&graph, Some(resolution), &context).unwrap(), seed, true, &context)?;
        check_moves(&cpm::general(&graph, Some(resolution), None, None, &context).unwrap(), seed, true, &context)?;
        let map = map_instance::undirected(&graph, resolution, &context).unwrap();
        let history = check_moves(&map, seed, resolution >= 1.0, &context)?;
        check_codelengths(&history, &walk_flows(nodes, &edges, false), resolution)?;
    }

    #[test]
    fn directed_gains_are_differences_of_the_code_length(
        seed: u64, nodes in 2..50u32, weighted: bool, resolution in prop_oneof![Just(1.0), 0.2..4.0f64],
    ) {
        let context = context(1);
        let arcs = random_arcs(seed, nodes, weighted);
        let graph = directed_graph(nodes, &arcs, &context);
        let walk = Walk::new(&graph, true, &context).unwrap();
        let edges = map_instance::mean_flow_graph(&walk, &mut Steps::transient(&context), &context).unwrap();
        let map = map_instance::general(&walk, Some(&edges), resolution, &context).unwrap();
        let history = check_moves(&map, seed, false, &context)?;
        check_codelengths(&history, &walk_flows(nodes, &arcs, true), resolution)?;

        let summed = two_sided::summed_directions(&graph, &mut Steps::transient(&context), &context).unwrap();
        let directed = two_sided::directed(&graph, summed.adjacency().unwrap(), resolution, None, &context).unwrap();
        let total: f64 = arcs.iter().map(|&(.., weight)| weight).sum();
        for (labels, score) in check_moves(&directed, seed, true, &context)?.into_iter().filter(|_| total > 0.0) {
            // Leicht and Newman's sum, over the arcs and over the pairs of a tail and a head.
            let together = |a: u32, b: u32| f64::from(labels[a as usize] == labels[b as usize]);
            let expected_at = |tail: u32| arcs.iter().map(|&(_, head, weight)| together(tail, head) * weight / total).sum::<f64>();
            let term = |&(tail, head, weight): &(u32, u32, f64)| weight / total * (together(tail, head) - resolution * expected_at(tail));
            let by_definition: f64 = arcs.iter().map(term).sum();
            let clustering = crate::Clustering::from_labels(labels.clone());
            let measured = crate::directed_modularity(&graph, &clustering, resolution, &context).unwrap().unwrap();
            prop_assert!((score - by_definition).abs() < 1e-6 && (measured - by_definition).abs() < 1e-9);
        }
    }
}
