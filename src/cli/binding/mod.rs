//! What a binding for another language needs, so that every option and every summary has one definition.
//!
//! Keyword arguments are parsed by the commands' own flags, and summaries are the commands' JSON.

mod files;
mod keywords;

pub use self::files::FileCommand;
pub use self::keywords::{And, Job, Keyword, KeywordError, parse_job};
pub use super::flags::cluster::ClusterFlags;
pub use super::flags::clustering_file::ClusteringFileFlags;
pub use super::flags::evaluate::EvaluateFlags;
pub use super::flags::local::LocalFlags;
pub use super::flags::node_weights::read as read_node_weights;
use super::flags::reading::ReadingFlags;
pub use super::flags::resolutions::ResolutionsFlags;
pub use super::flags::search::{ConnectionFlags, NearFlags, QueryFlags};
pub use super::print::clustering::{Evaluated, summarise_clustering, summarise_evaluation};
pub use super::print::local::summarise_local_clusters;
pub use super::print::queries::QueryResult;
pub use super::print::resolutions::summarise_resolutions;
pub use super::print::summary::Summary;
use crate::graph::Layout;
use crate::import::{Sheet, choose_ends};

/// The flags for reading a graph, to store it or for a job that may follow its directions.
#[derive(clap::Args)]
pub struct GraphFlags {
    #[arg(long)]
    pub directed: bool,
    #[arg(long, default_value = "packed")]
    pub layout: Layout,
    #[command(flatten)]
    pub reading: ReadingFlags,
}

/// Completes the `given` columns of a data frame's ends by the rules for files. Returns them with a notice for the
/// user, or the reason for a refusal.
///
/// `names` are those of its `own_width` columns and then of its index. `rows` are its first, with every value as text.
pub fn choose_ends_of_frame(
    names: Vec<String>,
    rows: Vec<Vec<String>>,
    own_width: usize,
    given: [Option<usize>; 2],
    weight: Option<usize>,
) -> Result<([usize; 2], Option<String>), String> {
    let as_record = |fields: Vec<String>| Vec::from_iter(fields.into_iter().map(String::into_bytes));
    let sheet = Sheet::of_frame(as_record(names), rows.into_iter().map(as_record).collect(), own_width);
    choose_ends(&sheet, given, weight).map(|ends| (ends.columns, ends.notice))
}
