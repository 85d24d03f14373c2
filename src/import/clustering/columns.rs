//! Finds the columns of a clustering that hold the node and the cluster, and those of a hierarchy's levels.

use super::file::ClusteringFile;
use super::names::{CLUSTER_NAMES, NODE_NAMES, WEIGHT_NAMES, is_named, numbered_levels, result_columns};
use crate::context::Context;
use crate::error::{Result, excerpt};
use crate::graph::{Ids, Names};
use crate::import::numbers::{parse_count, words};
use crate::import::options::{Column, ReadOptions};
use crate::import::source::{Source, lines};
use crate::import::table::{Dialect, Record, Table, has_comment_mark, is_numeric};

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
    /// Whether all those columns are one that holds Infomap's paths, such as `2:1:7`.
    pub(super) has_paths: bool,
}

/// How many clusterings a table may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Levels {
    One,
    /// Several if the header has names such as `level_1`, and else one.
    IfNumbered,
    Many,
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

/// Names a column in a message. The rows may have more columns than the header.
fn shown(header: &[Vec<u8>], column: usize) -> String {
    header.get(column).map_or_else(|| (column + 1).to_string(), |name| excerpt(name))
}

fn is_node(field: &[u8], ids: Ids) -> bool {
    ids.find(field, 0).is_some()
}

/// Whether a record looks like a header although its names are not well known.
fn is_unknown_header(record: &[Vec<u8>], sample: &[u8], ids: Ids) -> bool {
    match record {
        // pandas and R leave the column of row names unnamed.
        [first, _, ..] if first.is_empty() => true,
        // R calls a vector `x`.
        [only] => {
            only == b"x" && sample.starts_with(b"\"x\"") && memchr::memmem::find_iter(sample, b"\"x\"").count() == 1
        }
        [first, _, _, ..] => !is_node(first, ids) && !result_columns(record).is_empty(),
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

/// Whether a column has another node in each of the first rows. A few may be missing from the graph.
fn holds_nodes(table: &Table, column: usize, ids: Ids) -> bool {
    let mut nodes = Names::default();
    for id in table.sample.iter().filter_map(|row| row.get(column)).filter(|id| is_node(id, ids)) {
        nodes.number(id);
    }
    2 * nodes.len() > table.sample.len()
        && nodes.len() == table.sample.iter().filter(|row| row.get(column).is_some_and(|id| is_node(id, ids))).count()
}

/// Finds the two columns by the flags, by their names, and by which one holds the graph's nodes.
fn choose_columns(table: &Table, file: &ClusteringFile, source: &Source, ids: Ids) -> Result<Columns, String> {
    let width = table.dialect.width;
    let mut names = table.header.clone().unwrap_or_default();
    names.resize(width.max(names.len()), Vec::new());
    let locate = |column: &Option<Column>| column.as_ref().map(|column| column.locate(&names)).transpose();
    let given_node = locate(&file.node_column)?;
    let named_weight = || WEIGHT_NAMES.iter().find_map(|name| names.iter().position(|column| is_named(column, name)));
    let given_cluster = locate(&file.cluster_column)?.or_else(|| named_weight().filter(|_| file.holds_weights));
    let index = source.annex.index.iter().copied();
    let has_row_names = table.header.is_some() && names[0].is_empty();
    // What is named as the clusters may hold what passes for nodes, such as a number for each node of its own.
    let named = named_columns(&names).filter(|named| !index.clone().any(|column| column == named.cluster));
    let results = result_columns(&names);
    let may_be_node = |column: &usize| {
        let is_cluster =
            given_cluster.or(named.map(|named| named.cluster)) == Some(*column) || results.contains(column);
        !is_cluster && width > 1 && holds_nodes(table, *column, ids)
    };
    let by_position = match (named, width) {
        (Some(named), _) => named.node.filter(|&node| !names[node].starts_with(b"__index_level_")),
        (None, 2) => Some(index.clone().next().unwrap_or(0)),
        (None, 3) if has_row_names && results.is_empty() => Some(1),
        (None, _) => None,
    };
    let named_node = NODE_NAMES.iter().find_map(|name| names.iter().position(|column| is_named(column, name)));
    let mut likeliest = by_position
        .into_iter()
        .chain(named_node)
        .chain(index.clone())
        .chain(0..width.min(if width == 2 { 1 } else { width }));
    let fallback =
        by_position.filter(|&node| !names[node].starts_with(b"__index_level_") && Some(node) != given_cluster);
    let trusted = named
        .and(fallback)
        .filter(|&node| table.sample.iter().any(|row| row.get(node).is_some_and(|id| is_node(id, ids))));
    let node = given_node.or(trusted).or_else(|| likeliest.find(may_be_node)).or(fallback);

    let is_free = |column: &usize| {
        Some(*column) != node && !index.clone().any(|level| level == *column) && !(has_row_names && *column == 0)
    };
    let free = Vec::from_iter((0..width).filter(is_free));
    let by_plain_name =
        || CLUSTER_NAMES.iter().find_map(|name| free.iter().copied().find(|&column| is_named(&names[column], name)));
    let cluster = match (given_cluster.or(named.map(|named| named.cluster).filter(|&cluster| Some(cluster) != node)), &results[..], &free[..]) {
        (Some(cluster), ..) | (None, _, &[cluster]) | (None, &[cluster], _) => cluster,
        (None, ..) if file.holds_weights => {
            return Err(format!("{width} columns, and no header that names two of them `node` and `weight`"));
        }
        (None, [], _) => by_plain_name().ok_or(format!(
            "{width} columns, and no header that names two of them `node` and `cluster`; give --node-column and --cluster-column"
        ))?,
        (None, &[first, second, ..], _) => {
            let [first, second] = [first, second].map(|column| excerpt(&names[column]));
            return Err(format!("both {first} and {second} may be the clusters; --cluster-column chooses"));
        }
    };
    match node {
        Some(node) if node == cluster => {
            Err("the nodes and the clusters are in the same column; see --node-column".into())
        }
        None if free.len() > 1 && given_cluster.is_none() => {
            Err(format!("none of the {width} columns lists the graph's nodes; see --node-column"))
        }
        _ => Ok(Columns { node, cluster }),
    }
}

impl RowFormat {
    /// Guesses the format of a clustering of the nodes `ids`, and leaves `source` at the first row.
    pub(super) fn guess(
        source: &mut Source,
        file: &ClusteringFile,
        levels: Levels,
        ids: Ids,
        context: &Context,
    ) -> Result<RowFormat> {
        let sample = source.sample().to_vec();
        if !source.has_exact_header && !file.is_table() && has_labels_with_blanks(&sample, ids) {
            if let Some((_, first)) = lines(&sample).next()
                && named_columns(&[first.trim_ascii().to_vec()]).is_some()
            {
                source.take_line()?;
            }
            return Ok(RowFormat {
                dialect: Dialect::LINES,
                columns: ONLY_LABELS,
                coarser_columns: Vec::new(),
                has_paths: false,
            });
        }
        let has_levels = |header: &[Vec<u8>]| match levels {
            Levels::One => false,
            Levels::IfNumbered => numbered_levels(header).len() > 1,
            Levels::Many => true,
        };
        let given_names = [&file.node_column, &file.cluster_column]
            .into_iter()
            .flatten()
            .filter(|column| matches!(column, Column::Name(_)));
        let names_weights = |field: &Vec<u8>| {
            file.holds_weights && WEIGHT_NAMES.iter().any(|name| is_named(field, name)) && !is_node(field, ids)
        };
        let is_header = |record: &[Vec<u8>]| {
            record.iter().any(names_weights)
                || given_names.clone().any(|name| name.find_in(record).is_some())
                || if has_levels(record) {
                    is_header_of_levels(record, &sample, ids)
                } else {
                    is_header(record, &sample, ids)
                }
        };
        let table = Table::open(source, &ReadOptions::default(), is_header, context)?;
        if let Some(format) = RowFormat::of_tree(&table, levels, ids).filter(|_| !file.is_table()) {
            return Ok(format);
        }
        let header = table.header.as_deref().unwrap_or_default();
        if has_levels(header) && table.dialect.width > 2 && file.cluster_column.is_none() {
            return RowFormat::of_levels(&table, file, source, ids, context);
        }
        let named = named_columns(header);
        let columns = choose_columns(&table, file, source, ids).map_err(|cause| source.error(0, cause))?;
        if let Some(node) = columns.node
            && !file.is_table()
            && (header.len() > 2 || (named.is_none() && is_unknown_header(header, &sample, ids)))
        {
            let name = source.name().display();
            let [node, cluster] = [node, columns.cluster].map(|column| shown(header, column));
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
            has_paths: false,
        })
    }

    /// Recognises Infomap's tree, whose rows are a path, a flow, a name and a number.
    fn of_tree(table: &Table, levels: Levels, ids: Ids) -> Option<RowFormat> {
        let modules_on_path = |row: &Record| {
            let steps: Vec<u64> = row[0].split(|&byte| byte == b':').map(parse_count).collect::<Option<_>>()?;
            (row.len() > 2 && steps.len() > 1 && is_numeric(&row[1]) && !is_node(&row[0], ids)).then(|| steps.len() - 1)
        };
        let depth = table.sample.iter().map(modules_on_path).collect::<Option<Vec<_>>>()?.into_iter().max()?;
        let node = (2..table.dialect.width).find(|&column| holds_nodes(table, column, ids))?;
        let coarser_columns = vec![0; if levels == Levels::One { 0 } else { depth - 1 }];
        let dialect = Dialect { has_numeric_ids: true, ..table.dialect };
        Some(RowFormat { dialect, columns: Columns { node: Some(node), cluster: 0 }, coarser_columns, has_paths: true })
    }

    /// Returns the label in a field for a level, which is 0 for the finest.
    ///
    /// A path's last step is the node's rank in its module. The coarsest level is its first step.
    pub(super) fn label<'a>(&self, field: &'a [u8], level: usize) -> &'a [u8] {
        if !self.has_paths {
            return field;
        }
        let steps = if level == 0 { usize::MAX } else { self.coarser_columns.len() + 1 - level };
        &field[..memchr::memchr_iter(b':', field).take(steps).last().unwrap_or(field.len())]
    }

    /// Finds the node and the levels in a table of more than two columns.
    fn of_levels(
        table: &Table,
        file: &ClusteringFile,
        source: &Source,
        ids: Ids,
        context: &Context,
    ) -> Result<RowFormat> {
        let header = table.header.as_deref().unwrap_or_default();
        let width = table.dialect.width.max(header.len());
        let mut names = header.to_vec();
        names.resize(width, Vec::new());
        let given_node = file
            .node_column
            .as_ref()
            .map(|column| column.locate(&names))
            .transpose()
            .map_err(|cause| source.error(0, cause))?;
        let named_node = NODE_NAMES.iter().find_map(|name| header.iter().position(|column| is_named(column, name)));
        let named_node = given_node.or(named_node).or(source.annex.index.first().copied());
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
            levels.extend(
                (usize::from(has_row_names)..width)
                    .filter(|column| *column != node && !source.annex.index.contains(column)),
            );
            if levels.is_empty() {
                return Err(source.error(0, "no column holds a level"));
            }
            if !header.is_empty() {
                let names = Vec::from_iter(levels.iter().map(|&column| shown(header, column))).join(", ");
                let name = source.name().display();
                context.notice(format!("{name}: nodes are in column {} and levels in {names}", shown(header, node)));
            }
        }
        let columns = Columns { node: Some(node), cluster: levels.remove(0) };
        let dialect = Dialect { has_numeric_ids: ids.are_integers(), width, ..table.dialect };
        Ok(RowFormat { dialect, columns, coarser_columns: levels, has_paths: false })
    }
}
