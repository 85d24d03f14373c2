//! What a binding for another language needs, so that every option and every summary has one definition.

pub use super::commands::WritingCommand;
pub use super::commands::evaluate::{EvaluateFlags, Evaluated, summarise_evaluation};
pub use super::commands::local::summarise_local_clusters;
pub use super::commands::resolutions::summarise_resolutions;
pub use super::flags::{ClusteringFileFlags, CommonFlags, read_node_weights};
pub use super::print::clustering::summarise_clustering;
pub use super::print::queries::Printout;
pub use super::print::summary::Summary;
pub use crate::import::frame::Frame;

/// Returns what the result at `path` records of itself, if it is a Parquet file.
pub fn record_at(path: &std::path::Path, context: &crate::Context) -> crate::Result<String> {
    Ok(crate::ClusteringFile::new(path).read_record(context)?.text())
}
