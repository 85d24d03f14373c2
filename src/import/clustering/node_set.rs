//! Reads which nodes are wanted: one id a line, or the column `node` of a table.

use std::path::Path;

use super::names::NODE_NAMES;
use crate::context::Context;
use crate::conventions::find_named;
use crate::error::{Examples, Result, counted, excerpt};
use crate::graph::{Graph, Ids, NodeSet};
use crate::import::input::{Block, Source, blocks};
use crate::import::options::ReadOptions;
use crate::import::table::{Dialect, Record, Table, find_node, open_list};

/// Reads the ids of some nodes of `graph` from a file, or from standard input if `path` is `-`.
///
/// It has one id a line, or is a table with a column such as `node` or `id`. A notice counts those that the graph lacks.
pub fn read_node_set(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<NodeSet> {
    let ids = graph.ids(context)?;
    let mut source = open_list(path.as_ref(), context)?;
    let origin = source.origin.clone();
    let is_table = open_table(&mut source.preview(), ids, &Context::silent()?).is_ok_and(|table| table.is_some());
    let table = if is_table { open_table(&mut source, ids, context)? } else { None };
    let (dialect, column) = table.unwrap_or((Dialect::LINES, 0));
    let parse = |text: &[u8]| {
        let mut nodes = Vec::new();
        let mut unknown = Vec::new();
        dialect.for_each_record(text, |_, fields| {
            dialect.check_width(fields)?;
            let guess = nodes.last().map_or(0, |&last| last as usize + 1);
            match find_node(&fields[column], ids, dialect.separator, guess) {
                Some(node) => nodes.push(node),
                None => unknown.push(excerpt(&fields[column])),
            }
            Ok(())
        })?;
        Ok((nodes, unknown))
    };
    let mut holds = vec![false; ids.count];
    let mut lacking = Examples::default();
    let mark = |(nodes, unknown): (Vec<u32>, Vec<String>), _: &Block| {
        nodes.into_iter().for_each(|node| holds[node as usize] = true);
        unknown.into_iter().for_each(|id| lacking.add(|| id));
        Ok(())
    };
    graph.run(context, || blocks::parse(source, dialect.cutting(), context, parse, mark))?;
    let fault = lacking.describe(|count| format!("{} that the graph lacks", counted(count, "node")));
    match fault {
        Some(fault) if !holds.contains(&true) => {
            return Err(origin.error(format!("only {fault}; give one id a line, or a table with the column node")));
        }
        fault => fault.into_iter().for_each(|fault| origin.notice(format!("passed over {fault}"), context)),
    }
    Ok(NodeSet { holds })
}

/// Returns how the rows are split and which field is the node, if a header names that.
fn open_table(source: &mut Source, ids: Ids, context: &Context) -> Result<Option<(Dialect, usize)>> {
    let column_in =
        |names: &[Vec<u8>]| find_named(names, NODE_NAMES).find(|&column| ids.find(&names[column], 0).is_none());
    let is_header = |record: &[Vec<u8>], _: &[Record]| column_in(record).is_some();
    let Table { dialect, header, .. } = Table::open(source, &ReadOptions::default(), &is_header, context)?;
    let Some(header) = header else { return Ok(None) };
    Ok(match header[..] {
        [_] => Some((Dialect::LINES, 0)),
        _ => column_in(&header).filter(|&column| column < dialect.width).map(|column| (dialect, column)),
    })
}
