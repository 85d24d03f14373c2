//! Modified Nibble (Catherine and Sudarshan, "Graph Clustering for Keyword Search", 2009).
//!
//! Takes one cluster after another out of the graph, each found by a random walk on what is left.
//! `docs/supernodes.md` says how we read what the paper leaves open.

mod co_citation;
mod ground;
mod nibbler;
mod options;
mod policies;
mod reach;
mod remainder;
mod starts;
mod sweep;
#[cfg(test)]
mod tests;
mod walk;

use self::ground::Ground;
pub(crate) use self::ground::on_grid;
pub(crate) use self::nibbler::Nibbler;
pub use self::options::{Abandoned, AtBound, BatchSeries, Compaction, NibbleOptions, Spread, StartNode, WalkOptions};
pub(crate) use self::policies::Policies;
use self::remainder::Remainder;
use self::starts::Starts;
use crate::cluster::ClusterOptions;
use crate::cluster::greedy::compaction::compact;
use crate::context::Context;
use crate::distributed::Batch;
use crate::error::{Result, counted};
use crate::graph::Adjacency;
use crate::parallel::ScratchPool;

/// Walks run side by side, one in each lane of consecutive nodes. In lanes this many times as long as
/// the cap, they seldom meet.
const CLUSTERS_PER_LANE: usize = 16;
const MOST_LANES: usize = 256;
/// Fewer take less time than the network does.
const LEAST_SHARED_WALKS: usize = 4;

/// The overall algorithm (Figure 2). Each cluster is labelled by one of its nodes.
pub(crate) fn cover(graph: &Adjacency, cap: u32, options: &ClusterOptions, context: &Context) -> Result<Vec<u32>> {
    let NibbleOptions { start_node, ref walk, compaction, co_citation } = options.nibble;
    let (defaults, lanes) = match options.paper {
        true => (Policies::of_paper(cap), 1),
        false => (Policies::for_covering(cap), graph.node_count() / (CLUSTERS_PER_LANE * cap as usize)),
    };
    let (policies, mut remainder) = (defaults.with(walk), Remainder::new(graph));
    if let Some(degree) = co_citation {
        co_citation::co_cited_hubs(graph, degree).chunks(policies.cap).for_each(|hubs| remainder.take(hubs, |_, _| ()));
    }
    let starts = Starts::new(start_node.unwrap_or_default(), remainder.neighbours(), lanes.clamp(1, MOST_LANES));
    context.phase("Nibbling", graph.node_count() as u64, "nodes");
    graph.with_random_reads(context, || take_clusters(&mut remainder, starts, &policies, context))?;
    let mut labels = remainder.into_labels();
    if compaction.unwrap_or_default() == Compaction::Naive {
        compact(graph, &mut labels, policies.cap, context)?;
    }
    Ok(labels)
}

/// The walks of a wave see the same remainder, and their clusters are taken in order. One that has
/// lost its start or half of its nodes to earlier ones is dropped.
fn take_clusters(remainder: &mut Remainder, mut starts: Starts, policies: &Policies, context: &Context) -> Result<()> {
    let nibblers = ScratchPool::<Nibbler>::default();
    loop {
        let wave = starts.next(remainder.neighbours());
        if wave.is_empty() {
            return Ok(());
        }
        let frozen = &*remainder;
        let walk = |nibbler: &mut Nibbler, &start: &u32| Ok(nibbler.nibble(start, frozen, policies, context)?.nodes);
        let executor = context.executor().shared_if(wave.len() >= LEAST_SHARED_WALKS);
        let walked: Vec<Result<Vec<u32>>> = executor.map("Nibbling", Batch::new(&wave), &nibblers, walk)?;
        for nodes in walked {
            let mut nodes = nodes?;
            let (has_start, proposed) = (remainder.is_present(nodes[0]), nodes.len());
            nodes.retain(|&node| remainder.is_present(node));
            if has_start && 2 * nodes.len() > proposed {
                remainder.take(&nodes, |node, neighbours| starts.degree_fell(node, neighbours));
                context.advance(nodes.len() as u64)?;
            }
        }
    }
}

/// Tells the user of clusters above the cap. Only adopting abandoned nodes makes any.
pub(crate) fn notice_overshoot(sizes: impl Iterator<Item = u32>, cap: u32, context: &Context) {
    let too_large: Vec<u32> = sizes.filter(|&size| size > cap).collect();
    if let Some(largest) = too_large.iter().max() {
        let clusters = counted(too_large.len() as u64, "cluster");
        context.notice(format!("--abandoned adopt took {clusters} past the size cap of {cap}, up to {largest} nodes"));
    }
}
