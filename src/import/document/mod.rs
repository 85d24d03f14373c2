//! Reads the formats that declare nodes and edges with attributes, in any order: GML, GraphML, GEXF, DOT, Pajek and
//! node-link JSON. The edges go to a temporary file, and the nodes' ids and labels stay in memory.

pub(super) mod dot;
mod edges;
pub(super) mod gml;
pub(super) mod node_link;
mod nodes;
pub(super) mod pajek;
mod text;
pub(super) mod xml;

use super::options::Format;

/// Recognises a document by the start of its text, which is in lower case.
pub(super) fn recognise(start: &str) -> Option<Format> {
    let mut rest = start;
    // GML and DOT may start with comments.
    while let Some((_, end)) = [("#", "\n"), ("//", "\n"), ("/*", "*/")].iter().find(|(mark, _)| rest.starts_with(mark))
    {
        rest = rest.split_once(end).map_or("", |(_, rest)| rest.trim_start());
    }
    let without_spaces: String = rest.split_whitespace().collect();
    let has_gml_preamble = rest.starts_with("creator ") || rest.starts_with("version ");
    if start.starts_with('<') && start.contains("<graphml") {
        Some(Format::GraphMl)
    } else if start.starts_with('<') && start.contains("<gexf") {
        Some(Format::Gexf)
    } else if dot::recognise(rest) {
        Some(Format::Dot)
    } else if without_spaces.starts_with("graph[") || (has_gml_preamble && without_spaces.contains("graph[")) {
        Some(Format::Gml)
    } else {
        start.lines().any(|line| line.split_whitespace().next() == Some("*vertices")).then_some(Format::Pajek)
    }
}
