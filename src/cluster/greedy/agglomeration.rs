//! Merges the best pair of adjacent clusters, again and again.
//!
//! A cluster that has changed prices all its pairs anew and keeps them in a heap of its own; a queue holds
//! each cluster's best. That is exact, but would cost a hub its whole row at every merge. A long row is
//! therefore priced again only when what it has taken in is a fair share of it, and meanwhile keeps
//! prices that are off by about that share.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer};
use crate::storage::prefetch;

/// A row is priced again once it, or its mass, has grown by one part in this many.
const STALE_SHARE: usize = 32;
/// Merges into a row of up to this many entries are exact.
const EXACT_ROW: usize = 192;
/// Once one offer in this many has been popped as void, sifting out the rest is cheaper.
const VOID_SHARE: usize = 16;
/// Both arcs and an offer, and the slack of growing vectors.
const BYTES_PER_EDGE: u64 = 112;
const BYTES_PER_NODE: u64 = 240;

/// What makes a pair good.
pub(crate) trait Linkage {
    /// `None` for a pair that may not merge, until one of the two changes. It never falls with the weight.
    fn gain(&self, pair: [u32; 2], weight: f64) -> Option<f64>;
    /// The gains of a cluster's pairs change in proportion to this.
    fn volume(&self, cluster: u32) -> f64;
    fn merge(&mut self, kept: u32, gone: u32, weight: f64);
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Arc {
    /// Any node of the other cluster.
    to: u32,
    weight: f64,
}

/// Of equal gains, the pair whose lower cluster is lowest is best, and then that whose higher one is highest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    gain: i64,
    pair: (Reverse<u32>, u32),
    partner_version: u32,
}

impl Offer {
    #[inline]
    fn partner_of(&self, owner: u32) -> u32 {
        self.pair.0.0 ^ self.pair.1 ^ owner
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    gain: i64,
    pair: (Reverse<u32>, u32),
    owner: u32,
    stamp: u32,
}

#[derive(Default)]
struct Cluster {
    row: Vec<Arc>,
    offers: BinaryHeap<Offer>,
    /// The row's length and the mass when it was last priced.
    priced: (usize, f64),
    /// Of its one valid entry in the queue.
    stamp: u32,
}

pub(crate) struct Agglomeration<L> {
    pub(crate) linkage: L,
    clusters: Vec<Cluster>,
    parents: Vec<u32>,
    /// Rises when a cluster is priced again or is gone, which voids the offers for it.
    versions: Vec<u32>,
    queue: BinaryHeap<Entry>,
    /// Where each cluster stands in the row that is being summed.
    slots: Vec<u32>,
}

/// The heap that agglomerating a graph takes.
pub(crate) fn bytes_for(graph: &Adjacency) -> u64 {
    BYTES_PER_EDGE * (graph.arc_count() / 2) + BYTES_PER_NODE * graph.node_count() as u64
}

fn ordered(gain: f64) -> i64 {
    let bits = (gain + 0.0).to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

fn root(parents: &mut [u32], mut node: u32) -> u32 {
    while parents[node as usize] != node {
        parents[node as usize] = parents[parents[node as usize] as usize];
        node = parents[node as usize];
    }
    node
}

impl<L: Linkage> Agglomeration<L> {
    /// Each node of `graph` starts as a cluster. The end with the longer row holds a pair's offer.
    pub(crate) fn new(graph: &Adjacency, linkage: L, context: &Context) -> Result<Self> {
        let nodes = graph.node_count();
        let mut all = Agglomeration {
            linkage,
            clusters: Vec::with_capacity(nodes),
            parents: (0..nodes as u32).collect(),
            versions: vec![0; nodes],
            queue: BinaryHeap::with_capacity(nodes),
            slots: vec![NO_NODE; nodes],
        };
        let mut buffer = RowBuffer::default();
        for node in 0..nodes as u32 {
            context.check_cancelled()?;
            let mut row = Vec::with_capacity(graph.degree(node));
            graph.row(node, &mut buffer).for_each(|to, weight| row.push(Arc { to, weight }));
            let owned = row.iter().filter(|arc| (graph.degree(arc.to), arc.to) < (row.len(), node));
            let offers = owned.filter_map(|&arc| all.offer(node, arc)).collect();
            all.clusters.push(Cluster { priced: (row.len(), all.linkage.volume(node)), row, offers, stamp: 0 });
        }
        (0..nodes as u32).for_each(|node| all.enqueue(node));
        Ok(all)
    }

    #[inline]
    fn offer(&self, owner: u32, Arc { to, weight }: Arc) -> Option<Offer> {
        let gain = ordered(self.linkage.gain([owner, to], weight)?);
        Some(Offer { gain, pair: (Reverse(owner.min(to)), owner.max(to)), partner_version: self.versions[to as usize] })
    }

    fn is_void(versions: &[u32], owner: u32, offer: &Offer) -> bool {
        versions[offer.partner_of(owner) as usize] != offer.partner_version
    }

    fn enqueue(&mut self, owner: u32) {
        let Cluster { offers, stamp, .. } = &mut self.clusters[owner as usize];
        *stamp = stamp.wrapping_add(1);
        let (is_void, mut popped) = (|offer: &Offer| Self::is_void(&self.versions, owner, offer), 0);
        while offers.peek().is_some_and(is_void) {
            offers.pop();
            popped += 1;
            if popped * VOID_SHARE > offers.len() {
                offers.retain(|offer| !is_void(offer));
            }
        }
        if let Some(&Offer { gain, pair, .. }) = offers.peek() {
            self.queue.push(Entry { gain, pair, owner, stamp: *stamp });
        }
    }

    /// Leaves one arc for each adjacent cluster.
    fn sum_row(&mut self, cluster: u32) {
        let (row, mut len) = (&mut self.clusters[cluster as usize].row, 0);
        for at in 0..row.len() {
            let (to, weight) = (root(&mut self.parents, row[at].to), row[at].weight);
            match self.slots[to as usize] {
                _ if to == cluster => {}
                NO_NODE => (self.slots[to as usize], row[len], len) = (len as u32, Arc { to, weight }, len + 1),
                slot => row[slot as usize].weight += weight,
            }
        }
        row.truncate(len);
        row.iter().for_each(|arc| self.slots[arc.to as usize] = NO_NODE);
    }

    /// Merges the best pair, if there is one, and returns the cluster that is kept and the one that is gone.
    pub(crate) fn merge_next(&mut self) -> Option<[u32; 2]> {
        loop {
            let Entry { owner, stamp, .. } = self.queue.pop()?;
            self.prefetch_next_pairs();
            let cluster = &mut self.clusters[owner as usize];
            if cluster.stamp != stamp {
                continue;
            }
            let offer = cluster.offers.pop().filter(|offer| !Self::is_void(&self.versions, owner, offer));
            if let Some(partner) = offer
                .map(|offer| offer.partner_of(owner))
                .filter(|&partner| self.linkage.gain([owner, partner], f64::MAX).is_some())
            {
                let len = |cluster: u32| self.clusters[cluster as usize].row.len();
                let pair = if len(partner) > len(owner) { [partner, owner] } else { [owner, partner] };
                self.merge(pair);
                return Some(pair);
            }
            self.enqueue(owner);
        }
    }

    /// Merges jump about the graph, and the top of the queue tells where.
    fn prefetch_next_pairs(&self) {
        let ends = |entry: &Entry| [entry.pair.0.0 as usize, entry.pair.1 as usize];
        for end in self.queue.peek().into_iter().flat_map(ends) {
            prefetch(&self.clusters[end].row, 0);
            prefetch(self.clusters[end].offers.as_slice(), 0);
        }
        self.queue.as_slice().iter().skip(1).take(2).flat_map(ends).for_each(|end| prefetch(&self.clusters, end));
    }

    fn merge(&mut self, [kept, gone]: [u32; 2]) {
        self.sum_row(gone);
        let stamp = self.clusters[gone as usize].stamp.wrapping_add(1);
        let mut arcs =
            std::mem::replace(&mut self.clusters[gone as usize], Cluster { stamp, ..Cluster::default() }).row;
        let between = arcs.iter().position(|arc| arc.to == kept).map_or(0.0, |at| arcs.swap_remove(at).weight);
        self.linkage.merge(kept, gone, between);
        self.parents[gone as usize] = kept;
        self.versions[gone as usize] += 1;

        let (mass, cluster) = (self.linkage.volume(kept), &mut self.clusters[kept as usize]);
        let (mut offers, (priced_len, priced_mass)) = (std::mem::take(&mut cluster.offers), cluster.priced);
        cluster.row.extend_from_slice(&arcs);
        let has_grown = (cluster.row.len() - priced_len.min(cluster.row.len())) * STALE_SHARE >= priced_len
            || (mass - priced_mass) * STALE_SHARE as f64 >= priced_mass;
        if has_grown || cluster.row.len() <= EXACT_ROW {
            self.versions[kept as usize] += 1;
            self.sum_row(kept);
            let (mut fresh, row) = (offers.into_vec(), &self.clusters[kept as usize].row);
            fresh.clear();
            fresh.extend(row.iter().filter_map(|&arc| self.offer(kept, arc)));
            (offers, self.clusters[kept as usize].priced) = (fresh.into(), (row.len(), mass));
        } else {
            offers.extend(arcs.into_iter().filter_map(|arc| self.offer(kept, arc)));
        }
        self.clusters[kept as usize].offers = offers;
        self.enqueue(kept);
    }

    /// Each node's cluster, which is one of its nodes.
    pub(crate) fn into_labels(mut self) -> Vec<u32> {
        (0..self.parents.len() as u32).map(|node| root(&mut self.parents, node)).collect()
    }
}
