//! `orcagraph local` finds the cluster around each given node.

use std::path::PathBuf;

use crate::cli::flags::common::CommonFlags;
use crate::cli::flags::local::LocalFlags;
use crate::cli::flags::reading::ReadingFlags;
use crate::cli::outputs::Outputs;
use crate::cli::print::local::summarise_local_clusters;
use crate::cli::print::progress;
use crate::cluster::local;
use crate::context::Context;
use crate::export::write_local_clusters;
use crate::import::{read_graph, read_node_ids};

/// The arguments of `local`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file, of which only what is reached is read; or any supported file, which is read first
    input: PathBuf,
    /// The ids of the nodes to find clusters around
    #[arg(required_unless_present = "seeds", value_name = "NODE", allow_negative_numbers = true)]
    nodes: Vec<String>,
    /// Also the nodes in this file, one a line; - is standard input
    #[arg(long = "seed-nodes", value_name = "FILE")]
    seeds: Option<PathBuf>,
    /// Where the rows of seed and node go [default: standard output, or nowhere with --json]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: LocalFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let options = arguments.flags.options();
    options.check()?;
    let mut inputs = vec![&arguments.input];
    inputs.extend(&arguments.seeds);
    let mut outputs = Outputs::protecting(&inputs, &arguments.reading, common)?;
    let output = outputs.open_result(arguments.output.as_deref(), common)?;

    let mut seeds = arguments.nodes;
    if let Some(path) = arguments.seeds {
        seeds.extend(read_node_ids(path, context)?);
    }
    let graph = read_graph(&arguments.input, &arguments.reading.options(), context)?;
    let clusters = local(&graph, &seeds, &options, context)?;

    if let Some(mut output) = output {
        progress::clear_bar();
        write_local_clusters(&clusters, &mut output, context)?;
        output.commit()?;
    }
    summarise_local_clusters(&clusters, &options).print_beside_result(common)
}
