//! Draws a clustering as one HTML file that needs no network.
//!
//! `survey` goes over the graph once, and the figures and the table are made from what it gathers. Each has a
//! maximum size, so the page does not grow with the graph.

mod charts;
mod graph;
mod headline;
mod layout;
mod map;
mod markup;
mod matrix;
mod network;
mod palette;
mod plot;
mod resolutions;
mod survey;
mod svg;
mod table;

use self::markup::{escaped, thousands};
pub use self::resolutions::write_resolutions_chart;
use self::survey::Survey;
use crate::cluster::Clustered;
use crate::context::Context;
use crate::error::Result;
use crate::export::write_text;
use crate::graph::{Clustering, Graph, GraphInfo};
use crate::quality::{CodelengthOptions, evaluate_levels, evaluate_with_walk};
use crate::storage::Output;

/// The page's content security policy: it may load nothing, and use only its own style and script.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// The settings of [`write_report`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReportOptions<'a> {
    /// What the page is called, such as the name of the graph.
    pub title: Option<String>,
    /// The run that found the clustering, whose levels and curvature are then drawn too.
    pub run: Option<&'a Clustered>,
    /// Whether the code length follows the edges' directions, which the graph must have kept.
    pub directed: bool,
}

/// Writes a page of under 3 MB with the measures, figures and a table of the clusters. The caller then
/// commits the output.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// # let found = orcagraph::cluster(&graph, &Default::default(), &context)?;
/// let mut options = orcagraph::ReportOptions::default();
/// options.run = Some(&found);
/// let mut output = orcagraph::Output::file(folder.join("report.html"))?;
/// orcagraph::write_report(&graph, found.clustering(), &options, &mut output, &context)?;
/// output.commit()?;
/// assert!(folder.join("report.html").is_file());
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn write_report(
    graph: &Graph,
    clustering: &Clustering,
    options: &ReportOptions,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
    let walk = CodelengthOptions { directed: options.directed, resolution: None };
    let measures = evaluate_with_walk(graph, clustering, &walk, context)?;
    let cluster_count = measures.indices.clusters;
    let levels = match options.run {
        Some(run) => Some(evaluate_levels(graph, run.hierarchy()?, context)?),
        None => None,
    };
    let dendrogram = options.run.and_then(Clustered::dendrogram);
    let survey = context.run(|| Survey::new(graph, clustering, context))?;

    // A figure that does not apply is `None`.
    let figures = [
        graph::figure(&survey),
        map::figure(&survey),
        matrix::figure(&survey),
        charts::sizes(&survey.sizes),
        levels.and_then(|levels| charts::levels(&levels, cluster_count)),
        dendrogram.and_then(|dendrogram| charts::curvature(dendrogram, cluster_count)),
    ];
    let figures: String = figures.into_iter().flatten().collect();
    let headline = headline::measures(&measures, &walk);
    let table = table::clusters(&survey);
    let content = format!("{headline}<section class=\"figures\">\n{figures}</section>\n{table}");
    let title = options.title.as_deref().unwrap_or("Clustering");
    write_text(output, page(title, &graph.info(), &content))
}

/// Wraps the HTML of the content in a whole page, with its heading, style and script.
fn page(title: &str, info: &GraphInfo, content: &str) -> String {
    let title = escaped(title, 120);
    let nodes = thousands(info.nodes);
    let edges = thousands(info.edges);
    let weighted = if info.weighted { "weighted " } else { "" };
    let style = include_str!("style.css");
    let script = include_str!("table.js");
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <header><h1>{title}</h1><p>{nodes} nodes and {edges} {weighted}edges</p></header>\n\
         <main>\n{content}</main>\n\
         <footer>Made by orcagraph {version}</footer>\n<script>\n{script}</script>\n</body>\n</html>\n"
    )
}
