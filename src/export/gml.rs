//! Writes GML, which numbers its nodes and holds their ids as labels.

use super::attributes::{Attribute, Value};
use super::rows::ValueType;
use super::text::{self, with_references};
use super::view::{Edge, GraphView};
use crate::error::Result;
use crate::storage::Output;

/// Writes a graph, with its attributes.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let push_node = |text: &mut Vec<u8>, node: u32| {
        let label = quoted(&graph.ids.text(node as usize));
        let lines = attribute_lines(graph.node_attributes(), node);
        text.extend(format!("  node [\n    id {node}\n    label {label}\n{lines}  ]\n").bytes());
    };
    let push_edge = |text: &mut Vec<u8>, edge @ Edge { source, target, .. }| {
        let lines = attribute_lines(&graph.edge_attributes, edge);
        text.extend(format!("  edge [\n    source {source}\n    target {target}\n{lines}  ]\n").bytes());
    };
    text::write(output, format!("graph [\n  directed {}\n", u8::from(graph.info.directed)))?;
    text::write_each(output, graph.nodes(), push_node, graph.context)?;
    text::write_each(output, graph.edges(), push_edge, graph.context)?;
    text::write(output, "]\n")
}

/// Returns a line for each attribute of a node or an edge.
fn attribute_lines<'a, 'b: 'a, T: Copy + 'a>(
    attributes: impl IntoIterator<Item = &'a Attribute<'b, T>>,
    owner: T,
) -> String {
    let line = |attribute: &Attribute<T>| {
        let value = match attribute.of(owner) {
            Value::Real(number) => with_decimal_point(number),
            value if attribute.value_type == ValueType::Text => quoted(&value.text()),
            value => value.text().into_owned(),
        };
        format!("    {} {value}\n", attribute.name)
    };
    attributes.into_iter().map(line).collect()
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
