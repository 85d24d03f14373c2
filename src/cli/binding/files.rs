//! Runs the commands that go from files to files, and returns their summaries as JSON.

use std::ffi::OsString;

use clap::Args;

use super::keywords::{self, Job, Keyword, KeywordError};
use crate::cli::commands::{export, generate, index, report};
use crate::cli::flags::common::CommonFlags;
use crate::context::Context;
use crate::error::Result;

#[derive(clap::Subcommand)]
enum Command {
    Report(report::Arguments),
    Export(export::Arguments),
    Index(index::Arguments),
    #[command(subcommand)]
    Generate(generate::Arguments),
}

/// One of the commands `report`, `export`, `index` and `generate`, with its arguments.
#[derive(Args)]
pub struct FileCommand {
    #[command(subcommand)]
    command: Command,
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
        let command: FileCommand = keywords::parse_command(names, inputs, keywords)?;
        Ok(Job { context: command.common.resources.options(), options: command })
    }

    /// Runs the command.
    pub fn run(self, context: &Context) -> Result<String> {
        let summary = match self.command {
            Command::Report(arguments) => report::run(arguments, &self.common, context),
            Command::Export(arguments) => export::run(arguments, &self.common, context),
            Command::Index(arguments) => index::run(arguments, &self.common, context),
            Command::Generate(arguments) => generate::run(arguments, &self.common, context),
        }?;
        Ok(summary.into_json())
    }
}
