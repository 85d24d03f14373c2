//! Simulated annealing of one level: moves its nodes between blocks, at first also at a loss.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::blocks::{Blocks, Mover, NEW_BLOCK};
use super::node_edges::NodeEdges;
use super::tuning::{
    ADJACENT_TARGETS, END_TEMPERATURE_SHARE, FULL_HEAT_SIZE, MERGING_SWEEPS, PENALTY_FALL, PENALTY_RISE,
    PENALTY_RISE_WHILE_BALANCING, START_TEMPERATURE, SWEEPS_PER_LEVEL,
};
use crate::cluster::multilevel::problem::Problem;
use crate::cluster::multilevel::run::Run;
use crate::cluster::objective::Potts;
use crate::codec::encode_as_bytes;
use crate::error::Result;
use crate::graph::{ActiveSet, Activity, Adjacency, Chunk, ChunkActivity, RowBuffer, Sweep};
use crate::parallel::{ScratchPool, map_parallel, ranges, scramble};

/// A move must gain this much when there is no heat, so that rounding cannot undo it.
const MIN_GAIN: f32 = 1e-4;

/// Runs sweeps over one level.
pub(super) struct LevelAnnealer<'a> {
    problem: &'a Problem<'a, Potts>,
    /// Holds every node that has a neighbour in another block, and perhaps others.
    boundary: &'a ActiveSet,
    scratch: ScratchPool<Scratch>,
}

impl<'a> LevelAnnealer<'a> {
    pub(super) fn new(problem: &'a Problem<'a, Potts>, boundary: &'a ActiveSet) -> Self {
        LevelAnnealer { problem, boundary, scratch: ScratchPool::default() }
    }

    /// Anneals with a falling temperature, for the work of as many passes over `input` as the preset allows.
    pub(super) fn anneal(&self, blocks: &mut Blocks, input: &Adjacency, run: &Run) -> Result<()> {
        let nodes = self.problem.node_count();
        let work_in = |part: Range<usize>| -> u64 {
            let visited = part.map(|node| node as u32).filter(|&node| self.boundary.contains(node));
            visited.map(|node| self.problem.graph.work_at(node)).sum()
        };
        let work = map_parallel(ranges(nodes, 1 << 14), work_in).into_iter().sum::<u64>() + nodes as u64 / 4 + 1;
        let affordable = run.preset.annealing_passes * input.work() as f64 / work as f64;
        let sweeps = affordable.clamp(*SWEEPS_PER_LEVEL.start(), *SWEEPS_PER_LEVEL.end()) as usize;

        let mean_size = input.node_count() as f32 / nodes as f32;
        let start_temperature = START_TEMPERATURE * (mean_size / FULL_HEAT_SIZE).min(1.0);
        let end_share = if nodes == input.node_count() { 0.0 } else { END_TEMPERATURE_SHARE };
        for number in (1..=sweeps).take_while(|_| !run.deadline.has_passed()) {
            let temperature = start_temperature * (1.0 - (1.0 - end_share) * number as f32 / sweeps as f32);
            self.sweep(blocks, Mode::Annealing { temperature }, &run.reseeded(nodes).reseeded(number))?;
            blocks.adjust_penalties(PENALTY_RISE, PENALTY_FALL);
        }
        Ok(())
    }

    /// Brings every block of the input back under the cap. As the penalties rise, the cheapest nodes leave first.
    pub(super) fn restore_balance(&self, blocks: &mut Blocks, run: &Run) -> Result<()> {
        blocks.end_slack();
        let mut number = 0;
        while blocks.any_is_overloaded() {
            number += 1;
            blocks.adjust_penalties(PENALTY_RISE_WHILE_BALANCING, 1.0);
            self.sweep(blocks, Mode::Balancing, &run.reseeded(number))?;
        }
        self.sweep(blocks, Mode::GREEDY, &run.reseeded(0))
    }

    /// Merges the blocks that still fit together, on a level whose nodes are whole blocks.
    pub(super) fn merge_leftovers(&self, blocks: &mut Blocks, run: &Run) -> Result<()> {
        blocks.end_slack();
        (0..MERGING_SWEEPS).try_for_each(|number| self.sweep(blocks, Mode::GREEDY, &run.reseeded(number)))
    }

    fn sweep(&self, blocks: &mut Blocks, mode: Mode, run: &Run) -> Result<()> {
        let mut round = Round { problem: self.problem, mode, seed: run.seed, commit_scratch: Scratch::default() };
        self.problem.graph.sweep(&mut round, blocks, self.boundary, &self.scratch, run.context)
    }
}

/// Which nodes a sweep visits.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Those at the boundaries.
    Annealing { temperature: f32 },
    /// All nodes of the overloaded blocks.
    Balancing,
}

impl Mode {
    /// Only moves that gain are made.
    const GREEDY: Mode = Mode::Annealing { temperature: 0.0 };
}

/// One sweep.
struct Round<'a> {
    problem: &'a Problem<'a, Potts>,
    mode: Mode,
    seed: u64,
    commit_scratch: Scratch,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ProposedMove {
    node: u32,
    to: u32,
    /// The most that the move may cost.
    max_cost: f32,
}

encode_as_bytes!(ProposedMove);

#[derive(Default)]
struct Scratch {
    edges: NodeEdges,
    row: RowBuffer,
}

impl Sweep for Round<'_> {
    type State = Blocks;
    type Scratch = Scratch;
    type Proposal = Vec<ProposedMove>;
    const PHASE: &'static str = "Thinning superedges";

    #[inline(never)]
    fn propose(
        &self,
        blocks: &Blocks,
        chunk: &Chunk,
        boundary: &mut ChunkActivity,
        scratch: &mut Scratch,
    ) -> Self::Proposal {
        let mut moves = Vec::new();
        for node in chunk.nodes.clone() {
            let temperature = match self.mode {
                Mode::Annealing { temperature } if boundary.contains(node) => temperature,
                Mode::Balancing if blocks.is_overloaded(blocks.labels[node as usize]) => 0.0,
                Mode::Annealing { .. } | Mode::Balancing => continue,
            };
            let own = blocks.labels[node as usize];
            scratch.edges.count(self.problem.graph.row(node, &mut scratch.row), own, &blocks.labels);
            if scratch.edges.outward.is_empty() && self.mode != Mode::Balancing {
                boundary.settle(node, false);
                continue;
            }
            let mover = Mover { own, size: self.problem.size(node), edges: &scratch.edges };
            let random = scramble(self.seed ^ u64::from(node));
            // The Metropolis rule, with the threshold drawn before the cost is known.
            let max_cost = temperature * exponential(random as u32) - MIN_GAIN;
            let mut bound = max_cost - blocks.cost_of_leaving(mover);
            let mut best = None;
            for_each_target(blocks, mover, random, self.mode, |to| {
                if let Some(cost) = blocks.cost_of_joining(mover, to, bound) {
                    bound = cost;
                    best = Some(to);
                }
            });
            if let Some(to) = best {
                moves.push(ProposedMove { node, to, max_cost });
            }
        }
        moves
    }

    /// Prices each move again, from the true state.
    fn commit(&mut self, blocks: &mut Blocks, moves: Self::Proposal, boundary: &ActiveSet) {
        let Scratch { edges, row } = &mut self.commit_scratch;
        for ProposedMove { node, mut to, max_cost } in moves {
            let own = blocks.labels[node as usize];
            let row = self.problem.graph.row(node, row);
            edges.count(row, own, &blocks.labels);
            let mover = Mover { own, size: self.problem.size(node), edges };
            if to == NEW_BLOCK || !blocks.may_take(to, mover.size) {
                if !blocks.is_overloaded(own) {
                    continue;
                }
                to = blocks.overflow_for(mover);
            }
            if blocks.cost_of_joining(mover, to, max_cost - blocks.cost_of_leaving(mover)).is_some() {
                blocks.move_node(node, mover, to);
                boundary.set(node, Activity::ACTIVE);
                for &neighbour in row.targets {
                    boundary.set(neighbour, Activity::ACTIVE);
                }
            }
        }
    }
}

/// Lists the blocks that a node tries: a few next to it and, if it is held loosely, two that touch one of those.
///
/// The latter are what packs the leaves of a hub, whose own block is long full.
#[inline(always)]
fn for_each_target(blocks: &Blocks, mover: Mover, random: u64, mode: Mode, mut visit: impl FnMut(u32)) {
    let outward = &mover.edges.outward[..];
    let random_index = |random: u64| (((random >> 32) * outward.len() as u64) >> 32) as usize;
    let (before, after) = outward.split_at(random_index(random));
    for bundle in after.iter().chain(before).take(ADJACENT_TARGETS) {
        visit(bundle.block);
    }
    if !outward.is_empty() && (mover.edges.lead_mostly_out() || mode == Mode::Balancing) {
        for (random, accepts_penalty) in [(scramble(random), false), (scramble(!random), true)] {
            let fits =
                |to| if accepts_penalty { blocks.may_take(to, mover.size) } else { blocks.has_room(to, mover.size) };
            let adjacent = outward[random_index(random)].block;
            if let Some(to) = blocks.superedges(adjacent).draw(random as u32, |to| to != mover.own && fits(to)) {
                visit(to);
            }
        }
    }
    if blocks.is_overloaded(mover.own) {
        visit(blocks.overflow_for(mover));
    }
}

/// Turns random bits into nearly −log₂ of a uniform number. It is read off a float's bits, so is the same on any machine.
fn exponential(random: u32) -> f32 {
    const MANTISSA_BITS: u32 = 23;
    let uniform = (random >> 8) as f32 + 1.0;
    let highest = (1 << 24) as f32;
    (highest.to_bits() - uniform.to_bits()) as f32 / (1 << MANTISSA_BITS) as f32
}
