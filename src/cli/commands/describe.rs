//! `orcagraph describe` writes a row for each cluster, or for each node.

use std::path::PathBuf;

use crate::cli::flags::{ClusteringFileFlags, CommonFlags};
use crate::cli::outputs::{Outputs, ignore_closed_pipe};
use crate::cli::print::progress;
use crate::cli::print::summary::Summary;
use crate::error::require;
use crate::export::{write_description, write_node_table};
use crate::import::read_texts;
use crate::{Context, ReadOptions, Result, describe, read_graph};

/// The arguments of `describe`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// Any tool's clustering of the graph
    clustering: PathBuf,
    /// Where the row for each cluster goes: TSV, or by its name .csv or .parquet [default: standard output, or nowhere
    /// with --json or --nodes]
    #[arg(long, short, value_name = "TABLE")]
    output: Option<PathBuf>,
    /// Write a row for each node: its cluster, degree, PageRank, confidence and runner-up; - is standard output
    #[arg(long, value_name = "TABLE")]
    nodes: Option<PathBuf>,
    /// What the leaders are called: a table with a header and the columns node and text [default: their ids]
    #[arg(long, value_name = "NODES")]
    text: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<()> {
    let Arguments { input, clustering, output, nodes, text, reading, columns } = arguments;
    let mut outputs =
        Outputs::protecting(&Vec::from_iter([&input, &clustering].into_iter().chain(&text)), &reading, common)?;
    let mut of_nodes = outputs.open_if_named(nodes.as_deref())?;
    let mut of_clusters = match of_nodes {
        Some(_) => outputs.open_if_named(output.as_deref())?,
        None => outputs.open_result(output.as_deref(), common)?,
    };
    require(text.is_none() || of_clusters.is_some(), "--text applies to the table of clusters, which -o writes")?;

    let graph = read_graph(&input, &reading, context)?;
    let clustering = columns.file(clustering).read(&graph, context)?;
    let texts = text.map(|path| read_texts(path, &graph, context)).transpose()?;
    let description = describe(&graph, &clustering, context)?;
    if let Some(output) = &mut of_clusters {
        progress::clear_bar();
        ignore_closed_pipe(write_description(&description, texts.as_ref(), output, context))?;
    }
    if let Some(output) = &mut of_nodes {
        ignore_closed_pipe(write_node_table(&description.nodes(context)?, output, context))?;
    }
    of_clusters.into_iter().chain(of_nodes).try_for_each(|output| ignore_closed_pipe(output.commit()))?;

    let mut summary = Summary::default();
    summary.add_count("nodes", graph.info().nodes);
    summary.add_count("edges", graph.info().edges);
    summary.add_count("clusters", clustering.cluster_count() as u64);
    summary.print_beside_result(common)
}
