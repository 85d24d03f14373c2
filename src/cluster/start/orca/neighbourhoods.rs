//! Neighbourhoods deeper than 1, written out as a graph in which regions are found as at depth 1.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Grouping, Groups, Level, RowBuilder};
use crate::storage::{Steps, filled};

/// Lengths are counted in these parts of 1, so that a path is as long from one end as from the other.
const UNIT: f64 = (1u64 << 20) as f64;

/// Joins each node to all within `depth`, an edge of weight ω being 2 − ω long. Edges keep their weights
/// and the new arcs weigh nothing, so that a region's inner weight stays that of the graph.
pub(super) fn within(
    graph: &Adjacency,
    takes_part: Option<&[bool]>,
    depth: f64,
    steps: &mut Steps,
    context: &Context,
) -> Result<Level> {
    let takes_part = |node: u32| takes_part.is_none_or(|takes_part| takes_part[node as usize]);
    let (itself, reach) = (filled(graph.node_count(), |node| node as u32), (depth * UNIT) as u64);
    let list_arcs = |builder: &mut RowBuilder, _: &Groups, source: u32| {
        let mut distances: HashMap<u32, u64> = [(source, 0)].into();
        let mut queue: BinaryHeap<_> = takes_part(source).then_some(Reverse((0, source))).into_iter().collect();
        while let Some(Reverse((distance, node))) = queue.pop() {
            if distance > distances[&node] || distance + UNIT as u64 > reach {
                continue;
            }
            let row = graph.row(node, &mut builder.buffer);
            builder.tally.reserve(row.targets.len());
            row.for_each(|target, weight| {
                let further = distance + ((2.0 - weight.min(1.0)) * UNIT).round() as u64;
                let is_near = (further <= reach || node == source) && takes_part(target);
                if is_near && distances.get(&target).is_none_or(|&known| further < known) {
                    distances.insert(target, further);
                    queue.push(Reverse((further, target)));
                    builder.tally.add(target, if node == source { weight } else { 0.0 });
                }
            });
        }
        builder.finish_row(source);
    };
    Level::with_rows(|| Ok(Groups::with_fan_out(graph, Grouping::of(&itself), 1 << 10)), list_arcs, steps, context)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::{Layout, RowBuffer};
    use crate::testing::{context, graph, matrix, random_edges, seeded};

    proptest! {
        #![proptest_config(seeded(48))]
        #[test]
        fn agrees_with_all_shortest_paths(seed: u64, nodes in 1..40usize, weighted: bool, halves in 3..8u8) {
            let (context, edges, depth) = (context(2), random_edges(seed, nodes as u32, weighted), f64::from(halves) / 2.0);
            let weights = matrix(nodes as u32, &edges);
            let length = |&weight: &f64| if weight > 0.0 { 2.0 - weight } else { f64::INFINITY };
            let mut distances: Vec<Vec<f64>> = weights.iter().map(|row| row.iter().map(length).collect()).collect();
            for (via, a, b) in (0..nodes.pow(3)).map(|at| (at / nodes / nodes, at / nodes % nodes, at % nodes)) {
                distances[a][b] = distances[a][b].min(distances[a][via] + distances[via][b]);
            }
            let graph = graph(nodes as u32, &edges, Layout::Packed, &context);
            let level = within(&graph.adjacency(&context).unwrap(), None, depth, &mut Steps::unkept(&context), &context).unwrap();
            for a in 0..nodes {
                let near = (0..nodes).filter(|&b| b != a && (distances[a][b] <= depth || weights[a][b] > 0.0));
                let mut found = Vec::new();
                level.adjacency().unwrap().row(a as u32, &mut RowBuffer::default()).for_each(|b, weight| found.push((b as usize, weight)));
                prop_assert_eq!(found, near.map(|b| (b, weights[a][b])).collect::<Vec<_>>());
            }
        }
    }
}
