//! The settings of a scan, and the resolutions that it tries.

use crate::cluster::objective::cpm::pairs_among;
use crate::cluster::objective::criterion::Criterion;
use crate::cluster::options::{ClusterOptions, Objective};
use crate::cluster::plan::Plan;
use crate::error::{Error, Result, require};
use crate::graph::Graph;

#[cfg(feature = "cli")]
const WITH_RESOLUTION: &[&str] = &["modularity", "cpm", "map", "bipartite"];
const DEFAULT_SEEDS: u32 = 3;
const MAX_SEEDS: u32 = 100;
/// The highest resolution of a given range may be this many times the lowest.
const MAX_RANGE_RATIO: f64 = 1e18;

/// The settings of [`resolutions`](crate::resolutions).
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct ResolutionsOptions {
    /// What the clusterings improve [default: modularity].
    #[cfg_attr(feature = "cli", arg(long, value_parser = crate::cluster::options::objective_among(WITH_RESOLUTION)))]
    pub objective: Option<Objective>,
    /// With modularity or map: follow the edges' directions. A graph file must have kept them.
    #[cfg_attr(feature = "cli", arg(long))]
    pub directed: bool,
    /// The lowest and the highest resolution [default: from a few large clusters to clusters of a few nodes].
    #[cfg_attr(feature = "cli", arg(long, value_name = "MIN,MAX", value_parser = parse_real_range))]
    pub range: Option<(f64, f64)>,
    /// The runs at each resolution, from 2 to 100 [default: 3].
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub seeds: Option<u32>,
    /// Seeds the runs.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 0))]
    pub seed: u64,
}

#[cfg(feature = "cli")]
fn parse_real_range(text: &str) -> Result<(f64, f64), &'static str> {
    let ends = text.split_once(',').and_then(|(low, high)| low.trim().parse().ok().zip(high.trim().parse().ok()));
    ends.ok_or("expected two numbers, such as 0.1,10")
}

impl ResolutionsOptions {
    /// Checks the options alone, which a caller may want before it reads a large graph.
    pub fn check(&self) -> Result<()> {
        self.criterion().map(drop)
    }

    /// Checks the options, and returns their objective at the resolution 1.
    pub(super) fn criterion(&self) -> Result<Criterion> {
        require(self.seeds.is_none_or(|seeds| (2..=MAX_SEEDS).contains(&seeds)), "--seeds must be from 2 to 100")?;
        let is_range =
            |(low, high): (f64, f64)| low.is_normal() && low > 0.0 && (1.0..=MAX_RANGE_RATIO).contains(&(high / low));
        require(
            self.range.is_none_or(is_range),
            "--range needs a number above 0, and one that is 1 to 10^18 times as high",
        )?;
        match Plan::new(&self.at(1.0)) {
            Ok(Plan::Flat { criterion, .. }) => Ok(criterion),
            Err(error)
                if !matches!(self.objective, Some(Objective::Planted | Objective::Superedges | Objective::None)) =>
            {
                Err(error)
            }
            _ => Err(Error::BadOptions(
                "--objective must be one that has a resolution: modularity, bipartite, cpm or map".into(),
            )),
        }
    }

    pub(super) fn seed_count(&self) -> usize {
        self.seeds.unwrap_or(DEFAULT_SEEDS) as usize
    }

    /// The options of one clustering.
    pub(super) fn at(&self, resolution: f64) -> ClusterOptions {
        let ResolutionsOptions { objective, directed, seed, .. } = *self;
        ClusterOptions { objective, directed, seed, resolution: Some(resolution), ..ClusterOptions::default() }
    }

    /// The resolutions to try, highest first and evenly spaced on a logarithmic scale. Small graphs afford more.
    pub(super) fn ladder(&self, graph: &Graph) -> Vec<f64> {
        let info = graph.info();
        let steps_per_octave = match info.edges {
            0..100_000 => 4.0,
            100_000..2_000_000 => 2.0,
            _ => 1.0,
        };
        let nodes = info.nodes.max(8) as f64;
        let mean_weight = if info.edges == 0 { 1.0 } else { info.total_weight / info.edges as f64 };
        // At resolution r, a cluster for modularity has at most 1 / r of the volume, and one for CPM a density of r.
        let (low, high) = self.range.unwrap_or_else(|| match self.objective {
            Some(Objective::Map) => (1.0 / 32.0, 4.0),
            Some(Objective::Cpm) => (mean_weight * info.edges.max(1) as f64 / pairs_among(nodes) / 8.0, mean_weight),
            _ => (1.0 / 8.0, (nodes / 4.0).log2().floor().exp2()),
        });
        let steps = (steps_per_octave * (high / low).log2()).round().max(1.0);
        let at_step = |step: u32| to_three_digits(high * libm::pow(low / high, f64::from(step) / steps));
        let mut ladder = Vec::from_iter((0..=steps as u32).map(at_step));
        ladder.dedup();
        ladder
    }
}

/// Rounds a number so that it is easily typed again.
fn to_three_digits(number: f64) -> f64 {
    format!("{number:.2e}").parse().unwrap_or(number)
}
