//! What a binding for another language needs, so that every option and every summary has one definition.

pub use super::commands::WritingCommand;
pub use super::commands::evaluate::{EvaluateFlags, Evaluated, summarise_evaluation};
pub use super::commands::local::summarise_local_clusters;
pub use super::commands::resolutions::summarise_resolutions;
pub use super::flags::{ClusteringFileFlags, CommonFlags, read_node_weights};
pub use super::print::clustering::summarise_clustering;
pub use super::print::queries::QueryResult;
pub use super::print::summary::Summary;
pub use crate::import::frame::Frame;
