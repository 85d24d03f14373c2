//! The map equation (Rosvall and Bergstrom, 2008): the bits that one step of a random walk takes to describe, with a
//! codebook for each cluster and an index codebook for moves between them. The score is minus that length.
//!
//! With f(x) = x log₂ x, and up to a constant, the length is
//!
//! > f(Σ enter) + Σ [ f(exit + flow) − f(exit) − f(enter) ]
//!
//! summed over the clusters, where *flow* is the walk's time in a cluster, and *enter* and *exit* are its steps across
//! the boundary. A Markov time t would multiply those two. Multiplying the flow by the resolution 1 / t instead
//! changes the length only by a factor and a constant.
//!
//! An edge weighs the mean of the flows along it in its two directions. A cluster's *enter* is then its cut plus its
//! *imbalance*, and its *exit* is the cut less the imbalance. Imbalances add up over nodes, so a directed graph needs
//! no more than one more number for each node.
//!
//! In a tree of clusters, the children of each *parent* have an index codebook of their own. Nodes then join only
//! clusters of their own parent.

use std::f64::consts::LOG2_E;
use std::marker::PhantomData;

use super::flow_load::{FlowLoad, FlowTotals};
use super::interface::{JoinGain, MAX_RESOLUTION, Move, ObjectiveFunction, guiding_resolution};
use super::plogp::{log2, plogp};
use crate::graph::Adjacency;

/// See [`guiding_resolution`].
const GUIDING_DENSITY: f64 = 0.01;
/// The code length that counts as much as a modularity of 1, when the search decides whether to go on.
const BITS_PER_UNIT_OF_SCORE: f64 = 10.0;
/// A change below this share of an index codebook's rate is priced by a series, which is faster and does not cancel.
const SERIES_BELOW: f64 = 1.0 / 1024.0;

/// The map equation. Gains are in bits times units of flow.
#[derive(Clone, Copy)]
pub(crate) struct MapEquation<'a, L> {
    resolution: f64,
    total_flow: f64,
    /// For each parent, the rate at which its codebook is used for other things than entering these clusters.
    parent_rates: &'a [f64],
    /// The resolution of the modularity that guides it at resolution 1, if one does.
    guide: Option<f64>,
    load: PhantomData<L>,
}

impl<'a, L: FlowLoad> MapEquation<'a, L> {
    /// The map equation of a flat clustering. `total_flow` is that of all nodes of the input.
    pub(crate) fn flat(resolution: f64, total_flow: f64) -> Self {
        MapEquation::within_parents(resolution, total_flow, &[0.0])
    }

    /// The map equation of one level of a tree.
    pub(crate) fn within_parents(resolution: f64, total_flow: f64, parent_rates: &'a [f64]) -> Self {
        MapEquation {
            resolution: resolution.min(MAX_RESOLUTION),
            total_flow,
            parent_rates,
            guide: None,
            load: PhantomData,
        }
    }

    /// The same with a guide, which suits it if no edge of `graph` joins the nodes of two parents.
    pub(crate) fn guided_on(self, graph: &Adjacency) -> Self {
        MapEquation {
            guide: Some(guiding_resolution(GUIDING_DENSITY, graph.node_count() as f64, graph.arc_count() as f64)),
            ..self
        }
    }

    /// The flow of all nodes of the input.
    pub(crate) fn total_flow(&self) -> f64 {
        self.total_flow
    }

    /// A cluster's own part of the length.
    #[inline(always)]
    fn term(&self, totals: FlowTotals<L>) -> f64 {
        let load = totals.load.general();
        let cut = totals.cut;
        if L::IS_PLAIN {
            return plogp(cut + self.resolution * load.flow) - 2.0 * plogp(cut);
        }
        let exit = cut - load.imbalance;
        plogp(exit + self.resolution * load.flow) - plogp(exit) - plogp(cut + load.imbalance)
    }
}

impl<'a, L: FlowLoad> ObjectiveFunction for MapEquation<'a, L> {
    type Load = L;
    type Totals = FlowTotals<L>;
    /// The rate at which each parent's index codebook is used.
    type Global = Vec<f64>;

    const NEEDS_CUTS: bool = true;
    const HAS_SMALL_CLUSTERS: bool = true;

    #[inline(always)]
    fn totals(load: L, cut: f64) -> FlowTotals<L> {
        FlowTotals { load, cut }
    }

    #[inline(always)]
    fn volume(totals: FlowTotals<L>) -> f64 {
        totals.load.general().flow
    }

    #[inline(always)]
    fn merged(a: FlowTotals<L>, b: FlowTotals<L>, weight: f64) -> FlowTotals<L> {
        FlowTotals { load: a.load + b.load, cut: a.cut + b.cut - 2.0 * weight }
    }

    #[inline(always)]
    fn without(cluster: FlowTotals<L>, part: FlowTotals<L>, weight: f64) -> FlowTotals<L> {
        FlowTotals { load: cluster.load - part.load, cut: cluster.cut - part.cut + 2.0 * weight }
    }

    fn global(&self, clusters: &[FlowTotals<L>]) -> Vec<f64> {
        let mut rates = self.parent_rates.to_vec();
        for &cluster in clusters {
            let load = cluster.load.general();
            rates[load.parent as usize] += cluster.cut + load.imbalance;
        }
        rates
    }

    #[inline(always)]
    fn uncut(rates: &mut Vec<f64>, node: FlowTotals<L>, weight: f64) {
        rates[node.load.general().parent as usize] -= 2.0 * weight;
    }

    #[inline(always)]
    fn join_gain(&self, node: FlowTotals<L>, weight_to_own: f64, rates: &Vec<f64>) -> impl JoinGain<FlowTotals<L>> {
        let index = IndexCodebook::new(rates[node.load.general().parent as usize] + 2.0 * weight_to_own);
        // No cluster is better to join than a lone node with no other edges. A low resolution makes even strangers
        // gain.
        let bound_per_weight =
            if self.resolution >= 1.0 { 2.0 * (index.marginal_bits + 1.0 - log2(node.cut)) } else { f64::INFINITY };
        MapGain { objective: *self, node, node_term: self.term(node), index, bound_per_weight }
    }

    #[inline(always)]
    fn move_gain(&self, step: &Move<FlowTotals<L>>, rates: &Vec<f64>) -> f64 {
        let index = IndexCodebook::new(rates[step.node.load.general().parent as usize]);
        let leaving = self.term(step.from) - self.term(Self::without(step.from, step.node, step.weight_from));
        let joining = self.term(step.to) - self.term(Self::merged(step.to, step.node, step.weight_to));
        leaving + joining + index.saving(2.0 * (step.weight_to - step.weight_from))
    }

    fn score(&self, clusters: &[FlowTotals<L>], _cut: f64) -> f64 {
        let index_terms: f64 = self.global(clusters).into_iter().map(plogp).sum();
        let cluster_terms: f64 = clusters.iter().map(|&cluster| self.term(cluster)).sum();
        -(index_terms + cluster_terms) / self.gain_unit()
    }

    /// The score leaves a constant out, and real codes take about as many bits as its unit.
    fn headroom(_score: f64) -> f64 {
        1.0
    }

    /// That of a short code.
    fn magnitude(_score: f64) -> f64 {
        0.5
    }

    /// The guess at a giant heeds no edges, and would join the clusters of different parents.
    fn may_have_giant(&self) -> bool {
        self.parent_rates.len() == 1
    }

    fn total_weight(&self) -> f64 {
        self.total_flow / 2.0
    }

    fn gain_unit(&self) -> f64 {
        BITS_PER_UNIT_OF_SCORE * self.total_flow
    }

    fn resolution(&self) -> f64 {
        self.resolution
    }

    fn with_resolution(&self, resolution: f64) -> Self {
        MapEquation { resolution: resolution.min(MAX_RESOLUTION), ..*self }
    }

    fn guided_levels(&self) -> usize {
        usize::from(self.guide.is_some())
    }

    fn guiding_volume(&self, node: FlowTotals<L>) -> f64 {
        Self::volume(node) * (self.guide.unwrap_or(1.0) * self.resolution / self.total_flow).sqrt()
    }
}

/// The term f(Σ enter) of one index codebook.
#[derive(Clone, Copy)]
struct IndexCodebook {
    rate: f64,
    /// The slope of f at that rate.
    marginal_bits: f64,
}

impl IndexCodebook {
    #[inline(always)]
    fn new(rate: f64) -> IndexCodebook {
        let rate = if rate > f64::MIN_POSITIVE { rate } else { f64::MIN_POSITIVE };
        IndexCodebook { rate, marginal_bits: log2(rate) + LOG2_E }
    }

    /// What the term falls by when the rate falls by `fall`.
    #[inline(always)]
    fn saving(&self, fall: f64) -> f64 {
        if fall.abs() < SERIES_BELOW * self.rate {
            fall * (self.marginal_bits - 0.5 * LOG2_E * fall / self.rate)
        } else {
            self.rate * (self.marginal_bits - LOG2_E) - plogp(self.rate - fall)
        }
    }
}

/// What one node saves of the length by joining a cluster.
#[derive(Clone, Copy)]
struct MapGain<'a, L: FlowLoad> {
    objective: MapEquation<'a, L>,
    node: FlowTotals<L>,
    node_term: f64,
    /// The codebook of the node's parent, with the node alone.
    index: IndexCodebook,
    bound_per_weight: f64,
}

impl<L: FlowLoad> JoinGain<FlowTotals<L>> for MapGain<'_, L> {
    const IS_CHEAP: bool = false;

    #[inline(always)]
    fn of(&self, cluster: FlowTotals<L>, weight: f64) -> f64 {
        if !L::IS_PLAIN && cluster.load.general().parent != self.node.load.general().parent {
            return f64::NEG_INFINITY;
        }
        let merged = MapEquation::<L>::merged(cluster, self.node, weight);
        (self.objective.term(cluster) - self.objective.term(merged)) + self.node_term + self.index.saving(2.0 * weight)
    }

    /// The bound is strict for a flat clustering of an undirected graph, and otherwise an estimate.
    #[inline(always)]
    fn upper_bound(&self, weight: f64) -> f64 {
        if weight > 0.0 { self.bound_per_weight * weight } else { 0.0 }
    }
}
