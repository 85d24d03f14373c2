//! What the unit tests share. A test imports all of it, which includes proptest's prelude.

use std::sync::{Arc, Mutex};

pub(crate) use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::context::{Context, ContextOptions};
use crate::graph::{BuildOptions, Builder, EdgeBatch, Graph, Layout, Loops, Numbering, Row};
use crate::observer::Observer;
pub(crate) use crate::parallel::scramble;

/// An edge's two ends and its weight.
pub(crate) type Edge = (u32, u32, f64);

/// Configures a property test to run the same `cases` cases every time.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Makes a reproducible source of random numbers.
pub(crate) fn random(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Makes a context with the default budget.
pub(crate) fn context(threads: usize) -> Context {
    Context::new(ContextOptions { threads: Some(threads), ..ContextOptions::default() }).unwrap()
}

/// The notices that a context has given.
#[derive(Default)]
pub(crate) struct Notices {
    texts: Mutex<Vec<String>>,
}

impl Notices {
    /// Removes and returns the notices so far.
    pub(crate) fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.texts.lock().unwrap())
    }
}

impl Observer for Notices {
    fn notice(&self, text: &str) {
        self.texts.lock().unwrap().push(text.to_owned());
    }
}

/// Makes a context, and the record of its notices.
pub(crate) fn context_with_notices(threads: usize) -> (Context, Arc<Notices>) {
    let notices = Arc::new(Notices::default());
    let options =
        ContextOptions { threads: Some(threads), observer: Some(notices.clone()), ..ContextOptions::default() };
    (Context::new(options).unwrap(), notices)
}

/// Draws distinct edges without loops, mostly between nearby nodes, so that there are triangles and runs.
///
/// Weights are eighths up to 1, whose sums are exact.
pub(crate) fn random_edges(seed: u64, nodes: u32, weighted: bool) -> Vec<Edge> {
    let mut random = random(seed);
    let mut edges = std::collections::BTreeMap::new();
    for _ in 0..random.random_range(0..=6 * nodes) {
        let a = random.random_range(0..nodes);
        let reach = if random.random_bool(0.8) { 8 } else { nodes };
        let b = (a + random.random_range(0..reach)) % nodes;
        let weight = if weighted { f64::from(random.random_range(1..=8)) / 8.0 } else { 1.0 };
        if a != b {
            edges.insert((a.min(b), a.max(b)), weight);
        }
    }
    // With a largest weight of 1, rows have the weights as they are given.
    if let Some(mut first) = edges.first_entry() {
        first.insert(1.0);
    }
    edges.into_iter().map(|((a, b), weight)| (a, b, weight)).collect()
}

/// Builds a graph, which is weighted unless every weight is 1. Loops are kept.
pub(crate) fn graph(nodes: u32, edges: &[Edge], layout: Layout, context: &Context) -> Graph {
    build(nodes, edges, BuildOptions { layout, ..BuildOptions::default() }, context)
}

/// Builds a packed [`graph`], in a new context with so many threads.
pub(crate) fn graph_and_context(nodes: u32, edges: &[Edge], threads: usize) -> (Graph, Context) {
    let context = context(threads);
    (graph(nodes, edges, Layout::Packed, &context), context)
}

/// Builds a graph like [`graph`] that keeps the directions of its arcs.
pub(crate) fn directed_graph(nodes: u32, arcs: &[Edge], context: &Context) -> Graph {
    build(nodes, arcs, BuildOptions { keeps_directions: true, ..BuildOptions::default() }, context)
}

fn build(nodes: u32, edges: &[Edge], options: BuildOptions, context: &Context) -> Graph {
    let weighted = edges.iter().any(|&(_, _, weight)| weight != 1.0);
    graph_with(nodes, edges, BuildOptions { weighted, loops: Loops::Keep, ..options }, context)
}

/// Builds a graph with exactly these options, from several batches if there are many edges.
pub(crate) fn graph_with(nodes: u32, edges: &[Edge], options: BuildOptions, context: &Context) -> Graph {
    let mut builder = Builder::new(context, Numbering::Declared { first: 0, count: nodes }, options);
    for part in edges.chunks(500) {
        let mut batch = EdgeBatch::default();
        part.iter().for_each(|&(a, b, weight)| batch.push([a, b], options.weighted.then_some(weight)));
        builder.add(batch).unwrap();
    }
    context.run(|| builder.finish(None)).unwrap().graph
}

/// Lists the targets and the weights of a row.
pub(crate) fn listed(row: Row) -> Vec<(u32, f64)> {
    row.targets.iter().enumerate().map(|(index, &target)| (target, row.weight(index))).collect()
}

/// Returns the adjacency matrix, with 0 for no edge.
pub(crate) fn matrix(nodes: u32, edges: &[Edge]) -> Vec<Vec<f64>> {
    let mut matrix = vec![vec![0.0; nodes as usize]; nodes as usize];
    for &(a, b, weight) in edges {
        matrix[a as usize][b as usize] = weight;
        matrix[b as usize][a as usize] = weight;
    }
    matrix
}

/// Distinct arcs, of which some are loops and some lead both ways. Some nodes have none that leave them.
pub(crate) fn random_arcs(seed: u64, nodes: u32, weighted: bool) -> Vec<Edge> {
    let mut random = random(!seed);
    let mut arcs = Vec::new();
    for (a, b, weight) in random_edges(seed, nodes, weighted) {
        match random.random_range(0..5) {
            0 | 1 => arcs.push((a, b, weight)),
            2 => arcs.push((b, a, weight)),
            _ => arcs.extend([(a, b, weight), (b, a, if weighted { 0.375 } else { 1.0 })]),
        }
    }
    arcs.extend((0..nodes).filter(|_| random.random_bool(0.1)).map(|node| (node, node, 1.0)));
    arcs
}

/// The share of a random walk's steps that go from each node to each, by the definition. It is all 0 without edges.
///
/// The directed walk jumps with a chance of 0.15, and from a dead end always, to the source of a random arc. Jumps are
/// not counted as steps.
pub(crate) fn walk_flows(nodes: u32, edges: &[Edge], is_directed: bool) -> Vec<Vec<f64>> {
    let nodes = nodes as usize;
    let mut flows = vec![vec![0.0; nodes]; nodes];
    for &(a, b, weight) in edges {
        flows[a as usize][b as usize] += weight;
        if !is_directed && a != b {
            flows[b as usize][a as usize] += weight;
        }
    }
    if is_directed && !edges.is_empty() {
        let out_weights: Vec<f64> = flows.iter().map(|row| row.iter().sum()).collect();
        let total_weight: f64 = out_weights.iter().sum();
        let mut ranks = vec![1.0 / nodes as f64; nodes];
        for _ in 0..250 {
            let mut next = vec![0.0; nodes];
            for &(a, b, weight) in edges {
                next[b as usize] += 0.85 * ranks[a as usize] * weight / out_weights[a as usize];
            }
            let jumping = 1.0 - next.iter().sum::<f64>();
            ranks = next.iter().zip(&out_weights).map(|(rank, out)| rank + jumping * out / total_weight).collect();
        }
        for &(a, b, weight) in edges {
            flows[a as usize][b as usize] = ranks[a as usize] * weight / out_weights[a as usize];
        }
    }
    let total = flows.iter().flatten().sum::<f64>().max(f64::MIN_POSITIVE);
    flows.iter().map(|row| row.iter().map(|flow| flow / total).collect()).collect()
}

/// The map equation by its definition, as a sum of entropies. `levels` label the nodes, coarsest first.
pub(crate) fn slow_codelength(flows: &[Vec<f64>], levels: &[Vec<u32>], markov_time: f64) -> f64 {
    fn of_cluster(flows: &[Vec<f64>], members: &[usize], levels: &[Vec<u32>], markov_time: f64) -> f64 {
        let crossing = |inside: &[usize], flow: &dyn Fn(usize, usize) -> f64| -> f64 {
            let outside = || (0..flows.len()).filter(|node| !inside.contains(node));
            markov_time * outside().flat_map(|other| inside.iter().map(move |&node| flow(node, other))).sum::<f64>()
        };
        let mut rates = vec![crossing(members, &|node, other| flows[node][other])];
        let mut below = 0.0;
        if let Some((labels, finer)) = levels.split_first() {
            let mut children = std::collections::BTreeMap::<u32, Vec<usize>>::new();
            for &node in members {
                children.entry(labels[node]).or_default().push(node);
            }
            if children.len() == 1 {
                return of_cluster(flows, members, finer, markov_time);
            }
            for child in children.values() {
                rates.push(crossing(child, &|node, other| flows[other][node]));
                below += of_cluster(flows, child, finer, markov_time);
            }
        } else {
            rates.extend(members.iter().map(|&node| flows.iter().map(|row| row[node]).sum::<f64>()));
        }
        let total: f64 = rates.iter().sum();
        below + rates.iter().filter(|&&rate| rate > 0.0).map(|rate| -rate * (rate / total).log2()).sum::<f64>()
    }
    of_cluster(flows, &Vec::from_iter(0..flows.len()), levels, markov_time)
}
