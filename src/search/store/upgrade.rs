//! Writes a store again in the present format, from what it holds.

use super::coding::{Decoder, put, put_text};
use super::file::Store;
use super::reader::Reader;
use super::write::{Source, Texts};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
use crate::graph::{BuildOptions, Builder, Clustering, EdgeBatch, Graph, Numbering};
use crate::search::lengths::{Lengths, Scale};
use crate::storage::{Bytes, Output, Spill, zeroed};

/// Enough cache for the edges and the page of the node at hand.
const CACHE_BYTES: usize = 8 << 20;

/// Writes a store of any version in the present format, commits the output, and returns the new store mapped.
///
/// It keeps the nodes, edges, lengths and blocks, and so the answers. The store is verified first.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// let old = orcagraph::Store::open("formats/fixtures/store-1/hubs.ocs")?;
/// let new = orcagraph::upgrade_store(&old, orcagraph::Output::file(folder.join("new.ocs"))?, &context)?;
/// assert_eq!([old.info().format_version, new.info().format_version], [1, 2]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn upgrade_store(store: &Store, mut output: Output, context: &Context) -> Result<Store> {
    FileKind::require_store(output.name())?;
    context.require_memory_for(store.summary.nodes)?;
    store.verify(context)?;
    output.inherit(store.file.provenance());
    context.run(|| {
        let mut reader = store.guard(|| Reader::new(store, CACHE_BYTES, context))?;
        let nodes = store.reading_in_order(|| read_nodes(&mut reader, context))?;
        let lengths = store.info().lengths;
        let graph = store.reading_in_order(|| read_graph(&mut reader, &nodes.ranks, lengths, context))?;
        drop(nodes.ranks);
        let source = Source {
            graph: &graph.adjacency(context)?,
            texts: &nodes.texts,
            blocks: &Clustering::from_labels(nodes.blocks),
            lengths,
            scale: store.scale(),
            weight_scale: Scale { exponent: 0 },
        };
        source.write(output, context)
    })
}

/// The types, ids and texts of a store's nodes, in a temporary file.
struct StoredTexts<'a> {
    types: Vec<&'a [u8]>,
    /// For each node its type's number, its id and its text.
    records: Bytes,
    /// Where each node's record starts, by rank.
    starts: Vec<u64>,
}

/// One node's part of [`StoredTexts`].
struct StoredText<'a> {
    type_number: u32,
    id: &'a [u8],
    text: &'a [u8],
}

impl StoredTexts<'_> {
    fn get(&self, node: u32) -> StoredText<'_> {
        let mut decoder = Decoder::new(&self.records[self.starts[node as usize] as usize..]);
        let mut decode =
            || Some(StoredText { type_number: decoder.u32()?, id: decoder.bytes()?, text: decoder.bytes()? });
        decode().expect("the records are as `read_nodes` wrote them")
    }
}

impl Texts for StoredTexts<'_> {
    fn types(&self) -> Vec<&[u8]> {
        self.types.clone()
    }

    fn type_number(&self, node: u32) -> u32 {
        self.get(node).type_number
    }

    fn id<'a>(&'a self, node: u32, _digits: &'a mut itoa::Buffer) -> &'a [u8] {
        self.get(node).id
    }

    fn text(&self, node: u32) -> Option<&[u8]> {
        Some(self.get(node).text)
    }
}

/// All that a store knows of its nodes, but for their edges.
struct Nodes<'a> {
    /// The rank at each position.
    ranks: Vec<u32>,
    /// The block of each node, by rank.
    blocks: Vec<u32>,
    texts: StoredTexts<'a>,
}

fn read_nodes<'a>(reader: &mut Reader<'a>, context: &Context) -> Result<Nodes<'a>> {
    let count = reader.node_count();
    let mut ranks = Vec::with_capacity(count as usize);
    let mut blocks = zeroed(count as usize);
    let mut starts = zeroed(count as usize);
    let mut records = Spill::new(context.spill_path());
    let mut bytes = Vec::new();
    context.phase("Reading the texts", u64::from(count), "nodes");
    for position in 0..count {
        bytes.clear();
        let rank = reader.with_record(position, |record| {
            put(&mut bytes, record.type_number);
            put_text(&mut bytes, record.id);
            put_text(&mut bytes, record.text);
            record.rank
        })?;
        ranks.push(rank);
        blocks[rank as usize] = reader.block(position)?;
        starts[rank as usize] = records.len();
        records.append(&bytes)?;
        context.advance(1)?;
    }
    let types = reader.types.iter().map(|name| name.as_bytes()).collect();
    Ok(Nodes { ranks, blocks, texts: StoredTexts { types, records: records.into_bytes()?, starts } })
}

/// Builds the graph whose nodes are the ranks, and whose weights are the lengths in units.
fn read_graph(reader: &mut Reader, ranks: &[u32], lengths: Lengths, context: &Context) -> Result<Graph> {
    let is_weighted = lengths == Lengths::Weight;
    let numbering = Numbering::Declared { first: 0, count: ranks.len() as u32 };
    let mut builder =
        Builder::new(context, numbering, BuildOptions { weighted: is_weighted, ..BuildOptions::default() });
    let mut batch = EdgeBatch::default();
    context.phase("Reading the edges", ranks.len() as u64, "nodes");
    for (&rank, position) in ranks.iter().zip(0..) {
        reader.for_each_edge(position, |other, length| {
            if other > position {
                batch.push([rank, ranks[other as usize]], is_weighted.then_some(length as f64));
            }
        })?;
        builder.add_if_full(&mut batch)?;
        context.advance(1)?;
    }
    builder.add(batch)?;
    Ok(builder.finish(None)?.graph)
}
