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
pub use super::commands::resolutions::summarise_resolutions;
use super::flags::CommonFlags;
pub use super::flags::{ClusteringFileFlags, read_node_weights};
pub use super::print::clustering::summarise_clustering;
pub use super::print::queries::QueryResult;
pub use super::print::summary::Summary;
pub use crate::import::frame::Frame;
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
