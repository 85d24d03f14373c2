//! Looks up the directions of single arcs, with their weights as stored, to write them elsewhere.

use crate::context::Context;
use crate::error::Result;
use crate::graph::format::arrows::Directions;
use crate::graph::{ArcPair, Graph};

/// The directions of a graph's arcs, each with a weight of its own.
#[derive(Clone, Copy)]
pub(crate) struct StoredDirections<'a> {
    directions: Directions<'a>,
    /// The weights of the edges, if each leads one way and so gives that direction its weight.
    edge_weights: Option<&'a [f64]>,
}

impl<'a> StoredDirections<'a> {
    /// Returns `None` if the graph has no directions that can be written.
    pub(crate) fn of(graph: &'a Graph, context: &Context) -> Result<Option<Self>> {
        let Some(directions) = graph.file.directions()? else { return Ok(None) };
        let edge_weights = graph.adjacency(context)?.weights.filter(|_| directions.weights.is_none());
        if directions.share_a_weight(edge_weights) {
            context.notice(
                "the directions are left out, since this graph file of version 1 has one weight for both; convert its \
                 source again with --keep-directions",
            );
            return Ok(None);
        }
        Ok(Some(StoredDirections { directions, edge_weights }))
    }

    #[inline]
    pub(crate) fn of_arc(self, arc: usize) -> ArcPair {
        self.directions.of_arc(arc) * self.edge_weights.map_or(1.0, |weights| weights[arc])
    }
}
