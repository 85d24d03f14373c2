//! What a binding for another language needs, so that every option and every summary has one definition.
//!
//! Keyword arguments are parsed by the commands' own flags, and summaries are the commands' JSON.

mod keywords;

use std::ffi::OsString;

pub use clap::Args;

use self::keywords::parse_command;
pub use self::keywords::{And, Job, Keyword, KeywordError, parse_job};
use super::commands::WritingCommand;
pub use super::commands::evaluate::{EvaluateFlags, Evaluated, summarise_evaluation};
pub use super::commands::local::summarise_local_clusters;
pub use super::commands::resolutions::{ResolutionsFlags, summarise_resolutions};
use super::flags::CommonFlags;
pub use super::flags::{ClusterFlags, ClusteringFileFlags, read_node_weights};
pub use super::print::clustering::summarise_clustering;
pub use super::print::queries::QueryResult;
pub use super::print::summary::Summary;
use crate::import::{Sheet, choose_ends, choose_weight};
use crate::{Context, Layout, ReadOptions, Result};

/// The flags for reading a graph, to store it or for a job that may follow its directions.
#[derive(clap::Args)]
pub struct GraphFlags {
    #[arg(long)]
    pub directed: bool,
    #[arg(long, default_value = "packed")]
    pub layout: Layout,
    #[command(flatten)]
    pub reading: ReadOptions,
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

/// One of the commands `report`, `export`, `index` and `generate`, with its arguments.
#[derive(clap::Args)]
pub struct FileCommand {
    #[command(subcommand)]
    command: WritingCommand,
    #[command(flatten)]
    common: CommonFlags,
}

impl FileCommand {
    /// Parses the `names` of a command and of its model if it has one, its `inputs`, and its flags.
    pub fn parse(
        names: &[String],
        inputs: &[OsString],
        keywords: &[Keyword],
    ) -> Result<Job<FileCommand>, KeywordError> {
        let command: FileCommand = parse_command(names, inputs, keywords)?;
        Ok(Job { context: command.common.resources.clone(), options: command })
    }

    /// Runs the command.
    pub fn run(self, context: &Context) -> Result<String> {
        Ok(self.command.run(&self.common, context)?.into_json())
    }
}
