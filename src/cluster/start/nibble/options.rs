//! The policies of Modified Nibble, numbered P1 to P10 as in section 5.3 of its paper.

use std::hash::{Hash, Hasher};

use crate::cluster::real::Real;
use crate::error::{Flag, Result, require};

/// P1: the node of the remainder graph that the next walk starts from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum StartNode {
    /// One with the most neighbours left.
    #[default]
    MaxDegree,
    /// One with the fewest neighbours left.
    MinDegree,
}

/// P2: the nodes that spread their probability in one step.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Spread {
    /// Every node that has any probability.
    #[default]
    All,
    /// The one that has received the most since it last spread.
    Single,
}

/// P4: the ends of the batches. The walk is swept for a cluster after a + i·d + a·rⁱ steps, for i from 0.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BatchSeries {
    /// The first term a of both progressions.
    pub first: f64,
    /// The difference d of the arithmetic progression.
    pub difference: f64,
    /// The ratio r of the geometric progression.
    pub ratio: f64,
}

impl BatchSeries {
    /// The series with these a, d and r.
    pub const fn new(first: f64, difference: f64, ratio: f64) -> BatchSeries {
        BatchSeries { first, difference, ratio }
    }
}

/// P7: what a walk does when it has reached its bound on active nodes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum AtBound {
    /// The walk ends.
    #[default]
    Stop,
    /// The walk goes on among the nodes that are active already.
    Confine,
}

/// P8: which clusters are bundled at the end.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Compaction {
    /// The clusters that no edge leaves are bundled.
    #[default]
    Naive,
    /// No clusters are bundled.
    None,
}

/// P10: what becomes of a node whose neighbours would all be in a cluster that it is not in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Abandoned {
    /// (b): the node is part of every candidate cluster, and counts towards the size cap.
    #[default]
    Avoid,
    /// (a): the node joins the cluster afterwards, which may pass the size cap.
    Adopt,
    /// The node stays behind.
    Leave,
}

/// The policies of one walk. `docs/supernodes.md` has the defaults, and those of the paper.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct WalkOptions {
    /// P2: the nodes that spread their probability in one step.
    pub spread: Option<Spread>,
    /// P3: the share of its probability that a node hands on in a step, above 0 and up to 1.
    pub spread_probability: Option<f64>,
    /// P4: the numbers of steps after which the walk is swept for a cluster.
    pub batch_series: Option<BatchSeries>,
    /// P5: the most steps.
    pub max_steps: Option<u32>,
    /// P6: the bound on active nodes, as a multiple of the size cap.
    pub active_factor: Option<f64>,
    /// P7: what the walk does at that bound.
    pub at_bound: Option<AtBound>,
    /// P10: what becomes of a node whose neighbours are all in the cluster.
    pub abandoned: Option<Abandoned>,
    /// A node drops out of the walk when it has less probability than this for each neighbour.
    pub least_probability: Option<f64>,
}

/// The policies of [`Algorithm::Nibble`](crate::Algorithm::Nibble).
#[derive(Debug, Clone, Default, Hash)]
#[non_exhaustive]
pub struct NibbleOptions {
    /// P1: the node that the next walk starts from.
    pub start_node: Option<StartNode>,
    /// P2 to P7, and P10: the policies of each walk.
    pub walk: WalkOptions,
    /// P8: which clusters are bundled at the end.
    pub compaction: Option<Compaction>,
    /// P9: nodes with more neighbours are clustered first, by the neighbours that they share. Default: none are.
    pub co_citation: Option<u32>,
}

impl Hash for WalkOptions {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let series = self.batch_series.map(|series| [series.first, series.difference, series.ratio].map(Real));
        let reals = [self.spread_probability, self.active_factor, self.least_probability].map(|real| real.map(Real));
        (self.spread, self.max_steps, self.at_bound, self.abandoned, series, reals).hash(hasher);
    }
}

impl WalkOptions {
    /// Refuses values that are out of range.
    pub(crate) fn check(&self) -> Result<()> {
        let is_series = |BatchSeries { first, difference, ratio }| {
            [first, difference, ratio].iter().all(|term| (0.0..=f64::MAX).contains(term))
        };
        let is_share = |share: f64| share > 0.0 && share <= 1.0;
        require(self.spread_probability.is_none_or(is_share), "--spread-probability must be above 0 and at most 1")?;
        require(self.batch_series.is_none_or(is_series), "--batch-series takes three finite numbers, 0 or more")?;
        require(self.max_steps != Some(0), "--max-steps must be 1 or more")?;
        require(self.active_factor.is_none_or(|factor| factor > 0.0), "--active-factor must be above 0")?;
        let is_probability = |value| (0.0..=1.0).contains(&value);
        require(self.least_probability.is_none_or(is_probability), "--least-probability must be from 0 to 1")
    }

    /// Lists the flags of these options, each with whether it is set.
    pub(crate) fn given(&self) -> [Flag; 8] {
        [
            Flag { name: "--spread", is_given: self.spread.is_some() },
            Flag { name: "--spread-probability", is_given: self.spread_probability.is_some() },
            Flag { name: "--batch-series", is_given: self.batch_series.is_some() },
            Flag { name: "--max-steps", is_given: self.max_steps.is_some() },
            Flag { name: "--active-factor", is_given: self.active_factor.is_some() },
            Flag { name: "--at-bound", is_given: self.at_bound.is_some() },
            Flag { name: "--abandoned", is_given: self.abandoned.is_some() },
            Flag { name: "--least-probability", is_given: self.least_probability.is_some() },
        ]
    }
}

impl NibbleOptions {
    /// Lists the flags of these options, each with whether it is set.
    pub(crate) fn given(&self) -> Vec<Flag> {
        let own = [
            Flag { name: "--start-node", is_given: self.start_node.is_some() },
            Flag { name: "--compaction", is_given: self.compaction.is_some() },
            Flag { name: "--co-citation", is_given: self.co_citation.is_some() },
        ];
        [&own[..], &self.walk.given()].concat()
    }
}
