//! Finds each group's most central members and its strongest neighbours, reading each row once.
//!
//! A member is the more central, the more weight it has inside the group. An edge that leaves a group leads to one
//! neighbour: the largest group up to the main level that holds its far end and not its near one.

use std::ops::Range;

use hashbrown::HashMap;

use super::tree::Tree;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, RowBuffer};
use crate::parallel::{in_order, ranges_by_work};
use crate::quality::Leaders;

/// How many of a group's neighbours are listed.
const NEIGHBOURS: usize = 6;
/// The nodes that make a task, unless one cluster has more.
const TASK_NODES: u64 = 1 << 11;

/// What the page says of a group. There may be one for every node.
pub(super) struct Profile {
    /// The weight of its nodes' arcs, and of those that leave it. Loops do not count.
    pub(super) volume: f64,
    pub(super) cut: f64,
    pub(super) leaders: Leaders,
    /// Groups, each with the weight that leads to it, heaviest first.
    pub(super) neighbours: Box<[(u32, f64)]>,
}

impl Profile {
    fn new() -> Profile {
        Profile { volume: 0.0, cut: 0.0, leaders: Leaders::NONE, neighbours: Box::default() }
    }
}

/// Returns the profile of each group. That of the whole graph is empty.
pub(super) fn profiles(graph: &Adjacency, tree: &Tree, context: &Context) -> Result<Vec<Profile>> {
    // Each task is a run of the coarsest groups, with all below them.
    let roots = Vec::from_iter(tree.children(0));
    let size_at = |index: usize| u64::from(tree.groups[roots[index] as usize].size);
    let tasks = ranges_by_work(roots.len(), 1, TASK_NODES, size_at);

    context.phase("Naming the clusters", graph.node_count() as u64, "nodes");
    let run = |buffer: &mut RowBuffer, task: &Range<usize>| -> Result<Vec<Profile>> {
        let first = roots[task.start];
        let mut walk = Walk { graph, tree, context, buffer, first, profiles: vec![], path: vec![] };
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
    profiles: Vec<Profile>,
    /// The groups from the root down to the present one.
    path: Vec<u32>,
}

impl Walk<'_> {
    /// Makes the profiles of a group and those below it. Returns the weight that leads to each of its neighbours.
    fn visit(&mut self, group: u32) -> Result<HashMap<u32, f64>> {
        self.context.check_cancelled()?;
        self.profiles.push(Profile::new());
        self.path.push(group);
        let mut links = self.read_own_nodes(group);
        // A broad group's own nodes are those of clusters that the page lacks.
        links.retain(|&other, _| !self.tree.contains(group, other));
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
        let is_minor = |group: u32| tree.groups[group as usize].is_minor;
        let neighbour_towards = |other: u32| {
            let apart = tree.ancestors_in_cluster(other).take_while(|&group| !tree.contains(group, leaf));
            apart.last().filter(|&group| !is_minor(group))
        };
        // The weight of a node's arcs, by the number of groups on the path that hold their target.
        let mut weights = vec![0.0; self.path.len() + 1];
        for &node in tree.own_nodes(leaf) {
            weights.fill(0.0);
            self.graph.row(node, self.buffer).for_each(|target, weight| {
                let other = tree.leaf_of[target as usize];
                weights[self.path.partition_point(|&group| tree.contains(group, other))] += weight;
                if let Some(neighbour) = neighbour_towards(other).filter(|_| !is_minor(leaf)) {
                    *links.entry(neighbour).or_default() += weight;
                }
            });
            let volume: f64 = weights.iter().rev().sum();
            let mut inner_weight = 0.0;
            for (group, weight) in self.path.iter().zip(&weights[1..]).rev() {
                inner_weight += weight;
                let profile = &mut self.profiles[(group - self.first) as usize];
                profile.volume += volume;
                profile.cut += volume - inner_weight;
                profile.leaders.consider(node, inner_weight);
            }
        }
        links
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::explorer::tree::Group;
    use crate::testing::*;
    use crate::{Clustering, EdgeArrays, Hierarchy, build_graph};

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
            let hierarchy = Hierarchy::from_levels(&[1, 2, 8, 16].map(level)).unwrap();
            let main_level = seed as usize % hierarchy.level_count();
            let tree = Tree::new(&hierarchy, main_level, max_nodes);
            prop_assert_eq!(tree.clusters().len() + tree.omitted_clusters, hierarchy.counts()[main_level]);
            let found = context.run(|| profiles(&graph.adjacency(&context)?, &tree, &context)).unwrap();

            let arcs = Vec::from_iter(edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]));
            let holds = |group: u32, node: u32| tree.ancestors(tree.leaf_of[node as usize]).any(|it| it == group);
            let between = |from, to| arcs.iter().filter(|&&[a, b]| holds(from, a) && holds(to, b)).count() as f64;
            for (profile, group) in found.iter().zip(0..).skip(1) {
                let mut members = Vec::from_iter((0..nodes).filter(|&node| holds(group, node)));
                prop_assert_eq!(members.len() as u32, tree.groups[group as usize].size);
                members.sort_by_key(|&node| -(arcs.iter().filter(|&&[a, b]| a == node && holds(group, b)).count() as i64));
                members.truncate(3);
                prop_assert_eq!(profile.leaders.nodes(), members);
                prop_assert_eq!(profile.volume - profile.cut, between(group, group));

                let is_beside = |&other: &u32| {
                    let Group { level, parent, .. } = tree.groups[other as usize];
                    let is_apart = !tree.contains(other, group) && !tree.contains(group, other);
                    is_apart && (level == tree.main_level || (level < tree.main_level && tree.contains(parent, group)))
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
