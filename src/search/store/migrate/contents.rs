//! Collects what a store of any version holds, and writes a new one from it.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{BuildOptions, Builder, Clustering, EdgeBatch, NodeRecord, NodeTexts, Numbering};
use crate::search::lengths::{Lengths, Scale};
use crate::search::store::{Source, Store};
use crate::storage::{Output, Spill, zeroed};

/// The nodes and edges that have been read. Memory: 16 bytes a node, and a graph's builder.
pub(super) struct Contents<'a> {
    store: &'a Store,
    context: &'a Context,
    /// The rank at each position.
    ranks: Vec<u32>,
    /// By rank, each node's block and the place of its record, as [`NodeTexts::new`] takes it.
    blocks: Vec<u32>,
    places: Vec<u64>,
    records: Spill,
    /// Builds the graph whose nodes are the ranks, and whose weights are the lengths in units.
    builder: Builder<'a>,
    batch: EdgeBatch,
    is_weighted: bool,
}

impl<'a> Contents<'a> {
    pub(super) fn new(store: &'a Store, context: &'a Context) -> Self {
        let info = store.info();
        let is_weighted = info.lengths == Lengths::Weight;
        let numbering = Numbering::Declared { first: 0, count: info.nodes as u32 };
        let options = BuildOptions { weighted: is_weighted, ..BuildOptions::default() };
        context.phase("Reading the store", info.nodes.saturating_add(info.edges), "nodes and edges");
        Contents {
            store,
            context,
            ranks: Vec::with_capacity(info.nodes as usize),
            blocks: zeroed(info.nodes as usize),
            places: zeroed(info.nodes as usize),
            records: Spill::new(context.spill_path()),
            builder: Builder::new(context, numbering, options),
            batch: EdgeBatch::default(),
            is_weighted,
        }
    }

    /// Adds the node at the next position.
    pub(super) fn add_node(&mut self, block: u32, (rank, record): (u32, NodeRecord)) -> Result<()> {
        self.store.require(self.places[rank as usize] == 0, "the nodes' ranks are not each used once")?;
        self.ranks.push(rank);
        self.blocks[rank as usize] = block;
        self.places[rank as usize] = self.records.len() + 1;
        record.write(&mut self.records)?;
        self.context.advance(1)
    }

    /// Adds an edge between two positions, after all nodes.
    pub(super) fn add_edge(&mut self, ends: [u32; 2], length: u64) -> Result<()> {
        self.batch.push(ends.map(|end| self.ranks[end as usize]), self.is_weighted.then_some(length as f64));
        self.builder.add_if_full(&mut self.batch)?;
        self.context.advance(1)
    }

    /// Writes the store to `output`, or else to a temporary file.
    pub(super) fn write(self, output: Option<Output>) -> Result<Store> {
        let Contents { store, context, ranks, blocks, places, records, mut builder, batch, .. } = self;
        drop(ranks);
        let texts = NodeTexts::new(records.into_bytes()?, places, context)?;
        builder.add(batch)?;
        let graph = builder.finish(None)?.graph;
        store.require(graph.info().edges == store.summary.edges, "the summary disagrees with the blocks")?;
        let source = Source {
            graph: &graph.adjacency(context)?,
            ids: None,
            texts: Some(&texts),
            types: store.types()?.into_iter().map(str::as_bytes).collect(),
            blocks: &Clustering::from_labels(blocks),
            lengths: store.info().lengths,
            scale: store.scale(),
            weight_scale: Scale { exponent: 0 },
        };
        source.write(output, context)
    }
}
