//! Writes a graph, or the supernode graph of a clustering, in the format that the output's name asks for.

use super::view::GraphView;
use super::{dot, edge_list, gml, graphml, matrix_market, metis, table};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::{Error, Result, require};
use crate::graph::{Clustering, Graph, GraphInfo};
use crate::storage::Output;

/// The memory for each arc of the widest row, whose targets are decoded whole and copied once.
const DECODED_ARC_BYTES: u64 = 8;
/// The same where the row is also encoded again.
const COPIED_ARC_BYTES: u64 = 48;

/// The settings of [`export`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The nodes' clusters, which GraphML, GML and DOT hold as an attribute, and tables as two columns.
    pub clustering: Option<Clustering>,
    /// Write the supernode graph of the clustering instead.
    ///
    /// It has a node for each cluster, with the cluster's label as its id and [its size](Graph::node_sizes).
    /// An edge weighs the sum of the edges between two clusters, and each of its directions the sum of theirs.
    pub quotient: bool,
    /// Write each edge once, without the directions that the graph has kept. Default: every format but METIS gets
    /// each direction as an edge of its own, with its own weight.
    pub undirected: bool,
}

/// Checks that [`export`] knows a format by the output's name, and whether that can hold the nodes' clusters
/// if it must. The command asks before it reads a graph.
pub(crate) fn check_export(output: &Output, with_clusters: bool) -> Result<()> {
    let cause = match FileKind::of(output.name()) {
        FileKind::Unknown | FileKind::Store => {
            "no format has this ending; use .tsv, .csv, .parquet, .graph, .mtx, .graphml, .gml, .dot or .ocg"
        }
        FileKind::Labels if !with_clusters => "one label a line is a clustering, which --clusters gives",
        FileKind::GraphFile | FileKind::Metis | FileKind::MatrixMarket if with_clusters => {
            "this format cannot hold clusters; .graphml, .gml and .dot can, and --quotient writes the supernode graph"
        }
        _ => return Ok(()),
    };
    Err(Error::BadOptions(format!("{}: {cause}", output.name().display())))
}

/// Writes `graph` in the format that the output's name ends in, commits the output, and describes what it wrote.
///
/// The endings are `.ocg`; `.tsv`, `.txt`, `.edges`, `.edgelist`, `.csv` and `.parquet` for edge lists; `.graph` and
/// `.metis`; `.mtx`; `.graphml`; `.gml`; `.dot` and `.gv`; and `.labels` and `.part` for the clusters alone. A further
/// `.gz` or `.zst` compresses a text. Standard output gets an edge list.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// # let found = orcagraph::cluster(&graph, &Default::default(), &context)?;
/// let mut options = orcagraph::ExportOptions::default();
/// options.clustering = Some(found.clustering().clone());
/// options.quotient = true;
/// let output = orcagraph::Output::file(folder.join("supernodes.graphml"))?;
/// assert_eq!(orcagraph::export(&graph, &options, output, &context)?.nodes, 2);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn export(graph: &Graph, options: &ExportOptions, mut output: Output, context: &Context) -> Result<GraphInfo> {
    require(options.clustering.is_some() || !options.quotient, "--quotient needs --clusters")?;
    let with_clusters = options.clustering.is_some() && !options.quotient;
    check_export(&output, with_clusters)?;
    output.inherit(graph.provenance());
    output.inherit(options.clustering.as_ref().map(Clustering::audience).unwrap_or_default());
    let is_graph_file = FileKind::of(output.name()) == FileKind::GraphFile;
    let draft = is_graph_file.then_some(&output);
    let keeps_directions = !options.undirected;
    let clustering = options.clustering.as_ref();
    let arc_bytes = if is_graph_file { COPIED_ARC_BYTES } else { DECODED_ARC_BYTES };
    context.require_memory_with(0, if options.quotient { 0 } else { arc_bytes * graph.info().max_degree })?;
    let made = graph.run(context, || match clustering {
        Some(clustering) if options.quotient => graph.quotient(clustering, keeps_directions, draft, context).map(Some),
        _ if is_graph_file => graph.copy_of_edges(graph.info().layout, keeps_directions, &output, context).map(Some),
        _ => Ok(None),
    })?;
    let graph = made.as_ref().unwrap_or(graph);
    if is_graph_file {
        graph.commit_to(output)?;
        return Ok(graph.info());
    }
    let clustering = clustering.filter(|_| with_clusters);
    let write = || write_format(graph, clustering, options.undirected, &mut output, context);
    let written = graph.provenance().guard(write)?;
    output.commit().map(|()| written)
}

/// Commits the graph that `build` writes: as a graph file, unless the output is named like another format.
///
/// `build` is given the output if it is to write the graph file there, and `None` if a temporary file will do.
pub(crate) fn write_built(
    mut output: Output,
    context: &Context,
    build: impl FnOnce(Option<&Output>) -> Result<Graph> + Send,
) -> Result<Graph> {
    let is_graph_file = !FileKind::names_another_format(output.name());
    if !is_graph_file {
        let with_clusters = false;
        check_export(&output, with_clusters)?;
    }
    context.run(|| {
        let graph = build(is_graph_file.then_some(&output))?;
        if is_graph_file {
            graph.commit_to(output)?;
        } else {
            let undirected = false;
            write_format(&graph, None, undirected, &mut output, context)?;
            output.commit()?;
        }
        Ok(graph)
    })
}

/// Writes the graph, with its clusters if any are given, in the format that the output's name asks for, and describes
/// what it wrote. Kept directions are written too, unless it is to be `undirected` or the format has none.
///
/// Any name that no other writer claims gets an edge list. Graph files are not written here.
pub(super) fn write_format(
    graph: &Graph,
    clustering: Option<&Clustering>,
    undirected: bool,
    output: &mut Output,
    context: &Context,
) -> Result<GraphInfo> {
    let kind = FileKind::of(output.name());
    let mut view = GraphView::new(graph, clustering, context)?;
    match kind {
        _ if undirected || !graph.info().directed => {}
        FileKind::Labels => {}
        FileKind::Metis => context.notice("METIS cannot hold the edges' directions; every other format can"),
        _ => view.follow_directions(graph)?,
    }
    match kind {
        FileKind::Metis => metis::write(&view, output),
        FileKind::MatrixMarket => matrix_market::write(&view, output),
        FileKind::GraphMl => graphml::write(&view, output),
        FileKind::Gml => gml::write(&view, output),
        FileKind::Dot => dot::write(&view, output),
        FileKind::Labels => table::write_labels(&view, |node| view.cluster_of(node).unwrap_or_default(), output),
        _ => edge_list::write(&view, output),
    }?;
    Ok(view.info)
}
