//! `orcagraph report` draws a clustering as an HTML page.

use std::path::{Path, PathBuf};

use crate::cli::flags::clustering_file::ClusteringFileFlags;
use crate::cli::flags::common::CommonFlags;
use crate::cli::flags::reading::ReadingFlags;
use crate::cli::outputs::{Outputs, is_dash};
use crate::cli::print::summary::Summary;
use crate::context::Context;
use crate::error::Result;
use crate::import::read_graph;
use crate::report::{ReportOptions, write_report};

/// The arguments of `report`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// Any tool's clustering of the graph
    clustering: PathBuf,
    /// The page to write
    #[arg(long, short, value_name = "FILE.html")]
    output: PathBuf,
    /// What the page is called [default: the name of the input]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The modularity and the code length follow the edges' directions; implies --keep-directions
    #[arg(long)]
    directed: bool,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

/// Returns the default title of a page: the input's name without its folder, which may be private.
pub fn default_title(input: &Path) -> Option<String> {
    if is_dash(input) {
        return None;
    }
    Some(input.file_name()?.to_string_lossy().into_owned())
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<Summary> {
    let inputs = [&arguments.input, &arguments.clustering];
    let mut output = Outputs::protecting(&inputs, &arguments.reading, common)?.open_text(&arguments.output)?;
    let graph = read_graph(&arguments.input, &arguments.reading.options_with(arguments.directed), context)?;
    let clustering = arguments.columns.file(&arguments.clustering).read(&graph, context)?;

    let title = arguments.title.or_else(|| default_title(&arguments.input));
    let options = ReportOptions { title, run: None, directed: arguments.directed };
    write_report(&graph, &clustering, &options, &mut output, context)?;
    output.commit()?;

    let mut summary = Summary::of_counts(&graph.info());
    summary.add_count("clusters", clustering.cluster_count() as u64);
    Ok(summary)
}
