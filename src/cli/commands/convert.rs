//! `orcagraph convert` writes a graph file.

use std::path::PathBuf;

use crate::cli::flags::CommonFlags;
use crate::cli::outputs::Outputs;
use crate::cli::print::summary::Summary;
use crate::error::require;
use crate::import::{UpdateOptions, update};
use crate::{Context, Graph, Layout, ReadOptions, Result, convert};

/// The arguments of `convert`.
#[derive(clap::Args)]
pub struct Arguments {
    /// The graph, or the shards of one edge list, or a folder of them; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The graph file to write
    #[arg(long, short, value_name = "GRAPH.ocg")]
    output: PathBuf,
    /// Edges to take out of INPUT, which is then a graph file; may be repeated
    #[arg(long, value_name = "FILE")]
    remove: Vec<PathBuf>,
    /// Edges to add to it after that; may be repeated
    #[arg(long, value_name = "FILE")]
    add: Vec<PathBuf>,
    /// How the rows are stored; results are the same for both [default: packed, or with --add or --remove, as before]
    #[arg(long)]
    layout: Option<Layout>,
    #[command(flatten)]
    reading: ReadOptions,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<Summary> {
    let Arguments { inputs, output, remove, add, layout, reading } = arguments;
    let all_inputs = Vec::from_iter(inputs.iter().chain(&remove).chain(&add));
    let output = Outputs::protecting(&all_inputs, &reading, common)?.open(&output)?;
    if remove.is_empty() && add.is_empty() {
        return Ok(Summary::of_graph(&convert(&inputs, output, layout.unwrap_or_default(), &reading, context)?.info()));
    }
    require(inputs.len() == 1, "--add and --remove change one graph file; give each further file its own --add")?;
    let options = UpdateOptions { remove, add, reading, layout };
    let (graph, counts) = update(&Graph::open(&inputs[0])?, &options, output, context)?;
    let mut summary = Summary::of_graph(&graph.info());
    summary.add_count("removed", counts.removed);
    summary.add_count("absent", counts.absent);
    summary.add_count("added", counts.added);
    summary.add_count("repeated", counts.repeated);
    summary.add_count("new_nodes", counts.new_nodes);
    Ok(summary)
}
