//! Local moving: each node goes to the cluster where it gains most, round after round.
//!
//! Memory: 6 bytes a node, and the totals of the clusters.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::best_move::{BestMove, MoveFinder, Pricing, Query};
use super::clusters::{Clusters, MoveWeights};
use super::exact_weights::Assumptions;
use super::order::visiting_order;
use super::presets::{
    MAX_REPEATED_FULL_ROUNDS, MAX_ROUNDS, MIN_REPEATED_PART, SAMPLED_ARCS, SAMPLED_FROM_DEGREE, StoppingRule,
};
use super::problem::{Node, Problem};
use super::run::Run;
use super::view::{View, ViewBuffers};
use crate::cluster::objective::{JoinGain, ObjectiveFunction};
use crate::codec::{encode_as_bytes, encode_fields};
use crate::error::Result;
use crate::graph::{ActiveSet, Activity, Chunk, ChunkActivity, Lookahead, NO_NODE, Row, Sweep, WeightSplit};
use crate::parallel::ScratchPool;

/// A gain below this share of a node's weight may be rounding, and could be undone for ever.
const ROUNDING: f64 = 1e-6;
/// As a move's target: a cluster of the node's own.
const NEW_CLUSTER: u32 = NO_NODE;
/// A shorter row is searched faster than it is compared with the one before.
const MIN_TWIN_DEGREE: usize = 5;

/// The result of local moving.
pub(super) struct Moved<O: ObjectiveFunction> {
    pub(super) clusters: Clusters<O>,
    /// [`Activity::INTERIOR`] only for nodes whose neighbours all share their cluster.
    pub(super) activity: ActiveSet,
}

/// Moves nodes until `rule` says to stop. The first round visits those that are `active`.
pub(super) fn move_nodes<O: ObjectiveFunction>(
    problem: &Problem<O>,
    mut clusters: Clusters<O>,
    active: ActiveSet,
    rule: StoppingRule,
    run: &Run,
) -> Result<Moved<O>> {
    let nodes = problem.node_count();
    let scratch = ScratchPool::default();
    let is_coarsening = matches!(rule, StoppingRule::MostSettled { .. });
    let approximates = is_coarsening && !problem.graph.is_weighted() && problem.sizes.is_none();
    let mut is_full = is_coarsening || clusters.totals.len() == nodes;
    for number in 0..MAX_ROUNDS {
        let order_seed = run.order_seed(nodes, number);
        let mut round = Round {
            problem,
            order_seed,
            is_full,
            starts_alone: number == 0 && clusters.totals.len() == nodes,
            approximates,
            keeps_cuts_exact: !is_coarsening,
            gain: 0.0,
            proposed_moves: 0,
        };
        problem.graph.sweep(&mut round, &mut clusters, &active, &scratch, run.context)?;
        let most_moved = round.proposed_moves > nodes / 2;
        let is_last = match rule {
            StoppingRule::MinGain(min_gain) => round.gain <= min_gain,
            StoppingRule::MostSettled { sufficient_gain } => {
                round.gain <= 0.0 || if number == 0 { round.gain >= sufficient_gain } else { !most_moved }
            }
        };
        if is_last || run.deadline.has_passed() {
            break;
        }
        is_full &= number < MAX_REPEATED_FULL_ROUNDS && (most_moved || is_coarsening);
    }
    Ok(Moved { clusters, activity: active })
}

/// One pass of local moving.
struct Round<'a, O: ObjectiveFunction> {
    problem: &'a Problem<'a, O>,
    order_seed: Option<u64>,
    /// Whether all active nodes stay active. While most move, that is cheaper than finding out which must.
    is_full: bool,
    /// Whether every node was a cluster of its own when the round began.
    starts_alone: bool,
    /// Whether a node is judged by the result of its twin, and a hub by a sample of its arcs unless cuts are needed.
    approximates: bool,
    /// Whether cuts, if the objective has any, must stay right. Coarsening keeps only the labels, so there they may drift.
    keeps_cuts_exact: bool,
    /// What the committed moves have gained so far, in units of the score.
    gain: f64,
    proposed_moves: usize,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ProposedMove {
    node: u32,
    to: u32,
    weights: MoveWeights,
}

/// The moves of one chunk.
#[derive(Default)]
struct Proposal {
    moves: Vec<ProposedMove>,
    /// The movers' neighbours in other chunks of the wave, whose activity only the commit may change.
    stale: Vec<u32>,
    /// Filled only if the objective needs cuts.
    assumptions: Assumptions,
}

encode_as_bytes!(ProposedMove);
encode_fields!(Proposal { moves, stale, assumptions });

struct Scratch<O: ObjectiveFunction> {
    view: ViewBuffers<O::Totals>,
    rows: Lookahead,
    finder: MoveFinder,
    sample: Vec<u32>,
    /// For each node of the chunk, if the objective needs cuts.
    has_moved: Vec<bool>,
}

impl<O: ObjectiveFunction> Default for Scratch<O> {
    fn default() -> Self {
        Scratch {
            view: ViewBuffers::default(),
            rows: Lookahead::default(),
            finder: MoveFinder::default(),
            sample: Vec::new(),
            has_moved: Vec::new(),
        }
    }
}

/// The last search of a chunk. Crawls are full of runs of *twins*, pages with the same links, for which one will do.
#[derive(Default)]
struct TwinCache {
    targets: Vec<u32>,
    /// The node's cluster before it moved.
    own: u32,
    best: Option<BestMove>,
}

impl TwinCache {
    /// The last result, if it was for the same unweighted row, and for the same cluster or for two nodes alone.
    #[inline(always)]
    fn get(&self, row: Row, own: u32, is_alone: bool) -> Option<BestMove> {
        let best = self.best.filter(|_| row.targets == self.targets)?;
        (self.own == own || (is_alone && best.split.inside == 0.0)).then_some(best)
    }

    #[inline(always)]
    fn set(&mut self, row: Row, own: u32, best: BestMove) {
        row.targets.clone_into(&mut self.targets);
        self.own = own;
        self.best = Some(best);
    }
}

impl<O: ObjectiveFunction> Sweep for Round<'_, O> {
    type State = Clusters<O>;
    type Scratch = Scratch<O>;
    type Proposal = Proposal;
    const PHASE: &'static str = "Moving nodes";

    #[inline(never)]
    fn propose(
        &self,
        clusters: &Clusters<O>,
        chunk: &Chunk,
        active: &mut ChunkActivity,
        scratch: &mut Scratch<O>,
    ) -> Proposal {
        let problem = self.problem;
        let mut view = View::new(clusters, &chunk.nodes, &mut scratch.view);
        let mut proposal = Proposal::default();
        let mut twin = TwinCache::default();
        if O::NEEDS_CUTS && self.keeps_cuts_exact {
            scratch.has_moved.clear();
            scratch.has_moved.resize(chunk.nodes.len(), false);
        }
        scratch.rows.begin_pass(&problem.graph, chunk.nodes.clone(), self.order_seed.is_none());
        for id in visiting_order(&chunk.nodes, self.order_seed) {
            if !active.contains(id) {
                continue;
            }
            let node = problem.node(id);
            let own = view.chunk_label(id);
            let own_totals = view.totals(own);
            let prepare = |node, targets: &[u32]| clusters.prefetch_around(node, targets, self.starts_alone);
            let mut row =
                scratch.rows.row_of_pass(&problem.graph, id..chunk.nodes.end, |later| active.contains(later), prepare);
            let mut stride = 1;
            if self.approximates && self.is_full && !O::NEEDS_CUTS && row.targets.len() >= SAMPLED_FROM_DEGREE {
                stride = row.targets.len() / SAMPLED_ARCS;
                scratch.sample.clear();
                scratch.sample.extend(row.targets[id as usize % stride..].iter().step_by(stride));
                if self.starts_alone || has_common_label(&scratch.sample, view.labels()) {
                    row.targets = &scratch.sample;
                } else {
                    stride = 1;
                }
            }
            let pricing = always_inlined(
                #[inline(always)]
                |split: WeightSplit| {
                    let mut join_gain =
                        problem.objective.join_gain(node.totals, split.inside * stride as f64, &clusters.global);
                    if stride > 1 {
                        join_gain = join_gain.sampled(stride as f64);
                    }
                    let left_behind = O::without(own_totals, node.totals, split.inside * stride as f64);
                    let margin = ROUNDING * (split.inside + split.outside);
                    Pricing { join_gain, gain_of_staying: join_gain.of(left_behind, split.inside) + margin }
                },
            );
            let may_have_twin = self.approximates && row.targets.len() >= MIN_TWIN_DEGREE;
            let is_alone = own == id && O::volume(own_totals) == O::volume(node.totals);
            let best = if may_have_twin && let Some(best) = twin.get(row, own, is_alone) {
                BestMove { gain_of_staying: pricing(best.split).gain_of_staying, ..best }
            } else {
                let query = Query { own, room: problem.limit().for_node(node.size), label_of: view.labels(), pricing };
                let best = scratch.finder.find(row, &view, query);
                if may_have_twin {
                    twin.set(row, own, best);
                }
                best
            };
            let moves = best.gain > best.gain_of_staying;
            if moves {
                let weights = MoveWeights { from: best.split.inside * stride as f64, to: best.weight * stride as f64 };
                proposal.moves.push(ProposedMove { node: id, to: best.cluster, weights });
                if O::NEEDS_CUTS && self.keeps_cuts_exact {
                    proposal.assumptions.push(row, chunk, &scratch.has_moved, view.labels());
                    scratch.has_moved[(id - chunk.nodes.start) as usize] = true;
                }
                if best.cluster != NEW_CLUSTER {
                    view.move_node(node, best.cluster, weights);
                }
            }
            if !self.is_full {
                if moves {
                    activate_neighbours(id, row.targets, &view, chunk, active, &mut proposal.stale);
                }
                active.settle(id, moves | (best.split.outside > 0.0));
            }
        }
        proposal
    }

    /// Tests each move again, against the true totals and sizes.
    fn commit(&mut self, clusters: &mut Clusters<O>, proposal: Proposal, active: &ActiveSet) {
        let mut gain = 0.0;
        for (number, &ProposedMove { node, to, mut weights }) in proposal.moves.iter().enumerate() {
            if O::NEEDS_CUTS && self.keeps_cuts_exact {
                let from = clusters.labels[node as usize];
                weights = proposal.assumptions.correct(number, [from, to], weights, &clusters.labels);
            }
            // With stale weights, a node whose neighbour has just moved could swap places with it for ever.
            let is_fresh = (O::NEEDS_CUTS && self.keeps_cuts_exact) || active.get(node) != Activity::STALE;
            if is_fresh && let Some(gained) = self.try_move(clusters, self.problem.node(node), to, weights) {
                gain += gained;
            } else {
                active.set(node, Activity::ACTIVE);
            }
        }
        for &node in &proposal.stale {
            active.set(node, Activity::STALE);
        }
        self.proposed_moves += proposal.moves.len();
        self.gain += gain / self.problem.objective.gain_unit();
    }
}

impl<O: ObjectiveFunction> Round<'_, O> {
    /// Makes a move if it is allowed and gains, and returns the gain.
    #[inline(always)]
    fn try_move(
        &self,
        clusters: &mut Clusters<O>,
        node: Node<O::Totals>,
        to: u32,
        weights: MoveWeights,
    ) -> Option<f64> {
        let gain = clusters.move_gain(&self.problem.objective, node, to, weights);
        // A cluster that has emptied meanwhile has none of the neighbours that the move was for. A node without
        // volume cannot tell that from a cluster of its like.
        let has_emptied = || O::volume(clusters.totals[to as usize]) == 0.0 && O::volume(node.totals) > 0.0;
        let is_allowed =
            to == NEW_CLUSTER || (!has_emptied() && clusters.has_room(to, node.size, self.problem.limit()));
        if gain > 0.0 && is_allowed {
            let to = if to == NEW_CLUSTER { clusters.open_cluster()? } else { to };
            clusters.move_node(node, to, weights);
            return Some(gain);
        }
        None
    }
}

/// Whether so many nodes of a sample share a cluster that the whole row would not choose another.
fn has_common_label(sample: &[u32], label_of: impl Fn(u32) -> u32) -> bool {
    let repeats = sample.windows(2).filter(|pair| label_of(pair[0]) == label_of(pair[1])).count();
    repeats * MIN_REPEATED_PART >= sample.len()
}

/// Has a mover's neighbours visited again, but for those in the cluster that it joined.
#[inline(never)]
fn activate_neighbours<O: ObjectiveFunction>(
    mover: u32,
    neighbours: &[u32],
    view: &View<O>,
    chunk: &Chunk,
    active: &mut ChunkActivity,
    stale: &mut Vec<u32>,
) {
    let is_in = |node: u32, nodes: &Range<u32>| node.wrapping_sub(nodes.start) < nodes.end - nodes.start;
    let label_of = view.labels();
    let joined = view.chunk_label(mover);
    for &neighbour in neighbours {
        if is_in(neighbour, &chunk.wave) != is_in(neighbour, &chunk.nodes) {
            stale.push(neighbour);
        } else {
            // The mover is settled right after this, so activating it saves a branch and does nothing.
            active.activate(select_unpredictable(label_of(neighbour) == joined, mover, neighbour));
        }
    }
}

/// Returns its argument. A closure can be marked for inlining only where it is an argument.
#[inline(always)]
fn always_inlined<F>(closure: F) -> F {
    closure
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::presets::Preset;
    use super::super::run::Deadline;
    use super::*;
    use crate::cluster::objective::map_instance;
    use crate::cluster::options::Effort;
    use crate::graph::Layout;
    use crate::testing::{context, graph, random_edges, seeded};

    proptest! {
        #![proptest_config(seeded(12))]
        #[test]
        fn cuts_stay_exact_although_chunks_move_at_once(seed: u64, nodes in 4000..30_000u32, weighted: bool, max_size in 3..60u32) {
            let context = context(2);
            let graph = graph(nodes, &random_edges(seed, nodes, weighted), Layout::Packed, &context);
            let instance = map_instance::undirected(&graph, 1.0, &context).unwrap();
            let problem = Problem::new(&instance, max_size);
            prop_assert!(problem.graph.chunks().len() > 1);
            let preset = Preset::new(Effort::Fast, &problem.graph);
            let run = Run { preset, seed, deadline: Deadline::after(None), context: &context };
            let start = Clusters::singletons(&problem);
            let moved = move_nodes(&problem, start, ActiveSet::all(nodes as usize), StoppingRule::MinGain(1e-4), &run);
            let Clusters { labels, totals, global, .. } = moved.unwrap().clusters;

            // Weights are eighths, so there is no rounding.
            let recounted = Clusters::new(&problem, labels, &context).unwrap();
            let cuts_of = |totals: &[[f64; 2]]| totals.iter().map(|&[_, cut]| cut).take(recounted.totals.len()).collect::<Vec<_>>();
            prop_assert!(cuts_of(&totals) == cuts_of(&recounted.totals));
            prop_assert_eq!(&global, &recounted.global);
        }
    }
}
