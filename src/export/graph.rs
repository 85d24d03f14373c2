//! Writes a graph, or the supernode graph of a clustering, in the format that the output's name asks for.

use super::options::{ExportOptions, Holds};
use super::order::Order;
use super::view::GraphView;
use super::{dot, edge_list, gml, graphml, matrix_market, metis, table};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
use crate::graph::lengths::Lengths;
use crate::graph::{Clustering, Corpus, Graph, GraphInfo, Superedges};
use crate::storage::Output;

/// The memory for each arc of the widest row, whose targets are decoded whole and copied once.
const DECODED_ARC_BYTES: u64 = 8;
/// The same where the row is also encoded again.
const COPIED_ARC_BYTES: u64 = 48;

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
pub fn export(graph: &Graph, options: &ExportOptions, output: Output, context: &Context) -> Result<GraphInfo> {
    export_with_texts(graph, None, options, output, context)
}

/// Works as [`export`]. The table of nodes, GraphML, GML and DOT also get each node's `type` and `text`.
pub fn export_corpus(corpus: &Corpus, options: &ExportOptions, output: Output, context: &Context) -> Result<GraphInfo> {
    export_with_texts(corpus.graph(), Some(corpus), options, output, context)
}

fn export_with_texts(
    graph: &Graph,
    corpus: Option<&Corpus>,
    options: &ExportOptions,
    mut output: Output,
    context: &Context,
) -> Result<GraphInfo> {
    let holds = options.check(&output)?;
    let clustering = options.clustering.as_ref();
    clustering.map(|clustering| graph.check_labelled(clustering.labels())).transpose()?;
    options.lengths.map(|lengths| lengths.check_fit(graph)).transpose()?;
    output.inherit(graph.provenance());
    output.inherit(clustering.map(Clustering::audience).unwrap_or_default());
    let arc_bytes = if holds == Holds::Ids { COPIED_ARC_BYTES } else { DECODED_ARC_BYTES };
    context.require_memory_with(0, if options.quotient { 0 } else { arc_bytes * graph.info().max_degree })?;
    let keeps_directions = !options.undirected;
    let contracted = clustering.filter(|_| options.quotient);
    if holds == Holds::Ids {
        let made = graph.run(context, || match contracted {
            Some(clustering) => graph.quotient(clustering, keeps_directions, Some(&output), context),
            None => graph.copy_of_edges(graph.info().layout, keeps_directions, &output, context),
        })?;
        made.commit_to(output)?;
        return Ok(made.info());
    }
    let written = graph.run(context, || {
        if let Some(clustering) = contracted {
            return write_quotient(graph, clustering, options, &mut output, context);
        }
        let mut view = GraphView::new(graph, context)?;
        if let Some(clustering) = clustering {
            view.add_clusters(clustering);
            if options.order == Order::Clusters {
                view.order_by(clustering)?;
            }
        }
        corpus.into_iter().for_each(|corpus| view.add_texts(corpus));
        options.lengths.into_iter().for_each(|lengths| view.add_lengths(lengths));
        write_format(graph, view, options, &mut output)
    })?;
    output.commit().map(|()| written)
}

/// Writes the supernode graph, in any format but a graph file's.
fn write_quotient(
    graph: &Graph,
    clustering: &Clustering,
    options: &ExportOptions,
    output: &mut Output,
    context: &Context,
) -> Result<GraphInfo> {
    let quotient = graph.quotient(clustering, !options.undirected, None, context)?;
    let lengths = options.lengths.unwrap_or(Lengths::Unit);
    let has_attributes = Holds::of(output)?.edge_attributes() && !options.nodes;
    let superedges = has_attributes.then(|| Superedges::new(graph, clustering, &quotient, lengths, context));
    let superedges = superedges.transpose()?;
    let mut view = GraphView::new(&quotient, context)?;
    if let Some(superedges) = &superedges {
        view.add_superedges(superedges, options.lengths.map(|_| graph.ids(context)).transpose()?);
    }
    write_format(&quotient, view, options, output)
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
        ExportOptions::default().check(&output)?;
    }
    context.run(|| {
        let graph = build(is_graph_file.then_some(&output))?;
        if is_graph_file {
            graph.commit_to(output)?;
        } else {
            write_format(&graph, GraphView::new(&graph, context)?, &ExportOptions::default(), &mut output)?;
            output.commit()?;
        }
        Ok(graph)
    })
}

/// Writes a view of `graph` in the format that the output's name asks for, and describes what it wrote. Kept
/// directions are written too, unless the options or the format leave them out.
///
/// Any name that no other writer claims gets a table. Graph files are not written here.
pub(super) fn write_format<'a>(
    graph: &'a Graph,
    mut view: GraphView<'a>,
    options: &ExportOptions,
    output: &mut Output,
) -> Result<GraphInfo> {
    let kind = FileKind::of(output.name());
    match kind {
        _ if options.undirected || options.nodes || !graph.info().directed => {}
        FileKind::Labels => {}
        FileKind::Metis => view.context.notice("METIS cannot hold the edges' directions; every other format can"),
        _ => view.follow_directions(graph)?,
    }
    match kind {
        FileKind::Metis => metis::write(&view, output),
        FileKind::MatrixMarket => matrix_market::write(&view, output),
        FileKind::GraphMl => graphml::write(&view, output),
        FileKind::Gml => gml::write(&view, output),
        FileKind::Dot => dot::write(&view, output),
        FileKind::Labels => table::write_labels(&view, |node| view.cluster_of(node), output),
        _ if options.nodes => table::write_nodes(&view, output),
        _ => edge_list::write(&view, output),
    }?;
    Ok(view.info)
}
