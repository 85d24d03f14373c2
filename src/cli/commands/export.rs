//! `orcagraph export` writes a graph in another format.

use std::path::PathBuf;

use crate::cli::flags::{ClusteringFileFlags, CommonFlags};
use crate::cli::outputs::Outputs;
use crate::cli::print::summary::Summary;
use crate::export::{ExportOptions, check_export, export, write_node_ids};
use crate::{Context, ReadOptions, Result, read_graph};

/// The arguments of `export`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// The ending names the format: .tsv, .csv, .parquet, .graph (METIS), .mtx, .graphml, .gml, .dot or .ocg, and
    /// maybe .gz or .zst; - is standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Any tool's clustering, to write with the nodes; or alone, one label a line, if FILE ends in .labels
    #[arg(long, value_name = "CLUSTERING")]
    clusters: Option<PathBuf>,
    /// Write the supernode graph: a node for each cluster, with its size, and the summed weights between them
    #[arg(long, requires = "clusters")]
    quotient: bool,
    /// Write each edge once, without its kept directions [default: each direction is an edge, except in METIS]
    #[arg(long)]
    undirected: bool,
    /// Also write the nodes' ids, one a line, for a format that only numbers them; --labels FILE reads them back
    #[arg(long, value_name = "FILE", conflicts_with = "quotient")]
    write_ids: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<Summary> {
    arguments.columns.check(arguments.clusters.is_some())?;
    let mut inputs = vec![&arguments.input];
    inputs.extend(&arguments.clusters);
    let mut outputs = Outputs::protecting(&inputs, &arguments.reading, common)?;
    let graph_output = outputs.open(&arguments.output)?;
    let mut ids_output = outputs.open_if_named(arguments.write_ids.as_deref())?;
    let with_clusters = arguments.clusters.is_some() && !arguments.quotient;
    check_export(&graph_output, with_clusters)?;

    let graph = read_graph(&arguments.input, &arguments.reading, context)?;
    let clustering = arguments.clusters.map(|path| arguments.columns.file(path).read(&graph, context)).transpose()?;

    // The ids are committed last, so that a failed export leaves neither file.
    if let Some(output) = &mut ids_output {
        write_node_ids(&graph, output, context)?;
    }
    let options = ExportOptions { clustering, quotient: arguments.quotient, undirected: arguments.undirected };
    let written = export(&graph, &options, graph_output, context)?;
    if let Some(output) = ids_output {
        output.commit()?;
    }
    Ok(Summary::of_counts(&written))
}
