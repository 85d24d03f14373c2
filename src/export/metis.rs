//! Writes the graph format of METIS.

use super::items::Items;
use super::text::{self, push_integer, real_text};
use super::view::{Edge, GraphView};
use crate::error::Result;
use crate::graph::RowBuffer;
use crate::storage::Output;

/// A part of a node's line. A line may be too long to be made at once.
enum Part {
    Size(u32),
    Neighbour { edge: Edge, opens_line: bool },
    End,
}

/// Writes a header, and then a line of neighbours for each node. A supernode's size is its node weight.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let GraphView { info, sizes, context, .. } = graph;
    graph.warn_if_renumbered();
    if info.loops > 0 || graph.weights().iter().any(|&weight| weight.fract() != 0.0 || weight >= f64::from(i32::MAX)) {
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
    let parts = Items::new(None, |push| {
        let mut buffer = RowBuffer::default();
        (0..graph.node_count()).try_for_each(|node| {
            let mut is_empty = graph.size_of(node).map(|size| push(Part::Size(size), 0)).transpose()?.is_none();
            graph.for_each_edge_at(node, &mut buffer, |edge| {
                push(Part::Neighbour { edge, opens_line: std::mem::take(&mut is_empty) }, 0)
            })?;
            push(Part::End, 0)
        })
    });
    text::write_each(output, parts, push_part, context)
}

/// Appends a node's size, or a neighbour's number from 1 and maybe the edge's weight.
fn push_part(text: &mut Vec<u8>, part: &Part) {
    match *part {
        Part::Size(size) => push_integer(text, size),
        Part::Neighbour { edge, opens_line } => {
            if !opens_line {
                text.push(b' ');
            }
            push_integer(text, edge.target + 1);
            if let Some(weight) = edge.weight {
                text.push(b' ');
                text.extend(real_text(weight).bytes());
            }
        }
        Part::End => text.push(b'\n'),
    }
}
