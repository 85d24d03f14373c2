//! Finds the columns of a clustering that hold the node and the cluster, or the levels of a hierarchy.

use itertools::Itertools;

use super::file::ClusteringFile;
use super::names::{
    CLUSTER_NAMES, NODE_NAMES, WEIGHT_NAMES, is_header, is_node, named_columns, numbered_levels, result_columns,
};
use crate::context::Context;
use crate::conventions::find_named;
use crate::error::{Result, counted, excerpt};
use crate::graph::Ids;
use crate::import::input::{Fault, Source, data_lines, is_numeric, lines, parse_count, words};
use crate::import::options::{Column, ReadOptions};
use crate::import::table::{Dialect, Fields, Record, Table};

/// How many clusterings a table may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Levels {
    One,
    /// Several if the header has names such as `level_1`, and else one.
    IfNumbered,
    Many,
}

/// How the rows of a clustering are split, and which of their fields are read.
pub(super) struct RowFormat {
    pub(super) dialect: Dialect,
    /// The column of the node, or `None` if the rows are in node order.
    pub(super) node: Option<usize>,
    /// The column of each level, finest first.
    pub(super) levels: Vec<usize>,
    /// Whether all those are one column, which holds Infomap's paths such as `2:1:7`.
    has_paths: bool,
}

/// Whether each line is one label with blanks in it, and not a node and its cluster. Such lines repeat, which rows
/// that start with their nodes never do.
fn has_labels_with_blanks(sample: &[u8], ids: Ids) -> bool {
    let rows = Vec::from_iter(data_lines(sample));
    let has_any = |bytes: &[u8]| rows.iter().copied().flatten().any(|byte| bytes.contains(byte));
    let starts_with_node = |row: &&[u8]| words(row).next().is_some_and(|first| is_node(first, ids));
    has_any(b" ") && !has_any(b"\t,;|") && !rows.iter().skip(1).all(starts_with_node) && !rows.iter().all_unique()
}

/// Whether a column has another node in each of the first rows. A few may be missing from the graph.
fn holds_nodes(table: &Table, column: usize, ids: Ids) -> bool {
    let known = || table.values(column).filter(|id| is_node(id, ids));
    known().all_unique() && 2 * known().count() > table.sample.len()
}

/// Returns how many modules lie on the longest path, if the rows are Infomap's: a path, a flow, a name and a number.
fn depth_of_tree(table: &Table, ids: Ids) -> Option<usize> {
    let modules_on_path = |row: &Record| {
        let steps: Vec<u64> = row[0].split(|&byte| byte == b':').map(parse_count).collect::<Option<_>>()?;
        (row.len() > 2 && steps.len() > 1 && is_numeric(&row[1]) && !is_node(&row[0], ids)).then(|| steps.len() - 1)
    };
    table.sample.iter().map(modules_on_path).collect::<Option<Vec<_>>>()?.into_iter().max()
}

/// A table whose columns are being chosen.
struct Chooser<'a> {
    table: &'a Table,
    names: Record,
    /// The columns of a data frame's index.
    index: &'a [usize],
    has_levels: bool,
    /// The columns that are named like the levels, or else like the result of a clustering.
    results: Vec<usize>,
    /// Whether the first column has no name, as pandas' and R's row names have none.
    has_row_names: bool,
}

impl Chooser<'_> {
    /// Finds the node of a hierarchy. Row names hold it unless another column stands before the levels.
    fn node_of_levels(&self) -> Result<usize, String> {
        let after_row_names = (self.has_row_names && self.results.iter().min() > Some(&1)).then_some(1);
        let likeliest = find_named(&self.names, NODE_NAMES).chain(self.index.to_vec()).chain(after_row_names);
        let node = likeliest.chain(0..self.names.len()).find(|node| !self.results.contains(node));
        node.ok_or("every column is a level, and none holds the nodes".into())
    }

    /// Finds the node of a clustering: by its name or its place, or by which column holds the graph's nodes.
    fn node(&self, named: Option<usize>, cluster: Option<usize>, ids: Ids) -> Option<usize> {
        let Chooser { table, names, index, results, .. } = self;
        let by_position = match names.len() {
            1 => return None,
            _ if named.is_some() => named,
            2 => Some(index.first().copied().unwrap_or(0)),
            3 if self.has_row_names && results.is_empty() => Some(1),
            _ => None,
        };
        let fallback = by_position.filter(|&node| !names[node].starts_with(b"__index_level_") && Some(node) != cluster);
        let trusted = named.and(fallback).filter(|&node| table.values(node).any(|id| is_node(id, ids)));
        // What is named as the clusters may hold what passes for nodes, such as a number for each node of its own.
        let may_be_node =
            |&column: &usize| Some(column) != cluster && !results.contains(&column) && holds_nodes(table, column, ids);
        let others = 0..if names.len() == 2 { 1 } else { table.dialect.width };
        let mut likeliest =
            by_position.into_iter().chain(find_named(names, NODE_NAMES)).chain(index.to_vec()).chain(others);
        trusted.or_else(|| likeliest.find(may_be_node)).or(fallback)
    }

    /// Finds the node and the levels, unless the flags give them.
    fn choose(&self, file: &ClusteringFile, ids: Ids) -> Result<(Option<usize>, Vec<usize>), String> {
        let Chooser { names, index, results, .. } = self;
        let width = self.table.dialect.width;
        let locate = |column: &Option<Column>| column.as_ref().map(|column| column.locate(names)).transpose();
        let given = locate(&file.cluster_column)?.or(find_named(names, WEIGHT_NAMES).find(|_| file.holds_weights));
        let (named_node, named) = named_columns(names).filter(|(_, cluster)| !index.contains(cluster)).unzip();
        let node = match locate(&file.node_column)? {
            None if self.has_levels => Some(self.node_of_levels()?),
            node => node.or_else(|| self.node(named_node.flatten(), given.or(named), ids)),
        };
        let is_free =
            |&column: &usize| Some(column) != node && !index.contains(&column) && !(self.has_row_names && column == 0);
        let free = Vec::from_iter((0..width).filter(is_free));
        let unnamed = |thing| format!("{width} columns, and no header that names two of them `node` and `{thing}`");
        let levels = match (given.or(named.filter(|&cluster| Some(cluster) != node)), &results[..], &free[..]) {
            (_, [], []) if self.has_levels => return Err("no column holds a level".into()),
            (_, [], levels) | (_, levels, _) if self.has_levels => levels.to_vec(),
            (Some(cluster), ..) | (None, _, &[cluster]) | (None, &[cluster], _) => vec![cluster],
            (None, ..) if file.holds_weights => return Err(unnamed("weight")),
            (None, [], _) => {
                let cluster = find_named(names, CLUSTER_NAMES).find(is_free);
                vec![cluster.ok_or_else(|| unnamed("cluster") + "; give --node-column and --cluster-column")?]
            }
            (None, &[first, second, ..], _) => {
                let [first, second] = [first, second].map(|column| excerpt(&names[column]));
                return Err(format!("both {first} and {second} may be the clusters; --cluster-column chooses"));
            }
        };
        let fault = match node {
            Some(node) if levels.contains(&node) => "the nodes and the clusters are in the same column".into(),
            None if free.len() > 1 && given.is_none() => format!("none of the {width} columns lists the graph's nodes"),
            _ => return Ok((node, levels)),
        };
        Err(fault + "; see --node-column")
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
            if lines(&sample).next().is_some_and(|(_, first)| named_columns(&[first.to_vec()]).is_some()) {
                source.take_line(|_| Ok(()))?;
            }
            return Ok(RowFormat { dialect: Dialect::LINES, node: None, levels: vec![0], has_paths: false });
        }
        let has_levels = |header: &[Vec<u8>]| {
            levels == Levels::Many || (levels == Levels::IfNumbered && numbered_levels(header).len() > 1)
        };
        let is_header = |record: &[Vec<u8>], _: &[Record]| {
            let names_weights = find_named(record, WEIGHT_NAMES).any(|column| !is_node(&record[column], ids));
            let mut given = file.node_column.iter().chain(&file.cluster_column);
            (file.holds_weights && names_weights)
                || given.any(|column| column.is_named_in(record))
                || is_header(record, has_levels(record), &sample, ids)
        };
        let table = Table::open(source, &ReadOptions::default(), &is_header, context)?;
        if let Some(depth) = depth_of_tree(&table, ids).filter(|_| !file.is_table())
            && let Some(node) = (2..table.dialect.width).find(|&column| holds_nodes(&table, column, ids))
        {
            let levels = vec![0; if levels == Levels::One { 1 } else { depth }];
            let dialect = Dialect { has_numeric_ids: true, ..table.dialect };
            return Ok(RowFormat { dialect, node: Some(node), levels, has_paths: true });
        }
        let header = table.header.as_deref().unwrap_or_default();
        let has_levels = has_levels(header) && table.dialect.width > 2 && file.cluster_column.is_none();
        let results = if has_levels { numbered_levels(header) } else { result_columns(header) };
        let is_obvious =
            if has_levels { !results.is_empty() } else { header.len() <= 2 && named_columns(header).is_some() };
        let has_row_names = header.first().is_some_and(Vec::is_empty);
        let index = &source.annex.index;
        let chooser = Chooser { table: &table, names: table.names(), index, has_levels, results, has_row_names };
        let (node, levels) = chooser.choose(file, ids).map_err(|cause| source.error(0, cause))?;
        if let Some(node) = node.filter(|_| !header.is_empty() && !is_obvious && !file.is_table()) {
            // The rows may have more columns than the header.
            let shown =
                |&column: &usize| header.get(column).map_or_else(|| (column + 1).to_string(), |name| excerpt(name));
            let kind = if has_levels { "levels in" } else { "clusters in column" };
            let columns = Vec::from_iter(levels.iter().map(shown)).join(", ");
            source.origin.notice(format!("nodes are in column {} and {kind} {columns}", shown(&node)), context);
        }
        let has_numeric_ids = if node.is_some() { ids.are_integers() } else { table.dialect.has_numeric_ids };
        // The header may name a column that the rows lack.
        let width = levels.iter().chain(&node).fold(table.dialect.width, |width, column| width.max(column + 1));
        Ok(RowFormat { dialect: Dialect { has_numeric_ids, width, ..table.dialect }, node, levels, has_paths: false })
    }

    /// Visits each row of a block: where it starts, the id of its node if it has one, and its fields.
    pub(super) fn for_each_row(
        &self,
        text: &[u8],
        mut visit: impl FnMut(usize, Option<&[u8]>, &Fields) -> Result<(), String>,
    ) -> Result<(), Fault> {
        let dialect = self.dialect;
        dialect.for_each_record(text, |position, fields| {
            let misfit = |_| format!("expected {} with a cluster among them", counted(dialect.width as u64, "field"));
            dialect.check_width(fields).map_err(misfit)?;
            visit(position, self.node.map(|column| &*fields[column]), fields)
        })
    }

    /// Returns a row's label on a level, which is 0 for the finest.
    pub(super) fn label<'a>(&self, fields: &'a Fields, level: usize) -> &'a [u8] {
        let field = &*fields[self.levels[level]];
        if !self.has_paths {
            return field;
        }
        // A path's first step is the coarsest level, and its last only the node's rank in its module.
        let steps = if level == 0 { usize::MAX } else { self.levels.len() - level };
        &field[..memchr::memchr_iter(b':', field).take(steps).last().unwrap_or(field.len())]
    }
}
