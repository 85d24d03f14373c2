//! The entry point of every fuzz target. `FUZZ_FOLDER` ends in the target's name; see `run`.
#![no_main]

mod binary;
mod container;
mod graphs;
mod harness;
mod tables;

/// The decoder of peers' messages is private, so its source is compiled here, beside what it names.
#[path = "../../../src/codec.rs"]
#[allow(unused, reason = "the engine uses the rest")]
mod codec;
mod error {
    pub use orcagraph::{Error, Result};
}

use orcagraph::import::Format;

use crate::codec::Encode;
use crate::harness::{TARGET_FOLDER, target};

libfuzzer_sys::fuzz_target!(init: start(), |input: &[u8]| fuzz(input));

/// Writes the seeds that are made from fixtures, and lets the panics pass that the library catches.
fn start() {
    binary::write_seeds(target(), &TARGET_FOLDER.join("corpus"));
    // The library catches the Parquet crate's panics.
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() != Some("orcagraph-parquet") {
            abort(panic);
        }
    }));
}

fn fuzz(input: &[u8]) {
    match target() {
        "adjacency" => graphs::read(input, Format::AdjacencyList),
        "archive" => graphs::read(input, Format::EdgeList),
        "dimacs" => graphs::read(input, Format::Dimacs),
        "dot" => graphs::read(input, Format::Dot),
        "edgelist" => graphs::read(input, Format::EdgeList),
        "gml" => graphs::read(input, Format::Gml),
        "graphml" => graphs::read(input, Format::GraphMl),
        "gexf" => graphs::read(input, Format::Gexf),
        "jsonl" => graphs::read(input, Format::JsonLines),
        "node-link" => graphs::read(input, Format::NodeLink),
        "ntriples" => graphs::read(input, Format::NTriples),
        "lgl" => graphs::read(input, Format::Lgl),
        "matrix" => graphs::read(input, Format::LabelledMatrix),
        "ncol" => graphs::read(input, Format::Ncol),
        "sif" => graphs::read(input, Format::Sif),
        "metis" => graphs::read(input, Format::Metis),
        "mtx" => graphs::read(input, Format::MatrixMarket),
        "pajek" => graphs::read(input, Format::Pajek),
        "parquet" => graphs::read(input, Format::Parquet),
        "webgraph" => graphs::read(input, Format::WebGraph),
        "webgraph-text" => graphs::read(input, Format::WebGraphText),
        "sqlite" => tables::database(input),
        "clustering" => tables::clustering(input),
        "texts" => tables::texts(input),
        "lists" => tables::lists(input),
        "graph-file" => binary::graph_file(input),
        "store" => binary::store(input),
        "wire" => wire(input),
        other => panic!("there is no target {other}"),
    }
}

/// Fuzzes the decoder of messages. What decodes must encode to the bytes that it came from.
fn wire(input: &[u8]) {
    type Message = (Vec<(u64, Vec<(u32, f64)>)>, (Box<[[u32; 2]]>, Vec<u128>));
    let mut rest = input;
    let mut again = Vec::new();
    if let Some(message) = Message::decode(&mut rest) {
        message.encode(&mut again);
        assert_eq!([&again, rest].concat(), input);
    }
    orcagraph::Result::<Message>::decode(&mut &input[..]);
}
