//! Presents a graph, and maybe its clusters, to the writers of the graph formats.

use super::items::Items;
use super::rows::ValueType;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Adjacency, Clustering, DirectedRows, Graph, GraphInfo, Ids, Loop, RowBuffer};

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
    /// The rows, with their weights as they were read.
    adjacency: Adjacency<'a>,
    directions: Option<DirectedRows<'a>>,
    loops: &'a [Loop],
    pub(super) context: &'a Context,
}

impl<'a> GraphView<'a> {
    /// Makes a view without directions.
    pub(super) fn new(graph: &'a Graph, clustering: Option<&'a Clustering>, context: &'a Context) -> Result<Self> {
        clustering.map(|clustering| graph.check_labelled(clustering.labels())).transpose()?;
        let mut adjacency = graph.adjacency(context)?;
        adjacency.scale = 1.0;
        let mut view = GraphView {
            info: GraphInfo { directed: false, ..graph.info() },
            ids: graph.ids(context)?,
            sizes: graph.node_sizes(context)?,
            clustering,
            cluster_type: None,
            adjacency,
            directions: None,
            loops: graph.loops()?,
            context,
        };
        view.cluster_type = clustering.map(|_| ValueType::of_names(view.cluster_names()));
        Ok(view)
    }

    /// Makes each direction that the graph has kept an edge of its own.
    pub(super) fn follow_directions(&mut self, graph: &'a Graph) -> Result<()> {
        self.directions = graph.unscaled_directions(self.context)?;
        self.info.directed = self.directions.is_some();
        if self.has_edge_unlike_its_directions() {
            self.context.notice(
                "each direction is written with its own weight, and some edges do not weigh the sum of their two; \
                 --undirected writes the edges' weights",
            );
        }
        Ok(())
    }

    fn has_edge_unlike_its_directions(&self) -> bool {
        let (Some(rows), Some(weights)) = (&self.directions, self.adjacency.weights) else { return false };
        let mut weights = weights.iter();
        let mut buffer = RowBuffer::default();
        (0..self.node_count()).any(|node| {
            let mut differs = false;
            rows.for_each(node, &mut buffer, |_, pair| {
                differs |= weights.next().is_some_and(|edge| ((pair.outward + pair.inward) / edge - 1.0).abs() > 1e-9);
            });
            differs
        })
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

    /// Visits the edges at a node, by their other end: all of them, or with directions those that leave it.
    pub(super) fn for_each_edge_at(
        &self,
        source: u32,
        buffer: &mut RowBuffer,
        mut visit: impl FnMut(Edge) -> Result<()>,
    ) -> Result<()> {
        let mut result: Result<(), Error> = Ok(());
        let mut emit = |target: u32, weight: f64| {
            if result.is_ok() && weight > 0.0 {
                result = visit(Edge { source, target, weight: self.info.weighted.then_some(weight) });
            }
        };
        let mut own_loop = self.loop_at(source);
        let mut emit_after_loop = |target: u32, weight: f64| {
            if let Some(weight) = own_loop.take_if(|_| target > source) {
                emit(source, weight);
            }
            emit(target, weight);
        };
        match &self.directions {
            Some(rows) => rows.for_each(source, buffer, |target, pair| emit_after_loop(target, pair.outward)),
            None => self.adjacency.row(source, buffer).for_each(emit_after_loop),
        }
        emit(source, own_loop.unwrap_or(0.0));
        result
    }

    fn loop_at(&self, node: u32) -> Option<f64> {
        let index = self.loops.binary_search_by_key(&u64::from(node), |edge| edge.node).ok()?;
        Some(self.loops[index].weight)
    }

    /// Visits each edge once, in the order in which they are written.
    pub(super) fn for_each_edge(&self, mut visit: impl FnMut(Edge) -> Result<()>) -> Result<()> {
        let mut buffer = RowBuffer::default();
        (0..self.node_count()).try_for_each(|node| {
            self.context.check_cancelled()?;
            self.for_each_own_edge(node, &mut buffer, &mut visit)
        })
    }

    /// Visits the edges that are written with this node as their source.
    pub(super) fn for_each_own_edge(
        &self,
        node: u32,
        buffer: &mut RowBuffer,
        mut visit: impl FnMut(Edge) -> Result<()>,
    ) -> Result<()> {
        let is_own = |edge: Edge| self.info.directed || edge.target >= node;
        self.for_each_edge_at(node, buffer, |edge| if is_own(edge) { visit(edge) } else { Ok(()) })
    }

    pub(super) fn nodes(&self) -> Items<'_, u32> {
        Items::of(0..self.node_count(), |&node| self.text_bytes(node))
    }

    pub(super) fn edges(&self) -> Items<'_, Edge> {
        self.edges_and(false)
    }

    /// Lists the edges, and with `empty_loops` a loop of weight 0 at each node that has none.
    pub(super) fn edges_and(&self, empty_loops: bool) -> Items<'_, Edge> {
        Items::new((!self.info.directed).then_some(self.info.edges), move |push| {
            let mut buffer = RowBuffer::default();
            (0..self.node_count()).try_for_each(|node| {
                let source_bytes = self.text_bytes(node);
                let mut push = |edge: Edge| push(edge, source_bytes + self.text_bytes(edge.target));
                if empty_loops && self.adjacency.degree(node) == 0 && self.loop_at(node).is_none() {
                    return push(Edge { source: node, target: node, weight: Some(0.0) });
                }
                self.for_each_own_edge(node, &mut buffer, push)
            })
        })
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
