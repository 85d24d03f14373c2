//! What each superedge stands for: how many edges, and which is the shortest.
//!
//! Memory: 8 bytes a cluster. The 24 bytes for each arc of the supernode graph go to a file if they are many.

use bytemuck::{Pod, Zeroable};

use super::cut::{Cut, CutEdge, Sums};
use crate::context::Context;
use crate::error::Result;
use crate::graph::lengths::Lengths;
use crate::graph::{Clustering, Graph, Ranked, RowBuffer};
use crate::storage::{Budget, SpillingVec};

/// The superedges on the heap take at most one in this many parts of the budget.
const PARTS_OF_BUDGET: u64 = 16;

/// The edges from one cluster to another.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Superedge {
    pub(crate) edges: u64,
    /// That of the shortest.
    pub(crate) length: f64,
    /// Its ends. Of equally short edges, it is the first in id order.
    pub(crate) ends: [u32; 2],
}

impl Superedge {
    fn add(&mut self, other: Superedge) {
        let edges = self.edges + other.edges;
        if other.edges > 0 && (self.edges == 0 || (other.length, other.ends) < (self.length, self.ends)) {
            *self = other;
        }
        self.edges = edges;
    }
}

/// A [`Superedge`] for each arc of a supernode graph.
pub(crate) struct Superedges {
    of_arcs: SpillingVec<Superedge>,
    /// The first node of each supernode.
    first_members: Vec<u32>,
}

impl Superedges {
    /// `quotient` is the temporary [supernode graph](Graph::quotient) of `graph` and `clustering`.
    pub(crate) fn new(
        graph: &Graph,
        clustering: &Clustering,
        quotient: &Graph,
        lengths: Lengths,
        context: &Context,
    ) -> Result<Superedges> {
        let cut = Cut::new(graph, clustering, quotient.info().directed, context)?;
        let node_of = Ranked::of_clusters(clustering, context)?.rank_of;
        let rows = quotient.adjacency(context)?;
        let budget = Budget { heap_bytes: context.memory_share(PARTS_OF_BUDGET), folder: context.spill_path() };
        let mut of_arcs = SpillingVec::new(rows.arc_count() as usize, budget);
        of_arcs.push_many(Superedge::default(), rows.arc_count() as usize)?;

        let add = |[forth, back]: &mut [Superedge; 2], CutEdge { ends: [near, far], weight, directions }| {
            let length = lengths.of_edge(&cut.adjacency, [near, far], weight);
            let [outward, inward] = directions.map_or([true; 2], |pair| [pair.outward > 0.0, pair.inward > 0.0]);
            forth.add(Superedge { edges: outward.into(), length, ends: [near, far] });
            back.add(Superedge { edges: inward.into(), length, ends: [far, near] });
        };
        let mut buffer = RowBuffer::default();
        let take = |sums: &mut Sums<[Superedge; 2]>| {
            for (clusters, [forth, back]) in sums.drain() {
                let [near, far] = clusters.map(|cluster| node_of[cluster as usize]);
                for (source, target, part) in [(near, far, forth), (far, near, back)] {
                    let place = rows.row(source, &mut buffer).targets.partition_point(|&other| other < target);
                    of_arcs[rows.arcs(source).start + place].add(part);
                }
            }
            Ok(())
        };
        cut.sum_up(add, take, context)?;

        let mut first_members = vec![0; node_of.len()];
        for (node, &cluster) in clustering.labels().iter().enumerate().rev() {
            first_members[node_of[cluster as usize] as usize] = node as u32;
        }
        Ok(Superedges { of_arcs, first_members })
    }

    /// Returns the superedge of an arc. A loop, which has no arc, leads from a member to itself by no edge.
    pub(crate) fn get(&self, source: u32, arc: Option<usize>) -> Superedge {
        let of_loop = || Superedge { edges: 0, length: 0.0, ends: [self.first_members[source as usize]; 2] };
        arc.map_or_else(of_loop, |arc| self.of_arcs[arc])
    }
}
