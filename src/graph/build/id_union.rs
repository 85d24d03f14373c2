//! Adds the ids of one graph to those of another, and says what becomes of the nodes' numbers.
//!
//! Memory: 8 bytes for each node of the second graph, and a byte for every 64 of the first.

use crate::context::Context;
use crate::error::Result;
use crate::graph::format::ids::IdKind;
use crate::graph::{IdWriter, Ids, NO_NODE};
use crate::parallel::{map_parallel, ranges};

/// The old nodes are looked up in buckets of this many.
const BUCKET_NODES: usize = 256;

/// The ids of an old graph and of further nodes, in one order.
pub(super) struct IdUnion<'a> {
    old: Ids<'a>,
    further: Ids<'a>,
    kind: IdKind,
    /// For each further node that is new, in order: the old node that it comes before, and its own number.
    insertions: Vec<[u32; 2]>,
    /// How many of those come before each bucket.
    before_buckets: Vec<u32>,
    /// The number in the union of each further node.
    pub(super) of_further: Vec<u32>,
}

/// Returns the node that each of `others` is among `ids`, or `NO_NODE`.
pub(super) fn find_all(ids: Ids, others: Ids) -> Vec<u32> {
    let find = |nodes: std::ops::Range<usize>| {
        let mut guess = 0;
        let find_next = |other| {
            let node = ids.find(others.get(other, &mut itoa::Buffer::new()), guess);
            guess = node.map_or(guess, |node| node as usize + 1);
            node.unwrap_or(NO_NODE)
        };
        Vec::from_iter(nodes.map(find_next))
    };
    map_parallel(ranges(others.count, 1 << 14), find).concat()
}

impl<'a> IdUnion<'a> {
    /// Returns `None` if the old nodes would change their order, as numbers do when a text joins them.
    pub(super) fn new(old: Ids<'a>, further: Ids<'a>) -> Option<Self> {
        let kind = old.kind.max(further.kind).max(IdKind::Numbers);
        if kind == IdKind::Text && old.kind != IdKind::Text && old.count > 0 {
            return None;
        }
        let mut of_further = find_all(old, further);
        let order = |ids: Ids, node: u32, new: u32| {
            let [mut digits, mut new_digits] = [itoa::Buffer::new(); 2];
            kind.compare(ids.get(node as usize, &mut digits), further.get(new as usize, &mut new_digits))
        };
        let mut new_nodes = Vec::from_iter((0..further.count as u32).filter(|&it| of_further[it as usize] == NO_NODE));
        new_nodes.sort_by(|&a, &b| order(further, a, b));
        let place_of = |new: u32| {
            let (Ok(place) | Err(place)) = old.search(0, |node| order(old, node as u32, new));
            [place, new]
        };
        let insertions = Vec::from_iter(new_nodes.into_iter().map(place_of));
        let before = |bucket| insertions.partition_point(|&[place, _]| (place as usize) < bucket * BUCKET_NODES) as u32;
        let before_buckets = (0..=old.count / BUCKET_NODES + 1).map(before).collect();
        let union = IdUnion { old, further, kind, insertions, before_buckets, of_further: Vec::new() };
        of_further.iter_mut().filter(|node| **node != NO_NODE).for_each(|node| *node = union.of_old(*node));
        for (&[place, new], earlier) in union.insertions.iter().zip(0..) {
            of_further[new as usize] = place.wrapping_add(earlier);
        }
        Some(IdUnion { of_further, ..union })
    }

    /// The number in the union of an old node.
    #[inline]
    pub(super) fn of_old(&self, node: u32) -> u32 {
        if self.insertions.first().is_none_or(|&[place, _]| node < place) {
            return node;
        }
        let bucket = node as usize / BUCKET_NODES;
        let [first, end] = [bucket, bucket + 1].map(|bucket| self.before_buckets[bucket]);
        let in_bucket = &self.insertions[first as usize..end as usize];
        node + first + in_bucket.partition_point(|&[place, _]| place <= node) as u32
    }

    pub(super) fn new_nodes(&self) -> u64 {
        self.insertions.len() as u64
    }

    /// Writes all ids. A new node of a supernode graph, which has `sizes`, stands for one.
    pub(super) fn write(&self, sizes: Option<&[u32]>, context: &Context) -> Result<IdWriter> {
        let mut writer = IdWriter::new(self.kind, context);
        let mut next_old = 0;
        for &[place, new] in &self.insertions {
            writer.push_all(self.old, next_old..place as usize)?;
            writer.push_all(self.further, new as usize..new as usize + 1)?;
            next_old = place as usize;
        }
        writer.push_all(self.old, next_old..self.old.count)?;
        let spread = |sizes: &[u32]| {
            let mut all = vec![1; writer.count() as usize];
            sizes.iter().zip(0..).for_each(|(&size, node)| all[self.of_old(node) as usize] = size);
            all
        };
        let sizes = sizes.map(spread);
        Ok(writer.with_sizes(sizes))
    }
}
