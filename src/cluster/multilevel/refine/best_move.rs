//! Finds the cluster that a node gains most by joining. Nearly all of the search's time is spent here.
//!
//! The cost is in mispredicted branches and in loads that wait for each other. Short rows are therefore padded to a
//! fixed length and compared all against all, without a branch. Long rows go through separate tight loops, of which
//! the first only loads, so that its cache misses overlap.

use std::hint::select_unpredictable;

use super::view::{Room, View};
use crate::cluster::objective::{JoinGain, ObjectiveFunction};
use crate::graph::{NO_NODE, PaddedRow, Row, Tally, WeightSplit};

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

impl<G> Pricing<G> {
    /// The result of a search that found no cluster.
    #[inline(always)]
    fn without_move(&self, split: WeightSplit) -> BestMove {
        BestMove { split, cluster: NO_NODE, weight: 0.0, gain: 0.0, gain_of_staying: self.gain_of_staying }
    }
}

/// The buffers of the search.
#[derive(Default)]
pub(super) struct MoveFinder {
    labels: Vec<u32>,
    tally: Tally,
}

impl MoveFinder {
    /// Finds the best move of the node whose row this is.
    #[inline(always)]
    pub(super) fn find<O: ObjectiveFunction, G: JoinGain<O::Totals>>(
        &mut self,
        row: Row,
        view: &View<O>,
        query: Query<impl Fn(u32) -> u32, impl Fn(WeightSplit) -> Pricing<G>>,
    ) -> BestMove {
        match row.targets.len() {
            0 => (query.pricing)(WeightSplit::default()).without_move(WeightSplit::default()),
            1..=4 => find_in_short_row::<4, O, G>(row, view, query),
            5..=8 => find_in_short_row::<8, O, G>(row, view, query),
            _ => self.find_in_long_row(row, view, query),
        }
    }

    #[inline(never)]
    fn find_in_long_row<O: ObjectiveFunction, G: JoinGain<O::Totals>>(
        &mut self,
        row: Row,
        view: &View<O>,
        query: Query<impl Fn(u32) -> u32, impl Fn(WeightSplit) -> Pricing<G>>,
    ) -> BestMove {
        let Query { own, room, label_of, pricing } = query;
        let by_cluster = row.relabelled(&mut self.labels, label_of);
        let split = by_cluster.split_at_target(own);
        let pricing = pricing(split);
        let join_gain = pricing.join_gain;
        let mut best = pricing.without_move(split);
        // Most nodes are held by more than all their other edges together could offer.
        if pricing.gain_of_staying >= join_gain.upper_bound(split.outside) {
            return best;
        }
        view.prefetch_totals(by_cluster.targets);
        self.tally.add_row(by_cluster);
        self.tally.drain(|cluster, weight| {
            // The weight alone rules most clusters out, before their totals are fetched.
            let bound = join_gain.upper_bound(weight);
            if bound > best.gain && (G::IS_CHEAP || bound > pricing.gain_of_staying) && cluster != own {
                let gain = view.if_within(cluster, room, join_gain.of(view.totals(cluster), weight));
                if gain > best.gain {
                    best = BestMove { cluster, weight, gain, ..best };
                }
            }
        });
        best
    }
}

#[inline(always)]
fn find_in_short_row<const N: usize, O: ObjectiveFunction, G: JoinGain<O::Totals>>(
    row: Row,
    view: &View<O>,
    query: Query<impl Fn(u32) -> u32, impl Fn(WeightSplit) -> Pricing<G>>,
) -> BestMove {
    let Query { own, room, label_of, pricing } = query;
    let PaddedRow { targets, weights } = row.padded::<N>();
    let mut labels = [0; N];
    for arc in 0..N {
        labels[arc] = label_of(targets[arc]);
    }
    let mut inward = [0.0; N];
    let mut outward = [0.0; N];
    for arc in 0..N {
        inward[arc] = weight_if(labels[arc] == own, weights[arc]);
        outward[arc] = weight_if(labels[arc] != own, weights[arc]);
    }
    let split = WeightSplit { inside: f64::from(sum(inward)), outside: f64::from(sum(outward)) };
    let pricing = pricing(split);
    let no_move = pricing.without_move(split);
    if pricing.gain_of_staying >= pricing.join_gain.upper_bound(split.outside) {
        return no_move;
    }
    // For each arc, the weight of all arcs to its cluster.
    let mut cluster_weights = [0.0f32; N];
    for other in 0..N {
        for arc in 0..N {
            cluster_weights[arc] += weight_if(labels[arc] == labels[other], outward[other]);
        }
    }
    if !G::IS_CHEAP {
        let mut best = no_move;
        for arc in 0..N {
            let cluster = labels[arc];
            let weight = f64::from(cluster_weights[arc]);
            let bound = pricing.join_gain.upper_bound(weight);
            if bound > best.gain && bound > pricing.gain_of_staying && !labels[..arc].contains(&cluster) {
                let gain = view.if_within(cluster, room, pricing.join_gain.of(view.totals(cluster), weight));
                if gain > best.gain {
                    best = BestMove { cluster, weight, gain, ..best };
                }
            }
        }
        return best;
    }
    // Positive floats are ordered as their bits, which the processor selects without branching.
    let mut best_bits = 0;
    let mut best_arc = N;
    for arc in 0..N {
        let gain = pricing.join_gain.of(view.totals(labels[arc]), f64::from(cluster_weights[arc]));
        let bits = view.if_within(labels[arc], room, gain).to_bits() as i64;
        best_arc = select_unpredictable(bits > best_bits, arc, best_arc);
        best_bits = best_bits.max(bits);
    }
    if best_arc == N {
        return no_move;
    }
    let weight = f64::from(cluster_weights[best_arc]);
    BestMove { cluster: labels[best_arc], weight, gain: f64::from_bits(best_bits as u64), ..no_move }
}

/// Returns `weight` or 0, without a branch.
#[inline(always)]
fn weight_if(keep: bool, weight: f32) -> f32 {
    f32::from_bits(weight.to_bits() & u32::from(keep).wrapping_neg())
}

/// Sums in the order that vector instructions do.
#[inline(always)]
fn sum<const N: usize>(values: [f32; N]) -> f32 {
    values.chunks_exact(4).map(|four| (four[0] + four[2]) + (four[1] + four[3])).sum()
}

#[cfg(test)]
mod tests {
    use super::super::view::ViewBuffers;
    use super::*;
    use crate::cluster::multilevel::clusters::Clusters;
    use crate::cluster::multilevel::size_limit::SizeLimit;
    use crate::cluster::objective::{Potts, cpm};
    use crate::graph::{Layout, RowBuffer};
    use crate::testing::*;

    /// Weighs every cluster of a row of the adjacency matrix, at `cost` for each unit of its volume.
    fn by_definition(weights: &[f64], own: u32, clusters: &Clusters<Potts>, cost: f64, max_size: u32) -> BestMove {
        let arcs = || weights.iter().copied().zip(clusters.labels.iter().copied());
        let weight_to = |cluster| arcs().filter(|&(_, label)| label == cluster).map(|(weight, _)| weight).sum::<f64>();
        let split = WeightSplit { inside: weight_to(own), outside: weights.iter().sum::<f64>() - weight_to(own) };
        let mut best = BestMove { split, cluster: NO_NODE, weight: 0.0, gain: 0.0, gain_of_staying: 0.0 };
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
                let best = MoveFinder::default().find(instance.graph.row(node, &mut RowBuffer::default()), &view, query);
                prop_assert_eq!(best, by_definition(&weights, own, &clusters, cost, max_size));
            }
        }
    }
}
