//! Writes the graph format of METIS.

use super::text::{self, push_integer, real_text};
use super::view::{Arcs, GraphView};
use crate::error::Result;
use crate::storage::Output;

/// Writes a header, and then a line of neighbours for each node. A supernode's size is its node weight.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let GraphView { info, sizes, context, .. } = graph;
    graph.warn_if_renumbered();
    if info.loops > 0 || !graph.has_whole_weights_below(f64::from(i32::MAX)) {
        context.notice("METIS's own programs take no loops, and only whole weights below 2^31; this graph has others");
    } else if 2.0 * info.total_weight > f64::from(i32::MAX) {
        context.notice("the weights sum to more than 2^31 over both directions, which overflows METIS unless it was built for 64 bits");
    }
    // The tens digit announces node weights, and the units digit edge weights.
    let format_code = match (sizes.is_some(), info.weighted) {
        (false, false) => "",
        (false, true) => " 1",
        (true, false) => " 10",
        (true, true) => " 11",
    };
    text::write(output, format!("{} {}{format_code}\n", info.nodes, info.edges))?;
    let text_of = |nodes| {
        let mut text = Vec::new();
        graph.for_each_row(nodes, |node, arcs| push_line(&mut text, graph, node, arcs));
        text
    };
    text::write_pieces(output, &graph.pieces(), text_of, context)
}

/// Appends a node's line: its size if it has one, then each neighbour's number from 1 and maybe the edge's weight.
fn push_line(text: &mut Vec<u8>, graph: &GraphView, node: u32, arcs: Arcs) {
    let line_start = text.len();
    if let Some(size) = graph.size_of(node) {
        push_integer(text, size);
    }
    for &(neighbour, weight) in arcs {
        if text.len() > line_start {
            text.push(b' ');
        }
        push_integer(text, neighbour + 1);
        if graph.info.weighted {
            text.push(b' ');
            text.extend(real_text(weight).bytes());
        }
    }
    text.push(b'\n');
}
