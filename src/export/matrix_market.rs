//! Writes Matrix Market.

use super::text::{self, push_integer, push_neighbour};
use super::view::{Edge, GraphView};
use crate::error::Result;
use crate::storage::Output;

/// Writes the adjacency matrix, numbered from 1. Edges lead from row to column; without directions, it is symmetric
/// and only the lower triangle is written.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    graph.warn_if_renumbered(1);
    if graph.sizes.is_some() {
        graph.context.notice("a matrix cannot hold the sizes of the supernodes");
    }
    let field = if graph.info.weighted { "real" } else { "pattern" };
    let nodes = graph.info.nodes;
    let symmetry = if graph.info.directed { "general" } else { "symmetric" };
    let entries = match graph.info.directed {
        true => graph.all_edges().try_fold(0, |count, _| graph.context.check_cancelled().map(|()| count + 1))?,
        false => graph.info.edges,
    };
    text::write(output, format!("%%MatrixMarket matrix coordinate {field} {symmetry}\n{nodes} {nodes} {entries}\n"))?;
    let push_entry = |text: &mut Vec<u8>, edge: Edge| {
        let ends = if graph.info.directed { [edge.source, edge.target] } else { [edge.target, edge.source] };
        let [row, column] = ends.map(|end| graph.place(end));
        push_integer(text, row + 1);
        text.push(b' ');
        push_neighbour(text, column, edge.weight);
        text.push(b'\n');
    };
    text::write_each(output, graph.edges(), push_entry, graph.context)
}
