//! Finds the rows of a table that are nearest to some nodes.
//!
//! A table may have millions of rows, so they are not listed: Dijkstra's search tests each node's type as it is reached.
//! The least lengths between types give a lower bound on the rest of a path, as in A*.

use std::collections::BinaryHeap;

use bytemuck::{Pod, Zeroable};

use super::rules::Rules;
use crate::error::Result;
use crate::search::limit::{Limit, Step, unless_time_up};
use crate::search::rank::UNREACHED;
use crate::search::scratch::{Entry, NodeIndex, Queue};
use crate::search::store::{Reader, Schema};
use crate::storage::{Budget, SpillingVec};

const NO_SLOT: u32 = u32::MAX;

/// A node that paths start from, with what they cost there. Of equally good ones, that of the lowest `origin` counts.
#[derive(Clone, Copy)]
pub(crate) struct Seed {
    pub(crate) position: u32,
    pub(crate) score: u64,
    pub(crate) origin: u32,
}

/// A row that was reached.
pub(crate) struct Row {
    pub(crate) score: u64,
    pub(crate) origin: u32,
    /// The positions from the row to its seed.
    pub(crate) path: Vec<u32>,
}

/// The best path that is known to a node.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Reached {
    score: u64,
    origin: u32,
    position: u32,
    /// The slot of its predecessor, and that node's rank plus 1. At a seed, [`NO_SLOT`] and 0.
    predecessor: u32,
    predecessor_rank: u32,
    type_number: u32,
    is_settled: u32,
}

/// Returns a lower bound for each type on the distance to a node of the `wanted` types.
///
/// Each edge counts a unit less than it is long, so that all of a node's predecessors are settled before it.
fn bounds_by_type(schema: &Schema, wanted: &[u32]) -> Vec<u64> {
    let mut bounds = vec![if schema.has_joins() { UNREACHED } else { 0 }; schema.extents.len()];
    wanted.iter().for_each(|&number| bounds[number as usize] = 0);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for join in &schema.joins {
            let [a, b] = join.types.map(|number| number as usize);
            for (near, far) in [(a, b), (b, a)] {
                let through = bounds[near].saturating_add(join.min_length - 1);
                has_changed |= through < bounds[far];
                bounds[far] = bounds[far].min(through);
            }
        }
    }
    bounds
}

/// One search for the rows of some types.
pub(crate) struct RowSearch<'a> {
    reader: &'a Reader<'a>,
    rules: Rules<'a>,
    types: &'a [u32],
    bounds: Vec<u64>,
    index: NodeIndex,
    reached: SpillingVec<Reached>,
    queue: Queue,
    /// No row scores more.
    max_score: u64,
}

impl<'a> RowSearch<'a> {
    pub(crate) fn new(
        types: &'a [u32],
        max_score: u64,
        rules: Rules<'a>,
        reader: &'a Reader<'a>,
        budget: Budget,
    ) -> Result<Self> {
        let nodes = reader.graph.nodes;
        Ok(RowSearch {
            reader,
            rules,
            types,
            bounds: bounds_by_type(&reader.schema, types),
            index: NodeIndex::new(nodes, budget.share(8))?,
            reached: SpillingVec::new(nodes as usize, budget),
            queue: Queue::new(2 * (nodes as usize + reader.graph.edges as usize), budget.share(3)),
            max_score,
        })
    }

    /// Returns the nearest `wanted` rows, by score, origin and id. A path passes no other such row.
    pub(crate) fn nearest(
        mut self,
        seeds: impl Iterator<Item = Seed>,
        wanted: usize,
        limit: &mut Limit,
    ) -> Result<Vec<Row>> {
        let mut best = BinaryHeap::new();
        unless_time_up(self.run(seeds, wanted, &mut best, limit))?;
        let row = |(score, origin, _, slot)| {
            let slots = std::iter::successors(Some(slot), |&slot: &u32| {
                Some(self.reached[slot as usize].predecessor).filter(|&it| it != NO_SLOT)
            });
            Row { score, origin, path: slots.map(|slot| self.reached[slot as usize].position).collect() }
        };
        Ok(best.into_sorted_vec().into_iter().map(row).collect())
    }

    /// Fills `best` with each row's score, origin, rank and slot.
    fn run(
        &mut self,
        seeds: impl Iterator<Item = Seed>,
        wanted: usize,
        best: &mut BinaryHeap<(u64, u32, u32, u32)>,
        limit: &mut Limit,
    ) -> Step {
        for Seed { position, score, origin } in seeds {
            limit.spend(4)?;
            self.offer(Reached { score, origin, position, predecessor: NO_SLOT, ..Reached::zeroed() })?;
        }
        let Reader { graph, directory, .. } = self.reader;
        while let Some(Entry { slot, .. }) = self.queue.pop().filter(|entry| entry.key <= self.max_score) {
            let node = self.reached[slot as usize];
            if std::mem::replace(&mut self.reached[slot as usize].is_settled, 1) == 1 {
                continue;
            }
            let rank = directory.rank(node.position)?;
            if self.types.contains(&node.type_number) {
                limit.spend(4)?;
                best.push((node.score, node.origin, rank, slot));
                if best.len() > wanted {
                    best.pop();
                }
                let margin = if best.len() == wanted { 0 } else { self.rules.spread };
                self.max_score = self.max_score.min(node.score.saturating_add(margin));
                continue;
            }
            limit.spend(4 * (1 + graph.degree(node.position)? as usize))?;
            let onward = Reached { predecessor: slot, predecessor_rank: rank.saturating_add(1), is_settled: 0, ..node };
            graph.for_each_edge(node.position, |position, length| {
                self.offer(Reached { score: node.score.saturating_add(length), position, ..onward })
            })?;
        }
        Ok(())
    }

    /// Keeps a path if it is the best to its node, and may lead to a row in time.
    fn offer(&mut self, mut path: Reached) -> Result<()> {
        let Reader { graph, directory, .. } = self.reader;
        if path.score > self.max_score {
            return Ok(());
        }
        path.type_number = directory.type_number(path.position)?;
        let mut rest = self.bounds[path.type_number as usize];
        // Every edge of a hub is long, so its long row can wait.
        if graph.is_core(path.position) && !self.types.contains(&path.type_number) {
            rest = rest.max(graph.core_node(path.position)?.base_length.saturating_sub(1));
        }
        let key = path.score.saturating_add(rest);
        if key > self.max_score || key == UNREACHED || self.rules.bars(path.position) {
            return Ok(());
        }
        let order = |it: &Reached| (it.score, it.origin, it.predecessor_rank);
        let slot = match self.index.get(path.position) {
            Some(slot) => {
                let known = &mut self.reached[slot as usize];
                if known.is_settled == 1 || order(known) <= order(&path) {
                    return Ok(());
                }
                if std::mem::replace(known, path).score == path.score {
                    return Ok(());
                }
                slot
            }
            None => self.reached.push(path).and_then(|()| self.index.insert(path.position))?,
        };
        self.queue.push(Entry { key, slot, term: 0 })
    }
}
