//! Writes the graph format of METIS.

use super::items::Items;
use super::text::{self, push_integer, push_neighbour};
use super::view::GraphView;
use crate::error::Result;
use crate::graph::RowBuffer;
use crate::storage::Output;

/// A part of a node's line. A line may be too long to be made at once.
#[derive(Clone, Copy)]
enum Part {
    Size(u32),
    Neighbour { place: u32, weight: Option<f64>, opens_line: bool },
    End,
}

/// Writes a header, and then a line of neighbours for each node. A supernode's size is its node weight.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let GraphView { info, sizes, context, .. } = graph;
    graph.warn_if_renumbered(1);
    if info.loops > 0 || graph.weights().iter().any(|&weight| weight.fract() != 0.0 || weight >= f64::from(i32::MAX)) {
        context.notice("METIS's own programs take no loops, and only whole weights below 2^31; this graph has others");
    } else if 2.0 * info.total_weight > f64::from(i32::MAX) {
        context.notice("the weights sum to more than 2^31 over both directions, which overflows METIS unless it was built for 64 bits");
    }
    // The tens digit announces node weights, and the units digit edge weights.
    let format_code = 10 * u8::from(sizes.is_some()) + u8::from(info.weighted);
    let format_code = if format_code == 0 { String::new() } else { format!(" {format_code}") };
    text::write(output, format!("{} {}{format_code}\n", info.nodes, info.edges))?;
    let mut buffer = RowBuffer::default();
    let parts = graph.nodes_in_order().flat_map(move |node| {
        let edges = graph.edges_at(node, &mut buffer).zip(usize::from(sizes.is_some())..);
        let neighbours = edges.map(|(edge, field)| Part::Neighbour {
            place: graph.place(edge.target),
            weight: edge.weight,
            opens_line: field == 0,
        });
        graph.size_of(node).map(Part::Size).into_iter().chain(neighbours).chain([Part::End])
    });
    text::write_each(output, Items::of(parts, |_| 0), push_part, context)
}

/// Appends a node's size, or a neighbour's number from 1 and maybe the edge's weight.
fn push_part(text: &mut Vec<u8>, part: Part) {
    match part {
        Part::Size(size) => push_integer(text, size),
        Part::Neighbour { place, weight, opens_line } => {
            if !opens_line {
                text.push(b' ');
            }
            push_neighbour(text, place, weight);
        }
        Part::End => text.push(b'\n'),
    }
}
