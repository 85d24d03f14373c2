//! Sets the planted partition up for a graph, each of whose components it models apart.
//!
//! Memory: 4 bytes a node if there are several components, 8 more if there are weights, and about 160 a component.

use super::Grid;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering, Forest, NO_NODE, components_where};
use crate::parallel::for_each_item;
use crate::quality::planted::Component;

/// A graph's components, and what each node brings to its own.
#[derive(Default)]
pub(crate) struct Model {
    /// The largest first. All isolated nodes count as one, which has no edges.
    pub(crate) components: Vec<Component>,
    /// `None` if there is only one component.
    labels: Option<Clustering>,
    /// The weighted degrees. Empty if they are the degrees.
    volumes: Vec<f64>,
}

impl Model {
    /// Finds the components. Those whose nodes share a label of `joined` count as one.
    pub(crate) fn new(graph: &Adjacency, joined: Option<&[u32]>, context: &Context) -> Result<Model> {
        let mut roots = components_where(graph, |_, _| true, context)?;
        if let Some(joined) = joined {
            let forest = Forest::of_roots(roots);
            let mut first_nodes = vec![NO_NODE; joined.len()];
            for (&label, node) in joined.iter().zip(0..).filter(|(label, _)| **label != NO_NODE) {
                let first = &mut first_nodes[label as usize];
                *first = node.min(*first);
                forest.unite(*first, node);
            }
            roots = forest.into_roots();
        }
        let is_isolated =
            |node: usize| graph.degree(node as u32) == 0 && joined.is_none_or(|joined| joined[node] == NO_NODE);
        if let Some(first) = (0..roots.len()).find(|&node| is_isolated(node)) {
            for_each_item(&mut roots, |node, root| *root = if is_isolated(node) { first as u32 } else { *root });
        }
        Ok(Model::of_components(graph, Clustering::from_labels(roots)))
    }

    /// Takes the clusters of `labels`, between which there are no edges, for the components.
    pub(crate) fn of_components(graph: &Adjacency, labels: Clustering) -> Model {
        let component_of = |node: usize| labels.labels()[node];
        let components = Component::all_of(graph, labels.cluster_count(), |node| component_of(node as usize));
        let mut volumes = if graph.is_weighted() { graph.map_rows(|row| row.weight_sum()) } else { Vec::new() };
        for (node, volume) in volumes.iter_mut().enumerate().filter(|(_, volume)| **volume > 0.0) {
            *volume = Grid::for_total(components[component_of(node) as usize].volume).round(*volume);
        }
        Model { labels: (components.len() > 1).then_some(labels), components, volumes }
    }

    #[inline(always)]
    pub(crate) fn component_of(&self, node: u32) -> usize {
        self.labels.as_ref().map_or(0, |labels| labels.labels()[node as usize] as usize)
    }

    #[inline(always)]
    pub(super) fn volume_of(&self, graph: &Adjacency, node: u32) -> f64 {
        if self.volumes.is_empty() { graph.degree(node) as f64 } else { self.volumes[node as usize] }
    }

    /// The number of edges in all components.
    pub(crate) fn edges(&self) -> u64 {
        self.components.iter().map(|component| component.edges).sum()
    }

    /// Splits each of some clusters along the components.
    pub(crate) fn split(&self, clusters: &mut [u32]) {
        if let Some(labels) = &self.labels {
            labels.split(clusters);
        }
    }
}
