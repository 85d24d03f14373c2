//! Keeps the weights of proposed moves exact, although the chunks of a wave move at once.
//!
//! A node weighs its edges by where it sees its neighbours, but some of them move before its own move is committed, and
//! others fail to. By such weights two neighbours could swap clusters for ever, and a cut would stay wrong for good.
//! So each move lists the neighbours that it may have seen wrongly, and the commit corrects its weights without reading
//! the row again.

use bytemuck::{Pod, Zeroable};

use crate::cluster::multilevel::clusters::MoveWeights;
use crate::codec::{encode_as_bytes, encode_fields};
use crate::graph::{Arcs, Chunk};

/// A mover's belief about one neighbour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Assumption {
    neighbour: u32,
    /// The cluster in which the neighbour was seen.
    cluster: u32,
    /// The weight of the edge to it.
    weight: f32,
}

/// The assumptions of one chunk's moves, in the order of the moves.
#[derive(Default)]
pub(super) struct Assumptions {
    /// Where each move's assumptions end.
    ends: Vec<u32>,
    all: Vec<Assumption>,
    /// For each node of the chunk, while it proposes.
    has_moved: Vec<bool>,
    positions: Vec<u32>,
}

encode_as_bytes!(Assumption);
encode_fields!(Assumptions { ends, all } skip has_moved, positions);

impl Assumptions {
    /// Lists the neighbours of the next mover that are committed before it: those in earlier chunks of the wave, and
    /// the earlier movers of its own chunk.
    #[inline(never)]
    pub(super) fn push(&mut self, mover: u32, arcs: Arcs, chunk: &Chunk, label_of: impl Fn(u32) -> u32) {
        self.has_moved.resize(chunk.nodes.len() + 1, false);
        let first = chunk.nodes.start;
        let len = chunk.nodes.len();
        let earlier_chunks = first - chunk.wave.start;
        let has_moved = &self.has_moved[..=len];
        if self.positions.len() < arcs.targets.len() {
            self.positions.resize(arcs.targets.len(), 0);
        }
        // Choosing the arcs first takes no branch that could be mispredicted.
        let positions = &mut self.positions[..];
        let mut count = 0;
        for (position, &neighbour) in arcs.targets.iter().enumerate() {
            let is_earlier_mover = has_moved[(neighbour.wrapping_sub(first) as usize).min(len)];
            positions[count] = position as u32;
            count += usize::from(is_earlier_mover | (neighbour.wrapping_sub(chunk.wave.start) < earlier_chunks));
        }
        self.all.extend(positions[..count].iter().map(|&position| {
            let neighbour = arcs.targets[position as usize];
            let weight = arcs.weights.get(position as usize).copied().unwrap_or(arcs.unit);
            Assumption { neighbour, cluster: label_of(neighbour), weight }
        }));
        self.has_moved[(mover - chunk.nodes.start) as usize] = true;
        self.ends.push(self.all.len() as u32);
    }

    /// The true weights of the move with this number, from cluster `from` to cluster `to`.
    #[inline(always)]
    pub(super) fn correct(
        &self,
        number: usize,
        [from, to]: [u32; 2],
        seen: MoveWeights,
        labels: &[u32],
    ) -> MoveWeights {
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        let mut weights = seen;
        for assumption in &self.all[start as usize..self.ends[number] as usize] {
            let actual = labels[assumption.neighbour as usize];
            if actual != assumption.cluster {
                let change = |cluster| i32::from(actual == cluster) - i32::from(assumption.cluster == cluster);
                weights.from += f64::from(change(from)) * f64::from(assumption.weight);
                weights.to += f64::from(change(to)) * f64::from(assumption.weight);
            }
        }
        weights
    }
}
