//! `orcagraph resolutions` clusters at a range of resolutions, and suggests one.

use std::path::PathBuf;

use crate::cli::flags::common::CommonFlags;
use crate::cli::flags::reading::ReadingFlags;
use crate::cli::flags::resolutions::ResolutionsFlags;
use crate::cli::outputs::Outputs;
use crate::cli::print::resolutions::summarise_resolutions;
use crate::cluster::resolutions;
use crate::context::Context;
use crate::export::write_resolutions;
use crate::import::read_graph;
use crate::report::write_resolutions_chart;

/// The arguments of `resolutions`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// Also write the table: TSV, or by its name .csv or .parquet
    #[arg(long, short, value_name = "TABLE")]
    output: Option<PathBuf>,
    /// Also draw the clusters and the stability at each resolution
    #[arg(long, value_name = "FILE.svg", value_parser = crate::cli::flags::values::parse_svg_name)]
    chart: Option<PathBuf>,
    #[command(flatten)]
    flags: ResolutionsFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> anyhow::Result<()> {
    let options = arguments.flags.options();
    options.check()?;
    let mut outputs = Outputs::protecting(&[&arguments.input], &arguments.reading, common)?;
    let mut table = outputs.open_if_named(arguments.output.as_deref())?;
    let mut chart = outputs.open_if_named(arguments.chart.as_deref())?;

    let graph = read_graph(&arguments.input, &arguments.reading.options_with(options.directed), context)?;
    let scan = resolutions(&graph, &options, context)?;
    if let Some(output) = &mut table {
        write_resolutions(&scan, output, context)?;
    }
    if let Some(output) = &mut chart {
        write_resolutions_chart(&scan, output)?;
    }
    table.into_iter().chain(chart).try_for_each(|output| output.commit())?;
    let summary = summarise_resolutions(&graph.info(), &scan);
    if arguments.output.is_some() { summary.print_beside_result(common) } else { summary.print_as_result(common) }
}
