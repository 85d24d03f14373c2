//! Reads lists of ids: seeds, or a new id for each node, such as the URLs that come with a crawl.

mod name_table;

use std::path::Path;

use self::name_table::NameTable;
use super::input::{End, Fault, Source, blocks, check_id, foreign};
use super::table::{Dialect, open_list};
use crate::context::Context;
use crate::error::{Result, counted, excerpt};
use crate::graph::{Graph, Names, Ranked};
use crate::storage::Spill;

/// Parses and checks the ids in one block of a list.
fn parse_list(text: &[u8]) -> Result<Names, Fault> {
    let mut labels = Names::default();
    Dialect::LINES.for_each_record(text, |position, fields| {
        if fields[0].contains(&b'\t') && !text[position..].starts_with(b"\"") {
            return Err("this line has columns; give one id a line, or a table with a column of the graph's ids".into());
        }
        labels.push_unindexed(&fields[0]);
        check_id(&fields[0])
    })?;
    Ok(labels)
}

/// Gives the ids of a list to `take`, a block at a time.
fn read_list(mut source: Source, context: &Context, mut take: impl FnMut(Names) -> Result<()> + Send) -> Result<End> {
    if source.has_exact_header {
        source.take_line(|_| Ok(()))?;
    }
    blocks::parse(source, Dialect::LINES.cutting(), context, parse_list, |labels, _| take(labels))
}

/// Reads an id from each line of a file, or of standard input if `path` is `-`. An id may be quoted as in CSV.
pub fn read_node_ids(path: impl AsRef<Path>, context: &Context) -> Result<Vec<String>> {
    let source = open_list(path.as_ref(), context)?;
    let mut ids = Vec::new();
    let take = |labels: Names| {
        ids.extend(labels.iter().map(|id| String::from_utf8_lossy(id).into_owned()));
        Ok(())
    };
    context.run(|| read_list(source, context, take))?;
    Ok(ids)
}

/// Reads a distinct label for each node of `graph`, and sorts them. The labels stay on disk meanwhile.
///
/// A table of vertices may name further nodes, whose labels come last.
pub(super) fn read(path: &Path, graph: &Graph, context: &Context) -> Result<Ranked> {
    let nodes = graph.info().nodes;
    context.require_memory_for(nodes)?;
    let ids = graph.ids(context)?;
    let mut source = open_list(path, context)?;
    let origin = source.origin.clone();
    let mut stored = Spill::new(context.spill_path());
    // Where each label starts in `stored`, and where the last one ends.
    let mut starts = vec![0];
    let store = |labels: Names| {
        labels.iter().try_for_each(|label| stored.append(label).map(|()| starts.push(stored.len() as usize)))
    };
    let row_of_node = if let Some(table) = NameTable::open(&mut source, ids, context)? {
        table.read(source, ids, context, store)?
    } else {
        let start = source.preview();
        let end = read_list(source, context, store)?;
        if starts.len() - 1 != ids.count {
            let [labels, nodes] = [counted(starts.len() as u64 - 1, "label"), counted(nodes, "node")];
            let miscount = end.error(format!("{labels} for {nodes}; each node needs a line that is not blank"));
            return Err(foreign::describe_text(&start.head).map_or(miscount, |kind| foreign::this_is(&start, &kind)));
        }
        (0..nodes as u32).collect()
    };
    let stored = stored.into_bytes()?;
    let row = |node: u32| row_of_node[node as usize] as usize;
    let label = |node: u32| &stored[starts[row(node)]..starts[row(node) + 1]];
    let ranked = Ranked::new(row_of_node.len(), label, context)?;
    let Some(node) = ranked.repeated else { return Ok(ranked) };
    Err(origin.error(format!("label number {}, {}, is an earlier node's too", row(node) + 1, excerpt(label(node)))))
}
