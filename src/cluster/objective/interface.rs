//! What an objective must say of itself.

use std::ops::Add;

use bytemuck::Pod;

use crate::graph::Adjacency;

/// No higher resolution changes a decision, and this one times two volumes is still finite.
pub(crate) const MAX_RESOLUTION: f64 = 1e100;

/// A graph that is about as dense as its groups must be is guided by modularity at this resolution.
const MIN_GUIDING_RESOLUTION: f64 = 2.0;

/// The resolution at which modularity keeps groups above a `density`, as if all nodes had the mean degree. Trees then
/// grow to about the inverse of that.
pub(super) fn guiding_resolution(density: f64, nodes: f64, arcs: f64) -> f64 {
    (density * nodes * nodes / arcs.max(1.0)).max(MIN_GUIDING_RESOLUTION)
}

/// A function of a clustering that is to be maximised.
///
/// It sees a cluster only through its [totals](ObjectiveFunction::Totals). A node counts as the cluster that it would
/// form alone, so moving it is taking that cluster out of one and merging it into another.
pub(crate) trait ObjectiveFunction: Copy + Send + Sync {
    /// What a node brings to its cluster, such as its volume. Contraction adds loads up, and their sums must be exact.
    type Load: Pod + Add<Output = Self::Load> + Send + Sync;
    /// What the objective keeps for each cluster. That of an empty cluster is zero.
    type Totals: Pod + Send + Sync;
    /// What gains depend on besides the clusters concerned, such as the sum of all cuts.
    type Global: Send + Sync;

    /// Whether the totals depend on a cluster's cut. If not, cuts are not computed, and 0 is given for them.
    const NEEDS_CUTS: bool;
    /// Whether clusters stay small in a large graph, so that even the coarsest level has many of its edges.
    const HAS_SMALL_CLUSTERS: bool = false;
    /// Whether single nodes tell it nothing, and its resolution has a narrow range, so that a Potts model must guide
    /// the search.
    const IS_GUIDED: bool = false;

    /// The load of a node of the input, for an objective that saves the memory of listing them.
    #[inline(always)]
    fn load_of_input(&self, graph: &Adjacency, node: u32) -> Self::Load {
        unreachable!("node {node} of {} has no load", graph.node_count())
    }

    /// The totals of a cluster whose nodes have this summed load, and whose edges to other clusters weigh `cut`.
    fn totals(load: Self::Load, cut: f64) -> Self::Totals;

    /// The part of the totals that grows with every node that joins. It is 0 for an empty cluster.
    fn volume(totals: Self::Totals) -> f64;

    /// The totals of the union of two clusters, between which edges weigh `weight`.
    fn merged(a: Self::Totals, b: Self::Totals, weight: f64) -> Self::Totals;

    /// The totals of what is left of `cluster` without `part`. The edges between the two weigh `weight`.
    fn without(cluster: Self::Totals, part: Self::Totals, weight: f64) -> Self::Totals;

    /// The global state of a clustering. It is computed anew on each level, so a parameter can be fitted here.
    fn global(&self, clusters: &[Self::Totals]) -> Self::Global;

    /// Updates the global state when edges of `node` that weigh `weight` cease to be cut. The weight may be negative.
    fn uncut(global: &mut Self::Global, node: Self::Totals, weight: f64);

    /// Prepares to price the clusters that `node` could join, once it has left the one that it has `weight_to_own` to.
    fn join_gain(&self, node: Self::Totals, weight_to_own: f64, global: &Self::Global) -> impl JoinGain<Self::Totals>;

    /// The gain of merging two clusters, between which edges weigh `weight`.
    #[inline(always)]
    fn merge_gain(&self, a: Self::Totals, b: Self::Totals, weight: f64, global: &Self::Global) -> f64 {
        self.join_gain(a, 0.0, global).of(b, weight)
    }

    /// The gain of a move.
    #[inline(always)]
    fn move_gain(&self, step: &Move<Self::Totals>, global: &Self::Global) -> f64 {
        let gain = self.join_gain(step.node, step.weight_from, global);
        let left_behind = Self::without(step.from, step.node, step.weight_from);
        gain.of(step.to, step.weight_to) - gain.of(left_behind, step.weight_from)
    }

    /// The objective's value, up to a constant that is the same on every level. `cut` is the sum of the clusters' cuts.
    fn score(&self, clusters: &[Self::Totals], cut: f64) -> f64;

    /// About what a score lacks of a perfect one. Gains are judged as shares of this.
    ///
    /// It has a floor, since nobody would wait for a further cycle to gain a share of next to nothing.
    fn headroom(score: f64) -> f64 {
        (1.0 - score).max(0.1)
    }

    /// About how large the value is that a user sees, in the unit of the score.
    fn magnitude(score: f64) -> f64 {
        score.abs()
    }

    /// Whether the best clustering may have one giant cluster that no single merge starts.
    fn may_have_giant(&self) -> bool {
        false
    }

    /// The weight of all edges of the input.
    fn total_weight(&self) -> f64;

    /// The gain that raises the score by 1. Scores are scaled so that their differences compare with modularity's.
    fn gain_unit(&self) -> f64;

    /// The parameter that makes clusters smaller as it rises, in a unit of the objective's own.
    fn resolution(&self) -> f64;

    /// The same objective with another [`ObjectiveFunction::resolution`].
    fn with_resolution(&self, resolution: f64) -> Self;

    /// On how many levels a Potts model, which is much faster, may rough the groups out in its place.
    fn guided_levels(&self) -> usize;

    /// A node's volume in that model, at a penalty of 1. If the objective is not that model itself, its groups are
    /// small.
    fn guiding_volume(&self, node: Self::Totals) -> f64;
}

/// The gain of one node's joining a cluster, with all that is the same for every cluster computed once.
pub(crate) trait JoinGain<Totals>: Copy {
    /// Whether computing a gain costs less than a mispredicted branch that would skip it.
    const IS_CHEAP: bool;

    /// What the node gains over being alone by joining `cluster`, to which its edges weigh `weight`.
    fn of(&self, cluster: Totals, weight: f64) -> f64;

    /// A bound on the gain for any cluster to which the edges weigh at most `weight`.
    fn upper_bound(&self, weight: f64) -> f64;
}

/// A node's move between two clusters.
pub(crate) struct Move<Totals> {
    pub(crate) node: Totals,
    /// The cluster that it leaves, with the node still in it.
    pub(crate) from: Totals,
    pub(crate) to: Totals,
    /// The weight of the node's edges to the other nodes of `from`.
    pub(crate) weight_from: f64,
    /// The weight of its edges to `to`.
    pub(crate) weight_to: f64,
}

/// An objective set up for one graph.
pub(crate) struct Instance<'a, O: ObjectiveFunction> {
    pub(crate) objective: O,
    /// The edges as the objective weighs them.
    pub(crate) graph: Adjacency<'a>,
    /// Each node's load.
    pub(crate) loads: Vec<O::Load>,
    /// The weight of each node's row, if the objective needs cuts and they are not the volumes.
    pub(crate) cuts: Vec<f64>,
}
