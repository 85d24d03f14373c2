//! `orcagraph resolutions` clusters at a range of resolutions, and suggests one.

use std::path::PathBuf;

use indicatif::HumanCount;
use serde_json::json;

use crate::cli::flags::CommonFlags;
use crate::cli::outputs::Outputs;
use crate::cli::print::summary::{Summary, decimal};
use crate::cluster::{Resolutions, ResolutionsOptions, resolutions};
use crate::export::write_resolutions;
use crate::graph::GraphInfo;
use crate::report::write_resolutions_chart;
use crate::{Context, ReadOptions, Result, read_graph};

/// The arguments of `resolutions`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// Also write the table: TSV, or by its name .csv or .parquet
    #[arg(long, short, value_name = "TABLE")]
    output: Option<PathBuf>,
    /// Also draw the clusters and the stability at each resolution
    #[arg(long, value_name = "FILE.svg", value_parser = parse_svg_name)]
    chart: Option<PathBuf>,
    #[command(flatten)]
    options: ResolutionsOptions,
    #[command(flatten)]
    reading: ReadOptions,
}

/// Parses the name of an image.
fn parse_svg_name(text: &str) -> Result<PathBuf, &'static str> {
    if text == "-" || text.to_lowercase().ends_with(".svg") {
        Ok(text.into())
    } else {
        Err("the chart is an image, whose name ends in .svg")
    }
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<()> {
    let options = arguments.options;
    options.check()?;
    let mut outputs = Outputs::protecting(&[&arguments.input], &arguments.reading, common)?;
    let mut table = outputs.open_if_named(arguments.output.as_deref())?;
    let mut chart = outputs.open_if_named(arguments.chart.as_deref())?;

    let graph =
        read_graph(&arguments.input, &ReadOptions { directed: options.directed, ..arguments.reading }, context)?;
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

/// Describes a scan: a table of the resolutions, the plateaus, and the suggestion.
pub fn summarise_resolutions(info: &GraphInfo, scan: &Resolutions) -> Summary {
    let mut summary = Summary::default();
    summary.add_count("nodes", info.nodes);
    summary.add_count("edges", info.edges);
    summary.add_text("\n  resolution     clusters  objective value  stability   codelength\n");
    let mut rows = Vec::new();
    for row in &scan.resolutions {
        let clusters = HumanCount(row.clusters).to_string();
        let value = decimal(row.objective_value);
        let bits = decimal(row.codelength);
        let remark = if row.resolution == scan.suggested { "  suggested" } else { "" };
        summary.add_text(&format!(
            "{:>12}{clusters:>13}{value:>17}{:>11.3}{bits:>13}{remark}\n",
            row.resolution, row.stability
        ));
        rows.push(json!({
            "resolution": row.resolution,
            "clusters": row.clusters,
            "objective_value": row.objective_value,
            "stability": row.stability,
            "persistence": row.persistence,
            "codelength": row.codelength,
        }));
    }
    summary.add_key("resolutions", rows);
    summary.add_text("\n");
    let mut plateaus = Vec::new();
    for plateau in &scan.plateaus {
        summary.add_line(
            "plateau",
            format!("{} clusters from {} to {}", HumanCount(plateau.clusters), plateau.from, plateau.to),
        );
        plateaus.push(json!({ "from": plateau.from, "to": plateau.to, "clusters": plateau.clusters }));
    }
    summary.add_key("plateaus", plateaus);
    summary.add("suggested", scan.suggested, format!("--resolution {}", scan.suggested));
    summary
}
