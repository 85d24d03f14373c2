//! What the models share: their interface, the sink that streams their edges into a graph file, and some checks.

use std::ops::Range;

use rand::RngExt;

use crate::context::Context;
use crate::error::{Result, require};
use crate::graph::{BuildOptions, Builder, EdgeBatch, Graph, Layout, Numbering};
use crate::storage::Output;

/// The random number generator of all models.
pub(super) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// How many edges are handed to the builder at once.
const BATCH_EDGES: usize = 1 << 14;

/// A random graph model whose clusters are known by construction.
pub(super) trait PlantedModel: Sync {
    /// Checks the parameters, and returns the greatest number of nodes that the graph can have.
    fn check(&self) -> Result<u64>;
    /// Returns the budget that it needs beyond that of any job on as many nodes. Sorting takes a share of it all.
    fn extra_memory(&self) -> u64 {
        0
    }
    /// Adds the edges of one random graph, and returns each node's cluster.
    fn plant(&self, random: &mut Random, edges: &mut EdgeSink) -> Result<Vec<u32>>;
}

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
        Ok(self.builder.finish(output)?.graph)
    }
}

/// Fails unless the value of `flag` is from 0 to 1.
pub(super) fn require_share(value: f64, flag: &str) -> Result<()> {
    require((0.0..=1.0).contains(&value), &format!("{flag} must be from 0 to 1"))
}

/// Fails if a number of clusters is given that the nodes cannot form.
pub(super) fn check_cluster_count(clusters: Option<u32>, nodes: u32) -> Result<()> {
    require(clusters.is_none_or(|clusters| (1..=nodes).contains(&clusters)), "-k must be from 1 to --nodes")
}

/// Returns the number of clusters that was given, or else draws one from log₁₀ to the square root of the nodes.
pub(super) fn choose_cluster_count(given: Option<u32>, nodes: u32, random: &mut Random) -> u32 {
    if let Some(count) = given {
        return count;
    }
    let log_rounded_up = (nodes - 1).max(1).ilog10() + 1;
    let max_count = nodes.isqrt();
    let min_count = log_rounded_up.max(2).min(max_count);
    random.random_range(min_count..=max_count)
}

/// Returns each node's cluster, where the clusters are consecutive runs of nodes of these sizes.
pub(super) fn labels_of_runs(sizes: &[u32]) -> Vec<u32> {
    sizes.iter().zip(0..).flat_map(|(&size, label)| std::iter::repeat_n(label, size as usize)).collect()
}

/// Parses the least and the greatest size of a cluster.
#[cfg(feature = "cli")]
pub(super) fn parse_sizes(text: &str) -> Result<(u32, u32), &'static str> {
    let (min, max) = crate::cluster::parse_range(text)?;
    min.try_into().ok().zip(max.try_into().ok()).ok_or("that is too large")
}
