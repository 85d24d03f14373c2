//! The flags that say how a clustering is read.

use std::path::PathBuf;

use crate::error::{Result, require};
use crate::import::{ClusteringFile, Column};

/// The flags of every command that reads a clustering.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading a clustering (recognised unless given)", next_display_order = 70)]
pub struct ClusteringFileFlags {
    /// The column of the nodes, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    node_column: Option<Column>,
    /// The column of their clusters
    #[arg(long, value_name = "COLUMN")]
    cluster_column: Option<Column>,
}

impl ClusteringFileFlags {
    /// The clustering at `path`, with these columns.
    pub fn file(&self, path: impl Into<PathBuf>) -> ClusteringFile {
        ClusteringFile {
            path: path.into(),
            holds_weights: false,
            node_column: self.node_column.clone(),
            cluster_column: self.cluster_column.clone(),
        }
    }

    /// Refuses the flags unless the command `reads_a_clustering`.
    pub fn check(&self, reads_a_clustering: bool) -> Result<()> {
        let are_given = self.node_column.is_some() || self.cluster_column.is_some();
        require(
            reads_a_clustering || !are_given,
            "--node-column and --cluster-column apply to the file of a clustering, and none is given",
        )
    }
}
