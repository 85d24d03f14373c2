//! The readers of all that is not a graph: clusterings, texts, databases and lists.

use std::path::Path;
use std::sync::LazyLock;

use orcagraph::{Graph, IndexOptions, Peers, ReadOptions};

use crate::harness::{CONTEXT, accepted, file, output, path, split_choices};

/// Two small graphs: one with numbers as ids, and one with awkward texts.
const EDGES: [&[u8]; 2] = [b"1 2\n2 3\n", "source,target\na,b\nb,#c d\n#c d,=é\n".as_bytes()];

static GRAPHS: LazyLock<[Graph; 2]> = LazyLock::new(|| {
    EDGES.map(|edges| orcagraph::read_graph(file("edges", edges), &ReadOptions::default(), &CONTEXT).unwrap())
});

/// Fuzzes the readers of clusterings. What is read must be written so that it reads the same.
pub fn clustering(input: &[u8]) {
    let (text, choices) = split_choices(input);
    let graph = &GRAPHS[usize::from(choices.has(0))];
    let source = file("input", text);
    if choices.has(1) {
        accepted(orcagraph::import::read_partial_clustering(&source, graph, &CONTEXT));
        let format = choices.has(2).then_some(orcagraph::import::TruthFormat::Groups);
        accepted(orcagraph::read_truth(&source, format, graph, &CONTEXT));
        if let Some(hierarchy) = accepted(orcagraph::read_hierarchy(&source, graph, &CONTEXT)) {
            orcagraph::evaluate_levels(graph, &hierarchy, &CONTEXT).unwrap();
        }
    } else if let Some(clustering) = accepted(orcagraph::read_clustering(&source, graph, &CONTEXT)) {
        let name = if choices.has(2) { "copy.csv" } else { "copy.tsv" };
        let mut copy = output(name);
        orcagraph::write_clustering(graph, &clustering, &mut copy, &CONTEXT).unwrap();
        copy.commit().unwrap();
        assert_eq!(orcagraph::read_clustering(path(name), graph, &CONTEXT).unwrap(), clustering);
    }
}

/// Fuzzes the reader of nodes' texts.
pub fn texts(input: &[u8]) {
    let (text, choices) = split_choices(input);
    assert_indexes(&file("edges", EDGES[usize::from(choices.has(0))]), Some(&file("input", text)));
}

/// Fuzzes the reader of SQLite databases.
pub fn database(input: &[u8]) {
    for ending in ["-journal", "-wal", "-shm"] {
        let _ = std::fs::remove_file(path(&format!("input{ending}")));
    }
    assert_indexes(&file("input", input), None);
}

/// Asserts that a corpus, if it can be read, makes a store that verifies.
fn assert_indexes(graph: &Path, texts: Option<&Path>) {
    if let Some(corpus) = accepted(orcagraph::read_corpus(graph, texts, &ReadOptions::default(), &CONTEXT)) {
        let mut options = IndexOptions::default();
        let pairs = (0..corpus.graph().info().nodes as u32).map(|node| node / 2);
        options.clustering = Some(orcagraph::Clustering::from_labels(pairs.collect()));
        orcagraph::index(&corpus, &options, output("store.ocs"), &CONTEXT).unwrap().verify(&CONTEXT).unwrap();
    }
}

/// Fuzzes the readers of files with an item a line: seeds, queries, hosts, and the nodes' ids.
pub fn lists(input: &[u8]) {
    let source = file("input", input);
    accepted(orcagraph::import::read_node_ids(&source, &CONTEXT));
    accepted(orcagraph::import::read_queries(&source, &CONTEXT));
    accepted(Peers::from_files(&source, 0, &source));
    let mut options = ReadOptions::default();
    options.labels = Some(source);
    if let Some(graph) = accepted(orcagraph::read_graph(file("edges", EDGES[0]), &options, &CONTEXT)) {
        let mut copy = output("copy");
        orcagraph::export::write_node_ids(&graph, &mut copy, &CONTEXT).unwrap();
        copy.commit().unwrap();
        let ids = Vec::from_iter(graph.node_ids(&CONTEXT).unwrap());
        assert_eq!(orcagraph::import::read_node_ids(path("copy"), &CONTEXT).unwrap(), ids);
    }
}
