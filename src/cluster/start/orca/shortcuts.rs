//! Densifies a graph by replacing nodes of low degree with edges among their neighbours.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Groups, Level, RowBuffer, RowBuilder, Tally, renumber};
use crate::storage::{Steps, filled};

/// Removes nodes of at most `degree` neighbours, no two of them adjacent, or returns `None` if there
/// are none. A removed node goes with its strongest neighbour. Each path through it adds its
/// conductivity to the edge between the path's ends.
pub(super) fn shortcut(
    graph: &Adjacency,
    degree: usize,
    steps: &mut Steps,
    context: &Context,
) -> Result<Option<Level>> {
    let nodes = graph.node_count();
    let (mut map, mut is_removed) = (filled(nodes, |node| node as u32), vec![false; nodes]);
    let (mut buffer, mut tally) = (RowBuffer::default(), Tally::default());
    for node in (0..nodes as u32).filter(|&node| graph.degree(node) <= degree) {
        let row = graph.row(node, &mut buffer);
        if !row.targets.iter().any(|&other| is_removed[other as usize]) {
            tally.reserve(row.targets.len());
            row.for_each(|other, weight| tally.add(other, weight));
            if let Some(strongest) = tally.strongest() {
                (map[node as usize], is_removed[node as usize]) = (strongest, true);
            }
        }
    }
    let count = renumber(&mut map);
    if count == nodes {
        return Ok(None);
    }
    let list_arcs = |builder: &mut RowBuilder, groups: &Groups, group| {
        let RowBuilder { tally, buffer, second_buffer, .. } = builder;
        for &kept in groups.members(group).iter().filter(|&&member| !is_removed[member as usize]) {
            graph.row(kept, buffer).for_each(|neighbour, near| {
                tally.reserve(degree);
                if !is_removed[neighbour as usize] {
                    return tally.add(map[neighbour as usize], near);
                }
                graph.row(neighbour, second_buffer).for_each(|beyond, far| {
                    if beyond != kept {
                        tally.add(map[beyond as usize], 1.0 / (1.0 / near + 1.0 / far));
                    }
                });
            });
        }
        builder.finish_row(group);
    };
    Level::with_rows(|| Ok(Groups::new(graph, &map, count)), list_arcs, steps, context).map(Some)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Layout;
    use crate::testing::{context, graph};

    #[test]
    fn a_path_adds_its_conductivity_and_its_node_goes_with_the_stronger_end() {
        let clique = [(1, 2, 0.5), (1, 3, 1.0), (1, 4, 1.0), (2, 3, 1.0), (2, 4, 1.0), (3, 4, 1.0)];
        let context = context(1);
        let graph = graph(5, &[&clique[..], &[(0, 1, 0.25), (0, 2, 0.75)]].concat(), Layout::Plain, &context);
        let level =
            shortcut(&graph.adjacency(&context).unwrap(), 2, &mut Steps::unkept(&context), &context).unwrap().unwrap();
        assert_eq!(level.map().unwrap(), [1, 0, 1, 2, 3]);
        let mut row = Vec::new();
        level.adjacency().unwrap().row(0, &mut RowBuffer::default()).for_each(|to, weight| row.push((to, weight)));
        assert_eq!(row, [(1, 0.5 + 0.1875), (2, 1.0), (3, 1.0)]);
    }
}
