//! The planted partition's score against its definition, and its search against trying every partition.

use rand::RngExt;

use super::described::{Described, problem_on};
use super::*;
use crate::cluster::multilevel::{Deadline, Run, Schedule};
use crate::cluster::options::Effort;
use crate::graph::Clustering;
use crate::testing::*;

/// The nats that clusters save in the connected graph of `nodes`, by the formula, with a search over the mixing.
fn slow_nats(matrix: &[Vec<f64>], nodes: &[usize], labels: &[u32]) -> f64 {
    let weights = |of: &[usize], to: &[usize]| {
        Vec::from_iter(of.iter().flat_map(|&a| to.iter().filter(move |&&b| a != b).map(move |&b| matrix[a][b])))
    };
    let sum = |of: &[usize], to: &[usize]| weights(of, to).into_iter().sum::<f64>();
    let mut sorted = nodes.to_vec();
    sorted.sort_by_key(|&node| labels[node]);
    let clusters = Vec::from_iter(sorted.chunk_by(|&a, &b| labels[a] == labels[b]));
    if clusters.len() == 1 {
        return 0.0;
    }
    let all = weights(nodes, nodes);
    let volume = sum(nodes, nodes);
    let mean = volume / all.len() as f64;
    let variance = all.iter().map(|weight| (weight - mean).powi(2)).sum::<f64>() / all.len() as f64;
    let mean_of_edges = volume / all.iter().filter(|&&weight| weight > 0.0).count() as f64;
    let unit = (variance / mean).max(1e-4 * mean).min(mean_of_edges);

    let blocks = Vec::from_iter(clusters.iter().map(|cluster| (sum(cluster, cluster) / 2.0, sum(cluster, nodes))));
    let of_edges = |mixing: f64| {
        let between = volume / 2.0 - blocks.iter().map(|(inside, _)| inside).sum::<f64>();
        let of_block = |&(inside, own): &(f64, f64)| {
            if inside > 0.0 { inside * (mixing + (1.0 - mixing) * volume / own).ln() } else { 0.0 }
        };
        between * mixing.ln() + blocks.iter().map(of_block).sum::<f64>()
    };
    let mut low = 0.0;
    let mut high = 1.0;
    while high - low > 1e-9 {
        let third = (high - low) / 3.0;
        if of_edges(low + third) < of_edges(high - third) { low += third } else { high -= third }
    }
    let ln_factorial = |n: usize| (1..=n).map(|factor| (factor as f64).ln()).sum::<f64>();
    let of_members =
        ln_factorial(nodes.len()) - clusters.iter().map(|cluster| ln_factorial(cluster.len())).sum::<f64>();
    let of_sizes =
        ln_factorial(nodes.len() - 1) - ln_factorial(clusters.len() - 1) - ln_factorial(nodes.len() - clusters.len());
    of_edges(high) / unit - 0.8 * (of_members + of_sizes)
}

/// The sets of nodes that edges or clusters link.
fn slow_components(matrix: &[Vec<f64>], labels: &[u32]) -> Vec<Vec<usize>> {
    let mut components: Vec<Vec<usize>> = Vec::new();
    for node in 0..matrix.len() {
        let is_linked = |others: &Vec<usize>| {
            others.iter().any(|&other| matrix[node][other] > 0.0 || labels[node] == labels[other])
        };
        let (linked, apart): (Vec<_>, Vec<_>) = components.into_iter().partition(is_linked);
        components = apart;
        components.push(linked.into_iter().flatten().chain([node]).collect());
    }
    components
}

/// Calls `visit` with every partition that begins with `labels`.
fn for_each_partition(labels: &mut Vec<u32>, nodes: usize, visit: &mut impl FnMut(&[u32])) {
    if labels.len() == nodes {
        return visit(labels);
    }
    for label in 0..=labels.iter().max().map_or(0, |highest| highest + 1) {
        labels.push(label);
        for_each_partition(labels, nodes, visit);
        labels.pop();
    }
}

/// A path through all nodes, and random edges that favour runs of `size` nodes.
fn with_groups(seed: u64, nodes: u32, size: u32, weighted: bool) -> Vec<Edge> {
    let mut random = random(seed);
    let mut edges = Vec::new();
    for (a, b) in (0..nodes).flat_map(|b| (0..b).map(move |a| (a, b))) {
        if b == a + 1 || random.random_bool(if a / size == b / size { 0.9 } else { 0.05 }) {
            edges.push((a, b, if weighted { f64::from(random.random_range(2..=8)) / 8.0 } else { 1.0 }));
        }
    }
    edges
}

proptest! {
    #![proptest_config(seeded(96))]
    #[test]
    fn the_measure_and_the_search_both_have_the_score_of_the_definition(
        seed: u64, nodes in 2..60u32, size in 1..12u32, weighted: bool,
    ) {
        let mut edges = random_edges(seed, nodes, weighted);
        edges.retain(|&(a, b, _)| a / 25 == b / 25);
        let count = edges.len() as f64;
        prop_assume!(count > 0.0);
        let matrix = matrix(nodes, &edges);
        edges.push((1, 1, 1.0));
        let (graph, context) = graph_and_context(nodes, &edges, 2);
        let clustering = Clustering::from_labels((0..nodes).map(|node| node / size).collect());
        let labels = clustering.labels();
        let components = slow_components(&matrix, labels);
        let within: f64 = components.iter().map(|nodes| slow_nats(&matrix, nodes, labels)).sum();

        let volume_of = |nodes: &[usize]| nodes.iter().flat_map(|&node| &matrix[node]).sum::<f64>();
        let shares = components.iter().map(|nodes| volume_of(nodes) / volume_of(&components.concat()));
        let between: f64 = shares.filter(|&share| share > 0.0).map(|share| -share * share.log2()).sum();
        let measured = crate::evaluate(&graph, &clustering, &context).unwrap().bits_saved.unwrap();
        prop_assert!((measured - between - within / 2f64.ln() / count).abs() < 1e-6);

        let rows = graph.adjacency(&context).unwrap();
        let model = Model::new(&rows, Some(labels), &context).unwrap();
        let problem = problem_on(&model, rows);
        let described = problem.objective.describe(&problem.cluster_totals(labels, &context).unwrap());
        prop_assert!((described.iter().map(|description| description.saved).sum::<f64>() - within).abs() < 1e-5);
    }
}

#[test]
fn on_tiny_graphs_the_search_finds_the_best_of_all_partitions() {
    let mut divided = 0;
    for seed in 0..40 {
        let nodes = 6 + seed as u32 % 3;
        let edges = with_groups(seed, nodes, 3 + seed as u32 % 2, seed % 4 < 2);
        let matrix = matrix(nodes, &edges);
        let all = Vec::from_iter(0..nodes as usize);
        let mut best = f64::NEG_INFINITY;
        for_each_partition(&mut Vec::new(), all.len(), &mut |labels| best = best.max(slow_nats(&matrix, &all, labels)));

        let (graph, context) = graph_and_context(nodes, &edges, 1);
        let rows = graph.adjacency(&context).unwrap();
        let model = Model::new(&rows, None, &context).unwrap();
        let run =
            Run { schedule: Schedule::of(Effort::Normal), seed, deadline: Deadline::default(), context: &context };
        let steps = &mut Steps::transient(&context);
        let problem = &problem_on(&model, rows);
        let found = guesses::search(problem, Start::Fresh(None), &run, steps).unwrap();
        let Described { labels, .. } = chance::keep_real(problem, found, &run, steps).unwrap();
        assert!(slow_nats(&matrix, &all, &labels) > best - 1e-6, "{seed}: {labels:?} misses {best}");
        divided += u32::from(best > 0.0);
    }
    assert!((10..40).contains(&divided), "{divided}");
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn a_rewired_copy_keeps_the_degrees_and_the_trees_but_few_other_edges(seed: u64, core in 2000..3000u32) {
        let mut edges = Vec::from_iter((0..core).flat_map(|node| [1, 2].map(|step| (node, (node + step) % core, 1.0))));
        edges.extend([(0, core, 1.0), (core, core + 1, 1.0), (core, core + 2, 1.0)]);
        let (graph, context) = graph_and_context(core + 3, &edges, 1);
        let rows = graph.adjacency(&context).unwrap();
        let copy = rewiring::rewire(&rows, &[&Vec::from_iter(0..core + 3)], 1, seed, &context).unwrap();
        let copy = copy.adjacency(&context).unwrap();
        prop_assert!((0..core + 3).all(|node| copy.degree(node) <= rows.degree(node)));
        // A few loops and repeats are dropped.
        prop_assert!(copy.arc_count() + 30 > rows.arc_count());
        let mut buffer = crate::graph::RowBuffer::default();
        prop_assert_eq!(copy.row(core, &mut buffer).targets, [0, core + 1, core + 2]);
        let kept = edges.iter().filter(|&&(a, b, _)| copy.row(a, &mut buffer).targets.contains(&b)).count();
        prop_assert!(kept < 30, "{kept}");
    }
}

#[test]
fn leaves_and_chains_hide_no_evidence_from_the_kernel() {
    // Two dense groups. Each edge is a chain of three, and each node has five leaves.
    let plain = with_groups(1, 16, 8, false);
    let mut labels = Vec::from_iter((0..16).map(|node| node / 8));
    let mut edges = Vec::new();
    let mut add_node = |beside: u32, edges: &mut Vec<Edge>| {
        labels.push(labels[beside as usize]);
        edges.push((beside, labels.len() as u32 - 1, 1.0));
        labels.len() as u32 - 1
    };
    for &(a, b, _) in &plain {
        let middle = add_node(a, &mut edges);
        let end = add_node(middle, &mut edges);
        edges.push((end, b, 1.0));
    }
    (0..80).for_each(|leaf| _ = add_node(leaf / 5, &mut edges));

    let (graph, context) = graph_and_context(labels.len() as u32, &edges, 1);
    let rows = graph.adjacency(&context).unwrap();
    let model = Model::new(&rows, None, &context).unwrap();
    let problem = problem_on(&model, rows);
    assert_eq!(kernel::are_evident(&problem, &labels, &context).unwrap(), [true]);
    let by_parity = Vec::from_iter((0..labels.len() as u32).map(|node| node % 2));
    assert_eq!(kernel::are_evident(&problem, &by_parity, &context).unwrap(), [false]);
}
