//! Local moving: each node goes to the cluster where it gains most, round after round.
//!
//! Memory: 6 bytes a node, and the totals of the clusters.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::best_move::{MoveFinder, Pricing, Query};
use super::exact_weights::Assumptions;
use super::order::list_in_order;
use super::view::{Room, View, ViewBuffers};
use crate::cluster::multilevel::clusters::{Clusters, MoveWeights};
use crate::cluster::multilevel::cycle::Refiner;
use crate::cluster::multilevel::problem::{Node, Problem};
use crate::cluster::multilevel::run::Run;
use crate::cluster::objective::{JoinGain, ObjectiveFunction};
use crate::codec::{encode_as_bytes, encode_fields};
use crate::error::Result;
use crate::graph::{ActiveSet, Activity, Arcs, Batch, Chunk, ChunkActivity, NO_NODE, Sweep, WeightSplit, renumber};
use crate::parallel::ScratchPool;

/// A gain below this share of a node's weight may be rounding, and could be undone for ever.
const ROUNDING: f64 = 1e-6;
/// As a move's target: a cluster of the node's own.
const NEW_CLUSTER: u32 = NO_NODE;
/// Bounds the time on a level whose gains dwindle very slowly.
const MAX_ROUNDS: usize = 40;
/// At most this many rounds visit every node.
const MAX_FULL_ROUNDS: usize = 4;
/// Small clusters grow by many rounds that each gain little. Those go on down to this share of the schedule's gain.
const SHARE_FOR_SMALL_CLUSTERS: f64 = 0.2;
/// A node is firm if this share of its weight would have to change sides before it moved, and this many of its arcs.
const FIRM_SHARE: f64 = 0.05;
const FIRM_ARCS: f64 = 3.0;
/// Firm nodes are visited again once nodes with this share of all weight have moved.
const MAX_DRIFT: f64 = 0.1;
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

/// The same, for a way down that has paused on a level. Its nodes are moved once more, which finds the interior ones.
pub(crate) struct ResumedMoving<'a>(pub(crate) LocalMoving<'a>);

impl<O: ObjectiveFunction> Refiner<O> for ResumedMoving<'_> {
    type State = Clusters<O>;

    fn begin(&self, coarsest: &Problem<O>, labels: Vec<u32>, active: &ActiveSet) -> Result<Clusters<O>> {
        let mut clusters = self.0.begin(coarsest, labels, active)?;
        self.refine(coarsest, &mut clusters, active)?;
        Ok(clusters)
    }

    fn refine(&self, level: &Problem<O>, clusters: &mut Clusters<O>, active: &ActiveSet) -> Result<()> {
        self.0.refine(level, clusters, active)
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
    let min_gain =
        if O::HAS_SMALL_CLUSTERS || problem.sizes.is_some() { SHARE_FOR_SMALL_CLUSTERS * min_gain } else { min_gain };
    let mut moved_weight = 0.0;
    for number in 0..MAX_ROUNDS {
        let care = if most_move && number < MAX_FULL_ROUNDS { Care::Full } else { Care::Tracking };
        let mut round = Round::new(problem, care, number, run);
        problem.graph.sweep(&mut round, clusters, active, &scratch, run.context)?;
        if round.gain <= min_gain || run.deadline.has_passed() {
            break;
        }
        most_move &= round.most_moved();
        moved_weight += round.moved_weight;
        if moved_weight > MAX_DRIFT * 2.0 * problem.objective.total_weight() {
            moved_weight = 0.0;
            active.wake_firm();
        }
    }
    Ok(())
}

/// Roughs groups out by a few rounds, until most nodes stay or they hold much of the weight. Returns their labels,
/// without gaps.
pub(in crate::cluster::multilevel) fn grow_groups<O: ObjectiveFunction>(
    problem: &Problem<O>,
    start: Option<Vec<u32>>,
    run: &Run,
) -> Result<Vec<u32>> {
    let mut groups = Clusters::of(problem, start, run.context)?;
    let scratch = ScratchPool::default();
    let active = ActiveSet::all(problem.node_count());
    for number in 0..MAX_ROUGH_ROUNDS {
        let mut round = Round::new(problem, Care::Rough, number, run);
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
    /// Like `Full`, but only the labels matter afterwards. Weights are not corrected, so cuts may drift.
    Rough,
    /// All active nodes stay active. While most move, that is cheaper than finding out which must.
    Full,
    /// Only the neighbours of a node that has moved are visited again, unless they are firm.
    Tracking,
}

/// One pass of local moving.
struct Round<'a, O: ObjectiveFunction> {
    problem: &'a Problem<'a, O>,
    care: Care,
    order_seed: Option<u64>,
    /// What the committed moves have gained so far, in units of the score.
    gain: f64,
    proposed_moves: usize,
    /// The weight of the edges of the nodes that have moved.
    moved_weight: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ProposedMove {
    node: u32,
    to: u32,
    /// The weight of all its edges.
    weight: f64,
    weights: MoveWeights,
}

/// The moves of one chunk.
#[derive(Default)]
struct Proposal {
    moves: Vec<ProposedMove>,
    /// The movers' neighbours in other chunks of the wave, whose activity only the commit may change.
    beside: Vec<u32>,
    /// Empty in a rough round.
    assumptions: Assumptions,
}

encode_as_bytes!(ProposedMove);
encode_fields!(Proposal { moves, beside, assumptions });

/// The buffers of a thread that moves nodes.
#[derive(Default)]
pub(super) struct Scratch<Buffers> {
    pub(super) view: Buffers,
    pub(super) nodes: Vec<u32>,
    pub(super) batch: Batch,
    pub(super) finder: MoveFinder,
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
        let mut proposal = Proposal::default();
        let mut unread = list_in_order(&chunk.nodes, self.order_seed, |id| active.contains(id), &mut scratch.nodes);
        if unread.is_empty() {
            return proposal;
        }
        proposal.moves.reserve(unread.len());
        let mut view = View::new(clusters, &chunk.nodes, &mut scratch.view);
        while scratch.batch.read(&problem.graph, &mut unread) {
            clusters.prefetch_around(&scratch.batch);
            for (id, arcs) in scratch.batch.rows() {
                let node = problem.node(id);
                let own = view.chunk_label(id);
                let own_totals = view.totals(own);
                let pricing = always_inlined(
                    #[inline(always)]
                    |split: WeightSplit| {
                        let join_gain = problem.objective.join_gain(node.totals, split.inside, &clusters.global);
                        let left_behind = O::without(own_totals, node.totals, split.inside);
                        let margin = ROUNDING * (split.inside + split.outside);
                        Pricing { join_gain, gain_of_staying: join_gain.of(left_behind, split.inside) + margin }
                    },
                );
                let room = Room { limit: problem.limit, size: node.size };
                let best = scratch.finder.find(arcs, &view, Query { own, room, label_of: view.labels(), pricing });
                let moves = best.gain > best.gain_of_staying;
                if moves {
                    let weights = MoveWeights { from: best.split.inside, to: best.weight };
                    proposal.moves.push(ProposedMove {
                        node: id,
                        to: best.cluster,
                        weight: best.split.inside + best.split.outside,
                        weights,
                    });
                    if self.care != Care::Rough {
                        proposal.assumptions.push(id, arcs, chunk, view.labels());
                    }
                    if best.cluster != NEW_CLUSTER {
                        view.move_node(node, best.cluster, weights);
                    }
                }
                if self.care == Care::Tracking {
                    if moves {
                        activate_neighbours(id, arcs.targets, &view, chunk, active, &mut proposal.beside);
                    }
                    let settled = Activity::settled(moves | (best.split.outside > 0.0));
                    let is_firm = (best.split.outside > 0.0) & (best.lead >= firm_lead(arcs, best.split));
                    active.settle(id, select_unpredictable(is_firm, Activity::FIRM, settled));
                }
            }
        }
        proposal
    }

    fn commit(&mut self, clusters: &mut Clusters<O>, proposals: Vec<Proposal>, active: &ActiveSet) {
        proposals.into_iter().for_each(|proposal| self.commit_chunk(clusters, proposal, active));
    }
}

impl<'a, O: ObjectiveFunction> Round<'a, O> {
    /// Tests each move again, against the true totals and sizes.
    fn commit_chunk(&mut self, clusters: &mut Clusters<O>, proposal: Proposal, active: &ActiveSet) {
        let mut gain = 0.0;
        for (number, &ProposedMove { node, to, weight, mut weights }) in proposal.moves.iter().enumerate() {
            if self.care != Care::Rough {
                let from = clusters.labels[node as usize];
                weights = proposal.assumptions.correct(number, [from, to], weights, &clusters.labels);
            }
            if let Some(gained) = self.try_move(clusters, self.problem.node(node), to, weights) {
                gain += gained;
                self.moved_weight += weight;
            } else {
                active.set(node, Activity::ACTIVE);
            }
        }
        for &node in &proposal.beside {
            active.raise(node, Activity::ACTIVE);
        }
        self.proposed_moves += proposal.moves.len();
        self.gain += gain / self.problem.objective.gain_unit();
    }

    fn new(problem: &'a Problem<'a, O>, care: Care, number: usize, run: &Run) -> Self {
        let nodes = problem.node_count();
        Round {
            problem,
            care,
            order_seed: run.order_seed(nodes, number),
            gain: 0.0,
            proposed_moves: 0,
            moved_weight: 0.0,
        }
    }

    fn most_moved(&self) -> bool {
        2 * self.proposed_moves > self.problem.node_count()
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

/// The lead over its next best cluster at which a node is [firm](Activity::FIRM).
#[inline(always)]
fn firm_lead(arcs: Arcs, split: WeightSplit) -> f64 {
    let unit = if arcs.weights.is_empty() { 1f32.to_bits() } else { 0 };
    let heaviest = f32::from_bits(arcs.weights.iter().fold(unit, |most, weight| most.max(weight.to_bits())));
    (FIRM_SHARE * (split.inside + split.outside)).max(FIRM_ARCS * f64::from(heaviest))
}

/// Has a mover's neighbours visited again, but for those in the cluster that it joined.
#[inline(never)]
fn activate_neighbours<O: ObjectiveFunction>(
    mover: u32,
    neighbours: &[u32],
    view: &View<O>,
    chunk: &Chunk,
    active: &mut ChunkActivity,
    beside: &mut Vec<u32>,
) {
    let is_in = |node: u32, nodes: &Range<u32>| node.wrapping_sub(nodes.start) < nodes.end - nodes.start;
    let label_of = view.labels();
    let joined = view.chunk_label(mover);
    let mut count = beside.len();
    beside.resize(count + neighbours.len(), 0);
    let list = &mut beside[..];
    let [wave, own] = [chunk.wave.clone(), chunk.nodes.clone()];
    for &neighbour in neighbours {
        let is_beside = is_in(neighbour, &wave) != is_in(neighbour, &own);
        list[count] = neighbour;
        count += usize::from(is_beside);
        // The mover is settled right after this, so activating it saves a branch and does nothing.
        active.activate(select_unpredictable(is_beside | (label_of(neighbour) == joined), mover, neighbour));
    }
    beside.truncate(count);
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
