//! The policies of Modified Nibble, numbered P1 to P10 as in section 5.3 of its paper.

use std::hash::{Hash, Hasher};

use crate::cluster::real::Real;
use crate::error::{Flag, Result, require};

/// The heading of these options in `--help`.
#[cfg(feature = "cli")]
const HEADING: &str = "Nibble (P1 to P10 are the paper's policies)";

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

#[cfg(feature = "cli")]
fn parse_series(text: &str) -> Result<BatchSeries, &'static str> {
    let numbers: Vec<_> = text.split(',').map(|term| term.trim().parse().ok()).collect();
    match numbers[..] {
        [Some(first), Some(difference), Some(ratio)] => Ok(BatchSeries::new(first, difference, ratio)),
        _ => Err("expected three numbers, such as 2,7,1.5"),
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
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = HEADING))]
#[non_exhaustive]
pub struct WalkOptions {
    /// P2: which nodes spread their probability in a step [default: all].
    #[cfg_attr(feature = "cli", arg(long, value_name = "NODES"))]
    pub spread: Option<Spread>,
    /// P3: the share of its probability that a node hands on [default: 0.8; 0.5 for local and --paper].
    #[cfg_attr(feature = "cli", arg(long, value_name = "X", allow_negative_numbers = true))]
    pub spread_probability: Option<f64>,
    /// P4: look for a cluster after A + i·D + A·Rⁱ steps, for i from 0 [default: 2,4,2;
    /// 2,7,1.5 for local and --paper].
    #[cfg_attr(feature = "cli", arg(long, value_name = "A,D,R", value_parser = parse_series))]
    pub batch_series: Option<BatchSeries>,
    /// P5: the most steps of a walk [default: 14 + an eighth of the size cap; the cap for local and --paper].
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub max_steps: Option<u32>,
    /// P6: bound the nodes that a walk is on to X times the size cap [default: 8; 50 for local, 500 for --paper].
    #[cfg_attr(feature = "cli", arg(long, value_name = "X", allow_negative_numbers = true))]
    pub active_factor: Option<f64>,
    /// P7: at that bound, stop, or go on among those nodes [default: stop].
    #[cfg_attr(feature = "cli", arg(long, value_name = "RULE"))]
    pub at_bound: Option<AtBound>,
    /// P10: for a node whose neighbours all join a cluster: count it in from the start, add it afterwards
    /// even past the size cap, or leave it [default: avoid].
    #[cfg_attr(feature = "cli", arg(long, value_name = "RULE"))]
    pub abandoned: Option<Abandoned>,
    /// Drop a node from the walk below this probability for each of its neighbours [default: 0.01 / the size cap;
    /// less for local and from a hub, 0 for --paper].
    #[cfg_attr(feature = "cli", arg(long, value_name = "X", allow_negative_numbers = true))]
    pub least_probability: Option<f64>,
}

/// The policies of [`Algorithm::Nibble`](crate::Algorithm::Nibble).
#[derive(Debug, Clone, Default, Hash)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = HEADING))]
#[non_exhaustive]
pub struct NibbleOptions {
    /// P1: where each walk starts [default: max-degree].
    #[cfg_attr(feature = "cli", arg(long, value_name = "RULE"))]
    pub start_node: Option<StartNode>,
    /// P2 to P7, and P10: the policies of each walk.
    #[cfg_attr(feature = "cli", command(flatten))]
    pub walk: WalkOptions,
    /// P8: whether clusters that no edge leaves are bundled [default: naive].
    #[cfg_attr(feature = "cli", arg(long, value_name = "RULE"))]
    pub compaction: Option<Compaction>,
    /// P9: first cluster the nodes of more than DEGREE neighbours, by the neighbours that they share.
    #[cfg_attr(feature = "cli", arg(long, value_name = "DEGREE"))]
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
