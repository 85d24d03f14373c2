//! `orcagraph neighbours` lists the edges at some nodes.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::cli::flags::{ClusteringFileFlags, CommonFlags};
use crate::cli::outputs::Outputs;
use crate::cli::print::progress;
use crate::cli::print::summary::Summary;
use crate::export::write_neighbours;
use crate::graph::{Neighbour, Neighbourhood};
use crate::{Context, Direction, Graph, ReadOptions, Result, neighbours, read_graph};

/// The arguments of `neighbours`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file, of which only these nodes' rows are read; or any supported file, which is read first
    input: PathBuf,
    /// The ids of the nodes
    #[arg(required = true, value_name = "ID", allow_negative_numbers = true)]
    nodes: Vec<String>,
    /// Which edges are listed; in and out need a graph that keeps directions
    #[arg(long, default_value = "both")]
    direction: Direction,
    /// Add each neighbour's cluster, from any tool's clustering
    #[arg(long, value_name = "CLUSTERING")]
    clusters: Option<PathBuf>,
    /// Where the rows of node, neighbour and weight go [default: standard output, or with --json into that]
    #[arg(long, short, value_name = "TABLE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<()> {
    let Arguments { input, nodes, direction, clusters, output, reading, columns } = arguments;
    columns.check(clusters.is_some())?;
    let inputs = Vec::from_iter([&input].into_iter().chain(&clusters));
    let output = Outputs::protecting(&inputs, &reading, common)?.open_result(output.as_deref(), common)?;
    // A text has the directions, and a graph file has them or not.
    let keep_directions = reading.keep_directions || (direction != Direction::Both && !Graph::is_at(&input));
    let graph = read_graph(&input, &ReadOptions { keep_directions, ..reading }, context)?;
    let mut around = neighbours(&graph, &nodes, direction, context)?;
    if let Some(path) = &clusters {
        columns.file(path).look_up(&mut around, &graph, context)?;
    }
    if let Some(mut output) = output {
        progress::clear_bar();
        write_neighbours(&around, clusters.is_some(), &mut output, context)?;
        output.commit()?;
    }
    let mut summary = Summary::default();
    if common.json {
        summary.add_key("neighbours", to_json(&around, clusters.is_some()));
    }
    summary.print_beside_result(common)
}

fn to_json(around: &[Neighbourhood], with_clusters: bool) -> Value {
    let row = |node: &str, neighbour: &Neighbour| {
        let mut row = json!({"node": node, "neighbour": neighbour.id, "weight": neighbour.weight});
        if with_clusters {
            row["cluster"] = neighbour.cluster.clone().into();
        }
        row
    };
    around.iter().flat_map(|one| one.neighbours.iter().map(|neighbour| row(&one.node, neighbour))).collect()
}
