//! Writes a graph as a table with an edge a row.

use std::ops::Range;

use super::column::{Column, ValueType};
use super::rows::Rows;
use super::table::{Header, Table};
use super::view::{Edge, GraphView};
use crate::conventions::{FileKind, is_unix_time, named_ends, needs_neutralising};
use crate::error::{Result, counted, excerpt};
use crate::storage::Output;

/// The words with which files of other formats start, in lower case.
const OPENING_WORDS: [&str; 7] = ["graph", "dl", "p", "version", "leda.graph", "matlab", "sqlite"];

/// Writes each edge once, from its earlier end, with the sizes and the clusters of both ends if there are any.
///
/// A supernode without edges gets a loop of weight 0, which names a node and is no edge.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let is_csv = FileKind::of(output.name()) == FileKind::Csv;
    warn_of_isolated_nodes(graph);
    if is_csv {
        warn_of_formulas(graph);
    }
    let columns = columns(graph);
    let header = if is_csv || graph.sizes.is_some() {
        Header::Row
    } else if graph.cluster_type().is_some() || could_be_misread(graph) {
        Header::Comment
    } else {
        // Other tools' readers of edge lists expect none.
        Header::None
    };
    let table = Table { columns: &columns, header, pieces: graph.pieces() };
    table.write(output, |nodes, rows| add_edges(graph, nodes, header, rows), graph.context)
}

/// Warns that the nodes without edges are lost, unless they are supernodes.
fn warn_of_isolated_nodes(graph: &GraphView) {
    if graph.info.isolated > 0 && graph.sizes.is_none() {
        let isolated = counted(graph.info.isolated, "node");
        let warning = format!("an edge list cannot hold the {isolated} without edges; GraphML, GML and METIS can");
        graph.context.notice(warning);
    }
}

/// Warns if CSV changes some ids, because a spreadsheet would take them for formulas.
fn warn_of_formulas(graph: &GraphView) {
    if graph.ids.are_integers() {
        return;
    }
    let is_formula = |&node: &usize| needs_neutralising(graph.ids.get(node, &mut itoa::Buffer::new()));
    if let Some(node) = (0..graph.node_count()).find(is_formula) {
        let id = excerpt(graph.ids.text(node).as_bytes());
        graph.context.notice(format!(
            "ids such as {id} get an apostrophe, so that no spreadsheet runs them; .tsv keeps them as they are"
        ));
    }
}

/// Lists the columns, in the order in which [`add_edges`] fills them.
fn columns(graph: &GraphView) -> Vec<Column<'static>> {
    let id_type = ValueType::of_ids(graph.ids);
    let mut columns = vec![Column::new("source", id_type), Column::new("target", id_type)];
    if graph.info.weighted {
        columns.push(Column::new("weight", ValueType::Real));
    }
    if graph.sizes.is_some() {
        columns.push(Column::new("source_size", ValueType::Integer));
        columns.push(Column::new("target_size", ValueType::Integer));
    }
    if let Some(cluster_type) = graph.cluster_type() {
        columns.push(Column::new("source_cluster", cluster_type));
        columns.push(Column::new("target_cluster", cluster_type));
    }
    columns
}

/// Adds a row for each edge whose earlier end is among the nodes.
fn add_edges(graph: &GraphView, nodes: Range<usize>, header: Header, rows: &mut Rows) {
    let mut source_digits = itoa::Buffer::new();
    let mut target_digits = itoa::Buffer::new();
    graph.for_each_row(nodes, |source, arcs| {
        let weightless_loop = [(source, 0.0)];
        let arcs = if arcs.is_empty() && graph.sizes.is_some() { &weightless_loop } else { arcs };
        let source_id = graph.ids.get(source as usize, &mut source_digits);
        for &(target, weight) in arcs {
            if target < source {
                continue;
            }
            let mut ids = [source_id, graph.ids.get(target as usize, &mut target_digits)];
            // Readers would skip a row that repeats the header.
            if header == Header::Row && ids == [b"source", b"target"] {
                ids.reverse();
            }
            for id in ids {
                rows.add_text(id);
            }
            if graph.info.weighted {
                rows.add_real(weight);
            }
            if let Some(sizes) = graph.sizes {
                rows.add_integer(sizes[source as usize]);
                rows.add_integer(sizes[target as usize]);
            }
            for end in [source, target] {
                if let Some(cluster) = graph.cluster_of(end) {
                    rows.add_text(cluster.as_bytes());
                }
            }
            rows.end_row();
        }
    });
}

/// Tells whether a reader that guesses could misread the table if it had no header.
///
/// It could take the table for an empty file or another format, its first row for a header, or its weights for times.
fn could_be_misread(graph: &GraphView) -> bool {
    let Some(edge) = first_edge(graph) else { return true };
    if edge.weight.is_some_and(|weight| is_unix_time(weight as u64)) {
        return true;
    }
    if graph.ids.are_integers() {
        return false;
    }
    let all_ids = || (0..graph.node_count()).map(|node| graph.ids.text(node));
    let first_row = [edge.source, edge.target].map(|end| graph.ids.text(end as usize));
    let words: Vec<&str> = first_row.iter().flat_map(|id| id.split(' ')).collect();

    let is_number = |id: &String| id.parse::<f64>().is_ok();
    let has_words_above_numbers = !first_row.iter().any(is_number) && all_ids().any(|id| is_number(&id));
    let looks_like_header = named_ends(&first_row).is_some() || named_ends(&words).is_some() || has_words_above_numbers;
    let starts_another_format = words[0].ends_with(':') || OPENING_WORDS.contains(&words[0].to_lowercase().as_str());
    looks_like_header || starts_another_format || !all_ids().all(|id| is_plain(&id))
}

/// Returns the edge in the table's first row, unless the graph has no edges.
fn first_edge(graph: &GraphView) -> Option<Edge> {
    let mut first = None;
    for piece in graph.pieces() {
        graph.for_each_edge(piece, |edge| {
            if first.is_none() {
                first = Some(edge);
            }
        });
        if first.is_some() {
            break;
        }
    }
    first
}

/// Tells whether an id is free of the characters that a reader could take for a separator, a quote or a comment.
fn is_plain(id: &str) -> bool {
    let may_have_blanks = id.starts_with(char::is_alphabetic);
    let is_harmless = |character: char| {
        character.is_alphanumeric() || "_-.:/@?=&%+~#'()".contains(character) || (character == ' ' && may_have_blanks)
    };
    id.starts_with(char::is_alphanumeric) && id.chars().all(is_harmless)
}
