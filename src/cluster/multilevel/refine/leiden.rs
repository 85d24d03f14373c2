//! Leiden's refinement (Traag, Waltman and van Eck, 2019): regrows each cluster from singletons, so that its parts
//! are contracted, and can move, separately.
//!
//! Memory: 4 bytes a node, and its totals.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::best_move::{Pricing, Query};
use super::local_moving::Scratch;
use super::order::list_in_order;
use super::view::{Room, View, ViewBuffers};
use crate::cluster::multilevel::clusters::{Clusters, MoveWeights};
use crate::cluster::multilevel::problem::Problem;
use crate::cluster::multilevel::run::Run;
use crate::cluster::objective::ObjectiveFunction;
use crate::codec::encode_as_bytes;
use crate::error::Result;
use crate::graph::{ActiveSet, Chunk, ChunkActivity, NO_NODE, Sweep};
use crate::parallel::ScratchPool;

/// Labels each node with a part of its cluster, which `cluster_of` gives. Only a node that is still alone joins a part.
pub(crate) fn refine<O: ObjectiveFunction>(
    problem: &Problem<O>,
    cluster_of: impl Fn(u32) -> u32 + Copy + Sync,
    run: &Run,
) -> Result<Vec<u32>> {
    let mut parts = Clusters::of(problem, None, run.context)?;
    let order_seed = run.order_seed(problem.node_count(), usize::MAX);
    let mut refinement = Refinement { problem, cluster_of, order_seed };
    problem.graph.sweep(&mut refinement, &mut parts, &ActiveSet::default(), &ScratchPool::default(), run.context)?;
    Ok(parts.labels)
}

/// The one pass of a refinement.
struct Refinement<'a, O: ObjectiveFunction, F> {
    problem: &'a Problem<'a, O>,
    cluster_of: F,
    order_seed: Option<u64>,
}

/// A node's wish to join a part.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Join {
    node: u32,
    part: u32,
    /// The weight of the node's edges to the part.
    weight: f64,
}

encode_as_bytes!(Join);

impl<O: ObjectiveFunction, F: Fn(u32) -> u32 + Copy + Sync> Sweep for Refinement<'_, O, F> {
    type State = Clusters<O>;
    type Scratch = Scratch<ViewBuffers<O::Totals>>;
    type Proposal = Vec<Join>;
    const PHASE: &'static str = "Refining";

    #[inline(never)]
    fn propose(
        &self,
        parts: &Clusters<O>,
        chunk: &Chunk,
        _: &mut ChunkActivity,
        scratch: &mut Self::Scratch,
    ) -> Vec<Join> {
        let Refinement { problem, cluster_of, order_seed } = *self;
        let mut view = View::new(parts, &chunk.nodes, &mut scratch.view);
        let mut joins = Vec::with_capacity(chunk.nodes.len());
        let is_alone = |view: &View<O>, id| O::volume(view.totals(id)) == O::volume(problem.totals_of_node(id));
        let mut unread = list_in_order(&chunk.nodes, order_seed, |id| is_alone(&view, id), &mut scratch.nodes);
        while scratch.batch.read(&problem.graph, &mut unread) {
            parts.prefetch_around(&scratch.batch);
            for (id, arcs) in scratch.batch.rows() {
                if !is_alone(&view, id) {
                    continue;
                }
                let node = problem.node(id);
                // Arcs that leave the cluster count towards the node itself, which hides them.
                let cluster = cluster_of(id);
                let part_of = view.labels();
                let label_of =
                    move |target: u32| select_unpredictable(cluster_of(target) == cluster, part_of(target), id);
                let join_gain = problem.objective.join_gain(node.totals, 0.0, &parts.global);
                let pricing = move |_| Pricing { join_gain, gain_of_staying: f64::NEG_INFINITY };
                let query = Query { own: id, room: Room { limit: problem.limit, size: node.size }, label_of, pricing };
                let best = scratch.finder.find(arcs, &view, query);
                if best.cluster != NO_NODE {
                    view.move_node(node, best.cluster, MoveWeights { from: 0.0, to: best.weight });
                    joins.push(Join { node: id, part: best.cluster, weight: best.weight });
                }
            }
        }
        joins
    }

    /// Tests each join again, against the true totals and sizes.
    fn commit(&mut self, parts: &mut Clusters<O>, joins: Vec<Vec<Join>>, _: &ActiveSet) {
        let problem = self.problem;
        for Join { node, part, weight } in joins.into_iter().flatten() {
            let node = problem.node(node);
            // The part's first node may itself have joined another, which is then the one to join.
            let part = parts.labels[part as usize];
            let is_alone = O::volume(parts.totals[node.id as usize]) == O::volume(node.totals);
            if is_alone
                && parts.has_room(part, node.size, problem.limit)
                && problem.objective.merge_gain(node.totals, parts.totals[part as usize], weight, &parts.global) > 0.0
            {
                parts.move_node(node, part, MoveWeights { from: 0.0, to: weight });
            }
        }
    }
}
