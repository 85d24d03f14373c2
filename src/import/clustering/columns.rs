//! Finds the columns of a clustering that hold the node and the cluster, and those of a hierarchy's levels.

use crate::context::Context;
use crate::conventions::simplified;
use crate::error::{Result, excerpt};
use crate::graph::Ids;
use crate::import::numbers::words;
use crate::import::options::ReadOptions;
use crate::import::source::{Source, lines};
use crate::import::table::{Dialect, Separator, Table, has_comment_mark, is_numeric};

/// The names of the column of nodes, likeliest first, as `simplified` leaves them. Each may also end in "id".
const NODE_NAMES: [&str; 5] = ["node", "id", "vertex", "name", "label"];
/// The names of the column of clusters, likewise.
const CLUSTER_NAMES: [&str; 10] = [
    "cluster",
    "community",
    "module",
    "partition",
    "modularityclass",
    "membership",
    "group",
    "class",
    "block",
    "truth",
];

/// The indices of the columns that hold the node and its cluster.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    /// `None` if the rows are in node order.
    pub(super) node: Option<usize>,
    pub(super) cluster: usize,
}

/// The columns of a file with one label a line.
const ONLY_LABELS: Columns = Columns { node: None, cluster: 0 };

/// How the rows of a clustering are split, and which of their fields are read.
pub(super) struct RowFormat {
    pub(super) dialect: Dialect,
    pub(super) columns: Columns,
    /// The columns of a hierarchy's levels above `columns.cluster`, finest first.
    pub(super) coarser_columns: Vec<usize>,
}

/// How many clusterings a table may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Levels {
    One,
    Many,
}

/// Whether a column has this name, with or without "id" after it.
fn is_named(column_name: &[u8], name: &str) -> bool {
    matches!(simplified(column_name).strip_prefix(name), Some("" | "id"))
}

/// Returns the columns of the node and of the cluster, if the record names them.
fn named_columns(record: &[Vec<u8>]) -> Option<Columns> {
    let width = record.len();
    let find = |names: &[&str], except: Option<usize>| {
        names
            .iter()
            .find_map(|name| (0..width).find(|&column| Some(column) != except && is_named(&record[column], name)))
    };
    // `label` is the cluster only as the last of one or two columns. Among more, it is the node's label.
    let label_column = || find(&["label"], None).filter(|&column| column + 1 == width && width <= 2);
    let cluster = find(&CLUSTER_NAMES, None).or_else(label_column)?;
    let node = match find(&NODE_NAMES, Some(cluster)) {
        Some(node) => Some(node),
        None if width == 2 => Some(1 - cluster),
        None if width == 1 => None,
        None => return None,
    };
    Some(Columns { node, cluster })
}

fn is_node(field: &[u8], ids: Ids) -> bool {
    ids.find(field, 0).is_some()
}

/// Whether a record looks like a header although its names are not well known.
fn is_unknown_header(record: &[Vec<u8>], sample: &[u8], ids: Ids) -> bool {
    match record {
        // pandas and R leave the column of row names unnamed.
        [first, _] | [first, _, _] if first.is_empty() => true,
        // A column's name, unlike a cluster's, does not occur again.
        [node, label] => {
            let is_unique = memchr::memmem::find_iter(sample, label).nth(1).is_none();
            !is_node(node, ids) && !is_numeric(node) && !is_numeric(label) && is_unique
        }
        _ => false,
    }
}

/// Whether the first record of `sample` names the columns, and is not a row of a node with such an id.
fn is_header(record: &[Vec<u8>], sample: &[u8], ids: Ids) -> bool {
    if record == [&b"node"[..], b"cluster"] {
        return true;
    }
    match named_columns(record) {
        Some(columns) => columns.node.is_none_or(|node| !is_node(&record[node], ids)),
        None => is_unknown_header(record, sample, ids),
    }
}

/// Returns the columns that have names such as `level_1`, in the order of those numbers.
fn numbered_levels(header: &[Vec<u8>]) -> Vec<usize> {
    let number_of = |column: usize| simplified(&header[column]).strip_prefix("level")?.parse::<u32>().ok();
    let mut columns = Vec::from_iter((0..header.len()).filter(|&column| number_of(column).is_some()));
    columns.sort_by_key(|&column| number_of(column));
    columns
}

/// Whether the first record of `sample` names the columns of a hierarchy.
fn is_header_of_levels(record: &[Vec<u8>], sample: &[u8], ids: Ids) -> bool {
    let is_name = |field: &Vec<u8>| !is_numeric(field) && memchr::memmem::find_iter(sample, field).nth(1).is_none();
    match record {
        [first, second, ..] if first == b"node" && second == b"level_1" => true,
        [first, ..] if is_node(first, ids) => false,
        [first, _, .., last] if first.is_empty() || (!is_numeric(first) && is_name(last)) => true,
        _ => !numbered_levels(record).is_empty() || is_header(record, sample, ids),
    }
}

/// Whether each line is one label with blanks in it, and not a node and its cluster. Such lines repeat, which rows
/// that start with their nodes never do.
fn has_labels_with_blanks(sample: &[u8], ids: Ids) -> bool {
    let mut rows: Vec<&[u8]> = lines(sample)
        .map(|(_, line)| line.trim_ascii())
        .filter(|line| !line.is_empty() && !has_comment_mark(line))
        .collect();
    let starts_with_node = |row: &[u8]| words(row).next().is_some_and(|first| is_node(first, ids));
    let could_be = rows.iter().any(|row| row.contains(&b' '))
        && !rows.iter().any(|row| row.iter().any(|byte| b"\t,;|".contains(byte)))
        && !rows.iter().skip(1).all(|row| starts_with_node(row));
    rows.sort_unstable();
    could_be && rows.windows(2).any(|pair| pair[0] == pair[1])
}

impl RowFormat {
    /// Guesses the format of a clustering of the nodes `ids`, and leaves `source` at the first row.
    pub(super) fn guess(source: &mut Source, levels: Levels, ids: Ids, context: &Context) -> Result<RowFormat> {
        let sample = source.sample().to_vec();
        if !source.has_exact_header && has_labels_with_blanks(&sample, ids) {
            if let Some((_, first)) = lines(&sample).next()
                && named_columns(&[first.trim_ascii().to_vec()]).is_some()
            {
                source.take_line()?;
            }
            let dialect = Dialect { separator: Separator::NONE, width: 1, has_numeric_ids: false };
            return Ok(RowFormat { dialect, columns: ONLY_LABELS, coarser_columns: Vec::new() });
        }
        let is_header = if levels == Levels::Many { is_header_of_levels } else { is_header };
        let table = Table::open(source, &ReadOptions::default(), |record| is_header(record, &sample, ids), context)?;
        if levels == Levels::Many && table.dialect.width > 2 {
            return RowFormat::of_levels(&table, source, ids, context);
        }
        let header = table.header.as_deref().unwrap_or_default();
        let named = named_columns(header);
        let columns = match (named, table.dialect.width) {
            (Some(columns), _) => columns,
            (None, 1) => ONLY_LABELS,
            (None, 2) => Columns { node: Some(0), cluster: 1 },
            (None, 3) if header.first().is_some_and(Vec::is_empty) => Columns { node: Some(1), cluster: 2 },
            (None, width) => {
                let cause = format!("{width} columns, and no header that names two of them `node` and `cluster`");
                return Err(source.error(0, cause));
            }
        };
        if let Some(node) = columns.node
            && (header.len() > 2 || (named.is_none() && is_unknown_header(header, &sample, ids)))
        {
            let name = source.name().display();
            let node = excerpt(&header[node]);
            let cluster = excerpt(&header[columns.cluster]);
            context.notice(format!("{name}: nodes are in column {node} and clusters in column {cluster}"));
        }
        let has_numeric_ids = match columns.node {
            Some(_) => ids.are_integers(),
            None => table.dialect.has_numeric_ids,
        };
        // The header may name a column that the rows lack.
        let last_column = columns.node.unwrap_or(0).max(columns.cluster);
        let width = table.dialect.width.max(last_column + 1);
        Ok(RowFormat {
            dialect: Dialect { has_numeric_ids, width, ..table.dialect },
            columns,
            coarser_columns: Vec::new(),
        })
    }

    /// Finds the node and the levels in a table of more than two columns.
    fn of_levels(table: &Table, source: &Source, ids: Ids, context: &Context) -> Result<RowFormat> {
        let header = table.header.as_deref().unwrap_or_default();
        let width = table.dialect.width.max(header.len());
        let named_node = NODE_NAMES.iter().find_map(|name| header.iter().position(|column| is_named(column, name)));
        let mut levels = numbered_levels(header);
        // pandas and R leave the column of row names unnamed. It holds the nodes unless another column does.
        let has_row_names = header.first().is_some_and(Vec::is_empty);
        let node = match (named_node, levels.iter().min()) {
            (Some(node), _) => node,
            (None, Some(&first_level)) if has_row_names && first_level > 1 => 1,
            (None, _) => (0..width).find(|column| !levels.contains(column)).unwrap_or(0),
        };
        if levels.contains(&node) {
            return Err(source.error(0, "every column is a level, and none holds the nodes"));
        }
        if levels.is_empty() {
            levels.extend((usize::from(has_row_names)..width).filter(|&column| column != node));
            if !header.is_empty() {
                let shown = |column: usize| excerpt(header.get(column).map_or(&[], Vec::as_slice));
                let names = Vec::from_iter(levels.iter().map(|&column| shown(column))).join(", ");
                let name = source.name().display();
                context.notice(format!("{name}: nodes are in column {} and levels in {names}", shown(node)));
            }
        }
        let columns = Columns { node: Some(node), cluster: levels.remove(0) };
        let dialect = Dialect { has_numeric_ids: ids.are_integers(), width, ..table.dialect };
        Ok(RowFormat { dialect, columns, coarser_columns: levels })
    }
}
