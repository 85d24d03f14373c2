//! The paper's SHORTCUTS (Figure 2, and line 5 of Algorithm 1): densifies a graph by replacing nodes of
//! low degree with edges among their neighbours.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Groups, Level, RowBuffer, RowBuilder, Tally, renumber};
use crate::storage::{Steps, filled};

/// Replaces nodes of at most `max_degree` neighbours by shortcuts, or returns `None` if there are no such nodes.
///
/// Each path through a removed node adds its conductivity to the edge between the path's ends.
pub(super) fn add_shortcuts(
    graph: &Adjacency,
    max_degree: usize,
    steps: &mut Steps,
    context: &Context,
) -> Result<Option<Level>> {
    let (mut map, is_removed) = choose_removal(graph, max_degree);
    let count = renumber(&mut map);
    if count == graph.node_count() {
        return Ok(None);
    }
    let list_arcs = |builder: &mut RowBuilder, groups: &Groups, group| {
        let RowBuilder { tally, buffer, second_buffer, .. } = builder;
        for &kept in groups.members(group).iter().filter(|&&member| !is_removed[member as usize]) {
            graph.row(kept, buffer).for_each(|neighbour, first_weight| {
                if is_removed[neighbour as usize] {
                    graph.row(neighbour, second_buffer).for_each(|end, second_weight| {
                        if end != kept {
                            let conductivity = 1.0 / (1.0 / first_weight + 1.0 / second_weight);
                            tally.add(map[end as usize], conductivity);
                        }
                    });
                } else {
                    tally.add(map[neighbour as usize], first_weight);
                }
            });
        }
        builder.finish_row(group);
    };
    let level = Level::with_rows(|| Ok(Groups::new(graph, &map, count)), list_arcs, steps, context)?;
    Ok(Some(level))
}

/// Chooses nodes of at most `max_degree` neighbours in node order, no two of them adjacent.
///
/// Returns the node that each goes with, which for a chosen one is its strongest neighbour, and which are chosen.
fn choose_removal(graph: &Adjacency, max_degree: usize) -> (Vec<u32>, Vec<bool>) {
    let nodes = graph.node_count();
    let mut map = filled(nodes, |node| node as u32);
    let mut is_removed = vec![false; nodes];
    let mut buffer = RowBuffer::default();
    let mut tally = Tally::default();
    for node in (0..nodes as u32).filter(|&node| graph.degree(node) <= max_degree) {
        let row = graph.row(node, &mut buffer);
        if row.targets.iter().any(|&neighbour| is_removed[neighbour as usize]) {
            continue;
        }
        tally.add_all(row, Some);
        if let Some(strongest) = tally.strongest() {
            map[node as usize] = strongest;
            is_removed[node as usize] = true;
        }
    }
    (map, is_removed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Layout;
    use crate::testing::*;

    #[test]
    fn a_path_adds_its_conductivity_and_its_node_goes_with_the_stronger_end() {
        let clique = [(1, 2, 0.5), (1, 3, 1.0), (1, 4, 1.0), (2, 3, 1.0), (2, 4, 1.0), (3, 4, 1.0)];
        let context = context(1);
        let graph = graph(5, &[&clique[..], &[(0, 1, 0.25), (0, 2, 0.75)]].concat(), Layout::Plain, &context);
        let level = add_shortcuts(&graph.adjacency(&context).unwrap(), 2, &mut Steps::transient(&context), &context)
            .unwrap()
            .unwrap();
        assert_eq!(level.map().unwrap(), [1, 0, 1, 2, 3]);
        let row = listed(level.adjacency().unwrap().row(0, &mut RowBuffer::default()));
        assert_eq!(row, [(1, 0.5 + 0.1875), (2, 1.0), (3, 1.0)]);
    }
}
