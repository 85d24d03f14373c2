//! GANC's merges, and the curvature of normalized association along them.

use crate::error::{Error, Result};
use crate::graph::{NO_NODE, renumber};

const LISTED_PEAKS: usize = 10;

/// The clustering that a dendrogram has at one number of clusters, before any refinement.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Cut {
    /// The number of clusters.
    pub clusters: u64,
    /// The mean over the clusters.
    pub normalized_association: f64,
    /// What the last merge gained, less what the next would. `None` at the two ends.
    pub curvature: Option<f64>,
}

/// The order in which GANC merged the nodes.
#[derive(Debug, Clone)]
pub struct Dendrogram {
    nodes: usize,
    /// A node of the cluster that is kept, and one of the cluster that is gone; each is its cluster's for good.
    merges: Vec<[u32; 2]>,
    /// That node, for each cluster of the start.
    first_nodes: Vec<u32>,
    /// The summed normalized association of the start, and after each of GANC's merges.
    totals: Vec<f64>,
    peaks: Vec<Cut>,
}

impl Dendrogram {
    pub(super) const BYTES_PER_NODE: u64 = 16;

    /// Starts from `count` groups, whose nodes are merged first, or else from that many single nodes.
    pub(super) fn new(count: usize, groups: Option<&[u32]>, total: f64) -> Dendrogram {
        let nodes = groups.map_or(count, <[u32]>::len);
        let (mut first_nodes, mut merges) = (vec![NO_NODE; count], Vec::with_capacity(nodes));
        for node in 0..nodes as u32 {
            match &mut first_nodes[groups.map_or(node, |groups| groups[node as usize]) as usize] {
                first @ &mut NO_NODE => *first = node,
                first => merges.push([*first, node]),
            }
        }
        Dendrogram { nodes, merges, first_nodes, totals: vec![total], peaks: Vec::new() }
    }

    pub(super) fn push(&mut self, pair: [u32; 2], total: f64) {
        self.merges.push(pair.map(|cluster| self.first_nodes[cluster as usize]));
        self.totals.push(total);
    }

    /// Merging ends at the number of components.
    fn counts(&self) -> std::ops::RangeInclusive<u64> {
        (self.nodes - self.merges.len()) as u64..=self.first_nodes.len() as u64
    }

    fn cut(&self, clusters: u64) -> Cut {
        let total = |clusters: u64| self.totals.get(self.counts().end().checked_sub(clusters)? as usize).copied();
        let own = total(clusters).unwrap_or(0.0);
        let around = clusters.checked_sub(1).and_then(total).zip(total(clusters + 1));
        let curvature = around.map(|(fewer, more)| (own - fewer) - (more - own));
        Cut { clusters, normalized_association: own / clusters.max(1) as f64, curvature }
    }

    /// Every cut, from the fewest clusters up.
    pub fn cuts(&self) -> impl Iterator<Item = Cut> {
        self.counts().map(|clusters| self.cut(clusters))
    }

    /// The cuts of the highest curvature in the range that was searched, best first.
    pub fn peaks(&self) -> &[Cut] {
        &self.peaks
    }

    /// Near the number of nodes the curvature peaks falsely, so the search ends where association is greatest.
    fn searched(&self, range: Option<(u64, u64)>) -> std::ops::RangeInclusive<u64> {
        let greatest = (0..self.totals.len()).max_by(|&a, &b| self.totals[a].total_cmp(&self.totals[b])).unwrap_or(0);
        let (least, most) = range.unwrap_or((0, self.counts().end() - greatest as u64));
        least.max(*self.counts().start())..=most.min(*self.counts().end())
    }

    pub(super) fn find_peaks(&mut self, range: Option<(u64, u64)>) {
        let mut peaks: Vec<Cut> =
            self.searched(range).map(|clusters| self.cut(clusters)).filter(|cut| cut.curvature > Some(0.0)).collect();
        peaks.sort_by(|a, b| b.curvature.unwrap_or(0.0).total_cmp(&a.curvature.unwrap_or(0.0)));
        peaks.truncate(LISTED_PEAKS);
        self.peaks = peaks;
    }

    /// The number that is asked for, or else that of the highest peak.
    pub(super) fn choose(&self, asked: Option<u64>, range: Option<(u64, u64)>) -> Result<u64> {
        let searched = self.searched(asked.map(|clusters| (clusters, clusters)).or(range));
        if searched.is_empty() {
            let (fewest, most) = self.counts().into_inner();
            let start = if most == self.nodes as u64 { "nodes" } else { "clusters on that level of ORCA" };
            return Err(Error::Impossible(format!(
                "-k or --k-range is out of reach: GANC can give from {fewest}, the number of components, to {most}, the number of {start}"
            )));
        }
        Ok(asked.or(self.peaks.first().map(|peak| peak.clusters)).unwrap_or(*searched.end()))
    }

    pub(super) fn labels(&self, clusters: u64) -> Vec<u32> {
        let mut labels: Vec<u32> = (0..self.nodes as u32).collect();
        for &[kept, gone] in self.merges[..self.nodes - clusters as usize].iter().rev() {
            labels[gone as usize] = labels[kept as usize];
        }
        renumber(&mut labels);
        labels
    }

    /// The rows of scipy's linkage matrix: the two clusters, the height and the size. Nodes count from 0
    /// in id order, and row *i* makes cluster *n* + *i* at height *i* + 1. The last rows join the components.
    pub fn linkage(&self) -> Vec<[f64; 4]> {
        let mut clusters: Vec<Option<(usize, usize)>> = (0..self.nodes).map(|node| Some((node, 1))).collect();
        let mut rows = Vec::with_capacity(self.nodes);
        let mut join = |clusters: &mut [Option<(usize, usize)>], kept: usize, gone: usize| {
            if let (Some((a, size)), Some((b, more))) = (clusters[kept], clusters[gone].take()) {
                clusters[kept] = Some((self.nodes + rows.len(), size + more));
                rows.push([a.min(b), a.max(b), rows.len() + 1, size + more].map(|number| number as f64));
            }
        };
        self.merges.iter().for_each(|&[kept, gone]| join(&mut clusters, kept as usize, gone as usize));
        let first = clusters.iter().position(Option::is_some).unwrap_or(0);
        (first + 1..self.nodes).for_each(|other| join(&mut clusters, first, other));
        rows
    }
}
