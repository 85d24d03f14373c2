//! `orcagraph generate` writes a benchmark graph with planted clusters.

use std::path::PathBuf;

use clap::Args;

use crate::cli::flags::CommonFlags;
use crate::cli::outputs::Outputs;
use crate::cli::print::summary::Summary;
use crate::generate::{
    Attractor, Caveman, Gaussian, GenerateOptions, Generated, Lfr, LiftOptions, Model, NestedGroups, generate, lift,
    lift_memory,
};
use crate::{Clustering, Context, Graph, Layout, Output, ReadOptions, Result, read_graph, write_clustering};

/// The arguments of `generate`: a model, and its flags.
#[derive(clap::Subcommand)]
pub enum Arguments {
    /// Points around centres in the plane, joined where they are near
    Attractor(ModelFlags<Attractor>),
    /// Significant Gaussian: clusters of normally distributed sizes, with random edges
    Gaussian(ModelFlags<Gaussian>),
    /// 16 dense groups in 4 larger ones
    Hierarchy {
        #[command(flatten)]
        model: NestedGroups,
        /// Also write the larger groups, as a clustering
        #[arg(long, value_name = "CLUSTERING")]
        coarse_truth: Option<PathBuf>,
        #[command(flatten)]
        files: OutputFlags,
    },
    /// Dense caves of varying size, in a ring
    Caveman(ModelFlags<Caveman>),
    /// Equal cliques, with one edge from each to the next
    #[command(visible_alias = "ring")]
    RingOfCliques {
        /// The number of cliques
        #[arg(long, value_name = "N", default_value_t = 24)]
        cliques: u32,
        /// The nodes in a clique
        #[arg(long, value_name = "N", default_value_t = 5)]
        size: u32,
        #[command(flatten)]
        files: OutputFlags,
    },
    /// Degrees and cluster sizes by power laws (Lancichinetti, Fortunato and Radicchi)
    Lfr(ModelFlags<Lfr>),
    /// Copies of a real graph, with a few edges leading from copy to copy
    Lift(Box<LiftFlags>),
}

/// A model's parameters, and its outputs.
#[derive(Args)]
pub struct ModelFlags<M: Args> {
    #[command(flatten)]
    model: M,
    #[command(flatten)]
    files: OutputFlags,
}

/// The flags of every model: its outputs and its seed.
#[derive(Args)]
pub struct OutputFlags {
    /// A graph file, or any format that `export` writes, by its ending
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Also write the planted clusters
    #[arg(long, value_name = "CLUSTERING")]
    truth: Option<PathBuf>,
    /// Seeds every choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How a graph file stores its rows
    #[arg(long, default_value = "packed")]
    layout: Layout,
}

/// The flags of a lift.
#[derive(Args)]
pub struct LiftFlags {
    /// The graph to copy
    input: PathBuf,
    /// The number of copies, each of which is a planted cluster
    #[arg(long, value_name = "N")]
    copies: u32,
    /// The share of the edges that lead from copy to copy
    #[arg(long, value_name = "SHARE", default_value_t = LiftOptions::new(1).crossing)]
    crossing: f64,
    #[command(flatten)]
    files: OutputFlags,
    #[command(flatten)]
    reading: ReadOptions,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<Summary> {
    let mut coarse_truth_path = None;
    let (model, files) = match arguments {
        Arguments::Lift(flags) => return run_lift(*flags, common, context),
        Arguments::Attractor(ModelFlags { model, files }) => (Model::Attractor(model), files),
        Arguments::Gaussian(ModelFlags { model, files }) => (Model::Gaussian(model), files),
        Arguments::Caveman(ModelFlags { model, files }) => (Model::Caveman(model), files),
        Arguments::Lfr(ModelFlags { model, files }) => (Model::Lfr(model), files),
        Arguments::Hierarchy { model, coarse_truth, files } => {
            coarse_truth_path = coarse_truth;
            (Model::Hierarchy(model), files)
        }
        Arguments::RingOfCliques { cliques, size, files } => {
            (Model::Caveman(Caveman::ring_of_cliques(cliques, size)), files)
        }
    };

    let mut outputs = Outputs::without_inputs(common);
    let graph_output = outputs.open(&files.output)?;
    let truth_output = outputs.open_if_named(files.truth.as_deref())?;
    let coarse_truth_output = outputs.open_if_named(coarse_truth_path.as_deref())?;

    let options = GenerateOptions { seed: files.seed, layout: files.layout };
    let Generated { graph, truth, coarse_truth } = generate(&model, &options, graph_output, context)?;
    if let Some(output) = truth_output {
        commit_truth(&graph, &truth, output, context)?;
    }
    if let (Some(output), Some(coarse_truth)) = (coarse_truth_output, coarse_truth) {
        commit_truth(&graph, &coarse_truth, output, context)?;
    }
    Ok(summarise(&graph, truth.cluster_count() as u64))
}

fn run_lift(flags: LiftFlags, common: &CommonFlags, context: &Context) -> Result<Summary> {
    let LiftFlags { input, copies, crossing, files, reading } = flags;
    let mut outputs = Outputs::protecting(&[&input], &reading, common)?;
    let graph_output = outputs.open(&files.output)?;
    let truth_output = outputs.open_if_named(files.truth.as_deref())?;

    let base = read_graph(&input, &reading, context)?;
    let options = LiftOptions { copies, crossing, seed: files.seed, layout: files.layout };
    if truth_output.is_some() {
        let label_bytes = 8 * base.info().nodes * u64::from(copies);
        context.require_memory_with(0, label_bytes + lift_memory(&base))?;
    }
    let lifted = lift(&base, &options, graph_output, context)?;
    if let Some(output) = truth_output {
        let labels = (0..copies).flat_map(|copy| std::iter::repeat_n(copy, base.info().nodes as usize));
        commit_truth(&lifted, &Clustering::from_labels(labels.collect()), output, context)?;
    }
    Ok(summarise(&lifted, u64::from(copies)))
}

/// Writes planted clusters, and commits the output.
fn commit_truth(graph: &Graph, truth: &Clustering, mut output: Output, context: &Context) -> Result<()> {
    write_clustering(graph, truth, &mut output, context)?;
    output.commit()
}

fn summarise(graph: &Graph, planted_clusters: u64) -> Summary {
    let mut summary = Summary::of_graph(&graph.info());
    summary.add_count("clusters", planted_clusters);
    summary
}
