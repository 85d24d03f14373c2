//! An objective and a size cap on one graph: the input, or a level.

use std::ops::Range;

use super::size_limit::SizeLimit;
use crate::cluster::objective::{Instance, ObjectiveFunction};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{
    Adjacency, Batch, Grouping, Level, NodeLoads, NodeSizes, RowAccess, Tally, fold_by_label, label_bound,
};
use crate::storage::{Steps, filled, zeroed};

/// What the search needs to know of one level.
#[derive(Clone)]
pub(crate) struct Problem<'a, O: ObjectiveFunction> {
    pub(crate) objective: O,
    pub(crate) graph: Adjacency<'a>,
    /// Empty if the objective gives them.
    loads: &'a [O::Load],
    /// The weight of each node's row, if the objective needs cuts and they are not the volumes.
    cuts: &'a [f64],
    pub(crate) limit: SizeLimit,
    /// `None` where the cap is out of reach.
    pub(crate) sizes: Option<NodeSizes<'a>>,
}

/// A node as the search sees it.
#[derive(Clone, Copy)]
pub(crate) struct Node<Totals> {
    pub(crate) id: u32,
    /// Those of the cluster that it would form alone.
    pub(crate) totals: Totals,
    /// The nodes of the input that it stands for, or 0 if sizes are not tracked.
    pub(crate) size: u32,
}

#[derive(Default)]
struct CutScratch {
    batch: Batch,
    tally: Tally,
}

impl<'a, O: ObjectiveFunction> Problem<'a, O> {
    /// The problem on the input.
    pub(crate) fn new(instance: &'a Instance<'a, O>, max_size: u32) -> Self {
        let Instance { objective, graph, loads, cuts } = instance;
        Problem::of_parts(*objective, graph.clone(), loads, cuts, max_size)
    }

    /// The problem on the input, from the parts of an [`Instance`].
    pub(crate) fn of_parts(
        objective: O,
        graph: Adjacency<'a>,
        loads: &'a [O::Load],
        cuts: &'a [f64],
        max_size: u32,
    ) -> Self {
        let sizes = ((max_size as usize) < graph.node_count()).then_some(NodeSizes::OF_INPUT);
        Problem { objective, graph, loads, cuts, limit: SizeLimit { max_size, has_anchors: false }, sizes }
    }

    /// The same problem with these sizes, which are tracked even where the cap is out of reach.
    pub(crate) fn with_sizes(self, sizes: NodeSizes<'a>) -> Self {
        Problem { sizes: Some(sizes), ..self }
    }

    /// The same problem with these sizes, in which `ANCHOR` marks the nodes that must stay apart.
    pub(crate) fn with_anchors(self, sizes: NodeSizes<'a>) -> Self {
        Problem { limit: SizeLimit { has_anchors: true, ..self.limit }, ..self.with_sizes(sizes) }
    }

    /// About how many of this graph's nodes fit under the cap.
    pub(crate) fn max_nodes(&self) -> u32 {
        self.sizes.unwrap_or(NodeSizes::OF_INPUT).nodes_in(self.limit.max_size)
    }

    /// The same problem under another cap, which has effect only if sizes are tracked.
    pub(crate) fn with_max_size(&self, max_size: u32) -> Self {
        Problem { limit: SizeLimit { max_size, ..self.limit }, ..self.clone() }
    }

    /// The same problem at another [`ObjectiveFunction::resolution`].
    pub(crate) fn with_resolution(&self, resolution: f64) -> Self {
        Problem { objective: self.objective.with_resolution(resolution), ..self.clone() }
    }

    /// The same graph and limits, with an objective that needs no cuts.
    pub(crate) fn with_objective<P: ObjectiveFunction>(&self, objective: P, loads: &'a [P::Load]) -> Problem<'a, P> {
        Problem { objective, graph: self.graph.clone(), loads, cuts: &[], limit: self.limit, sizes: self.sizes }
    }

    /// The same problem on a contraction.
    pub(crate) fn on<'b>(&self, level: &'b Level) -> Result<Problem<'b, O>> {
        Ok(Problem {
            objective: self.objective,
            graph: level.adjacency()?,
            loads: level.loads()?,
            cuts: if O::NEEDS_CUTS { level.cuts()? } else { &[] },
            limit: self.limit,
            sizes: self.sizes.map(|_| level.sizes()).transpose()?,
        })
    }

    /// The same problem on the last of `levels`, or on this graph if there are none.
    pub(crate) fn on_coarsest<'b>(&'b self, levels: &'b [Level]) -> Result<Problem<'b, O>> {
        match levels.last() {
            Some(level) => self.on(level),
            None => Ok(self.clone()),
        }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    /// The labels under which each node is alone.
    pub(crate) fn singletons(&self) -> Vec<u32> {
        filled(self.node_count(), |node| node as u32)
    }

    #[inline(always)]
    pub(crate) fn node(&self, id: u32) -> Node<O::Totals> {
        Node { id, totals: self.totals_of_node(id), size: self.size(id) }
    }

    #[inline(always)]
    pub(crate) fn totals_of_node(&self, node: u32) -> O::Totals {
        let load = self.load(node);
        let volume = O::volume(O::totals(load, 0.0));
        O::totals(load, if O::NEEDS_CUTS { self.cuts.get(node as usize).copied().unwrap_or(volume) } else { 0.0 })
    }

    #[inline(always)]
    fn load(&self, node: u32) -> O::Load {
        match self.loads.get(node as usize) {
            Some(&load) => load,
            None => self.objective.load_of_input(&self.graph, node),
        }
    }

    /// The weight of a node's row, or 0 if the objective needs no cuts.
    #[inline(always)]
    pub(crate) fn cut(&self, node: u32) -> f64 {
        let volume = || O::volume(O::totals(self.load(node), 0.0));
        if O::NEEDS_CUTS { self.cuts.get(node as usize).copied().unwrap_or_else(volume) } else { 0.0 }
    }

    /// The nodes of the input that a node stands for, or 0 if sizes are not tracked.
    #[inline(always)]
    pub(crate) fn size(&self, node: u32) -> u32 {
        self.sizes.map_or(0, |sizes| sizes.of(node))
    }

    /// Contracts each group to a node, and takes this graph out of resident memory.
    pub(crate) fn contract(
        &self,
        grouping: Grouping,
        access: RowAccess,
        steps: &mut Steps,
        context: &Context,
    ) -> Result<Level> {
        let weights = NodeLoads { load_of: |node| self.load(node), sizes: self.sizes, with_cuts: O::NEEDS_CUTS };
        let level = Level::contract(&self.graph, grouping, weights, access, steps, context)?;
        self.graph.release_pages();
        Ok(level)
    }

    /// The size of each cluster, or nothing if sizes are not tracked.
    pub(crate) fn cluster_sizes(&self, labels: &[u32]) -> Vec<u32> {
        self.sizes.map_or(Vec::new(), |sizes| fold_by_label(labels, |node| sizes.of(node), |a, b| a + b))
    }

    /// The volume of each cluster, of those nodes that `counts` accepts.
    pub(crate) fn cluster_volumes(&self, labels: &[u32], counts: impl Fn(u32) -> bool + Sync) -> Vec<f64> {
        fold_by_label(
            labels,
            |node| if counts(node) { O::volume(self.totals_of_node(node)) } else { 0.0 },
            |a, b| a + b,
        )
    }

    /// The totals of each cluster. If the objective needs cuts, this takes a pass over the graph.
    pub(crate) fn cluster_totals(&self, labels: &[u32], context: &Context) -> Result<Vec<O::Totals>> {
        let cuts = if O::NEEDS_CUTS { self.cuts_of(labels, true, context)?.1 } else { Vec::new() };
        Ok(self.totals_with(labels, &cuts))
    }

    /// The objective's value, up to a constant that is the same on every level.
    pub(crate) fn score(&self, labels: &[u32], context: &Context) -> Result<f64> {
        let (total, cuts) = self.cuts_of(labels, O::NEEDS_CUTS, context)?;
        Ok(self.objective.score(&self.totals_with(labels, &cuts), total))
    }

    /// The weight of the arcs between clusters.
    pub(crate) fn total_cut(&self, labels: &[u32], context: &Context) -> Result<f64> {
        Ok(self.cuts_of(labels, false, context)?.0)
    }

    /// The share of the input's weight that lies between this graph's nodes.
    pub(crate) fn cut_share(&self, context: &Context) -> Result<f64> {
        Ok(self.total_cut(&self.singletons(), context)? / (2.0 * self.objective.total_weight()))
    }

    fn totals_with(&self, labels: &[u32], cuts: &[f64]) -> Vec<O::Totals> {
        let loads = fold_by_label(labels, |node| self.load(node), |a, b| a + b);
        if O::NEEDS_CUTS {
            filled(loads.len(), |cluster| O::totals(loads[cluster], cuts[cluster]))
        } else {
            // This reuses the array.
            loads.into_iter().map(|load| O::totals(load, 0.0)).collect()
        }
    }

    /// Returns the weight of the arcs between clusters, and if it is wanted `by_cluster`, that which leaves each.
    pub(crate) fn cuts_of(&self, labels: &[u32], by_cluster: bool, context: &Context) -> Result<(f64, Vec<f64>)> {
        let cuts_in_chunk = |scratch: &mut CutScratch, nodes: Range<u32>| {
            let mut total = 0.0;
            scratch.batch.for_all(&self.graph, nodes, |batch| {
                batch.relabel(|target| labels[target as usize]);
                for (node, arcs) in batch.rows() {
                    let own = labels[node as usize];
                    let cut = arcs.weight_beyond(own);
                    total += cut;
                    if by_cluster && cut > 0.0 {
                        scratch.tally.add(own, cut);
                    }
                }
            });
            (total, scratch.tally.take_entries())
        };
        let mut total = 0.0;
        let mut cuts = zeroed::<f64>(if by_cluster { label_bound(labels) } else { 0 });
        self.graph.map_reduce(context, "Scoring", cuts_in_chunk, |(of_chunk, of_clusters)| {
            total += of_chunk;
            for (cluster, weight) in of_clusters {
                cuts[cluster as usize] += weight;
            }
            Ok(())
        })?;
        Ok((total, cuts))
    }
}
