//! `orcagraph local` finds the cluster around each given node.

use std::path::PathBuf;

use indicatif::HumanCount;
use serde_json::{Value, json};

use crate::cli::flags::CommonFlags;
use crate::cli::outputs::Outputs;
use crate::cli::print::progress;
use crate::cli::print::summary::{Summary, decimal, word_for};
use crate::cluster::{LocalCluster, LocalOptions, local};
use crate::export::write_local_clusters;
use crate::import::{read_graph, read_node_ids};
use crate::{Context, ReadOptions, Result};

/// The readable summary lists no more clusters than this.
const MAX_LISTED: usize = 20;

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
    options: LocalOptions,
    #[command(flatten)]
    reading: ReadOptions,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<()> {
    let options = arguments.options;
    options.check()?;
    let mut inputs = vec![&arguments.input];
    inputs.extend(&arguments.seeds);
    let mut outputs = Outputs::protecting(&inputs, &arguments.reading, common)?;
    let output = outputs.open_result(arguments.output.as_deref(), common)?;

    let mut seeds = arguments.nodes;
    if let Some(path) = arguments.seeds {
        seeds.extend(read_node_ids(path, context)?);
    }
    let graph = read_graph(&arguments.input, &arguments.reading, context)?;
    let clusters = local(&graph, &seeds, &options, context)?;

    if let Some(mut output) = output {
        progress::clear_bar();
        write_local_clusters(&clusters, &mut output, context)?;
        output.commit()?;
    }
    summarise_local_clusters(&clusters, &options).print_beside_result(common)
}

/// Describes the cluster around each seed.
pub fn summarise_local_clusters(clusters: &[LocalCluster], options: &LocalOptions) -> Summary {
    let mut summary = Summary::default();
    summary.add_key("algorithm", word_for(options.algorithm));
    summary.add_key("clusters", clusters.iter().map(to_json).collect::<Value>());
    summary.add_text("      size    fitness  conductance    visited  seed\n");
    for cluster in clusters.iter().take(MAX_LISTED) {
        let size = HumanCount(cluster.nodes.len() as u64).to_string();
        let fitness = decimal(cluster.fitness);
        let conductance = decimal(cluster.conductance);
        let visited = HumanCount(cluster.visited).to_string();
        let seed = cluster.seed.escape_debug();
        summary.add_text(&format!("{size:>10}{fitness:>11}{conductance:>13}{visited:>11}  {seed}\n"));
    }
    if clusters.len() > MAX_LISTED {
        summary.add_text(&format!("and {} more; --json lists all\n", clusters.len() - MAX_LISTED));
    }
    summary
}

fn to_json(cluster: &LocalCluster) -> Value {
    json!({
        "seed": cluster.seed,
        "size": cluster.nodes.len(),
        "fitness": cluster.fitness,
        "conductance": cluster.conductance,
        "visited": cluster.visited,
        "nodes": cluster.nodes,
    })
}
