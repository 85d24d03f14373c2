//! The arcs between groups, copied in one pass in file order into buckets that each fit the page cache.
//!
//! Going group by group reads rows wherever they lie, which on a file that is not cached means a disk read for each.
//! The copy keeps every arc, its weight and its order, so sums come out the same.

use std::ops::Range;

use crate::codec::encode_fields;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Arcs, NO_NODE, Row, RowBuffer, Weights};
use crate::storage::{Bytes, Spill, zeroed};

/// The arcs that leave each node's group, with groups as their targets.
pub(super) struct ArcBuckets {
    /// The first group of each bucket.
    firsts: Vec<u32>,
    buckets: Vec<Bucket<Bytes>>,
    /// Where each node's arcs start in its bucket; 0 if it has none.
    starts: Vec<u64>,
}

/// The arcs of a range of groups, while they are written or once they are mapped.
struct Bucket<Storage> {
    /// For each node: its number of arcs, and then their groups.
    words: Storage,
    /// A weight for each word, if the graph has weights.
    weights: Storage,
}

/// The arcs that one chunk has for one shard, laid out as in a [`Bucket`].
#[derive(Default, Clone)]
struct CopiedRows {
    /// The nodes that have any arcs.
    nodes: Vec<u32>,
    words: Vec<u32>,
    weights: Vec<f32>,
}

encode_fields!(CopiedRows { nodes, words, weights });

impl CopiedRows {
    /// Adds the arcs of `node` that lead to another group.
    fn push(&mut self, node: u32, row: Row, map: &[u32]) {
        let own = map[node as usize];
        let start = self.words.len();
        let is_weighted = !matches!(row.weights, Weights::Unit);
        let mut push_word = |word, weight| {
            self.words.push(word);
            if is_weighted {
                self.weights.push(weight);
            }
        };
        push_word(0, 0.0);
        row.for_each(|target, weight| {
            let group = map[target as usize];
            if group != own && group != NO_NODE {
                push_word(group, weight as f32);
            }
        });
        let arcs = self.words.len() - start - 1;
        if arcs > 0 {
            self.words[start] = arcs as u32;
            self.nodes.push(node);
        } else {
            self.words.truncate(start);
            self.weights.truncate(start);
        }
    }
}

fn bucket_of(firsts: &[u32], group: u32) -> usize {
    firsts.partition_point(|&first| first <= group) - 1
}

impl ArcBuckets {
    /// Copies the arcs. `shard_of` gives the shard of the task that will sum a group.
    pub(super) fn new(
        graph: &Adjacency,
        map: &[u32],
        firsts: Vec<u32>,
        shard_of: impl Fn(u32) -> usize + Sync,
        context: &Context,
    ) -> Result<ArcBuckets> {
        let shards = graph.executor(context).shard_count();
        let copy_chunk = |buffer: &mut RowBuffer, nodes: Range<u32>| {
            let mut by_shard = vec![CopiedRows::default(); shards];
            for node in nodes.filter(|&node| map[node as usize] != NO_NODE) {
                by_shard[shard_of(map[node as usize])].push(node, graph.row(node, buffer), map);
            }
            by_shard
        };
        let new_spill = || Spill::new(context.spill_path());
        let mut spills: Vec<_> = firsts.iter().map(|_| Bucket { words: new_spill(), weights: new_spill() }).collect();
        let mut starts = zeroed(map.len());
        graph.scatter(context, "Regrouping", copy_chunk, |copied| {
            let mut span = 0..0;
            for node in copied.nodes {
                span = span.end..span.end + 1 + copied.words[span.end] as usize;
                let bucket = &mut spills[bucket_of(&firsts, map[node as usize])];
                starts[node as usize] = bucket.words.len() / size_of::<u32>() as u64 + 1;
                bucket.words.append(bytemuck::cast_slice(&copied.words[span.clone()]))?;
                bucket.weights.append(bytemuck::cast_slice(copied.weights.get(span.clone()).unwrap_or_default()))?;
            }
            Ok(())
        })?;
        let mapped = |bucket: Bucket<Spill>| {
            Ok(Bucket { words: bucket.words.into_bytes()?, weights: bucket.weights.into_bytes()? })
        };
        let buckets = spills.into_iter().map(mapped).collect::<Result<_>>()?;
        Ok(ArcBuckets { firsts, buckets, starts })
    }

    /// The arcs of each member of a group that has any.
    pub(super) fn rows<'a>(&'a self, group: u32, members: &'a [u32]) -> impl Iterator<Item = Arcs<'a>> {
        let bucket = &self.buckets[bucket_of(&self.firsts, group)];
        let words: &[u32] = bytemuck::cast_slice(&bucket.words);
        let weights: &[f32] = bytemuck::cast_slice(&bucket.weights);
        let row_at = move |start: usize| {
            let arcs = start..start + words[start - 1] as usize;
            Arcs { targets: &words[arcs.clone()], weights: weights.get(arcs).unwrap_or_default(), unit: 1.0 }
        };
        members.iter().map(|&member| self.starts[member as usize] as usize).filter(|&start| start > 0).map(row_at)
    }

    /// Follows a pass. When `group` is the first of a bucket, releases the bucket before and prefetches the one after.
    pub(super) fn advance_to(&self, group: u32) {
        let Ok(index) = self.firsts.binary_search(&group) else { return };
        if let Some(previous) = self.buckets[..index].last() {
            previous.words.done_with(&previous.words);
            previous.weights.done_with(&previous.weights);
        }
        if let Some(next) = self.buckets.get(index + 1) {
            next.words.will_need(&next.words);
            next.weights.will_need(&next.weights);
        }
    }
}
