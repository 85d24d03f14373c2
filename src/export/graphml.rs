//! Writes GraphML.

use super::attributes::Attribute;
use super::rows::ValueType;
use super::text::{self, with_references};
use super::view::{Edge, GraphView};
use crate::error::{Error, Result, excerpt};
use crate::storage::Output;

/// Writes a graph, with its attributes.
///
/// It fails before writing anything if an id or a node's attribute cannot stand in XML.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let text_ids = if graph.ids.are_integers() { 0..0 } else { 0..graph.ids.count };
    let text_attributes = graph.node_attributes().filter(|attribute| attribute.value_type == ValueType::Text);
    let values = text_attributes.flat_map(|it| (0..graph.node_count()).map(|node| it.of(node).text().into_owned()));
    let mut texts = text_ids.map(|node| graph.ids.text(node)).chain(values);
    if let Some(text) = texts.find(|text| text.contains(is_forbidden)) {
        let shown = excerpt(text.as_bytes());
        return Err(Error::Impossible(format!("XML cannot hold the control character in {shown}; GML can")));
    }
    let id = |node: u32| escaped(&graph.ids.text(node as usize));
    let push_node = |text: &mut Vec<u8>, node: u32| {
        let data = data_elements(graph.node_attributes(), node);
        text.extend(format!("    <node id=\"{}\">{data}</node>\n", id(node)).bytes());
    };
    let push_edge = |text: &mut Vec<u8>, edge: Edge| {
        let source = id(edge.source);
        let target = id(edge.target);
        let data = data_elements(&graph.edge_attributes, edge);
        text.extend(format!("    <edge source=\"{source}\" target=\"{target}\">{data}</edge>\n").bytes());
    };
    text::write(output, preamble(graph))?;
    text::write_each(output, graph.nodes(), push_node, graph.context)?;
    text::write_each(output, graph.edges(), push_edge, graph.context)?;
    text::write(output, "  </graph>\n</graphml>\n")
}

/// Returns all that comes before the first node, which includes the declarations of the attributes.
fn preamble(graph: &GraphView) -> String {
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    text += "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
    text.extend(graph.node_attributes().map(|attribute| key_element(attribute, "node")));
    text.extend(graph.edge_attributes.iter().map(|attribute| key_element(attribute, "edge")));
    text + &format!("  <graph edgedefault=\"{}\">\n", if graph.info.directed { "directed" } else { "undirected" })
}

/// Returns the element that declares an attribute.
fn key_element<T>(&Attribute { name, value_type, .. }: &Attribute<T>, owner: &str) -> String {
    let type_name = match value_type {
        ValueType::Text => "string",
        ValueType::Integer => "long",
        ValueType::Real => "double",
    };
    format!("  <key id=\"{name}\" for=\"{owner}\" attr.name=\"{name}\" attr.type=\"{type_name}\"/>\n")
}

/// Returns the elements that hold the values of a node or an edge.
fn data_elements<'a, 'b: 'a, T: Copy + 'a>(
    attributes: impl IntoIterator<Item = &'a Attribute<'b, T>>,
    owner: T,
) -> String {
    let element = |it: &Attribute<T>| format!("<data key=\"{}\">{}</data>", it.name, escaped(&it.of(owner).text()));
    attributes.into_iter().map(element).collect()
}

/// Escapes markup, and also tabs and line ends, which parsers turn into spaces in an XML attribute.
fn escaped(text: &str) -> String {
    with_references(text, |character| "&<>\"\t\n\r".contains(character))
}

/// Whether XML 1.0 forbids a character even as a character reference.
fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}
