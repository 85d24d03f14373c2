//! Takes batches of edges, numbers their nodes, and writes the graph.

use itertools::Itertools;

use super::arcs::ArcSorter;
use super::dictionary::Dictionary;
use super::edge_batch::MergedEdges;
use super::numbers::{NumberSet, Ranks};
use super::rows::{Repeats, RowEncoder};
use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::graph::format::ids::IdKind;
use crate::graph::{BuildOptions, Duplicates, EdgeBatch, Graph, GraphWriter, IdWriter, Loops, Names, Numbering};
use crate::storage::Output;

/// The size at which [`Builder::add_if_full`] takes a batch.
const FULL_BATCH_BYTES: usize = 1 << 20;

/// The counts of what the builder was given, dropped and merged.
#[derive(Debug, Default)]
pub(crate) struct BuildReport {
    /// The edges that were added, before any was dropped or merged.
    pub(crate) listed: u64,
    /// How many of those came in batches that lead both ways.
    pub(crate) two_way: u64,
    pub(crate) loops_dropped: u64,
    /// The edges that were dropped for their weight of 0.
    pub(crate) zero_weights: u64,
    pub(crate) repeats: Repeats,
}

/// A finished graph, with the report of how its edges fared.
pub(crate) struct BuiltGraph {
    pub(crate) graph: Graph,
    pub(crate) report: BuildReport,
}

/// How the builder keeps track of the nodes.
enum Nodes<'a> {
    /// The ids are known, and edges give the nodes' numbers.
    Listed(Box<IdWriter>),
    /// The ids met so far are numbers that fit in a bitmap.
    Numbers(NumberSet),
    /// The ids are handled as text.
    Names(Box<Dictionary<'a>>),
}

/// Builds a graph file from batches of edges.
pub(crate) struct Builder<'a> {
    context: &'a Context,
    options: BuildOptions,
    nodes: Nodes<'a>,
    arcs: ArcSorter<'a>,
    report: BuildReport,
    /// Whether every batch leads both ways.
    is_undirected: bool,
    /// What the merged weight of each edge but a loop is multiplied by.
    scale: f64,
}

impl<'a> Builder<'a> {
    /// Starts a graph without edges.
    pub(crate) fn new(context: &'a Context, numbering: Numbering, options: BuildOptions) -> Self {
        let nodes = match numbering {
            Numbering::Declared { first, count } => Nodes::Listed(Box::new(IdWriter::range(first, count, context))),
            // A later switch to names would lose the directions.
            Numbering::Named if options.keeps_directions => Nodes::Names(Box::new(Dictionary::new(context))),
            Numbering::Named => Nodes::Numbers(NumberSet::default()),
        };
        let arcs = ArcSorter::new(context, options);
        Builder { context, options, nodes, arcs, report: BuildReport::default(), is_undirected: false, scale: 1.0 }
    }

    /// Starts a graph whose ids are known. Edges count the nodes from 0.
    pub(crate) fn of_nodes(context: &'a Context, ids: IdWriter, options: BuildOptions) -> Self {
        Builder { nodes: Nodes::Listed(Box::new(ids)), ..Builder::new(context, Numbering::Named, options) }
    }

    /// Sets the number of nodes, where that is known only after the edges. Their ids start from 0.
    pub(crate) fn declare_nodes(&mut self, count: u32) {
        self.name_nodes(IdWriter::range(0, count, self.context));
    }

    /// Sets the ids, where they are known only after the edges. Those count the nodes from 0.
    pub(crate) fn name_nodes(&mut self, ids: IdWriter) {
        self.nodes = Nodes::Listed(Box::new(ids));
    }

    /// Keeps a repeated pair's greatest weight, for input that turns out to list each edge from both ends.
    ///
    /// The repeats of one direction still combine as the options say.
    pub(crate) fn count_repeats_once(&mut self) {
        self.options.duplicates = Duplicates::Max;
    }

    /// Halves the sum of a pair's weights, for a symmetric matrix, which lists all of them from both ends.
    pub(crate) fn halve_weights(&mut self) {
        self.scale = 0.5;
    }

    /// Makes every edge stand for both of its directions, each with the whole weight. Call it before adding any.
    pub(crate) fn lead_both_ways(&mut self) {
        self.is_undirected = true;
    }

    /// Returns the counts so far.
    pub(crate) fn report(&self) -> &BuildReport {
        &self.report
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.options.weighted
    }

    /// Adds the nodes and edges of a batch.
    pub(crate) fn add(&mut self, mut batch: EdgeBatch) -> Result<()> {
        if batch.ends.is_empty() && batch.names.is_none() {
            return Ok(());
        }
        self.report.listed += batch.ends.len() as u64;
        self.report.two_way += u64::from(batch.leads_both_ways) * batch.ends.len() as u64;
        batch.leads_both_ways |= self.is_undirected;
        if self.options.counts_repeats {
            batch.weights.resize(batch.ends.len(), 1.0);
        }
        if let Nodes::Numbers(seen) = &mut self.nodes {
            let ids = batch.ends.as_flattened();
            if batch.names.is_some() || !seen.insert_all(ids, self.report.listed, self.context.memory_share(8)) {
                let seen = std::mem::take(seen);
                self.switch_to_names(&seen)?;
            }
        }
        if let Nodes::Names(dictionary) = &mut self.nodes {
            dictionary.intern_names(&mut batch)?;
        }
        self.drop_non_edges(&mut batch);
        match &mut self.nodes {
            Nodes::Names(dictionary) => dictionary.store_edges(&batch),
            _ => self.arcs.add(&batch),
        }
    }

    /// Adds nodes whose ids are numbers, which need have no edge.
    pub(crate) fn add_numbered_nodes(&mut self, ids: impl IntoIterator<Item = u32>) -> Result<()> {
        for piece in &ids.into_iter().chunks(1 << 14) {
            self.context.check_cancelled()?;
            let piece = Vec::from_iter(piece);
            let memory = self.context.memory_share(8);
            let are_added = if let Nodes::Numbers(seen) = &mut self.nodes {
                seen.insert_all(&piece, self.report.listed, memory)
            } else {
                false
            };
            if !are_added {
                let mut batch = EdgeBatch::default();
                piece.iter().for_each(|&id| batch.name_node(itoa::Buffer::new().format(id).as_bytes()));
                self.add(batch)?;
            }
        }
        Ok(())
    }

    /// Adds edges of another graph.
    pub(super) fn add_merged(&mut self, MergedEdges { edges, directions }: MergedEdges) -> Result<()> {
        self.arcs.add_undirected(&edges.ends, &edges.weights)?;
        self.arcs.add_directions(&directions.ends, &directions.weights)
    }

    /// Adds and empties a batch if it is large enough. This serves readers that fill one batch a row at a time.
    pub(crate) fn add_if_full(&mut self, batch: &mut EdgeBatch) -> Result<()> {
        let bytes = size_of_val(&batch.ends[..]) + batch.names.as_ref().map_or(0, Names::heap_bytes);
        if bytes >= FULL_BATCH_BYTES { self.add(std::mem::take(batch)) } else { Ok(()) }
    }

    /// Removes the edges of weight 0 and the unwanted loops from a batch, and counts them.
    fn drop_non_edges(&mut self, batch: &mut EdgeBatch) {
        // Unlike `any`, a fold without an early exit is vectorised.
        let has_loop = batch.ends.iter().fold(false, |has_loop, [a, b]| has_loop | (a == b));
        if !has_loop && !batch.weights.contains(&0.0) {
            return;
        }
        let mut weights = std::mem::take(&mut batch.weights).into_iter();
        batch.ends.retain(|[a, b]| {
            match weights.next() {
                Some(0.0) => self.report.zero_weights += 1,
                _ if a == b && self.options.loops == Loops::Drop => self.report.loops_dropped += 1,
                weight => {
                    batch.weights.extend(weight);
                    return true;
                }
            }
            false
        });
    }

    /// Hands all that was read as numbers to a dictionary, as if it had been text from the start.
    fn switch_to_names(&mut self, seen: &NumberSet) -> Result<()> {
        let mut dictionary = Box::new(Dictionary::new(self.context));
        seen.iter().try_for_each(|id| dictionary.intern_number(id))?;
        let fresh = ArcSorter::new(self.context, self.options);
        std::mem::replace(&mut self.arcs, fresh).into_edges(|mut batch| {
            dictionary.intern_names(&mut batch)?;
            dictionary.store_edges(&batch)
        })?;
        self.nodes = Nodes::Names(dictionary);
        Ok(())
    }

    /// Writes the graph to the draft of `output`, or else to a temporary file.
    pub(crate) fn finish(mut self, output: Option<&Output>) -> Result<BuiltGraph> {
        let context = self.context;
        // Only arcs between numeric ids are sorted before their ends are ranked.
        let mut ranks = Ranks::IDENTITY;
        let ids = match self.nodes {
            Nodes::Listed(ids) => *ids,
            Nodes::Numbers(seen) => {
                let mut ids = IdWriter::new(IdKind::Numbers, context);
                match seen.as_range() {
                    Some(range) => ids = IdWriter::range(u64::from(range.start), range.len() as u32, context),
                    None => seen.iter().try_for_each(|id| ids.push_number(id.into()))?,
                }
                ranks = seen.into_ranks();
                ids
            }
            Nodes::Names(dictionary) => dictionary.resolve(&mut self.arcs)?,
        };
        let mut writer = GraphWriter::new(context, self.options.layout, self.options.stores_weights(), output)?;
        let encoder = RowEncoder { ranks: &ranks, duplicates: self.options.duplicates, scale: self.scale };
        self.report.repeats = self.arcs.write_rows(context, &encoder, &mut writer)?;
        let graph = writer.finish(ids)?;
        if self.options.duplicates == Duplicates::Error
            && let Some(pair) = self.report.repeats.first
        {
            let ids = graph.ids(context)?;
            let [a, b] = pair.map(|node| excerpt(ids.text(node as usize).as_bytes()));
            return Err(Error::Impossible(format!(
                "the pair {a}, {b} is listed more than once; --duplicates sum, max or min merges repeats"
            )));
        }
        Ok(BuiltGraph { graph, report: self.report })
    }
}
