//! `orcagraph report` writes an HTML page on which to explore a clustering.

use std::path::{Path, PathBuf};

use crate::cli::flags::{ClusteringFileFlags, CommonFlags};
use crate::cli::outputs::{Outputs, is_dash};
use crate::cli::print::summary::Summary;
use crate::error::{Result, require};
use crate::import::{read_graph, read_hierarchy, read_texts};
use crate::{Clustering, Context, Graph, Hierarchy, ReadOptions, ReportOptions, evaluate_levels, write_report};

/// The arguments of `report`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// Any tool's clustering of the graph, or a hierarchy with the columns level_1, level_2, ...
    clustering: Option<PathBuf>,
    /// The page to write
    #[arg(long, short, value_name = "FILE.html")]
    output: PathBuf,
    /// The levels that clusters open into: node, then a column a level, finest first
    #[arg(long, value_name = "FILE")]
    hierarchy: Option<PathBuf>,
    /// What the nodes are called: a table with a header and the columns node and text [default: their ids]
    #[arg(long, value_name = "NODES")]
    text: Option<PathBuf>,
    /// What the page is called [default: the name of the input]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The modularity and the ranking of nodes follow the edges' directions; implies --keep-directions
    #[arg(long)]
    directed: bool,
    #[command(flatten)]
    reading: ReadOptions,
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

/// Returns the level of highest modularity, which the page measures, and the hierarchy.
fn with_best_level(hierarchy: Hierarchy, graph: &Graph, context: &Context) -> Result<(Clustering, Hierarchy)> {
    let mut best = 0;
    if hierarchy.level_count() > 1 {
        let levels = evaluate_levels(graph, &hierarchy, context)?;
        let modularity = |level: usize| levels[level].modularity.unwrap_or(0.0);
        best = (0..levels.len()).max_by(|&a, &b| modularity(a).total_cmp(&modularity(b))).unwrap_or(0);
    }
    Ok((hierarchy.clustering_on(best), hierarchy))
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<Summary> {
    let is_given = arguments.clustering.is_some() || arguments.hierarchy.is_some();
    require(is_given, "give a CLUSTERING after the graph, or --hierarchy FILE")?;
    let mut inputs = vec![&arguments.input];
    inputs.extend([&arguments.clustering, &arguments.hierarchy, &arguments.text].into_iter().flatten());
    let mut output = Outputs::protecting(&inputs, &arguments.reading, common)?.open_text(&arguments.output)?;
    let graph =
        read_graph(&arguments.input, &ReadOptions { directed: arguments.directed, ..arguments.reading }, context)?;
    let file = |path| arguments.columns.file(path);
    let (clustering, hierarchy) = match (&arguments.clustering, &arguments.hierarchy) {
        (Some(clustering), Some(levels)) => {
            (file(clustering).read(&graph, context)?, read_hierarchy(levels, &graph, context)?)
        }
        (Some(either), None) => with_best_level(file(either).read_any_levels(&graph, context)?, &graph, context)?,
        (None, Some(levels)) => with_best_level(file(levels).read_hierarchy(&graph, context)?, &graph, context)?,
        (None, None) => unreachable!("one of them is given"),
    };
    let texts = arguments.text.as_ref().map(|path| read_texts(path, &graph, context)).transpose()?;

    let title = arguments.title.or_else(|| default_title(&arguments.input));
    let options = ReportOptions {
        title,
        run: None,
        directed: arguments.directed,
        hierarchy: Some(&hierarchy),
        texts: texts.as_ref(),
    };
    write_report(&graph, &clustering, &options, &mut output, context)?;
    output.commit()?;

    let mut summary = Summary::of_counts(&graph.info());
    summary.add_count("clusters", clustering.cluster_count() as u64);
    Ok(summary)
}
