//! Draws a clustering as one HTML file that needs no network.
//!
//! The figures and the table are made from what `describe` and `survey` gather. Each has a
//! maximum size. `explorer` is the part in which clusters open and nodes are found.

mod charts;
mod explorer;
mod graph;
mod layout;
mod map;
mod markup;
mod matrix;
mod plot;
mod survey;
mod svg;
mod table;
mod verdict;

use std::borrow::Cow;

use maud::{DOCTYPE, PreEscaped, html};

pub use self::charts::write_resolutions_chart;
use self::explorer::{Explorer, Subject};
use self::markup::{Labels, plain, thousands};
use self::survey::Survey;
use crate::cluster::{Clustered, beats_chance};
use crate::context::Context;
use crate::error::Result;
use crate::export::write_text;
use crate::flow::pagerank;
use crate::graph::{Clustering, Graph, GraphInfo, Hierarchy, NodeTexts};
use crate::quality::{Verdict, describe, directed_modularity, evaluate, evaluate_levels};
use crate::storage::Output;

/// The page's content security policy: it may load nothing, and use only its own style and script.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const STYLE: &str = concat!(include_str!("style.css"), include_str!("explorer/style.css"));
const SCRIPT: &str = include_str!("table.js");

/// The settings of [`write_report`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReportOptions<'a> {
    /// What the page is called, such as the name of the graph.
    pub title: Option<String>,
    /// The run that found the clustering, whose levels and curvature are then drawn too.
    pub run: Option<&'a Clustered>,
    /// Whether the modularity and the ranking of nodes follow the edges' directions, which the graph must have kept.
    pub directed: bool,
    /// The levels that a reader can open, in place of those of `run`. If the clustering is none of them, they are cut
    /// to lie within it.
    pub hierarchy: Option<&'a Hierarchy>,
    /// What the nodes are called, in place of their ids.
    pub texts: Option<&'a NodeTexts>,
}

/// Writes a page of at most 20 MB on which to explore the clusters, with their measures, figures and a table. The
/// caller then commits the output.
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
    output.inherit(clustering.audience());
    output.inherit(options.hierarchy.map(Hierarchy::audience).unwrap_or_default());
    output.inherit(options.texts.map(|texts| texts.audience).unwrap_or_default());
    output.write_from(graph.provenance(), |output| write_page(graph, clustering, options, output, context))
}

fn write_page(
    graph: &Graph,
    clustering: &Clustering,
    options: &ReportOptions,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
    let measures = evaluate(graph, clustering, context)?;
    let verdict = Verdict::new(measures.superedges, beats_chance(graph, clustering, &measures, context)?);
    let modularity = if options.directed {
        directed_modularity(graph, clustering, 1.0, context)?
    } else {
        measures.indices.modularity
    };
    let cluster_count = measures.indices.clusters;
    options.texts.map(|texts| texts.check_fit(graph)).transpose()?;
    let hierarchy = hierarchy_with(clustering, graph, options)?;
    let levels = (hierarchy.level_count() > 1).then(|| evaluate_levels(graph, &hierarchy, context)).transpose()?;
    let dendrogram = options.run.and_then(Clustered::dendrogram);
    let labels = Labels { ids: graph.ids(context)?, texts: options.texts };
    let description = describe(graph, clustering, context)?;
    let survey = context.run(|| Survey::new(&description, labels, context))?;
    let explorer = context.run(|| {
        let pageranks = &pagerank(graph, options.directed, context)?;
        let subject =
            Subject { graph: &graph.adjacency(context)?, hierarchy: &hierarchy, clustering, labels, pageranks };
        Explorer::new(&subject, context)
    })?;

    // A figure that does not apply is `None`.
    let figures = [
        graph::figure(&survey),
        map::figure(&survey, &explorer),
        matrix::figure(&survey),
        charts::sizes(&survey.sizes),
        levels.and_then(|levels| charts::levels(&levels, cluster_count)),
        dendrogram.and_then(|dendrogram| charts::curvature(dendrogram, cluster_count)),
    ];
    let content = html! {
        section.figures { @for figure in figures.into_iter().flatten() { (figure) } }
        (table::clusters(&survey, &explorer))
    };
    write_text(output, page_start(options.title.as_deref().unwrap_or("Clustering"), &graph.info()))?;
    write_text(output, verdict::section(&measures, modularity, verdict, &survey.sizes).0)?;
    explorer.write_section(output)?;
    write_text(output, content.0)?;
    explorer.write_later_data(output)?;
    let end = html! {
        footer { "Made by orcagraph " (env!("CARGO_PKG_VERSION")) }
        script { (PreEscaped(SCRIPT)) }
    };
    write_text(output, format!("</main>{}</body></html>\n", end.0))
}

/// Returns the hierarchy to explore, one level of which is `clustering`.
fn hierarchy_with<'a>(
    clustering: &Clustering,
    graph: &Graph,
    options: &ReportOptions<'a>,
) -> Result<Cow<'a, Hierarchy>> {
    let given = match (options.hierarchy, options.run) {
        (Some(hierarchy), _) => hierarchy,
        (None, Some(run)) => run.hierarchy()?,
        (None, None) => return Ok(Cow::Owned(Hierarchy::below(clustering, &[]))),
    };
    graph.check_labelled(&given.maps()[0])?;
    let level = given.counts().iter().position(|&count| count == clustering.cluster_count());
    if level.is_some_and(|level| given.clustering_on(level) == *clustering) {
        return Ok(Cow::Borrowed(given));
    }
    Ok(Cow::Owned(Hierarchy::below(clustering, &Vec::from_iter(given.maps().iter().map(Vec::as_slice)))))
}

/// Returns all of a page that comes before its content.
fn page_start(title: &str, info: &GraphInfo) -> String {
    let title = plain(title, 120);
    let weighted = if info.weighted { "weighted " } else { "" };
    let start = html! {
        (DOCTYPE)
        (PreEscaped("<html lang=\"en\">"))
        head {
            meta charset="utf-8";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            meta name="viewport" content="width=device-width, initial-scale=1";
            title { (title) }
            style { (PreEscaped(STYLE)) }
        }
        (PreEscaped("<body>"))
        header { h1 { (title) } p { (thousands(info.nodes)) " nodes and " (thousands(info.edges)) " " (weighted) "edges" } }
    };
    start.0 + "<main>"
}
