//! The cluster candidate of Schaeffer's search: a connected set of nodes around a seed, with its fitness
//! (equation 5) and the updates of its internal and external degree (equation 6).
//!
//! The nodes that a search visits get *local* numbers, so that its memory follows what it reads.

use std::ops::Range;

use hashbrown::HashMap;

use super::search_graph::SearchGraph;
use crate::error::Result;
use crate::graph::{ArcPair, NO_NODE, RowBuffer};

/// The seed's local number.
pub(super) const SEED: u32 = 0;
/// Between searches the table of local numbers shrinks to this capacity, so that clearing it stays cheap.
const MAX_TABLE_KEPT: usize = 1 << 12;
/// With more arcs than this for each member, searching a row for the members is faster than reading it.
const HUB_ARCS_PER_MEMBER: usize = if cfg!(test) { 1 } else { 16 };

/// What is known of a node that has a local number.
#[derive(Default)]
struct VisitedNode {
    /// Its number in the graph.
    node: u32,
    is_member: bool,
    /// Its position among the members or on the frontier, or `NO_NODE` if it is in neither list.
    position: u32,
    /// The last traversal of the members that marked it.
    mark: u32,
    weight_from_members: f64,
    weight_to_members: f64,
    /// Its volume, once that was needed.
    volume: Option<f64>,
    /// Where its row is among the cached arcs, once that was needed.
    arcs: Option<Range<usize>>,
}

/// An entry of a cached row.
#[derive(Clone, Copy)]
struct LocalArc {
    target: u32,
    weights: ArcPair,
}

/// The sums over a set of nodes that its fitness depends on.
#[derive(Clone, Copy, Default)]
struct Totals {
    size: usize,
    /// The weight of the edges among them: the paper's internal degree.
    inner_weight: f64,
    /// The weight of the edges that start at one of them.
    volume: f64,
}

/// A connected set of nodes that holds the seed, and changes by one node at a time. Searches reuse its memory.
#[derive(Default)]
pub(crate) struct Candidate {
    local_numbers: HashMap<u32, u32>,
    /// The visited nodes, by local number.
    visited: Vec<VisitedNode>,
    /// The rows that have been read, one after another.
    arcs: Vec<LocalArc>,
    /// The nodes of the set, the seed first.
    members: Vec<u32>,
    /// The other nodes that a member has an edge to.
    frontier: Vec<u32>,
    totals: Totals,
    /// The number of directions that an edge's weight is split between.
    directions_per_edge: f64,
    /// The mark of the latest traversal.
    mark: u32,
    buffer: RowBuffer,
}

impl Candidate {
    /// Forgets the last search, and holds the seed alone.
    pub(super) fn reset(&mut self, seed: u32, graph: &SearchGraph) -> Result<()> {
        self.local_numbers.clear();
        self.local_numbers.shrink_to(MAX_TABLE_KEPT);
        self.visited.clear();
        self.arcs.clear();
        self.members.clear();
        self.frontier.clear();
        self.totals = Totals::default();
        self.mark = 0;
        self.directions_per_edge = if graph.lazy_graph.is_directed() { 1.0 } else { 2.0 };
        local_number(&mut self.local_numbers, &mut self.visited, seed);
        self.add_or_remove(SEED, graph)
    }

    pub(super) fn members(&self) -> &[u32] {
        &self.members
    }

    pub(super) fn frontier(&self) -> &[u32] {
        &self.frontier
    }

    pub(super) fn is_member(&self, local: u32) -> bool {
        self.visited[local as usize].is_member
    }

    pub(super) fn is_on_frontier(&self, local: u32) -> bool {
        !self.is_member(local) && self.visited[local as usize].position != NO_NODE
    }

    /// The node of the graph that has this local number.
    pub(super) fn node(&self, local: u32) -> u32 {
        self.visited[local as usize].node
    }

    /// The members as nodes of the graph, the seed first.
    pub(crate) fn nodes(&self) -> Vec<u32> {
        self.members.iter().map(|&member| self.node(member)).collect()
    }

    pub(crate) fn visited_count(&self) -> usize {
        self.visited.len()
    }

    /// The weight of the edges that leave the set: the paper's external degree.
    pub(crate) fn cut(&self) -> f64 {
        self.directions_per_edge * (self.totals.volume - self.totals.inner_weight)
    }

    /// The set's volume, with each undirected edge at its full weight.
    pub(crate) fn full_volume(&self) -> f64 {
        self.directions_per_edge * self.totals.volume
    }

    /// The set's local density times its relative density (equation 5).
    pub(crate) fn fitness(&self) -> f64 {
        self.fitness_of(self.totals)
    }

    /// The fitness if the node joined or left. It takes no account of members that a removal would cut off.
    pub(super) fn fitness_if_toggled(&mut self, local: u32, graph: &SearchGraph) -> Result<f64> {
        let totals = self.totals_if_toggled(local, graph)?;
        Ok(self.fitness_of(totals))
    }

    fn fitness_of(&self, Totals { size, inner_weight, volume }: Totals) -> f64 {
        let ordered_pairs = (size * size.saturating_sub(1)) as f64;
        let local_density = self.directions_per_edge * inner_weight / ordered_pairs;
        let relative_density = inner_weight / (inner_weight + self.directions_per_edge * (volume - inner_weight));
        if inner_weight > 0.0 { local_density * relative_density } else { 0.0 }
    }

    /// The totals if the node joined or left (equation 6). Weights lie on a grid, so the sums are exact.
    fn totals_if_toggled(&mut self, local: u32, graph: &SearchGraph) -> Result<Totals> {
        let entry = &mut self.visited[local as usize];
        let volume = match entry.volume {
            Some(known) => known,
            None => *entry.volume.insert(graph.volume(entry.node, &mut self.buffer)?),
        };
        let sign = if entry.is_member { -1.0 } else { 1.0 };
        Ok(Totals {
            size: if entry.is_member { self.members.len() - 1 } else { self.members.len() + 1 },
            inner_weight: self.totals.inner_weight + sign * (entry.weight_from_members + entry.weight_to_members),
            volume: self.totals.volume + sign * volume,
        })
    }

    /// Adds or removes a node. After a removal, only the component of the seed stays.
    pub(super) fn toggle(&mut self, local: u32, graph: &SearchGraph) -> Result<()> {
        self.add_or_remove(local, graph)?;
        if !self.is_member(local) && !self.has_detour_around(local, graph)? {
            let component = self.component_of_seed(graph)?;
            if component.len() < self.members.len() {
                self.set_members(&component, graph)?;
            }
        }
        Ok(())
    }

    /// Whether a short search among the members joins all those next to a node that has left. Then none is cut off.
    ///
    /// It goes depth first, and so leaves a hub's row at its first member.
    fn has_detour_around(&mut self, left: u32, graph: &SearchGraph) -> Result<bool> {
        let wanted = self.mark + 1;
        let reached = self.mark + 2;
        self.mark = reached;
        let mut unreached = 0;
        let mut first_arc = 0..0;
        for index in self.arcs_of(left, graph)? {
            let neighbour = &mut self.visited[self.arcs[index].target as usize];
            if neighbour.is_member {
                neighbour.mark = wanted;
                unreached += 1;
                first_arc = index..index + 1;
            }
        }
        let mut rows = vec![first_arc];
        for _ in 0..HUB_ARCS_PER_MEMBER * self.members.len() {
            let Some(row) = rows.last_mut().filter(|_| unreached > 0) else { break };
            let Some(index) = row.next() else {
                rows.pop();
                continue;
            };
            let local = self.arcs[index].target;
            let entry = &mut self.visited[local as usize];
            if entry.is_member && entry.mark != reached {
                unreached -= usize::from(std::mem::replace(&mut entry.mark, reached) == wanted);
                rows.push(self.arcs_of(local, graph)?);
            }
        }
        Ok(unreached == 0)
    }

    /// Removes and adds nodes until the members are `wanted`, which must hold the seed.
    pub(super) fn set_members(&mut self, wanted: &[u32], graph: &SearchGraph) -> Result<()> {
        self.mark += 1;
        for &local in wanted {
            self.visited[local as usize].mark = self.mark;
        }
        let surplus = self.members.iter().filter(|&&local| self.visited[local as usize].mark != self.mark);
        let missing = wanted.iter().filter(|&&local| !self.is_member(local));
        let changes: Vec<u32> = surplus.chain(missing).copied().collect();
        for local in changes {
            self.add_or_remove(local, graph)?;
        }
        Ok(())
    }

    /// Lists the members that are connected to the seed, breadth first.
    fn component_of_seed(&mut self, graph: &SearchGraph) -> Result<Vec<u32>> {
        self.mark += 1;
        self.visited[SEED as usize].mark = self.mark;
        let mut reached = vec![SEED];
        let mut explored = 0;
        while explored < reached.len() && reached.len() < self.members.len() {
            let arcs = self.arcs_of(reached[explored], graph)?;
            let Candidate { arcs: all_arcs, visited, members, mark, .. } = self;
            let row = &all_arcs[arcs];
            let is_new = |local: &u32| visited[*local as usize].is_member && visited[*local as usize].mark != *mark;
            let known = reached.len();
            // Rows ascend, so a hub's is searched for the members, and not read through.
            if row.len() > HUB_ARCS_PER_MEMBER * members.len() {
                let node_of = |local: u32| visited[local as usize].node;
                let is_in_row =
                    |&local: &u32| row.binary_search_by_key(&node_of(local), |arc| node_of(arc.target)).is_ok();
                reached.extend(members.iter().copied().filter(is_new).filter(is_in_row));
            } else {
                reached.extend(row.iter().map(|arc| arc.target).filter(is_new));
            }
            for &local in &reached[known..] {
                visited[local as usize].mark = *mark;
            }
            explored += 1;
        }
        Ok(reached)
    }

    /// Adds or removes a node, without regard to connectivity, and updates its neighbours.
    fn add_or_remove(&mut self, local: u32, graph: &SearchGraph) -> Result<()> {
        self.totals = self.totals_if_toggled(local, graph)?;
        let joins = !self.is_member(local);
        if self.visited[local as usize].position != NO_NODE {
            let list = if joins { &mut self.frontier } else { &mut self.members };
            remove_from(list, &mut self.visited, local);
        }
        self.visited[local as usize].is_member = joins;
        if joins {
            self.visited[local as usize].position = self.members.len() as u32;
            self.members.push(local);
        }
        self.update_frontier(local);

        let sign = if joins { 1.0 } else { -1.0 };
        for index in self.arcs_of(local, graph)? {
            let LocalArc { target, weights } = self.arcs[index];
            let neighbour = &mut self.visited[target as usize];
            neighbour.weight_from_members += sign * weights.outward;
            neighbour.weight_to_members += sign * weights.inward;
            self.update_frontier(target);
        }
        Ok(())
    }

    /// Puts a node that is no member on the frontier or takes it off, by whether a member has an edge to it.
    #[inline]
    fn update_frontier(&mut self, local: u32) {
        let entry = &mut self.visited[local as usize];
        if entry.is_member {
            return;
        }
        let is_adjacent = entry.weight_from_members > 0.0;
        let is_listed = entry.position != NO_NODE;
        if is_adjacent && !is_listed {
            entry.position = self.frontier.len() as u32;
            self.frontier.push(local);
        } else if is_listed && !is_adjacent {
            remove_from(&mut self.frontier, &mut self.visited, local);
        }
    }

    /// Returns where a node's arcs to free nodes are cached, and reads them if they are not yet.
    fn arcs_of(&mut self, local: u32, graph: &SearchGraph) -> Result<Range<usize>> {
        if let Some(cached) = &self.visited[local as usize].arcs {
            return Ok(cached.clone());
        }
        let start = self.arcs.len();
        graph.for_each_neighbour(self.node(local), &mut self.buffer, |neighbour, weights| {
            if graph.is_free(neighbour) {
                let target = local_number(&mut self.local_numbers, &mut self.visited, neighbour);
                self.arcs.push(LocalArc { target, weights });
            }
        })?;
        self.visited[local as usize].arcs = Some(start..self.arcs.len());
        Ok(start..self.arcs.len())
    }
}

/// Returns a node's local number, and gives it the next one if it has none.
fn local_number(local_numbers: &mut HashMap<u32, u32>, visited: &mut Vec<VisitedNode>, node: u32) -> u32 {
    *local_numbers.entry(node).or_insert_with(|| {
        visited.push(VisitedNode { node, position: NO_NODE, ..VisitedNode::default() });
        visited.len() as u32 - 1
    })
}

/// Takes a node out of the members or the frontier, by moving the list's last node to its position.
fn remove_from(list: &mut Vec<u32>, visited: &mut [VisitedNode], local: u32) {
    let position = std::mem::replace(&mut visited[local as usize].position, NO_NODE);
    list.swap_remove(position as usize);
    if let Some(&moved) = list.get(position as usize) {
        visited[moved as usize].position = position;
    }
}
