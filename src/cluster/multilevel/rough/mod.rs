//! Roughs out the groups of a Potts model, by local moving that gives up exactness for speed.
//!
//! A batch of nodes that lie apart moves at once, so that no node waits for the one before. Volumes are `f32`, a long
//! row of the input is first judged by a sample, and no move is tested again. What that gets wrong at so fine a scale
//! is put right on the way down.
//!
//! Memory: 12 bytes a node.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod choice;
mod mover;

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use self::choice::Chooser;
use self::mover::{LANES, Mover};
use super::overlay::Overlay;
use super::problem::Problem;
use super::run::Run;
use crate::cluster::objective::ObjectiveFunction;
use crate::codec::{encode_as_bytes, encode_fields};
use crate::error::Result;
use crate::graph::{
    ActiveSet, Adjacency, Batch, Chunk, ChunkActivity, Sampling, Sweep, fold_by_label, fold_in_order, relabel, renumber,
};
use crate::parallel::{ScratchPool, map_parallel, scramble};
use crate::storage::{filled, prefetch};

/// The most rounds on the input, and on a level. A further one costs more than the level that would do its work.
const MAX_ROUNDS: [usize; 2] = [3, 2];
/// A round is the last if fewer than this share of the nodes have moved.
const MIN_MOVED_SHARE: f64 = 0.5;
/// It is also the last if the nodes gain this share of all arcs' weight by being in their groups.
const SUFFICIENT_HOLD: f64 = 0.33;
/// Twice the structural cutoff, at which two nodes would have an edge by chance.
const HUB_VOLUME: f32 = 2.0;
/// Of this many consecutive nodes, one moves at a time.
const TURNS: u32 = 8;
/// How many transfers ahead their volumes are fetched.
const PREFETCH_DISTANCE: usize = 32;
/// What rounding may leave in an empty group, as a share of the volume of the node that it is named after.
const RESIDUE: f32 = 0.01;
/// No greater volume changes a decision, and this one times a sum of them is still finite.
const MAX_VOLUME: f64 = 1e12;

/// Grows groups from `start`, or from single nodes. Returns their labels, without gaps.
pub(super) fn grow_groups<O: ObjectiveFunction>(
    problem: &Problem<O>,
    start: Option<Vec<u32>>,
    run: &Run,
) -> Result<Vec<u32>> {
    let graph = &problem.graph;
    // A guide would keep the leaves of a hub from it, which the objectives that it stands in for do not.
    let is_free = |node: u32| O::HAS_SMALL_CLUSTERS && !graph.is_level() && graph.degree(node) == 1;
    let volume_of = |node: u32| problem.objective.guiding_volume(problem.totals_of_node(node)).min(MAX_VOLUME) as f32;
    let volumes = filled(graph.node_count(), |node| volume_of(node as u32) * f32::from(!is_free(node as u32)));
    // Among small clusters a hub that is misplaced at first misleads few.
    let hub_volume = if O::HAS_SMALL_CLUSTERS { f32::INFINITY } else { HUB_VOLUME };
    grow(graph, &volumes, problem.objective.total_weight(), hub_volume, start, run)
}

fn grow(
    graph: &Adjacency,
    volumes: &[f32],
    total_weight: f64,
    hub_volume: f32,
    start: Option<Vec<u32>>,
    run: &Run,
) -> Result<Vec<u32>> {
    let nodes = graph.node_count();
    let mut groups = Groups::new(volumes, start);
    let scratch = ScratchPool::default();
    for number in 0..MAX_ROUNDS[usize::from(graph.is_level())] {
        let seed = run.reseeded(nodes).reseeded(number).seed;
        let mut round =
            Round { graph, volumes, seed, sampling: Sampling::NONE, hub_volume: f32::INFINITY, hold: 0.0, moves: 0 };
        if number == 0 && !graph.is_level() {
            // While all nodes are alone, most of a long row tells nothing new. A hub could only choose blindly, and
            // would take its followers along, so it waits for them.
            round.sampling = Sampling { size: LANES, seed };
            round.hub_volume = hub_volume;
        }
        graph.sweep(&mut round, &mut groups, &ActiveSet::default(), &scratch, run.context)?;
        let have_settled = (round.moves as f64) < MIN_MOVED_SHARE * nodes as f64;
        if have_settled || round.hold >= SUFFICIENT_HOLD * 2.0 * total_weight || run.deadline.has_passed() {
            break;
        }
    }
    let mut labels = groups.labels;
    drop(groups.volumes);
    renumber(&mut labels);
    Ok(labels)
}

/// A group has the number of a node that was in it, so that a chunk mostly meets groups with its own numbers.
struct Groups {
    labels: Vec<u32>,
    volumes: Vec<f32>,
}

impl Groups {
    fn new(own_volumes: &[f32], start: Option<Vec<u32>>) -> Groups {
        let nodes = own_volumes.len();
        let Some(mut labels) = start else {
            return Groups {
                labels: filled(nodes, |node| node as u32),
                volumes: filled(nodes, |node| own_volumes[node]),
            };
        };
        let last_nodes = fold_by_label(&labels, |node| node, u32::max);
        relabel(&mut labels, &last_nodes);
        drop(last_nodes);
        let volumes = fold_in_order(&labels, nodes, |node| own_volumes[node as usize], |a, b| a + b);
        Groups { labels, volumes }
    }
}

/// One pass.
struct Round<'a> {
    graph: &'a Adjacency<'a>,
    /// Those of the nodes.
    volumes: &'a [f32],
    seed: u64,
    sampling: Sampling,
    /// Nodes of this volume or more stay.
    hub_volume: f32,
    /// The sum of what each node gains by being in its group.
    hold: f64,
    moves: u64,
}

/// A change of the volume of a group whose number lies outside the chunk.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Transfer {
    group: u32,
    volume: f32,
}

/// What a chunk has made of its part of the [`Groups`].
struct Proposal {
    first: u32,
    labels: Vec<u32>,
    volumes: Vec<f32>,
    transfers: Vec<Transfer>,
    hold: f64,
    moves: u64,
}

encode_as_bytes!(Transfer);
encode_fields!(Proposal { first, labels, volumes, transfers, hold, moves });

#[derive(Default)]
struct Scratch {
    nodes: Vec<u32>,
    batch: Batch,
    /// The volume of each arc's group.
    volumes: Vec<f32>,
    movers: Vec<Mover>,
    chooser: Chooser,
    transfers: Vec<Transfer>,
}

impl Sweep for Round<'_> {
    type State = Groups;
    type Scratch = Scratch;
    type Proposal = Proposal;
    const PHASE: &'static str = "Grouping nodes";

    #[inline(never)]
    fn propose(&self, groups: &Groups, chunk: &Chunk, _: &mut ChunkActivity, scratch: &mut Scratch) -> Proposal {
        let Scratch { nodes, batch, volumes: arc_volumes, movers, chooser, transfers } = scratch;
        let first = chunk.nodes.start;
        let mut labels = groups.labels[chunk.span()].to_vec();
        let mut volumes = groups.volumes[chunk.span()].to_vec();
        if transfers.len() <= 2 * labels.len() {
            transfers.resize(2 * labels.len() + 1, Transfer::zeroed());
        }
        let hub_volume = self.hub_volume;
        let mut transfer_count = 0;
        let mut hold = 0.0;
        let mut moves = 0;
        batch.for_stretches(self.graph, chunk.nodes.clone(), |batch, stretch| {
            for turn in 0..TURNS {
                list_turn(stretch.clone(), turn, self.seed, nodes);
                let mut unread = &nodes[..];
                while batch.read_sampled(self.graph, &mut unread, self.sampling) {
                    let volume_of = Overlay::new(&groups.volumes, first, &volumes);
                    let label_of = Overlay::new(&groups.labels, first, &labels);
                    batch.relabel(|target| label_of.get(target));
                    arc_volumes.clear();
                    arc_volumes.extend(batch.arcs().targets.iter().map(|&group| volume_of.get(group)));
                    arc_volumes.extend([0.0; LANES]);
                    movers.clear();
                    let mover_of = |node| Mover::new(labels[(node - first) as usize], self.volumes[node as usize]);
                    movers.extend(batch.nodes().map(mover_of));
                    chooser.choose(batch, arc_volumes, movers);

                    for (node, mover) in batch.nodes().zip(&*movers) {
                        let place = (node - first) as usize;
                        // A node that gains in no group returns to the one of its own number, if that is empty.
                        let is_free = volumes[place] <= RESIDUE * mover.volume;
                        let fallback = select_unpredictable(is_free, node, mover.own);
                        let to = select_unpredictable(mover.gain() > 0.0, mover.best, fallback);
                        let to = select_unpredictable(mover.volume < hub_volume, to, mover.own);
                        let is_moving = to != mover.own;
                        labels[place] = to;
                        hold += mover.gain();
                        moves += u64::from(is_moving);
                        for (group, volume) in [(mover.own, -mover.volume), (to, mover.volume)] {
                            let offset = group.wrapping_sub(first) as usize;
                            let is_near = offset < volumes.len();
                            let change = select_unpredictable(is_moving & is_near, volume.to_bits(), 0);
                            volumes[select_unpredictable(is_near, offset, place)] += f32::from_bits(change);
                            transfers[transfer_count] = Transfer { group, volume };
                            transfer_count += usize::from(is_moving & !is_near);
                        }
                    }
                }
            }
        });
        Proposal { first, labels, volumes, transfers: transfers[..transfer_count].to_vec(), hold: hold.into(), moves }
    }

    /// Each chunk's own part is copied back, and only the transfers wait for one thread.
    fn commit(&mut self, groups: &mut Groups, proposals: Vec<Proposal>, _: &ActiveSet) {
        let first = proposals[0].first as usize;
        let mut labels = &mut groups.labels[first..];
        let mut volumes = &mut groups.volumes[first..];
        let parts = proposals.iter().filter_map(|proposal| {
            let len = proposal.labels.len();
            Some((proposal, labels.split_off_mut(..len)?, volumes.split_off_mut(..len)?))
        });
        map_parallel(parts, |(proposal, labels, volumes)| {
            labels.copy_from_slice(&proposal.labels);
            volumes.copy_from_slice(&proposal.volumes);
        });
        for proposal in proposals {
            for (index, &Transfer { group, volume }) in proposal.transfers.iter().enumerate() {
                prefetch(
                    &groups.volumes,
                    proposal.transfers.get(index + PREFETCH_DISTANCE).map_or(0, |ahead| ahead.group as usize),
                );
                groups.volumes[group as usize] += volume;
            }
            self.hold += proposal.hold;
            self.moves += proposal.moves;
        }
    }
}

/// Lists the nodes that move in this turn: one of each [`TURNS`], so that no period of the numbering stays together.
fn list_turn(nodes: std::ops::Range<u32>, turn: u32, seed: u64, list: &mut Vec<u32>) {
    let salt = scramble(seed ^ u64::from(nodes.start)) as u32;
    let node_of =
        |first: u32| first.saturating_add(((first ^ salt).wrapping_mul(0x9e37_79b1) >> 29) ^ (turn * 5 % TURNS));
    list.clear();
    list.extend(nodes.clone().step_by(TURNS as usize).map(node_of));
    list.pop_if(|last| *last >= nodes.end);
}
