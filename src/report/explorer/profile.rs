//! Finds each group's most central members and its strongest neighbours, reading each row once.
//!
//! A member is the more central, the more weight it has inside the group. An edge that leaves a group leads to one
//! neighbour: the largest group that holds its far end and not its near one.

use std::ops::Range;

use hashbrown::HashMap;

use super::tree::{MAX_GROUPS, NODES_PER_GROUP, Tree};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Clustering, Hierarchy, NO_NODE, RowBuffer};
use crate::parallel::{in_order, ranges_by_work};

/// How many members name a group.
const LEADERS: usize = 3;
/// How many of a group's neighbours are listed.
const NEIGHBOURS: usize = 6;
/// The nodes that make a task, unless one cluster has more.
const TASK_NODES: u64 = 1 << 11;

/// What the page says of a group. There may be one for every node.
pub(crate) struct Profile {
    /// The weight of its nodes' arcs, and of those that leave it. Loops do not count.
    pub(crate) volume: f64,
    pub(crate) cut: f64,
    /// The most central members first, and of equals the earlier. A small group's are filled up with [`NO_NODE`].
    leaders: [u32; LEADERS],
    /// Groups, each with the weight that leads to it, heaviest first.
    pub(super) neighbours: Box<[(u32, f64)]>,
}

impl Profile {
    fn new() -> Profile {
        Profile { volume: 0.0, cut: 0.0, leaders: [NO_NODE; LEADERS], neighbours: Box::default() }
    }

    pub(crate) fn leaders(&self) -> impl Iterator<Item = u32> {
        self.leaders.into_iter().filter(|&node| node != NO_NODE)
    }

    /// Makes a node a leader if it is central enough. `inner_weights` are those of the leaders.
    fn consider(&mut self, node: u32, inner_weight: f64, inner_weights: &mut [f64; LEADERS]) {
        let is_ahead = |&rank: &usize| (inner_weight, self.leaders[rank]) > (inner_weights[rank], node);
        if let Some(rank) = (0..LEADERS).find(is_ahead) {
            self.leaders[rank..].rotate_right(1);
            inner_weights[rank..].rotate_right(1);
            self.leaders[rank] = node;
            inner_weights[rank] = inner_weight;
        }
    }
}

/// Returns the profiles of at most `count` clusters, from the largest down.
pub(crate) fn profiles_of_largest(
    graph: &Adjacency,
    clustering: &Clustering,
    count: usize,
    context: &Context,
) -> Result<Vec<Profile>> {
    let tree = Tree::new(&Hierarchy::below(clustering, &[]), 0, NODES_PER_GROUP * count);
    Ok(profiles(graph, &tree, context)?.into_iter().skip(1).take(count).collect())
}

/// Returns the profile of each group. That of the whole graph is empty.
pub(super) fn profiles(graph: &Adjacency, tree: &Tree, context: &Context) -> Result<Vec<Profile>> {
    // Each task is a run of the coarsest groups, with all below them.
    let roots = Vec::from_iter(tree.children(0));
    let size_at = |index: usize| u64::from(tree.groups[roots[index] as usize].size);
    let tasks = ranges_by_work(roots.len(), 1, TASK_NODES, size_at);
    // A great number of tiny clusters would fill the page with their neighbours, and memory with their weights.
    let neighbours_end = roots.get(MAX_GROUPS).copied().unwrap_or(u32::MAX);

    context.phase("Naming the clusters", graph.node_count() as u64, "nodes");
    let run = |buffer: &mut RowBuffer, task: &Range<usize>| -> Result<Vec<Profile>> {
        let first = roots[task.start];
        let mut walk = Walk { graph, tree, context, buffer, first, neighbours_end, profiles: vec![], path: vec![] };
        roots[task.clone()].iter().try_for_each(|&root| walk.visit(root).map(drop))?;
        Ok(walk.profiles)
    };
    let mut all = Vec::with_capacity(tree.groups.len());
    all.push(Profile::new());
    in_order(&tasks, run, |task, profiles| {
        all.extend(profiles?);
        context.advance(task.clone().map(size_at).sum())
    })?;
    Ok(all)
}

/// A walk down the tree that makes the profiles of the groups from `first` on.
struct Walk<'a> {
    graph: &'a Adjacency<'a>,
    tree: &'a Tree,
    context: &'a Context,
    buffer: &'a mut RowBuffer,
    first: u32,
    /// The groups from this one on neither list neighbours nor are listed.
    neighbours_end: u32,
    profiles: Vec<Profile>,
    /// The groups from the root down to the present one, each with the inner weights of its leaders.
    path: Vec<(u32, [f64; LEADERS])>,
}

impl Walk<'_> {
    /// Makes the profiles of a group and those below it. Returns the weight that leads to each of its neighbours.
    fn visit(&mut self, group: u32) -> Result<HashMap<u32, f64>> {
        self.context.check_cancelled()?;
        self.profiles.push(Profile::new());
        self.path.push((group, [0.0; LEADERS]));
        let mut links = self.read_own_nodes(group);
        for child in self.tree.children(group) {
            // A child adds to each sum once, so the order of its map does not show.
            for (other, weight) in self.visit(child)?.into_iter().filter(|it| !self.tree.contains(group, it.0)) {
                *links.entry(other).or_default() += weight;
            }
        }
        self.path.pop();
        let mut strongest = Vec::from_iter(links.iter().map(|(&other, &weight)| (other, weight)));
        strongest.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        self.profiles[(group - self.first) as usize].neighbours = strongest[..links.len().min(NEIGHBOURS)].into();
        Ok(links)
    }

    /// Adds a leaf's nodes to its profile and to those above it. Returns the weight that leads to each neighbour.
    fn read_own_nodes(&mut self, leaf: u32) -> HashMap<u32, f64> {
        let tree = self.tree;
        let mut links = HashMap::new();
        // The weight of a node's arcs, by the number of groups on the path that hold their target.
        let mut weights = vec![0.0; self.path.len() + 1];
        for &node in tree.own_nodes(leaf) {
            weights.fill(0.0);
            self.graph.row(node, self.buffer).for_each(|target, weight| {
                let other = tree.leaf_of[target as usize];
                weights[self.path.partition_point(|&(group, _)| tree.contains(group, other))] += weight;
                if leaf.max(other) < self.neighbours_end
                    && let Some(neighbour) = tree.ancestors(other).take_while(|&it| !tree.contains(it, leaf)).last()
                {
                    *links.entry(neighbour).or_default() += weight;
                }
            });
            let volume: f64 = weights.iter().rev().sum();
            let mut inner_weight = 0.0;
            for ((group, inner_weights), weight) in self.path.iter_mut().zip(&weights[1..]).rev() {
                inner_weight += weight;
                let profile = &mut self.profiles[(*group - self.first) as usize];
                profile.volume += volume;
                profile.cut += volume - inner_weight;
                profile.consider(node, inner_weight, inner_weights);
            }
        }
        links
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;
    use crate::{EdgeArrays, build_graph};

    proptest! {
        #![proptest_config(seeded(48))]
        #[test]
        fn profiles_agree_with_sums_over_the_edges(seed: u64, nodes in 2..90u32, max_nodes in 24..400usize) {
            let random = |key: u32, bound: u32| (scramble(seed ^ u64::from(key)) % u64::from(bound)) as u32;
            let pairs = (0..3 * nodes).map(|edge| [random(2 * edge, nodes), random(2 * edge + 1, nodes)]);
            let edges = std::collections::BTreeSet::from_iter(pairs.filter(|[a, b]| a < b));
            let [sources, targets] = [0, 1].map(|end| Vec::from_iter(edges.iter().map(|edge| edge[end])));
            let context = context(2);
            let arrays = EdgeArrays::new(nodes, &sources, &targets);
            let graph = build_graph(&arrays, None, &Default::default(), &context).unwrap();
            let level = |divisor| Clustering::from_labels((0..nodes).map(|node| random(node, 24) / divisor).collect());
            let tree = Tree::new(&Hierarchy::from_levels(&[1, 2, 8, 16].map(level)).unwrap(), seed as usize % 4, max_nodes);
            let found = context.run(|| profiles(&graph.adjacency(&context)?, &tree, &context)).unwrap();

            let arcs = Vec::from_iter(edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]));
            let holds = |group: u32, node: u32| tree.ancestors(tree.leaf_of[node as usize]).any(|it| it == group);
            let between = |from, to| arcs.iter().filter(|&&[a, b]| holds(from, a) && holds(to, b)).count() as f64;
            for (profile, group) in found.iter().zip(0..).skip(1) {
                let mut members = Vec::from_iter((0..nodes).filter(|&node| holds(group, node)));
                prop_assert_eq!(members.len() as u32, tree.groups[group as usize].size);
                members.sort_by_key(|&node| -(arcs.iter().filter(|&&[a, b]| a == node && holds(group, b)).count() as i64));
                members.truncate(LEADERS);
                prop_assert_eq!(Vec::from_iter(profile.leaders()), members);
                prop_assert_eq!(profile.volume - profile.cut, between(group, group));

                let is_beside = |&other: &u32| {
                    other != group && !tree.contains(other, group) && tree.contains(tree.groups[other as usize].parent, group)
                        && tree.groups[other as usize].parent != group
                };
                let others = (1..tree.groups.len() as u32).filter(is_beside);
                let mut neighbours = Vec::from_iter(others.map(|other| (other, between(group, other))).filter(|it| it.1 > 0.0));
                neighbours.sort_by(|a, b| b.1.total_cmp(&a.1));
                neighbours.truncate(NEIGHBOURS);
                prop_assert_eq!(&profile.neighbours[..], &neighbours);
            }
        }
    }
}
