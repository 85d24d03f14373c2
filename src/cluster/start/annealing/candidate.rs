//! A connected set of nodes around a seed, with its degrees kept up by equation 6.
//!
//! The nodes that a search meets get *local* numbers, so that its memory follows what it reads.

use std::ops::Range;

use hashbrown::HashMap;

use crate::cluster::start::nibble::on_grid;
use crate::error::Result;
use crate::graph::{INWARD, NO_NODE, OUTWARD, Peek, RowBuffer};

/// The seed's local number.
pub(super) const SEED: u32 = 0;

/// The graph that a search is on.
pub(crate) struct Ground<'a> {
    pub(super) peek: &'a Peek<'a>,
    /// While a graph is covered: each node's cluster, if it has one, and its volume.
    pub(super) labels: &'a [u32],
    pub(super) volumes: &'a [f64],
}

impl<'a> Ground<'a> {
    pub(crate) fn whole(peek: &'a Peek<'a>) -> Self {
        Ground { peek, labels: &[], volumes: &[] }
    }

    /// Visits each neighbour with the weight towards it and from it. An undirected edge is half of each,
    /// and so is a weight that two directions have summed to.
    fn for_each_link(&self, node: u32, buffer: &mut RowBuffer, mut visit: impl FnMut(u32, [f64; 2])) -> Result<()> {
        let (row, arrows) = (self.peek.row(node, buffer)?, self.peek.arrows(node)?);
        for (at, &target) in row.targets.iter().enumerate() {
            let weight = if self.peek.is_weighted() { on_grid(row.weight(at)) } else { 1.0 };
            visit(
                target,
                match arrows.map(|arrows| arrows.get(at)) {
                    Some(OUTWARD) => [weight, 0.0],
                    Some(INWARD) => [0.0, weight],
                    Some(_) if !self.peek.is_weighted() => [1.0; 2],
                    _ => [weight / 2.0; 2],
                },
            );
        }
        Ok(())
    }

    /// The weight of a node's outgoing edges.
    pub(super) fn volume(&self, node: u32, buffer: &mut RowBuffer) -> Result<f64> {
        if let Some(&known) = self.volumes.get(node as usize) {
            return Ok(known);
        }
        if !self.peek.is_weighted() && !self.peek.is_directed() {
            return Ok(f64::from(self.peek.neighbour_count(node)?) / 2.0);
        }
        let mut volume = 0.0;
        self.for_each_link(node, buffer, |_, [outward, _]| volume += outward).map(|()| volume)
    }
}

#[derive(Clone)]
struct Met {
    node: u32,
    /// Its place among the members, or on the frontier, or `NO_NODE`.
    place: u32,
    is_member: bool,
    /// The last search for connected members that reached it.
    mark: u32,
    /// The weight of the edges from members to it, and from it to members.
    ties: [f64; 2],
    volume: Option<f64>,
    links: Option<Range<usize>>,
}

#[derive(Default)]
pub(super) struct Candidate {
    locals: HashMap<u32, u32>,
    met: Vec<Met>,
    /// The rows that have been read, by local numbers.
    links: Vec<(u32, [f64; 2])>,
    /// The seed is the first.
    members: Vec<u32>,
    /// The other nodes that a member has an edge to.
    frontier: Vec<u32>,
    /// The weight of the edges inside, and of all that start inside.
    inner: f64,
    volume: f64,
    is_directed: bool,
    marks: u32,
    buffer: RowBuffer,
}

impl Candidate {
    /// Forgets all, and holds the seed alone.
    pub(super) fn start(&mut self, seed: u32, ground: &Ground) -> Result<()> {
        const LARGEST_TABLE_KEPT: usize = 1 << 12;
        self.locals.clear();
        self.locals.shrink_to(LARGEST_TABLE_KEPT);
        self.met.clear();
        self.links.clear();
        self.members.clear();
        self.frontier.clear();
        (self.inner, self.volume, self.marks, self.is_directed) = (0.0, 0.0, 0, ground.peek.is_directed());
        Candidate::meet(&mut self.locals, &mut self.met, seed);
        self.flip(SEED, ground)
    }

    fn meet(locals: &mut HashMap<u32, u32>, met: &mut Vec<Met>, node: u32) -> u32 {
        *locals.entry(node).or_insert_with(|| {
            met.push(Met {
                node,
                place: NO_NODE,
                is_member: false,
                mark: 0,
                ties: [0.0; 2],
                volume: None,
                links: None,
            });
            met.len() as u32 - 1
        })
    }

    pub(super) fn members(&self) -> &[u32] {
        &self.members
    }

    pub(super) fn frontier(&self) -> &[u32] {
        &self.frontier
    }

    pub(super) fn is_member(&self, local: u32) -> bool {
        self.met[local as usize].is_member
    }

    pub(super) fn is_on_frontier(&self, local: u32) -> bool {
        !self.is_member(local) && self.met[local as usize].place != NO_NODE
    }

    pub(super) fn node(&self, local: u32) -> u32 {
        self.met[local as usize].node
    }

    pub(super) fn visited(&self) -> usize {
        self.met.len()
    }

    pub(super) fn cut_and_volume(&self) -> (f64, f64) {
        let ends = if self.is_directed { 1.0 } else { 2.0 };
        (ends * (self.volume - self.inner), ends * self.volume)
    }

    /// Equation 5.
    fn fitness_of(&self, size: usize, inner: f64, volume: f64) -> f64 {
        let (pairs, ends) = ((size * size.saturating_sub(1)) as f64, if self.is_directed { 1.0 } else { 2.0 });
        if inner > 0.0 { (ends * inner / pairs) * (inner / (inner + ends * (volume - inner))) } else { 0.0 }
    }

    pub(super) fn fitness(&self) -> f64 {
        self.fitness_of(self.members.len(), self.inner, self.volume)
    }

    /// The size and the two sums if the node joined or left.
    fn sums_if_toggled(&mut self, local: u32, ground: &Ground) -> Result<(usize, f64, f64)> {
        let met = &mut self.met[local as usize];
        let volume = *met.volume.insert(met.volume.map_or_else(|| ground.volume(met.node, &mut self.buffer), Ok)?);
        let (size, sign) = if met.is_member { (self.members.len() - 1, -1.0) } else { (self.members.len() + 1, 1.0) };
        Ok((size, self.inner + sign * (met.ties[0] + met.ties[1]), self.volume + sign * volume))
    }

    /// Takes no account of members that a removal would cut off.
    pub(super) fn fitness_if_toggled(&mut self, local: u32, ground: &Ground) -> Result<f64> {
        self.sums_if_toggled(local, ground).map(|(size, inner, volume)| self.fitness_of(size, inner, volume))
    }

    fn links_of(&mut self, local: u32, ground: &Ground) -> Result<Range<usize>> {
        let (Met { node, links: known, .. }, first) = (self.met[local as usize].clone(), self.links.len());
        if let Some(known) = known {
            return Ok(known);
        }
        ground.for_each_link(node, &mut self.buffer, |target, weights| {
            if ground.labels.get(target as usize).is_none_or(|&label| label == NO_NODE) {
                self.links.push((Candidate::meet(&mut self.locals, &mut self.met, target), weights));
            }
        })?;
        Ok(self.met[local as usize].links.insert(first..self.links.len()).clone())
    }

    fn take_out(list: &mut Vec<u32>, met: &mut [Met], local: u32) {
        let place = std::mem::replace(&mut met[local as usize].place, NO_NODE);
        list.swap_remove(place as usize);
        list.get(place as usize).into_iter().for_each(|&moved| met[moved as usize].place = place);
    }

    #[inline]
    fn update_frontier(&mut self, local: u32) {
        let met = &mut self.met[local as usize];
        match (met.is_member, met.ties[0] > 0.0, met.place != NO_NODE) {
            (false, true, false) => {
                met.place = self.frontier.len() as u32;
                self.frontier.push(local);
            }
            (false, false, true) => Candidate::take_out(&mut self.frontier, &mut self.met, local),
            _ => {}
        }
    }

    /// Weights lie on a grid, so their sums are exact.
    fn flip(&mut self, local: u32, ground: &Ground) -> Result<()> {
        (_, self.inner, self.volume) = self.sums_if_toggled(local, ground)?;
        let joins = !self.is_member(local);
        if self.met[local as usize].place != NO_NODE {
            Candidate::take_out(if joins { &mut self.frontier } else { &mut self.members }, &mut self.met, local);
        }
        self.met[local as usize].is_member = joins;
        if joins {
            self.met[local as usize].place = self.members.len() as u32;
            self.members.push(local);
        }
        self.update_frontier(local);
        let sign = if joins { 1.0 } else { -1.0 };
        for at in self.links_of(local, ground)? {
            let (other, weights) = self.links[at];
            let ties = &mut self.met[other as usize].ties;
            *ties = [ties[0] + sign * weights[0], ties[1] + sign * weights[1]];
            self.update_frontier(other);
        }
        Ok(())
    }

    /// After a removal, the component of the seed stays.
    pub(super) fn toggle(&mut self, local: u32, ground: &Ground) -> Result<()> {
        self.flip(local, ground)?;
        if self.is_member(local) {
            return Ok(());
        }
        self.marks += 1;
        self.met[SEED as usize].mark = self.marks;
        let (mut reached, mut next) = (vec![SEED], 0);
        while next < reached.len() && reached.len() < self.members.len() {
            for at in self.links_of(reached[next], ground)? {
                let other = &mut self.met[self.links[at].0 as usize];
                if other.is_member && std::mem::replace(&mut other.mark, self.marks) != self.marks {
                    reached.push(self.links[at].0);
                }
            }
            next += 1;
        }
        if reached.len() < self.members.len() { self.become_exactly(&reached, ground) } else { Ok(()) }
    }

    /// `wanted` holds the seed.
    pub(super) fn become_exactly(&mut self, wanted: &[u32], ground: &Ground) -> Result<()> {
        self.marks += 1;
        wanted.iter().for_each(|&local| self.met[local as usize].mark = self.marks);
        let surplus = self.members.iter().filter(|&&local| self.met[local as usize].mark != self.marks);
        let changes: Vec<u32> =
            surplus.chain(wanted.iter().filter(|&&local| !self.is_member(local))).copied().collect();
        changes.into_iter().try_for_each(|local| self.flip(local, ground))
    }
}
