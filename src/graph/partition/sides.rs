//! Finds the two sides of a bipartite graph.

use std::ops::Range;

use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::graph::{Adjacency, Graph, Ids, RowBuffer};

/// What the ids of a graph's first side start with, if it was read as bipartite.
pub(crate) const LEFT_PREFIX: &[u8] = b"left:";
/// What those of its second side start with.
pub(crate) const RIGHT_PREFIX: &[u8] = b"right:";

impl Graph {
    /// Whether the ids say which side each node is on.
    pub(crate) fn has_named_sides(&self, context: &Context) -> Result<bool> {
        let ids = self.ids(context)?;
        let starts_with = |node, prefix| ids.get(node, &mut itoa::Buffer::new()).starts_with(prefix);
        let has_side = |node| starts_with(node, LEFT_PREFIX) || starts_with(node, RIGHT_PREFIX);
        Ok(ids.count > 0 && starts_with(0, LEFT_PREFIX) && (0..ids.count).all(has_side))
    }

    /// Marks the nodes of the left side: by their ids, or else so that the first node of each component is one.
    pub(crate) fn left_side(&self, context: &Context) -> Result<Vec<bool>> {
        let adjacency = self.adjacency(context)?;
        let ids = self.ids(context)?;
        let has_left_id = |node| ids.get(node, &mut itoa::Buffer::new()).starts_with(LEFT_PREFIX);
        let is_named = self.has_named_sides(context)?;
        let is_left =
            if is_named { (0..ids.count).map(has_left_id).collect() } else { alternate(&adjacency, context)? };
        if let Some(found) = self.loops()?.first() {
            return Err(not_bipartite([found.node as u32; 2], ids));
        }
        let edge_within_side = |buffer: &mut RowBuffer, mut nodes: Range<u32>| {
            nodes.find_map(|node| {
                let is_on_same_side = |other: &&u32| is_left[**other as usize] == is_left[node as usize];
                Some([node, *adjacency.row(node, buffer).targets.iter().find(is_on_same_side)?])
            })
        };
        adjacency.scan(context, "Checking the two sides", edge_within_side, |edge| {
            edge.map_or(Ok(()), |ends| Err(not_bipartite(ends, ids)))
        })?;
        Ok(is_left)
    }
}

fn not_bipartite(ends: [u32; 2], ids: Ids) -> Error {
    let [a, b] = ends.map(|end| excerpt(ids.text(end as usize).as_bytes()));
    Error::Impossible(format!(
        "the graph has no two sides: {a} and {b} are on one, and have an edge; if the two columns of its source number \
         different things, read it with --bipartite"
    ))
}

/// Searches each component, and puts every node on the other side from the one that it is reached from.
fn alternate(graph: &Adjacency, context: &Context) -> Result<Vec<bool>> {
    let mut sides: Vec<Option<bool>> = vec![None; graph.node_count()];
    let mut pending = Vec::new();
    let mut buffer = RowBuffer::default();
    for first in 0..sides.len() as u32 {
        if sides[first as usize].is_none() {
            sides[first as usize] = Some(true);
            pending.push(first);
        }
        while let Some(node) = pending.pop() {
            context.check_cancelled()?;
            let other_side = sides[node as usize].map(|is_left| !is_left);
            for &other in graph.row(node, &mut buffer).targets {
                if sides[other as usize].is_none() {
                    sides[other as usize] = other_side;
                    pending.push(other);
                }
            }
        }
    }
    Ok(sides.into_iter().map(|side| side == Some(true)).collect())
}
