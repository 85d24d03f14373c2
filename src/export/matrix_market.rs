//! Writes Matrix Market.

use super::text::{self, push_integer, real_text};
use super::view::GraphView;
use crate::error::Result;
use crate::storage::Output;

/// Writes the lower triangle of the symmetric adjacency matrix, with rows and columns numbered from 1.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    graph.warn_if_renumbered();
    if graph.sizes.is_some() {
        graph.context.notice("a matrix cannot hold the sizes of the supernodes");
    }
    let field = if graph.info.weighted { "real" } else { "pattern" };
    let nodes = graph.info.nodes;
    let edges = graph.info.edges;
    text::write(output, format!("%%MatrixMarket matrix coordinate {field} symmetric\n{nodes} {nodes} {edges}\n"))?;
    graph.write_edges(output, |text, edge| {
        // In the lower triangle, the later end is the row.
        push_integer(text, edge.target + 1);
        text.push(b' ');
        push_integer(text, edge.source + 1);
        if let Some(weight) = edge.weight {
            text.push(b' ');
            text.extend(real_text(weight).bytes());
        }
        text.push(b'\n');
    })
}
