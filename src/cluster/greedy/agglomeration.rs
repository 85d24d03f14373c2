//! Greedy agglomeration: merges the best pair of adjacent clusters, again and again (as in GANC, section 4.1).
//!
//! A cluster that has changed *evaluates* all its pairs anew, and keeps them as candidates in a heap of its
//! own; a queue holds each cluster's best. That is exact, but would cost a hub its whole row at every merge.
//! A long row is therefore evaluated again only when it has grown by a fair share, and meanwhile keeps
//! gains that are off by about that share.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer};
use crate::storage::prefetch;

/// A long row is evaluated again once its length or its cluster's volume has grown by one part in this many.
const GROWTH_DIVISOR: usize = 32;
/// A row of up to this many arcs is evaluated after every merge, which is exact and still cheap.
const MAX_EXACT_ROW: usize = 192;
/// Once one candidate in this many has been popped as stale, filtering out the rest is cheaper.
const STALE_DIVISOR: usize = 16;

/// The memory for an edge: both arcs and a candidate, and the slack of growing vectors.
const BYTES_PER_EDGE: u64 = 112;
/// The memory for a node: its cluster, its entries in the queue, and the linkage's record of it.
const BYTES_PER_NODE: u64 = 240;

/// The criterion by which clusters merge, with its own record of them.
pub(crate) trait Linkage {
    /// The gain of merging two clusters with this weight between them. It never falls as the weight rises.
    ///
    /// It is `None` for a pair that may not merge until one of the two changes.
    fn gain(&self, pair: [u32; 2], weight: f64) -> Option<f64>;

    /// A cluster's volume. The gains of its pairs change in proportion to this.
    fn volume(&self, cluster: u32) -> f64;

    /// Updates the record for a merge that is made.
    fn merge(&mut self, kept: u32, absorbed: u32, weight: f64);
}

/// An entry of a cluster's row, packed into 12 bytes.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Arc {
    /// Any node of the other cluster.
    target: u32,
    weight: f64,
}

/// Two clusters, ordered to break ties in gain: the pair whose lower cluster is lowest is best, and then
/// that whose higher one is highest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    lower: Reverse<u32>,
    higher: u32,
}

impl Pair {
    #[inline]
    fn new(a: u32, b: u32) -> Pair {
        Pair { lower: Reverse(a.min(b)), higher: a.max(b) }
    }

    #[inline]
    fn clusters(self) -> [u32; 2] {
        let Reverse(lower) = self.lower;
        [lower, self.higher]
    }

    /// The cluster of the pair that is not `owner`.
    #[inline]
    fn partner_of(self, owner: u32) -> u32 {
        let [lower, higher] = self.clusters();
        lower ^ higher ^ owner
    }
}

/// A possible merge, in the heap of one of its two clusters, its *owner*. The greatest is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The gain, as [`sort_key`] gives it.
    gain: i64,
    pair: Pair,
    /// The version of the other cluster that the gain was computed for.
    partner_version: u32,
}

impl Candidate {
    /// Whether the other cluster has since been evaluated again or absorbed.
    #[inline]
    fn is_stale(&self, owner: u32, versions: &[u32]) -> bool {
        versions[self.pair.partner_of(owner) as usize] != self.partner_version
    }
}

/// A cluster's best candidate, in the queue of all clusters. It is void once that is its best no more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QueueEntry {
    gain: i64,
    pair: Pair,
    owner: u32,
}

#[derive(Default)]
struct Cluster {
    /// The arcs to other clusters. There may be several to the same, until the row is summed.
    row: Vec<Arc>,
    candidates: BinaryHeap<Candidate>,
    /// The row's length when it was last evaluated.
    evaluated_len: usize,
    /// The cluster's volume at that time.
    evaluated_volume: f64,
}

impl Cluster {
    /// Whether the row is due to be evaluated again, after a merge that gave the cluster this volume.
    #[inline]
    fn needs_evaluation(&self, volume: f64) -> bool {
        self.row.len() <= MAX_EXACT_ROW
            || self.row.len().saturating_sub(self.evaluated_len) * GROWTH_DIVISOR >= self.evaluated_len
            || (volume - self.evaluated_volume) * GROWTH_DIVISOR as f64 >= self.evaluated_volume
    }
}

/// The state of a greedy agglomeration. Each cluster is numbered by one of its nodes.
pub(crate) struct Agglomeration<L> {
    pub(crate) linkage: L,
    clusters: Vec<Cluster>,
    /// A union-find forest over the nodes, whose roots are the clusters.
    parents: Vec<u32>,
    /// Each cluster's version. It rises when the cluster is evaluated again or absorbed.
    versions: Vec<u32>,
    queue: BinaryHeap<QueueEntry>,
    /// Each cluster's position in the row that is being summed, or `NO_NODE`.
    positions: Vec<u32>,
}

/// Estimates the memory that agglomerating a graph takes.
pub(crate) fn bytes_for(graph: &Adjacency) -> u64 {
    BYTES_PER_EDGE * (graph.arc_count() / 2) + BYTES_PER_NODE * graph.node_count() as u64
}

/// Maps gains to integers in the same order.
fn sort_key(gain: f64) -> i64 {
    // Adding 0 turns −0 into +0.
    let bits = (gain + 0.0).to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

/// Finds a node's cluster, and halves the path to it.
pub(crate) fn find_root(parents: &mut [u32], mut node: u32) -> u32 {
    while parents[node as usize] != node {
        parents[node as usize] = parents[parents[node as usize] as usize];
        node = parents[node as usize];
    }
    node
}

impl<L: Linkage> Agglomeration<L> {
    /// Starts with each node of `graph` as a cluster. The end with the longer row owns an edge's candidate.
    pub(crate) fn new(graph: &Adjacency, linkage: L, context: &Context) -> Result<Self> {
        let nodes = graph.node_count();
        let mut agglomeration = Agglomeration {
            linkage,
            clusters: Vec::with_capacity(nodes),
            parents: (0..nodes as u32).collect(),
            versions: vec![0; nodes],
            queue: BinaryHeap::with_capacity(nodes),
            positions: vec![NO_NODE; nodes],
        };
        let mut buffer = RowBuffer::default();
        for node in 0..nodes as u32 {
            context.check_cancelled()?;
            let mut row = Vec::with_capacity(graph.degree(node));
            graph.row(node, &mut buffer).for_each(|target, weight| row.push(Arc { target, weight }));
            let owned = row.iter().filter(|arc| (graph.degree(arc.target), arc.target) < (row.len(), node));
            let candidates = owned.filter_map(|&arc| agglomeration.candidate(node, arc)).collect();
            let evaluated_len = row.len();
            let evaluated_volume = agglomeration.linkage.volume(node);
            agglomeration.clusters.push(Cluster { row, candidates, evaluated_len, evaluated_volume });
        }
        for node in 0..nodes as u32 {
            agglomeration.enqueue(node);
        }
        Ok(agglomeration)
    }

    /// Merges the best pair, if there is one, and returns the cluster that is kept and the one that it absorbs.
    pub(crate) fn merge_next(&mut self) -> Option<[u32; 2]> {
        loop {
            let QueueEntry { gain, pair, owner } = self.queue.pop()?;
            self.prefetch_next_pairs();
            let cluster = &mut self.clusters[owner as usize];
            if cluster.candidates.peek().is_none_or(|best| (best.gain, best.pair) != (gain, pair)) {
                continue;
            }
            if let Some(candidate) = cluster.candidates.pop()
                && !candidate.is_stale(owner, &self.versions)
            {
                let partner = candidate.pair.partner_of(owner);
                // A cluster with a long row may have outgrown the pair since it was evaluated.
                let is_allowed = self.linkage.gain([owner, partner], f64::MAX).is_some();
                if is_allowed {
                    let row_len = |cluster: u32| self.clusters[cluster as usize].row.len();
                    let kept = if row_len(partner) > row_len(owner) { partner } else { owner };
                    let absorbed = candidate.pair.partner_of(kept);
                    self.merge(kept, absorbed);
                    return Some([kept, absorbed]);
                }
            }
            self.enqueue(owner);
        }
    }

    /// Labels each node with its cluster, which is one of its nodes.
    pub(crate) fn into_labels(mut self) -> Vec<u32> {
        (0..self.parents.len() as u32).map(|node| find_root(&mut self.parents, node)).collect()
    }

    /// Evaluates the merge along an arc, or returns `None` if it is not allowed.
    #[inline]
    fn candidate(&self, owner: u32, arc: Arc) -> Option<Candidate> {
        let gain = sort_key(self.linkage.gain([owner, arc.target], arc.weight)?);
        Some(Candidate {
            gain,
            pair: Pair::new(owner, arc.target),
            partner_version: self.versions[arc.target as usize],
        })
    }

    /// Queues a cluster's best candidate that is not stale.
    fn enqueue(&mut self, owner: u32) {
        let candidates = &mut self.clusters[owner as usize].candidates;
        let is_stale = |candidate: &Candidate| candidate.is_stale(owner, &self.versions);
        let mut popped = 0;
        while candidates.peek().is_some_and(is_stale) {
            candidates.pop();
            popped += 1;
            if popped * STALE_DIVISOR > candidates.len() {
                candidates.retain(|candidate| !is_stale(candidate));
            }
        }
        if let Some(&Candidate { gain, pair, .. }) = candidates.peek() {
            self.queue.push(QueueEntry { gain, pair, owner });
        }
    }

    /// Sums a cluster's row in place, to one arc for each adjacent cluster.
    fn sum_row(&mut self, cluster: u32) {
        let row = &mut self.clusters[cluster as usize].row;
        let mut len = 0;
        for index in 0..row.len() {
            let target = find_root(&mut self.parents, row[index].target);
            let weight = row[index].weight;
            if target == cluster {
                continue;
            }
            match self.positions[target as usize] {
                NO_NODE => {
                    self.positions[target as usize] = len as u32;
                    row[len] = Arc { target, weight };
                    len += 1;
                }
                position => row[position as usize].weight += weight,
            }
        }
        row.truncate(len);
        for arc in row.iter() {
            self.positions[arc.target as usize] = NO_NODE;
        }
    }

    /// Prefetches the clusters at the top of the queue, because merges jump about the graph.
    fn prefetch_next_pairs(&self) {
        if let Some(next) = self.queue.peek() {
            for cluster in next.pair.clusters() {
                prefetch(&self.clusters[cluster as usize].row, 0);
                prefetch(self.clusters[cluster as usize].candidates.as_slice(), 0);
            }
        }
        // One of the top's two children comes after it.
        for entry in self.queue.as_slice().iter().skip(1).take(2) {
            for cluster in entry.pair.clusters() {
                prefetch(&self.clusters, cluster as usize);
            }
        }
    }

    /// Moves the arcs of `absorbed` to `kept`, and updates the candidates of the union.
    fn merge(&mut self, kept: u32, absorbed: u32) {
        self.sum_row(absorbed);
        let mut arcs = std::mem::take(&mut self.clusters[absorbed as usize]).row;
        let weight_between = match arcs.iter().position(|arc| arc.target == kept) {
            Some(position) => arcs.swap_remove(position).weight,
            None => 0.0,
        };
        self.linkage.merge(kept, absorbed, weight_between);
        self.parents[absorbed as usize] = kept;
        self.versions[absorbed as usize] += 1;

        let volume = self.linkage.volume(kept);
        let cluster = &mut self.clusters[kept as usize];
        cluster.row.extend_from_slice(&arcs);
        if cluster.needs_evaluation(volume) {
            self.evaluate(kept, volume);
        } else {
            let mut candidates = std::mem::take(&mut cluster.candidates);
            candidates.extend(arcs.into_iter().filter_map(|arc| self.candidate(kept, arc)));
            self.clusters[kept as usize].candidates = candidates;
        }
        self.enqueue(kept);
    }

    /// Replaces a cluster's candidates by exact ones for all its pairs. Those that others hold for it become stale.
    #[inline]
    fn evaluate(&mut self, owner: u32, volume: f64) {
        self.versions[owner as usize] += 1;
        self.sum_row(owner);
        let mut candidates = std::mem::take(&mut self.clusters[owner as usize].candidates).into_vec();
        candidates.clear();
        candidates.extend(self.clusters[owner as usize].row.iter().filter_map(|&arc| self.candidate(owner, arc)));
        let cluster = &mut self.clusters[owner as usize];
        cluster.candidates = candidates.into();
        cluster.evaluated_len = cluster.row.len();
        cluster.evaluated_volume = volume;
    }
}
