//! Gathers all that the figures and the table show.
//!
//! Clusters are numbered from the largest down, so the largest few are those with the lowest numbers.

use std::collections::BTreeMap;
use std::ops::Range;

use super::markup::{Labels, percent, thousands};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering, RowBuffer, Tally};
use crate::quality::{ClusterFacts, Description};

/// The most clusters in the table.
const MAX_LISTED_CLUSTERS: usize = 1000;
/// The most clusters on the map.
const MAX_MAPPED_CLUSTERS: usize = 600;
/// The most nodes of a graph that is drawn itself.
const MAX_DRAWN_NODES: usize = 1000;
/// The most edges of a graph that is drawn itself.
const MAX_DRAWN_EDGES: u64 = 20_000;
/// The most rows and columns of the adjacency matrix. A bin's number must fit 8 bits.
const MAX_BINS: usize = 200;

/// The facts about a clustered graph from which the page is drawn.
pub(super) struct Survey<'a> {
    pub(super) labels: Labels<'a>,
    pub(super) clustering: &'a Clustering,
    /// The size of every cluster.
    pub(super) sizes: Vec<u32>,
    /// The largest clusters, which the table lists.
    pub(super) listed: Vec<ClusterFacts<'a>>,
    /// How many of the largest clusters are on the map.
    pub(super) mapped_count: usize,
    /// The weight between each two mapped clusters that an edge joins, the lesser number first.
    pub(super) links: BTreeMap<[u32; 2], f64>,
    /// The number of rows and of columns in the adjacency matrix. Each stands for a bin of nodes.
    pub(super) bins: usize,
    /// The number of arcs in each cell of that matrix, row by row.
    pub(super) cells: Vec<f64>,
    /// All edges but the loops, if the graph is small enough to draw.
    pub(super) edges: Option<Vec<[u32; 2]>>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(description: &'a Description, node_labels: Labels<'a>, context: &Context) -> Result<Self> {
        let Description { graph, clustering, .. } = *description;
        let adjacency = graph.adjacency(context)?;
        let labels = clustering.labels();
        let sizes = clustering.sizes();
        let bins = labels.len().min(MAX_BINS);
        let bin_of = bin_of_each_node(labels, &sizes, bins);

        let listed = (0..sizes.len().min(MAX_LISTED_CLUSTERS)).map(|at| description.cluster(at as u32)).collect();
        let mut links = BTreeMap::new();
        let mut cells = vec![0.0; bins * bins];
        // Both tallies are keyed by a place in their matrix, row by row.
        const MAPPED: u32 = MAX_MAPPED_CLUSTERS as u32;
        let tally_chunk = |(buffer, links, cells): &mut (RowBuffer, Tally, Tally), nodes: Range<u32>| {
            for node in nodes {
                let row = adjacency.row(node, buffer);
                let cluster = labels[node as usize];
                let first_cell = u32::from(bin_of[node as usize]) * bins as u32;
                row.for_each(|target, weight| {
                    let other_cluster = labels[target as usize];
                    if cluster < other_cluster && other_cluster < MAPPED {
                        links.add(cluster * MAPPED + other_cluster, weight);
                    }
                    cells.add(first_cell + u32::from(bin_of[target as usize]), 1.0);
                });
            }
            (links.take_entries(), cells.take_entries())
        };
        adjacency.scan(context, "Surveying", tally_chunk, |(chunk_links, chunk_cells)| {
            for (place, weight) in chunk_links {
                *links.entry([place / MAPPED, place % MAPPED]).or_default() += weight;
            }
            chunk_cells.into_iter().for_each(|(place, arcs)| cells[place as usize] += arcs);
            Ok(())
        })?;

        let is_small = labels.len() <= MAX_DRAWN_NODES && graph.info().edges <= MAX_DRAWN_EDGES;
        Ok(Survey {
            labels: node_labels,
            clustering,
            mapped_count: sizes.len().min(MAX_MAPPED_CLUSTERS),
            sizes,
            listed,
            links,
            bins,
            cells,
            edges: is_small.then(|| all_edges(&adjacency)),
        })
    }

    pub(super) fn node_count(&self) -> u64 {
        self.clustering.labels().len() as u64
    }

    /// Tells whether the graph is small enough for the page to draw it node by node.
    pub(super) fn is_graph_drawn(&self) -> bool {
        self.edges.is_some()
    }

    /// Returns the number of nodes in that many of the largest clusters.
    pub(super) fn nodes_in_largest(&self, cluster_count: usize) -> u64 {
        self.sizes[..cluster_count].iter().copied().map(u64::from).sum()
    }

    /// Returns a sentence on how much of the clustering that many of the largest clusters are, unless they are all.
    pub(super) fn note_on_largest(&self, verb: &str, count: usize) -> String {
        if count == self.sizes.len() {
            return String::new();
        }
        let [shown, all] = [count, self.sizes.len()].map(|count| thousands(count as u64));
        let share = percent(self.nodes_in_largest(count), self.node_count());
        format!(" It {verb} the {shown} largest of {all} clusters, which hold {share} of the nodes.")
    }

    /// Returns the most central member of a listed cluster.
    pub(super) fn leader(&self, cluster: usize) -> u32 {
        self.listed[cluster].leaders[0]
    }
}

/// Puts the nodes in the order of their clusters, and within one in id order, and cuts them into equal bins.
fn bin_of_each_node(labels: &[u32], sizes: &[u32], bins: usize) -> Vec<u8> {
    let starts = sizes.iter().scan(0, |start: &mut u32, size| Some(std::mem::replace(start, *start + size)));
    let mut next_positions = Vec::from_iter(starts);
    let bin_of = |&label: &u32| {
        next_positions[label as usize] += 1;
        ((next_positions[label as usize] - 1) as usize * bins / labels.len()) as u8
    };
    labels.iter().map(bin_of).collect()
}

/// Lists each edge once, from its earlier end.
fn all_edges(graph: &Adjacency) -> Vec<[u32; 2]> {
    let mut edges = Vec::new();
    let mut buffer = RowBuffer::default();
    for node in 0..graph.node_count() as u32 {
        let later = graph.row(node, &mut buffer).targets.iter().filter(|&&other| other > node);
        edges.extend(later.map(|&other| [node, other]));
    }
    edges
}
