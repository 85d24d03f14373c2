//! Collects what a store of any version holds, and makes a corpus or a new store of it.

use crate::context::Context;
use crate::error::Result;
use crate::graph::lengths::{Lengths, Scale};
use crate::graph::{
    BuildOptions, Builder, Clustering, Corpus, EdgeBatch, Graph, Names, NodeRecord, NodeTexts, Numbering, Ranked,
};
use crate::search::store::{Source, Store};
use crate::storage::{Output, Spill, zeroed};

/// What the edges weigh, in a store whose lengths are weights.
#[derive(Clone, Copy)]
pub(super) enum Weights {
    /// Their lengths in units.
    Units,
    /// What the store was given.
    Given,
}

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
    /// Builds the graph whose nodes are the ranks.
    builder: Builder<'a>,
    batch: EdgeBatch,
    weights: Option<Weights>,
}

impl<'a> Contents<'a> {
    pub(super) fn new(store: &'a Store, weights: Weights, context: &'a Context) -> Result<Self> {
        let info = store.info();
        context.require_memory_for(info.nodes)?;
        let weights = (info.lengths == Lengths::Weight).then_some(weights);
        let numbering = Numbering::Declared { first: 0, count: info.nodes as u32 };
        let options = BuildOptions { weighted: weights.is_some(), ..BuildOptions::default() };
        Ok(Contents {
            store,
            context,
            ranks: Vec::with_capacity(info.nodes as usize),
            blocks: zeroed(info.nodes as usize),
            places: zeroed(info.nodes as usize),
            records: Spill::new(context.spill_path()),
            builder: Builder::new(context, numbering, options),
            batch: EdgeBatch::default(),
            weights,
        })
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
        let weight = self.weights.map(|weights| match weights {
            Weights::Units => length as f64,
            Weights::Given => self.store.scale().weight(length),
        });
        self.batch.push(ends.map(|end| self.ranks[end as usize]), weight);
        self.builder.add_if_full(&mut self.batch)?;
        self.context.advance(1)
    }

    /// Returns the graph, the texts and the blocks. `name` may give the graph other ids than the ranks.
    fn finish(
        self,
        name: impl FnOnce(&mut Builder, &NodeTexts) -> Result<()>,
    ) -> Result<(Graph, NodeTexts, Clustering)> {
        let Contents { store, context, ranks, blocks, places, records, mut builder, batch, .. } = self;
        drop(ranks);
        let texts = NodeTexts::new(records.into_bytes()?, places, context)?;
        builder.add(batch)?;
        name(&mut builder, &texts)?;
        let graph = builder.finish(None)?.graph;
        store.require(graph.info().edges == store.summary.edges, "the summary disagrees with the blocks")?;
        Ok((graph, texts, Clustering::from_labels(blocks)))
    }

    pub(super) fn into_corpus(self) -> Result<(Corpus, Clustering)> {
        let Contents { store, context, .. } = self;
        let (graph, texts, blocks) = self.finish(|builder, texts| {
            let ranked = Ranked::new(store.summary.nodes as usize, |rank| texts.record(rank).id, context)?;
            store.require(ranked.repeated.is_none() && ranked.rank_of.is_sorted(), "the ranks are not in id order")?;
            builder.name_nodes(ranked.ids);
            Ok(())
        })?;
        let mut types = Names::default();
        store.types()?.iter().for_each(|name| types.push_unindexed(name.as_bytes()));
        let corpus = Corpus::new(graph, texts, types, store.schema()?.named_columns().to_vec());
        Ok((corpus.restricted_to(store.file.provenance().audience), blocks))
    }

    /// Writes the store to `output`, or else to a temporary file.
    pub(super) fn write(self, output: Option<Output>) -> Result<Store> {
        let Contents { store, context, .. } = self;
        let (graph, texts, blocks) = self.finish(|_, _| Ok(()))?;
        let schema = store.schema()?;
        let source = Source {
            graph: &graph.adjacency(context)?,
            ids: None,
            texts: Some(&texts),
            types: store.types()?.into_iter().map(str::as_bytes).collect(),
            columns: schema.named_columns(),
            blocks: &blocks,
            lengths: store.info().lengths,
            scale: store.scale(),
            weight_scale: Scale { exponent: 0 },
        };
        source.write(output, context)
    }
}
