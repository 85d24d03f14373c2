//! Writes a graph as a table with an edge a row.

use super::rows::{Column, Rows, ValueType};
use super::table::{self, Header};
use super::view::{Edge, GraphView};
use crate::conventions::{FileKind, are_significances, is_unix_time, named_ends, needs_neutralising};
use crate::error::{Result, counted, excerpt};
use crate::graph::RowBuffer;
use crate::storage::Output;

/// The words with which files of other formats start, in lower case.
const OPENING_WORDS: [&str; 7] = ["graph", "dl", "p", "version", "leda.graph", "matlab", "sqlite"];

/// The names for the columns of the ends, best first.
const END_NAMES: [[&str; 2]; 3] = [["source", "target"], ["Source", "Target"], ["SOURCE", "TARGET"]];

/// Writes each edge, with its attributes, and the sizes and the clusters of both ends if there are any.
///
/// A supernode without edges gets a loop of weight 0, which names a node and is no edge.
pub(super) fn write(graph: &GraphView, output: &mut Output) -> Result<()> {
    let is_csv = FileKind::of_output(output) == FileKind::Csv;
    warn_of_isolated_nodes(graph);
    if is_csv {
        warn_of_formulas(graph);
    }
    let names = Vec::from_iter(
        graph.end_attributes.iter().map(|it| ["source", "target"].map(|end| format!("{end}_{}", it.name))),
    );
    let columns = columns(graph, &names);
    let is_table = FileKind::of_output(output) == FileKind::Tsv || has_more_than_weights(graph);
    let header = if is_csv || FileKind::of_output(output) == FileKind::Parquet {
        Header::Row
    } else if is_table {
        if has_odd_ids(graph) { Header::MarkedRow } else { Header::Row }
    } else if could_be_misread(graph) {
        Header::Comment
    } else {
        // Other tools' readers of edge lists expect none.
        Header::None
    };
    table::write(output, &columns, header, graph.table_rows(), |rows, edge| add_edge(graph, edge, rows), graph.context)
}

/// Warns that the nodes without edges are lost, unless they are supernodes.
fn warn_of_isolated_nodes(graph: &GraphView) {
    if graph.info.isolated > 0 && graph.sizes.is_none() {
        let isolated = counted(graph.info.isolated, "node");
        let warning =
            format!("an edge list cannot hold the {isolated} without edges; --nodes, GraphML, GML and METIS can");
        graph.context.notice(warning);
    }
}

/// Warns if CSV changes some ids, because a spreadsheet would take them for formulas.
fn warn_of_formulas(graph: &GraphView) {
    if graph.ids.are_integers() {
        return;
    }
    let is_formula = |&node: &usize| needs_neutralising(graph.ids.get(node, &mut itoa::Buffer::new()));
    if let Some(node) = (0..graph.ids.count).find(is_formula) {
        let id = excerpt(graph.ids.text(node).as_bytes());
        graph.context.notice(format!(
            "ids such as {id} get an apostrophe, so that no spreadsheet runs them; .tsv keeps them as they are"
        ));
    }
}

fn has_more_than_weights(graph: &GraphView) -> bool {
    !graph.end_attributes.is_empty() || graph.edge_attributes.len() > usize::from(graph.info.weighted)
}

/// Lists the columns, in the order in which [`add_edge`] fills them. `names` are those of the ends' attributes.
fn columns<'a>(graph: &GraphView, names: &'a [[String; 2]]) -> Vec<Column<'a>> {
    let id_type = ValueType::of_ids(graph.ids);
    // Readers skip a row that repeats the header.
    let has_only_ends = !graph.info.weighted && !has_more_than_weights(graph);
    let ends = END_NAMES.into_iter().find(|&ends| !(has_only_ends && has_row(graph, ends))).unwrap_or(END_NAMES[2]);
    let mut columns = Vec::from(ends.map(|name| (name, id_type)));
    let mut own = graph.edge_attributes.iter().map(|attribute| (attribute.name, attribute.value_type));
    columns.extend(own.by_ref().take(graph.info.weighted.into()));
    for (attribute, names) in graph.end_attributes.iter().zip(names) {
        columns.extend(names.iter().map(|name| (name.as_str(), attribute.value_type)));
    }
    columns.extend(own);
    columns
}

/// Adds the fields of an edge's row.
fn add_edge(graph: &GraphView, edge: Edge, rows: &mut dyn Rows) {
    let ends = [edge.source, edge.target];
    for end in ends {
        rows.add_text(graph.ids.get(end as usize, &mut itoa::Buffer::new()));
    }
    let (weight, others) = graph.edge_attributes.split_at(graph.info.weighted.into());
    weight.iter().for_each(|attribute| attribute.of(edge).add_to(rows));
    for attribute in &graph.end_attributes {
        ends.into_iter().for_each(|end| attribute.of(end).add_to(rows));
    }
    others.iter().for_each(|attribute| attribute.of(edge).add_to(rows));
}

/// Tells whether a row will start with these ids.
fn has_row(graph: &GraphView, ids: [&str; 2]) -> bool {
    let [Some(source), Some(target)] = ids.map(|id| graph.ids.find(id.as_bytes(), 0)) else { return false };
    graph.own_edges(source, false, &mut RowBuffer::default()).any(|edge| edge.target == target)
}

/// Tells whether a reader that guesses could misread the table if it had no header.
///
/// It could take the table for an empty file or another format, its first row for a header, or its weights for times
/// or p-values.
fn could_be_misread(graph: &GraphView) -> bool {
    let first_rows = Vec::from_iter(graph.all_edges().take(4));
    let [edge, below @ ..] = &first_rows[..] else { return true };
    let weights = graph.weights().iter().copied();
    let extremes = [weights.clone().fold(0.0, f64::max), weights.fold(f64::MAX, f64::min)];
    let has_tiny_weights = are_significances(&[0, 1, 1, 1].map(|index| extremes[index]));
    if edge.weight.is_some_and(|weight| is_unix_time(weight as u64) || has_tiny_weights) {
        return true;
    }
    if graph.ids.are_integers() {
        return false;
    }
    let first_row = [edge.source, edge.target].map(|end| graph.ids.text(end as usize));
    let words: Vec<&str> = first_row.iter().flat_map(|id| id.split(' ')).collect();

    let recurs =
        |other: &Edge| [other.source, other.target].iter().any(|&end| end == edge.source || end == edge.target);
    let stands_apart = !below.is_empty() && !below.iter().any(recurs);
    let looks_like_header = named_ends(&first_row).is_some() || named_ends(&words).is_some() || stands_apart;
    let starts_another_format = words[0].ends_with(':') || OPENING_WORDS.contains(&words[0].to_lowercase().as_str());
    looks_like_header || starts_another_format || has_odd_ids(graph)
}

/// Tells whether a reader that guesses could misread some id, even below a header.
fn has_odd_ids(graph: &GraphView) -> bool {
    let is_odd = |id: String| id.parse::<f64>().is_ok() || !is_plain(&id);
    !graph.ids.are_integers() && (0..graph.ids.count).any(|node| is_odd(graph.ids.text(node)))
}

/// Tells whether an id is free of the characters that a reader could take for a separator, a quote or a comment.
fn is_plain(id: &str) -> bool {
    let may_have_blanks = id.starts_with(char::is_alphabetic);
    let is_harmless = |character: char| {
        character.is_alphanumeric() || "_-.:/@?=&%+~#'()".contains(character) || (character == ' ' && may_have_blanks)
    };
    id.starts_with(char::is_alphanumeric) && id.chars().all(is_harmless)
}
