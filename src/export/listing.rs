//! A graph as every writer of a format sees it.

use std::ops::Range;

use super::table::Cell;
use super::text;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering, Graph, GraphInfo, Ids, Loop, RowBuffer, parse_natural};
use crate::storage::Output;

/// A node's neighbours, itself among them if it has a loop, with the weights as they were read.
pub(super) type Arcs<'a> = &'a [(u32, f64)];

pub(super) struct Listing<'a> {
    pub(super) info: GraphInfo,
    pub(super) ids: Ids<'a>,
    pub(super) sizes: Option<&'a [u32]>,
    /// Each node's cluster, and each cluster's name.
    clusters: Option<(&'a [u32], Vec<String>)>,
    adjacency: Adjacency<'a>,
    loops: &'a [Loop],
    pub(super) context: &'a Context,
}

impl<'a> Listing<'a> {
    pub(super) fn new(graph: &'a Graph, clustering: Option<&'a Clustering>, context: &'a Context) -> Result<Self> {
        clustering.iter().try_for_each(|clustering| graph.check_labelled(clustering.labels()))?;
        let names = |found: &Clustering| (0..found.cluster_count() as u32).map(|cluster| found.name(cluster)).collect();
        Ok(Listing {
            info: graph.info(),
            adjacency: graph.adjacency(context)?,
            ids: graph.ids(context)?,
            sizes: graph.node_sizes(context)?,
            clusters: clustering.map(|found| (found.labels(), names(found))),
            loops: graph.loops()?,
            context,
        })
    }

    pub(super) fn cluster_of(&self, node: u32) -> Option<&str> {
        self.clusters.as_ref().map(|(labels, names)| names[labels[node as usize] as usize].as_str())
    }

    pub(super) fn cluster_names(&self) -> &[String] {
        self.clusters.as_ref().map_or(&[], |clusters| &clusters.1)
    }

    /// `None` without clusters. GML's integers have 32 bits.
    pub(super) fn cluster_type(&self) -> Option<Cell> {
        let is_number = |name: &String| parse_natural(name.as_bytes()).is_some_and(|number| number < 1 << 31);
        self.clusters.as_ref().map(|(_, names)| if names.iter().all(is_number) { Cell::Integer } else { Cell::Text })
    }

    /// Pieces of the nodes with about equally many edges.
    pub(super) fn pieces(&self) -> Vec<Range<usize>> {
        self.adjacency.chunks().iter().map(|chunk| chunk.nodes.start as usize..chunk.nodes.end as usize).collect()
    }

    pub(super) fn for_each_row(&self, nodes: Range<usize>, mut visit: impl FnMut(u32, Arcs)) {
        let (mut buffer, mut arcs) = (RowBuffer::default(), Vec::new());
        for node in nodes.start as u32..nodes.end as u32 {
            self.adjacency.row(node, &mut buffer).list_as_stored(node, self.loops, &mut arcs);
            visit(node, &arcs);
        }
    }

    /// Each edge once, from its earlier end.
    pub(super) fn for_each_edge(&self, nodes: Range<usize>, mut visit: impl FnMut([u32; 2], Option<f64>)) {
        self.for_each_row(nodes, |node, arcs| {
            for &(other, weight) in arcs.iter().filter(|arc| arc.0 >= node) {
                visit([node, other], self.info.weighted.then_some(weight));
            }
        });
    }

    pub(super) fn write_nodes(&self, output: &mut Output, line_of: impl Fn(u32) -> String + Sync) -> Result<()> {
        let text_of = |nodes: Range<usize>| String::from_iter(nodes.map(|node| line_of(node as u32))).into_bytes();
        text::write_pieces(output, &self.pieces(), text_of, self.context)
    }

    pub(super) fn write_edges(
        &self,
        output: &mut Output,
        put: impl Fn(&mut Vec<u8>, [u32; 2], Option<f64>) + Sync,
    ) -> Result<()> {
        let text_of = |nodes| {
            let mut text = Vec::new();
            self.for_each_edge(nodes, |ends, weight| put(&mut text, ends, weight));
            text
        };
        text::write_pieces(output, &self.pieces(), text_of, self.context)
    }

    /// For a format that numbers its nodes from 1.
    pub(super) fn mention_numbering(&self) {
        let is_own_number = |node: u64| self.ids.text(node as usize) == (node + 1).to_string();
        let last = self.info.nodes.checked_sub(1);
        if !last.is_none_or(|last| self.ids.are_natural_numbers() && is_own_number(0) && is_own_number(last)) {
            self.context.notice(
                "this format numbers the nodes from 1, in id order; --write-ids FILE keeps their ids for --labels",
            );
        }
    }

    pub(super) fn has_whole_weights(&self, below: f64) -> bool {
        let mut are_whole = true;
        if self.info.weighted {
            self.for_each_row(0..self.info.nodes as usize, |_, arcs| {
                are_whole &= arcs.iter().all(|arc| arc.1.fract() == 0.0 && arc.1 < below);
            });
        }
        are_whole
    }
}
