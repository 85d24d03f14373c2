//! `orcagraph evaluate` measures a clustering.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::cli::flags::{ClusteringFileFlags, CommonFlags};
use crate::cli::outputs::refuse_stdin_twice;
use crate::cli::print::clustering::add_bipartite_modularity;
use crate::cli::print::headline::summarise_measures;
use crate::cli::print::summary::Summary;
use crate::cluster::{ClusterOptions, Objective, objective_among, value_of_level};
use crate::error::{Result, require};
use crate::import::{ClusteringFile, Column, TruthFormat, read_graph, read_truth};
use crate::quality::{CodelengthOptions, Truth, evaluate_with_walk, nested_codelength};
use crate::{Clustering, Context, Graph, Hierarchy, ReadOptions};

/// The arguments of `evaluate`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file or any supported file; - is standard input
    input: PathBuf,
    /// A table with columns of node and cluster; one label a line, in node order; or one cluster a line
    clustering: PathBuf,
    /// Also compare with this clustering, or with these groups of nodes, one a line, which may overlap
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    flags: EvaluateFlags,
    #[command(flatten)]
    reading: ReadOptions,
}

/// The flags of `evaluate` that name no file.
#[derive(Debug, Args)]
pub struct EvaluateFlags {
    /// What the truth is [default: recognised]
    #[arg(long, value_name = "FORMAT")]
    pub truth_format: Option<TruthFormat>,
    /// CLUSTERING is a hierarchy: measure its finest level, and the code length of the tree
    #[arg(long)]
    pub nested: bool,
    /// Also give this objective's value
    #[arg(long, value_parser = objective_among(&["planted", "modularity", "cpm", "map", "bipartite"]))]
    objective: Option<Objective>,
    /// The objective's resolution
    #[arg(long, value_name = "X", requires = "objective", allow_negative_numbers = true)]
    resolution: Option<f64>,
    /// The modularity and the code length follow the edges' directions; implies --keep-directions
    #[arg(long)]
    pub directed: bool,
    /// The truth's column of clusters, by name or by number from 1 [default: recognised]
    #[arg(long, value_name = "COLUMN", conflicts_with = "truth_format")]
    truth_column: Option<Column>,
    #[command(flatten)]
    pub columns: ClusteringFileFlags,
}

impl EvaluateFlags {
    /// Refuses the flags for a truth unless the job `has_truth`.
    pub fn check(&self, has_truth: bool) -> Result<()> {
        self.objective().iter().try_for_each(ClusterOptions::check)?;
        require(has_truth || self.truth_format.is_none(), "--truth-format needs --truth")?;
        require(has_truth || self.truth_column.is_none(), "--truth-column needs --truth")
    }

    /// The options of the objective whose value is asked for, if any is.
    pub fn objective(&self) -> Option<ClusterOptions> {
        let EvaluateFlags { objective, resolution, directed, .. } = *self;
        objective.map(|_| ClusterOptions { objective, resolution, directed, ..ClusterOptions::default() })
    }

    /// Reads the truth as the flags say.
    pub fn read_truth(&self, path: &Path, graph: &Graph, context: &Context) -> Result<Truth> {
        if self.truth_column.is_none() {
            return read_truth(path, self.truth_format, graph, context);
        }
        let file = ClusteringFile { cluster_column: self.truth_column.clone(), ..ClusteringFile::new(path) };
        file.read_partial(graph, context).map(Truth::from)
    }
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<()> {
    let flags = arguments.flags;
    flags.check(arguments.truth.is_some())?;
    let mut inputs = vec![&arguments.input, &arguments.clustering];
    inputs.extend(&arguments.truth);
    refuse_stdin_twice(&inputs, &arguments.reading)?;

    let graph = read_graph(&arguments.input, &ReadOptions { directed: flags.directed, ..arguments.reading }, context)?;
    let file = flags.columns.file(arguments.clustering);
    let evaluated = if flags.nested {
        Evaluated::Tree(file.read_hierarchy(&graph, context)?)
    } else {
        Evaluated::Flat(file.read(&graph, context)?)
    };
    let truth = arguments.truth.map(|path| flags.read_truth(&path, &graph, context)).transpose()?;
    summarise_evaluation(&graph, &evaluated, truth.as_ref(), &flags, context)?.print_as_result(common)
}

/// What `evaluate` measures.
#[derive(Debug)]
pub enum Evaluated {
    /// One clustering.
    Flat(Clustering),
    /// A hierarchy, which is measured by its finest level and by the code length of the whole.
    Tree(Hierarchy),
}

/// Measures any clustering, compares it with the truth if there is one, and describes the outcome.
pub fn summarise_evaluation(
    graph: &Graph,
    evaluated: &Evaluated,
    truth: Option<&Truth>,
    flags: &EvaluateFlags,
    context: &Context,
) -> Result<Summary> {
    let walk = CodelengthOptions { directed: flags.directed, resolution: None };
    let clustering = match evaluated {
        Evaluated::Flat(clustering) => clustering,
        Evaluated::Tree(hierarchy) => &hierarchy.clustering_on(0),
    };
    let measures = evaluate_with_walk(graph, clustering, &walk, context)?;
    let mut summary = summarise_measures(graph, clustering, &measures, context)?;
    let objective = flags.objective();
    add_bipartite_modularity(&mut summary, graph, clustering, objective.as_ref(), context)?;
    if let Some(options) = &objective {
        summary.add_measure("objective_value", value_of_level(graph, clustering, options, &measures, context)?);
    }
    if let Evaluated::Tree(hierarchy) = evaluated {
        summary.add_measure("nested_codelength", nested_codelength(graph, hierarchy, &walk, context)?);
    }
    if let Some(truth) = truth {
        let comparison = truth.compare(clustering, context)?;
        summary.add_count("truth_nodes", truth.covered() as u64);
        summary.add_count("truth_groups", truth.group_count() as u64);
        summary.add_measure("nmi", comparison.nmi);
        summary.add_measure("ari", comparison.ari);
        summary.add_measure("jaccard", comparison.jaccard);
        summary.add_measure("f1", comparison.f1);
    }
    Ok(summary)
}
