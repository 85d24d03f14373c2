//! The measures that follow from each cluster's size, volume and cut.

use super::totals::LevelTotals;
use crate::graph::Graph;

/// The measures of one level of a hierarchy.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Indices {
    /// The number of clusters.
    pub clusters: u64,
    /// The number of nodes in the largest.
    pub largest: u64,
    /// Coverage, less what a random graph of the same degrees would have. At resolution 1.
    pub modularity: Option<f64>,
    /// The share of the edge weight that lies inside clusters.
    pub coverage: Option<f64>,
    /// The share of node pairs that are joined inside a cluster or unjoined across two.
    pub performance: Option<f64>,
    /// One less the conductance of the cluster that is worst separated from the rest.
    pub inter_cluster_conductance: Option<f64>,
    /// The mean, over the clusters, of the share of a cluster's volume that stays inside it.
    pub normalized_association: Option<f64>,
}

impl Indices {
    /// Computes the measures of one level.
    pub(super) fn new(totals: &LevelTotals, graph: &Graph) -> Indices {
        let max_weight = graph.max_weight() * graph.weight_scale();
        let total_volume: f64 = totals.volumes.iter().sum();
        let total_cut: f64 = totals.cuts.iter().sum();
        let has_edges = total_volume > 0.0;
        let inner_weight = (total_volume - total_cut).max(0.0) / 2.0;
        let coverage = 2.0 * inner_weight / total_volume;
        let expected_coverage: f64 = totals.volumes.iter().map(|volume| (volume / total_volume).powi(2)).sum();
        let joined_pairs = if has_edges { inner_weight / max_weight } else { 0.0 };
        Indices {
            clusters: totals.sizes.len() as u64,
            largest: totals.sizes.iter().copied().max().map_or(0, u64::from),
            modularity: has_edges.then_some(coverage - expected_coverage),
            coverage: has_edges.then_some(coverage),
            performance: performance(totals, joined_pairs),
            inter_cluster_conductance: inter_cluster_conductance(totals),
            normalized_association: has_edges.then(|| normalized_association(totals)),
        }
    }
}

/// Computes the performance. `joined_pairs` counts the edges inside clusters, each as its share of the heaviest.
fn performance(totals: &LevelTotals, joined_pairs: f64) -> Option<f64> {
    let pairs_among = |nodes: u64| nodes * nodes.saturating_sub(1) / 2;
    let pairs = pairs_among(totals.sizes.iter().copied().map(u64::from).sum());
    let inner_pairs: u64 = totals.sizes.iter().map(|&size| pairs_among(u64::from(size))).sum();
    let unjoined_pairs = pairs - inner_pairs - totals.cut_edges;
    (pairs > 0).then(|| (joined_pairs + unjoined_pairs as f64) / pairs as f64)
}

/// Gives the conductance of each cluster of one clustering.
pub(super) struct Conductances {
    /// The volume of all clusters but the heaviest, which alone can outweigh its complement.
    rest: f64,
}

impl Conductances {
    pub(super) fn new(volumes: &[f64]) -> Conductances {
        let heaviest = (0..volumes.len()).max_by(|&a, &b| volumes[a].total_cmp(&volumes[b])).unwrap_or(0);
        // A subtraction could cancel to nothing.
        Conductances { rest: volumes[..heaviest].iter().chain(volumes.iter().skip(heaviest + 1)).sum() }
    }

    /// Returns `None` if the cluster or the rest has no volume.
    pub(super) fn of(&self, volume: f64, cut: f64) -> Option<f64> {
        let lesser_volume = volume.min(self.rest);
        (lesser_volume > 0.0).then(|| (cut / lesser_volume).min(1.0))
    }
}

fn inter_cluster_conductance(totals: &LevelTotals) -> Option<f64> {
    let conductances = Conductances::new(totals.volumes);
    let worst = volumes_and_cuts(totals).filter_map(|(&volume, &cut)| conductances.of(volume, cut)).reduce(f64::max);
    worst.map(|worst| 1.0 - worst)
}

fn normalized_association(totals: &LevelTotals) -> f64 {
    let association: f64 = volumes_and_cuts(totals).map(|(volume, cut)| (1.0 - cut / volume).max(0.0)).sum();
    association / totals.sizes.len() as f64
}

/// Iterates over the volume and the cut of each cluster that has an edge.
fn volumes_and_cuts<'a>(totals: &LevelTotals<'a>) -> impl Iterator<Item = (&'a f64, &'a f64)> {
    totals.volumes.iter().zip(totals.cuts).filter(|&(&volume, _)| volume > 0.0)
}
