//! Reads a database as a graph: a node for each row, and an edge for each foreign key.
//!
//! A `source` is a SQLite file, a folder of tables or a PostgreSQL server. `plan` decides what is read of it, and `scan`
//! joins its rows on a thread of its own, which sends them to the one that builds the graph.

mod faults;
mod folder;
mod keys;
mod plan;
#[cfg(feature = "postgres")]
mod postgres;
mod scan;
mod schema;
mod selection;
mod source;
mod sqlite;
mod staging;

use std::path::Path;
use std::sync::mpsc::{Receiver, sync_channel};

pub(super) use self::folder::Folder;
use self::plan::Plan;
use self::scan::{Finding, FoundColumn};
use self::source::Database;
use self::sqlite::SqliteFile;
use super::job::Import;
use crate::context::Context;
use crate::error::{IoContext, Result, excerpt};
use crate::graph::{Builder, ColumnOfType, EdgeBatch, FieldValue, Graph, NodeRecord, Numbering, TextWriter};

/// A row's text may take one part in this many of the budget, since it is held a few times beside the graph's buffers.
const BUDGET_PER_TEXT: u64 = 8;
/// The stack of SQLite's thread, which recurses over the expressions in a schema.
const STACK_BYTES: usize = 1 << 20;

/// The flags that apply to every database.
const FLAGS: &str = "--weight none, --loops, --keep-directions, --include, --exclude, --key, --keys";

/// Reads the SQLite file at `path` as an unweighted graph, and gives each row's values to `texts`.
pub(super) fn read_file(path: &Path, texts: Option<&mut TextWriter>, import: &Import) -> Result<Graph> {
    import.options.allow_only(FLAGS, "a database")?;
    let wants_texts = texts.is_some();
    let options = import.options;
    read(|| Plan::new(Box::new(SqliteFile::open(path)?), path, options, wants_texts), path, texts, import)
}

/// Does the same for the folder at `path`.
pub(super) fn read_folder(folder: Folder, path: &Path, texts: &mut TextWriter, import: &Import) -> Result<Graph> {
    import.options.allow_only(&format!("{FLAGS}, --encoding, --separator, --quote"), "a folder of tables")?;
    read_copy(Box::new(folder), path, texts, import)
}

/// Does the same for a PostgreSQL database.
#[cfg(feature = "postgres")]
pub(super) fn read_server(url: &str, texts: &mut TextWriter, import: &Import) -> Result<Graph> {
    import.options.allow_only(&format!("{FLAGS}, --schema"), "a PostgreSQL database")?;
    let max_value_bytes = import.context.memory_share(BUDGET_PER_TEXT);
    let server = postgres::Server::connect(url, &import.options.schema, max_value_bytes, import.context)?;
    let name = server.name.clone();
    read_copy(Box::new(server), &name, texts, import)
}

/// Reads a database whose rows must be copied first, which this thread does.
fn read_copy(database: Box<dyn Database + '_>, name: &Path, texts: &mut TextWriter, import: &Import) -> Result<Graph> {
    let plan = Plan::new(database, name, import.options, true)?;
    read(|| Ok(plan), name, Some(texts), import)
}

/// Makes a plan and scans by it on a new thread, and builds the graph on this one.
fn read(
    plan: impl FnOnce() -> Result<Plan> + Send,
    path: &Path,
    texts: Option<&mut TextWriter>,
    import: &Import,
) -> Result<Graph> {
    let context = import.context;
    let max_text_bytes = if texts.is_some() { context.memory_share(BUDGET_PER_TEXT) } else { 0 };
    let mut builder = import.unweighted_builder(Numbering::Named);
    let (sender, findings) = sync_channel(0);
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let run = || scan::run(plan()?, path, max_text_bytes, sender);
        let scan = thread.spawn_scoped(scope, run).while_trying("read", path)?;
        add_findings(findings, &mut builder, texts, context)?;
        scan.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    import.finish(builder)
}

/// Adds all that a scan finds. If a text was too long, it fails with the budget that the longest needs.
fn add_findings(
    findings: Receiver<Vec<Finding>>,
    builder: &mut Builder,
    mut texts: Option<&mut TextWriter>,
    context: &Context,
) -> Result<()> {
    let mut type_number = 0;
    let mut first_column = 0;
    let mut batch = EdgeBatch::default();
    let mut text = Vec::new();
    let mut layout = Vec::new();
    let mut rows = 0;
    let mut longest_unread = None;
    for finding in findings.into_iter().flatten() {
        match finding {
            Finding::Table { name, columns } => {
                context.phase(&format!("Reading {}", excerpt(name.as_bytes())), None, "rows");
                let Some(texts) = &mut texts else { continue };
                type_number = texts.type_number(&name)?;
                first_column = texts.columns.len() as u32;
                for FoundColumn { name, is_key, parent } in columns {
                    let refers_to = texts.type_number(&parent.unwrap_or_default())?;
                    texts.columns.push(ColumnOfType { type_number, name, is_key, refers_to });
                }
            }
            Finding::Row { id, values } => {
                rows += 1;
                batch.name_node(id.as_bytes());
                let fields = values.iter().map(|it| FieldValue {
                    column: Some(first_column + it.column),
                    value: &it.text,
                    is_number: it.is_number,
                });
                if let Some(texts) = &mut texts {
                    NodeRecord::lay_out(fields, &mut text, &mut layout);
                    texts.push_record(NodeRecord { id: id.as_bytes(), text: &text, layout: &layout, type_number })?;
                }
            }
            Finding::LongText(bytes) => longest_unread = longest_unread.max(Some(bytes as u64)),
            Finding::Reference { child, parent } => batch.push_named([child.as_bytes(), parent.as_bytes()], None),
            Finding::Notice(text) => context.notice(text),
        }
        builder.add_if_full(&mut batch)?;
        context.advance(1)?;
    }
    longest_unread.map_or(Ok(()), |bytes| context.require_memory_with(rows, BUDGET_PER_TEXT * bytes))?;
    builder.add(batch)
}
