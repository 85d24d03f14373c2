//! Writes GML, which numbers its nodes and holds their ids as labels.

use std::fmt::Display;

use super::rows::ValueType;
use super::text::{self, with_references};
use super::view::{Edge, GraphView};
use crate::error::Result;
use crate::storage::Output;

/// Writes a graph, with the clusters, sizes and weights that there are as attributes.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let has_numbered_clusters = graph.cluster_type == Some(ValueType::Integer);
    let cluster_value = |name: String| if has_numbered_clusters { name } else { quoted(&name) };
    let push_node = |text: &mut Vec<u8>, node: u32| {
        let label = quoted(&graph.ids.text(node as usize));
        let cluster = attribute("cluster", graph.cluster_of(node).map(cluster_value));
        let size = attribute("size", graph.size_of(node));
        text.extend(format!("  node [\n    id {node}\n    label {label}\n{cluster}{size}  ]\n").bytes());
    };
    let push_edge = |text: &mut Vec<u8>, Edge { source, target, weight }| {
        let weight = attribute("weight", weight.map(with_decimal_point));
        text.extend(format!("  edge [\n    source {source}\n    target {target}\n{weight}  ]\n").bytes());
    };
    text::write(output, format!("graph [\n  directed {}\n", u8::from(graph.info.directed)))?;
    text::write_each(output, graph.nodes(), push_node, graph.context)?;
    text::write_each(output, graph.edges(), push_edge, graph.context)?;
    text::write(output, "]\n")
}

/// Returns the line of an attribute, or nothing if it has no value.
fn attribute(key: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!("    {key} {value}\n")).unwrap_or_default()
}

/// Quotes a text. GML is ASCII, so all but its printable characters become character references.
fn quoted(text: &str) -> String {
    let is_special = |character| !(' '..='~').contains(&character);
    // These two are the only references that igraph resolves.
    format!("\"{}\"", with_references(&text.replace('&', "&amp;").replace('"', "&quot;"), is_special))
}

/// Formats a real number with the decimal point that GML requires, even before an exponent.
fn with_decimal_point(number: f64) -> String {
    let digits = format!("{number:?}");
    if digits.contains('.') { digits } else { digits.replace('e', ".0e") }
}
