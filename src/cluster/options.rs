//! What to cluster for, and how.

use std::time::Duration;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;

/// How the clusters start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// From ORCA's dense regions.
    #[default]
    Orca,
    /// From single nodes.
    Leiden,
}

/// What the finish improves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Modularity at the given resolution.
    Modularity,
    /// The constant Potts model: the weight inside clusters, less the resolution for each pair inside.
    Cpm,
    /// Nothing: the algorithm runs alone, to its own end.
    None,
}

/// Time against quality.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// One cycle, which stops moving nodes early.
    Fast,
    /// Cycles for as long as they gain.
    #[default]
    Normal,
    /// Several runs, combined.
    Best,
}

/// The settings of [`cluster`](crate::cluster). A setting that would have no effect is an error.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ClusterOptions {
    /// How the clusters start.
    pub algorithm: Algorithm,
    /// What the finish improves. Default: modularity, or nothing with `paper`.
    pub objective: Option<Objective>,
    /// Runs the algorithm as published: the paper's settings, and no finish.
    pub paper: bool,
    /// How hard the finish tries. Default: normal.
    pub effort: Option<Effort>,
    /// Higher gives smaller clusters. Default: 1 for modularity; the graph's density for CPM.
    pub resolution: Option<f64>,
    /// When the finish stops improving. Results then depend on the machine.
    pub time_limit: Option<Duration>,
    /// Seeds the finish's choices.
    pub seed: u64,
    /// ORCA: a neighbour joins a node's region if it shares one in γ of the node's neighbours. Default: 2.
    pub gamma: Option<f64>,
    /// ORCA: how far a neighbourhood reaches, at least 1. An edge of weight ω is 2 − ω long. Default: 1.
    pub depth: Option<f64>,
    /// ORCA: nodes of higher degree are set aside as hubs. Default: 4√n, and at most 64 before a finish.
    pub hub_degree: Option<u32>,
}

impl ClusterOptions {
    /// Checks the options alone, which a caller may want before it reads a large graph.
    pub fn check(&self) -> Result<()> {
        let fail = |cause: String| Err(Error::BadOptions(cause));
        let first_given = |flags: &[(&'static str, bool)]| flags.iter().find(|flag| flag.1).map(|flag| flag.0);
        if self.paper && self.resolved_objective() != Objective::None {
            return fail("--paper runs no finish, so it takes no --objective".into());
        }
        let has_finish = self.resolved_objective() != Objective::None;
        let finish_flags = [
            ("--effort", self.effort.is_some()),
            ("--resolution", self.resolution.is_some()),
            ("--time-limit", self.time_limit.is_some()),
        ];
        if let (Some(flag), false) = (first_given(&finish_flags), has_finish) {
            return fail(format!("{flag} applies to the finish, and --paper and --objective none run no finish"));
        }
        let orca_flags = [
            ("--paper", self.paper),
            ("--objective none", !has_finish),
            ("--gamma", self.gamma.is_some()),
            ("--depth", self.depth.is_some()),
            ("--hub-degree", self.hub_degree.is_some()),
        ];
        if let (Some(flag), Algorithm::Leiden) = (first_given(&orca_flags), self.algorithm) {
            return fail(format!("{flag} does not apply to --algorithm leiden"));
        }
        let ranges = [
            ("--resolution must be a finite number, 0 or more", self.resolution, 0.0),
            ("--gamma must be a finite number above 0", self.gamma, f64::MIN_POSITIVE),
            ("--depth must be a finite number, 1 or more", self.depth, 1.0),
        ];
        match ranges.iter().find(|&&(_, value, least)| value.is_some_and(|value| !(least..=f64::MAX).contains(&value)))
        {
            Some((cause, ..)) => fail((*cause).into()),
            None => Ok(()),
        }
    }

    /// Checks that the context's budget can hold what these options keep for each node of `graph`.
    pub fn check_memory(&self, graph: &Graph, context: &Context) -> Result<()> {
        context.require_memory_for(graph.info().nodes)
    }

    /// The objective, with the default filled in.
    pub fn resolved_objective(&self) -> Objective {
        self.objective.unwrap_or(if self.paper { Objective::None } else { Objective::Modularity })
    }
}
