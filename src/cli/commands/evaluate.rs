//! `orcagraph evaluate` measures a clustering.

use std::path::PathBuf;

use crate::cli::flags::common::CommonFlags;
use crate::cli::flags::reading::ReadingFlags;
use crate::cli::outputs::refuse_stdin_twice;
use crate::cli::print::clustering::summarise_evaluation;
use crate::context::Context;
use crate::import::{read_clustering, read_graph, read_partial_clustering};

/// The arguments of `evaluate`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// Two columns, node and cluster; or one label a line, in node order
    clustering: PathBuf,
    /// Also compare with this clustering, on the nodes that it covers
    #[arg(long, value_name = "CLUSTERING")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let mut inputs = vec![&arguments.input, &arguments.clustering];
    inputs.extend(&arguments.truth);
    refuse_stdin_twice(&inputs, &arguments.reading)?;

    let graph = read_graph(&arguments.input, &arguments.reading.options(), context)?;
    let clustering = read_clustering(&arguments.clustering, &graph, context)?;
    let truth = arguments.truth.map(|path| read_partial_clustering(path, &graph, context)).transpose()?;
    summarise_evaluation(&graph, &clustering, truth.as_ref(), context)?.print_as_result(common)
}
