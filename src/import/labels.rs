//! Reads ids, one a line: seeds, or a new id for each node, such as the URLs that come with a crawl.

use std::path::Path;

use super::limits::check_id;
use super::source::{Fault, Source};
use super::table::{Dialect, Fields, Records, Separator};
use super::{blocks, detect};
use crate::context::Context;
use crate::error::{Error, Place, Result, counted, excerpt};
use crate::graph::Ranked;
use crate::storage::Spill;

/// A table with one field a line.
const DIALECT: Dialect = Dialect { separator: Separator::NONE, width: 1, has_numeric_ids: false };

/// The ids in one block.
struct Labels {
    /// All of them, end to end.
    bytes: Vec<u8>,
    lengths: Vec<u32>,
}

/// Parses and checks the ids in one block.
fn parse(text: &[u8]) -> Result<Labels, Fault> {
    let mut records = Records::new(text, DIALECT);
    let mut fields = Fields::new();
    let mut labels = Labels { bytes: Vec::with_capacity(text.len()), lengths: Vec::new() };
    while let Some(position) = records.next(&mut fields)? {
        let id = &*fields[0];
        check_id(id).map_err(|cause| Fault::new(position, cause))?;
        if id.contains(&b'\t') && !text[position..].starts_with(b"\"") {
            return Err(Fault::new(position, "this line has columns; give one id a line, and nothing else"));
        }
        labels.bytes.extend_from_slice(id);
        labels.lengths.push(id.len() as u32);
    }
    Ok(labels)
}

/// Opens a file of ids, and skips its header if it is known to have one.
fn open(path: &Path, context: &Context) -> Result<Source> {
    let mut source = detect::open_table(path, context)?;
    if source.has_exact_header {
        source.take_line()?;
    }
    Ok(source)
}

/// Reads an id from each line of a file, or of standard input if `path` is `-`. An id may be quoted as in CSV.
pub fn read_node_ids(path: impl AsRef<Path>, context: &Context) -> Result<Vec<String>> {
    let source = open(path.as_ref(), context)?;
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
    context.run(|| blocks::parse(source, DIALECT.cutting(), context, parse, consume))?;
    Ok(ids)
}

/// Reads a distinct label for each of the `nodes`, and sorts them. The labels stay on disk meanwhile.
pub(super) fn read(path: &Path, nodes: u64, context: &Context) -> Result<Ranked> {
    context.require_memory_for(nodes)?;
    let source = open(path, context)?;
    let name = source.name().to_owned();
    let mut stored = Spill::new(context.spill_path());
    // Where each label starts in `stored`, and where the last one ends.
    let mut starts = vec![0];
    let mut count = 0;
    let consume = |labels: Labels, _: &blocks::Block| {
        count += labels.lengths.len() as u64;
        // Surplus labels are only counted, for the error below.
        if count > nodes {
            return Ok(());
        }
        for len in labels.lengths {
            starts.push(starts[starts.len() - 1] + len as usize);
        }
        stored.append(&labels.bytes)
    };
    let end = blocks::parse(source, DIALECT.cutting(), context, parse, consume)?;
    if count != nodes {
        let cause = format!(
            "{} for {}; each node needs a line that is not blank",
            counted(count, "label"),
            counted(nodes, "node")
        );
        return Err(Error::bad_file(&name, Place::Line(end.last_line), cause));
    }
    let stored = stored.into_bytes()?;
    let label = |node: u32| &stored[starts[node as usize]..starts[node as usize + 1]];
    let ranked = Ranked::new(nodes as usize, label, context)?;
    match ranked.repeated {
        None => Ok(ranked),
        Some(node) => {
            let cause = format!("label number {}, {}, is an earlier node's too", node + 1, excerpt(label(node)));
            Err(Error::bad_file(&name, Place::File, cause))
        }
    }
}
