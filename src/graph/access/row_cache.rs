//! Keeps packed rows decoded, for work that comes back to the same nodes again and again.

use crate::graph::access::adjacency::{Adjacency, Row, RowBuffer, Rows, Weights};
use crate::graph::{NO_NODE, packed};

const SLOTS: usize = 1 << 11;
/// With the slots, this stays in a core's second cache.
const WORDS: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Slot {
    node: u32,
    start: u32,
    len: u32,
}

const VACANT: Slot = Slot { node: NO_NODE, start: 0, len: 0 };

/// Starts afresh when it is full. A cache serves one graph.
#[derive(Default)]
pub(crate) struct RowCache {
    slots: Vec<Slot>,
    targets: Vec<u32>,
    used: usize,
    long_row: RowBuffer,
}

impl RowCache {
    #[inline(always)]
    pub(crate) fn row<'a>(&'a mut self, graph: &'a Adjacency, node: u32) -> Row<'a> {
        let Rows::Packed { byte_starts, bytes, .. } = &graph.rows else { return graph.row(node, &mut self.long_row) };
        let at = node as usize % SLOTS;
        if self.slots.get(at).is_none_or(|slot| slot.node != node) {
            let degree = graph.degree(node);
            if degree > WORDS / 4 {
                return graph.row(node, &mut self.long_row);
            }
            if self.used + degree + packed::LONGEST_RUN > self.targets.len() {
                self.clear();
            }
            let coded = &bytes[byte_starts.get(node as usize) as usize..];
            packed::decode_into(node, degree, coded, &mut self.targets[self.used..]);
            self.slots[at] = Slot { node, start: self.used as u32, len: degree as u32 };
            self.used += degree;
        }
        let Slot { start, len, .. } = self.slots[at];
        let weights = graph.weights.map_or(Weights::Unit, |all| Weights::Input(&all[graph.arcs(node)], graph.scale));
        Row { targets: &self.targets[start as usize..][..len as usize], weights }
    }

    #[cold]
    fn clear(&mut self) {
        self.slots.clear();
        self.slots.resize(SLOTS, VACANT);
        self.targets.resize(WORDS, 0);
        self.used = 0;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::Layout;
    use crate::parallel::scramble;
    use crate::testing::{context, graph, random_edges, seeded};

    proptest! {
        #![proptest_config(seeded(8))]
        #[test]
        fn agrees_with_decoding_each_time(seed: u64, nodes in 1..30_000u32, weighted: bool) {
            let (context, mut edges) = (context(1), random_edges(seed, nodes, weighted));
            edges.extend((0..nodes).map(|leaf| (leaf, nodes, 1.0)));
            let graph = graph(nodes + 1, &edges, Layout::Packed, &context);
            let (graph, mut cache) = (graph.adjacency(&context).unwrap(), RowCache::default());
            let listed = |row: Row| (0..row.targets.len()).map(|at| (row.targets[at], row.weight(at))).collect::<Vec<_>>();
            for node in (0..40_000).map(|turn| (scramble(seed ^ (turn / 2)) % u64::from(nodes)) as u32).chain([nodes]) {
                prop_assert_eq!(listed(cache.row(&graph, node)), listed(graph.row(node, &mut RowBuffer::default())));
            }
        }
    }
}
