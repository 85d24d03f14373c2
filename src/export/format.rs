//! Picks the writer of a graph format by the output's name.

use super::view::GraphView;
use super::{dot, edge_list, gml, graphml, labels, matrix_market, metis};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
use crate::graph::{Clustering, Graph};
use crate::storage::Output;

/// Writes the graph, with its clusters if any are given, in the format that the output's name asks for.
///
/// Any name that no other writer claims gets an edge list. Graph files are not written here.
pub(super) fn write(
    graph: &Graph,
    clustering: Option<&Clustering>,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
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
    if graph.info().directed && kind != FileKind::Labels {
        context.notice("the edges are written without their directions, which only a graph file keeps");
    }
    write_view(&GraphView::new(graph, clustering, context)?, output)
}
