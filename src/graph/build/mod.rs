//! Builds a graph file from edges in any order, within the memory budget.
//!
//! Edges become arcs, both ways, and go through the external sort; sorted arcs become rows. Ids that
//! are smallish numbers are sorted as they are and ranked on the way out. Any other id sends all of
//! them through the dictionary first.

mod arcs;
mod batch;
mod copy;
mod dictionary;
mod id_writer;
mod numbers;
mod quotient;
pub(super) mod renaming;
mod rows;
mod writer;

use self::arcs::ArcSorter;
use self::batch::RowBatch;
use self::dictionary::Dictionary;
pub(crate) use self::id_writer::IdWriter;
use self::numbers::NumberSet;
use self::rows::Repeats;
pub(crate) use self::writer::GraphWriter;
use super::{Graph, Layout, Names};
use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::storage::Output;

/// What becomes of the weights of a pair that is listed more than once.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplicates {
    /// They add up.
    #[default]
    Sum,
    /// The greatest counts.
    Max,
    /// The least counts.
    Min,
    /// A repeated pair, in either direction, is an error.
    Error,
}

/// What becomes of an edge from a node to itself. The node stays in any case.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loops {
    /// It is left out.
    #[default]
    Drop,
    /// It is kept, and adds twice its weight to the node's degree.
    Keep,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct BuildOptions {
    pub(crate) layout: Layout,
    pub(crate) duplicates: Duplicates,
    pub(crate) loops: Loops,
    pub(crate) keeps_directions: bool,
}

/// Which nodes a graph has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numbering {
    /// `count` nodes, with ids from `first`. Edges count them from 0.
    Declared { first: u64, count: u32 },
    /// Exactly those that the edges name.
    Named,
}

#[derive(Default)]
pub(crate) struct EdgeBatch {
    /// Numbers in `names` if there are any, else the ids themselves.
    pub(crate) ends: Vec<[u32; 2]>,
    /// Empty for an unweighted graph. Finite and not negative; 0 names the nodes and adds no edge.
    pub(crate) weights: Vec<f64>,
    pub(crate) names: Option<Names>,
}

impl EdgeBatch {
    #[inline]
    pub(crate) fn push(&mut self, ends: [u32; 2], weight: Option<f64>) {
        self.ends.push(ends);
        self.weights.extend(weight);
    }

    pub(crate) fn push_named(&mut self, ids: [&[u8]; 2], weight: Option<f64>) {
        let names = self.named();
        let ends = ids.map(|id| names.number(id));
        self.push(ends, weight);
    }

    /// Makes a node, which need have no edge.
    pub(crate) fn name_node(&mut self, id: &[u8]) {
        self.named().number(id);
    }

    /// Spells the ids out, if they are numbers, and returns the names.
    pub(crate) fn named(&mut self) -> &mut Names {
        self.names.get_or_insert_with(|| {
            let (mut names, mut digits) = (Names::default(), itoa::Buffer::new());
            for end in self.ends.as_flattened_mut() {
                *end = names.number(digits.format(*end).as_bytes());
            }
            names
        })
    }
}

/// What was dropped or merged.
#[derive(Debug, Default)]
pub(crate) struct BuildReport {
    pub(crate) listed: u64,
    pub(crate) loops_dropped: u64,
    pub(crate) zero_weights: u64,
    pub(crate) repeats: Repeats,
}

enum Nodes<'a> {
    Listed(Box<IdWriter>),
    Numbers(NumberSet),
    Names(Box<Dictionary<'a>>),
}

pub(crate) struct Builder<'a> {
    context: &'a Context,
    options: BuildOptions,
    nodes: Nodes<'a>,
    arcs: ArcSorter<'a>,
    report: BuildReport,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(context: &'a Context, numbering: Numbering, weighted: bool, options: BuildOptions) -> Self {
        let nodes = match numbering {
            Numbering::Declared { first, count } => Nodes::Listed(Box::new(IdWriter::range(first, count, context))),
            // A later switch to names would lose the directions.
            Numbering::Named if options.keeps_directions => Nodes::Names(Box::new(Dictionary::new(context))),
            Numbering::Named => Nodes::Numbers(NumberSet::default()),
        };
        Builder {
            context,
            options,
            nodes,
            arcs: ArcSorter::new(context, weighted, options.keeps_directions),
            report: BuildReport::default(),
        }
    }

    /// For nodes whose ids are known. Edges count them from 0.
    pub(crate) fn of_nodes(context: &'a Context, ids: IdWriter, weighted: bool, options: BuildOptions) -> Self {
        Builder { nodes: Nodes::Listed(Box::new(ids)), ..Builder::new(context, Numbering::Named, weighted, options) }
    }

    /// For numbered nodes whose count is known last. Their ids start from 0.
    pub(crate) fn declare_nodes(&mut self, count: u32) {
        self.nodes = Nodes::Listed(Box::new(IdWriter::range(0, count, self.context)));
    }

    /// For input that turns out to list each edge from both ends.
    pub(crate) fn count_repeats_once(&mut self) {
        self.options.duplicates = Duplicates::Max;
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.arcs.is_weighted()
    }

    pub(crate) fn add(&mut self, mut batch: EdgeBatch) -> Result<()> {
        self.report.listed += batch.ends.len() as u64;
        if let Nodes::Numbers(seen) = &mut self.nodes {
            let ids = batch.ends.as_flattened();
            if batch.names.is_some() || !seen.insert_all(ids, self.report.listed, self.context.memory_share(8)) {
                let seen = std::mem::take(seen);
                self.switch_to_names(&seen)?;
            }
        }
        if let Nodes::Names(dictionary) = &mut self.nodes {
            dictionary.take_names(&mut batch)?;
        }
        self.drop_non_edges(&mut batch);
        match &mut self.nodes {
            Nodes::Names(dictionary) => dictionary.hold_edges(&batch),
            _ => self.arcs.add(&batch.ends, &batch.weights),
        }
    }

    /// For a reader that fills one batch a row at a time.
    pub(crate) fn add_if_full(&mut self, batch: &mut EdgeBatch) -> Result<()> {
        let bytes = size_of_val(&batch.ends[..]) + batch.names.as_ref().map_or(0, Names::heap_bytes);
        if bytes >= 1 << 20 { self.add(std::mem::take(batch)) } else { Ok(()) }
    }

    fn drop_non_edges(&mut self, batch: &mut EdgeBatch) {
        if !batch.ends.iter().fold(false, |found, [a, b]| found | (a == b)) && !batch.weights.contains(&0.0) {
            return;
        }
        let (mut kept, drop_loops) = (0, self.options.loops == Loops::Drop);
        for at in 0..batch.ends.len() {
            let [a, b] = batch.ends[at];
            if batch.weights.get(at) == Some(&0.0) {
                self.report.zero_weights += 1;
            } else if a == b && drop_loops {
                self.report.loops_dropped += 1;
            } else {
                batch.ends[kept] = [a, b];
                if at < batch.weights.len() {
                    batch.weights[kept] = batch.weights[at];
                }
                kept += 1;
            }
        }
        batch.ends.truncate(kept);
        batch.weights.truncate(kept);
    }

    /// Hands all that was read as numbers to a dictionary, as if it had been text from the start.
    fn switch_to_names(&mut self, seen: &NumberSet) -> Result<()> {
        let mut dictionary = Box::new(Dictionary::new(self.context));
        for id in seen.iter() {
            dictionary.take_number(id)?;
        }
        let fresh = ArcSorter::new(self.context, self.is_weighted(), false);
        std::mem::replace(&mut self.arcs, fresh).into_edges(|mut batch| {
            dictionary.take_names(&mut batch)?;
            dictionary.hold_edges(&batch)
        })?;
        self.nodes = Nodes::Names(dictionary);
        Ok(())
    }

    /// Writes the graph to the draft of `output`, or else to a temporary file.
    pub(crate) fn finish(mut self, output: Option<&Output>) -> Result<(Graph, BuildReport)> {
        let (context, mut ranks) = (self.context, None);
        let ids = match self.nodes {
            Nodes::Listed(ids) => *ids,
            Nodes::Numbers(seen) => {
                let ids = match seen.as_range() {
                    Some(range) => IdWriter::range(u64::from(range.start), range.len() as u32, context),
                    None => IdWriter::numbers(seen.iter(), context)?,
                };
                ranks = Some(seen.into_ranks());
                ids
            }
            Nodes::Names(dictionary) => dictionary.resolve(&mut self.arcs)?,
        };
        let mut writer = GraphWriter::new(context, self.options.layout, self.arcs.is_weighted(), output)?;
        self.report.repeats = self.arcs.write_rows(context, ranks.as_ref(), self.options.duplicates, &mut writer)?;
        let graph = writer.finish(ids)?;
        if let (Duplicates::Error, Some(pair)) = (self.options.duplicates, self.report.repeats.first) {
            let ids = graph.ids(context)?;
            let [a, b] = pair.map(|node| excerpt(ids.text(node as usize).as_bytes()));
            return Err(Error::Impossible(format!(
                "the pair {a}, {b} is listed more than once; --duplicates sum, max or min merges repeats"
            )));
        }
        Ok((graph, self.report))
    }
}

#[cfg(test)]
mod tests;
