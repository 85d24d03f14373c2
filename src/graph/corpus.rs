//! A graph whose nodes have texts and types. The texts lie in a temporary file.

use std::path::Path;

use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted, excerpt};
use crate::graph::{BuildOptions, Builder, Clustering, EdgeBatch, Graph, Names, Numbering, RowBuffer};
use crate::storage::{Bytes, Spill, zeroed};

const MOST_TYPES: usize = 1 << 16;
/// A record starts with the lengths of its id and its text, and its type's number.
const HEAD_BYTES: usize = 12;

/// A graph with a text and maybe a type for each node, ready to be [indexed](crate::index).
#[derive(Debug)]
pub struct Corpus {
    graph: Graph,
    /// The input's graph, if the texts named further nodes.
    input_graph: Option<Graph>,
    /// The records, and for each node where its record starts, plus 1, or else 0.
    texts: Option<(Bytes, Bytes)>,
    types: Names,
}

/// Collects texts, in any order.
pub(crate) struct TextWriter {
    records: Spill,
    types: Names,
}

struct Record<'a> {
    id: &'a [u8],
    text: &'a [u8],
    type_number: u32,
}

fn record_at(bytes: &[u8], start: usize) -> Record<'_> {
    let [id_len, text_len, type_number] = bytemuck::pod_read_unaligned::<[u32; 3]>(&bytes[start..][..HEAD_BYTES]);
    let (id, rest) = bytes[start + HEAD_BYTES..].split_at(id_len as usize);
    Record { id, text: &rest[..text_len as usize], type_number }
}

/// Each with its start.
fn records(bytes: &[u8]) -> impl Iterator<Item = (usize, Record<'_>)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (start, record) = (next, (next < bytes.len()).then(|| record_at(bytes, next))?);
        next += HEAD_BYTES + record.id.len() + record.text.len();
        Some((start, record))
    })
}

fn only_the_empty_type() -> Names {
    let mut types = Names::default();
    types.number(b"");
    types
}

impl TextWriter {
    pub(crate) fn new(context: &Context) -> TextWriter {
        TextWriter { records: Spill::new(context.spill_path()), types: only_the_empty_type() }
    }

    pub(crate) fn push(&mut self, id: &str, node_type: &str, text: &str) -> Result<()> {
        let type_number = self.types.number(node_type.as_bytes());
        if self.types.len() > MOST_TYPES {
            return Err(Error::Impossible(format!("the nodes have more than {MOST_TYPES} types, which is the limit")));
        }
        let too_long = |_| Error::Impossible(format!("the text of {} is longer than 4 GiB", excerpt(id.as_bytes())));
        let head = [id.len() as u32, u32::try_from(text.len()).map_err(too_long)?, type_number];
        [bytemuck::bytes_of(&head), id.as_bytes(), text.as_bytes()]
            .into_iter()
            .try_for_each(|part| self.records.append(part))
    }

    /// Gives the texts, which came from the file `name`, to the nodes. Ids that the graph lacks become nodes.
    pub(crate) fn attach(self, graph: Graph, name: &Path, context: &Context) -> Result<Corpus> {
        context.require_memory_for(graph.info().nodes)?;
        let bytes = self.records.into_bytes()?;
        let (mut starts, unknown) = place(&bytes, &graph, name, context)?;
        let (mut graph, mut input_graph) = (graph, None);
        if let Some((count, example)) = unknown {
            if graph.node_count() > 0 && starts.iter().all(|&start| start == 0) {
                let cause = format!("none of its nodes is in the graph, such as {example}; are the ids spelled alike?");
                return Err(Error::bad_file(name, Place::File, cause));
            }
            context.notice(format!("kept {} with text and no edge, such as {example}", counted(count, "node")));
            drop(starts);
            let larger = with_nodes_of(&bytes, &graph, context)?;
            context.require_memory_for(larger.info().nodes)?;
            (starts, _) = place(&bytes, &larger, name, context)?;
            input_graph = Some(std::mem::replace(&mut graph, larger));
        }
        if let Some(first) = starts.iter().position(|&start| start == 0) {
            let count = counted(starts.iter().filter(|&&start| start == 0).count() as u64, "node");
            let example = excerpt(graph.ids(context)?.text(first).as_bytes());
            context.notice(format!("{}: no text for {count}, such as {example}", name.display()));
        }
        let mut stored_starts = Spill::new(context.spill_path());
        stored_starts.append(bytemuck::cast_slice(&starts))?;
        Ok(Corpus { graph, input_graph, texts: Some((bytes, stored_starts.into_bytes()?)), types: self.types })
    }
}

/// The number of records whose node the graph lacks, with the id of one.
type Unknown = Option<(u64, String)>;

/// Each node's start, as in [`Corpus`].
fn place(bytes: &[u8], graph: &Graph, name: &Path, context: &Context) -> Result<(Vec<u64>, Unknown)> {
    let (ids, mut starts, mut unknown, mut last) = (graph.ids(context)?, zeroed(graph.node_count()), Unknown::None, 0);
    let mut repeated = Examples::default();
    for (start, record) in records(bytes) {
        context.check_cancelled()?;
        let Some(node) = ids.find(record.id, last + 1) else {
            unknown.get_or_insert_with(|| (0, excerpt(record.id))).0 += 1;
            continue;
        };
        last = node as usize;
        if std::mem::replace(&mut starts[last], start as u64 + 1) != 0 {
            repeated.add(|| excerpt(record.id));
        }
    }
    match repeated.describe(|count| format!("{} listed again", counted(count, "node"))) {
        Some(cause) => Err(Error::bad_file(name, Place::File, cause)),
        None => Ok((starts, unknown)),
    }
}

/// Builds the graph again, since new ids may change the order of the old.
fn with_nodes_of(bytes: &[u8], graph: &Graph, context: &Context) -> Result<Graph> {
    let (adjacency, ids, weighted) = (graph.adjacency(context)?, graph.ids(context)?, graph.info().weighted);
    let mut builder = Builder::new(context, Numbering::Named, weighted, BuildOptions::default());
    let list_edges = |(buffer, arcs): &mut (RowBuffer, Vec<(u32, f64)>), nodes: std::ops::Range<u32>| {
        let (mut batch, mut digits) = (EdgeBatch::default(), [itoa::Buffer::new(); 2]);
        for node in nodes {
            adjacency.row(node, buffer).list_as_stored(node, &[], arcs);
            batch.name_node(ids.get(node as usize, &mut digits[0]));
            for &(other, weight) in arcs.iter().filter(|arc| arc.0 > node) {
                let [own, others] = &mut digits;
                batch.push_named(
                    [ids.get(node as usize, own), ids.get(other as usize, others)],
                    weighted.then_some(weight),
                );
            }
        }
        batch
    };
    adjacency.scan(context, "Adding nodes", list_edges, |batch| builder.add(batch))?;
    let mut batch = EdgeBatch::default();
    for (_, record) in records(bytes).filter(|(_, record)| ids.find(record.id, 0).is_none()) {
        batch.name_node(record.id);
        builder.add_if_full(&mut batch)?;
    }
    builder.add(batch)?;
    Ok(builder.finish(None)?.0)
}

impl Corpus {
    /// The corpus in which each node's id is its text.
    pub(crate) fn of_ids(graph: Graph) -> Corpus {
        Corpus { graph, input_graph: None, texts: None, types: only_the_empty_type() }
    }

    /// The graph, with the nodes that have a text and no edge.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub(crate) fn input_graph(&self) -> Option<&Graph> {
        self.input_graph.as_ref()
    }

    /// Carries a clustering of the input's graph over, with the further nodes in clusters of their own, no
    /// larger than its largest.
    pub(crate) fn carry_over(&self, input: &Graph, clustering: &Clustering, context: &Context) -> Result<Clustering> {
        let (old_ids, ids, mut digits) = (input.ids(context)?, self.graph.ids(context)?, itoa::Buffer::new());
        let bundle = clustering.sizes().first().map_or(1, |&largest| largest as usize);
        let (mut further, mut last) = (clustering.cluster_count() * bundle, 0);
        let label = |node| match old_ids.find(ids.get(node, &mut digits), last + 1) {
            Some(old) => {
                last = old as usize;
                clustering.labels()[last]
            }
            None => {
                further += 1;
                ((further - 1) / bundle) as u32
            }
        };
        Ok(Clustering::from_labels((0..self.graph.node_count()).map(label).collect()))
    }

    /// The first is the empty name.
    pub(crate) fn types(&self) -> impl Iterator<Item = &[u8]> {
        self.types.iter()
    }

    /// The text is UTF-8. `None` if ids stand for the texts.
    pub(crate) fn type_and_text(&self, node: u32) -> Option<(u32, &[u8])> {
        let (bytes, starts) = self.texts.as_ref()?;
        let start = bytemuck::cast_slice::<u8, u64>(starts)[node as usize].checked_sub(1);
        Some(
            start
                .map(|start| record_at(bytes, start as usize))
                .map_or((0, &[]), |record| (record.type_number, record.text)),
        )
    }
}
