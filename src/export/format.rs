//! Picks the writer of a graph format by the output's name.

use super::view::GraphView;
use super::{dot, edge_list, gml, graphml, labels, matrix_market, metis};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
use crate::graph::{Clustering, Graph, GraphInfo};
use crate::storage::Output;

/// Writes the graph, with its clusters if any are given, in the format that the output's name asks for, and describes
/// what it wrote. Kept directions are written too, unless it is to be `undirected` or the format has none.
///
/// Any name that no other writer claims gets an edge list. Graph files are not written here.
pub(super) fn write(
    graph: &Graph,
    clustering: Option<&Clustering>,
    undirected: bool,
    output: &mut Output,
    context: &Context,
) -> Result<GraphInfo> {
    let kind = FileKind::of(output.name());
    let write_view = match kind {
        FileKind::Metis => metis::write,
        FileKind::MatrixMarket => matrix_market::write,
        FileKind::GraphMl => graphml::write,
        FileKind::Gml => gml::write,
        FileKind::Dot => dot::write,
        FileKind::Labels => labels::write,
        _ => edge_list::write,
    };
    let mut view = GraphView::new(graph, clustering, context)?;
    match kind {
        _ if undirected || !graph.info().directed => {}
        FileKind::Labels => {}
        FileKind::Metis => context.notice("METIS cannot hold the edges' directions; every other format can"),
        _ => view.follow_directions(graph)?,
    }
    write_view(&view, output)?;
    Ok(view.info)
}
