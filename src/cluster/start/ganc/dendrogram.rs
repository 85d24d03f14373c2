//! Records GANC's merges, and chooses the number of clusters by the curvature of normalized association
//! along them (section 4.2, equation 6).

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::graph::{NO_NODE, renumber};

/// The most peaks of the curvature that are reported.
const MAX_PEAKS: usize = 10;

/// The clustering that a dendrogram has at one number of clusters, before any refinement.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Cut {
    /// The number of clusters.
    pub clusters: u64,
    /// The mean, over the clusters, of the share of a cluster's volume that stays inside.
    pub normalized_association: f64,
    /// What the last merge gained, less what the next would. `None` at the two ends.
    pub curvature: Option<f64>,
}

/// The order in which GANC merged the nodes.
#[derive(Debug, Clone)]
pub struct Dendrogram {
    nodes: usize,
    /// The merges that form the initial clusters, and then GANC's. Each is the representative of the kept cluster,
    /// which then represents the union, and that of the absorbed one.
    merges: Vec<[u32; 2]>,
    /// The first node of each initial cluster, which represents it.
    representatives: Vec<u32>,
    /// The summed normalized association of the initial clusters, and after each of GANC's merges.
    totals: Vec<f64>,
    peaks: Vec<Cut>,
}

impl Dendrogram {
    /// The memory that a dendrogram takes for each node.
    pub(super) const BYTES_PER_NODE: u64 = 16;

    /// Starts from `count` initial clusters, whose normalized association is `total`.
    ///
    /// They are the `groups`, whose nodes are merged first, or else single nodes.
    pub(super) fn new(count: usize, groups: Option<&[u32]>, total: f64) -> Dendrogram {
        let nodes = groups.map_or(count, <[u32]>::len);
        let mut representatives = vec![NO_NODE; count];
        let mut merges = Vec::with_capacity(nodes);
        for node in 0..nodes as u32 {
            let cluster = groups.map_or(node, |groups| groups[node as usize]) as usize;
            if representatives[cluster] == NO_NODE {
                representatives[cluster] = node;
            } else {
                merges.push([representatives[cluster], node]);
            }
        }
        Dendrogram { nodes, merges, representatives, totals: vec![total], peaks: Vec::new() }
    }

    /// Records a merge, its clusters numbered as the initial ones, and the normalized association after it.
    pub(super) fn push(&mut self, merge: [u32; 2], total: f64) {
        self.merges.push(merge.map(|cluster| self.representatives[cluster as usize]));
        self.totals.push(total);
    }

    /// The numbers of clusters that there is a cut for: from that of the components to that of the initial clusters.
    pub(super) fn cluster_counts(&self) -> RangeInclusive<u64> {
        (self.nodes - self.merges.len()) as u64..=self.representatives.len() as u64
    }

    /// The summed normalized association at this number of clusters, if there is such a cut.
    fn total(&self, clusters: u64) -> Option<f64> {
        let merges = self.cluster_counts().end().checked_sub(clusters)?;
        self.totals.get(merges as usize).copied()
    }

    fn curvature(&self, clusters: u64) -> Option<f64> {
        let with_fewer = self.total(clusters.checked_sub(1)?)?;
        let total = self.total(clusters)?;
        let with_more = self.total(clusters + 1)?;
        Some((total - with_fewer) - (with_more - total))
    }

    fn cut(&self, clusters: u64) -> Cut {
        let normalized_association = self.total(clusters).unwrap_or(0.0) / clusters.max(1) as f64;
        Cut { clusters, normalized_association, curvature: self.curvature(clusters) }
    }

    /// Every cut, from the fewest clusters up.
    pub fn cuts(&self) -> impl Iterator<Item = Cut> {
        self.cluster_counts().map(|clusters| self.cut(clusters))
    }

    /// The cuts of the highest curvature in the range that was searched, best first.
    pub fn peaks(&self) -> &[Cut] {
        &self.peaks
    }

    /// The numbers of clusters to choose from: those in `wanted` that there is a cut for.
    ///
    /// By default they end where association is greatest, since near the number of nodes the curvature peaks falsely.
    fn search_range(&self, wanted: Option<(u64, u64)>) -> RangeInclusive<u64> {
        let (fewest, most) = self.cluster_counts().into_inner();
        let best_merges = (0..self.totals.len()).max_by(|&a, &b| self.totals[a].total_cmp(&self.totals[b]));
        let (min, max) = wanted.unwrap_or((0, most - best_merges.unwrap_or(0) as u64));
        min.max(fewest)..=max.min(most)
    }

    /// Finds the peaks in `range`, and chooses the number of clusters: `k`, or else that of the highest peak, or else
    /// the most in the range.
    pub(super) fn choose_cluster_count(&mut self, k: Option<u64>, range: Option<(u64, u64)>) -> Result<u64> {
        let curvature = |cut: &Cut| cut.curvature.unwrap_or(0.0);
        let cuts = self.search_range(range).map(|clusters| self.cut(clusters));
        self.peaks = cuts.filter(|cut| curvature(cut) > 0.0).collect();
        self.peaks.sort_by(|a, b| curvature(b).total_cmp(&curvature(a)));
        self.peaks.truncate(MAX_PEAKS);

        let choices = self.search_range(k.map(|k| (k, k)).or(range));
        if choices.is_empty() {
            let (fewest, most) = self.cluster_counts().into_inner();
            let initial = if most == self.nodes as u64 { "nodes" } else { "clusters on that level of ORCA" };
            return Err(Error::Impossible(format!(
                "-k or --k-range is out of reach: GANC can give from {fewest}, the number of components, to {most}, the number of {initial}"
            )));
        }
        let highest_peak = self.peaks.first().map(|peak| peak.clusters);
        Ok(k.or(highest_peak).unwrap_or(*choices.end()))
    }

    /// Labels each node with its cluster in the cut that has this many.
    pub(super) fn labels(&self, clusters: u64) -> Vec<u32> {
        let mut labels: Vec<u32> = (0..self.nodes as u32).collect();
        // Going backwards, the kept cluster already has its final label.
        for &[kept, absorbed] in self.merges[..self.nodes - clusters as usize].iter().rev() {
            labels[absorbed as usize] = labels[kept as usize];
        }
        renumber(&mut labels);
        labels
    }

    /// The rows of scipy's linkage matrix: the two clusters, the height and the size. Nodes count from 0
    /// in id order, and row *i* makes cluster *n* + *i* at height *i* + 1. The last rows join the components.
    pub fn linkage(&self) -> Vec<[f64; 4]> {
        // The number and the size of the cluster that each node represents, or `None` once it is absorbed.
        let mut clusters = Vec::from_iter((0..self.nodes).map(|node| Some((node, 1))));
        let mut rows = Vec::with_capacity(self.nodes);
        let mut join = |clusters: &mut [Option<(usize, usize)>], kept: usize, absorbed: usize| {
            if let (Some((a, a_size)), Some((b, b_size))) = (clusters[kept], clusters[absorbed].take()) {
                clusters[kept] = Some((self.nodes + rows.len(), a_size + b_size));
                rows.push([a.min(b), a.max(b), rows.len() + 1, a_size + b_size].map(|entry| entry as f64));
            }
        };
        for &[kept, absorbed] in &self.merges {
            join(&mut clusters, kept as usize, absorbed as usize);
        }
        let first_component = clusters.iter().position(Option::is_some).unwrap_or(0);
        for node in first_component + 1..self.nodes {
            join(&mut clusters, first_component, node);
        }
        rows
    }
}
