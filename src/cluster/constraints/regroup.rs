//! Brings clusters up to the least size where no merge can, because their neighbours are nearly full.
//!
//! A small cluster first takes nodes that its neighbours can spare, or is shared out among them. Both keep every cluster
//! connected. What is left, such as the leaves of a full hub, is pooled whether it is connected or not.

use hashbrown::HashSet;

use super::limits::{Constraints, Size};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Groups, NO_NODE, RowBuffer, components_where, label_bound, renumber};

/// A cluster that takes more arcs than this to search is taken to fall apart without any of its nodes.
const MAX_SEARCHED_ARCS: usize = 1 << 12;

/// A clustering whose nodes are moved one at a time.
struct Regrouping<'a> {
    graph: &'a Adjacency<'a>,
    constraints: Constraints<'a>,
    labels: &'a mut [u32],
    sizes: Vec<Size>,
    /// Each move since the last that is final: the node, and the cluster that it left.
    undo_log: Vec<(u32, u32)>,
    buffer: RowBuffer,
}

/// Regroups the clusters that are too small. Their number stays if one is wanted, and else so do small components.
pub(super) fn regroup_small(
    graph: &Adjacency,
    labels: &mut [u32],
    constraints: Constraints,
    context: &Context,
) -> Result<()> {
    if constraints.count_small(labels) == 0 {
        return Ok(());
    }
    let before = labels.to_vec();
    let members = Groups::new(graph, &before, label_bound(&before));
    let sizes = constraints.sizing.of_clusters(labels);
    let mut state =
        Regrouping { graph, constraints, labels, sizes, undo_log: Vec::new(), buffer: RowBuffer::default() };
    let keeps_count = constraints.cluster_count.is_some();
    for cluster in 0..state.sizes.len() as u32 {
        context.check_cancelled()?;
        if state.is_small(cluster) {
            let nodes = members.members(cluster);
            let _ = state.attempt(|state| state.grow(cluster, nodes.to_vec()))
                || (!keeps_count && state.attempt(|state| state.share_out(cluster, nodes.to_vec())));
        }
    }
    if keeps_count {
        state.fill_from_spares(&Vec::from_iter(0..before.len() as u32));
    } else {
        let mut components = components_where(graph, |_, _| true, context)?;
        let count = renumber(&mut components);
        let components = Groups::new(graph, &components, count);
        for component in 0..count as u32 {
            context.check_cancelled()?;
            state.pool(components.members(component));
        }
    }
    renumber(labels);
    Ok(())
}

impl Regrouping<'_> {
    fn cluster_of(&self, node: u32) -> u32 {
        self.labels[node as usize]
    }

    fn size_of(&self, node: u32) -> Size {
        self.constraints.sizing.of(node)
    }

    fn is_small(&self, cluster: u32) -> bool {
        self.constraints.is_small(self.sizes[cluster as usize])
    }

    fn has_room(&self, cluster: u32, node: u32) -> bool {
        self.constraints.allows(self.sizes[cluster as usize] + self.size_of(node))
    }

    /// Whether a node's cluster is large enough without it.
    fn is_spare(&self, node: u32) -> bool {
        self.constraints.can_spare(self.sizes[self.cluster_of(node) as usize], node)
    }

    fn neighbours(&mut self, node: u32) -> Vec<u32> {
        self.graph.row(node, &mut self.buffer).targets.to_vec()
    }

    fn move_node(&mut self, node: u32, to: u32) {
        let from = std::mem::replace(&mut self.labels[node as usize], to);
        let size = self.size_of(node);
        self.sizes[from as usize] -= size;
        self.sizes[to as usize] += size;
        self.undo_log.push((node, from));
    }

    /// Makes the moves of `plan`, and undoes them unless it succeeds.
    fn attempt(&mut self, plan: impl FnOnce(&mut Self) -> bool) -> bool {
        self.undo_log.clear();
        let has_succeeded = plan(self);
        if !has_succeeded {
            for (node, from) in std::mem::take(&mut self.undo_log).into_iter().rev() {
                self.move_node(node, from);
            }
        }
        has_succeeded
    }

    /// Whether a node's neighbours in its cluster reach each other without it.
    fn is_dispensable(&mut self, node: u32) -> bool {
        let cluster = self.cluster_of(node);
        let mut searched_arcs = self.graph.degree(node);
        if searched_arcs > MAX_SEARCHED_ARCS {
            return false;
        }
        let mut unreached = self.neighbours(node);
        unreached.retain(|&other| self.cluster_of(other) == cluster);
        let mut pending = Vec::from_iter(unreached.pop());
        let mut reached: HashSet<u32> = pending.iter().copied().chain([node]).collect();
        while let Some(next) = pending.pop() {
            searched_arcs += self.graph.degree(next);
            if searched_arcs > MAX_SEARCHED_ARCS {
                break;
            }
            let neighbours = self.neighbours(next);
            pending.extend(
                neighbours.into_iter().filter(|&other| self.cluster_of(other) == cluster && reached.insert(other)),
            );
        }
        unreached.iter().all(|other| reached.contains(other))
    }

    /// Grows a cluster breadth first by the nodes that others can spare, and tells whether it became large enough.
    fn grow(&mut self, cluster: u32, mut nodes: Vec<u32>) -> bool {
        let mut next = 0;
        while self.is_small(cluster) && next < nodes.len() {
            for other in self.neighbours(nodes[next]) {
                let is_wanted = self.is_small(cluster) && self.has_room(cluster, other);
                if is_wanted && self.is_spare(other) && self.is_dispensable(other) {
                    self.move_node(other, cluster);
                    nodes.push(other);
                }
            }
            next += 1;
        }
        !self.is_small(cluster)
    }

    /// Gives each node of a cluster to a neighbour with room, and tells whether all have found one.
    fn share_out(&mut self, cluster: u32, mut nodes: Vec<u32>) -> bool {
        loop {
            let waiting = nodes.len();
            nodes.retain(|&node| {
                let mut homes = self.neighbours(node).into_iter().map(|other| self.cluster_of(other));
                let home = homes.find(|&home| home != cluster && !self.is_small(home) && self.has_room(home, node));
                home.inspect(|&home| self.move_node(node, home)).is_none()
            });
            if nodes.is_empty() || nodes.len() == waiting {
                return nodes.is_empty();
            }
        }
    }

    /// Puts the small clusters of one component together, those next to the same cluster first.
    fn pool(&mut self, component: &[u32]) {
        let mut waiting = Vec::new();
        for &node in component.iter().filter(|&&node| self.is_small(self.cluster_of(node))) {
            let mut buffer = RowBuffer::default();
            let mut adjacent = self.graph.row(node, &mut buffer).targets.iter().map(|&other| self.cluster_of(other));
            let large = adjacent.find(|&other| !self.is_small(other)).unwrap_or(NO_NODE);
            waiting.push((self.cluster_of(node), large, node));
        }
        if waiting.is_empty()
            || (waiting.len() == component.len() && waiting.iter().all(|&(own, ..)| own == waiting[0].0))
        {
            return;
        }
        waiting.sort_unstable();
        let mut clusters = Vec::from_iter(waiting.chunk_by(|a, b| a.0 == b.0));
        clusters.sort_by_key(|nodes| nodes[0].1);
        let mut last_pool = Vec::new();
        for nodes in clusters {
            for (place, &(.., node)) in nodes.iter().enumerate() {
                let pool = self.sizes.len() as u32 - 1;
                if last_pool.is_empty() || !self.has_room(pool, node) || (place == 0 && !self.is_small(pool)) {
                    self.sizes.push(Size::default());
                    last_pool.clear();
                }
                self.move_node(node, self.sizes.len() as u32 - 1);
                last_pool.push(node);
            }
        }
        if self.is_small(self.sizes.len() as u32 - 1) && !self.attempt(|state| state.spread(&last_pool, component)) {
            self.attempt(|state| state.fill_from_spares(component));
        }
    }

    /// Moves `nodes` to any other clusters of their component, and tells whether those had room for all.
    fn spread(&mut self, nodes: &[u32], component: &[u32]) -> bool {
        let mut others = component;
        nodes.iter().all(|&node| {
            let can_take = |other: &u32| {
                let home = self.cluster_of(*other);
                home != self.cluster_of(node) && !self.is_small(home) && self.has_room(home, node)
            };
            let Some(place) = others.iter().position(can_take) else { return false };
            others = &others[place..];
            self.move_node(node, self.cluster_of(others[0]));
            true
        })
    }

    /// Fills the small clusters of some nodes with any others of them, least linked first. Tells whether all are filled.
    fn fill_from_spares(&mut self, nodes: &[u32]) -> bool {
        let mut small =
            Vec::from_iter(nodes.iter().map(|&node| self.cluster_of(node)).filter(|&cluster| self.is_small(cluster)));
        small.sort_unstable();
        small.dedup();
        let mut donors = if small.is_empty() { Vec::new() } else { nodes.to_vec() };
        donors.sort_by_cached_key(|&node| self.graph.degree(node) as u32);
        for node in donors {
            let Some(&cluster) = small.last() else { break };
            if self.is_spare(node) && self.has_room(cluster, node) {
                self.move_node(node, cluster);
                if !self.is_small(cluster) {
                    small.pop();
                }
            }
        }
        small.is_empty()
    }
}
