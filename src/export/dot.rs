//! Writes Graphviz's DOT.

use super::text::{self, real_text};
use super::view::GraphView;
use crate::error::Result;
use crate::storage::Output;

/// Writes an undirected graph, with the clusters, sizes and weights that there are as attributes.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let id = |node: u32| quoted(&graph.ids.text(node as usize));
    text::write(output, "graph {\n")?;
    graph.write_nodes(output, |node| {
        let cluster = graph.cluster_of(node).map(|name| attribute("cluster", name));
        let size = graph.size_of(node).map(|size| attribute("size", &size.to_string()));
        statement(&id(node), [cluster, size])
    })?;
    graph.write_edges(output, |text, edge| {
        let ends = format!("{} -- {}", id(edge.source), id(edge.target));
        let weight = edge.weight.map(|weight| attribute("weight", &real_text(weight)));
        text.extend(statement(&ends, [weight]).bytes());
    })?;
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
