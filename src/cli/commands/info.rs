//! `orcagraph info` describes a graph or a store.

use std::path::PathBuf;

use crate::cli::flags::common::CommonFlags;
use crate::cli::flags::reading::ReadingFlags;
use crate::cli::print::summary::Summary;
use crate::context::Context;
use crate::error::Error;
use crate::import::{ReadOptions, read_graph};
use crate::search::Store;

/// The arguments of `info`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or a store, which is described at once; or any supported file, which is read first
    file: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let options = arguments.reading.options();
    let summary = if Store::is_at(&arguments.file) {
        if options != ReadOptions::default() {
            let cause = "flags for reading a graph do not apply, since the input is a store";
            return Err(Error::BadOptions(cause.into()).into());
        }
        Summary::of_store(&Store::open(&arguments.file)?.info())
    } else {
        Summary::of_graph(&read_graph(&arguments.file, &options, context)?.info())
    };
    summary.print_as_result(common)
}
