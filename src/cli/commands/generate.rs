//! `orcagraph generate` writes a benchmark graph with planted clusters.

use std::path::PathBuf;

use clap::Args;

use crate::cli::flags::{CommonFlags, ReadingFlags};
use crate::cli::outputs::Outputs;
use crate::cli::print::summary::Summary;
use crate::cluster::parse_range;
use crate::generate::{
    Attractor, Caveman, Gaussian, GenerateOptions, Generated, Lfr, LiftOptions, Model, NestedGroups, generate, lift,
    lift_memory,
};
use crate::{Clustering, Context, Graph, Layout, Output, Result, read_graph, write_clustering};

/// The arguments of `generate`: a model, and its flags.
#[derive(clap::Subcommand)]
pub enum Arguments {
    /// Points around centres in the plane, joined where they are near
    Attractor {
        #[command(flatten)]
        count: CountFlags,
        /// How far an edge reaches, in halves of the least distance between centres
        #[arg(long, value_name = "X", default_value_t = Attractor::default().density)]
        density: f64,
        #[command(flatten)]
        files: OutputFlags,
    },
    /// Significant Gaussian: clusters of normally distributed sizes, with random edges
    Gaussian {
        #[command(flatten)]
        count: CountFlags,
        /// The probability of an edge inside a cluster
        #[arg(long, value_name = "P", default_value_t = Gaussian::default().density)]
        density: f64,
        /// The expected edges between clusters for each one inside
        #[arg(long, value_name = "X", default_value_t = Gaussian::default().ratio)]
        ratio: f64,
        #[command(flatten)]
        files: OutputFlags,
    },
    /// 16 dense groups in 4 larger ones
    Hierarchy {
        /// The number of larger groups, and of groups in each
        #[arg(long, value_name = "N", default_value_t = NestedGroups::default().branching)]
        branching: u32,
        /// The nodes in a group
        #[arg(long, value_name = "N", default_value_t = NestedGroups::default().size)]
        size: u32,
        /// The probability of an edge inside a group
        #[arg(long, value_name = "P", default_value_t = NestedGroups::default().density)]
        density: f64,
        /// The edges between two groups of a larger one
        #[arg(long, value_name = "N", default_value_t = NestedGroups::default().links)]
        links: u32,
        /// Also write the larger groups, as a clustering
        #[arg(long, value_name = "CLUSTERING")]
        coarse_truth: Option<PathBuf>,
        #[command(flatten)]
        files: OutputFlags,
    },
    /// Dense caves of varying size, in a ring
    Caveman {
        /// The number of caves
        #[arg(long, value_name = "N", default_value_t = Caveman::default().caves)]
        caves: u32,
        /// The nodes in a cave [default: 8,20]
        #[arg(long, value_name = "MIN,MAX", value_parser = parse_sizes)]
        size: Option<(u32, u32)>,
        /// The probability of an edge inside a cave
        #[arg(long, value_name = "P", default_value_t = Caveman::default().density)]
        density: f64,
        #[command(flatten)]
        files: OutputFlags,
    },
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
    Lfr(LfrFlags),
    /// Copies of a real graph, with a few edges leading from copy to copy
    Lift(LiftFlags),
}

/// The numbers of nodes and clusters, for the models that take both.
#[derive(Args)]
pub struct CountFlags {
    /// The number of nodes
    #[arg(long, value_name = "N", default_value_t = Gaussian::default().nodes)]
    nodes: u32,
    /// The number of clusters [default: at random, from log10 to the root of the nodes]
    #[arg(short = 'k', value_name = "N")]
    k: Option<u32>,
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

/// The flags of the LFR model.
#[derive(Args)]
pub struct LfrFlags {
    /// The number of nodes
    #[arg(long, value_name = "N", default_value_t = Lfr::default().nodes)]
    nodes: u32,
    /// The mean degree
    #[arg(long, value_name = "X", default_value_t = Lfr::default().mean_degree)]
    mean_degree: f64,
    /// The greatest degree
    #[arg(long, value_name = "N", default_value_t = Lfr::default().max_degree)]
    max_degree: u32,
    /// The share of a node's edges that leave its cluster
    #[arg(long, value_name = "SHARE", default_value_t = Lfr::default().mixing)]
    mixing: f64,
    /// The nodes in a cluster [default: 20,100]
    #[arg(long, value_name = "MIN,MAX", value_parser = parse_sizes)]
    size: Option<(u32, u32)>,
    /// How fast the probability of a degree falls
    #[arg(long, value_name = "X", default_value_t = Lfr::default().degree_exponent)]
    degree_exponent: f64,
    /// How fast the probability of a size falls
    #[arg(long, value_name = "X", default_value_t = Lfr::default().size_exponent)]
    size_exponent: f64,
    #[command(flatten)]
    files: OutputFlags,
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
    reading: ReadingFlags,
}

fn parse_sizes(text: &str) -> Result<(u32, u32), &'static str> {
    let (min, max) = parse_range(text)?;
    match (min.try_into(), max.try_into()) {
        (Ok(min), Ok(max)) => Ok((min, max)),
        _ => Err("that is too large"),
    }
}

impl LfrFlags {
    fn model(&self) -> Lfr {
        Lfr {
            nodes: self.nodes,
            mean_degree: self.mean_degree,
            max_degree: self.max_degree,
            mixing: self.mixing,
            size: self.size.unwrap_or(Lfr::default().size),
            degree_exponent: self.degree_exponent,
            size_exponent: self.size_exponent,
        }
    }
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<Summary> {
    let mut coarse_truth_path = None;
    let (model, files) = match arguments {
        Arguments::Lift(flags) => return run_lift(flags, common, context),
        Arguments::Attractor { count: CountFlags { nodes, k }, density, files } => {
            (Model::Attractor(Attractor { nodes, k, density }), files)
        }
        Arguments::Gaussian { count: CountFlags { nodes, k }, density, ratio, files } => {
            (Model::Gaussian(Gaussian { nodes, k, density, ratio }), files)
        }
        Arguments::Hierarchy { branching, size, density, links, coarse_truth, files } => {
            coarse_truth_path = coarse_truth;
            (Model::Hierarchy(NestedGroups { branching, size, density, links }), files)
        }
        Arguments::Caveman { caves, size, density, files } => {
            let size = size.unwrap_or(Caveman::default().size);
            (Model::Caveman(Caveman { caves, size, density }), files)
        }
        Arguments::RingOfCliques { cliques, size, files } => {
            (Model::Caveman(Caveman::ring_of_cliques(cliques, size)), files)
        }
        Arguments::Lfr(flags) => (Model::Lfr(flags.model()), flags.files),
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

    let base = read_graph(&input, &reading.options(), context)?;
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
