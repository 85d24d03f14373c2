//! Writes GraphML.

use std::fmt::Display;

use super::rows::ValueType;
use super::text::{self, real_text, with_references};
use super::view::{Edge, GraphView};
use crate::error::{Error, Result, excerpt};
use crate::storage::Output;

/// Writes a graph, with the clusters, sizes and weights that there are as attributes.
///
/// It fails before writing anything if an id or a cluster's name cannot stand in XML.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let text_ids = if graph.ids.are_integers() { 0..0 } else { 0..graph.ids.count };
    let mut texts = text_ids.map(|node| graph.ids.text(node)).chain(graph.cluster_names());
    if let Some(text) = texts.find(|text| text.contains(is_forbidden)) {
        let shown = excerpt(text.as_bytes());
        return Err(Error::Impossible(format!("XML cannot hold the control character in {shown}; GML can")));
    }
    let id = |node: u32| escaped(&graph.ids.text(node as usize));
    let push_node = |text: &mut Vec<u8>, node: u32| {
        let cluster = data_element("cluster", graph.cluster_of(node).map(|name| escaped(&name)));
        let size = data_element("size", graph.size_of(node));
        text.extend(format!("    <node id=\"{}\">{cluster}{size}</node>\n", id(node)).bytes());
    };
    let push_edge = |text: &mut Vec<u8>, edge: Edge| {
        let source = id(edge.source);
        let target = id(edge.target);
        let weight = data_element("weight", edge.weight.map(real_text));
        text.extend(format!("    <edge source=\"{source}\" target=\"{target}\">{weight}</edge>\n").bytes());
    };
    text::write(output, preamble(graph))?;
    text::write_each(output, graph.nodes(), push_node, graph.context)?;
    text::write_each(output, graph.edges(), push_edge, graph.context)?;
    text::write(output, "  </graph>\n</graphml>\n")
}

/// Returns all that comes before the first node, which includes the declarations of the attributes.
fn preamble(graph: &GraphView) -> String {
    let key_element = |name: &str, owner: &str, type_name: &str| {
        format!("  <key id=\"{name}\" for=\"{owner}\" attr.name=\"{name}\" attr.type=\"{type_name}\"/>\n")
    };
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    text += "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
    if let Some(cluster_type) = graph.cluster_type {
        text += &key_element("cluster", "node", if cluster_type == ValueType::Integer { "int" } else { "string" });
    }
    if graph.sizes.is_some() {
        text += &key_element("size", "node", "long");
    }
    if graph.info.weighted {
        text += &key_element("weight", "edge", "double");
    }
    text + &format!("  <graph edgedefault=\"{}\">\n", if graph.info.directed { "directed" } else { "undirected" })
}

/// Returns the element that holds an attribute's value, or nothing if there is no value.
fn data_element(key: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!("<data key=\"{key}\">{value}</data>")).unwrap_or_default()
}

/// Escapes markup, and also tabs and line ends, which parsers turn into spaces in an XML attribute.
fn escaped(text: &str) -> String {
    with_references(text, |character| "&<>\"\t\n\r".contains(character))
}

/// Whether XML 1.0 forbids a character even as a character reference.
fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}
