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
use crate::import::{Sheet, choose_ends, choose_weight};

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

/// The start of a data frame, whose columns are chosen by the rules for files. An error is the reason for a refusal.
pub struct Frame(Sheet);

impl Frame {
    /// `names` are those of its `own_width` columns and then of its index. A missing value in `rows` is empty.
    pub fn new(names: Vec<String>, rows: Vec<Vec<String>>, own_width: usize) -> Frame {
        let as_record = |fields: Vec<String>| Vec::from_iter(fields.into_iter().map(String::into_bytes));
        Frame(Sheet::of_frame(as_record(names), rows.into_iter().map(as_record).collect(), own_width))
    }

    /// Completes the `given` columns of the ends, and returns them with a notice for the user.
    pub fn ends(
        &self,
        given: [Option<usize>; 2],
        weight: Option<usize>,
    ) -> Result<([usize; 2], Option<String>), String> {
        choose_ends(&self.0, given, weight).map(|ends| (ends.columns, ends.notice))
    }

    /// Finds the column of the weights, if there is one.
    pub fn weight(&self, ends: [usize; 2], notice: &dyn Fn(String)) -> Result<Option<usize>, String> {
        choose_weight(&self.0, ends, notice)
    }
}
