//! Finds the columns of a clustering that hold the node and the cluster.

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
#[derive(Clone, Copy)]
pub(super) struct RowFormat {
    pub(super) dialect: Dialect,
    pub(super) columns: Columns,
}

/// Returns the columns of the node and of the cluster, if the record names them.
fn named_columns(record: &[Vec<u8>]) -> Option<Columns> {
    let width = record.len();
    let is_named =
        |column: usize, name: &str| matches!(simplified(&record[column]).strip_prefix(name), Some("" | "id"));
    let find = |names: &[&str], except: Option<usize>| {
        names.iter().find_map(|name| (0..width).find(|&column| Some(column) != except && is_named(column, name)))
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
    pub(super) fn guess(source: &mut Source, ids: Ids, context: &Context) -> Result<RowFormat> {
        let sample = source.sample().to_vec();
        if !source.has_exact_header && has_labels_with_blanks(&sample, ids) {
            if let Some((_, first)) = lines(&sample).next()
                && named_columns(&[first.trim_ascii().to_vec()]).is_some()
            {
                source.take_line()?;
            }
            let dialect = Dialect { separator: Separator::NONE, width: 1, has_numeric_ids: false };
            return Ok(RowFormat { dialect, columns: ONLY_LABELS });
        }
        let table = Table::open(source, &ReadOptions::default(), |record| is_header(record, &sample, ids), context)?;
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
        Ok(RowFormat { dialect: Dialect { has_numeric_ids, width, ..table.dialect }, columns })
    }
}
