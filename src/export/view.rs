//! Presents a graph, and maybe its clusters, to the writers of the graph formats.

use std::ops::Range;

use super::column::ValueType;
use super::text;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering, Graph, GraphInfo, Ids, Loop, RowBuffer, parse_natural};
use crate::storage::Output;

/// A node's neighbours, itself among them if it has a loop, each with the edge's weight as it was read.
pub(super) type Arcs<'a> = &'a [(u32, f64)];

/// An undirected edge, whose source is not after its target.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) source: u32,
    pub(super) target: u32,
    /// `None` in an unweighted graph.
    pub(super) weight: Option<f64>,
}

/// The clusters that are written along with a graph.
struct Clusters<'a> {
    /// Each node's cluster.
    labels: &'a [u32],
    /// Each cluster's name.
    names: Vec<String>,
}

impl<'a> Clusters<'a> {
    fn new(clustering: &'a Clustering) -> Self {
        let names = (0..clustering.cluster_count() as u32).map(|cluster| clustering.name(cluster)).collect();
        Clusters { labels: clustering.labels(), names }
    }
}

/// Everything about a graph that a format may hold: its nodes' ids, sizes and clusters, and its edges with the loops.
pub(super) struct GraphView<'a> {
    pub(super) info: GraphInfo,
    pub(super) ids: Ids<'a>,
    /// The nodes' sizes, if this is a supernode graph.
    pub(super) sizes: Option<&'a [u32]>,
    clusters: Option<Clusters<'a>>,
    adjacency: Adjacency<'a>,
    loops: &'a [Loop],
    pub(super) context: &'a Context,
}

impl<'a> GraphView<'a> {
    pub(super) fn new(graph: &'a Graph, clustering: Option<&'a Clustering>, context: &'a Context) -> Result<Self> {
        if let Some(clustering) = clustering {
            graph.check_labelled(clustering.labels())?;
        }
        Ok(GraphView {
            info: graph.info(),
            adjacency: graph.adjacency(context)?,
            ids: graph.ids(context)?,
            sizes: graph.node_sizes(context)?,
            clusters: clustering.map(Clusters::new),
            loops: graph.loops()?,
            context,
        })
    }

    pub(super) fn node_count(&self) -> usize {
        self.info.nodes as usize
    }

    /// Returns the size of a supernode, or `None` in any other graph.
    pub(super) fn size_of(&self, node: u32) -> Option<u32> {
        self.sizes.map(|sizes| sizes[node as usize])
    }

    /// Returns the name of the node's cluster, or `None` without clusters.
    pub(super) fn cluster_of(&self, node: u32) -> Option<&str> {
        let Clusters { labels, names } = self.clusters.as_ref()?;
        Some(&names[labels[node as usize] as usize])
    }

    /// Returns the names of all clusters, if there are any.
    pub(super) fn cluster_names(&self) -> &[String] {
        match &self.clusters {
            Some(clusters) => &clusters.names,
            None => &[],
        }
    }

    /// Returns the type that holds the clusters' names, or `None` without clusters.
    pub(super) fn cluster_type(&self) -> Option<ValueType> {
        let names = &self.clusters.as_ref()?.names;
        // GML's integers have 32 bits.
        let is_integer = |name: &String| parse_natural(name.as_bytes()).is_some_and(|number| number < 1 << 31);
        Some(if names.iter().all(is_integer) { ValueType::Integer } else { ValueType::Text })
    }

    /// Cuts the nodes into ranges with about equally many edges.
    pub(super) fn pieces(&self) -> Vec<Range<usize>> {
        let chunks = self.adjacency.chunks();
        chunks.iter().map(|chunk| chunk.nodes.start as usize..chunk.nodes.end as usize).collect()
    }

    /// Visits each of the nodes with its arcs.
    pub(super) fn for_each_row(&self, nodes: Range<usize>, mut visit: impl FnMut(u32, Arcs)) {
        let mut buffer = RowBuffer::default();
        let mut arcs = Vec::new();
        for node in nodes.start as u32..nodes.end as u32 {
            self.adjacency.row(node, &mut buffer).list_as_stored(node, self.loops, &mut arcs);
            visit(node, &arcs);
        }
    }

    /// Visits each edge whose earlier end is among the nodes.
    pub(super) fn for_each_edge(&self, nodes: Range<usize>, mut visit: impl FnMut(Edge)) {
        self.for_each_row(nodes, |source, arcs| {
            for &(target, weight) in arcs {
                if target >= source {
                    visit(Edge { source, target, weight: self.info.weighted.then_some(weight) });
                }
            }
        });
    }

    /// Writes the text that `text_of_node` returns for each node, in order.
    pub(super) fn write_nodes(&self, output: &mut Output, text_of_node: impl Fn(u32) -> String + Sync) -> Result<()> {
        let text_of = |nodes: Range<usize>| String::from_iter(nodes.map(|node| text_of_node(node as u32))).into_bytes();
        text::write_pieces(output, &self.pieces(), text_of, self.context)
    }

    /// Writes the text that `push_edge` appends for each edge, in order.
    pub(super) fn write_edges(&self, output: &mut Output, push_edge: impl Fn(&mut Vec<u8>, Edge) + Sync) -> Result<()> {
        let text_of = |nodes| {
            let mut text = Vec::new();
            self.for_each_edge(nodes, |edge| push_edge(&mut text, edge));
            text
        };
        text::write_pieces(output, &self.pieces(), text_of, self.context)
    }

    /// Warns that a format which numbers its nodes from 1 loses their ids, unless the ids are those numbers.
    pub(super) fn warn_if_renumbered(&self) {
        let Some(last) = self.node_count().checked_sub(1) else { return };
        let keeps_id = |node: usize| self.ids.text(node) == (node + 1).to_string();
        // Ids ascend, so the first and the last settle it.
        let keeps_all_ids = self.ids.are_natural_numbers() && keeps_id(0) && keeps_id(last);
        if !keeps_all_ids {
            self.context.notice(
                "this format numbers the nodes from 1, in id order; --write-ids FILE keeps their ids for --labels",
            );
        }
    }

    /// Tells whether every weight is a whole number below `limit`.
    pub(super) fn has_whole_weights_below(&self, limit: f64) -> bool {
        let mut are_whole = true;
        if self.info.weighted {
            self.for_each_row(0..self.node_count(), |_, arcs| {
                are_whole &= arcs.iter().all(|&(_, weight)| weight.fract() == 0.0 && weight < limit);
            });
        }
        are_whole
    }
}
