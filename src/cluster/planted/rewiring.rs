//! Writes random copies of some components, with the same degrees and the same weights: the configuration model.
//!
//! Only the 2-core is rewired, and the trees around it stay. A copy is then connected, as its original is.
//! Loops are dropped. Repeated edges count once, or if they have weights, add up.
//!
//! Memory: 20 bytes for each node of those components.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, BuildOptions, Builder, EdgeBatch, Graph, Numbering, RowBuffer};
use crate::parallel::scramble;
use crate::storage::zeroed;

/// Writes one graph with so many `copies` of each of `components`, which list their nodes. The copies follow each
/// other.
pub(super) fn rewire(
    graph: &Adjacency,
    components: &[&[u32]],
    copies: usize,
    seed: u64,
    context: &Context,
) -> Result<Graph> {
    let count = components.iter().map(|nodes| nodes.len() as u32 * copies as u32).sum();
    let options = BuildOptions { weighted: graph.is_weighted(), ..BuildOptions::default() };
    let mut builder = Builder::new(context, Numbering::Declared { first: 0, count }, options);
    let mut batch = EdgeBatch::default();
    let mut buffer = RowBuffer::default();
    let mut core_degrees = zeroed::<u32>(graph.node_count());
    let mut places = zeroed::<u32>(graph.node_count());
    let mut first = 0;
    context.phase("Rewiring", u64::from(count), "nodes");
    for nodes in components {
        peel(graph, nodes, &mut core_degrees);
        // Each end of an edge is a *stub* of its node. The stubs are shuffled, and then paired.
        let mut stubs = 0;
        let mut ends_of_stubs = Vec::with_capacity(nodes.len());
        for (&node, place) in nodes.iter().zip(0..) {
            places[node as usize] = place;
            stubs += u64::from(core_degrees[node as usize]);
            ends_of_stubs.push(stubs);
        }
        for _ in 0..copies {
            let shuffle = Shuffle { len: stubs, key: scramble(seed ^ u64::from(first)) };
            let mut owners =
                (0..).map(|turn| shuffle.at(turn)).map(|stub| ends_of_stubs.partition_point(|&end| end <= stub) as u32);
            for &node in *nodes {
                graph.row(node, &mut buffer).for_each(|target, weight| {
                    if node < target {
                        let is_in_core = core_degrees[node as usize] > 0 && core_degrees[target as usize] > 0;
                        let place_of =
                            |end: u32| if is_in_core { owners.next().unwrap_or(0) } else { places[end as usize] };
                        batch.push(
                            [node, target].map(place_of).map(|place| first + place),
                            options.weighted.then_some(weight),
                        );
                    }
                });
                builder.add_if_full(&mut batch)?;
                context.advance(1)?;
            }
            first += nodes.len() as u32;
        }
    }
    builder.add(batch)?;
    Ok(builder.finish(None)?.graph)
}

/// Gives each node of a component its degree in the 2-core, or 0 outside it.
fn peel(graph: &Adjacency, nodes: &[u32], degrees: &mut [u32]) {
    let mut buffer = RowBuffer::default();
    for &node in nodes {
        degrees[node as usize] = graph.degree(node) as u32;
    }
    for &node in nodes {
        let mut leaf = node;
        while degrees[leaf as usize] == 1 {
            degrees[leaf as usize] = 0;
            let neighbours = graph.row(leaf, &mut buffer).targets;
            let Some(&parent) = neighbours.iter().find(|&&other| degrees[other as usize] > 0) else { break };
            degrees[parent as usize] -= 1;
            leaf = parent;
        }
    }
}

/// A random permutation of the numbers below `len`, which needs no memory.
struct Shuffle {
    len: u64,
    key: u64,
}

impl Shuffle {
    /// A Feistel network permutes the numbers of a few more bits, and is applied until the result is in range.
    fn at(&self, mut place: u64) -> u64 {
        let half_bits = self.len.next_power_of_two().ilog2().div_ceil(2);
        let mask = (1 << half_bits) - 1;
        loop {
            for round in 0..4 {
                let low = place & mask;
                place = low << half_bits | ((place >> half_bits) ^ scramble(self.key ^ (low << 2 | round))) & mask;
            }
            if place < self.len {
                return place;
            }
        }
    }
}
