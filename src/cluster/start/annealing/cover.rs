//! Covers a graph with the clusters of Schaeffer's local search, each found among the nodes that are left.

use std::ops::Range;

use super::annealer::anneal;
use super::candidate::Candidate;
use super::options::Schedule;
use super::search_graph::SearchGraph;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, LazyGraph, NO_NODE, RowBuffer, Tally, components_within, sizes_of};
use crate::parallel::{ScratchPool, ranges};

/// When a graph is covered, searches run side by side, one in each *lane* of consecutive nodes. In lanes of
/// at least this many nodes they seldom meet.
const MIN_LANE_NODES: usize = 2048;
/// The most lanes. The number is fixed so that the result does not depend on the number of threads.
const MAX_LANES: usize = 256;

/// Clusters the whole graph. Each cluster is connected, and labelled by one of its nodes.
pub(crate) fn cover(graph: &Graph, schedule: &Schedule, context: &Context) -> Result<Vec<u32>> {
    let adjacency = graph.adjacency(context)?;
    let labels = take_clusters(&adjacency, &LazyGraph::new(graph)?, schedule, context)?;
    // An earlier cluster of the same wave may have taken the middle of a later one.
    let mut labels = components_within(&adjacency, &labels, context)?;
    if !schedule.follows_paper {
        attach_singletons(&adjacency, &mut labels, schedule.max_size, context)?;
    }
    Ok(labels)
}

/// Labels each node with the seed of its cluster.
///
/// The nodes are split into *lanes* of consecutive ones. A *wave* searches in parallel from the first free
/// node of each lane, and then takes the clusters in order, without the nodes that earlier ones took.
///
/// Hubs whose rows are longer than a lane go first, each alone. Every search of a wave would otherwise read those rows.
fn take_clusters(
    adjacency: &Adjacency,
    lazy_graph: &LazyGraph,
    schedule: &Schedule,
    context: &Context,
) -> Result<Vec<u32>> {
    let nodes = adjacency.node_count();
    let volumes = node_volumes(adjacency, lazy_graph, context)?;
    let candidates = ScratchPool::<Candidate>::default();
    let mut labels = vec![NO_NODE; nodes];
    let mut lanes = ranges(nodes, MIN_LANE_NODES.max(nodes.div_ceil(MAX_LANES)));
    let mut hubs = (0..nodes as u32).filter(|&node| adjacency.degree(node) > MIN_LANE_NODES);
    context.phase("Annealing", nodes as u64, "nodes");
    loop {
        let next_free = |lane: &mut Range<usize>| lane.find(|&node| labels[node] == NO_NODE).map(|node| node as u32);
        let seeds = match hubs.find(|&hub| labels[hub as usize] == NO_NODE) {
            Some(hub) => vec![hub],
            None => lanes.iter_mut().filter_map(next_free).collect(),
        };
        if seeds.is_empty() {
            return Ok(labels);
        }
        let graph = SearchGraph { lazy_graph, labels: &labels, volumes: &volumes };
        let clusters = candidates.map(&seeds, |candidate, &seed| {
            anneal(candidate, seed, &graph, schedule, context).map(|()| candidate.nodes())
        });
        for (cluster, seed) in clusters.into_iter().zip(seeds) {
            let mut members = cluster?;
            if labels[seed as usize] != NO_NODE {
                continue;
            }
            members.retain(|&member| labels[member as usize] == NO_NODE);
            for &member in &members {
                labels[member as usize] = seed;
            }
            context.advance(members.len() as u64)?;
        }
    }
}

/// Computes every node's volume once, so that the searches need not.
fn node_volumes(adjacency: &Adjacency, lazy_graph: &LazyGraph, context: &Context) -> Result<Vec<f64>> {
    let graph = SearchGraph::whole(lazy_graph);
    let volumes_of = |buffer: &mut RowBuffer, nodes: Range<u32>| -> Result<Vec<f64>> {
        nodes.map(|node| graph.volume(node, buffer)).collect()
    };
    let mut volumes = Vec::with_capacity(adjacency.node_count());
    adjacency.scan(context, "Summing degrees", volumes_of, |chunk| {
        volumes.extend(chunk?);
        Ok(())
    })?;
    Ok(volumes)
}

/// Moves each node that is alone to the adjacent cluster with room to which it has the most weight.
///
/// A node ends up alone when all its neighbours were taken before it.
fn attach_singletons(graph: &Adjacency, labels: &mut [u32], max_size: u32, context: &Context) -> Result<()> {
    let mut sizes = sizes_of(labels);
    let mut tally = Tally::default();
    let mut buffer = RowBuffer::default();
    for node in 0..labels.len() {
        if sizes[labels[node] as usize] != 1 {
            continue;
        }
        context.check_cancelled()?;
        let row = graph.row(node as u32, &mut buffer);
        tally.add_all(row, |target| Some(labels[target as usize]).filter(|&label| sizes[label as usize] < max_size));
        if let Some(label) = tally.strongest() {
            labels[node] = label;
            sizes[label as usize] += 1;
        }
    }
    Ok(())
}
