//! How alike two clusterings are.

use rayon::prelude::*;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Clustering;
use crate::storage::filled;

/// The agreement of two clusterings. Each measure is 1 for equal ones.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// Mutual information over the arithmetic mean of the two entropies.
    pub nmi: Option<f64>,
    /// The adjusted Rand index.
    pub ari: Option<f64>,
    /// Of the pairs of nodes that either puts together, the share that both do.
    pub jaccard: Option<f64>,
    /// The mean, over the groups of a truth, of the F1 score of the cluster that matches the group best. A cluster
    /// counts with all its nodes, covered or not. It is `None` from [`compare`], where neither side is the truth.
    pub f1: Option<f64>,
}

/// What the comparisons need to know of one partition.
struct PartitionStats {
    entropy: f64,
    /// The number of pairs of nodes that are in one cluster.
    pairs: u64,
}

impl PartitionStats {
    /// Takes the sizes of the clusters, which add up to `nodes`.
    fn from_sizes(sizes: impl Iterator<Item = u64>, nodes: u64) -> PartitionStats {
        let mut stats = PartitionStats { entropy: 0.0, pairs: 0 };
        for size in sizes.filter(|&size| size > 0) {
            let share = size as f64 / nodes as f64;
            stats.entropy -= share * share.ln();
            stats.pairs += size * (size - 1) / 2;
        }
        stats
    }
}

/// Compares two clusterings of the same nodes.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// use orcagraph::Clustering;
///
/// let first = Clustering::from_labels(vec![0, 0, 1, 1]);
/// let second = Clustering::from_labels(vec![7, 7, 7, 3]);
/// assert_eq!(orcagraph::compare(&first, &second, &context)?.jaccard, Some(0.25));
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn compare(first: &Clustering, second: &Clustering, context: &Context) -> Result<Comparison> {
    let nodes = first.labels().len();
    check_same_nodes(nodes, second.labels().len())?;
    // Sorting the nodes' pairs of labels brings each cell of the contingency table together.
    let cells = context.run(|| {
        let mut cells = filled(nodes, |node| u64::from(first.labels()[node]) << 32 | u64::from(second.labels()[node]));
        cells.par_sort_unstable();
        cells
    });
    let sizes = [first, second].map(|clustering| Vec::from_iter(clustering.sizes().into_iter().map(u64::from)));
    Ok(Comparison::of_sizes(cells.chunk_by(PartialEq::eq).map(|cell| cell.len() as u64), &sizes))
}

impl Comparison {
    /// Takes the sizes of the cells of the contingency table, and of the clusters on its two sides.
    pub(super) fn of_sizes(cells: impl Iterator<Item = u64>, sizes: &[Vec<u64>; 2]) -> Comparison {
        let nodes = sizes[0].iter().sum();
        if nodes == 0 {
            return Comparison { nmi: None, ari: None, jaccard: None, f1: None };
        }
        let joint = PartitionStats::from_sizes(cells, nodes);
        let [first, second] = [0, 1].map(|side| PartitionStats::from_sizes(sizes[side].iter().copied(), nodes));
        let pairs_in_either = first.pairs - joint.pairs + second.pairs;
        let jaccard = (pairs_in_either > 0).then(|| joint.pairs as f64 / pairs_in_either as f64);
        if joint.pairs == pairs_in_either {
            return Comparison { nmi: Some(1.0), ari: Some(1.0), jaccard, f1: None };
        }
        let expected = first.pairs as f64 * second.pairs as f64 / (nodes as f64 * (nodes as f64 - 1.0) / 2.0);
        let ari = (joint.pairs as f64 - expected) / (f64::midpoint(first.pairs as f64, second.pairs as f64) - expected);
        let nmi = (2.0 - 2.0 * joint.entropy / (first.entropy + second.entropy)).clamp(0.0, 1.0);
        Comparison { nmi: Some(nmi), ari: Some(ari), jaccard, f1: None }
    }
}

pub(super) fn check_same_nodes(nodes: usize, others: usize) -> Result<()> {
    if nodes != others {
        return Err(Error::Impossible(format!("one clustering has {nodes} nodes and the other has {others}")));
    }
    Ok(())
}
