//! The rows of a graph that keeps its edges' directions, with a weight for each direction.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::format::arrows::{Arrows, Directions, UNIT_PAIRS, any_leads_both_ways};
use crate::graph::{Adjacency, ArcPair, Graph, RowBuffer};

/// Where the weights of the directions come from. Each slice is for all arcs.
#[derive(Clone, Copy)]
enum Source<'a> {
    /// Each direction that is there weighs 1.
    Unweighted { arrows: &'a [u8] },
    /// Each edge has one direction, which has the edge's weight.
    OneWay { arrows: &'a [u8], weights: &'a [f64] },
    /// The file has a weight for each direction.
    Weighted { weights: &'a [ArcPair] },
}

/// A view of a graph's rows that tells the directions apart.
pub(crate) struct DirectedRows<'a> {
    /// The same edges without directions.
    pub(crate) adjacency: Adjacency<'a>,
    directions: Source<'a>,
}

impl<'a> DirectedRows<'a> {
    /// Fails for a graph without directions, and for one that has a single weight for both.
    pub(crate) fn new(graph: &'a Graph, context: &Context) -> Result<Self> {
        let adjacency = graph.adjacency(context)?;
        let Some(Directions { arrows, weights }) = graph.file.directions()? else {
            let advice =
                "--directed needs the edges' directions, and this graph has none; convert it with --keep-directions";
            return Err(Error::Impossible(advice.into()));
        };
        let directions = match (weights, adjacency.weights) {
            (Some(weights), _) => Source::Weighted { weights },
            (None, None) => Source::Unweighted { arrows },
            (None, Some(weights)) if !any_leads_both_ways(arrows, weights.len()) => Source::OneWay { arrows, weights },
            (None, Some(_)) => {
                let advice = "--directed needs a weight for each direction, and this graph file of version 1 has one \
                              for both; convert its source again with --keep-directions";
                return Err(Error::Impossible(advice.into()));
            }
        };
        Ok(DirectedRows { adjacency, directions })
    }

    /// Visits each neighbour of a node, in ascending order, with weights in the rows' scale. Loops are not in the rows.
    #[inline(always)]
    pub(crate) fn for_each(&self, node: u32, buffer: &mut RowBuffer, mut visit: impl FnMut(u32, ArcPair)) {
        let first_arc = self.adjacency.arc_start(node as usize) as usize;
        let neighbours = self.adjacency.row(node, buffer).targets;
        let scale = self.adjacency.scale;
        match self.directions {
            Source::Unweighted { arrows } => {
                let arrows = Arrows::of_row(arrows, first_arc);
                for (index, &neighbour) in neighbours.iter().enumerate() {
                    visit(neighbour, UNIT_PAIRS[usize::from(arrows.get(index))]);
                }
            }
            Source::OneWay { arrows, weights } => {
                let arrows = Arrows::of_row(arrows, first_arc);
                for (index, (&neighbour, &weight)) in neighbours.iter().zip(&weights[first_arc..]).enumerate() {
                    let unit = UNIT_PAIRS[usize::from(arrows.get(index))];
                    let weight = weight * scale;
                    visit(neighbour, ArcPair { outward: unit.outward * weight, inward: unit.inward * weight });
                }
            }
            Source::Weighted { weights } => {
                for (&neighbour, pair) in neighbours.iter().zip(&weights[first_arc..]) {
                    visit(neighbour, ArcPair { outward: pair.outward * scale, inward: pair.inward * scale });
                }
            }
        }
    }
}
