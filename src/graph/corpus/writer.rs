//! Collects texts, and attaches them to the nodes of a graph.

use std::ops::Range;
use std::path::Path;

use super::texts::NO_TEXT;
use super::{ColumnOfType, Corpus, NodeRecord, NodeTexts, initial_types};
use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted, excerpt};
use crate::graph::access::adjacency::ArcLister;
use crate::graph::{BuildOptions, Builder, EdgeBatch, Graph, Names, Numbering};
use crate::storage::{Bytes, Spill, zeroed};

/// The most types that the nodes of a corpus may have.
const MAX_TYPES: usize = 1 << 16;

/// Collects texts, in any order.
pub(crate) struct TextWriter {
    records: Spill,
    types: Names,
    /// The columns that the values of rows may number.
    pub(crate) columns: Vec<ColumnOfType>,
}

impl TextWriter {
    pub(crate) fn new(context: &Context) -> TextWriter {
        let records = Spill::new(context.spill_path());
        TextWriter { records, types: initial_types(), columns: Vec::new() }
    }

    /// Returns the number of a type, which may be new.
    pub(crate) fn type_number(&mut self, name: &str) -> Result<u32> {
        let type_number = self.types.number(name.as_bytes());
        if self.types.len() > MAX_TYPES {
            return Err(Error::Impossible(format!("the nodes have more than {MAX_TYPES} types, which is the limit")));
        }
        Ok(type_number)
    }

    /// Adds the text and the type of the node with this id.
    pub(crate) fn push(&mut self, id: &str, node_type: &str, text: &str) -> Result<()> {
        let type_number = self.type_number(node_type)?;
        self.push_record(NodeRecord { id: id.as_bytes(), text: text.as_bytes(), layout: &[], type_number })
    }

    /// Adds a node whose type and columns have their numbers.
    pub(crate) fn push_record(&mut self, record: NodeRecord) -> Result<()> {
        record.write(&mut self.records)
    }

    /// Gives the texts, which came from the file `name`, to the nodes. Ids that the graph lacks become nodes.
    pub(crate) fn attach(self, mut graph: Graph, name: &Path, context: &Context) -> Result<Corpus> {
        context.require_memory_for(graph.info().nodes)?;
        let bytes = self.records.into_bytes()?;
        let mut matching = match_records(&bytes, &graph, name, context)?;
        let mut input_graph = None;
        let kept = |count| format!("kept {} with text and no edge", counted(count, "node"));
        if let Some(notice) = matching.unknown.describe(kept) {
            context.notice(notice);
            drop(matching.starts);
            let larger = add_unknown_nodes(&bytes, &graph, context)?;
            context.require_memory_for(larger.info().nodes)?;
            matching = match_records(&bytes, &larger, name, context)?;
            input_graph = Some(std::mem::replace(&mut graph, larger));
        }
        let texts = matching.into_texts(bytes, &graph, name, context)?;
        Ok(Corpus { graph, input_graph, texts: Some(texts), types: self.types, columns: self.columns })
    }

    /// Works as [`TextWriter::attach`], but passes over the ids that the graph lacks.
    pub(crate) fn into_texts_of(self, graph: &Graph, name: &Path, context: &Context) -> Result<NodeTexts> {
        let bytes = self.records.into_bytes()?;
        let matching = match_records(&bytes, graph, name, context)?;
        let passed = |count| format!("{}: passed over {} that the graph lacks", name.display(), counted(count, "node"));
        matching.unknown.describe(passed).into_iter().for_each(|notice| context.notice(notice));
        matching.into_texts(bytes, graph, name, context)
    }
}

/// Which record belongs to which node.
struct Matching {
    /// For each node, where its record starts, plus 1; or [`NO_TEXT`].
    starts: Vec<u64>,
    /// The records whose ids the graph lacks.
    unknown: Examples,
}

impl Matching {
    /// Stores the matching beside the `records`, and says if nodes have no text.
    fn into_texts(self, records: Bytes, graph: &Graph, name: &Path, context: &Context) -> Result<NodeTexts> {
        if let Some(first) = self.starts.iter().position(|&start| start == NO_TEXT) {
            let count = counted(self.starts.iter().filter(|&&start| start == NO_TEXT).count() as u64, "node");
            let example = excerpt(graph.ids(context)?.text(first).as_bytes());
            context.notice(format!("{}: no text for {count}, such as {example}", name.display()));
        }
        NodeTexts::new(records, self.starts, context)
    }
}

/// Finds the node of each record. Fails if a node has two, or if no record has a node.
fn match_records(bytes: &[u8], graph: &Graph, name: &Path, context: &Context) -> Result<Matching> {
    let ids = graph.ids(context)?;
    let mut matching = Matching { starts: zeroed(graph.node_count()), unknown: Examples::default() };
    let mut repeated = Examples::default();
    let mut last_node = 0;
    for (start, record) in NodeRecord::all_in(bytes) {
        context.check_cancelled()?;
        let Some(node) = ids.find_in_any_form(record.id, last_node + 1) else {
            matching.unknown.add(|| excerpt(record.id));
            continue;
        };
        last_node = node as usize;
        if matching.starts[last_node] != NO_TEXT {
            repeated.add(|| excerpt(record.id));
        }
        matching.starts[last_node] = start as u64 + 1;
    }
    let is_foreign = graph.node_count() > 0 && matching.starts.iter().all(|&start| start == NO_TEXT);
    let foreign = matching.unknown.describe(|_| "none of its nodes is in the graph".into()).filter(|_| is_foreign);
    let repeated = repeated.describe(|count| format!("{} listed again", counted(count, "node")));
    match foreign.map(|cause| cause + "; are the ids spelled alike?").or(repeated) {
        Some(cause) => Err(Error::bad_file(name, Place::File, cause)),
        None => Ok(matching),
    }
}

/// Returns `graph` with a node for each record whose id it lacks.
///
/// The graph is built again, since new ids may change the order of the old.
fn add_unknown_nodes(bytes: &[u8], graph: &Graph, context: &Context) -> Result<Graph> {
    let adjacency = graph.adjacency(context)?;
    let ids = graph.ids(context)?;
    let weighted = graph.info().weighted;
    let mut builder = Builder::new(context, Numbering::Named, BuildOptions { weighted, ..BuildOptions::default() });
    let list_edges = |lister: &mut ArcLister, nodes: Range<u32>| {
        let mut batch = EdgeBatch::default();
        let mut node_digits = itoa::Buffer::new();
        let mut target_digits = itoa::Buffer::new();
        for node in nodes {
            let id = ids.get(node as usize, &mut node_digits);
            batch.name_node(id);
            for &(target, weight) in lister.list(&adjacency, node, &[]) {
                if target > node {
                    batch.push_named([id, ids.get(target as usize, &mut target_digits)], weighted.then_some(weight));
                }
            }
        }
        batch
    };
    adjacency.scan(context, "Adding nodes", list_edges, |batch| builder.add(batch))?;
    let mut batch = EdgeBatch::default();
    for (_, record) in NodeRecord::all_in(bytes) {
        if ids.find_in_any_form(record.id, 0).is_none() {
            batch.name_node(record.id);
            builder.add_if_full(&mut batch)?;
        }
    }
    builder.add(batch)?;
    Ok(builder.finish(None)?.graph)
}
