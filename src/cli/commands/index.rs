//! `orcagraph index` builds a store for keyword search.

use std::path::PathBuf;

use crate::cli::flags::{ClusteringFileFlags, CommonFlags, read_node_weights};
use crate::cli::outputs::Outputs;
use crate::cli::print::summary::Summary;
use crate::context::Context;
use crate::error::{Result, require};
use crate::import::{ReadOptions, read_corpus, read_corpus_clustering_file};
use crate::search::{IndexOptions, Lengths, Store, index, upgrade_store};

/// The arguments of `index`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A SQLite file, a folder of tables, a postgres:// URL, a graph in any format, or an older store to upgrade; - is
    /// standard input
    input: PathBuf,
    /// The store to write
    #[arg(long, short, value_name = "STORE.ocs")]
    output: PathBuf,
    /// A table with a header and the columns node, text and maybe type [default: a database's own texts,
    /// or else the ids]
    #[arg(long, value_name = "NODES")]
    text: Option<PathBuf>,
    /// Any tool's clustering, whose clusters become the blocks
    #[arg(long, value_name = "CLUSTERING", conflicts_with = "max_size")]
    clusters: Option<PathBuf>,
    /// What a node counts for in --max-size: a table of node and weight, its edges, or a
    /// supernode graph's sizes
    #[arg(long, value_name = "FILE|degree|stored", conflicts_with = "clusters")]
    node_weights: Option<PathBuf>,
    /// No block has more nodes [default: 1600]
    #[arg(long, value_name = "N")]
    max_size: Option<u64>,
    /// An edge's length: log2(1 + the larger degree of its ends), 1, or its weight [default: hubs]
    #[arg(long)]
    lengths: Option<Lengths>,
    /// Seeds the finding of blocks, which changes no answer [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<Summary> {
    let Arguments { max_size, lengths, seed, .. } = arguments;
    let mut options =
        IndexOptions { max_size, lengths: lengths.unwrap_or_default(), seed: seed.unwrap_or(0), ..Default::default() };
    options.check()?;
    arguments.columns.check(arguments.clusters.is_some())?;
    let mut inputs = vec![&arguments.input];
    inputs.extend([&arguments.text, &arguments.clusters, &arguments.node_weights].into_iter().flatten());
    let output = Outputs::protecting(&inputs, &arguments.reading, common)?.open(&arguments.output)?;

    let reading = &arguments.reading;
    if Store::is_at(&arguments.input) {
        let has_settings = max_size.or(seed).is_some() || lengths.is_some() || *reading != ReadOptions::default();
        let rule = "the input is a store, which keeps its texts, lengths and blocks, so flags for those do not apply";
        require(!has_settings && inputs.len() == 1, rule)?;
        let store = upgrade_store(&Store::open(&arguments.input)?, output, context)?;
        return Ok(Summary::of_store(&store.info()));
    }
    let corpus = read_corpus(&arguments.input, arguments.text.as_deref(), reading, context)?;
    if let Some(path) = arguments.clusters {
        options.clustering = Some(read_corpus_clustering_file(&arguments.columns.file(path), &corpus, context)?);
    }
    options.node_weights =
        arguments.node_weights.map(|value| read_node_weights(&value, corpus.graph(), context)).transpose()?;
    let store = index(&corpus, &options, output, context)?;
    Ok(Summary::of_store(&store.info()))
}
