//! `orcagraph evaluate` measures a clustering.

use std::path::PathBuf;

use crate::cli::flags::common::CommonFlags;
use crate::cli::flags::evaluate::EvaluateFlags;
use crate::cli::flags::reading::ReadingFlags;
use crate::cli::outputs::refuse_stdin_twice;
use crate::cli::print::clustering::{Evaluated, summarise_evaluation};
use crate::context::Context;
use crate::error::require;
use crate::import::{read_clustering, read_graph, read_hierarchy, read_truth};

/// The arguments of `evaluate`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// Two columns, node and cluster; or one label a line, in node order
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
    let EvaluateFlags { truth_format, nested, directed } = arguments.flags;
    require(arguments.truth.is_some() || truth_format.is_none(), "--truth-format needs --truth")?;
    let mut inputs = vec![&arguments.input, &arguments.clustering];
    inputs.extend(&arguments.truth);
    refuse_stdin_twice(&inputs, &arguments.reading)?;

    let graph = read_graph(&arguments.input, &arguments.reading.options_with(directed), context)?;
    let evaluated = if nested {
        Evaluated::Tree(read_hierarchy(&arguments.clustering, &graph, context)?)
    } else {
        Evaluated::Flat(read_clustering(&arguments.clustering, &graph, context)?)
    };
    let truth = arguments.truth.map(|path| read_truth(path, truth_format, &graph, context)).transpose()?;
    summarise_evaluation(&graph, &evaluated, truth.as_ref(), directed, context)?.print_as_result(common)
}
