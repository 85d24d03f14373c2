//! Modified Nibble (Catherine and Sudarshan, "Graph Clustering for Keyword Search", 2009).
//!
//! This file is the overall algorithm (Figure 2): take one cluster after another out of the graph, each
//! found by a random walk on what is left. `docs/supernodes.md` lists its ten choices, P1 to P10.
//!
//! By default a node drops out of the walk if it has less than `--least-probability` for each neighbour, which bounds a
//! step's cost. That is 0.01 over the cap or the start's degree, whichever is more. Up to 256 walks run at once, and
//! their clusters are taken in order, so a few nodes may be abandoned even under `avoid`. `--abandoned adopt` may pass
//! the cap, and so needs `--paper` or `--objective none`.
//!
//! Where the paper is silent, the start node ranks first, the larger set wins a tie, a set that no edge leaves has
//! conductance 0, and a start with too many leaves takes those that fit. `single` spreads the node with the most
//! unspread probability, and `confine` loses what would leave the bound. P9 orders hubs by a min-hash of their
//! neighbours. Walks follow weights, down to 2⁻³⁰ of the heaviest, and ignore loops.
//!
//! `local --algorithm nibble` runs one walk from a given node, with the paper's values but for 50 in P6, and 0.0004 in
//! place of 0.01. Its answer may be a whole component, but never the whole graph.

pub(crate) mod nibbler;
pub(crate) mod options;
pub(crate) mod policies;
mod remainder;
mod start_nodes;
mod subgraph;
mod sweep_cut;
#[cfg(test)]
mod tests;
mod walk;
pub(super) mod walk_graph;

use std::ops::Range;

use self::nibbler::Nibbler;
pub use self::options::{Abandoned, AtBound, BatchSeries, Compaction, NibbleOptions, Spread, StartNode, WalkOptions};
use self::policies::{Policies, Usage};
use self::remainder::Remainder;
use self::start_nodes::StartNodes;
use self::walk_graph::WalkGraph;
use crate::cluster::greedy::compaction::compact;
use crate::context::Context;
use crate::error::{Result, counted};
use crate::graph::{Adjacency, NodeSizes, RowBuffer};
use crate::parallel::{ScratchPool, map_parallel, ranges, scramble};

/// Walks run side by side, one in each *lane* of consecutive nodes. In lanes this many times as long as
/// the size cap, they seldom meet.
const CLUSTERS_PER_LANE: usize = 16;
/// The most lanes. The number is fixed so that the result does not depend on the number of threads.
const MAX_LANES: usize = 256;
/// The fewest walks that are shared out among processes. Fewer take less time than the network does.
const MIN_SHARED_WALKS: usize = 4;

/// Clusters the whole graph. Each cluster is labelled by one of its nodes.
///
/// If it `follows_paper`, it takes the paper's defaults and makes one walk at a time. Otherwise the nodes are
/// split into *lanes* of consecutive ones, and a *wave* of walks, one in each lane, runs in parallel.
pub(crate) fn cover(
    graph: &Adjacency,
    options: &NibbleOptions,
    max_size: u32,
    follows_paper: bool,
    context: &Context,
) -> Result<Vec<u32>> {
    let policies = Policies::new(&options.walk, if follows_paper { Usage::Paper } else { Usage::Covering }, max_size);
    let max_lanes = if follows_paper { 1 } else { MAX_LANES };
    let lanes = (graph.node_count() / (CLUSTERS_PER_LANE * policies.max_size)).clamp(1, max_lanes);

    let mut remainder = Remainder::new(graph);
    if let Some(hub_degree) = options.co_citation {
        for hubs in co_cited_hubs(graph, hub_degree).chunks(policies.max_size) {
            remainder.take(hubs, |_, _| ());
        }
    }
    let starts = StartNodes::new(options.start_node.unwrap_or_default(), remainder.neighbour_counts(), lanes);
    context.phase("Nibbling", graph.node_count() as u64, "nodes");
    graph.with_random_reads(context, || take_clusters(&mut remainder, starts, &policies, context))?;

    let mut labels = remainder.into_labels();
    if options.compaction.unwrap_or_default() == Compaction::Naive {
        compact(graph, &mut labels, NodeSizes::OF_INPUT, policies.max_size, context)?;
    }
    Ok(labels)
}

/// Takes clusters out of the remainder until it has no edge (steps 2 to 5 of Figure 2).
///
/// The walks of a wave see the same remainder, and their clusters are taken in order. One that has
/// lost its start or half of its nodes to earlier ones is dropped.
fn take_clusters(
    remainder: &mut Remainder,
    mut starts: StartNodes,
    policies: &Policies,
    context: &Context,
) -> Result<()> {
    let nibblers = ScratchPool::<Nibbler>::default();
    loop {
        let wave = starts.next_wave(remainder.neighbour_counts());
        if wave.is_empty() {
            return Ok(());
        }
        let graph = &*remainder;
        let walk = |nibbler: &mut Nibbler, &start: &u32| Ok(nibbler.nibble(start, graph, policies, context)?.nodes);
        let executor = context.executor().shared_if(wave.len() >= MIN_SHARED_WALKS);
        let clusters: Vec<Result<Vec<u32>>> = executor.map("Nibbling", 0, &wave, &nibblers, walk)?;
        for cluster in clusters {
            let mut nodes = cluster?;
            let has_start = remainder.is_present(nodes[0]);
            let proposed_size = nodes.len();
            nodes.retain(|&node| remainder.is_present(node));
            if has_start && 2 * nodes.len() > proposed_size {
                remainder.take(&nodes, |node, neighbours| starts.degree_fell(node, neighbours));
                context.advance(nodes.len() as u64)?;
            }
        }
    }
}

/// Tells the user of clusters above the size cap. Only adopting abandoned nodes makes any.
pub(crate) fn notice_overshoot(sizes: impl Iterator<Item = u32>, max_size: u32, context: &Context) {
    let too_large: Vec<u32> = sizes.filter(|&size| size > max_size).collect();
    if let Some(largest) = too_large.iter().max() {
        let clusters = counted(too_large.len() as u64, "cluster");
        context.notice(format!(
            "--abandoned adopt took {clusters} past the size cap of {max_size}, up to {largest} nodes"
        ));
    }
}

/// Lists the nodes of more than `hub_degree` neighbours, so that those with many in common tend to be together.
///
/// This is the co-citation heuristic (policy P9, and step 1 of Figure 2), by which hubs are clustered before the walks.
/// The order is by MinHash: the more of their neighbours two hubs share, the likelier they agree in it.
fn co_cited_hubs(graph: &Adjacency, hub_degree: u32) -> Vec<u32> {
    let with_min_hash = |buffer: &mut RowBuffer, node| {
        let hashes = graph.row(node, buffer).targets.iter().map(|&neighbour| scramble(u64::from(neighbour)) as u32);
        (hashes.min(), node)
    };
    let hubs_in = |part: Range<usize>| -> Vec<_> {
        let mut buffer = RowBuffer::default();
        let hubs = part.map(|node| node as u32).filter(|&node| graph.degree(node) > hub_degree as usize);
        hubs.map(|node| with_min_hash(&mut buffer, node)).collect()
    };
    let mut hubs: Vec<_> = map_parallel(ranges(graph.node_count(), 1 << 12), hubs_in).into_iter().flatten().collect();
    hubs.sort_unstable();
    hubs.into_iter().map(|(_, hub)| hub).collect()
}
