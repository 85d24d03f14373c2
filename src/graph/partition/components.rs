//! The connected pieces of clusters, by a lock-free union-find.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use crate::context::Context;
use crate::distributed::Executor;
use crate::error::Result;
use crate::graph::{Adjacency, RowBuffer};
use crate::parallel::ranges;
use crate::storage::filled;

const NODES_PER_ROUND: usize = if cfg!(test) { 1 << 10 } else { 1 << 17 };

/// Labels each node with the first node that it can reach without leaving its cluster.
pub(crate) fn components_within(graph: &Adjacency, labels: &[u32], context: &Context) -> Result<Vec<u32>> {
    components_where(graph, |a, b| labels[a] == labels[b], context)
}

/// Labels each node with the first node that it can reach over edges whose ends are `together`.
///
/// A root is always hung below a lower one, so the roots do not depend on the order of the threads.
pub(crate) fn components_where(
    graph: &Adjacency,
    together: impl Fn(usize, usize) -> bool + Sync,
    context: &Context,
) -> Result<Vec<u32>> {
    let (parents, is_sorted) = (filled(graph.node_count(), |node| AtomicU32::new(node as u32)), !graph.is_level());
    let join_rows = |buffer: &mut RowBuffer, nodes: std::ops::Range<u32>| {
        for node in nodes {
            let mut root = node;
            for &other in graph.row(node, buffer).targets {
                if other > node && is_sorted {
                    break;
                }
                if parents[other as usize].load(Relaxed) != root && together(node as usize, other as usize) {
                    root = join(&parents, root, other);
                }
            }
        }
    };
    graph.map_reduce(context, "Finding connected pieces", join_rows, |()| Ok(()))?;
    join_forests(&parents, graph.executor(context))?;
    (0..parents.len()).into_par_iter().with_min_len(1 << 14).for_each(|node| {
        parents[node].store(root_without_shortening(&parents, node as u32), Relaxed);
    });
    Ok(parents.into_iter().map(AtomicU32::into_inner).collect())
}

/// Unites the forests that the executor's shards have each grown along their own rows.
///
/// What one range of nodes brings may re-hang a root of a later range, which is then merely sent too.
fn join_forests(parents: &[AtomicU32], executor: Executor) -> Result<()> {
    for nodes in ranges(parents.len(), NODES_PER_ROUND) {
        let with_root = |node: usize| [node as u32, root(parents, node as u32)];
        let own_links = || nodes.map(with_root).filter(|[node, root]| node != root).collect::<Vec<_>>();
        for links in executor.of_other_shards("Joining components", own_links)? {
            links.par_iter().with_min_len(1 << 14).for_each(|&[node, root]| _ = join(parents, node, root));
        }
    }
    Ok(())
}

/// Halves the path on its way. Any ancestor is a valid parent, so racing writes do no harm.
#[inline]
fn root(parents: &[AtomicU32], mut node: u32) -> u32 {
    loop {
        let parent = parents[node as usize].load(Relaxed);
        let grandparent = parents[parent as usize].load(Relaxed);
        if parent == grandparent {
            return parent;
        }
        parents[node as usize].store(grandparent, Relaxed);
        node = grandparent;
    }
}

/// For the last pass, in which a late halving could undo another thread's final answer.
fn root_without_shortening(parents: &[AtomicU32], mut node: u32) -> u32 {
    loop {
        match parents[node as usize].load(Relaxed) {
            parent if parent == node => return node,
            parent => node = parent,
        }
    }
}

#[inline]
fn join(parents: &[AtomicU32], mut a: u32, mut b: u32) -> u32 {
    loop {
        (a, b) = (root(parents, a), root(parents, b));
        let (low, high) = (a.min(b), a.max(b));
        if low == high || parents[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
            return low;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::Layout;
    use crate::testing::{context, graph, random_edges, seeded};

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn agrees_with_spreading_the_least_node(seed: u64, nodes in 1..6000u32, clusters in 1..4u32) {
            let (context, edges) = (context(3), random_edges(seed, nodes, false));
            let labels: Vec<u32> = (0..nodes).map(|node| node / 3 % clusters).collect();
            let mut expected: Vec<u32> = (0..nodes).collect();
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for (a, b) in edges.iter().map(|edge| (edge.0 as usize, edge.1 as usize)) {
                    if labels[a] == labels[b] && expected[a] != expected[b] {
                        let least = expected[a].min(expected[b]);
                        (expected[a], expected[b], changed) = (least, least, true);
                    }
                }
            }
            let graph = graph(nodes, &edges, Layout::Packed, &context);
            let found = context.run(|| components_within(&graph.adjacency(&context).unwrap(), &labels, &context)).unwrap();
            prop_assert_eq!(found, expected);
        }
    }
}
