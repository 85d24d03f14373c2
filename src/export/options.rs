//! The settings of an export, and which formats can meet them.

use super::hosts::GroupBy;
use super::order::Order;
use crate::conventions::FileKind;
use crate::error::{Error, Result, require};
use crate::graph::lengths::Lengths;
use crate::graph::{Clustering, NodeSet};
use crate::storage::Output;

/// The settings of [`export`](super::export).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The nodes' clusters, which GraphML, GML and DOT hold as an attribute, and tables as two columns.
    pub clustering: Option<Clustering>,
    /// Write the supernode graph of the clustering instead.
    ///
    /// It has a node for each cluster, with the cluster's label as its id and [its size](crate::Graph::node_sizes).
    /// An edge weighs the sum of the edges between two clusters, and each of its directions the sum of theirs.
    /// Formats with attributes also get their number, as `edges`.
    pub quotient: bool,
    /// Write each edge once, without the directions that the graph has kept. Default: every format but METIS gets
    /// each direction as an edge of its own, with its own weight.
    pub undirected: bool,
    /// Give each edge its `length`, as [`index`](crate::index) reckons it. A superedge gets that of its shortest
    /// edge, whose ends are `from` and `to`.
    pub lengths: Option<Lengths>,
    /// The order of the nodes. By clusters, a table lists an undirected edge at both its ends, so that the rows of a
    /// cluster hold all edges at its nodes.
    pub order: Order,
    /// Write a table of the nodes in place of the edges.
    pub nodes: bool,
    /// Write only these nodes and the edges among them. All other options then apply to that subgraph.
    pub only: Option<NodeSet>,
    /// Write the supernode graph of the hosts or domains of ids that are URLs.
    pub group_by: Option<GroupBy>,
    /// The format. Default: the one that the output's name ends in.
    pub to: Option<ExportFormat>,
}

/// A format that a graph can be written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ExportFormat {
    /// A graph file.
    Ocg,
    /// A tab-separated table, with a header.
    Tsv,
    /// The same without a header, unless it has more than ends and weights.
    Edgelist,
    /// A comma-separated table.
    Csv,
    /// A Parquet table.
    Parquet,
    /// METIS's adjacency lists.
    Metis,
    /// Matrix Market.
    Mtx,
    /// GraphML.
    Graphml,
    /// GML.
    Gml,
    /// Graphviz's DOT.
    Dot,
    /// BV, as NAME.graph, NAME.offsets and NAME.properties.
    Webgraph,
    /// The clusters alone, one label a line.
    Labels,
}

impl ExportFormat {
    pub(super) fn ending(self) -> &'static str {
        match self {
            ExportFormat::Ocg => "ocg",
            ExportFormat::Tsv => "tsv",
            ExportFormat::Edgelist => "edgelist",
            ExportFormat::Csv => "csv",
            ExportFormat::Parquet => "parquet",
            ExportFormat::Metis => "metis",
            ExportFormat::Mtx => "mtx",
            ExportFormat::Graphml => "graphml",
            ExportFormat::Gml => "gml",
            ExportFormat::Dot => "dot",
            ExportFormat::Webgraph => "webgraph",
            ExportFormat::Labels => "labels",
        }
    }
}

/// What a format holds beside edges and their weights.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holds {
    /// Any attributes of edges, or of nodes, as columns.
    Columns,
    /// Any attributes of both.
    Attributes,
    /// No edges, and only the nodes' clusters.
    Labels,
    /// Nothing, and its nodes are numbers.
    Numbers,
    /// Ids, in their own order.
    Ids,
}

impl Holds {
    /// Finds the format by the output's name, unless it is given.
    pub(crate) fn of(output: &Output, given: Option<ExportFormat>) -> Result<Holds> {
        let named = FileKind::of(output.name());
        let kind = given.map_or(named, |format| FileKind::of_ending(format.ending()));
        if kind == FileKind::GraphFile {
            FileKind::require_graph_file(output.name())?;
        }
        Ok(match kind {
            _ if kind != named && matches!(named, FileKind::GraphFile | FileKind::Store) => {
                return Err(refusal(output, "this ending would mislead, since --to names another format"));
            }
            FileKind::Unknown | FileKind::Store => {
                let cause = "no format has this ending; use .tsv, .csv, .parquet, .graph, .mtx, .graphml, .gml, .dot or \
                             .ocg, or give --to";
                return Err(refusal(output, cause));
            }
            FileKind::GraphMl | FileKind::Gml | FileKind::Dot => Holds::Attributes,
            FileKind::Labels => Holds::Labels,
            FileKind::Metis | FileKind::MatrixMarket | FileKind::WebGraph => Holds::Numbers,
            FileKind::GraphFile => Holds::Ids,
            _ => Holds::Columns,
        })
    }

    pub(crate) fn edge_attributes(self) -> bool {
        matches!(self, Holds::Columns | Holds::Attributes)
    }
}

fn refusal(output: &Output, cause: &str) -> Error {
    Error::BadOptions(format!("{}: {cause}", output.name().display()))
}

impl ExportOptions {
    /// Checks that the options agree with each other and with the output's format. It does not look into the
    /// clustering, so the command can ask before it reads a graph.
    pub(crate) fn check(&self, output: &Output) -> Result<Holds> {
        let is_ordered = self.order == Order::Clusters;
        require(self.clustering.is_some() || !self.quotient, "--quotient needs --clusters")?;
        require(self.clustering.is_some() || !is_ordered, "--order clusters needs --clusters")?;
        require(!self.quotient || !is_ordered, "--order clusters does not apply to --quotient")?;
        require(
            self.group_by.is_none() || self.clustering.is_none(),
            "--group-by makes its own clusters, and takes no others",
        )?;
        let is_about_edges = self.undirected || self.lengths.is_some();
        require(!self.nodes || !is_about_edges, "--undirected and --lengths do not apply to --nodes")?;
        let with_clusters = self.clustering.is_some() && !self.quotient;
        let holds = Holds::of(output, self.to)?;
        let cause = match holds {
            _ if self.nodes && holds != Holds::Columns => "--nodes writes a table; use .tsv, .csv or .parquet",
            _ if self.lengths.is_some() && !holds.edge_attributes() => {
                "this format cannot hold --lengths; tables, .graphml, .gml and .dot can"
            }
            Holds::Labels if !with_clusters => "one label a line is a clustering, which --clusters gives",
            Holds::Ids if is_ordered => "a graph file has its nodes in id order; every other format takes --order",
            Holds::Ids | Holds::Numbers if with_clusters && !is_ordered => {
                "this format cannot hold clusters; .graphml, .gml and .dot can, and --quotient writes the supernode graph"
            }
            _ => return Ok(holds),
        };
        Err(refusal(output, cause))
    }
}
