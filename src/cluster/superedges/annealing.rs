//! Simulated annealing of one level: moves its nodes between blocks, at first also at a loss.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::blocks::{Blocks, Mover, NEW_BLOCK};
use super::node_edges::NodeEdges;
use super::tuning::{
    ALWAYS_VISITED_DEGREE, Annealing, END_TEMPERATURE_SHARE, FULL_HEAT_SIZE, MAX_SWEEPS, MERGING_SWEEPS, NEARBY_SLICES,
    PENALTY_FALL, PENALTY_RISE, PENALTY_RISE_WHILE_BALANCING, SLICE_SPAN, START_TEMPERATURE,
};
use crate::cluster::multilevel::{Problem, Run};
use crate::cluster::objective::Potts;
use crate::codec::{encode_as_bytes, encode_fields};
use crate::error::Result;
use crate::graph::{ActiveSet, Activity, Adjacency, Batch, Chunk, ChunkActivity, RowBuffer, Sweep};
use crate::parallel::{ScratchPool, map_parallel, ranges, scramble};
use crate::storage::zeroed;

/// A move must gain this much when there is no heat, so that rounding cannot undo it.
const MIN_GAIN: f32 = 1e-4;

/// Which moves a sweep tries.
#[derive(Clone, Copy)]
pub(super) struct Moves {
    /// How many of the blocks next to it a node tries.
    pub(super) adjacent_targets: usize,
    /// Whether it also tries blocks whose labels are near its own.
    pub(super) tries_nearby_slices: bool,
    /// Whether hubs are visited less often. They cost much and seldom move.
    pub(super) spares_hubs: bool,
    /// Given if moves are to be few. There is no heat then.
    pub(super) restraint: Option<Restraint>,
}

/// What keeps the moves few.
#[derive(Clone, Copy)]
pub(super) struct Restraint {
    /// What a move must gain for each unit of its size.
    pub(super) price: f32,
    /// The share of the nodes that may move at all, unless the cap forces them. `seed` chooses them.
    pub(super) share: f64,
    pub(super) seed: u64,
}

/// Runs sweeps over one level.
pub(super) struct LevelAnnealer<'a> {
    problem: &'a Problem<'a, Potts>,
    /// The same level with the weights, if they count.
    weighted: Option<Adjacency<'a>>,
    /// Holds every node that has a neighbour in another block, and perhaps others.
    boundary: &'a ActiveSet,
    moves: Moves,
    scratch: ScratchPool<Scratch>,
}

impl<'a> LevelAnnealer<'a> {
    pub(super) fn new(
        problem: &'a Problem<'a, Potts>,
        weighted: Option<Adjacency<'a>>,
        boundary: &'a ActiveSet,
        moves: Moves,
    ) -> Self {
        LevelAnnealer { problem, weighted, boundary, moves, scratch: ScratchPool::default() }
    }

    /// Anneals with a falling temperature, for the work of as many passes over `input` as `effort` allows.
    pub(super) fn anneal(&self, blocks: &mut Blocks, input: &Adjacency, effort: Annealing, run: &Run) -> Result<()> {
        let nodes = self.problem.node_count();
        let work_in = |part: Range<usize>| -> u64 {
            let visited = part.map(|node| node as u32).filter(|&node| self.boundary.contains(node));
            visited.map(|node| self.problem.graph.work_at(node)).sum()
        };
        let work = map_parallel(ranges(nodes, 1 << 14), work_in).into_iter().sum::<u64>() + nodes as u64 / 4 + 1;
        let affordable = effort.passes * input.work() as f64 / work as f64;
        let sweeps = affordable.clamp(effort.min_sweeps as f64, MAX_SWEEPS) as usize;

        blocks.allow_slack();
        let mean_size = input.node_count() as f32 / nodes as f32;
        let start_temperature = START_TEMPERATURE * (mean_size / FULL_HEAT_SIZE).min(1.0);
        let end_share = if nodes == input.node_count() { 0.0 } else { END_TEMPERATURE_SHARE };
        for number in (1..=sweeps).take_while(|_| !run.deadline.has_passed()) {
            let temperature = start_temperature * (1.0 - (1.0 - end_share) * number as f32 / sweeps as f32);
            self.sweep(blocks, Mode::Annealing { temperature }, &mut [], &run.reseeded(nodes).reseeded(number))?;
            blocks.adjust_penalties(PENALTY_RISE, PENALTY_FALL);
        }
        Ok(())
    }

    /// Brings every block of the input back under the cap. As the penalties rise, the cheapest nodes leave first.
    pub(super) fn restore_balance(&self, blocks: &mut Blocks, run: &Run) -> Result<()> {
        blocks.end_slack();
        let mut number = 0;
        let mut next_visits = zeroed::<u8>(self.problem.node_count());
        while blocks.any_is_overloaded() {
            number += 1;
            blocks.adjust_penalties(PENALTY_RISE_WHILE_BALANCING, 1.0);
            let mode = Mode::Balancing { round: number.min(u8::MAX.into()) as u8 };
            self.sweep(blocks, mode, &mut next_visits, &run.reseeded(number))?;
        }
        self.sweep(blocks, Mode::GREEDY, &mut [], &run.reseeded(0))
    }

    /// Merges the blocks that still fit together, on a level whose nodes are whole blocks.
    pub(super) fn merge_leftovers(&self, blocks: &mut Blocks, run: &Run) -> Result<()> {
        blocks.end_slack();
        (0..MERGING_SWEEPS).try_for_each(|number| self.sweep(blocks, Mode::GREEDY, &mut [], &run.reseeded(number)))
    }

    /// Only a sweep that balances needs `next_visits`.
    fn sweep(&self, blocks: &mut Blocks, mode: Mode, next_visits: &mut [u8], run: &Run) -> Result<()> {
        let commit_scratch = Scratch::default();
        let mut round = Round {
            problem: self.problem,
            weighted: self.weighted.as_ref(),
            mode,
            moves: self.moves,
            next_visits,
            seed: run.seed,
            commit_scratch,
        };
        self.problem.graph.sweep(&mut round, blocks, self.boundary, &self.scratch, run.context)
    }
}

/// Which nodes a sweep visits.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Those at the boundaries.
    Annealing { temperature: f32 },
    /// The nodes of the overloaded blocks whose turn has come in this round.
    Balancing { round: u8 },
}

impl Mode {
    /// Only moves that gain are made.
    const GREEDY: Mode = Mode::Annealing { temperature: 0.0 };
}

/// One sweep.
struct Round<'a> {
    problem: &'a Problem<'a, Potts>,
    weighted: Option<&'a Adjacency<'a>>,
    mode: Mode,
    moves: Moves,
    /// While balancing: for each node, the round in which the penalty comes near what its move would cost.
    next_visits: &'a mut [u8],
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

/// A node that is not worth a visit before this round.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Postponed {
    node: u32,
    round: u32,
}

/// What one chunk finds.
#[derive(Default)]
struct Proposal {
    moves: Vec<ProposedMove>,
    postponed: Vec<Postponed>,
}

encode_as_bytes!(ProposedMove, Postponed);
encode_fields!(Proposal { moves, postponed });

#[derive(Default)]
struct Scratch {
    edges: NodeEdges,
    nodes: Vec<u32>,
    batch: Batch,
    row: RowBuffer,
}

impl Round<'_> {
    /// Whether a node is visited in this sweep.
    #[inline(always)]
    fn has_turn(&self, node: u32) -> bool {
        if let (Some(Restraint { share, seed, .. }), Mode::Annealing { .. }) = (self.moves.restraint, self.mode) {
            return scramble(seed ^ u64::from(node)) as f64 <= share * u64::MAX as f64;
        }
        let chance = scramble(!self.seed ^ u64::from(node)) >> 32;
        !self.moves.spares_hubs || (chance * self.problem.graph.degree(node) as u64) >> 32 < ALWAYS_VISITED_DEGREE
    }
}

impl Sweep for Round<'_> {
    type State = Blocks;
    type Scratch = Scratch;
    type Proposal = Proposal;
    const PHASE: &'static str = "Thinning superedges";

    #[inline(never)]
    fn propose(
        &self,
        blocks: &Blocks,
        chunk: &Chunk,
        boundary: &mut ChunkActivity,
        scratch: &mut Scratch,
    ) -> Self::Proposal {
        let mut proposal = Proposal::default();
        let is_balancing = matches!(self.mode, Mode::Balancing { .. });
        let is_due = |&node: &u32| {
            let own = blocks.labels[node as usize];
            let is_wanted = match self.mode {
                Mode::Annealing { .. } => boundary.contains(node),
                Mode::Balancing { round } => self.next_visits[node as usize] <= round && blocks.is_overloaded(own),
            };
            is_wanted && blocks.is_loaded(own) && self.has_turn(node)
        };
        scratch.nodes.clear();
        scratch.nodes.extend(chunk.nodes.clone().filter(is_due));
        let mut unread = &scratch.nodes[..];
        while scratch.batch.read(&self.problem.graph, &mut unread) {
            scratch.batch.prefetch(&blocks.labels, |target| target);
            for (node, arcs) in scratch.batch.rows() {
                let temperature = match self.mode {
                    Mode::Annealing { temperature } => temperature,
                    Mode::Balancing { .. } => 0.0,
                };
                let own = blocks.labels[node as usize];
                let random = scramble(self.seed ^ u64::from(node));
                scratch.edges.count(arcs.as_row(), own, &blocks.labels);
                if scratch.edges.outward.is_empty() && !is_balancing {
                    boundary.settle(node, Activity::INTERIOR);
                    continue;
                }
                if let Some(weighted) = self.weighted {
                    scratch.edges.weigh(weighted.row(node, &mut scratch.row), &blocks.labels);
                }
                let mover = Mover { own, size: self.problem.size(node), edges: &scratch.edges };
                // The Metropolis rule, with the threshold drawn before the cost is known.
                let heat = temperature * exponential(random as u32);
                let max_cost = self.moves.restraint.map_or(heat, |it| -it.price * mover.size as f32) - MIN_GAIN;
                let affordable = max_cost - blocks.cost_of_leaving(mover);
                let mut bound = if is_balancing { f32::INFINITY } else { affordable };
                let mut best = None;
                let may_go_far =
                    is_balancing || (mover.edges.lead_mostly_out() && blocks.cost_of_cutting_off(mover) < bound);
                for_each_target(blocks, mover, self.moves, random, may_go_far, |to| {
                    if let Some(cost) = blocks.cost_of_joining(mover, to, bound) {
                        bound = cost;
                        best = Some(to);
                    }
                });
                if let Some(to) = best.filter(|_| bound < affordable) {
                    proposal.moves.push(ProposedMove { node, to, max_cost });
                } else if let Mode::Balancing { round } = self.mode {
                    let round = round_worth_a_visit(round, blocks.penalty(own), bound - affordable);
                    proposal.postponed.push(Postponed { node, round });
                }
            }
        }
        proposal
    }

    /// Prices each move again, from the true state.
    fn commit(&mut self, blocks: &mut Blocks, proposals: Vec<Proposal>, boundary: &ActiveSet) {
        for &Postponed { node, round } in proposals.iter().flat_map(|proposal| &proposal.postponed) {
            self.next_visits[node as usize] = round as u8;
        }
        let Scratch { edges, row, .. } = &mut self.commit_scratch;
        for ProposedMove { node, mut to, max_cost } in proposals.into_iter().flat_map(|proposal| proposal.moves) {
            let own = blocks.labels[node as usize];
            if let Some(weighted) = self.weighted {
                edges.weigh(weighted.row(node, row), &blocks.labels);
            }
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

/// The round in which a block's penalty is half of what a node needs to leave it, whose move now lacks `shortfall`.
fn round_worth_a_visit(now: u8, mut penalty: f32, shortfall: f32) -> u32 {
    let needed = (shortfall + penalty) / 2.0;
    let mut round = now;
    while penalty < needed && round < u8::MAX {
        penalty *= PENALTY_RISE_WHILE_BALANCING;
        round += 1;
    }
    round.into()
}

/// Lists the blocks that a node tries: a few next to it and, if it `may_go_far`, two that touch one of those.
///
/// The latter are what packs the leaves of a hub, whose own block is long full.
#[inline(always)]
fn for_each_target(
    blocks: &Blocks,
    mover: Mover,
    moves: Moves,
    random: u64,
    may_go_far: bool,
    mut visit: impl FnMut(u32),
) {
    let outward = &mover.edges.outward[..];
    let random_index = |random: u64| (((random >> 32) * outward.len() as u64) >> 32) as usize;
    let (before, after) = outward.split_at(random_index(random));
    for bundle in after.iter().chain(before).take(moves.adjacent_targets) {
        visit(bundle.block);
    }
    if !outward.is_empty() && may_go_far {
        for (random, accepts_penalty) in [(scramble(random), false), (scramble(!random), true)] {
            let fits =
                |to| if accepts_penalty { blocks.may_take(to, mover.size) } else { blocks.has_room(to, mover.size) };
            let adjacent = outward[random_index(random)].block;
            if let Some(to) = blocks.superedges(adjacent).draw(random as u32, |to| to != mover.own && fits(to)) {
                visit(to);
            }
        }
    }
    if moves.tries_nearby_slices && may_go_far {
        for turn in 1..=NEARBY_SLICES {
            let to = (mover.own + scramble(random ^ turn) as u32 % (2 * SLICE_SPAN + 1)).wrapping_sub(SLICE_SPAN);
            if to != mover.own && (to as usize) < blocks.count() {
                visit(to);
            }
        }
    }
    if blocks.is_overloaded(mover.own) {
        visit(blocks.overflow_for(mover));
    }
}

/// Turns random bits into nearly −log₂ of a uniform number. It is read off a float's bits, so is the same on any
/// machine.
fn exponential(random: u32) -> f32 {
    const MANTISSA_BITS: u32 = 23;
    let uniform = (random >> 8) as f32 + 1.0;
    let highest = (1 << 24) as f32;
    (highest.to_bits() - uniform.to_bits()) as f32 / (1 << MANTISSA_BITS) as f32
}
