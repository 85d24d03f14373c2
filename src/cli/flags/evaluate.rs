//! The flags that say how a clustering is measured.

use std::path::Path;

use clap::Args;

use super::cluster::objective_with_resolution;
use super::clustering_file::ClusteringFileFlags;
use super::reading::parse_column;
use crate::cluster::{ClusterOptions, Objective};
use crate::context::Context;
use crate::error::{Result, require};
use crate::graph::Graph;
use crate::import::{ClusteringFile, Column, TruthFormat, read_truth};
use crate::quality::Truth;

/// The flags of `evaluate` that name no file.
#[derive(Debug, Args)]
pub struct EvaluateFlags {
    /// What the truth is [default: recognised]
    #[arg(long, value_name = "FORMAT")]
    pub truth_format: Option<TruthFormat>,
    /// CLUSTERING is a hierarchy: measure its finest level, and the code length of the tree
    #[arg(long)]
    pub nested: bool,
    /// Also give this objective's value
    #[arg(long, value_parser = objective_with_resolution())]
    objective: Option<Objective>,
    /// The objective's resolution
    #[arg(long, value_name = "X", requires = "objective", allow_negative_numbers = true)]
    resolution: Option<f64>,
    /// The modularity and the code length follow the edges' directions; implies --keep-directions
    #[arg(long)]
    pub directed: bool,
    /// The truth's column of clusters, by name or by number from 1 [default: recognised]
    #[arg(long, value_name = "COLUMN", value_parser = parse_column, conflicts_with = "truth_format")]
    truth_column: Option<Column>,
    #[command(flatten)]
    pub columns: ClusteringFileFlags,
}

impl EvaluateFlags {
    /// Refuses the flags for a truth unless the job `has_truth`.
    pub fn check(&self, has_truth: bool) -> Result<()> {
        self.objective().iter().try_for_each(ClusterOptions::check)?;
        require(has_truth || self.truth_format.is_none(), "--truth-format needs --truth")?;
        require(has_truth || self.truth_column.is_none(), "--truth-column needs --truth")
    }

    /// The options of the objective whose value is asked for, if any is.
    pub fn objective(&self) -> Option<ClusterOptions> {
        let EvaluateFlags { objective, resolution, directed, .. } = *self;
        objective.map(|_| ClusterOptions { objective, resolution, directed, ..ClusterOptions::default() })
    }

    /// Reads the truth as the flags say.
    pub fn read_truth(&self, path: &Path, graph: &Graph, context: &Context) -> Result<Truth> {
        if self.truth_column.is_none() {
            return read_truth(path, self.truth_format, graph, context);
        }
        let file = ClusteringFile { cluster_column: self.truth_column.clone(), ..ClusteringFile::new(path) };
        file.read_partial(graph, context).map(Truth::from)
    }
}
