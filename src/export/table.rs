//! Writes a table in parallel: as TSV, CSV or Parquet, by the output's name.

use super::items::Items;
use super::rows::{Column, Delimited, Rows, ValueType};
use super::text;
use super::view::GraphView;
use crate::context::Context;
use crate::conventions::{FileKind, HEADER_MARK, MARKED_SOURCE};
use crate::error::Result;
use crate::graph::Record;
use crate::storage::Output;

/// How TSV or CSV shows the names of its columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Header<'a> {
    /// As the first row.
    Row,
    /// The same. Parquet also gets what a result records of itself.
    Recording(&'a Record),
    /// The same as the first. In Parquet, the column of this name may lack values.
    WithOptional(&'a str),
    /// The same as the first, with a mark by which our reader knows that nothing needs guessing.
    MarkedRow,
    /// In a comment, which other tools skip.
    Comment,
    /// Not at all.
    None,
}

/// Writes a row for each item, whose fields `fill` adds.
pub(super) fn write<T: Copy + Send + Sync>(
    output: &mut Output,
    columns: &[Column],
    header: Header,
    items: Items<T>,
    fill: impl Fn(&mut dyn Rows, T) + Sync,
    context: &Context,
) -> Result<()> {
    let separator = match FileKind::of_output(output) {
        #[cfg(feature = "parquet")]
        FileKind::Parquet => {
            let record = if let Header::Recording(record) = header { record.text() } else { String::new() };
            let optional = if let Header::WithOptional(name) = header { name } else { "" };
            return super::parquet::write(output, columns, optional, record, items, fill, context);
        }
        #[cfg(not(feature = "parquet"))]
        FileKind::Parquet => return Err(crate::Error::Impossible("this build lacks the feature `parquet`".into())),
        FileKind::Csv => b',',
        _ => b'\t',
    };
    let names = Vec::from_iter(columns.iter().map(|&(name, _)| name)).join(&char::from(separator).to_string());
    let header_line = match header {
        Header::Row | Header::Recording(_) | Header::WithOptional(_) => format!("{names}\n"),
        Header::MarkedRow => format!("{}\n", names.replacen("source", MARKED_SOURCE, 1)),
        Header::Comment => format!("{HEADER_MARK}{names}\n"),
        Header::None => String::new(),
    };
    text::write(output, header_line)?;
    let push_row = |text: &mut Vec<u8>, item: T| {
        fill(&mut Delimited { text, separator }, item);
        if let Some(last_separator) = text.last_mut() {
            *last_separator = b'\n';
        }
    };
    text::write_each(output, items, push_row, context)
}

/// Writes a row for each node, with its id and its attributes.
pub(super) fn write_nodes(graph: &GraphView, output: &mut Output) -> Result<()> {
    let mut columns = vec![("node", ValueType::of_ids(graph.ids))];
    columns.extend(graph.node_attributes().map(|attribute| (attribute.name, attribute.value_type)));
    let fill = |rows: &mut dyn Rows, node: u32| {
        rows.add_text(graph.ids.get(node as usize, &mut itoa::Buffer::new()));
        graph.node_attributes().for_each(|attribute| attribute.of(node).add_to(rows));
    };
    write(output, &columns, Header::Row, graph.nodes(), fill, graph.context)
}

/// Writes what `label_of` returns for each node, as a table of one column without a header.
pub(super) fn write_labels(
    graph: &GraphView,
    label_of: impl Fn(u32) -> String + Sync,
    output: &mut Output,
) -> Result<()> {
    let fill = |rows: &mut dyn Rows, node: u32| match graph.place(node) {
        0 => rows.add_opening_text(label_of(node).as_bytes()),
        _ => rows.add_text(label_of(node).as_bytes()),
    };
    write(output, &[("label", ValueType::Text)], Header::None, graph.nodes(), fill, graph.context)
}

/// Writes the nodes' ids, one a line.
pub(super) fn write_ids(graph: &GraphView, output: &mut Output) -> Result<()> {
    write_labels(graph, |node| graph.ids.text(node as usize), output)
}
