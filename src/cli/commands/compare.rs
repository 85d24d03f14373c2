//! `orcagraph compare` says what became of each cluster.

use std::path::PathBuf;

use crate::cli::flags::{ClusteringFileFlags, CommonFlags};
use crate::cli::outputs::Outputs;
use crate::cli::print::summary::Summary;
use crate::export::write_changes;
use crate::import::read_changes;
use crate::quality::Event;
use crate::{Context, ReadOptions, Result, read_graph};

/// The arguments of `compare`.
#[derive(clap::Args)]
pub struct Arguments {
    /// The earlier clustering, of any tool
    old: PathBuf,
    /// The later one, which may have other nodes and other labels
    new: PathBuf,
    /// Write a row for each change, with the columns old, new, nodes and event; - is standard output
    #[arg(long, short, value_name = "TABLE")]
    output: Option<PathBuf>,
    /// Compare only this graph's nodes; needed where a file does not name them row by row
    #[arg(long)]
    graph: Option<PathBuf>,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<Summary> {
    let Arguments { old, new, output, graph, columns } = arguments;
    let reading = ReadOptions::default();
    let inputs = Vec::from_iter([&old, &new].into_iter().chain(&graph));
    let output = Outputs::protecting(&inputs, &reading, common)?.open_if_named(output.as_deref())?;
    let graph = graph.map(|path| read_graph(path, &reading, context)).transpose()?;
    let changes = read_changes(&columns.file(old), &columns.file(new), graph.as_ref(), context)?;
    if let Some(mut output) = output {
        write_changes(&changes, &mut output, context)?;
        output.commit()?;
    }

    let mut summary = Summary::default();
    summary.add_count("common", changes.common);
    summary.add_count("moved", changes.moved);
    summary.add_measure("moved_share", (changes.common > 0).then(|| changes.moved as f64 / changes.common as f64));
    summary.add_measure("ari", changes.comparison.ari);
    summary.add_measure("nmi", changes.comparison.nmi);
    let mut events = serde_json::Map::new();
    for event in Event::ALL {
        let (rows, nodes) = changes
            .iter()
            .filter(|change| change.event == event)
            .fold((0, 0), |(rows, nodes), change| (rows + 1, nodes + u64::from(change.nodes)));
        events.insert(event.word().into(), serde_json::json!({"rows": rows, "nodes": nodes}));
        let shown = [(nodes, "node"), (rows, "row")].map(|(count, noun)| crate::error::counted(count, noun));
        summary.add_line(&format!("event {}", event.word()), shown.join(" in "));
    }
    summary.add_key("events", events);
    Ok(summary)
}
