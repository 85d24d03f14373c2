//! What the unit tests share.

use std::sync::{Arc, Mutex};

use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::context::{Context, ContextOptions};
use crate::graph::{BuildOptions, Builder, EdgeBatch, Graph, Layout, Loops, Numbering};
use crate::observer::Observer;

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
    let weighted = edges.iter().any(|&(_, _, weight)| weight != 1.0);
    let options = BuildOptions { layout, weighted, loops: Loops::Keep, ..BuildOptions::default() };
    let numbering = Numbering::Declared { first: 0, count: nodes };
    let mut builder = Builder::new(context, numbering, options);
    let mut batch = EdgeBatch::default();
    for &(a, b, weight) in edges {
        batch.push([a, b], weighted.then_some(weight));
    }
    builder.add(batch).unwrap();
    context.run(|| builder.finish(None)).unwrap().graph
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
