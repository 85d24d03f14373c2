//! The flow of a random walk along a graph's edges, which the map equation describes.
//!
//! An arc's *flow* is how often a long walk steps along it, and a node's is how often the walk arrives there. Without
//! directions, the flow each way is the edge's weight. With them, it is the PageRank of the arc's source times the
//! arc's share of that node's outgoing weight. [`Walk`] gives both kinds in one form.

mod gauss_seidel;
mod pagerank;
#[cfg(test)]
mod tests;

use self::gauss_seidel::{Jumps, flow_per_weight};
pub(crate) use self::pagerank::pagerank;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, ArcPair, DirectedRows, Graph, Loop, RowBuffer, loop_weight_at};

/// The passes end when they change the ranks by less than this share. Code lengths are then right to about 10⁻⁷ bits.
const TOLERANCE: f64 = 1e-8;

/// The flows of a walk. They are in no particular scale: the sum of all nodes' flows stands for 1.
pub(crate) struct Walk<'a> {
    adjacency: Adjacency<'a>,
    /// With directions: the rows, and for each node the flow along an arc that leaves it, for each unit of weight.
    directed: Option<(DirectedRows<'a>, &'a [f64])>,
    loops: &'a [Loop],
    weight_scale: f64,
}

/// The flow at one node.
#[derive(Clone, Copy, Default)]
pub(crate) struct NodeFlow {
    /// From other nodes.
    pub(crate) inward: f64,
    /// To other nodes.
    pub(crate) outward: f64,
    /// Along its loop. A loop is one step, as in Infomap, although it adds twice its weight to a degree.
    pub(crate) around_loop: f64,
}

impl NodeFlow {
    /// How often the walk arrives at the node.
    pub(crate) fn visits(self) -> f64 {
        self.inward + self.around_loop
    }
}

impl<'a> Walk<'a> {
    /// The walk that ignores directions, or the one that follows them. The graph remembers its PageRank.
    pub(crate) fn new(graph: &'a Graph, is_directed: bool, context: &Context) -> Result<Self> {
        let adjacency = graph.adjacency(context)?;
        let loops = graph.loops()?;
        let weight_scale = graph.weight_scale();
        let mut directed = None;
        if is_directed {
            let rows = DirectedRows::new(graph, context)?;
            let solve = || flow_per_weight(&rows, loops, weight_scale, Jumps::ToAnyArc, TOLERANCE, context);
            let flows = graph.remembered_flow(solve)?;
            directed = Some((rows, flows));
        }
        Ok(Walk { adjacency, directed, loops, weight_scale })
    }

    /// The edges, without directions.
    pub(crate) fn adjacency(&self) -> &Adjacency<'a> {
        &self.adjacency
    }

    /// Visits each neighbour of a node with the flows to it and from it, and returns their sums.
    #[inline(always)]
    pub(crate) fn for_each(&self, node: u32, buffer: &mut RowBuffer, mut visit: impl FnMut(u32, ArcPair)) -> NodeFlow {
        let mut sums = NodeFlow::default();
        let mut visit = |neighbour, flows: ArcPair| {
            sums.inward += flows.inward;
            sums.outward += flows.outward;
            visit(neighbour, flows);
        };
        let own_flow_per_weight = match &self.directed {
            None => {
                let row = self.adjacency.row(node, buffer);
                row.for_each(|neighbour, weight| visit(neighbour, ArcPair { outward: weight, inward: weight }));
                1.0
            }
            Some((rows, flow_per_weight)) => {
                let own = flow_per_weight[node as usize];
                rows.for_each(node, buffer, |neighbour, weights| {
                    let inward = weights.inward * flow_per_weight[neighbour as usize];
                    visit(neighbour, ArcPair { outward: weights.outward * own, inward });
                });
                own
            }
        };
        if let Some(weight) = loop_weight_at(self.loops, node) {
            sums.around_loop = weight * self.weight_scale * own_flow_per_weight;
        }
        sums
    }
}
