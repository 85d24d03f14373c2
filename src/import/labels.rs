//! Reads lists of ids: seeds, or a new id for each node, such as the URLs that come with a crawl.

use std::path::Path;

use super::limits::check_id;
use super::name_table::NameTable;
use super::source::{Fault, Source};
use super::table::{Dialect, Fields, Records};
use super::{blocks, detect};
use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted, excerpt};
use crate::graph::{Graph, Ids, MAX_NODES, NO_NODE, Ranked};
use crate::storage::Spill;

/// The ids in one block.
#[derive(Default)]
struct Labels {
    /// All of them, end to end.
    bytes: Vec<u8>,
    lengths: Vec<u32>,
    /// In a table of vertices: the node of each, or `NO_NODE` for one that has no edge.
    nodes: Vec<u32>,
}

/// Parses and checks the ids in one block.
fn parse(text: &[u8]) -> Result<Labels, Fault> {
    let mut records = Records::new(text, Dialect::LINES);
    let mut fields = Fields::new();
    let mut labels = Labels { bytes: Vec::with_capacity(text.len()), ..Labels::default() };
    while let Some(position) = records.next(&mut fields)? {
        let id = &*fields[0];
        check_id(id).map_err(|cause| Fault::new(position, cause))?;
        if id.contains(&b'\t') && !text[position..].starts_with(b"\"") {
            return Err(Fault::new(
                position,
                "this line has columns; give one id a line, or a table with a column of the graph's ids",
            ));
        }
        labels.bytes.extend_from_slice(id);
        labels.lengths.push(id.len() as u32);
    }
    Ok(labels)
}

/// Parses and checks the rows in one block of a table of vertices.
fn parse_table(text: &[u8], table: NameTable, ids: Ids) -> Result<Labels, Fault> {
    let mut records = Records::new(text, table.dialect);
    let mut fields = Fields::new();
    let mut labels = Labels::default();
    while let Some(position) = records.next(&mut fields)? {
        if fields.len() != table.dialect.width {
            let cause =
                format!("{} where the other lines have {}", counted(fields.len() as u64, "field"), table.dialect.width);
            return Err(Fault::new(position, cause));
        }
        let name = &*fields[table.name];
        check_id(name).map_err(|cause| Fault::new(position, cause))?;
        let guess = labels.nodes.last().map_or(0, |&previous| previous as usize + 1);
        labels.nodes.push(ids.find_in_any_form(&fields[table.id], guess).unwrap_or(NO_NODE));
        labels.bytes.extend_from_slice(name);
        labels.lengths.push(name.len() as u32);
    }
    Ok(labels)
}

/// Skips the header of a file of ids, if it is known to have one.
fn without_header(mut source: Source) -> Result<Source> {
    if source.has_exact_header {
        source.take_line()?;
    }
    Ok(source)
}

/// Reads an id from each line of a file, or of standard input if `path` is `-`. An id may be quoted as in CSV.
pub fn read_node_ids(path: impl AsRef<Path>, context: &Context) -> Result<Vec<String>> {
    let source = without_header(detect::open_table(path.as_ref(), context)?)?;
    let mut ids = Vec::new();
    let consume = |labels: Labels, _: &blocks::Block| {
        let mut start = 0;
        for len in labels.lengths {
            let end = start + len as usize;
            ids.push(String::from_utf8_lossy(&labels.bytes[start..end]).into_owned());
            start = end;
        }
        Ok(())
    };
    context.run(|| blocks::parse(source, Dialect::LINES.cutting(), context, parse, consume))?;
    Ok(ids)
}

/// Reads a distinct label for each node of `graph`, and sorts them. The labels stay on disk meanwhile.
///
/// A table of vertices may name further nodes, whose labels come last.
pub(super) fn read(path: &Path, graph: &Graph, context: &Context) -> Result<Ranked> {
    let nodes = graph.info().nodes;
    context.require_memory_for(nodes)?;
    let ids = graph.ids(context)?;
    let mut source = detect::open_table(path, context)?;
    let name = source.name().to_owned();
    let table = NameTable::open(&mut source, ids, context)?;
    let source = if table.is_some() { source } else { without_header(source)? };
    let mut stored = Spill::new(context.spill_path());
    // Where each label starts in `stored`, and where the last one ends.
    let mut starts = vec![0];
    let mut node_of_row = Vec::new();
    let mut count = 0;
    let consume = |labels: Labels, _: &blocks::Block| {
        count += labels.lengths.len() as u64;
        // The surplus labels of a list are only counted, for the error below.
        if count > if table.is_some() { MAX_NODES } else { nodes } {
            return Ok(());
        }
        for len in labels.lengths {
            starts.push(starts[starts.len() - 1] + len as usize);
        }
        node_of_row.extend(labels.nodes);
        stored.append(&labels.bytes)
    };
    let end = match table {
        Some(table) => {
            blocks::parse(source, table.dialect.cutting(), context, |text| parse_table(text, table, ids), consume)
        }
        None => blocks::parse(source, Dialect::LINES.cutting(), context, parse, consume),
    }?;
    let fault = |cause: String| Error::bad_file(&name, Place::Line(end.last_line), cause);
    let row_of_node = match table {
        Some(_) => rows_by_node(&node_of_row, ids).map_err(fault)?,
        None if count == nodes => (0..nodes as u32).collect(),
        None => {
            let labels = counted(count, "label");
            return Err(fault(format!(
                "{labels} for {}; each node needs a line that is not blank",
                counted(nodes, "node")
            )));
        }
    };
    if let Some(NameTable { id, name: column, .. }) = table {
        let added = counted(row_of_node.len() as u64 - nodes, "node");
        context.notice(format!(
            "{}: column {} names the ids in column {}, and adds {added} without edges",
            name.display(),
            column + 1,
            id + 1
        ));
    }
    let stored = stored.into_bytes()?;
    let label = |node: u32| {
        let row = row_of_node[node as usize] as usize;
        &stored[starts[row]..starts[row + 1]]
    };
    let ranked = Ranked::new(row_of_node.len(), label, context)?;
    match ranked.repeated {
        None => Ok(ranked),
        Some(node) => {
            let number = row_of_node[node as usize] + 1;
            Err(Error::bad_file(
                &name,
                Place::File,
                format!("label number {number}, {}, is an earlier node's too", excerpt(label(node))),
            ))
        }
    }
}

/// Returns the row of each node, and then the rows of no node. Every node must have one.
fn rows_by_node(node_of_row: &[u32], ids: Ids) -> Result<Vec<u32>, String> {
    let mut rows = vec![NO_NODE; ids.count];
    for (&node, row) in node_of_row.iter().zip(0..) {
        if node == NO_NODE {
            rows.push(row);
        } else if std::mem::replace(&mut rows[node as usize], row) != NO_NODE {
            return Err(format!("the id {} is listed again", excerpt(ids.text(node as usize).as_bytes())));
        }
    }
    let mut missing = Examples::default();
    for node in (0..ids.count).filter(|&node| rows[node] == NO_NODE) {
        missing.add(|| excerpt(ids.text(node).as_bytes()));
    }
    missing.describe(|count| format!("no name for {count} of the {} nodes", ids.count)).map_or(Ok(rows), Err)
}
