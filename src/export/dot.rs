//! Writes Graphviz's DOT.

use super::attributes::Attribute;
use super::text;
use super::view::{Edge, GraphView};
use crate::error::Result;
use crate::storage::Output;

/// Writes a graph, with its attributes.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let id = |node: u32| quoted(&graph.ids.text(node as usize));
    let (keyword, link) = if graph.info.directed { ("digraph", "->") } else { ("graph", "--") };
    let push_node = |text: &mut Vec<u8>, node: u32| {
        text.extend(statement(&id(node), graph.node_attributes(), node).bytes());
    };
    let push_edge = |text: &mut Vec<u8>, edge: Edge| {
        let ends = format!("{} {link} {}", id(edge.source), id(edge.target));
        text.extend(statement(&ends, &graph.edge_attributes, edge).bytes());
    };
    text::write(output, format!("{keyword} {{\n"))?;
    text::write_each(output, graph.nodes(), push_node, graph.context)?;
    text::write_each(output, graph.edges(), push_edge, graph.context)?;
    text::write(output, "}\n")
}

/// Returns the line that declares a node or an edge, which is the `owner` of the attributes.
fn statement<'a, 'b: 'a, T: Copy + 'a>(
    subject: &str,
    attributes: impl IntoIterator<Item = &'a Attribute<'b, T>>,
    owner: T,
) -> String {
    let pairs =
        Vec::from_iter(attributes.into_iter().map(|it| format!("{}={}", it.name, quoted(&it.of(owner).text()))));
    if pairs.is_empty() { format!("  {subject};\n") } else { format!("  {subject} [{}];\n", pairs.join(", ")) }
}

/// Quotes a text. Backslashes are doubled: Graphviz shows two as one, and would take a single one for an escape.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
