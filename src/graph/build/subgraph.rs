//! The subgraph that some nodes induce.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Graph, NO_NODE, Names, NodeSet, Ranked};

impl Graph {
    /// Builds a temporary graph of some nodes and the edges among them, and returns it with the number here of each of
    /// its nodes.
    pub(crate) fn subgraph(&self, set: &NodeSet, context: &Context) -> Result<(Graph, Vec<u32>)> {
        if set.holds.len() != self.node_count() {
            return Err(Error::Impossible("these nodes were chosen from another graph".into()));
        }
        let ids = self.ids(context)?;
        let nodes = set.nodes();
        // Texts that are all numbers take another order.
        let mut numbers = Names::default();
        if ids.are_natural_numbers() {
            nodes.iter().for_each(|&node| numbers.push_unindexed(ids.get(node as usize, &mut itoa::Buffer::new())));
        }
        let id_of = |place: u32| ids.stored_text(nodes[place as usize] as usize).unwrap_or_else(|| numbers.get(place));
        let sizes = self.node_sizes(context)?.map(|all| Vec::from_iter(nodes.iter().map(|&node| all[node as usize])));
        let ranked = Ranked::new(nodes.len(), id_of, context)?.with_sizes(sizes.as_deref());
        drop(numbers);
        let mut rank_of = vec![NO_NODE; set.holds.len()];
        let mut originals = vec![0; nodes.len()];
        for (node, rank) in nodes.into_iter().zip(ranked.rank_of) {
            rank_of[node as usize] = rank;
            originals[rank as usize] = node;
        }
        let is_kept = |a: u32, b: u32| set.holds[a as usize] && set.holds[b as usize];
        let graph = self.rebuilt(Ranked { rank_of, ..ranked }, &is_kept, self.info().layout, None, context)?;
        Ok((graph, originals))
    }
}
