//! Finds the connected components of clusters, by a lock-free union-find.
//!
//! As in Afforest (Sutton, Ben-Nun and Barak, 2018), the rows of one component need not be read: an edge that leads out
//! of it is found from its other end. Here that is the component of each cluster's first node, its *anchor*.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::labels::first_nodes;
use crate::context::Context;
use crate::distributed::Executor;
use crate::error::Result;
use crate::graph::{Adjacency, Batch};
use crate::parallel::{for_each_range, map_parallel, ranges};
use crate::storage::filled;

/// The number of nodes whose roots the processes exchange at a time.
const NODES_PER_ROUND: usize = if cfg!(test) { 1 << 10 } else { 1 << 17 };

/// Labels each node with the first node that it can reach without leaving its cluster.
pub(crate) fn components_within(graph: &Adjacency, labels: &[u32], context: &Context) -> Result<Vec<u32>> {
    Ok(grow_within(graph, labels, &first_nodes(labels), context)?.into_roots())
}

/// Gives each piece of a cluster that its first node cannot reach a label of its own, above all others. Returns the
/// clusters that those pieces came from.
pub(crate) fn split_disconnected(graph: &Adjacency, labels: &mut [u32], context: &Context) -> Result<Vec<u32>> {
    let anchors = first_nodes(labels);
    let Forest(parents) = grow_within(graph, labels, &anchors, context)?;
    let root_of = |node: usize| find_without_halving(&parents, node as u32);
    let is_adrift = |&node: &usize| root_of(node) != anchors[labels[node] as usize];
    let adrift_among = |nodes: Range<usize>| Vec::from_iter(nodes.filter(is_adrift).map(|node| node as u32));
    let mut origins = Vec::new();
    for node in map_parallel(ranges(labels.len(), 1 << 14), adrift_among).into_iter().flatten() {
        // A piece's root is its first node, and so gets its label before the others.
        let root = root_of(node as usize);
        if root == node {
            origins.push(std::mem::replace(&mut labels[root as usize], (anchors.len() + origins.len()) as u32));
        }
        labels[node as usize] = labels[root as usize];
    }
    Ok(origins)
}

/// Labels each node with the first node that it can reach over edges whose ends are `together`.
pub(crate) fn components_where(
    graph: &Adjacency,
    together: impl Fn(usize, usize) -> bool + Sync,
    context: &Context,
) -> Result<Vec<u32>> {
    Ok(grow_forest(graph, together, |_| 0, &[], context)?.into_roots())
}

fn grow_within(graph: &Adjacency, labels: &[u32], anchors: &[u32], context: &Context) -> Result<Forest> {
    grow_forest(graph, |a, b| labels[a] == labels[b], |node| anchors[labels[node as usize] as usize], labels, context)
}

/// A root is always hung below a lower one, so the roots do not depend on the order of the threads.
fn grow_forest(
    graph: &Adjacency,
    together: impl Fn(usize, usize) -> bool + Sync,
    anchor_of: impl Fn(u32) -> u32 + Sync,
    read_by_together: &[u32],
    context: &Context,
) -> Result<Forest> {
    let parents = filled(graph.node_count(), |node| AtomicU32::new(node as u32));
    let join_rows = |batch: &mut Batch, nodes: Range<u32>| {
        let parents = &parents[..];
        batch.for_nodes(graph, nodes.filter(|&node| find(parents, node) != anchor_of(node)), |batch| {
            batch.prefetch(parents, |target| target);
            batch.prefetch(read_by_together, |target| target);
            for (node, arcs) in batch.rows() {
                let anchor = anchor_of(node);
                let mut root = find(parents, node);
                for &other in arcs.targets {
                    if root == anchor {
                        break;
                    }
                    if parents[other as usize].load(Relaxed) != root && together(node as usize, other as usize) {
                        root = union(parents, root, other);
                    }
                }
            }
        });
    };
    graph.map_reduce(context, "Finding connected pieces", join_rows, |()| Ok(()))?;
    join_forests(&parents, graph.executor(context))?;
    Ok(Forest(parents))
}

/// Sets of numbers, which any thread may unite.
pub(crate) struct Forest(Vec<AtomicU32>);

impl Forest {
    /// Takes the lowest number of each one's set.
    pub(crate) fn of_roots(roots: Vec<u32>) -> Forest {
        Forest(roots.into_iter().map(AtomicU32::new).collect())
    }

    #[inline]
    pub(crate) fn unite(&self, a: u32, b: u32) {
        union(&self.0, a, b);
    }

    /// Returns the lowest number of each one's set.
    pub(crate) fn into_roots(self) -> Vec<u32> {
        let Forest(parents) = self;
        for_each_range(parents.len(), 1 << 14, &|nodes| {
            for node in nodes {
                parents[node].store(find_without_halving(&parents, node as u32), Relaxed);
            }
        });
        parents.into_iter().map(AtomicU32::into_inner).collect()
    }

    /// Does the same for a forest that has grown in a pass over `graph`, of which other processes may have run a part.
    pub(crate) fn into_shared_roots(self, graph: &Adjacency, context: &Context) -> Result<Vec<u32>> {
        join_forests(&self.0, graph.executor(context))?;
        Ok(self.into_roots())
    }
}

/// Unites the forests that the executor's shards have each grown along their own rows.
///
/// What one range of nodes brings may re-hang a root of a later range, which is then merely sent too.
fn join_forests(parents: &[AtomicU32], executor: Executor) -> Result<()> {
    for nodes in ranges(parents.len(), NODES_PER_ROUND) {
        let with_root = |node: usize| [node as u32, find(parents, node as u32)];
        let own_links = || nodes.map(with_root).filter(|[node, root]| node != root).collect::<Vec<_>>();
        for links in executor.of_other_shards("Joining components", own_links)? {
            for_each_range(links.len(), 1 << 14, &|part| {
                for &[node, root] in &links[part] {
                    union(parents, node, root);
                }
            });
        }
    }
    Ok(())
}

/// Returns the root of a node's tree, and halves the path to it.
///
/// Any ancestor is a valid parent, so racing writes do no harm.
#[inline]
fn find(parents: &[AtomicU32], mut node: u32) -> u32 {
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

/// Returns the root of a node's tree without writing. In the last pass, a late halving could undo another thread's
/// final answer.
fn find_without_halving(parents: &[AtomicU32], mut node: u32) -> u32 {
    loop {
        match parents[node as usize].load(Relaxed) {
            parent if parent == node => return node,
            parent => node = parent,
        }
    }
}

/// Unites the trees of two nodes, and returns the root, which is the lower of the two.
#[inline]
fn union(parents: &[AtomicU32], mut a: u32, mut b: u32) -> u32 {
    loop {
        a = find(parents, a);
        b = find(parents, b);
        let low = a.min(b);
        let high = a.max(b);
        if low == high || parents[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
            return low;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Clustering, label_bound};
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn agrees_with_spreading_the_least_node(seed: u64, nodes in 1..6000u32, clusters in 1..4u32) {
            let weighted = false;
            let edges = random_edges(seed, nodes, weighted);
            let labels: Vec<u32> = (0..nodes).map(|node| node / 3 % clusters).collect();
            let mut expected: Vec<u32> = (0..nodes).collect();
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for (a, b) in edges.iter().map(|&(a, b, _)| (a as usize, b as usize)) {
                    if labels[a] == labels[b] && expected[a] != expected[b] {
                        let least = expected[a].min(expected[b]);
                        expected[a] = least;
                        expected[b] = least;
                        changed = true;
                    }
                }
            }
            let (graph, context) = graph_and_context(nodes, &edges, 3);
            let adjacency = graph.adjacency(&context).unwrap();
            let components = context.run(|| components_within(&adjacency, &labels, &context));
            prop_assert_eq!(&components.unwrap(), &expected);
            let mut pieces = labels.clone();
            let origins = context.run(|| split_disconnected(&adjacency, &mut pieces, &context)).unwrap();
            let bound = label_bound(&labels);
            let origin_of = |&piece: &u32| (piece as usize).checked_sub(bound).map_or(piece, |new| origins[new]);
            prop_assert!(pieces.iter().map(origin_of).eq(labels));
            prop_assert_eq!(Clustering::from_labels(pieces), Clustering::from_labels(expected));
        }
    }
}
