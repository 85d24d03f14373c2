//! Writes one label a line, in the order of the nodes.

use super::column::{Column, ValueType};
use super::rows::Rows;
use super::table::{Header, Table};
use super::view::GraphView;
use crate::error::Result;
use crate::storage::Output;

/// Writes the name of each node's cluster.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    write_each(graph, |node| graph.cluster_of(node).unwrap_or_default(), output)
}

/// Writes what `label_of` returns for each node, as a table of one column without a header.
pub(super) fn write_each(
    graph: &GraphView,
    label_of: impl Fn(u32) -> String + Sync,
    output: &mut Output,
) -> Result<()> {
    let fill = |rows: &mut Rows, &node: &u32| {
        let add = if node == 0 { Rows::add_opening_text } else { Rows::add_text };
        add(rows, label_of(node).as_bytes());
    };
    let table = Table { columns: &[Column::new("label", ValueType::Text)], header: Header::None };
    table.write(output, graph.nodes(), fill, graph.context)
}
