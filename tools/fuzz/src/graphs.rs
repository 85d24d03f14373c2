//! The readers of graphs. What they accept must verify, and must survive being exported and read again.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use orcagraph::graph::Loops;
use orcagraph::import::Format;
use orcagraph::{Context, ContextOptions, ExportOptions, Graph, Layout, ReadOptions, WeightColumn};

use crate::harness::{CONTEXT, accepted, context_with, file, output, path, split_choices};

static CANCEL: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// A context whose jobs stop when `CANCEL` is raised.
static CANCELLABLE: LazyLock<Context> = LazyLock::new(|| {
    let mut options = ContextOptions::default();
    options.cancel = CANCEL.clone();
    context_with(options)
});

/// Fuzzes the reader of a format. For WebGraph, a zero byte parts the properties from the graph.
pub fn read(input: &[u8], format: Format) {
    let (text, choices) = split_choices(input);
    let mut options = ReadOptions::default();
    options.format = choices.has(0).then_some(format);
    options.loops = choices.has(1).then_some(Loops::Keep);
    options.keep_directions = choices.has(2);
    options.bipartite = choices.has(3);
    options.weight = if choices.has(4) { WeightColumn::None } else { WeightColumn::Detect };
    let source = match (format, text.iter().position(|&byte| byte == 0)) {
        (Format::WebGraph, Some(end)) => {
            file("input.properties", &text[..end]);
            file("input.graph", &text[end + 1..])
        }
        _ => file("input", text),
    };
    let layout = if choices.has(5) { Layout::Plain } else { Layout::Packed };
    let convert = || orcagraph::convert(&[source], output("graph.ocg"), layout, &options, &CANCELLABLE);
    let is_long_number = |digits: &[u8]| digits.iter().all(|&byte| byte.is_ascii_digit() || byte == 0);
    let converted = if text.windows(5).any(is_long_number) { with_time_limit(convert) } else { convert() };
    if accepted(converted).is_none_or(|graph| graph.info().nodes > 5000) {
        return;
    }
    let graph = Graph::open(path("graph.ocg")).unwrap();
    graph.verify(&CONTEXT).unwrap();
    let names = match format {
        Format::Gml | Format::Pajek => ["copy.gml", "copy.tsv"],
        Format::GraphMl | Format::Dot => ["copy.dot", "copy.graphml"],
        Format::Parquet => ["copy.parquet", "copy.csv"],
        _ => ["copy.tsv", "copy.csv"],
    };
    assert_reads_back(&graph, names[usize::from(choices.has(6))]);
}

/// Runs a job, and cancels it after 20 ms.
///
/// A header may rightly declare millions of nodes without edges, which takes a while.
fn with_time_limit<T>(job: impl FnOnce() -> T) -> T {
    let (done, waiting) = channel::<()>();
    let result = std::thread::scope(|scope| {
        scope.spawn(move || {
            let _ = waiting.recv_timeout(Duration::from_millis(20));
            CANCEL.store(true, Relaxed);
        });
        let result = job();
        drop(done);
        result
    });
    CANCEL.store(false, Relaxed);
    result
}

/// Asserts that a graph, if it can be exported under `name`, reads back the same.
fn assert_reads_back(graph: &Graph, name: &str) {
    if accepted(orcagraph::export(graph, &ExportOptions::default(), output(name), &CONTEXT)).is_none() {
        return;
    }
    let mut options = ReadOptions::default();
    options.loops = Some(Loops::Keep);
    let copy = orcagraph::read_graph(path(name), &options, &CONTEXT).unwrap();
    let ids = |graph: &Graph| Vec::from_iter(graph.node_ids(&CONTEXT).unwrap());
    assert_eq!(copy.info().edges, graph.info().edges, "{name}");
    if graph.info().isolated == 0 {
        assert_eq!(ids(&copy), ids(graph), "{name}");
        assert_eq!(copy.info().total_weight, graph.info().total_weight, "{name}");
    }
}
