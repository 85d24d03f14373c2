//! Divides large clusters into a few parts each, by Gibbs sampling of a Potts model.
//!
//! Greedy moves freeze noise into small clusters before a weak group can show. At the temperature where noise just
//! fails to freeze (Zhang and Moore, 2014), a group's colour spreads through it instead, a little further in each
//! round.
//!
//! Memory: 6 bytes a node.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::described::PlantedProblem;
use crate::cluster::multilevel::{Overlay, Run};
use crate::codec::encode_as_bytes;
use crate::error::Result;
use crate::graph::{ActiveSet, Chunk, ChunkActivity, RowBuffer, Sweep, renumber};
use crate::parallel::{ScratchPool, scramble};
use crate::storage::filled;

/// The parts of a cluster. With more, noise freezes at a higher temperature than groups show at.
const COLOURS: usize = 4;
/// At most this many clusters are divided, the largest first.
const MAX_CLUSTERS: usize = 256;
/// The state of a node whose cluster is not divided.
const IDLE: u16 = u16::MAX;
/// Sampling goes on while this many rounds raise the share of the weight between like colours by [`MIN_RISE`].
const ROUNDS_PER_CHECK: usize = 8;
const MIN_RISE: f64 = 0.004;
const MAX_ROUNDS: usize = 200;
/// The last rounds are colder, and take the noise out.
const COOLING: [f64; 3] = [0.6, 0.3, 0.1];
/// Gumbel's distribution is drawn from a table of 2 to this power.
const NOISE_BITS: usize = 10;

/// A cluster that is being divided. Only the edges inside it count.
#[derive(Clone)]
struct Region {
    volume: f64,
    temperature: f64,
    /// The volume of each colour.
    volumes: [f64; COLOURS],
}

struct Colouring {
    /// For each node, its region's number times [`COLOURS`], plus its colour.
    states: Vec<u16>,
    regions: Vec<Region>,
}

/// Divides the clusters of the nodes that `takes_part` accepts, and returns the labels of all parts, without gaps.
pub(super) fn divide(
    problem: &PlantedProblem,
    labels: &[u32],
    takes_part: impl Fn(u32) -> bool,
    run: &Run,
) -> Result<Vec<u32>> {
    let totals = problem.cluster_totals(labels, run.context)?;
    let mut is_divided = vec![false; totals.len()];
    for (&label, node) in labels.iter().zip(0..) {
        is_divided[label as usize] = takes_part(node) && totals[label as usize].inside() > 0.0;
    }
    let mut clusters = Vec::from_iter((0..totals.len()).filter(|&cluster| is_divided[cluster]));
    clusters.sort_by_key(|&cluster| Reverse(totals[cluster].members.nodes));
    clusters.truncate(MAX_CLUSTERS);

    let mut first_states = vec![IDLE; totals.len()];
    let mut regions = Vec::new();
    for cluster in clusters {
        first_states[cluster] = (regions.len() * COLOURS) as u16;
        let members = totals[cluster].members;
        let volume = 2.0 * totals[cluster].inside();
        let unit = problem.objective.model.components[members.component as usize].dispersion;
        let mean_degree = (volume / f64::from(members.nodes) / unit).max(2.0);
        let temperature = unit / libm::log1p(COLOURS as f64 / (mean_degree.sqrt() - 1.0));
        regions.push(Region { volume, temperature, volumes: [0.0; COLOURS] });
    }
    let state_of = |node: usize| match first_states[labels[node] as usize] {
        IDLE => IDLE,
        first => first + (scramble(run.seed ^ scramble(node as u64)) % COLOURS as u64) as u16,
    };
    let mut colouring = Colouring { states: filled(labels.len(), state_of), regions };
    colouring.sample(problem, run)?;

    let part_of = |node: usize| match colouring.states[node] {
        IDLE => labels[node],
        state => totals.len() as u32 + u32::from(state),
    };
    let mut parts = filled(labels.len(), part_of);
    renumber(&mut parts);
    Ok(parts)
}

impl Colouring {
    fn sample(&mut self, problem: &PlantedProblem, run: &Run) -> Result<()> {
        let gumbel = |at: usize| -libm::log(-libm::log((at as f64 + 0.5) / f64::from(1 << NOISE_BITS))) as f32;
        let noise = &std::array::from_fn(gumbel);
        let volume: f64 = self.regions.iter().map(|region| region.volume).sum();
        let scratch = ScratchPool::default();
        let mut rounds = 0;
        // Returns the share of the weight that lies between like colours.
        let mut run_round = |warmth: f64| -> Result<f64> {
            let mut round =
                Round { problem, noise, warmth, seed: run.reseeded(rounds).seed, is_first: rounds == 0, alike: 0.0 };
            problem.graph.sweep(&mut round, self, &ActiveSet::default(), &scratch, run.context)?;
            rounds += 1;
            Ok(round.alike / volume)
        };
        // A group's colour has to grow from a surplus of one node in the root of their number.
        let min_rounds = 2 * problem.node_count().ilog2() as usize;
        let mut alike_before = 0.0;
        for check in (1..=MAX_ROUNDS / ROUNDS_PER_CHECK).take_while(|_| !run.deadline.has_passed()) {
            let alike = (0..ROUNDS_PER_CHECK).map(|_| run_round(1.0)).sum::<Result<f64>>()? / ROUNDS_PER_CHECK as f64;
            if check * ROUNDS_PER_CHECK >= min_rounds && alike < alike_before + MIN_RISE {
                break;
            }
            alike_before = alike;
        }
        COOLING.into_iter().try_for_each(|warmth| run_round(warmth).map(drop))
    }
}

/// One pass, in which each node draws its colour anew.
struct Round<'a, 'b> {
    problem: &'a PlantedProblem<'a, 'b>,
    noise: &'a [f32; 1 << NOISE_BITS],
    /// Multiplies the temperatures.
    warmth: f64,
    seed: u64,
    /// The first round only sums the colours' volumes.
    is_first: bool,
    /// The weight from each node to those of the colour that it drew.
    alike: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Draw {
    node: u32,
    state: u32,
    /// The weight of the node's edges inside its region.
    volume: f32,
}

encode_as_bytes!(Draw);

impl Colouring {
    /// Gives a node of this volume another state, which is of the same region.
    #[inline(always)]
    fn shift(regions: &mut [Region], from: Option<u16>, to: u16, volume: f32) {
        let volumes = &mut regions[usize::from(to) / COLOURS].volumes;
        volumes[usize::from(to) % COLOURS] += f64::from(volume);
        if let Some(from) = from {
            volumes[usize::from(from) % COLOURS] -= f64::from(volume);
        }
    }
}

impl Sweep for Round<'_, '_> {
    type State = Colouring;
    type Scratch = RowBuffer;
    /// The draws that change a node, and the chunk's part of [`Round::alike`].
    type Proposal = (Vec<Draw>, f64);
    const PHASE: &'static str = "Looking for broad groups";

    fn propose(
        &self,
        frozen: &Colouring,
        chunk: &Chunk,
        _: &mut ChunkActivity,
        buffer: &mut RowBuffer,
    ) -> Self::Proposal {
        let mut regions = frozen.regions.clone();
        let mut own_states = frozen.states[chunk.span()].to_vec();
        let mut draws = Vec::new();
        let mut alike = 0.0;
        for (place, node) in chunk.nodes.clone().enumerate() {
            let from = own_states[place];
            let Some(region) = regions.get(usize::from(from) / COLOURS) else { continue };
            let first = from - from % COLOURS as u16;
            // The last entry takes the arcs that leave the region.
            let mut weights = [0.0f32; COLOURS + 1];
            let states = Overlay::new(&frozen.states, chunk.nodes.start, &own_states);
            self.problem.graph.row(node, buffer).for_each(|target, weight| {
                weights[usize::from(states.get(target).wrapping_sub(first)).min(COLOURS)] += weight as f32;
            });
            let volume: f32 = weights[..COLOURS].iter().sum();
            if self.is_first {
                draws.push(Draw { node, state: from.into(), volume });
                continue;
            }
            // With Gumbel's noise, the greatest value is a draw from Boltzmann's distribution.
            let random = scramble(self.seed ^ u64::from(node));
            let value_of = |colour: usize| {
                let own_volume = if first + colour as u16 == from { f64::from(volume) } else { 0.0 };
                let expected = f64::from(volume) * (region.volumes[colour] - own_volume) / region.volume;
                let noise = self.noise[(random >> (colour * NOISE_BITS)) as usize % self.noise.len()];
                f64::from(weights[colour]) - expected + self.warmth * region.temperature * f64::from(noise)
            };
            let values: [f64; COLOURS] = std::array::from_fn(value_of);
            let colour =
                (1..COLOURS).fold(0, |best, colour| select_unpredictable(values[colour] > values[best], colour, best));
            alike += f64::from(weights[colour]);
            let to = first + colour as u16;
            if to != from {
                own_states[place] = to;
                Colouring::shift(&mut regions, Some(from), to, volume);
                draws.push(Draw { node, state: to.into(), volume });
            }
        }
        (draws, alike)
    }

    fn commit(&mut self, colouring: &mut Colouring, proposals: Vec<Self::Proposal>, _: &ActiveSet) {
        proposals.iter().for_each(|(_, alike)| self.alike += alike);
        for Draw { node, state, volume } in proposals.into_iter().flat_map(|(draws, _)| draws) {
            let from = std::mem::replace(&mut colouring.states[node as usize], state as u16);
            Colouring::shift(&mut colouring.regions, (!self.is_first).then_some(from), state as u16, volume);
        }
    }
}
