//! Presents a graph, and maybe its clusters, to the writers of the graph formats.

use itertools::Itertools;

use super::items::Items;
use super::rows::ValueType;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, ArcPair, Clustering, Graph, GraphInfo, Ids, Loop, RowBuffer, StoredDirections};

/// An edge. It leads from its source to its target, or if the view has no directions, the source is not the later end.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) source: u32,
    pub(super) target: u32,
    /// `None` in an unweighted graph.
    pub(super) weight: Option<f64>,
}

/// Everything about a graph that a format may hold: its nodes' ids, sizes and clusters, and its edges with the loops.
pub(super) struct GraphView<'a> {
    /// The graph's counts. It is `directed` if the view has directions.
    pub(super) info: GraphInfo,
    pub(super) ids: Ids<'a>,
    /// The nodes' sizes, if this is a supernode graph.
    pub(super) sizes: Option<&'a [u32]>,
    clustering: Option<&'a Clustering>,
    /// The type that holds the clusters' names, or `None` without clusters.
    pub(super) cluster_type: Option<ValueType>,
    adjacency: Adjacency<'a>,
    directions: Option<StoredDirections<'a>>,
    loops: &'a [Loop],
    pub(super) context: &'a Context,
}

impl<'a> GraphView<'a> {
    /// Makes a view without directions.
    pub(super) fn new(graph: &'a Graph, clustering: Option<&'a Clustering>, context: &'a Context) -> Result<Self> {
        clustering.map(|clustering| graph.check_labelled(clustering.labels())).transpose()?;
        let mut view = GraphView {
            info: GraphInfo { directed: false, ..graph.info() },
            ids: graph.ids(context)?,
            sizes: graph.node_sizes(context)?,
            clustering,
            cluster_type: None,
            adjacency: graph.adjacency(context)?,
            directions: None,
            loops: graph.loops()?,
            context,
        };
        view.cluster_type = clustering.map(|_| ValueType::of_names(view.cluster_names()));
        Ok(view)
    }

    /// Makes each direction that the graph has kept an edge of its own.
    pub(super) fn follow_directions(&mut self, graph: &'a Graph) -> Result<()> {
        self.directions = StoredDirections::of(graph, self.context)?;
        self.info.directed = self.directions.is_some();
        let is_sum = |pair: ArcPair, edge: f64| ((pair.outward + pair.inward) / edge - 1.0).abs() <= 1e-9;
        if let Some(directions) = self.directions
            && !self.weights().iter().enumerate().all(|(arc, &edge)| is_sum(directions.of_arc(arc), edge))
        {
            self.context.notice(
                "each direction is written with its own weight, and some edges do not weigh the sum of their two; \
                 --undirected writes the edges' weights",
            );
        }
        Ok(())
    }

    pub(super) fn node_count(&self) -> u32 {
        self.info.nodes as u32
    }

    /// Returns the size of a supernode, or `None` in any other graph.
    pub(super) fn size_of(&self, node: u32) -> Option<u32> {
        self.sizes.map(|sizes| sizes[node as usize])
    }

    /// Returns the name of the node's cluster, or `None` without clusters.
    pub(super) fn cluster_of(&self, node: u32) -> Option<String> {
        self.clustering.map(|clustering| clustering.name(clustering.labels()[node as usize]))
    }

    /// Lists the names of all clusters, if there are any.
    pub(super) fn cluster_names(&self) -> impl Iterator<Item = String> {
        self.clustering.into_iter().flat_map(|it| (0..it.cluster_count() as u32).map(|cluster| it.name(cluster)))
    }

    /// Returns the length of a node's id and of its cluster's name, unless they are short numbers.
    fn text_bytes(&self, node: u32) -> usize {
        let name = if self.cluster_type == Some(ValueType::Text) { self.cluster_of(node) } else { None };
        let is_text = !self.ids.are_natural_numbers();
        let id_bytes = if is_text { self.ids.get(node as usize, &mut itoa::Buffer::new()).len() } else { 0 };
        id_bytes + name.map_or(0, |name| name.len())
    }

    /// Lists the edges at a node, by their other end: all of them, or with directions those that leave it.
    pub(super) fn edges_at(&self, source: u32, buffer: &mut RowBuffer) -> impl Iterator<Item = Edge> + use<'_, 'a> {
        let weight_of = |arc: usize| match self.directions {
            Some(directions) => directions.of_arc(arc).outward,
            None => self.adjacency.weights.map_or(1.0, |weights| weights[arc]),
        };
        let targets = self.adjacency.row(source, buffer).targets.to_vec();
        let arcs = targets.into_iter().zip(self.adjacency.arcs(source).map(weight_of));
        let own_loop = self.loop_at(source).map(|weight| (source, weight));
        let present = arcs.filter(|&(_, weight)| weight > 0.0).merge_by(own_loop, |a, b| a.0 < b.0);
        present.map(move |(target, weight)| Edge { source, target, weight: self.info.weighted.then_some(weight) })
    }

    fn loop_at(&self, node: u32) -> Option<f64> {
        let index = self.loops.binary_search_by_key(&u64::from(node), |edge| edge.node).ok()?;
        Some(self.loops[index].weight)
    }

    /// Lists the edges that are written with this node as their source.
    pub(super) fn own_edges(&self, node: u32, buffer: &mut RowBuffer) -> impl Iterator<Item = Edge> + use<'_, 'a> {
        let first_target = if self.info.directed { 0 } else { node };
        self.edges_at(node, buffer).skip_while(move |edge| edge.target < first_target)
    }

    /// Lists each edge once, in the order in which they are written.
    pub(super) fn all_edges(&self) -> impl Iterator<Item = Edge> {
        let mut buffer = RowBuffer::default();
        (0..self.node_count()).flat_map(move |node| self.own_edges(node, &mut buffer))
    }

    pub(super) fn nodes(&self) -> Items<'_, u32> {
        Items::of(0..self.node_count(), |node| self.text_bytes(node))
    }

    pub(super) fn edges(&self) -> Items<'_, Edge> {
        self.edges_and(false)
    }

    /// Lists the edges to write, and with `empty_loops` a loop of weight 0 at each node that has none.
    pub(super) fn edges_and(&self, empty_loops: bool) -> Items<'_, Edge> {
        let mut buffer = RowBuffer::default();
        let edges = (0..self.node_count()).flat_map(move |node| {
            let needs_loop = empty_loops && self.adjacency.degree(node) == 0 && self.loop_at(node).is_none();
            let empty_loop = needs_loop.then_some(Edge { source: node, target: node, weight: Some(0.0) });
            let source_bytes = self.text_bytes(node);
            let edges = self.own_edges(node, &mut buffer).chain(empty_loop);
            edges.map(move |edge| (edge, source_bytes + self.text_bytes(edge.target)))
        });
        Items::new((!self.info.directed).then_some(self.info.edges), edges)
    }

    /// Warns that a format which numbers its nodes from 1 loses their ids, unless the ids are those numbers.
    pub(super) fn warn_if_renumbered(&self) {
        let Some(last) = self.node_count().checked_sub(1) else { return };
        let keeps_id = |node: u32| self.ids.text(node as usize) == (node + 1).to_string();
        // Ids ascend, so the first and the last settle it.
        let keeps_all_ids = self.ids.are_natural_numbers() && keeps_id(0) && keeps_id(last);
        if !keeps_all_ids {
            self.context.notice(
                "this format numbers the nodes from 1, in id order; --write-ids FILE keeps their ids for --labels",
            );
        }
    }

    /// Returns the weights of all arcs but the loops, or nothing for an unweighted graph.
    pub(super) fn weights(&self) -> &[f64] {
        self.adjacency.weights.unwrap_or_default()
    }
}
