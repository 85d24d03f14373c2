//! `orcagraph info` describes a graph or a store, and `orcagraph verify` checks it first.

use std::path::PathBuf;

use crate::cli::flags::CommonFlags;
use crate::cli::print::summary::Summary;
use crate::error::{Result, require};
use crate::{Context, Graph, ReadOptions, Store, read_graph};

/// The arguments of `info`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or a store, which is described at once; or any supported file, which is read first
    file: PathBuf,
    #[command(flatten)]
    reading: ReadOptions,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<()> {
    let summary = if Store::is_at(&arguments.file) {
        let rule = "flags for reading a graph do not apply, since the input is a store";
        require(arguments.reading == ReadOptions::default(), rule)?;
        Summary::of_store(&Store::open(&arguments.file)?.info())
    } else {
        Summary::of_graph(&read_graph(&arguments.file, &arguments.reading, context)?.info())
    };
    summary.print_as_result(common)
}

/// The arguments of `verify`.
#[derive(clap::Args)]
pub struct VerifyArguments {
    /// A graph file or a store
    file: PathBuf,
}

pub fn run_verify(arguments: VerifyArguments, common: &CommonFlags, context: &Context) -> Result<()> {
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
