//! Finds the cluster that a node gains most by joining. Nearly all of the search's time is spent here.

use std::hint::select_unpredictable;

use super::view::{Room, View};
use crate::cluster::objective::{JoinGain, ObjectiveFunction};
use crate::graph::{Arcs, LeavingArcs, NO_NODE, Tally, WeightSplit};

/// The best cluster for a node, other than its own.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct BestMove {
    /// The weight of the node's edges within its own cluster, and of the rest.
    pub(super) split: WeightSplit,
    /// `NO_NODE` if the node would gain nothing by joining any. Of equally good clusters, the first in the row.
    pub(super) cluster: u32,
    /// The weight of the node's edges to `cluster`.
    pub(super) weight: f64,
    /// What joining `cluster` gains over being alone.
    pub(super) gain: f64,
    /// What that must exceed for the node to move.
    pub(super) gain_of_staying: f64,
    /// At least this much weight would have to change sides before it gained by moving. Negative if it gains now.
    pub(super) lead: f64,
}

/// What the search for a node's best cluster needs to know.
pub(super) struct Query<L, P> {
    /// The node's own cluster.
    pub(super) own: u32,
    pub(super) room: Room,
    /// Gives the cluster that an arc to a node counts towards.
    pub(super) label_of: L,
    /// Gives the node's [`Pricing`] from how its weight is split.
    pub(super) pricing: P,
}

/// How a node's choices are priced.
pub(super) struct Pricing<G> {
    pub(super) join_gain: G,
    /// If no cluster can gain more than this, none is looked at.
    pub(super) gain_of_staying: f64,
}

/// The buffers of the search.
#[derive(Default)]
pub(super) struct MoveFinder {
    leaving: LeavingArcs,
    tally: Tally,
}

impl MoveFinder {
    /// Finds the best move of the node that has these arcs.
    #[inline(always)]
    pub(super) fn find<O: ObjectiveFunction, G: JoinGain<O::Totals>>(
        &mut self,
        arcs: Arcs,
        view: &View<O>,
        query: Query<impl Fn(u32) -> u32, impl Fn(WeightSplit) -> Pricing<G>>,
    ) -> BestMove {
        let Query { own, room, label_of, pricing } = query;
        let (leaving, split) = self.leaving.list(arcs, own, label_of);
        let Pricing { join_gain, gain_of_staying } = pricing(split);
        let best = BestMove { split, cluster: NO_NODE, weight: 0.0, gain: 0.0, gain_of_staying, lead: 0.0 };
        let lead_over = |rival: f64| (gain_of_staying - rival) / join_gain.upper_bound(1.0);
        // Most nodes are held by more than all their other edges together could offer.
        if gain_of_staying >= join_gain.upper_bound(split.outside) {
            return BestMove { lead: lead_over(join_gain.upper_bound(split.outside)), ..best };
        }
        self.tally.add_arcs(leaving);
        // The weight alone rules most clusters out.
        let mut ruled_out = 0;
        let may_win = |weight| {
            let bound = join_gain.upper_bound(weight);
            let may_win = bound > gain_of_staying;
            ruled_out = ruled_out.max(select_unpredictable(may_win, 0, bound.to_bits() as i64));
            may_win
        };
        let candidates = if G::IS_CHEAP { self.tally.entries() } else { self.tally.sift(may_win) };
        // Positive floats are ordered as their bits, which the processor selects without branching.
        let mut gain_bits = 0;
        let mut winner = usize::MAX;
        for (index, &(cluster, weight)) in candidates.iter().enumerate() {
            let bits = view.if_within(cluster, room, join_gain.of(view.totals(cluster), weight)).to_bits() as i64;
            winner = select_unpredictable(bits > gain_bits, index, winner);
            gain_bits = gain_bits.max(bits);
        }
        let &(cluster, weight) = candidates.get(winner).unwrap_or(&(NO_NODE, 0.0));
        self.tally.clear();
        let lead = lead_over(f64::from_bits(gain_bits.max(ruled_out) as u64));
        BestMove { cluster, weight, gain: f64::from_bits(gain_bits as u64), lead, ..best }
    }
}

#[cfg(test)]
mod tests {
    use super::super::view::ViewBuffers;
    use super::*;
    use crate::cluster::multilevel::clusters::Clusters;
    use crate::cluster::multilevel::size_limit::SizeLimit;
    use crate::cluster::objective::{Potts, cpm};
    use crate::graph::{Batch, Layout};
    use crate::testing::*;

    /// Weighs every cluster of a row of the adjacency matrix, at `cost` for each unit of its volume.
    fn by_definition(weights: &[f64], own: u32, clusters: &Clusters<Potts>, cost: f64, max_size: u32) -> BestMove {
        let arcs = || weights.iter().copied().zip(clusters.labels.iter().copied());
        let weight_to = |cluster| arcs().filter(|&(_, label)| label == cluster).map(|(weight, _)| weight).sum::<f64>();
        let split = WeightSplit { inside: weight_to(own), outside: weights.iter().sum::<f64>() - weight_to(own) };
        let mut best = BestMove { split, cluster: NO_NODE, weight: 0.0, gain: 0.0, gain_of_staying: 0.0, lead: 0.0 };
        for (_, cluster) in arcs().filter(|&(weight, label)| weight > 0.0 && label != own) {
            let gain = weight_to(cluster) - cost * clusters.totals[cluster as usize];
            if gain > best.gain && clusters.sizes[cluster as usize] <= max_size {
                best = BestMove { cluster, weight: weight_to(cluster), gain, ..best };
            }
        }
        best
    }

    proptest! {
        #![proptest_config(seeded(128))]
        #[test]
        fn agrees_with_weighing_every_cluster(
            seed: u64, nodes in 1..80u32, count in 1..20u32, weighted: bool, sixteenths in 0..8u8, max_size in 0..9u32,
        ) {
            let context = context(1);
            let edges = random_edges(seed, nodes, weighted);
            let graph = graph(nodes, &edges, Layout::Packed, &context);
            let cost = f64::from(sixteenths) / 16.0;
            let instance = cpm::general(&graph, Some(cost), None, None, &context).unwrap();
            let clusters = Clusters::<Potts> {
                labels: (0..nodes).map(|node| scramble(seed ^ u64::from(node / 3)) as u32 % count).collect(),
                totals: (0..count).map(|cluster| f64::from(cluster % 5)).collect(),
                sizes: (0..count).map(|cluster| cluster % 7).collect(),
                global: (),
            };
            let mut buffers = ViewBuffers::default();
            let view = View::new(&clusters, &(nodes / 2..nodes), &mut buffers);
            for (node, weights) in (0..).zip(matrix(nodes, &edges)) {
                let own = clusters.labels[node as usize];
                let pricing = |_| Pricing { join_gain: instance.objective.join_gain(1.0, 0.0, &()), gain_of_staying: 0.0 };
                let query = Query { own, room: Room { limit: SizeLimit { max_size, has_anchors: false }, size: 0 }, label_of: view.labels(), pricing };
                let mut batch = Batch::default();
                batch.read(&instance.graph, &mut &[node][..]);
                let best = MoveFinder::default().find(batch.arcs(), &view, query);
                let expected = by_definition(&weights, own, &clusters, cost, max_size);
                prop_assert_eq!(best, BestMove { lead: -expected.gain, ..expected });
            }
        }
    }
}
