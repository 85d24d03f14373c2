//! `orcagraph verify` checks a graph file or a store.

use std::path::PathBuf;

use crate::cli::flags::common::CommonFlags;
use crate::cli::print::summary::Summary;
use crate::context::Context;
use crate::graph::Graph;
use crate::search::Store;

/// The arguments of `verify`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or a store
    file: PathBuf,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let mut summary = if Store::is_at(&arguments.file) {
        let store = Store::open(&arguments.file)?;
        store.verify(context)?;
        Summary::of_store(&store.info())
    } else {
        let graph = Graph::open(&arguments.file)?;
        graph.verify(context)?;
        Summary::of_graph(&graph.info())
    };
    summary.add("ok", true, "every checksum and invariant holds");
    summary.print_as_result(common)
}
