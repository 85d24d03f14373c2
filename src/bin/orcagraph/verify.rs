//! `orcagraph verify`

use std::path::PathBuf;

use orcagraph::{Context, Graph};

use crate::flags::Common;
use crate::summary::Summary;

#[derive(clap::Args)]
pub struct Flags {
    /// A graph file
    file: PathBuf,
}

pub fn run(flags: Flags, common: &Common, context: &Context) -> anyhow::Result<()> {
    let graph = Graph::open(&flags.file)?;
    graph.verify(context)?;
    let mut summary = Summary::of_graph(&graph.info());
    summary.add("ok", true, "every checksum and invariant holds");
    summary.print_as_result(common)
}
