//! The rows of a graph that keeps its edges' directions, with a weight for each direction.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::format::arrows::{Arrows, Directions, UNIT_PAIRS};
use crate::graph::{Adjacency, ArcPair, Graph, RowBuffer};

/// A view of a graph's rows that tells the directions apart.
pub(crate) struct DirectedRows<'a> {
    /// The same edges without directions.
    pub(crate) adjacency: Adjacency<'a>,
    directions: Directions<'a>,
}

impl<'a> DirectedRows<'a> {
    /// Fails for a graph without directions, and for one that has a single weight for both.
    pub(crate) fn new(graph: &'a Graph, context: &Context) -> Result<Self> {
        let adjacency = graph.adjacency(context)?;
        let Some(directions) = graph.file.directions()? else {
            let advice =
                "--directed needs the edges' directions, and this graph has none; convert it with --keep-directions";
            return Err(Error::Impossible(advice.into()));
        };
        if directions.share_a_weight(adjacency.weights) {
            let advice = "--directed needs a weight for each direction, and this graph file of version 1 has one for \
                          both; convert its source again with --keep-directions";
            return Err(Error::Impossible(advice.into()));
        }
        Ok(DirectedRows { adjacency, directions })
    }

    /// Visits each neighbour of a node, in ascending order, with weights in the rows' scale. Loops are not in the rows.
    #[inline(always)]
    pub(crate) fn for_each(&self, node: u32, buffer: &mut RowBuffer, mut visit: impl FnMut(u32, ArcPair)) {
        let first_arc = self.adjacency.arc_start(node as usize) as usize;
        let row = self.adjacency.row(node, buffer);
        if let Some(weights) = self.directions.weights {
            for (&neighbour, &pair) in row.targets.iter().zip(&weights[first_arc..]) {
                visit(neighbour, pair * self.adjacency.scale);
            }
        } else {
            // Each direction that is there has the edge's weight.
            let arrows = Arrows::of_row(self.directions.arrows, first_arc);
            for (index, &neighbour) in row.targets.iter().enumerate() {
                visit(neighbour, UNIT_PAIRS[usize::from(arrows.get(index))] * row.weight(index));
            }
        }
    }
}
