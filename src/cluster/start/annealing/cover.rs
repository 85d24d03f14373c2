//! Covers a graph with local clusters, one at a time, each among the nodes that are left.

use std::ops::Range;

use super::{Annealer, Ground, Schedule};
use crate::cluster::ClusterOptions;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, NO_NODE, Peek, RowBuffer, Tally, components_within};
use crate::parallel::{ScratchPool, ranges};

/// Searches run side by side, one in each lane of consecutive nodes. In lanes this long they seldom meet.
const LEAST_LANE: usize = 2048;
const MOST_LANES: usize = 256;

/// Each cluster is connected, and labelled by one of its nodes.
pub(crate) fn cover(graph: &Graph, options: &ClusterOptions, context: &Context) -> Result<Vec<u32>> {
    let (adjacency, peek, nodes) = (graph.adjacency(context)?, Peek::new(graph)?, graph.node_count());
    let schedule = Schedule::new(&options.annealing, options.paper, options.cap(), options.seed, options.paper);
    let mut volumes = Vec::with_capacity(nodes);
    let volumes_of = |buffer: &mut RowBuffer, nodes: Range<u32>| {
        nodes.map(|node| Ground::whole(&peek).volume(node, buffer)).collect::<Result<Vec<_>>>()
    };
    adjacency.scan(context, "Summing degrees", volumes_of, |found| found.map(|found| volumes.extend(found)))?;

    let (mut labels, annealers) = (vec![NO_NODE; nodes], ScratchPool::<Annealer>::default());
    let mut lanes = ranges(nodes, LEAST_LANE.max(nodes.div_ceil(MOST_LANES)));
    context.phase("Annealing", nodes as u64, "nodes");
    loop {
        let next_free = |lane: &mut Range<usize>| lane.find(|&node| labels[node] == NO_NODE).map(|node| node as u32);
        let seeds: Vec<u32> = lanes.iter_mut().filter_map(next_free).collect();
        if seeds.is_empty() {
            break;
        }
        let ground = Ground { peek: &peek, labels: &labels, volumes: &volumes };
        let found = annealers.map(&seeds, |annealer, &seed| annealer.anneal(seed, &ground, &schedule, context));
        for (found, seed) in found.into_iter().zip(seeds) {
            let mut members = found?.nodes;
            if labels[seed as usize] == NO_NODE {
                members.retain(|&member| labels[member as usize] == NO_NODE);
                members.iter().for_each(|&member| labels[member as usize] = seed);
                context.advance(members.len() as u64)?;
            }
        }
    }
    drop(volumes);
    // An earlier cluster of the same wave may have taken the middle of a later one.
    let mut labels = components_within(&adjacency, &labels, context)?;
    if !options.paper {
        adopt_lone_nodes(&adjacency, &mut labels, options.cap(), context)?;
    }
    Ok(labels)
}

/// A node whose neighbours were all taken before it joins the cluster with room that it is tied to most.
fn adopt_lone_nodes(graph: &Adjacency, labels: &mut [u32], cap: u32, context: &Context) -> Result<()> {
    let (mut sizes, mut tally, mut buffer) = (vec![0u32; labels.len()], Tally::default(), RowBuffer::default());
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    for node in 0..labels.len() {
        if sizes[labels[node] as usize] == 1 {
            context.check_cancelled()?;
            let row = graph.row(node as u32, &mut buffer);
            tally.reserve(row.targets.len());
            tally.add_all(row, |target| Some(labels[target as usize]).filter(|&label| sizes[label as usize] < cap));
            if let Some(label) = tally.strongest() {
                labels[node] = label;
                sizes[label as usize] += 1;
            }
        }
    }
    Ok(())
}
