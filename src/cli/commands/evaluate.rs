//! `orcagraph evaluate` measures a clustering.

use std::path::PathBuf;

use crate::cli::flags::common::CommonFlags;
use crate::cli::flags::evaluate::EvaluateFlags;
use crate::cli::flags::reading::ReadingFlags;
use crate::cli::outputs::refuse_stdin_twice;
use crate::cli::print::clustering::{Evaluated, summarise_evaluation};
use crate::context::Context;
use crate::import::read_graph;

/// The arguments of `evaluate`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// A table with columns of node and cluster; one label a line, in node order; or one cluster a line
    clustering: PathBuf,
    /// Also compare with this clustering, or with these groups of nodes, one a line, which may overlap
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    flags: EvaluateFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let flags = arguments.flags;
    flags.check(arguments.truth.is_some())?;
    let mut inputs = vec![&arguments.input, &arguments.clustering];
    inputs.extend(&arguments.truth);
    refuse_stdin_twice(&inputs, &arguments.reading)?;

    let graph = read_graph(&arguments.input, &arguments.reading.options_with(flags.directed), context)?;
    let file = flags.columns.file(arguments.clustering);
    let evaluated = if flags.nested {
        Evaluated::Tree(file.read_hierarchy(&graph, context)?)
    } else {
        Evaluated::Flat(file.read(&graph, context)?)
    };
    let truth = arguments.truth.map(|path| flags.read_truth(&path, &graph, context)).transpose()?;
    summarise_evaluation(&graph, &evaluated, truth.as_ref(), &flags, context)?.print_as_result(common)
}
