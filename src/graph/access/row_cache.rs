//! Keeps packed rows decoded, for work that comes back to the same nodes again and again.

use super::adjacency::Rows;
use crate::graph::format::packed;
use crate::graph::{Adjacency, NO_NODE, Row, RowBuffer};

/// The number of slots. A node's slot is its number modulo this.
const SLOTS: usize = 1 << 11;
/// The number of targets that are kept. With the slots, they fit in a core's L2 cache.
const CAPACITY: usize = 1 << 16;
/// The longest row that is cached. Longer ones would push out too many others.
const MAX_CACHED_DEGREE: usize = CAPACITY / 4;

/// Where the targets of one node lie in the cache.
#[derive(Clone, Copy)]
struct Slot {
    node: u32,
    start: u32,
    len: u32,
}

const VACANT: Slot = Slot { node: NO_NODE, start: 0, len: 0 };

/// A direct-mapped cache of decoded rows, which is emptied when it is full. A cache serves one graph.
#[derive(Default)]
pub(crate) struct RowCache {
    slots: Vec<Slot>,
    targets: Vec<u32>,
    /// The number of `targets` that are taken.
    used: usize,
    /// The buffer for rows that bypass the cache.
    uncached: RowBuffer,
}

impl RowCache {
    /// Returns the row of `node`, and decodes it only if it is not cached.
    #[inline(always)]
    pub(crate) fn row<'a>(&'a mut self, graph: &'a Adjacency, node: u32) -> Row<'a> {
        let Rows::Packed { byte_starts, bytes, .. } = &graph.rows else { return graph.row(node, &mut self.uncached) };
        let index = node as usize % SLOTS;
        if self.slots.get(index).is_none_or(|slot| slot.node != node) {
            let degree = graph.degree(node);
            if degree > MAX_CACHED_DEGREE {
                return graph.row(node, &mut self.uncached);
            }
            if self.used + degree + packed::MAX_RUN > self.targets.len() {
                self.clear();
            }
            let coded = &bytes[byte_starts.get(node as usize) as usize..];
            packed::decode_into(node, degree, coded, &mut self.targets[self.used..]);
            self.slots[index] = Slot { node, start: self.used as u32, len: degree as u32 };
            self.used += degree;
        }
        let Slot { start, len, .. } = self.slots[index];
        let weights = graph.input_weights(|| graph.arcs(node));
        Row { targets: &self.targets[start as usize..][..len as usize], weights }
    }

    /// Empties the cache, and allocates it on first use.
    #[cold]
    fn clear(&mut self) {
        self.slots.clear();
        self.slots.resize(SLOTS, VACANT);
        self.targets.resize(CAPACITY, 0);
        self.used = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(8))]
        #[test]
        fn agrees_with_decoding_each_time(seed: u64, nodes in 1..30_000u32, weighted: bool) {
            let mut edges = random_edges(seed, nodes, weighted);
            edges.extend((0..nodes).map(|leaf| (leaf, nodes, 1.0)));
            let (graph, context) = graph_and_context(nodes + 1, &edges, 1);
            let graph = graph.adjacency(&context).unwrap();
            let mut cache = RowCache::default();

            for node in (0..40_000).map(|turn| (scramble(seed ^ (turn / 2)) % u64::from(nodes)) as u32).chain([nodes]) {
                prop_assert_eq!(listed(cache.row(&graph, node)), listed(graph.row(node, &mut RowBuffer::default())));
            }
        }
    }
}
