//! `orcagraph cluster` clusters a graph.

use std::path::PathBuf;

use super::report::default_title;
use crate::cli::flags::{ClusteringFileFlags, CommonFlags, PeerFlags, read_node_weights};
use crate::cli::outputs::{Outputs, ignore_closed_pipe};
use crate::cli::print::clustering::{Stopwatch, add_share, summarise_clustering};
use crate::cli::print::progress;
use crate::cluster::{Algorithm, ClusterOptions, Clustered, Objective, cluster};
use crate::error::{Result, require};
use crate::export::{write_clustering, write_curvature, write_dendrogram, write_hierarchy};
use crate::import::{read_graph, read_texts};
use crate::{
    Clustering, Context, Graph, NodeWeights, Output, PartialClustering, ReadOptions, ReportOptions, write_report,
};

/// The arguments of `cluster`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// Where the clustering goes: TSV, or by its name .csv, .parquet, .labels, .graphml, .gml or .dot;
    /// .gz and .zst compress [default: standard output, or nowhere with --json]
    #[arg(long, short, value_name = "CLUSTERING")]
    output: Option<PathBuf>,
    /// Also write broader and finer levels: node, then a column a level, finest first
    #[arg(long, value_name = "FILE")]
    hierarchy: Option<PathBuf>,
    /// Bring an earlier result or hierarchy up to date, and keep its clusters' numbers; one in Parquet brings its options
    #[arg(long, value_name = "CLUSTERING")]
    initial: Option<PathBuf>,
    /// The nodes listed keep their cluster and its number; others may join them
    #[arg(long, value_name = "CLUSTERING")]
    fixed: Option<PathBuf>,
    /// Cluster each cluster of an earlier result as a graph of its own; nodes that it does not list stay together
    #[arg(long, value_name = "CLUSTERING")]
    within: Option<PathBuf>,
    /// What a node counts for in --max-size, --min-size and cpm: a table of node and weight, its edges, or a
    /// supernode graph's sizes
    #[arg(long, value_name = "FILE|degree|stored")]
    node_weights: Option<PathBuf>,
    /// Also write one HTML page on which to explore the clusters
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// What the report calls the nodes: a table with a header and the columns node and text [default: their ids]
    #[arg(long, value_name = "NODES")]
    text: Option<PathBuf>,
    #[command(flatten)]
    options: ClusterOptions,
    /// Also write the merges, as scipy's linkage matrix
    #[arg(long, value_name = "FILE", help_heading = "GANC")]
    dendrogram: Option<PathBuf>,
    /// Also write the normalized association and its curvature for each number of clusters
    #[arg(long, value_name = "FILE", help_heading = "GANC")]
    curvature: Option<PathBuf>,
    #[command(flatten)]
    pub peers: PeerFlags,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

impl Arguments {
    /// Makes the options, and checks them before anything is read.
    fn checked_options(&self, context: &Context) -> Result<ClusterOptions> {
        let mut options = self.options.clone();
        // The check needs to know only which of these there will be.
        options.initial = self.initial.as_ref().map(|_| PartialClustering::from_labels([]));
        options.fixed = self.fixed.as_ref().map(|_| PartialClustering::from_labels([]));
        options.within = self.within.as_ref().map(|_| Clustering::from_labels(Vec::new()));
        options.node_weights = self.node_weights.as_ref().map(|_| NodeWeights::new(Vec::new())).transpose()?;
        if let Some(path) = &self.initial {
            options.take_over(&self.columns.file(path).read_record(context)?)?;
        }
        let shows_levels = self.hierarchy.is_some() || self.report.is_some();
        options.nested |= shows_levels && options.resolved_objective() == Objective::Planted;
        options.check()?;
        self.columns.check(self.initial.is_some() || self.fixed.is_some() || self.within.is_some())?;
        let wants_merges = self.dendrogram.is_some() || self.curvature.is_some();
        let rule = "--dendrogram and --curvature apply to --algorithm ganc only";
        require(options.algorithm == Algorithm::Ganc || !wants_merges, rule)?;
        require(self.text.is_none() || self.report.is_some(), "--text applies to --report only")?;
        if self.peers.are_given() {
            options.check_for_peers()?;
        }
        Ok(options)
    }

    /// Opens the outputs that this process writes.
    fn open_outputs(&self, common: &CommonFlags) -> Result<ResultFiles> {
        let mut inputs = vec![&self.input];
        inputs.extend([&self.initial, &self.fixed, &self.within, &self.node_weights, &self.text].into_iter().flatten());
        inputs.extend(self.peers.files());
        let mut outputs = Outputs::protecting(&inputs, &self.reading, common)?;
        if !self.peers.writes_outputs() {
            return Ok(ResultFiles::default());
        }
        Ok(ResultFiles {
            clustering: outputs.open_result(self.output.as_deref(), common)?,
            hierarchy: outputs.open_if_named(self.hierarchy.as_deref())?,
            dendrogram: outputs.open_if_named(self.dendrogram.as_deref())?,
            curvature: outputs.open_if_named(self.curvature.as_deref())?,
            report: outputs.open_if_named(self.report.as_deref())?,
        })
    }
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<()> {
    let mut options = arguments.checked_options(context)?;
    let files = arguments.open_outputs(common)?;

    let mut stopwatch = Stopwatch::start();
    let graph =
        read_graph(&arguments.input, &ReadOptions { directed: options.directed, ..arguments.reading }, context)?;
    options.check_memory(&graph, context)?;
    graph.verify(context)?;
    let file = |path| arguments.columns.file(path);
    options.initial = arguments.initial.map(|path| file(path).read_earlier(&graph, context)).transpose()?;
    options.fixed = arguments.fixed.map(|path| file(path).read_partial(&graph, context)).transpose()?;
    if let Some(path) = arguments.within {
        options.divide_only(&file(path).read_partial(&graph, context)?);
    }
    options.node_weights =
        arguments.node_weights.map(|value| read_node_weights(&value, &graph, context)).transpose()?;
    let texts = arguments.text.map(|path| read_texts(path, &graph, context)).transpose()?;
    stopwatch.end_phase("read");

    let clustered = cluster(&graph, &options, context)?;
    stopwatch.end_phase("cluster");

    let shows_summary = common.json || (!common.quiet && arguments.peers.writes_outputs());
    // The processes measure together, and so all of them do, whichever will show it.
    let measures = shows_summary || arguments.peers.are_given();
    let summary = measures.then(|| summarise_clustering(&graph, &clustered, context)).transpose()?;
    let share = context.leave_peers()?;
    stopwatch.end_phase("measure");

    let title = default_title(&arguments.input);
    let report = ReportOptions {
        title,
        run: Some(&clustered),
        directed: options.directed,
        hierarchy: None,
        texts: texts.as_ref(),
    };
    files.write(&graph, &clustered, &report, context)?;
    stopwatch.end_phase("write");

    if shows_summary && let Some(mut summary) = summary {
        summary.add_text("\n");
        if let Some(share) = &share {
            add_share(&mut summary, share);
        }
        stopwatch.add_to(&mut summary);
        summary.print_beside_result(common)?;
    }
    Ok(())
}

/// The open outputs of a run.
#[derive(Default)]
struct ResultFiles {
    clustering: Option<Output>,
    hierarchy: Option<Output>,
    dendrogram: Option<Output>,
    curvature: Option<Output>,
    report: Option<Output>,
}

impl ResultFiles {
    /// Writes every output and only then commits them, so that no file replaces an older one until all are written.
    fn write(mut self, graph: &Graph, clustered: &Clustered, report: &ReportOptions, context: &Context) -> Result<()> {
        let write = |output: &mut Option<Output>, job: &dyn Fn(&mut Output) -> Result<()>| {
            ignore_closed_pipe(output.as_mut().map_or(Ok(()), job))
        };
        write(&mut self.hierarchy, &|output| write_hierarchy(graph, clustered.hierarchy()?, output, context))?;
        if let Some(dendrogram) = clustered.dendrogram() {
            write(&mut self.dendrogram, &|output| write_dendrogram(dendrogram, output, context))?;
            write(&mut self.curvature, &|output| write_curvature(dendrogram, output, context))?;
        }
        write(&mut self.report, &|output| write_report(graph, clustered.clustering(), report, output, context))?;
        progress::clear_bar();
        write(&mut self.clustering, &|output| write_clustering(graph, clustered.clustering(), output, context))?;

        let outputs = [self.hierarchy, self.dendrogram, self.curvature, self.report, self.clustering];
        outputs.into_iter().flatten().try_for_each(|output| ignore_closed_pipe(output.commit()))
    }
}
