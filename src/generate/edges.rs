//! Streams the edges that a model makes into a graph file.

use std::ops::Range;

use rand::RngExt;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{BuildOptions, Builder, EdgeBatch, Graph, Layout, Numbering};
use crate::storage::Output;

/// The random number generator of all models.
pub(super) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// How many edges are handed to the builder at once.
const BATCH_EDGES: usize = 1 << 14;

/// Takes undirected, unweighted edges and builds a graph of them. Repeats are merged, and loops dropped.
pub(super) struct EdgeSink<'a> {
    builder: Builder<'a>,
    batch: EdgeBatch,
    pub(super) context: &'a Context,
}

impl<'a> EdgeSink<'a> {
    pub(super) fn new(layout: Layout, context: &'a Context) -> Self {
        context.phase("Generating", None, "edges");
        let options = BuildOptions { layout, ..BuildOptions::default() };
        let builder = Builder::new(context, Numbering::Declared { first: 0, count: 0 }, options);
        EdgeSink { builder, batch: EdgeBatch::default(), context }
    }

    /// Adds the edge between two nodes.
    #[inline]
    pub(super) fn add(&mut self, a: u32, b: u32) -> Result<()> {
        self.batch.push([a, b], None);
        if self.batch.ends.len() < BATCH_EDGES {
            return Ok(());
        }
        self.builder.add(std::mem::take(&mut self.batch))?;
        self.context.advance(BATCH_EDGES as u64)
    }

    /// Joins `node` to each of `others` with this probability.
    ///
    /// The time is proportional to the edges added, since it draws the geometric number of nodes to skip before each.
    pub(super) fn add_with_probability(
        &mut self,
        node: u32,
        mut others: Range<u32>,
        probability: f64,
        random: &mut Random,
    ) -> Result<()> {
        let log_miss_probability = (-probability).ln_1p();
        let mut draw_skip = || ((1.0 - random.random::<f64>()).ln() / log_miss_probability) as usize;
        // The draw comes first, even for a probability of 0: a seed's graph depends on the number of draws.
        while let Some(other) = others.nth(draw_skip())
            && probability > 0.0
        {
            self.add(node, other)?;
        }
        self.context.check_cancelled()
    }

    /// Writes the graph, with this many nodes, to the draft of `output` or else to a temporary file.
    pub(super) fn finish(mut self, nodes: u32, output: Option<&Output>) -> Result<Graph> {
        self.builder.add(self.batch)?;
        self.builder.declare_nodes(nodes);
        let graph = self.builder.finish(output)?.graph;
        Ok(graph)
    }
}
