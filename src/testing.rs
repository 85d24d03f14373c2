//! What the unit tests share.

use std::sync::{Arc, Mutex};

use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::context::{Context, ContextOptions};
use crate::graph::Graph;
use crate::graph::{BuildOptions, Layout, Loops};
use crate::observer::Observer;

pub(crate) type Edge = (u32, u32, f64);

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn random(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

pub(crate) fn context(threads: usize) -> Context {
    Context::new(ContextOptions { threads: Some(threads), ..ContextOptions::default() }).unwrap()
}

/// The notices that a context has given.
#[derive(Default)]
pub(crate) struct Notices(Mutex<Vec<String>>);

impl Notices {
    pub(crate) fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

impl Observer for Notices {
    fn notice(&self, text: &str) {
        self.0.lock().unwrap().push(text.to_owned());
    }
}

/// A context, and the record of its notices.
pub(crate) fn context_with_notices(threads: usize) -> (Context, Arc<Notices>) {
    let notices = Arc::new(Notices::default());
    let options =
        ContextOptions { threads: Some(threads), observer: Some(notices.clone()), ..ContextOptions::default() };
    (Context::new(options).unwrap(), notices)
}

/// Distinct edges without loops, mostly between nearby nodes, so that there are triangles and runs.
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
    if let Some(mut first) = edges.first_entry() {
        first.insert(1.0);
    }
    edges.into_iter().map(|((a, b), weight)| (a, b, weight)).collect()
}

/// The graph is weighted unless every weight is 1. Loops are kept.
pub(crate) fn graph(nodes: u32, edges: &[Edge], layout: Layout, context: &Context) -> Graph {
    let weighted = edges.iter().any(|edge| edge.2 != 1.0);
    let options = BuildOptions { layout, loops: Loops::Keep, ..BuildOptions::default() };
    let numbering = crate::graph::Numbering::Declared { first: 0, count: nodes };
    let mut builder = crate::graph::Builder::new(context, numbering, weighted, options);
    let mut batch = crate::graph::EdgeBatch::default();
    edges.iter().for_each(|&(a, b, weight)| batch.push([a, b], weighted.then_some(weight)));
    builder.add(batch).unwrap();
    context.run(|| builder.finish(None)).unwrap().0
}

/// The adjacency matrix, with 0 for no edge.
pub(crate) fn matrix(nodes: u32, edges: &[Edge]) -> Vec<Vec<f64>> {
    let mut matrix = vec![vec![0.0; nodes as usize]; nodes as usize];
    for &(a, b, weight) in edges {
        matrix[a as usize][b as usize] = weight;
        matrix[b as usize][a as usize] = weight;
    }
    matrix
}
