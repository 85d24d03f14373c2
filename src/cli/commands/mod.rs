//! The commands, and the choice among them.

mod cluster;
mod compare;
mod convert;
mod describe;
pub(super) mod evaluate;
mod export;
mod generate;
mod index;
mod info;
pub(super) mod local;
mod manual;
mod neighbours;
mod report;
pub(super) mod resolutions;
mod search;
#[cfg(feature = "serve")]
mod serve;
mod short_help;

use std::ffi::OsString;
use std::sync::Arc;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

use super::flags::CommonFlags;
use super::print::progress::TerminalObserver;
use super::print::summary::Summary;
use super::process::watch_signals;
use crate::error::{as_database_url, without_password};
use crate::{Context, Error, NearOptions, Result, SearchOptions};

/// Clusters large graphs from disk, in parallel and reproducibly.
#[derive(Parser)]
#[command(
    name = "orcagraph",
    version,
    max_term_width = 110,
    after_help = examples(&["convert edges.tsv.gz -o graph.ocg", "cluster graph.ocg -o clusters.tsv"])
)]
pub struct CommandLine {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: CommonFlags,
}

#[derive(Subcommand)]
enum Command {
    /// Describe a graph or a store
    #[command(after_help = examples(&["info graph.ocg"]))]
    Info(info::Arguments),
    /// Check every checksum and invariant of a graph file or a store
    #[command(after_help = examples(&["verify graph.ocg"]))]
    Verify(info::VerifyArguments),
    /// Cluster a graph
    #[command(after_help = examples(&[
        "cluster graph.ocg -o clusters.tsv --hierarchy levels.tsv",
        "cluster graph.ocg --objective modularity -o broad.tsv",
        "cluster edges.tsv.gz --objective map --nested --hierarchy tree.tsv",
        "cluster graph.ocg --algorithm leiden --effort fast --json",
        "cluster graph.ocg --objective superedges -o blocks.tsv",
    ]))]
    Cluster(Box<cluster::Arguments>),
    /// Cluster at many resolutions, and suggest one
    #[command(after_help = examples(&["resolutions graph.ocg --chart resolutions.svg"]))]
    Resolutions(resolutions::Arguments),
    /// Measure any tool's clustering
    #[command(after_help = examples(&[
        "evaluate graph.ocg clusters.tsv --truth known.tsv",
        "evaluate edges.tsv.gz tree.tsv --nested",
    ]))]
    Evaluate(evaluate::Arguments),
    /// Write a row for each cluster, or for each node
    #[command(after_help = examples(&[
        "describe graph.ocg clusters.tsv --text texts.tsv",
        "describe graph.ocg clusters.tsv -o about.csv --nodes nodes.parquet",
    ]))]
    Describe(describe::Arguments),
    /// List the neighbours of some nodes, without reading the rest
    #[command(after_help = examples(&["neighbours graph.ocg 17 30 --clusters clusters.tsv"]))]
    Neighbours(neighbours::Arguments),
    /// Find the cluster around each given node, without reading the rest
    #[command(after_help = examples(&["local graph.ocg 17 30 -o around.tsv"]))]
    Local(local::Arguments),
    #[command(flatten)]
    Writing(Box<WritingCommand>),
    /// Answer a question, or find how the nodes that hold some words are connected
    #[command(after_help = examples(&["search music.ocs albums by led zeppelin", "search music.ocs \"led zeppelin\" brazil"]))]
    Search(search::Arguments<SearchOptions>),
    /// Find the nodes that are near to those that hold some words
    #[command(after_help = examples(&["near music.ocs jazz --type Artist"]))]
    Near(search::Arguments<NearOptions>),
    /// Answer queries from a store in a browser, and as JSON over HTTP
    #[cfg(feature = "serve")]
    #[command(after_help = examples(&["serve music.ocs --listen 127.0.0.1:0"]))]
    Serve(serve::Arguments),
    /// Print the script that completes this command's words in a shell
    #[command(after_help = examples(&["completions bash > ~/.local/share/bash-completion/completions/orcagraph"]))]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = examples(&["manual > ~/.local/share/man/man1/orcagraph.1"]))]
    Manual,
}

/// The commands that write a file and have a summary, which a binding runs whole.
#[derive(Subcommand)]
pub enum WritingCommand {
    /// Write a graph file from an edge list or another format
    #[command(after_help = examples(&[
        "convert edges.tsv.gz -o graph.ocg",
        "convert mails.csv --source sender --target receiver --weight count -o mails.ocg",
        "convert graph.ocg --remove gone.tsv --add new.tsv -o today.ocg",
    ]))]
    #[command(display_order = 0)]
    Convert(convert::Arguments),
    /// Say what was kept, split, merged, new or gone between two clusterings
    #[command(after_help = examples(&["compare clusters.tsv broad.tsv -o changes.tsv"]))]
    Compare(compare::Arguments),
    /// Write an HTML page on which to explore a clustering
    #[command(after_help = examples(&[
        "report graph.ocg clusters.tsv -o report.html",
        "report graph.ocg --hierarchy levels.tsv --text texts.tsv -o report.html",
    ]))]
    Report(report::Arguments),
    /// Write a graph, a part of it, or its supernode graph, in another format
    #[command(after_help = examples(&[
        "export graph.ocg --clusters clusters.tsv -o graph.graphml",
        "export graph.ocg --clusters clusters.tsv --quotient -o supernodes.tsv",
        "export graph.ocg --clusters clusters.tsv --only-clusters 0,1 --to webgraph -o part",
    ]))]
    Export(export::Arguments),
    /// Write a benchmark graph
    #[command(subcommand, subcommand_value_name = "MODEL", subcommand_help_heading = "Models")]
    #[command(after_help = examples(&[
        "generate lfr --nodes 5000 --mixing 0.4 -o lfr.ocg --truth planted.tsv",
        "generate lift graph.ocg --copies 10 -o larger.ocg",
    ]))]
    Generate(generate::Arguments),
    /// Build a store for keyword search, from a database or from a graph with texts
    #[command(after_help = examples(&[
        "index music.sqlite -o music.ocs",
        "index graph.ocg --text texts.tsv -o graph.ocs",
    ]))]
    Index(index::Arguments),
}

impl WritingCommand {
    pub fn run(self, common: &CommonFlags, context: &Context) -> Result<Summary> {
        match self {
            WritingCommand::Convert(arguments) => convert::run(arguments, common, context),
            WritingCommand::Compare(arguments) => compare::run(arguments, common, context),
            WritingCommand::Report(arguments) => report::run(arguments, common, context),
            WritingCommand::Export(arguments) => export::run(arguments, common, context),
            WritingCommand::Generate(arguments) => generate::run(arguments, common, context),
            WritingCommand::Index(arguments) => index::run(arguments, common, context),
        }
    }
}

/// Formats the examples that end a command's help.
fn examples(commands: &[&str]) -> String {
    let mut text = String::from("Examples:");
    for command in commands {
        text += &format!("\n  orcagraph {command}");
    }
    text
}

impl CommandLine {
    /// Parses the words of a command line. It ends the process after showing help, or if they do not parse.
    pub fn of_words(words: &[OsString]) -> CommandLine {
        CommandLine::try_parse_from(words).unwrap_or_else(|error| {
            if error.kind() == ErrorKind::DisplayHelp && words.iter().any(|word| word == "-h") {
                // A closed pipe is no failure of the help.
                let _ = short_help::print(CommandLine::command(), words);
                std::process::exit(error.exit_code());
            }
            // The parser quotes words that it does not expect.
            let urls = Vec::from_iter(words.iter().filter_map(|word| as_database_url(word.as_ref())));
            if error.use_stderr() && !urls.is_empty() {
                eprint!(
                    "{}",
                    urls.iter().fold(error.to_string(), |text, url| text.replace(url, &without_password(url)))
                );
                std::process::exit(error.exit_code());
            }
            error.exit()
        })
    }

    /// Runs the command.
    pub fn run(self) -> Result<()> {
        let context = &self.context()?;
        let common = &self.common;
        match self.command {
            Command::Info(arguments) => info::run(arguments, common, context),
            Command::Verify(arguments) => info::run_verify(arguments, common, context),
            Command::Cluster(arguments) => cluster::run(*arguments, common, context),
            Command::Resolutions(arguments) => resolutions::run(arguments, common, context),
            Command::Evaluate(arguments) => evaluate::run(arguments, common, context),
            Command::Describe(arguments) => describe::run(arguments, common, context),
            Command::Neighbours(arguments) => neighbours::run(arguments, common, context),
            Command::Local(arguments) => local::run(arguments, common, context),
            Command::Writing(command) => command.run(common, context)?.print_beside_result(common),
            Command::Search(arguments) => search::run_search(arguments, common, context),
            Command::Near(arguments) => search::run_near(arguments, common, context),
            #[cfg(feature = "serve")]
            Command::Serve(arguments) => serve::run(arguments, common, context),
            Command::Completions { shell } => manual::print_completions(CommandLine::command(), shell, common),
            Command::Manual => manual::print_page(CommandLine::command(), common),
        }
    }

    /// Makes the job's context, which stops on a signal and shows progress on the terminal.
    fn context(&self) -> Result<Context> {
        let mut options = self.common.resources.clone();
        if let Command::Cluster(arguments) = &self.command {
            options.peers = arguments.peers.read()?;
        }
        options.cancel =
            watch_signals().map_err(|cause| Error::Impossible(format!("cannot watch for signals: {cause}")))?;
        if !self.common.quiet {
            options.observer = Some(Arc::new(TerminalObserver::new()));
        }
        Context::new(options)
    }
}
