//! Writes Graphviz's DOT.

use super::text::{self, real_text};
use super::view::{Edge, GraphView};
use crate::error::Result;
use crate::storage::Output;

/// Writes a graph, with the clusters, sizes and weights that there are as attributes.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let id = |node: u32| quoted(&graph.ids.text(node as usize));
    let (keyword, link) = if graph.info.directed { ("digraph", "->") } else { ("graph", "--") };
    let push_node = |text: &mut Vec<u8>, node: u32| {
        let cluster = graph.cluster_of(node).map(|name| attribute("cluster", &name));
        let size = graph.size_of(node).map(|size| attribute("size", &size.to_string()));
        text.extend(statement(&id(node), [cluster, size]).bytes());
    };
    let push_edge = |text: &mut Vec<u8>, edge: Edge| {
        let ends = format!("{} {link} {}", id(edge.source), id(edge.target));
        let weight = edge.weight.map(|weight| attribute("weight", &real_text(weight)));
        text.extend(statement(&ends, [weight]).bytes());
    };
    text::write(output, format!("{keyword} {{\n"))?;
    text::write_each(output, graph.nodes(), push_node, graph.context)?;
    text::write_each(output, graph.edges(), push_edge, graph.context)?;
    text::write(output, "}\n")
}

/// Returns the line that declares a node or an edge, with those of the attributes that are present.
fn statement(subject: &str, attributes: impl IntoIterator<Item = Option<String>>) -> String {
    let present: Vec<String> = attributes.into_iter().flatten().collect();
    if present.is_empty() { format!("  {subject};\n") } else { format!("  {subject} [{}];\n", present.join(", ")) }
}

fn attribute(name: &str, value: &str) -> String {
    format!("{name}={}", quoted(value))
}

/// Quotes a text. Backslashes are doubled: Graphviz shows two as one, and would take a single one for an escape.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
