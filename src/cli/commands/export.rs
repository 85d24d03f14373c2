//! `orcagraph export` writes a graph in another format.

use std::path::PathBuf;

use crate::cli::flags::{ClusteringFileFlags, CommonFlags};
use crate::cli::outputs::Outputs;
use crate::cli::print::summary::Summary;
use crate::error::require;
use crate::export::{ExportFormat, ExportOptions, GroupBy, Holds, Order, export_with_ids, webgraph_file_names};
use crate::graph::{Corpus, NodeSet};
use crate::import::read_node_set;
use crate::search::{Lengths, write_words};
use crate::{Clustering, Context, Output, ReadOptions, Result, Store, read_graph};

/// The arguments of `export`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A graph file, any supported file, or a store, which brings its blocks, lengths and texts; - is standard input
    input: PathBuf,
    /// The ending names the format: .tsv, .csv, .parquet, .graph (METIS), .mtx, .graphml, .gml, .dot or .ocg, and
    /// maybe .gz or .zst; - is standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// The format, whatever the ending; webgraph writes FILE.graph, FILE.offsets and FILE.properties
    #[arg(long, value_name = "FORMAT")]
    to: Option<ExportFormat>,
    /// Any tool's clustering, to write with the nodes; or alone, one label a line, if FILE ends in .labels
    #[arg(long, value_name = "CLUSTERING")]
    clusters: Option<PathBuf>,
    /// Write the supernode graph: a node for each cluster, with its size, and the summed weights and the number of
    /// edges between them
    #[arg(long)]
    quotient: bool,
    /// Write only the nodes of these clusters, and the edges among them
    #[arg(long, value_name = "7,9", value_delimiter = ',', allow_hyphen_values = true)]
    only_clusters: Vec<String>,
    /// The same for the ids in a file: one a line, or the column node of a table
    #[arg(long, value_name = "FILE", conflicts_with = "only_clusters")]
    only_nodes: Option<PathBuf>,
    /// Write the supernode graph of the hosts or domains of ids that are URLs
    #[arg(long, conflicts_with = "quotient")]
    group_by: Option<GroupBy>,
    /// Give each edge its length, as `index` reckons it; a superedge gets its shortest edge
    #[arg(long)]
    lengths: Option<Lengths>,
    /// The order of the nodes; by clusters, a table has each node's whole row, and so an edge at both ends
    /// [default: ids]
    #[arg(long)]
    order: Option<Order>,
    /// Write a table of the nodes in place of the edges
    #[arg(long)]
    nodes: bool,
    /// Write a table of a store's words, with the number of their matches in each block
    #[arg(long, conflicts_with_all = ["clusters", "quotient", "lengths", "order", "nodes", "undirected", "write_ids", "to", "only_clusters", "only_nodes", "group_by"])]
    words: bool,
    /// Write each edge once, without its kept directions [default: each direction is an edge, except in METIS]
    #[arg(long)]
    undirected: bool,
    /// Also write the nodes' ids, one a line, for a format that only numbers them; --labels FILE reads them back
    #[arg(long, value_name = "FILE")]
    write_ids: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

impl Arguments {
    /// Returns the options, checked, with an empty clustering in place of one that is yet to be read.
    fn options(&self, store: Option<&Store>, output: &Output, context: &Context) -> Result<ExportOptions> {
        let Arguments { quotient, undirected, lengths, nodes, group_by, to, .. } = *self;
        let order = self.order.unwrap_or_default();
        let mut options =
            ExportOptions { clustering: None, quotient, undirected, lengths, order, nodes, only: None, group_by, to };
        let holds = Holds::of(output, to)?;
        let is_bare = matches!(holds, Holds::Numbers | Holds::Ids) && !quotient;
        let chooses_clusters = !self.only_clusters.is_empty();
        require(!chooses_clusters || self.clusters.is_some() || store.is_some(), "--only-clusters needs --clusters")?;
        // A store's blocks, and clusters that are there to be chosen from, go wherever they can.
        let has_room = group_by.is_none() && (!is_bare || order == Order::Clusters);
        let has_clusters =
            (self.clusters.is_some() && !chooses_clusters) || (has_room && (store.is_some() || chooses_clusters));
        if let Some(store) = store {
            if holds.edge_attributes() && !nodes {
                options.lengths.get_or_insert(store.info().lengths);
            }
            if is_bare {
                context.notice("this format cannot hold the store's blocks and texts; --nodes writes them as a table");
            }
        }
        options.clustering = has_clusters.then(|| Clustering::from_labels(Vec::new()));
        options.check(output).map(|_| options)
    }
}

pub fn run(arguments: Arguments, common: &CommonFlags, context: &Context) -> Result<Summary> {
    arguments.columns.check(arguments.clusters.is_some())?;
    let mut inputs = vec![&arguments.input];
    inputs.extend(arguments.clusters.iter().chain(&arguments.only_nodes));
    let mut outputs = Outputs::protecting(&inputs, &arguments.reading, common)?;
    let output = outputs.open(&arguments.output)?;
    if arguments.to == Some(ExportFormat::Webgraph) {
        let mut names = webgraph_file_names(&arguments.output).into_iter().filter(|name| *name != arguments.output);
        names.try_for_each(|name| outputs.open(&name).map(drop))?;
    }
    let mut ids_output = outputs.open_if_named(arguments.write_ids.as_deref())?;

    let store = Store::is_at(&arguments.input).then(|| Store::open(&arguments.input)).transpose()?;
    let rule = "the input is a store, so the flags for reading a graph do not apply";
    require(store.is_none() || arguments.reading == ReadOptions::default(), rule)?;
    require(store.is_some() || !arguments.words, "--words needs a store, which `index` makes")?;
    if let Some(store) = store.as_ref().filter(|_| arguments.words) {
        write_words(store, output, context)?;
        return Ok(Summary::of_store(&store.info()));
    }
    let mut options = arguments.options(store.as_ref(), &output, context)?;
    let (corpus, mut clustering) = match store {
        Some(store) => store.unpack(context).map(|(corpus, blocks)| (corpus, Some(blocks)))?,
        None => (Corpus::of_ids(read_graph(&arguments.input, &arguments.reading, context)?), None),
    };
    if let Some(path) = arguments.clusters {
        clustering = Some(arguments.columns.file(path).read(corpus.graph(), context)?);
    }
    options.only = match (arguments.only_nodes, &clustering, &arguments.only_clusters[..]) {
        (Some(path), ..) => Some(read_node_set(path, corpus.graph(), context)?),
        (None, Some(clustering), names @ [_, ..]) => Some(NodeSet::of_clusters(clustering, names)?),
        _ => None,
    };
    options.clustering = options.clustering.and(clustering);

    let written = export_with_ids(corpus.graph(), Some(&corpus), &options, output, ids_output.as_mut(), context)?;
    // The ids are committed last, so that a failed export leaves neither file.
    if let Some(output) = ids_output {
        output.commit()?;
    }
    Ok(Summary::of_counts(&written))
}
