//! Gathers all that the figures and the table show, in one pass over the graph.
//!
//! Clusters are numbered from the largest down, so the largest few are those with the lowest numbers.

use std::collections::BTreeMap;
use std::ops::Range;

use super::labels::Labels;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering, Graph, RowBuffer, Tally};

/// The most clusters in the table.
const MAX_LISTED_CLUSTERS: usize = 1000;
/// The most clusters on the map. A cluster's number there must fit 16 bits.
const MAX_MAPPED_CLUSTERS: usize = 600;
/// The most nodes of a graph that is drawn itself.
const MAX_DRAWN_NODES: usize = 1000;
/// The most edges of a graph that is drawn itself.
const MAX_DRAWN_EDGES: u64 = 20_000;
/// The most rows and columns of the adjacency matrix. A bin's number must fit 8 bits.
const MAX_BINS: usize = 200;
/// How many members of each cluster the table names.
const NAMED_MEMBERS: usize = 3;

/// A node, and the weight of its edges inside its cluster.
#[derive(Clone)]
pub(super) struct Member {
    pub(super) node: u32,
    inner_weight: f64,
}

/// What the table shows of a cluster, summed over some or all of its nodes.
#[derive(Clone, Default)]
pub(super) struct ClusterSummary {
    volume: f64,
    cut: f64,
    /// The members with the most weight inside the cluster, best first.
    pub(super) best_members: Vec<Member>,
}

impl ClusterSummary {
    /// Keeps a member if it is among the best so far. Of equals, the earlier stays ahead.
    fn consider(&mut self, member: Member) {
        let rank = self.best_members.partition_point(|earlier| earlier.inner_weight >= member.inner_weight);
        if rank < NAMED_MEMBERS {
            self.best_members.insert(rank, member);
            self.best_members.truncate(NAMED_MEMBERS);
        }
    }

    /// Adds the summary of further nodes of the cluster.
    fn merge(&mut self, part: ClusterSummary) {
        self.volume += part.volume;
        self.cut += part.cut;
        for member in part.best_members {
            self.consider(member);
        }
    }
}

/// The facts about a clustered graph from which the page is drawn.
pub(super) struct Survey<'a> {
    pub(super) labels: Labels<'a>,
    pub(super) clustering: &'a Clustering,
    /// The size of every cluster.
    pub(super) sizes: Vec<u32>,
    /// The summaries of the largest clusters, which the table lists.
    pub(super) listed: Vec<ClusterSummary>,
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
    total_volume: f64,
}

impl<'a> Survey<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        clustering: &'a Clustering,
        node_labels: Labels<'a>,
        context: &Context,
    ) -> Result<Self> {
        let adjacency = graph.adjacency(context)?;
        let labels = clustering.labels();
        let sizes = clustering.sizes();
        let bins = labels.len().min(MAX_BINS);
        let bin_of = bin_of_each_node(labels, &sizes, bins);

        let mut listed = vec![ClusterSummary::default(); sizes.len().min(MAX_LISTED_CLUSTERS)];
        let mut links = BTreeMap::new();
        let mut cells = vec![0.0; bins * bins];
        let survey_chunk = |scratch: &mut Scratch, nodes| scratch.survey(&adjacency, labels, &bin_of, nodes);
        adjacency.scan(context, "Surveying", survey_chunk, |chunk| {
            for (cluster, part) in chunk.listed {
                listed[cluster as usize].merge(part);
            }
            for (ends, weight) in chunk.links {
                *links.entry(ends).or_default() += weight;
            }
            for ([row, column], arcs) in chunk.cells {
                cells[usize::from(row) * bins + usize::from(column)] += arcs;
            }
            Ok(())
        })?;
        // The rows leave out the loops, each of which counts twice towards its cluster's volume.
        for self_loop in graph.loops()? {
            if let Some(cluster) = listed.get_mut(labels[self_loop.node as usize] as usize) {
                cluster.volume += 2.0 * (self_loop.weight * graph.weight_scale());
            }
        }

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
            total_volume: 2.0 * (graph.info().total_weight * graph.weight_scale()),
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

    /// Returns the most central member of a listed cluster.
    pub(super) fn leader(&self, cluster: usize) -> u32 {
        self.listed[cluster].best_members[0].node
    }

    /// Returns the conductance of a listed cluster, or `None` if it or the rest of the graph has no volume.
    pub(super) fn conductance(&self, cluster: usize) -> Option<f64> {
        let ClusterSummary { volume, cut, .. } = self.listed[cluster];
        let lesser_volume = volume.min(self.total_volume - volume);
        // The volume of the rest may be nothing but a rounding error.
        (lesser_volume > 1e-12 * volume).then(|| (cut / lesser_volume).min(1.0))
    }
}

/// Puts the nodes in the order of their clusters, and within one in id order, and cuts them into equal bins.
fn bin_of_each_node(labels: &[u32], sizes: &[u32], bins: usize) -> Vec<u8> {
    let mut next_positions = Vec::with_capacity(sizes.len());
    let mut start = 0;
    for size in sizes {
        next_positions.push(start);
        start += size;
    }
    let mut bin_of = Vec::with_capacity(labels.len());
    for &label in labels {
        let position = &mut next_positions[label as usize];
        bin_of.push((*position as usize * bins / labels.len()) as u8);
        *position += 1;
    }
    bin_of
}

/// Lists each edge once, from its earlier end.
fn all_edges(graph: &Adjacency) -> Vec<[u32; 2]> {
    let mut edges = Vec::new();
    let mut buffer = RowBuffer::default();
    for node in 0..graph.node_count() as u32 {
        for &other in graph.row(node, &mut buffer).targets {
            if other > node {
                edges.push([node, other]);
            }
        }
    }
    edges
}

/// What one chunk of nodes adds to the [`Survey`]'s fields of the same names.
#[derive(Default)]
struct ChunkSurvey {
    /// The summaries, by cluster.
    listed: BTreeMap<u32, ClusterSummary>,
    /// Pairs of clusters, each with its weight.
    links: Vec<([u32; 2], f64)>,
    /// Cells by row and column, each with its number of arcs.
    cells: Vec<([u8; 2], f64)>,
}

/// The buffers that a thread reuses from chunk to chunk.
#[derive(Default)]
struct Scratch {
    buffer: RowBuffer,
    /// The weights between clusters, keyed by their two numbers in 16 bits each.
    links: Tally,
    /// The arcs in the cells, keyed by row and column in 8 bits each.
    cells: Tally,
}

impl Scratch {
    /// Surveys the rows of one chunk of nodes.
    fn survey(&mut self, graph: &Adjacency, labels: &[u32], bin_of: &[u8], nodes: Range<u32>) -> ChunkSurvey {
        let mut chunk = ChunkSurvey::default();
        for node in nodes {
            let row = graph.row(node, &mut self.buffer);
            let cluster = labels[node as usize];
            let mut inner_weight = 0.0;
            let mut cut = 0.0;
            self.links.reserve(row.targets.len().min(MAX_MAPPED_CLUSTERS));
            self.cells.reserve(row.targets.len().min(MAX_BINS));
            row.for_each(|target, weight| {
                let other_cluster = labels[target as usize];
                if other_cluster == cluster {
                    inner_weight += weight;
                } else {
                    cut += weight;
                }
                if cluster < other_cluster && (other_cluster as usize) < MAX_MAPPED_CLUSTERS {
                    self.links.add(cluster << 16 | other_cluster, weight);
                }
                self.cells.add(u32::from(bin_of[node as usize]) << 8 | u32::from(bin_of[target as usize]), 1.0);
            });
            if (cluster as usize) < MAX_LISTED_CLUSTERS {
                let summary = chunk.listed.entry(cluster).or_default();
                summary.volume = summary.volume + inner_weight + cut;
                summary.cut += cut;
                summary.consider(Member { node, inner_weight });
            }
        }
        self.links.drain(|key, weight| chunk.links.push(([key >> 16, key & 0xffff], weight)));
        self.cells.drain(|key, arcs| chunk.cells.push(([(key >> 8) as u8, key as u8], arcs)));
        chunk
    }
}
