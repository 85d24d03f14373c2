//! Writes a graph, or the supernode graph of a clustering, in the format that the output's name asks for.

use super::options::{ExportFormat, ExportOptions, Holds};
use super::order::Order;
use super::view::GraphView;
use super::{dot, edge_list, gml, graphml, hosts, matrix_market, metis, table, webgraph};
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
/// `.gz` or `.zst` compresses a text. Standard output gets an edge list. [`ExportOptions::to`] chooses whatever the
/// name.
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
    export_with_ids(graph, None, options, output, None, context)
}

/// Works as [`export`]. The table of nodes, GraphML, GML and DOT also get each node's `type` and `text`.
pub fn export_corpus(corpus: &Corpus, options: &ExportOptions, output: Output, context: &Context) -> Result<GraphInfo> {
    export_with_ids(corpus.graph(), Some(corpus), options, output, None, context)
}

/// Also writes the ids of the nodes to `ids_output`, in the order of the export. The caller then commits that.
pub(crate) fn export_with_ids(
    whole: &Graph,
    corpus: Option<&Corpus>,
    options: &ExportOptions,
    mut output: Output,
    mut ids_output: Option<&mut Output>,
    context: &Context,
) -> Result<GraphInfo> {
    let holds = options.check(&output)?;
    let given = options.clustering.as_ref();
    given.map(|clustering| whole.check_labelled(clustering.labels())).transpose()?;
    options.lengths.map(|lengths| lengths.check_fit(whole)).transpose()?;
    output.ending = options.to.map(ExportFormat::ending);
    if FileKind::of_output(&output) == FileKind::WebGraph {
        output = output.beside(&webgraph::file_names(output.name())[0])?;
    }
    for output in ids_output.as_deref_mut().into_iter().chain([&mut output]) {
        output.inherit(whole.provenance());
        output.inherit(given.map(Clustering::audience).unwrap_or_default());
    }
    let is_contracted = options.quotient || options.group_by.is_some();
    let arc_bytes = if holds == Holds::Ids { COPIED_ARC_BYTES } else { DECODED_ARC_BYTES };
    context.require_memory_with(0, if is_contracted { 0 } else { arc_bytes * whole.info().max_degree })?;
    whole.run(context, || {
        let part = options.only.as_ref().map(|nodes| whole.subgraph(nodes, context)).transpose()?;
        let graph = part.as_ref().map_or(whole, |(graph, _)| graph);
        let originals = part.as_ref().map(|(_, originals)| &originals[..]);
        let own = match options.group_by {
            Some(by) => Some(hosts::group(graph, by, context)?),
            None => given.zip(originals).map(|(clustering, nodes)| clustering.of_nodes(nodes)),
        };
        let clustering = own.as_ref().or(given);
        let contracted = clustering.filter(|_| is_contracted);
        if holds == Holds::Ids {
            let made = match contracted {
                Some(clustering) => graph.quotient(clustering, !options.undirected, Some(&output), context),
                None => graph.copy_of_edges(graph.info().layout, !options.undirected, &output, context),
            }?;
            ids_output.map(|output| table::write_ids(&GraphView::new(&made, context)?, output)).transpose()?;
            return made.commit_to(output).map(|()| made.info());
        }
        let outputs = (&mut output, ids_output);
        let written = match contracted {
            Some(clustering) => write_quotient(graph, clustering, options, outputs, context)?,
            None => {
                let mut view = GraphView::new(graph, context)?;
                if let Some(clustering) = clustering {
                    view.add_clusters(clustering);
                    if options.order == Order::Clusters {
                        view.order_by(clustering)?;
                    }
                }
                corpus.into_iter().for_each(|corpus| view.add_texts(corpus, originals));
                options.lengths.into_iter().for_each(|lengths| view.add_lengths(lengths));
                write_with_ids(graph, view, options, outputs)?
            }
        };
        output.commit().map(|()| written)
    })
}

/// The output of a graph, and maybe one for its ids.
type Outputs<'a> = (&'a mut Output, Option<&'a mut Output>);

/// Writes the supernode graph, in any format but a graph file's.
fn write_quotient(
    graph: &Graph,
    clustering: &Clustering,
    options: &ExportOptions,
    outputs: Outputs,
    context: &Context,
) -> Result<GraphInfo> {
    let quotient = graph.quotient(clustering, !options.undirected, None, context)?;
    let lengths = options.lengths.unwrap_or(Lengths::Unit);
    let has_attributes = Holds::of(outputs.0, options.to)?.edge_attributes() && !options.nodes;
    let superedges = has_attributes.then(|| Superedges::new(graph, clustering, &quotient, lengths, context));
    let superedges = superedges.transpose()?;
    let mut view = GraphView::new(&quotient, context)?;
    if let Some(superedges) = &superedges {
        view.add_superedges(superedges, options.lengths.map(|_| graph.ids(context)).transpose()?);
    }
    write_with_ids(&quotient, view, options, outputs)
}

fn write_with_ids<'a>(
    graph: &'a Graph,
    view: GraphView<'a>,
    options: &ExportOptions,
    (output, ids_output): Outputs,
) -> Result<GraphInfo> {
    ids_output.map(|output| table::write_ids(&view, output)).transpose()?;
    write_format(graph, view, options, output)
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
    // A benchmark graph goes to other tools' readers of edge lists.
    output.ending = (FileKind::of_output(&output) == FileKind::Tsv).then_some(ExportFormat::Edgelist.ending());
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
    let kind = FileKind::of_output(output);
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
        FileKind::WebGraph => webgraph::write(&view, output),
        FileKind::Dot => dot::write(&view, output),
        FileKind::Labels => table::write_labels(&view, |node| view.cluster_of(node), output),
        _ if options.nodes => table::write_nodes(&view, output),
        _ => edge_list::write(&view, output),
    }?;
    Ok(view.info)
}
