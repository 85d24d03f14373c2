//! Writes one label a line, in the order of the nodes.

use std::ops::Range;

use super::column::{Column, ValueType};
use super::rows::Rows;
use super::table::{Header, ROWS_PER_PIECE, Table};
use super::view::GraphView;
use crate::context::Context;
use crate::error::Result;
use crate::parallel::ranges;
use crate::storage::Output;

/// Writes the name of each node's cluster.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let label_of = |node| graph.cluster_of(node as u32).unwrap_or_default().to_owned();
    write_each(graph.node_count(), label_of, output, graph.context)
}

/// Writes what `label_of` returns for each node, as a table of one column without a header.
pub(super) fn write_each(
    node_count: usize,
    label_of: impl Fn(usize) -> String + Sync,
    output: &mut Output,
    context: &Context,
) -> Result<()> {
    let fill = |nodes: Range<usize>, rows: &mut Rows| {
        for node in nodes {
            let add = if node == 0 { Rows::add_opening_text } else { Rows::add_text };
            add(rows, label_of(node).as_bytes());
            rows.end_row();
        }
    };
    let columns = [Column::new("label", ValueType::Text)];
    let table = Table { columns: &columns, header: Header::None, pieces: ranges(node_count, ROWS_PER_PIECE) };
    table.write(output, fill, context)
}
