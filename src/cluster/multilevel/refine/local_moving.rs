//! Local moving: each node goes to the cluster where it gains most, round after round.
//!
//! Memory: 6 bytes a node, and the totals of the clusters.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::best_move::{BestMove, MoveFinder, Pricing, Query};
use super::exact_weights::Assumptions;
use super::hub_sample::HubSample;
use super::order::visiting_order;
use super::twin_cache::TwinCache;
use super::view::{Room, View, ViewBuffers};
use crate::cluster::multilevel::clusters::{Clusters, MoveWeights};
use crate::cluster::multilevel::cycle::Refiner;
use crate::cluster::multilevel::problem::{Node, Problem};
use crate::cluster::multilevel::run::Run;
use crate::cluster::objective::{JoinGain, ObjectiveFunction};
use crate::codec::{encode_as_bytes, encode_fields};
use crate::error::Result;
use crate::graph::{ActiveSet, Activity, Chunk, ChunkActivity, Lookahead, NO_NODE, Sweep, WeightSplit, renumber};
use crate::parallel::ScratchPool;

/// A gain below this share of a node's weight may be rounding, and could be undone for ever.
const ROUNDING: f64 = 1e-6;
/// As a move's target: a cluster of the node's own.
const NEW_CLUSTER: u32 = NO_NODE;
/// Bounds the time on a level whose gains dwindle very slowly.
const MAX_ROUNDS: usize = 40;
/// Rounds that visit every node track no conflicts, and could swap nodes for ever. There are at most this many.
const MAX_FULL_ROUNDS: usize = 4;
/// Groups are roughed out in at most this many rounds.
const MAX_ROUGH_ROUNDS: usize = 3;
/// Such a round is the last if it gains this much, unless its groups are already most of the result.
const SUFFICIENT_ROUGH_GAIN: f64 = 0.33;

/// Local moving on the way down.
pub(crate) struct LocalMoving<'a>(pub(crate) &'a Run<'a>);

impl<O: ObjectiveFunction> Refiner<O> for LocalMoving<'_> {
    type State = Clusters<O>;

    /// The way up has just moved the nodes of this level.
    fn begin(&self, coarsest: &Problem<O>, labels: Vec<u32>, _: &ActiveSet) -> Result<Clusters<O>> {
        Clusters::of(coarsest, Some(labels), self.0.context)
    }

    fn refine(&self, level: &Problem<O>, clusters: &mut Clusters<O>, active: &ActiveSet) -> Result<()> {
        clusters.global = level.objective.global(&clusters.totals);
        move_nodes(level, clusters, active, self.0.schedule.min_gain_downwards, self.0)
    }
}

/// Moves nodes, from the `active` ones on, until a round gains no more than `min_gain`.
pub(in crate::cluster::multilevel) fn move_nodes<O: ObjectiveFunction>(
    problem: &Problem<O>,
    clusters: &mut Clusters<O>,
    active: &ActiveSet,
    min_gain: f64,
    run: &Run,
) -> Result<()> {
    let scratch = ScratchPool::default();
    let mut most_move = clusters.totals.len() == problem.node_count();
    for number in 0..MAX_ROUNDS {
        let care = if most_move && number < MAX_FULL_ROUNDS { Care::Full } else { Care::Tracking };
        let mut round = Round::new(problem, clusters, care, number, run);
        problem.graph.sweep(&mut round, clusters, active, &scratch, run.context)?;
        if round.gain <= min_gain || run.deadline.has_passed() {
            break;
        }
        most_move &= round.most_moved();
    }
    Ok(())
}

/// Roughs groups out by a few rounds, until most nodes stay or they hold much of the weight. Returns their labels, without gaps.
pub(in crate::cluster::multilevel) fn grow_groups<O: ObjectiveFunction>(
    problem: &Problem<O>,
    start: Option<Vec<u32>>,
    run: &Run,
) -> Result<Vec<u32>> {
    let mut groups = Clusters::of(problem, start, run.context)?;
    let scratch = ScratchPool::default();
    let active = ActiveSet::all(problem.node_count());
    for number in 0..MAX_ROUGH_ROUNDS {
        let mut round = Round::new(problem, &groups, Care::Rough, number, run);
        problem.graph.sweep(&mut round, &mut groups, &active, &scratch, run.context)?;
        let have_settled = round.gain <= 0.0 || (number > 0 && !round.most_moved());
        let is_sufficient = !O::HAS_SMALL_CLUSTERS && round.gain >= SUFFICIENT_ROUGH_GAIN;
        if have_settled || is_sufficient || run.deadline.has_passed() {
            break;
        }
    }
    renumber(&mut groups.labels);
    Ok(groups.labels)
}

/// How carefully a round works.
#[derive(Clone, Copy, PartialEq)]
enum Care {
    /// Like `Full`, but only the labels matter afterwards. Cuts may drift, and rows may be judged by a shortcut.
    Rough,
    /// All active nodes stay active. While most move, that is cheaper than finding out which must.
    Full,
    /// Only the neighbours of a node that has moved are visited again.
    Tracking,
}

/// One pass of local moving.
struct Round<'a, O: ObjectiveFunction> {
    problem: &'a Problem<'a, O>,
    care: Care,
    order_seed: Option<u64>,
    /// Whether every node was a cluster of its own when the round began.
    starts_alone: bool,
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

/// The buffers of a thread that moves nodes.
#[derive(Default)]
pub(super) struct Scratch<Buffers> {
    pub(super) view: Buffers,
    pub(super) rows: Lookahead,
    pub(super) finder: MoveFinder,
    sample: HubSample,
}

impl<O: ObjectiveFunction> Sweep for Round<'_, O> {
    type State = Clusters<O>;
    type Scratch = Scratch<ViewBuffers<O::Totals>>;
    type Proposal = Proposal;
    const PHASE: &'static str = "Moving nodes";

    #[inline(never)]
    fn propose(
        &self,
        clusters: &Clusters<O>,
        chunk: &Chunk,
        active: &mut ChunkActivity,
        scratch: &mut Self::Scratch,
    ) -> Proposal {
        let problem = self.problem;
        let mut view = View::new(clusters, &chunk.nodes, &mut scratch.view);
        let mut proposal = Proposal::default();
        let mut twins = TwinCache::default();
        let takes_shortcuts = self.takes_shortcuts();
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
            // A sample's weights are too coarse for a cut.
            if takes_shortcuts && !O::NEEDS_CUTS {
                row = scratch.sample.of(id, row, self.starts_alone, view.labels());
            }
            let pricing = always_inlined(
                #[inline(always)]
                |split: WeightSplit| {
                    let join_gain = problem.objective.join_gain(node.totals, split.inside, &clusters.global);
                    let left_behind = O::without(own_totals, node.totals, split.inside);
                    let margin = ROUNDING * (split.inside + split.outside);
                    Pricing { join_gain, gain_of_staying: join_gain.of(left_behind, split.inside) + margin }
                },
            );
            let is_alone = own == id && O::volume(own_totals) == O::volume(node.totals);
            let best = if takes_shortcuts && let Some(best) = twins.get(row, own, is_alone) {
                BestMove { gain_of_staying: pricing(best.split).gain_of_staying, ..best }
            } else {
                let room = Room { limit: problem.limit, size: node.size };
                let best = scratch.finder.find(row, &view, Query { own, room, label_of: view.labels(), pricing });
                if takes_shortcuts {
                    twins.set(row, own, best);
                }
                best
            };
            let moves = best.gain > best.gain_of_staying;
            if moves {
                let weights = MoveWeights { from: best.split.inside, to: best.weight };
                proposal.moves.push(ProposedMove { node: id, to: best.cluster, weights });
                if self.keeps_cuts_exact() {
                    proposal.assumptions.push(id, row, chunk, view.labels());
                }
                if best.cluster != NEW_CLUSTER {
                    view.move_node(node, best.cluster, weights);
                }
            }
            if self.care == Care::Tracking {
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
            if self.keeps_cuts_exact() {
                let from = clusters.labels[node as usize];
                weights = proposal.assumptions.correct(number, [from, to], weights, &clusters.labels);
            }
            // With stale weights, a node whose neighbour has just moved could swap places with it for ever.
            let is_fresh = self.keeps_cuts_exact() || active.get(node) != Activity::STALE;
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

impl<'a, O: ObjectiveFunction> Round<'a, O> {
    fn new(problem: &'a Problem<'a, O>, clusters: &Clusters<O>, care: Care, number: usize, run: &Run) -> Self {
        let nodes = problem.node_count();
        let starts_alone = number == 0 && clusters.totals.len() == nodes;
        Round { problem, care, order_seed: run.order_seed(nodes, number), starts_alone, gain: 0.0, proposed_moves: 0 }
    }

    fn most_moved(&self) -> bool {
        2 * self.proposed_moves > self.problem.node_count()
    }

    /// Whether hubs are sampled and twins share a search. Both take all edges, and all nodes, to be alike.
    fn takes_shortcuts(&self) -> bool {
        self.care == Care::Rough && !self.problem.graph.is_weighted() && self.problem.sizes.is_none()
    }

    #[inline(always)]
    fn keeps_cuts_exact(&self) -> bool {
        O::NEEDS_CUTS && self.care != Care::Rough
    }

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
        let is_allowed = to == NEW_CLUSTER || (!has_emptied() && clusters.has_room(to, node.size, self.problem.limit));
        if gain > 0.0 && is_allowed {
            let to = if to == NEW_CLUSTER { clusters.open_cluster()? } else { to };
            clusters.move_node(node, to, weights);
            return Some(gain);
        }
        None
    }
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
    use super::*;
    use crate::cluster::multilevel::run::{Deadline, Schedule};
    use crate::cluster::objective::flow_load::FlowTotals;
    use crate::cluster::objective::map_instance;
    use crate::cluster::options::Effort;
    use crate::graph::Layout;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(12))]
        #[test]
        fn cuts_stay_exact_although_chunks_move_at_once(seed: u64, nodes in 4000..30_000u32, weighted: bool, max_size in 3..60u32) {
            let context = context(2);
            let graph = graph(nodes, &random_edges(seed, nodes, weighted), Layout::Packed, &context);
            let instance = map_instance::undirected(&graph, 1.0, &context).unwrap();
            let problem = Problem::new(&instance, max_size);
            prop_assert!(problem.graph.chunks().len() > 1);
            let run = Run { schedule: Schedule::of(Effort::Fast), seed, deadline: Deadline::default(), context: &context };
            let mut clusters = Clusters::of(&problem, None, &context).unwrap();
            move_nodes(&problem, &mut clusters, &ActiveSet::all(nodes as usize), 1e-4, &run).unwrap();
            let Clusters { labels, totals, global, .. } = clusters;

            // Weights are eighths, so there is no rounding.
            let recounted = Clusters::of(&problem, Some(labels), &context).unwrap();
            let cuts_of = |totals: &[FlowTotals<f64>]| totals.iter().map(|totals| totals.cut).take(recounted.totals.len()).collect::<Vec<_>>();
            prop_assert!(cuts_of(&totals) == cuts_of(&recounted.totals));
            prop_assert_eq!(&global, &recounted.global);
        }
    }
}
