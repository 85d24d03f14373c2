//! `orcagraph convert` writes a graph file.

use std::path::PathBuf;

use crate::cli::flags::CommonFlags;
use crate::cli::outputs::Outputs;
use crate::cli::print::summary::Summary;
use crate::{Context, Layout, ReadOptions, Result, convert};

/// The arguments of `convert`.
#[derive(clap::Args)]
pub struct Arguments {
    /// The graph, or the shards of one edge list, or a folder of them; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The graph file to write
    #[arg(long, short, value_name = "GRAPH.ocg")]
    output: PathBuf,
    /// How the rows are stored; results are the same for both
    #[arg(long, default_value = "packed")]
    layout: Layout,
    #[command(flatten)]
    reading: ReadOptions,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<()> {
    let Arguments { inputs, output, layout, reading } = arguments;
    let output = Outputs::protecting(&inputs, &reading, common)?.open(&output)?;
    let graph = convert(&inputs, output, layout, &reading, context)?;
    Summary::of_graph(&graph.info()).print_beside_result(common)
}
