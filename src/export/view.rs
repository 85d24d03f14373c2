//! Presents a graph and its attributes to the writers of the graph formats.

use itertools::Itertools;

use super::attributes::{Attribute, Value};
use super::items::Items;
use super::order::ClusterOrder;
use super::rows::ValueType;
use crate::context::Context;
use crate::error::Result;
use crate::graph::lengths::Lengths;
use crate::graph::{
    Adjacency, ArcPair, Clustering, Corpus, Graph, GraphInfo, Ids, Loop, RowBuffer, StoredDirections, Superedges,
    loop_weight_at,
};

/// An edge. It leads from its source to its target, or if the view has no directions, the source is not the later end.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) source: u32,
    pub(super) target: u32,
    /// `None` in an unweighted graph.
    pub(super) weight: Option<f64>,
    /// Its arc in the source's row. A loop has none.
    arc: Option<usize>,
}

/// Everything about a graph that a format may hold: its nodes' ids, its edges with the loops, and attributes.
pub(super) struct GraphView<'a> {
    /// The graph's counts. It is `directed` if the view has directions.
    pub(super) info: GraphInfo,
    pub(super) ids: Ids<'a>,
    /// The nodes' sizes, if this is a supernode graph.
    pub(super) sizes: Option<&'a [u32]>,
    /// The nodes' sizes and clusters, which a table of edges has for both ends.
    pub(super) end_attributes: Vec<Attribute<'a, u32>>,
    /// The nodes' types and texts.
    text_attributes: Vec<Attribute<'a, u32>>,
    /// The first is the weight, if there is one.
    pub(super) edge_attributes: Vec<Attribute<'a, Edge>>,
    /// `None` for id order.
    order: Option<ClusterOrder>,
    adjacency: Adjacency<'a>,
    directions: Option<StoredDirections<'a>>,
    loops: &'a [Loop],
    pub(super) context: &'a Context,
}

impl<'a> GraphView<'a> {
    /// Makes a view without directions, in id order, with the sizes and weights that the graph has.
    pub(super) fn new(graph: &'a Graph, context: &'a Context) -> Result<Self> {
        let sizes = graph.node_sizes(context)?;
        let size = sizes.map(|sizes| {
            Attribute::new("size", ValueType::Integer, |node: u32| Value::Integer(sizes[node as usize].into()))
        });
        let weight = Attribute::new("weight", ValueType::Real, |edge: Edge| Value::Real(edge.weight.unwrap_or(1.0)));
        Ok(GraphView {
            info: GraphInfo { directed: false, ..graph.info() },
            ids: graph.ids(context)?,
            sizes,
            end_attributes: Vec::from_iter(size),
            text_attributes: Vec::new(),
            edge_attributes: Vec::from_iter(graph.info().weighted.then_some(weight)),
            order: None,
            adjacency: graph.adjacency(context)?,
            directions: None,
            loops: graph.loops()?,
            context,
        })
    }

    /// Gives the nodes their clusters. The clustering must fit the graph.
    pub(super) fn add_clusters(&mut self, clustering: &'a Clustering) {
        self.end_attributes.push(Attribute::cluster_name(clustering).through(clustering.labels()));
    }

    /// Lists the nodes cluster by cluster.
    pub(super) fn order_by(&mut self, clustering: &Clustering) -> Result<()> {
        self.order = Some(ClusterOrder::new(clustering, self.context)?);
        Ok(())
    }

    /// Gives the nodes their texts. Those of a subgraph have the numbers `originals` in the corpus.
    pub(super) fn add_texts(&mut self, corpus: &'a Corpus, originals: Option<&'a [u32]>) {
        let of_own_nodes = |attribute| originals.into_iter().fold(attribute, Attribute::through);
        self.text_attributes = Attribute::type_and_text(corpus).into_iter().map(of_own_nodes).collect();
    }

    pub(super) fn add_lengths(&mut self, lengths: Lengths) {
        let rows = self.adjacency.clone();
        self.edge_attributes.push(Attribute::new("length", ValueType::Real, move |edge: Edge| {
            // A direction is as long as its edge.
            let weight = rows.weights.zip(edge.arc).map(|(weights, arc)| weights[arc]).or(edge.weight);
            Value::Real(lengths.of_edge(&rows, [edge.source, edge.target], weight.unwrap_or(1.0)))
        }));
    }

    /// Gives each superedge its number of edges and, with the `ids` of the original graph, the shortest of them.
    pub(super) fn add_superedges(&mut self, superedges: &'a Superedges, ids: Option<Ids<'a>>) {
        let of = |edge: Edge| superedges.get(edge.source, edge.arc);
        let attributes = &mut self.edge_attributes;
        attributes.push(Attribute::new("edges", ValueType::Integer, move |edge| Value::Integer(of(edge).edges)));
        let Some(ids) = ids else { return };
        attributes.push(Attribute::new("length", ValueType::Real, move |edge| Value::Real(of(edge).length)));
        for (end, name) in ["from", "to"].into_iter().enumerate() {
            let id_of = move |edge| Value::of_id(ids, of(edge).ends[end]);
            attributes.push(Attribute::new(name, ValueType::of_ids(ids), id_of));
        }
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

    pub(super) fn node_attributes(&self) -> impl Iterator<Item = &Attribute<'a, u32>> {
        self.end_attributes.iter().chain(&self.text_attributes)
    }

    /// Returns the name of a node's cluster, or nothing without clusters.
    pub(super) fn cluster_of(&self, node: u32) -> String {
        let cluster = self.end_attributes.iter().find(|attribute| attribute.name == "cluster");
        cluster.map(|cluster| cluster.of(node).text().into_owned()).unwrap_or_default()
    }

    pub(super) fn is_ordered_by_cluster(&self) -> bool {
        self.order.is_some()
    }

    /// Lists the nodes in the order in which they are written.
    pub(super) fn nodes_in_order(&self) -> impl Iterator<Item = u32> {
        (0..self.node_count()).map(|place| self.order.as_ref().map_or(place, |order| order.nodes[place as usize]))
    }

    /// Returns a node's place in that order.
    #[inline]
    pub(super) fn place(&self, node: u32) -> u32 {
        self.order.as_ref().map_or(node, |order| order.places[node as usize])
    }

    /// Returns the length of a node's id and of its cluster's name, unless they are short numbers.
    fn text_bytes(&self, node: u32) -> usize {
        let is_text = !self.ids.are_natural_numbers();
        let id_bytes = if is_text { self.ids.get(node as usize, &mut itoa::Buffer::new()).len() } else { 0 };
        id_bytes + self.end_attributes.iter().map(|attribute| attribute.text_bytes(node)).sum::<usize>()
    }

    /// Lists the edges at a node, by their other end: all of them, or with directions those that leave it.
    pub(super) fn edges_at(&self, source: u32, buffer: &mut RowBuffer) -> impl Iterator<Item = Edge> + use<'_, 'a> {
        let weight_of = move |arc: usize| match self.directions {
            Some(directions) => directions.of_arc(arc).outward,
            None => self.adjacency.weights.map_or(1.0, |weights| weights[arc]),
        };
        let targets = self.adjacency.row(source, buffer).targets.to_vec();
        let arcs = targets.into_iter().zip(self.adjacency.arcs(source));
        let arcs = arcs.map(move |(target, arc)| (target, weight_of(arc), Some(arc)));
        let own_loop = loop_weight_at(self.loops, source).map(|weight| (source, weight, None));
        let present = arcs.filter(|&(_, weight, _)| weight > 0.0).merge_by(own_loop, |a, b| a.0 < b.0);
        let is_weighted = self.info.weighted;
        present.map(move |(target, weight, arc)| Edge { source, target, weight: is_weighted.then_some(weight), arc })
    }

    pub(super) fn degree(&self, node: u32) -> usize {
        self.adjacency.degree(node)
    }

    /// Appends the places of the targets of [those edges](Self::edges_at), in ascending order.
    pub(super) fn list_places_of_targets(&self, source: u32, buffer: &mut RowBuffer, places: &mut Vec<u32>) {
        let targets = self.adjacency.row(source, buffer).targets;
        match self.directions {
            Some(directions) => {
                let arcs = targets.iter().zip(self.adjacency.arcs(source));
                places.extend(arcs.filter(|&(_, arc)| directions.of_arc(arc).outward > 0.0).map(|(target, _)| target));
            }
            None => places.extend_from_slice(targets),
        }
        places.extend(loop_weight_at(self.loops, source).map(|_| source));
        if self.order.is_some() || !self.loops.is_empty() {
            places.iter_mut().for_each(|target| *target = self.place(*target));
            places.sort();
        }
    }

    /// Lists the edges that are written with this node as their source: its `whole` row, or else each edge once.
    pub(super) fn own_edges(
        &self,
        node: u32,
        whole: bool,
        buffer: &mut RowBuffer,
    ) -> impl Iterator<Item = Edge> + use<'_, 'a> {
        let first_place = if self.info.directed || whole { 0 } else { self.place(node) };
        self.edges_at(node, buffer).filter(move |edge| self.place(edge.target) >= first_place)
    }

    /// Lists each edge once, in the order in which they are written.
    pub(super) fn all_edges(&self) -> impl Iterator<Item = Edge> {
        let mut buffer = RowBuffer::default();
        self.nodes_in_order().flat_map(move |node| self.own_edges(node, false, &mut buffer))
    }

    pub(super) fn nodes(&self) -> Items<'_, u32> {
        Items::of(self.nodes_in_order(), |node| {
            self.text_bytes(node) + self.text_attributes.iter().map(|text| text.text_bytes(node)).sum::<usize>()
        })
    }

    pub(super) fn edges(&self) -> Items<'_, Edge> {
        self.list_edges(false, false)
    }

    /// Lists the rows of a table of edges. It has no other place for nodes, so a supernode without edges gets a loop
    /// of weight 0, and in the order of clusters each node has all its edges.
    pub(super) fn table_rows(&self) -> Items<'_, Edge> {
        self.list_edges(self.sizes.is_some(), self.is_ordered_by_cluster())
    }

    fn list_edges(&self, empty_loops: bool, whole_rows: bool) -> Items<'_, Edge> {
        let mut buffer = RowBuffer::default();
        let edges = self.nodes_in_order().flat_map(move |node| {
            let needs_loop =
                empty_loops && self.adjacency.degree(node) == 0 && loop_weight_at(self.loops, node).is_none();
            let empty_loop = needs_loop.then_some(Edge { source: node, target: node, weight: Some(0.0), arc: None });
            let source_bytes = self.text_bytes(node);
            self.own_edges(node, whole_rows, &mut buffer).chain(empty_loop).map(move |edge| {
                let own_bytes: usize = self.edge_attributes.iter().map(|own| own.text_bytes(edge)).sum();
                (edge, source_bytes + self.text_bytes(edge.target) + own_bytes)
            })
        });
        Items::new((!self.info.directed).then_some(self.info.edges << u8::from(whole_rows)), edges)
    }

    /// Warns that a format which numbers its nodes from `first` loses their ids, unless the ids are those numbers.
    pub(super) fn warn_if_renumbered(&self, first: u32) {
        let Some(last) = self.node_count().checked_sub(1) else { return };
        let keeps_id = |node: u32| self.ids.text(node as usize) == (node + first).to_string();
        // Ids ascend, so the first and the last settle it.
        let keeps_all_ids = self.ids.are_natural_numbers() && keeps_id(0) && keeps_id(last);
        if !keeps_all_ids || self.is_ordered_by_cluster() {
            let order = if self.is_ordered_by_cluster() { "cluster by cluster" } else { "in id order" };
            self.context.notice(format!(
                "this format numbers the nodes from {first}, {order}; --write-ids FILE keeps their ids for --labels"
            ));
        }
    }

    /// Returns the weights of all arcs but the loops, or nothing for an unweighted graph.
    pub(super) fn weights(&self) -> &[f64] {
        self.adjacency.weights.unwrap_or_default()
    }
}
