//! The neighbourhoods of DENSE-REGION-LOCAL (section 2) for a search depth above 1.
//!
//! They are written out as a graph, in which regions are then found as at depth 1.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Grouping, Groups, Level, RowBuilder};
use crate::storage::{Steps, filled};

/// A length of 1 in fixed point. With integer lengths, a path is as long from one end as from the other.
const UNIT: f64 = (1u64 << 20) as f64;
/// The number of new arcs to allow for each arc of the graph, when the work is cut into chunks.
const FAN_OUT: u64 = 1 << 10;

/// Builds the graph that joins each node to its neighbours and to all nodes within `depth`.
///
/// An edge of weight ω is 2 − ω long. Edges keep their weights and the new arcs weigh nothing, so that a
/// region's inner weight stays that of the graph.
pub(super) fn within(
    graph: &Adjacency,
    takes_part: Option<&[bool]>,
    depth: f64,
    steps: &mut Steps,
    context: &Context,
) -> Result<Level> {
    let takes_part = |node: u32| takes_part.is_none_or(|takes_part| takes_part[node as usize]);
    let max_distance = (depth * UNIT) as u64;
    let list_arcs = |builder: &mut RowBuilder, _: &Groups, source: u32| {
        let mut distances: HashMap<u32, u64> = [(source, 0)].into();
        // Dijkstra's algorithm.
        let mut queue = BinaryHeap::new();
        if takes_part(source) {
            queue.push(Reverse((0, source)));
        }
        while let Some(Reverse((distance, node))) = queue.pop() {
            // No edge is shorter than 1.
            if distance > distances[&node] || distance + UNIT as u64 > max_distance {
                continue;
            }
            let row = graph.row(node, &mut builder.buffer);
            row.for_each(|target, weight| {
                let new_distance = distance + ((2.0 - weight.min(1.0)) * UNIT).round() as u64;
                let is_near = (new_distance <= max_distance || node == source) && takes_part(target);
                if is_near && distances.get(&target).is_none_or(|&known| new_distance < known) {
                    distances.insert(target, new_distance);
                    queue.push(Reverse((new_distance, target)));
                    builder.tally.add(target, if node == source { weight } else { 0.0 });
                }
            });
        }
        builder.finish_row(source);
    };
    let singletons = filled(graph.node_count(), |node| node as u32);
    Level::with_rows(|| Ok(Groups::with_fan_out(graph, Grouping::of(&singletons), FAN_OUT)), list_arcs, steps, context)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::RowBuffer;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(48))]
        #[test]
        fn agrees_with_all_shortest_paths(seed: u64, nodes in 1..40usize, weighted: bool, halves in 3..8u8) {
            let edges = random_edges(seed, nodes as u32, weighted);
            let depth = f64::from(halves) / 2.0;
            let weights = matrix(nodes as u32, &edges);
            let length = |&weight: &f64| if weight > 0.0 { 2.0 - weight } else { f64::INFINITY };
            let mut distances: Vec<Vec<f64>> = weights.iter().map(|row| row.iter().map(length).collect()).collect();
            // Floyd and Warshall's algorithm.
            for via in 0..nodes {
                let from_via = distances[via].clone();
                for from_a in &mut distances {
                    for b in 0..nodes {
                        from_a[b] = from_a[b].min(from_a[via] + from_via[b]);
                    }
                }
            }
            let (graph, context) = graph_and_context(nodes as u32, &edges, 2);
            let adjacency = graph.adjacency(&context).unwrap();
            let level = within(&adjacency, None, depth, &mut Steps::transient(&context), &context).unwrap();
            let deeper = level.adjacency().unwrap();
            for a in 0..nodes {
                let near = (0..nodes).filter(|&b| b != a && (distances[a][b] <= depth || weights[a][b] > 0.0));
                let row = listed(deeper.row(a as u32, &mut RowBuffer::default()));
                prop_assert_eq!(row, near.map(|b| (b as u32, weights[a][b])).collect::<Vec<_>>());
            }
        }
    }
}
