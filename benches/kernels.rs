//! The heavy phases on a generated graph: `cargo bench`. `tools/benchmark` races the peers.

use std::io::{BufWriter, Write};
use std::sync::LazyLock;

use divan::Bencher;
use orcagraph::{Algorithm, ClusterOptions, Context, ContextOptions, Effort, Graph, Layout, Output, ReadOptions};
use rand::{RngExt, SeedableRng};
use tempfile::NamedTempFile;

const NODES: u32 = 200_000;
const EDGES_PER_NODE: u32 = 8;
const GROUP_SIZE: u32 = 20;

static CONTEXT: LazyLock<Context> = LazyLock::new(|| Context::new(ContextOptions::default()).unwrap());

/// Writes the edges of dense groups, with a tenth of the edges leading anywhere.
fn edge_list() -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut text = BufWriter::new(file.reopen().unwrap());
    for node in (0..NODES * EDGES_PER_NODE).map(|edge| edge / EDGES_PER_NODE) {
        let first = node - node % GROUP_SIZE;
        let reach = if random.random_bool(0.1) { 0..NODES } else { first..first + GROUP_SIZE };
        writeln!(text, "{node}\t{}", random.random_range(reach)).unwrap();
    }
    text.flush().unwrap();
    file
}

/// Converts the edge list to a graph file.
fn graph(layout: Layout) -> Graph {
    let folder = tempfile::tempdir().unwrap();
    let output = Output::file(folder.path().join("graph.ocg")).unwrap();
    orcagraph::convert(&[edge_list().path()], output, layout, &ReadOptions::default(), &CONTEXT).unwrap()
}

/// Times `cluster`, with the default options as `choose` changes them.
fn time_clustering(bencher: Bencher, layout: Layout, choose: impl FnOnce(&mut ClusterOptions)) {
    let graph = graph(layout);
    let mut options = ClusterOptions::default();
    choose(&mut options);
    bencher.counter(graph.info().edges).bench_local(|| orcagraph::cluster(&graph, &options, &CONTEXT).unwrap());
}

#[divan::bench(sample_count = 10)]
fn import(bencher: Bencher) {
    let text = edge_list();
    let read = || orcagraph::read_graph(text.path(), &ReadOptions::default(), &CONTEXT).unwrap();
    bencher.counter(NODES * EDGES_PER_NODE).bench_local(read);
}

#[divan::bench(args = [Layout::Packed, Layout::Plain], sample_count = 10)]
fn leiden_fast(bencher: Bencher, layout: Layout) {
    time_clustering(bencher, layout, |options| {
        options.algorithm = Algorithm::Leiden;
        options.effort = Some(Effort::Fast);
    });
}

#[divan::bench(args = [Layout::Packed, Layout::Plain], sample_count = 10)]
fn orca_and_finish(bencher: Bencher, layout: Layout) {
    time_clustering(bencher, layout, |_| {});
}

#[divan::bench(sample_count = 10)]
fn orca_alone(bencher: Bencher) {
    time_clustering(bencher, Layout::Packed, |options| options.paper = true);
}

#[divan::bench(sample_count = 10)]
fn evaluate(bencher: Bencher) {
    let graph = graph(Layout::Packed);
    let clustered = orcagraph::cluster(&graph, &ClusterOptions::default(), &CONTEXT).unwrap();
    bencher
        .counter(graph.info().edges)
        .bench_local(|| orcagraph::evaluate(&graph, clustered.clustering(), &CONTEXT).unwrap());
}

fn main() {
    divan::main();
}
